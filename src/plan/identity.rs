//! Which account each users row is about.

use std::collections::{HashMap, HashSet};

use super::{
    contradictions::blame,
    draft::{Draft, Obstacle},
    successors, usernames,
};
use crate::model::{
    Action, Address, Field, Record, Row, RowId, Standing, User, UserRecord, Values,
};

#[derive(Clone)]
pub enum Who<'a> {
    Existing(&'a User),
    Deleted(&'a User),
    /// No account yet, and this is its address.
    New(Address),
    /// No account, and no address to give it.
    Unnamed,
}

impl Who<'_> {
    pub fn email(&self) -> Option<&Address> {
        match self {
            Self::Existing(user) | Self::Deleted(user) => Some(&user.email),
            Self::New(email) => Some(email),
            Self::Unnamed => None,
        }
    }
}

#[derive(Default)]
pub struct People<'a> {
    /// For each users row that was valid when it was identified.
    pub who: HashMap<RowId, Who<'a>>,
    /// For each rejected users row, the existing accounts that it may have meant.
    pub suspects: HashMap<RowId, Vec<&'a User>>,
}

impl<'a> People<'a> {
    /// The existing accounts that a row is, or may be, about.
    pub fn accounts(&self, row: RowId) -> &[&'a User] {
        match self.who.get(&row) {
            Some(Who::Existing(user)) => std::slice::from_ref(user),
            _ => self.suspects.get(&row).map_or(&[], Vec::as_slice),
        }
    }
}

pub fn record(row: &Row) -> Option<&UserRecord> {
    match &row.record {
        Record::User(user) => Some(user),
        _ => None,
    }
}

/// A name without its case, accents or spacing, which exports spell differently.
fn plain(name: &str) -> String {
    any_ascii::any_ascii(name)
        .to_lowercase()
        .replace(|c: char| !c.is_ascii_alphanumeric(), "")
}

pub fn name_key(values: &Values) -> (String, String) {
    (
        plain(values.text(&Field::FirstName)),
        plain(values.text(&Field::LastName)),
    )
}

/// How many of the row's first and last name are given and differ from the account's.
pub fn differing_names(record: &UserRecord, user: &User) -> usize {
    let differs = |field: &&Field| {
        record.values.get(field).is_some_and(|name| {
            name != user.values.text(field) && plain(name) != plain(user.values.text(field))
        })
    };
    [Field::FirstName, Field::LastName]
        .iter()
        .filter(differs)
        .count()
}

pub fn employee_id(values: &Values) -> &str {
    values.text(&Field::EmployeeId).trim()
}

/// Spreadsheets drop leading zeros, so ids that differ only in them are looked at together, also after a prefix.
fn id_key(id: &str) -> String {
    let (mut key, mut is_in_number) = (id.to_lowercase(), false);
    key.retain(|c| {
        is_in_number = c.is_ascii_digit() && (is_in_number || c != '0');
        is_in_number || c != '0'
    });
    key
}

struct Index<'a> {
    by_employee_id: HashMap<String, Vec<&'a User>>,
    by_google_id: HashMap<&'a str, &'a User>,
    deleted_by_employee_id: HashMap<&'a str, &'a User>,
    deleted_by_google_id: HashMap<&'a str, &'a User>,
}

impl<'a> Index<'a> {
    fn new(draft: &Draft<'a>) -> Self {
        let users = draft.existing.users.values();
        let mut by_employee_id: HashMap<_, Vec<_>> = HashMap::new();
        for user in users
            .clone()
            .filter(|user| !employee_id(&user.values).is_empty())
        {
            by_employee_id
                .entry(id_key(employee_id(&user.values)))
                .or_default()
                .push(user);
        }
        let mut deleted: Vec<_> = draft.existing.deleted_users.values().flatten().collect();
        deleted.sort_by_key(|deleted| &deleted.deleted);
        Self {
            by_employee_id,
            by_google_id: users
                .filter_map(|user| Some((user.id.as_deref()?, user)))
                .collect(),
            deleted_by_google_id: deleted
                .iter()
                .filter_map(|gone| Some((gone.user.id.as_deref()?, &gone.user)))
                .collect(),
            deleted_by_employee_id: deleted
                .iter()
                .map(|deleted| (employee_id(&deleted.user.values), &deleted.user))
                .collect(),
        }
    }

