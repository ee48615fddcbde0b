//! Which edition of each product each user is to hold.
//!
//! A users row's `licenses` cell and a licences row ask in the same way. Only a licences row with
//! the action `delete` takes anything away.

use std::collections::{BTreeMap, HashMap};

use arcstr::ArcStr;

use super::users;
use crate::{
    model::{
        Account, Action, Address, Change, Holder, LicenseChange, Record, RowId, Sku, StepId,
        words::counted,
    },
    plan::{
        draft::{Draft, Obstacle, PlannedHolder},
        identity::Identities,
    },
};

/// What the rows ask about one user and one product.
struct Asked<'a> {
    user: PlannedHolder,
    to_hold: Vec<(RowId, &'a Sku)>,
    to_remove: Vec<(RowId, &'a Sku)>,
}

/// By the user's final address and the product.
type Requests<'a> = BTreeMap<(Address, ArcStr), Asked<'a>>;

pub fn plan(draft: &mut Draft, people: &Identities) {
    let requests = gather(draft, people);
    if requests.is_empty() {
        return;
    }
    let account_steps = account_steps(draft);
    let mut decided = Vec::new();
    for ((_, product), asked) in &requests {
        match decide(draft, product, asked) {
            Ok(Some((change, rows))) => decided.push((change, rows, &asked.user)),
            Ok(None) => {}
            Err(obstacle) => {
                let asking = asked.to_hold.iter().chain(&asked.to_remove);
                let rows: Vec<RowId> = asking.map(|(row, _)| *row).collect();
                draft.rows.reject(&rows, obstacle);
            }
        }
    }
    let bad_rows = bad_rows_by_user(draft);
    // A change waits for those that free a seat of its SKU, so removals come first.
    decided.sort_by_key(|(change, ..)| (change.after().is_some(), change.before().is_none()));
    let mut last_to_free: HashMap<Sku, StepId> = HashMap::new();
    for (change, rows, user) in decided {
        // The bad row may have named the edition that was to take this one's place.
        if change.after().is_none()
            && let Some(bad_row) = bad_rows.get(user.email())
        {
            draft.rows.reject(&rows, Obstacle::Row(*bad_row));
            continue;
        }
        let frees = change.before().cloned();
        let takes = change.after().cloned();
        let step = draft.steps.push(&rows, Change::License(change), user.ready);
        // Automatic licensing follows the org unit, so a move comes first.
        let earlier = account_steps.get(&user.listed_as).into_iter().flatten();
        draft.steps.order(earlier.copied(), step);
        let freeing = takes.and_then(|sku| last_to_free.get(&sku).copied());
        draft.steps.order(freeing, step);
        let previous = frees.and_then(|sku| last_to_free.insert(sku, step));
        draft.steps.order(previous, step);
    }
}

fn gather<'a>(draft: &mut Draft<'a>, people: &Identities) -> Requests<'a> {
    let mut requests = Requests::new();
    let desired = draft.desired;
    for (id, row) in desired.rows.iter().enumerate() {
        let (address, skus) = match &row.record {
            Record::User(user) if !user.licenses.is_empty() => {
                (users::joining(draft, people, id, user), &user.licenses[..])
            }
            Record::License(record) if !draft.rows.is_rejected(id) => {
                (record.user.as_ref(), record.sku.as_slice())
            }
            _ => continue,
        };
        let Some(address) = address else { continue };
        let removes = row.action == Action::Delete;
        // A deleted account holds nothing.
        if removes && draft.addresses.is_deleted(address) {
            continue;
        }
        let user = match find_user(draft, address) {
            Ok(user) => user,
            Err(obstacle) => {
                draft.rows.reject(&[id], obstacle);
                continue;
            }
        };
        for sku in skus {
            let key = (user.email().clone(), sku.product.clone());
            let asked = requests.entry(key).or_insert_with(|| Asked {
                user: user.clone(),
                to_hold: Vec::new(),
                to_remove: Vec::new(),
            });
            if removes {
                asked.to_remove.push((id, sku));
            } else {
                asked.to_hold.push((id, sku));
            }
        }
    }
    requests
}

fn find_user(draft: &Draft, address: &Address) -> Result<PlannedHolder, Obstacle> {
    match draft.addresses.holder(address)? {
        Some(holder) if holder.is_group() => {
            Err(format!("{address} is a group, and only a user can hold a licence").into())
        }
        Some(holder) => Ok(holder),
        None => Err(format!(
            "there is no user {address}; correct the address, or add a users row for it"
        )
        .into()),
    }
}

