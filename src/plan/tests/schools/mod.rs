//! Whole schools are linked, settled and run through their nightly job.
//!
//! `SCHOOL_SEEDS=1000` tries that many of each kind, instead of one.

mod generator;

use std::collections::{BTreeSet, HashMap};

use generator::{School, Upkeep};
use rayon::prelude::*;

use crate::model::{Address, Change, Links, UserChange};

/// Adopts the school as its admin would. Returns the share of the accounts that `link` was sure of.
fn adopt(mut school: School, about: &str) -> f64 {
    let roster = school.roster();
    let truth: HashMap<String, Option<Address>> = (school.pupils.iter())
        .map(|pupil| (pupil.id.clone(), pupil.account.clone()))
        .collect();
    let newcomers: BTreeSet<&str> = truth
        .keys()
        .filter(|id| truth[*id].is_none())
        .map(String::as_str)
        .collect();

    let links = school.case.link(&roster);
    let mut pairs = String::from("email,employee_id\n");
    for link in &links.sure {
        let (id, email) = (&link.person.employee_id, &link.candidate.account.email);
        assert_eq!(
            truth[id].as_ref(),
            Some(email),
            "{about}: wrong link {link:#?}"
        );
        pairs += &format!("{email},{id}\n");
    }
    for undecided in &links.undecided {
        let id = &undecided.person.employee_id;
        match &truth[id] {
            Some(email) => pairs += &format!("{email},{id}\n"),
            None => school.case.options.new_ids.push(id.clone()),
        }
    }
    assert_nobody_is_overlooked(&links, &truth, about);
    import_ids(&mut school, &pairs);

    let night = school.case.plan(&[&roster]);
    let failed: Vec<_> = night
        .rows
        .iter()
        .filter(|row| row.status().is_problem())
        .collect();
    assert!(failed.is_empty(), "{about}: {failed:#?}");
    let (mut created, mut suspended) = (BTreeSet::new(), BTreeSet::new());
    for step in &night.plan.steps {
        match &step.change {
            Change::User(UserChange::Create { values, .. }) => {
                assert!(created.insert(values.employee_id()))
            }
            Change::User(UserChange::Update { user, .. }) if step.change.suspends() => {
                suspended.insert(user.email.clone());
            }
            _ => {}
        }
    }
    assert_eq!(created, newcomers, "{about}");
    assert_eq!(suspended, school.leavers, "{about}");
    links.sure.len() as f64 / (truth.len() - newcomers.len()) as f64
}

/// Whoever has an account is linked, or is in the review with that account among the candidates.
fn assert_nobody_is_overlooked(
    links: &Links,
    truth: &HashMap<String, Option<Address>>,
    about: &str,
) {
    for person in &links.newcomers {
        assert_eq!(
            truth[&person.employee_id], None,
            "{about}: {person:?} is not new"
        );
    }
    for undecided in &links.undecided {
        let mut candidates = undecided
            .candidates
            .iter()
            .map(|candidate| &candidate.account.email);
        let own = truth[&undecided.person.employee_id].as_ref();
        assert!(
            own.is_none_or(|own| candidates.any(|email| email == own)),
            "{about}: {own:?} {undecided:#?}"
        );
    }
}

fn import_ids(school: &mut School, pairs: &str) {
    let mut case = std::mem::replace(&mut school.case, super::Case::new(super::NONE));
    let job = std::mem::take(&mut case.options);
    let planned = case.plan(&[pairs]);
    assert!(planned.plan.rejected.is_empty());
    let mut linked = Vec::new();
    for step in planned.plan.steps {
        let Change::User(UserChange::Update { user, after, .. }) = step.change else {
            panic!("a link does more than give an id: {step:?}");
        };
        let mut account = case.domain.users.get(&user.email).unwrap().clone();
        account.values = account.values.with(&after);
        linked.push(account);
    }
    case.domain.add_users(linked);
    case.options = job;
    school.case = case;
}

/// Returns the least share of sure links in any of the schools.
fn adopt_many(upkeep: Upkeep) -> f64 {
    let seeds: u64 = std::env::var("SCHOOL_SEEDS").map_or(1, |count| count.parse().unwrap());
    let shares: Vec<f64> = (0..seeds)
        .into_par_iter()
        .map(|seed| {
            adopt(
                generator::invent(seed, upkeep),
                &format!("{upkeep:?}, seed {seed}"),
            )
        })
        .collect();
    let least = shares.iter().copied().fold(1.0, f64::min);
    let mean = shares.iter().sum::<f64>() / shares.len() as f64;
    println!(
        "{upkeep:?}: {:.1}% linked at least, {:.1}% on average",
        least * 100.0,
        mean * 100.0
    );
    least
}

#[test]
fn a_well_kept_school_is_linked_almost_whole() {
    assert!(adopt_many(Upkeep::Tidy) >= 0.97);
}

#[test]
fn a_neglected_school_leaves_more_to_settle_and_has_no_wrong_link() {
    for upkeep in [
        Upkeep::SomeLeftBehind,
        Upkeep::AYearBehind,
        Upkeep::OneOrgUnit,
        Upkeep::NoGroups,
    ] {
        assert!(adopt_many(upkeep) >= 0.9, "{upkeep:?}");
    }
}