    fn near_id(&self, id: &str) -> &[&'a User] {
        self.by_employee_id
            .get(&id_key(id))
            .filter(|_| !id.is_empty())
            .map_or(&[], Vec::as_slice)
    }
}

pub fn identify<'a>(draft: &mut Draft<'a>) -> People<'a> {
    let (guests, mut rows): (Vec<_>, Vec<_>) = draft
        .rows(record)
        .into_iter()
        .partition(|(_, record)| record.standing == Standing::Guest);
    let mut people = People::default();
    for (row, record) in guests {
        // A guest's row claims nothing: two guardians may share an address, or a teacher be one.
        let account = record
            .email
            .as_ref()
            .and_then(|email| draft.existing.user(email));
        people
            .who
            .insert(row, account.map_or(Who::Unnamed, Who::Existing));
        draft.note(row, "left out: the file marks this person as a guest");
    }
    if rows.is_empty() {
        return people;
    }
    successors::divide_shared_addresses(draft, &mut rows);
    let (index, mut unrecognised) = (Index::new(draft), Vec::new());
    for (row, record) in &rows {
        match (!draft.is_rejected(*row)).then(|| identify_row(draft, &index, *row, record)) {
            Some(Ok(who)) => _ = people.who.insert(*row, who),
            Some(Err(obstacle)) => {
                draft.reject(&[*row], obstacle);
                unrecognised.push((*row, *record));
            }
            None => {}
        }
    }
    successors::shield_holders(draft, &people, &unrecognised);
    share_ids(draft, &rows, &mut people);
    usernames::assign(draft, &rows, &mut people);
    for (row, record) in &rows {
        if draft.is_rejected(*row) {
            people.who.remove(row);
            let by_address = record
                .email
                .iter()
                .chain(&record.new_email)
                .filter_map(|address| draft.existing.user(address));
            people.suspects.insert(
                *row,
                by_address
                    .chain(index.near_id(employee_id(&record.values)).iter().copied())
                    .collect(),
            );
        } else if let Some(email) = people
            .who
            .get(row)
            .and_then(Who::email)
            .filter(|email| record.email.as_ref() != Some(email))
        {
            draft.plan.accounts.insert(*row, email.clone());
        }
    }
    people
}

