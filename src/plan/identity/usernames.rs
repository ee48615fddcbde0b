//! Addresses for new people whose rows have none. The outcome does not depend on the order of the rows.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::{
    context::{Context, Finding},
    names::Name,
    verdict::Verdict,
};
use crate::model::{Address, Desired, Existing, Record};

/// One new person. The order of the fields is the order in which namesakes are numbered.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Newcomer<'a> {
    base: &'a Address,
    id: String,
    first_name: String,
    last_name: String,
}

pub fn assign(context: &Context, findings: &mut [Finding]) {
    let mut waiting: BTreeMap<Newcomer, Vec<usize>> = BTreeMap::new();
    for (at, row) in findings.iter().enumerate() {
        if let (Verdict::Unnamed, Some(base)) = (&row.verdict, &row.record.username)
            && !row.is_faulty
        {
            let name = Name::of(&row.record.values);
            let newcomer = Newcomer {
                base,
                id: row.employee_id().to_lowercase(),
                first_name: name.first().to_owned(),
                last_name: name.last().to_owned(),
            };
            waiting.entry(newcomer).or_default().push(at);
        }
    }
    waiting.retain(|_, set| set.iter().any(|at| findings[*at].would_create()));
    if waiting.is_empty() {
        return;
    }

    let mut taken = named_in_rows(context.desired);
    taken.extend(
        findings
            .iter()
            .filter_map(|row| row.verdict.email())
            .cloned(),
    );
    let existing = context.existing;
    // Plain names go first, so that a numbered one never takes what another row's template gives.
    let (plain, clashing): (Vec<_>, Vec<_>) = waiting
        .into_iter()
        .partition(|(newcomer, _)| take(existing, &mut taken, newcomer.base));
    for (newcomer, set) in plain {
        for at in set {
            findings[at].verdict = Verdict::New(newcomer.base.clone());
        }
    }
    let mut last_numbers: HashMap<&Address, u64> = HashMap::new();
    for (Newcomer { base, .. }, set) in clashing {
        let number = last_numbers.entry(base).or_insert(1);
        let address = loop {
            *number += 1;
            let name = Address::new(&format!("{}{number}", base.local()));
            let address = name.or_at(base.domain().unwrap_or_default());
            if take(existing, &mut taken, &address) {
                break address;
            }
        };
        for at in set {
            findings[at].verdict = Verdict::New(address.clone());
            findings[at].note = Some(format!("{base} is taken"));
        }
    }
}

/// Adds `address` to `taken` if it is free. Returns whether it was.
fn take(existing: &Existing, taken: &mut HashSet<Address>, address: &Address) -> bool {
    let is_unusable = existing.has(address)
        || existing.deleted_users.contains_key(address)
        || address.is_reserved();
    !is_unusable && taken.insert(address.clone())
}

/// Every address that some row gives to a user, alias or group.
fn named_in_rows(desired: &Desired) -> HashSet<Address> {
    let mut named = HashSet::new();
    for row in &desired.rows {
        match &row.record {
            Record::User(user) => named.extend(
                user.email
                    .iter()
                    .chain(&user.new_email)
                    .chain(&user.aliases)
                    .chain(&user.groups)
                    .cloned(),
            ),
            Record::Group(group) => named.extend(group.email.iter().chain(&group.aliases).cloned()),
            Record::Alias(alias) => named.extend(alias.alias.clone()),
            Record::Member(member) => named.extend(member.group.clone()),
            Record::OrgUnit(_)
            | Record::Schema(_)
            | Record::License(_)
            | Record::Nothing { .. } => {}
        }
    }
    named
}
