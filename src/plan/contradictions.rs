//! Rows about the same thing that say different things. All of them fail, as we cannot know which is right.

use std::collections::{BTreeMap, HashMap};

use secrecy::ExposeSecret;

use crate::model::{
    Action, Address, Desired, Field, FieldType, MemberRef, Record, Row, RowId, Standing, Values,
    org_unit,
};

/// What a row asserts, as a column's name and a value in comparable form.
fn claims(row: &Row) -> Vec<(String, String)> {
    let fields = |values: &Values| -> Vec<(String, String)> {
        let comparable = |field: &Field, value: &str| match field.field_type() {
            FieldType::Address | FieldType::Path => field.or_default(value).to_lowercase(),
            _ => field.or_default(value).to_owned(),
        };
        values
            .iter()
            .map(|(field, value)| (field.to_string(), comparable(field, value)))
            .collect()
    };
    let one = |name: &str, value: Option<String>| {
        Vec::from_iter(value.map(|value| (name.to_owned(), value)))
    };
    let mut claims = match &row.record {
        Record::User(user) => [
            fields(&user.final_values()),
            one(
                "suspended",
                row.action
                    .suspension(user.standing)
                    .map(|suspend| suspend.to_string()),
            ),
            one(
                "status",
                Some((user.standing == Standing::Left).to_string()),
            ),
            one(
                "password",
                user.password
                    .as_ref()
                    .map(|password| password.secret.expose_secret().to_owned()),
            ),
            one("new_email", user.new_email.as_ref().map(Address::to_string)),
        ]
        .concat(),
        Record::Group(group) => fields(&group.values),
        Record::Member(member) => one(
            "role",
            member
                .role
                .filter(|_| row.action != Action::Delete)
                .map(|role| role.describe().to_owned()),
        ),
        Record::OrgUnit(unit) => one("description", unit.description.clone()),
        Record::Schema(schema) => one("definition", serde_json::to_string(&schema.definition).ok()),
        Record::Alias(_) | Record::Nothing { .. } => Vec::new(),
    };
    claims.push(("action".into(), (row.action == Action::Delete).to_string()));
    claims
}

/// Fails each of `rows`, pointing at one of the two that clash.
pub fn blame(
    desired: &Desired,
    rows: &[RowId],
    (first, second): (RowId, RowId),
    about: &str,
) -> Vec<(RowId, String)> {
    let other = |row: RowId| desired.place(if row == second { first } else { second });
    rows.iter()
        .map(|row| {
            (
                *row,
                format!(
                    "contradicts {} about {about}; correct or remove one of them",
                    other(*row)
                ),
            )
        })
        .collect()
}

/// The faults of rows that are all about one thing: none, or one for each.
pub fn among(desired: &Desired, rows: &[RowId]) -> Vec<(RowId, String)> {
    let mut said: HashMap<String, (String, RowId)> = HashMap::new();
    for row in rows.iter().filter(|_| rows.len() > 1) {
        for (name, value) in claims(&desired.rows[*row]) {
            match said.get(&name) {
                Some((earlier, first)) if *earlier != value => {
                    return blame(desired, rows, (*first, *row), &name);
                }
                Some(_) => {}
                None => _ = said.insert(name, (value, *row)),
            }
        }
    }
    Vec::new()
}

#[derive(PartialEq, Eq, Hash)]
enum Key<'a> {
    User(&'a Address),
    EmployeeId(&'a str),
    Alias(&'a Address),
    Group(&'a Address),
    Member(&'a Address, &'a Address),
    Named(String),
}

/// The contradictions that show without knowing the domain. The planner finds these, and those behind aliases.
pub fn contradictions(desired: &Desired) -> Vec<(RowId, String)> {
    let mut first: HashMap<Key, RowId> = HashMap::with_capacity(desired.rows.len());
    let mut faults = BTreeMap::new();
    let mut repeats: BTreeMap<RowId, Vec<RowId>> = BTreeMap::new();
    for (id, row) in desired
        .rows
        .iter()
        .enumerate()
        .filter(|(_, row)| row.faults.is_empty())
    {
        let keys = match &row.record {
            Record::User(user) if user.standing == Standing::Guest => continue,
            Record::User(user) => {
                let number = Some(user.final_employee_id())
                    .filter(|number| !number.is_empty() && !desired.sources[row.source].backup);
                [
                    user.email.as_ref().map(Key::User),
                    number.map(Key::EmployeeId),
                ]
            }
            Record::Alias(alias) => [
                alias
                    .alias
                    .as_ref()
                    .filter(|_| row.action != Action::Delete)
                    .map(Key::Alias),
                None,
            ],
            Record::Group(group) => [group.email.as_ref().map(Key::Group), None],
            Record::Member(member) => match (&member.group, &member.member) {
                (Some(group), Some(MemberRef::Address(address))) => {
                    [Some(Key::Member(group, address)), None]
                }
                _ => continue,
            },
            Record::OrgUnit(unit) => [Some(Key::Named(org_unit::key(&unit.path))), None],
            Record::Schema(schema) => [Some(Key::Named(schema.name.to_lowercase())), None],
            Record::Nothing { .. } => continue,
        };
        for key in keys.into_iter().flatten() {
            let earlier = *first.entry(key).or_insert(id);
            let clash = match (&desired.rows[earlier].record, &row.record) {
                _ if earlier == id => continue,
                (Record::User(a), Record::User(b))
                    if a.email.is_some() && b.email.is_some() && a.email != b.email =>
                {
                    "who has this employee_id"
                }
                (Record::Alias(a), Record::Alias(b)) if a.holder != b.holder => {
                    "who holds this alias"
                }
                _ => {
                    repeats
                        .entry(earlier)
                        .or_insert_with(|| vec![earlier])
                        .push(id);
                    continue;
                }
            };
            faults.extend(blame(desired, &[earlier, id], (earlier, id), clash));
        }
    }
    faults.extend(repeats.values().flat_map(|rows| among(desired, rows)));
    faults.into_iter().collect()
}
