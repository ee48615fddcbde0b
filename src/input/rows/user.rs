//! A users row to its record.

use crate::input::{
    cells::{self, Cell},
    columns::layout::CATALOGUE,
    rows::dates::Calendar,
    rows::row_cells::{self as draft, Draft, Entry},
    target::Target,
};
use crate::model::{Departure, Field, HashFunction, Password, Standing, UserRecord};

/// What the Admin console writes for "keep the password".
pub const MASK: &str = "****";
const MAX_CRYPT_ROUNDS: u32 = 10_000;

/// What the row's status columns say, and which of them says that the person has left. Where they
/// differ, the one that does least wins.
pub fn standing(draft: &mut Draft, calendar: Calendar) -> (Standing, Option<Departure>) {
    let mut found = Vec::new();
    let mut departure = None;
    for index in 0..draft.entries.len() {
        let Target::Status(name) = draft.entries[index].target else {
            continue;
        };
        let Some(status) = CATALOGUE.statuses.get(name) else {
            continue;
        };
        let standing = draft.parse_at(index, |word| {
            status.standing(word).ok_or_else(|| {
                let words: Vec<&str> = status
                    .lists()
                    .iter()
                    .filter_map(|(_, words)| Some(&*words.first()?.text))
                    .collect();
                format!(
                    "is not a known status; use {}, or leave the column out with --ignore",
                    words.join(" or ")
                )
            })
        });
        if standing == Some(Standing::Left) && departure.is_none() {
            departure = Some(departure_in(draft, index));
        }
        found.extend(standing);
    }
    if draft.entry(&Target::TerminationDate).is_some() {
        let hired = draft.text(&Target::HireDate).to_owned();
        // A leaver may keep a status such as Full-Time, but not Active.
        let says_active = |entry: &Entry| {
            let word = entry.cell.text();
            matches!(entry.target, Target::Status(_))
                && (word.eq_ignore_ascii_case("active") || draft::flag(word) == Ok(true))
        };
        let is_active = found.iter().all(|each| *each == Standing::Current)
            && draft.entries.iter().any(says_active);
        let has_left = draft.parse(&Target::TerminationDate, |day| {
            match calendar.has_left(day, &hired)? {
                true if is_active => Err(
                    "has passed, but the status is active; correct one of them, \
                                      or leave a column out with --ignore"
                        .into(),
                ),
                has_left => Ok(has_left),
            }
        });
        if has_left == Some(true) {
            found.push(Standing::Left);
            let day = draft.text(&Target::TerminationDate).to_owned();
            departure.get_or_insert(Departure::LastDay(day));
        }
    }
    let standing = [Standing::Guest, Standing::Left, Standing::Dormant]
        .into_iter()
        .find(|each| found.contains(each))
        .unwrap_or_default();
    (standing, departure)
}

/// The status cell at `index` as a reason. A bare "No" needs its heading to be understood.
fn departure_in(draft: &Draft, index: usize) -> Departure {
    let entry = &draft.entries[index];
    let value = entry.cell.text().to_owned();
    match entry.column {
        Some(at) if draft::flag(&value).is_ok() => Departure::Flag {
            column: draft.columns[at].heading.text.clone(),
            value,
        },
        _ => Departure::Status(value),
    }
}

/// Turns the columns that stand in for our fields into those fields, unless the row has the fields too.
pub fn derive_fields(draft: &mut Draft) {
    let add = |draft: &mut Draft, from: &Target, field: Field, text: String| {
        let (target, column) = (
            Target::Field(field),
            draft.entry(from).and_then(|entry| entry.column),
        );
        if draft.entry(&target).is_none() {
            draft.entries.push(Entry {
                target,
                cell: Cell::Text(text.into()),
                column,
            });
        }
    };
    let manager = draft.text(&Target::ManagerAddress);
    let is_bare_name = || manager.starts_with(|c: char| c.is_ascii_lowercase());
    if (manager.contains('@') || is_bare_name()) && cells::address(manager).is_ok() {
        add(
            draft,
            &Target::ManagerAddress,
            Field::Manager,
            manager.to_owned(),
        );
    }
    if [Field::FirstName, Field::LastName]
        .into_iter()
        .all(|name| draft.entry(&Target::Field(name)).is_none())
        && let Some((first, last)) = split_name(draft.text(&Target::FullName))
    {
        add(draft, &Target::FullName, Field::FirstName, first);
        add(draft, &Target::FullName, Field::LastName, last);
    }
    let new_status = draft.parse(&Target::NewStatus, |word| {
        match word.to_lowercase().as_str() {
            "active" => Ok((Field::Suspended, false)),
            "suspended" => Ok((Field::Suspended, true)),
            "archived" => Ok((Field::Archived, true)),
            _ => Err("is not a status; use Active, Suspended or Archived".into()),
        }
    });
    if let Some((field, value)) = new_status {
        if draft::flag(draft.text(&Target::Field(field.clone()))) == Ok(!value) {
            draft.fault_in(
                &Target::NewStatus,
                format!("it contradicts the {field} column; keep one of them"),
            );
        }
        add(draft, &Target::NewStatus, field, value.to_string());
    }
}