fn identify_row<'a>(
    draft: &Draft<'a>,
    index: &Index<'a>,
    row: RowId,
    record: &UserRecord,
) -> Result<Who<'a>, Obstacle> {
    let existing = draft.existing;
    if let Some(address) = draft.options.deleted_earlier.get(&row) {
        return Ok(Who::New(address.clone()));
    }
    if let Some(address) = draft
        .options
        .created_earlier
        .get(&row)
        .or(draft.options.renamed_earlier.get(&row))
    {
        // An ordinary row creates nothing at a deleted address, so one that is deleted now has been since.
        let is_ordinary = draft.action(row) == Action::Match && !draft.is_backup(row);
        let deleted = existing
            .deleted_users
            .get(address)
            .and_then(|namesakes| namesakes.first())
            .filter(|_| is_ordinary);
        let absent = || {
            deleted.map_or_else(
                || Who::New(address.clone()),
                |deleted| Who::Deleted(&deleted.user),
            )
        };
        return Ok(existing
            .users
            .get(address)
            .map_or_else(absent, Who::Existing));
    }
    let backup = draft.is_backup(row);
    if let Some(who) = identify_by_google_id(draft, index, record)? {
        return Ok(who);
    }
    let id = employee_id(&record.values);
    let (holders, near): (Vec<&User>, Vec<&User>) = index
        .near_id(id)
        .iter()
        .partition(|user| employee_id(&user.values).eq_ignore_ascii_case(id));
    if let ([first, second, ..], false) = (holders.as_slice(), backup) {
        return Err(format!(
            "employee_id {id:?} is held by both {} and {}; correct one of those accounts",
            first.email, second.email
        )
        .into());
    }
    match (&record.email, holders.first()) {
        (Some(email), _) => identify_by_address(draft, row, record, email, &holders),
        (None, Some(user)) if differing_names(record, user) == 2 => Err(format!(
            "employee_id {id:?} belongs to {}, whose first and last names both differ; \
             correct the id, or keep two series apart with --set 'employee_id=P{{...}}'",
            user.email
        )
        .into()),
        (None, Some(user)) => Ok(Who::Existing(user)),
        (None, None) => match near.iter().find(|user| differing_names(record, user) == 0) {
            Some(user) => Err(format!(
                "employee_id {id:?} is that of {} but for leading zeros; \
                 format the column as text",
                user.email
            )
            .into()),
            None if id.is_empty() || draft.action(row) == Action::Create => Ok(Who::Unnamed),
            None => Ok(index
                .deleted_by_employee_id
                .get(id)
                .filter(|user| differing_names(record, user) < 2)
                .map_or(Who::Unnamed, |user| Who::Deleted(user))),
        },
    }
}

/// The account that a backup's row was made from. Ids of another domain can coincide with ours, so one counts only
/// with the address or the name.
fn identify_by_google_id<'a>(
    draft: &Draft<'a>,
    index: &Index<'a>,
    record: &UserRecord,
) -> Result<Option<Who<'a>>, Obstacle> {
    let existing = draft.existing;
    let Some((id, email)) = record.id.as_deref().zip(record.email.as_ref()) else {
        return Ok(None);
    };
    let (own, who, whereabouts) = match (
        index.by_google_id.get(id),
        index.deleted_by_google_id.get(id),
    ) {
        (Some(own), _) if existing.primary(email) == &own.email => {
            return Ok(Some(Who::Existing(own)));
        }
        (Some(own), _) => (own, Who::Existing(own), "is now"),
        (None, Some(own)) => (own, Who::Deleted(own), "was deleted as"),
        (None, None) => return Ok(None),
    };
    // Google may list a deleted user without names.
    let distance = if own.email == *email {
        0
    } else {
        differing_names(record, own)
    };
    match existing.users.get(email) {
        Some(holder) if distance < differing_names(record, holder) => Err(format!(
            "{email} now belongs to another account, which is left alone, and this person's {whereabouts} {}; \
             rename the other account, then import again",
            own.email
        )
        .into()),
        _ => Ok((distance == 0 && !existing.has(email)).then_some(who)),
    }
}

