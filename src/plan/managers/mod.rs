//! Managers whom rows name by id, username or name. One who cannot be found is a warning.
//!
//! This runs once every row's fate is known, so a manager's address is one that the plan leaves with
//! an account: a new one, a renamed one, but never that of a row that failed.

mod index;
mod steps;

use std::{
    cell::OnceCell,
    collections::{BTreeMap, HashMap, HashSet},
};

use self::index::{Index, Miss, Presence};
use super::{
    draft::Draft,
    identity::{Finding, Identities, Verdict},
};
use crate::model::{
    Action, Address, Desired, Field, ManagerRef, Record, Row, RowId, Standing, UserRecord,
    words::{a_few, counted},
};

pub fn plan(draft: &mut Draft, people: &Identities) {
    let mut asking = Vec::new();
    for finding in people.findings() {
        if let Some(reference) = &finding.record.manager
            && is_acted_on(draft, finding)
        {
            asking.push((finding, reference));
        }
    }
    if asking.is_empty() {
        return;
    }
    if !draft.existing.abilities.stores_user_field(&Field::Manager) {
        for (finding, reference) in asking {
            let mut values = [(Field::Manager, &reference.written)].into_iter().collect();
            draft.drop_unstored(finding.row, &mut values, |_| false);
        }
        return;
    }

    let index = index_of(draft, people);
    let given = with_given_manager(people);
    // For each person, the first row that names a manager, and each manager that their rows name.
    let mut found: BTreeMap<&Address, (RowId, Vec<Address>)> = BTreeMap::new();
    let mut misses = Vec::new();
    for (finding, reference) in asking {
        let Some(person) = finding.verdict.email().filter(|it| !given.contains(it)) else {
            continue;
        };
        match index.find(reference) {
            // Reports give the head of the organisation as their own manager.
            Ok(manager) if manager == draft.addresses.final_address(person) => {}
            Ok(manager) => {
                let (_, managers) = found.entry(person).or_insert((finding.row, Vec::new()));
                managers.push(manager);
            }
            Err(Miss::Several(addresses)) if has_one_of(finding, &addresses) => {}
            Err(miss) => misses.push((finding.row, explain(reference, &miss))),
        }
    }
    let mut agreed = Vec::new();
    for (person, (row, mut managers)) in found {
        managers.dedup();
        match &managers[..] {
            [manager] => agreed.push((row, person, manager.clone())),
            _ => misses.push((row, "this person's rows name two managers".to_owned())),
        }
    }
    agreed.sort();
    steps::set_managers(draft, agreed);
    warn(draft, misses);
}

/// Finds the manager whom any row names, also a leaver's.
pub struct Finder<'f, 'd, 'p> {
    draft: &'f Draft<'d>,
    people: &'f Identities<'p>,
    /// Most rows give a whole address, and need none.
    index: OnceCell<Index>,
}

impl<'f, 'd, 'p> Finder<'f, 'd, 'p> {
    pub fn new(draft: &'f Draft<'d>, people: &'f Identities<'p>) -> Self {
        Self {
            draft,
            people,
            index: OnceCell::new(),
        }
    }

    pub fn of(&self, record: &UserRecord) -> Option<Address> {
        let Some(reference) = &record.manager else {
            return Address::parse(record.values.text(&Field::Manager)).ok();
        };
        let index = self.index.get_or_init(|| index_of(self.draft, self.people));
        index.find(reference).ok()
    }
}

/// Whether the row's values go to an account.
fn is_acted_on(draft: &Draft, finding: &Finding) -> bool {
    let is_leaving = finding.record.standing == Standing::Left || finding.action == Action::Delete;
    !is_leaving && !draft.rows.is_rejected(finding.row) && address_of(draft, finding).is_some()
}

/// The people for whom some row gives the manager's whole address, which then counts.
fn with_given_manager<'p>(people: &'p Identities) -> HashSet<&'p Address> {
    let findings = people.findings().iter();
    findings
        .filter(|finding| finding.record.values.get(&Field::Manager).is_some())
        .filter_map(|finding| finding.verdict.email())
        .collect()
}

