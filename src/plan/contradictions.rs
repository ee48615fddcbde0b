//! Rows about the same thing that say different things. All of them fail, as we cannot know which is right.

use std::collections::{BTreeMap, HashMap, hash_map::Entry};

use secrecy::ExposeSecret;

use crate::model::{
    Action, Address, Desired, FieldType, MemberRef, Record, Row, RowId, Standing, UserRecord,
    Values, org_unit,
};

/// What a row asserts: each column's name, with its value in a form that can be compared.
#[derive(Default)]
struct Assertions(Vec<(String, String)>);

impl Assertions {
    fn of(row: &Row) -> Self {
        let mut assertions = Self::default();
        let deletes = row.action == Action::Delete;
        match &row.record {
            Record::User(user) => assertions.add_user(row.action, user),
            Record::Group(group) => assertions.add_values(&group.values),
            Record::Member(member) => {
                if let Some(role) = member.role
                    && !deletes
                {
                    assertions.add("role", role.describe());
                }
            }
            Record::OrgUnit(unit) => {
                if let Some(description) = &unit.description {
                    assertions.add("description", description);
                }
            }
            Record::Schema(schema) => {
                let definition = serde_json::Value::Object(schema.definition.clone());
                assertions.add("definition", definition);
            }
            Record::License(license) => {
                if let Some(sku) = &license.sku {
                    assertions.add("license", sku.cell());
                }
            }
            Record::Alias(_) | Record::Nothing { .. } => {}
        }
        assertions.add("action", deletes);
        assertions
    }

    fn add(&mut self, column: &str, value: impl ToString) {
        self.0.push((column.to_owned(), value.to_string()));
    }

    fn add_values(&mut self, values: &Values) {
        for (field, value) in values.iter() {
            let value = field.or_default(value);
            if matches!(field.field_type(), FieldType::Address | FieldType::Path) {
                self.add(&field.name(), value.to_lowercase());
            } else {
                self.add(&field.name(), value);
            }
        }
    }

    fn add_user(&mut self, action: Action, user: &UserRecord) {
        self.add_values(&user.final_values());
        if let Some(suspend) = action.suspension(user.standing) {
            self.add("suspended", suspend);
        }
        self.add("status", user.standing == Standing::Left);
        if let Some(password) = &user.password {
            self.add("password", password.secret.expose_secret());
        }
        if let Some(new_email) = &user.new_email {
            self.add("new_email", new_email);
        }
        if let Some(receiver) = &user.transfer_to {
            self.add("transfer_to", receiver);
        }
        if let Some(recipient) = &user.welcome_to {
            self.add("--welcome-to", recipient.to_lowercase());
        }
    }
}

/// Fails each of `rows`, pointing at one of the two that clash.
pub fn blame(
    desired: &Desired,
    rows: &[RowId],
    (first, second): (RowId, RowId),
    about: &str,
) -> Vec<(RowId, String)> {
    let mut faults = Vec::new();
    for &row in rows {
        let other = desired.place(if row == second { first } else { second });
        let fault = format!("contradicts {other} about {about}; correct or remove one of them");
        faults.push((row, fault));
    }
    faults
}

/// The faults of rows that are all about one thing: none, or one for each.
pub fn among(desired: &Desired, rows: &[RowId]) -> Vec<(RowId, String)> {
    if rows.len() < 2 {
        return Vec::new();
    }
    // By column: the value, and the first row that gives it.
    let mut said: HashMap<String, (String, RowId)> = HashMap::new();
    for &row in rows {
        for (column, value) in Assertions::of(&desired.rows[row]).0 {
            match said.entry(column) {
                Entry::Vacant(entry) => {
                    entry.insert((value, row));
                }
                Entry::Occupied(entry) => {
                    let (first_value, first_row) = entry.get();
                    if *first_value != value {
                        return blame(desired, rows, (*first_row, row), entry.key());
                    }
                }
            }
        }
    }
    Vec::new()
}

/// What a row is about. Rows with one key are compared.
#[derive(PartialEq, Eq, Hash)]
enum Key<'a> {
    User(&'a Address),
    EmployeeId(&'a str),
    Alias(&'a Address),
    Group(&'a Address),
    Member(&'a Address, &'a Address),
    /// A user and a product.
    License(&'a Address, &'a str),
    OrgUnit(String),
    Schema(String),
}

fn main_key(row: &Row) -> Option<Key<'_>> {
    match &row.record {
        Record::User(user) => user.email.as_ref().map(Key::User),
        // One row may take an alias from its holder while another gives it to the next.
        Record::Alias(_) if row.action == Action::Delete => None,
        Record::Alias(alias) => alias.alias.as_ref().map(Key::Alias),
        Record::Group(group) => group.email.as_ref().map(Key::Group),
        Record::Member(member) => match member.member.as_ref()? {
            MemberRef::Address(address) => Some(Key::Member(member.group.as_ref()?, address)),
            MemberRef::Row(_) => None,
        },
        Record::OrgUnit(unit) => Some(Key::OrgUnit(org_unit::key(&unit.path))),
        Record::Schema(schema) => Some(Key::Schema(schema.name.to_lowercase())),
        // One row may take away an edition while another gives the next.
        Record::License(_) if row.action == Action::Delete => None,
        Record::License(license) => Some(Key::License(
            license.user.as_ref()?,
            &license.sku.as_ref()?.product,
        )),
        Record::Nothing { .. } => None,
    }
}

/// A backup is left out, since in a real domain two accounts can have one id.
fn id_key<'a>(desired: &'a Desired, row: RowId) -> Option<Key<'a>> {
    let id = desired.rows[row].user()?.final_employee_id();
    (!id.is_empty() && !desired.is_backup(row)).then_some(Key::EmployeeId(id))
}

/// What two rows with one key disagree about, if they give that key to different holders.
fn disputed_holder(a: &Record, b: &Record) -> Option<&'static str> {
    match (a, b) {
        (Record::User(a), Record::User(b)) if a.email.as_ref()? != b.email.as_ref()? => {
            Some("who has this employee_id")
        }
        (Record::Alias(a), Record::Alias(b)) if a.holder != b.holder => {
            Some("who holds this alias")
        }
        _ => None,
    }
}

/// The contradictions that show without knowing the domain. The planner finds these, and those behind aliases.
pub fn contradictions(desired: &Desired) -> Vec<(RowId, String)> {
    let mut first_rows: HashMap<Key, RowId> = HashMap::with_capacity(desired.rows.len());
    let mut faults = BTreeMap::new();
    let mut repeats: BTreeMap<RowId, Vec<RowId>> = BTreeMap::new();
    for (id, row) in desired.rows.iter().enumerate() {
        let is_guest = (row.user()).is_some_and(|user| user.standing == Standing::Guest);
        if is_guest || !row.faults.is_empty() || desired.left_out.has_person(id) {
            continue;
        }
        for key in main_key(row).into_iter().chain(id_key(desired, id)) {
            let first = *first_rows.entry(key).or_insert(id);
            if first == id {
                continue;
            }
            match disputed_holder(&desired.rows[first].record, &row.record) {
                Some(about) => faults.extend(blame(desired, &[first, id], (first, id), about)),
                None => repeats.entry(first).or_insert_with(|| vec![first]).push(id),
            }
        }
    }
    for rows in repeats.values() {
        faults.extend(among(desired, rows));
    }
    faults.into_iter().collect()
}