fn identify_by_address<'a>(
    draft: &Draft<'a>,
    row: RowId,
    record: &UserRecord,
    email: &Address,
    holders: &[&'a User],
) -> Result<Who<'a>, Obstacle> {
    let existing = draft.existing;
    let id = employee_id(&record.values);
    let has_id = |user: &User| holders.iter().any(|holder| holder.email == user.email);
    let renamed = record
        .new_email
        .as_ref()
        .and_then(|address| existing.users.get(address));
    let account = match (existing.user(email), renamed) {
        (Some(user), _)
            if user.email == *email
                || has_id(user)
                || renamed.is_some_and(|renamed| renamed.email == user.email) =>
        {
            Some(user)
        }
        _ if existing.has(email)
            && !(draft.released.contains_key(email)
                && matches!(draft.action(row), Action::Match | Action::Create)) =>
        {
            let primary = existing.primary(email);
            return Err(match existing.user(email) {
                Some(_) => format!(
                    "{email} is an alias of {primary}, who is left alone; if you mean that account, use its own address"
                ),
                None => format!("{email} is the address of a group, not of a user; correct the address"),
            }
            .into());
        }
        // The rename is done and its alias deleted, or else the new address is a stranger's.
        (_, Some(user))
            if has_id(user)
                || name_key(&record.values) == name_key(&user.values)
                || asks_only_for_rename(draft, row, record) =>
        {
            Some(user)
        }
        _ => None,
    };
    let other_holder = holders
        .iter()
        .find(|holder| account.is_none_or(|user| user.email != holder.email))
        .filter(|_| !draft.is_backup(row));
    match (account, other_holder) {
        (Some(user), _) if !id.is_empty() && !employee_id(&user.values).is_empty() && !has_id(user) => Err(format!(
            "{} has employee_id {:?}, not {id:?}, so this is another person; \
             give the row another address, or correct the id",
            user.email,
            employee_id(&user.values)
        )
        .into()),
        (_, Some(holder)) => Err(format!(
            "employee_id {id:?} belongs to {0}; to rename that account, put {0} in email and {email} in new_email",
            holder.email
        )
        .into()),
        (Some(user), None)
            if record.standing == Standing::Left && !has_id(user) && differing_names(record, user) == 2 =>
        {
            let fault = "has another first and last name, so may be the address's next \
                         holder; correct or remove the row";
            Err(format!("{} {fault}", user.email).into())
        }
        (Some(user), None) => Ok(Who::Existing(user)),
        (None, None) if record.new_email.is_some() && draft.action(row) != Action::Delete => {
            Err(format!("there is no account {email} to rename; correct the address, or leave new_email blank").into())
        }
        (None, None) => {
            let deleted = existing.deleted_users.get(email).into_iter().flatten().map(|deleted| &deleted.user);
            let same_id = deleted.clone().find(|user| user.id.is_some() && user.id.as_deref() == record.id.as_deref());
            let is_not_another = |user: &&User| id.is_empty() || [id, ""].contains(&employee_id(&user.values));
            let deleted = same_id
                .or_else(|| deleted.clone().find(is_not_another))
                .filter(|_| draft.action(row) != Action::Create);
            Ok(deleted.map_or_else(|| Who::New(email.clone()), Who::Deleted))
        }
    }
}

fn asks_only_for_rename(draft: &Draft, row: RowId, record: &UserRecord) -> bool {
    let is_plain = matches!(draft.action(row), Action::Match | Action::Update)
        && record.standing == Standing::Current;
    is_plain && record.values.is_empty() && record.aliases.is_empty() && record.groups.is_empty()
}

/// Rows with one id are one person: those without an address take the other's, and two addresses are a fault.
fn share_ids<'a>(draft: &mut Draft, rows: &[(RowId, &UserRecord)], people: &mut People<'a>) {
    let mut by_id: HashMap<String, Vec<RowId>> = HashMap::new();
    for (row, record) in rows
        .iter()
        .filter(|(row, _)| people.who.contains_key(row) && !draft.is_backup(*row))
    {
        if !employee_id(&record.values).is_empty() {
            by_id
                .entry(employee_id(&record.values).to_lowercase())
                .or_default()
                .push(*row);
        }
    }
    for set in by_id.values().filter(|set| set.len() > 1) {
        let mut seen = HashSet::new();
        let named: Vec<RowId> = set
            .iter()
            .copied()
            .filter(|row| {
                people.who[row]
                    .email()
                    .is_some_and(|email| seen.insert(email))
            })
            .collect();
        match named[..] {
            [] => {}
            [only] => {
                let who = people.who[&only].clone();
                people.who.extend(set.iter().map(|row| (*row, who.clone())));
            }
            [first, second, ..] => {
                for (row, fault) in blame(
                    draft.desired,
                    set,
                    (first, second),
                    "who has this employee_id",
                ) {
                    draft.reject(&[row], fault);
                }
            }
        }
    }
}