/// The steps that change each existing account, by its address today.
fn account_steps(draft: &Draft) -> HashMap<Address, Vec<StepId>> {
    let mut steps: HashMap<Address, Vec<StepId>> = HashMap::new();
    for (id, step) in draft.steps.iter() {
        if matches!(step.change, Change::User(_)) && !step.change.creates() {
            let address = Address::new(step.change.target());
            steps.entry(address).or_default().push(id);
        }
    }
    steps
}

/// A rejected row that may have asked for a licence for each user, by the user's final address.
fn bad_rows_by_user(draft: &Draft) -> HashMap<Address, RowId> {
    let mut bad_rows = HashMap::new();
    for id in draft.rows.rejected() {
        let row = &draft.desired.rows[id];
        let address = match &row.record {
            Record::License(record) => &record.user,
            Record::User(user) => &user.email,
            _ => continue,
        };
        if let Some(address) = address
            && row.action != Action::Delete
        {
            bad_rows.insert(draft.addresses.final_address(address), id);
        }
    }
    bad_rows
}

/// The one change that does what is asked, with its rows.
fn decide(
    draft: &mut Draft,
    product: &ArcStr,
    asked: &Asked,
) -> Result<Option<(LicenseChange, Vec<RowId>)>, Obstacle> {
    check_agreement(draft, asked)?;
    let held = held_today(draft, product, &asked.user)?;
    let Holder::User(account) = &asked.user.holder else {
        return Ok(None);
    };
    let user = Account::clone(account);
    let wanting: Vec<RowId> = asked.to_hold.iter().map(|(row, _)| *row).collect();
    let mut removing = Vec::new();
    for (row, sku) in &asked.to_remove {
        if held.as_ref() == Some(sku) {
            removing.push(*row);
        }
    }
    let wanted = asked.to_hold.first().map(|(_, sku)| Sku::clone(sku));
    let change = match (held, wanted) {
        (None, Some(sku)) => LicenseChange::Assign { user, sku },
        (Some(from), Some(sku)) if from != sku => LicenseChange::Switch { user, from, sku },
        (Some(sku), None) if !removing.is_empty() => LicenseChange::Remove { user, sku },
        _ => return Ok(None),
    };
    if let Some(leader) = wanting.first() {
        for follower in &removing {
            draft.rows.tie(*leader, *follower);
        }
    }
    Ok(Some((change, [wanting, removing].concat())))
}

fn check_agreement(draft: &Draft, asked: &Asked) -> Result<(), Obstacle> {
    let Some((first_row, wanted)) = asked.to_hold.first() else {
        return Ok(());
    };
    let user = asked.user.email();
    let first_place = draft.desired.place(*first_row);
    if let Some((row, other)) = asked.to_hold.iter().find(|(_, sku)| sku != wanted) {
        return Err(format!(
            "{user} can hold one edition of a product, but {first_place} gives {wanted} and {} \
             gives {other}; keep one",
            draft.desired.place(*row)
        )
        .into());
    }
    if let Some((row, _)) = asked.to_remove.iter().find(|(_, sku)| sku == wanted) {
        return Err(format!(
            "{first_place} gives {user} the licence {wanted}, and {} removes it; keep one",
            draft.desired.place(*row)
        )
        .into());
    }
    Ok(())
}

fn held_today(
    draft: &Draft,
    product: &ArcStr,
    user: &PlannedHolder,
) -> Result<Option<Sku>, Obstacle> {
    let holders = draft.existing.license_holders(product)?;
    // A new account holds nothing, even at an address that is someone else's today.
    if user
        .ready
        .is_some_and(|step| draft.steps[step].change.creates())
    {
        return Ok(None);
    }
    Ok(holders.get(&user.listed_as).cloned())
}

/// Says what the finished steps cost, and what they put at risk.
pub fn warn(draft: &mut Draft) {
    let mut new_seats: BTreeMap<&Sku, usize> = BTreeMap::new();
    let mut removals = 0;
    for (_, step) in draft.steps.iter() {
        if let Change::License(change) = &step.change {
            match change.after() {
                Some(sku) => *new_seats.entry(sku).or_default() += 1,
                None => removals += 1,
            }
        }
    }
    for (sku, count) in new_seats {
        let seats = counted(count, "new seat", "new seats");
        draft
            .warnings
            .add(format!("{seats} of {sku}, which Google may bill"));
    }
    if removals > 0 {
        draft.warnings.add(format!(
            "removing {} can lose the data that a licence covers, which an undo cannot bring back",
            counted(removals, "licence", "licences")
        ));
    }
}