fn index_of(draft: &Draft, people: &Identities) -> Index {
    let left_out: HashMap<RowId, &Address> = people
        .left_out()
        .iter()
        .filter_map(|person| Some((person.row, &person.account?.email)))
        .collect();
    let mut index = Index::default();
    let mut listed: HashMap<Address, Presence> = HashMap::new();
    for finding in people.findings() {
        if finding.record.standing == Standing::Guest {
            continue;
        }
        let address = match left_out.get(&finding.row) {
            Some(email) => user_at(draft, email),
            None => address_of(draft, finding),
        };
        let presence = presence_of(finding.record);
        if let Some(address) = &address {
            listed.insert(address.clone(), presence);
        }
        index.add_row(finding.record, address, presence);
    }
    for account in draft.existing.users.iter() {
        let address = user_at(draft, &account.email);
        let presence = match address.as_ref().and_then(|address| listed.get(address)) {
            Some(presence) => *presence,
            None if account.is_active() => Presence::Current,
            None => Presence::Leftover,
        };
        index.add_account(account, address, presence);
    }
    index
}

fn presence_of(record: &UserRecord) -> Presence {
    if record.standing == Standing::Left {
        Presence::Left
    } else {
        Presence::Current
    }
}

/// The address of the row's account once the plan has run, if it has one then.
fn address_of(draft: &Draft, finding: &Finding) -> Option<Address> {
    let is_new = matches!(finding.verdict, Verdict::New(_));
    if is_new && draft.rows.is_rejected(finding.row) {
        return None;
    }
    user_at(draft, finding.verdict.email()?)
}

fn user_at(draft: &Draft, email: &Address) -> Option<Address> {
    let holder = draft.addresses.holder(email).ok()??;
    (!holder.is_group()).then(|| holder.email().clone())
}

/// Whether someone has settled it already, by giving the account one of these managers.
fn has_one_of(finding: &Finding, managers: &[Address]) -> bool {
    finding.verdict.account().is_some_and(|account| {
        managers.contains(&Address::new(account.values.text(&Field::Manager)))
    })
}

fn explain(reference: &ManagerRef, miss: &Miss) -> String {
    let written = &reference.written;
    match miss {
        Miss::Unknown => format!("{written:?} is nobody in the files or the domain"),
        Miss::HasNoAccount => format!("{written:?} has no account"),
        Miss::Several(addresses) => {
            let addresses: Vec<String> = addresses.iter().map(Address::to_string).collect();
            format!(
                "{written:?} fits several people, such as {}",
                a_few(&addresses)
            )
        }
    }
}

fn warn(draft: &mut Draft, mut misses: Vec<(RowId, String)>) {
    misses.sort();
    let Some((first_row, first_reason)) = misses.first() else {
        return;
    };
    draft.warnings.add(format!(
        "the manager is not set for {} ({}: {first_reason}); \
         give the manager's employee_id or whole address",
        counted(misses.len(), "person", "people"),
        draft.desired.place(*first_row)
    ));
    for (row, reason) in misses {
        draft.rows.note(row, format!("manager not set: {reason}"));
    }
}

/// For `check`, which cannot see the domain: gives rows the managers whom the files themselves list.
/// Returns the rows whose manager is left for the import to find.
pub fn find_managers_in_files(desired: &mut Desired) -> Vec<RowId> {
    let references = desired.rows_with(|row| row.user()?.manager.as_deref());
    let references: Vec<(RowId, &ManagerRef)> = references
        .filter(|(row, _)| !desired.left_out.has_person(*row))
        .collect();
    if references.is_empty() {
        return Vec::new();
    }
    let mut index = Index::default();
    for (_, record) in desired.rows_with(Row::user) {
        index.add_row(record, likely_address(record).cloned(), presence_of(record));
    }
    let outcomes: Vec<_> = references
        .into_iter()
        .map(|(row, reference)| (row, index.find(reference)))
        .collect();
    let mut open = Vec::new();
    for (row, outcome) in outcomes {
        let Record::User(record) = &mut desired.rows[row].record else {
            continue;
        };
        match outcome {
            Ok(manager) => {
                if likely_address(record) != Some(&manager) {
                    record.values.set(Field::Manager, manager.as_str());
                }
                record.manager = None;
            }
            Err(_) => match record.manager.as_deref() {
                Some(ManagerRef {
                    username: Some(address),
                    is_meant_as_address: true,
                    ..
                }) => record.values.set(Field::Manager, address.as_str()),
                _ => open.push(row),
            },
        }
    }
    open
}

fn likely_address(record: &UserRecord) -> Option<&Address> {
    let addresses = [&record.new_email, &record.email, &record.username];
    addresses.into_iter().find_map(Option::as_ref)
}