/// Only `Ana Ruiz` and `Ruiz Vega, Ana` can be split without guessing.
fn split_name(name: &str) -> Option<(String, String)> {
    let (first, last) = match name.split_once(',') {
        Some((last, first)) => (first.trim(), last.trim()),
        None => name
            .split_once(' ')
            .filter(|(_, last)| !last.contains(' '))?,
    };
    (!first.is_empty() && !last.is_empty()).then(|| (first.to_owned(), last.to_owned()))
}

/// With `several_values`, a phone or secondary address cell is a list.
pub fn record(draft: &mut Draft, standing: Standing, several_values: bool) -> UserRecord {
    let further = if several_values {
        further_values(draft)
    } else {
        Vec::new()
    };
    let mode = draft.mode;
    UserRecord {
        email: draft.address(&Target::Email),
        has_templated_address: (draft.entry(&Target::Email))
            .is_some_and(|entry| entry.column.is_none()),
        id: Some(draft.text(&Target::Id).trim())
            .filter(|id| draft.mode.is_backup() && !id.is_empty())
            .map(Box::from),
        standing,
        values: draft.values().into_iter().collect(),
        further,
        password: password(draft),
        new_email: draft.address(&Target::NewEmail),
        new_employee_id: draft.parse(&Target::NewEmployeeId, |id| {
            draft::checked_value(&Field::EmployeeId, id, mode)
        }),
        aliases: draft.addresses(&Target::Aliases),
        groups: draft.addresses(&Target::Groups),
        ..UserRecord::default()
    }
}

/// Leaves the first value of each list in its entry, and returns the others.
fn further_values(draft: &mut Draft) -> Vec<(Field, String)> {
    use Field::*;
    let mut further = Vec::new();
    for field in [
        WorkPhone,
        MobilePhone,
        HomePhone,
        WorkSecondaryEmail,
        HomeSecondaryEmail,
    ] {
        let target = Target::Field(field.clone());
        let text = draft.text(&target);
        if !text.contains(',') || cells::is_rounded_number(text) {
            continue;
        }
        let values = draft.parse(&target, |text| {
            let items = text
                .split(',')
                .map(str::trim)
                .filter(|item| !item.is_empty());
            items
                .map(|item| draft::field_value(&field, item, false).map(String::from))
                .collect::<Result<Vec<_>, _>>()
        });
        let mut values = values.unwrap_or_default().into_iter();
        let Some(at) = draft
            .entries
            .iter()
            .position(|entry| entry.target == target)
        else {
            continue;
        };
        match values.next() {
            Some(first) => draft.entries[at].cell = Cell::Text(first.into()),
            None => drop(draft.entries.remove(at)),
        }
        further.extend(values.map(|value| (field.clone(), value)));
    }
    further
}

/// No fault here quotes a cell: a password may have been typed in either column.
fn password(draft: &mut Draft) -> Option<Password> {
    let secret = draft.text(&Target::Password);
    if ["", MASK].contains(&cells::trim(secret)) {
        return None;
    }
    let function = draft.text(&Target::HashFunction).to_lowercase();
    let hash_function = match function.trim() {
        "" => None,
        "md5" => Some(HashFunction::Md5),
        "sha-1" | "sha1" => Some(HashFunction::Sha1),
        "crypt" => Some(HashFunction::Crypt),
        _ => {
            draft.fault_in(
                &Target::HashFunction,
                "use MD5, SHA-1 or crypt, or leave it blank for a clear password".into(),
            );
            return None;
        }
    };
    let secret = if hash_function.is_some() {
        cells::trim(secret)
    } else {
        secret
    };
    let is_hex = |length: usize| {
        secret.len() == length && secret.bytes().all(|byte| byte.is_ascii_hexdigit())
    };
    let why = match hash_function {
        Some(HashFunction::Md5) if !is_hex(32) => "an MD5 digest is 32 hexadecimal digits",
        Some(HashFunction::Sha1) if !is_hex(40) => "a SHA-1 digest is 40 hexadecimal digits",
        Some(HashFunction::Crypt) if !is_crypt(secret) => {
            "a crypt digest is DES or starts with $1$, $5$ or $6$, and has at most 10,000 rounds"
        }
        None if secret
            .trim()
            .eq_ignore_ascii_case(crate::model::cell::CLEAR) =>
        {
            "a password cannot be cleared; leave the cell blank"
        }
        None if secret.contains(char::is_control) => {
            "the password has a line break or another control character"
        }
        None if secret.starts_with('#') && cells::damage(secret).is_some() => {
            "the cell holds a spreadsheet's error value; repair the formula"
        }
        _ => {
            return Some(Password {
                secret: secret.into(),
                hash_function,
            });
        }
    };
    draft.fault_in(&Target::Password, why.into());
    None
}

fn is_crypt(digest: &str) -> bool {
    let is_base64 = |text: &str| {
        !text.is_empty()
            && text
                .bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || b"./".contains(&byte))
    };
    match digest.split('$').collect::<Vec<_>>()[..] {
        [des] => des.len() == 13 && is_base64(des),
        ["", "1" | "5" | "6", _salt, hash] => is_base64(hash),
        ["", "5" | "6", rounds, _salt, hash] => {
            let rounds = rounds
                .strip_prefix("rounds=")
                .and_then(|count| count.parse::<u32>().ok());
            rounds.is_some_and(|count| count <= MAX_CRYPT_ROUNDS) && is_base64(hash)
        }
        _ => false,
    }
}
