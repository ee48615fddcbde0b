//! One row's cells by their meaning, with the checks that turn each into a value or a fault.

use crate::input::{
    cells::{self, Cell, Mode, quoted},
    columns::claims::Column,
    target::Target,
};
use crate::model::{
    Action, Address, Fault, Field, FieldType, Kind, cell::CLEAR, org_unit, parse_flag, profile,
};

const MAX_NAME: usize = 60;

pub struct Entry<'a> {
    pub target: Target,
    pub cell: Cell<'a>,
    /// `None` for what `--set` gave.
    pub column: Option<usize>,
}

pub struct Draft<'a> {
    pub columns: &'a [Column],
    pub mode: Mode,
    /// Blank cells are not here.
    pub entries: Vec<Entry<'a>>,
    pub faults: Vec<Fault>,
}

impl<'a> Draft<'a> {
    pub fn entry(&self, target: &Target) -> Option<&Entry<'a>> {
        self.entries.iter().find(|entry| entry.target == *target)
    }

    pub fn text(&self, target: &Target) -> &str {
        self.entry(target).map_or("", |entry| entry.cell.text())
    }

    pub fn fault(&mut self, column: Option<usize>, message: String) {
        self.faults.push(Fault {
            column: column.map(|at| self.columns[at].heading.text.clone()),
            message,
        });
    }

    /// A fault in the cell that gives, or should give, `target`.
    pub fn fault_in(&mut self, target: &Target, message: String) {
        let column = self.entry(target).map(|entry| entry.column);
        self.fault(
            column.unwrap_or_else(|| self.columns.iter().position(|column| column.is(target))),
            message,
        );
    }

    /// Reads the entry at `index` with `parse`, whose error follows the quoted value in a fault.
    pub fn parse_at<T>(
        &mut self,
        index: usize,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Option<T> {
        let entry = &self.entries[index];
        let text = entry.cell.text();
        let parsed = match entry.cell {
            Cell::Text(_) => match self
                .mode
                .may_be_damaged()
                .then(|| cells::damage(text))
                .flatten()
            {
                Some(damage) => Err(damage.to_owned()),
                None => parse(text),
            },
            _ => Err(format!(
                "{CLEAR} cannot be used for {}; give a value or leave it blank",
                entry.target.name()
            )),
        };
        let why = match parsed {
            Ok(value) => return Some(value),
            Err(why) if text.is_empty() => why,
            Err(why) => format!("{} {why}", quoted(text)),
        };
        let message = if entry.column.is_some() {
            why
        } else {
            format!("{}: {why}", entry.target.name())
        };
        self.fault(entry.column, message);
        None
    }

    pub fn parse<T>(
        &mut self,
        target: &Target,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Option<T> {
        let index = self
            .entries
            .iter()
            .position(|entry| entry.target == *target)?;
        self.parse_at(index, parse)
    }

    pub fn require(&mut self, target: &Target) {
        if self.entry(target).is_none() {
            self.fault_in(
                target,
                format!(
                    "the {} is missing; fill it in or remove the row",
                    target.name()
                ),
            );
        }
    }

    pub fn address(&mut self, target: &Target) -> Option<Address> {
        // A group can hold an outside address of any shape, and its backup must restore.
        let is_trusted = self.mode.is_backup() && *target == Target::Member;
        self.parse(target, |text| match address(text) {
            Ok(everyone) if everyone.is_everyone() && *target != Target::Member => {
                Err("stands for everyone, which only a member can be".into())
            }
            Err(_) if is_trusted && text.contains('@') => Ok(Address::new(text)),
            parsed => parsed,
        })
    }

    pub fn required_address(&mut self, target: &Target) -> Option<Address> {
        self.require(target);
        self.address(target)
    }

    /// The addresses of every list for `target`. The good ones are kept beside a bad one.
    pub fn addresses(&mut self, target: &Target) -> Vec<Address> {
        let mut found = Vec::new();
        for index in 0..self.entries.len() {
            if self.entries[index].target != *target {
                continue;
            }
            self.parse_at(index, |text| {
                let (mut outcome, items) = (Ok(()), cells::list(text));
                found.reserve_exact(items.len());
                for item in items {
                    match cells::address(item) {
                        Ok(address) if address.is_everyone() => {
                            outcome = Err("lists *, which is no address".into())
                        }
                        Ok(address) => found.push(address),
                        Err(why) => {
                            outcome = Err(format!(
                                "lists {}, which is not an address: {why}",
                                quoted(item)
                            ))
                        }
                    }
                }
                outcome
            });
        }
        if found.len() > 1 {
            let mut seen = std::collections::HashSet::new();
            found.retain(|address| seen.insert(address.clone()));
        }
        found
    }

    pub fn action(&mut self, kind: Kind) -> Action {
        use Action::*;
        let all = [
            Create,
            Update,
            Delete,
            Suspend,
            Unsuspend,
            Undelete,
            ResetPassword,
        ];
        let allowed = if kind == Kind::Users {
            &all[..]
        } else {
            &all[..3]
        };
        let parse = |text: &str| {
            let word = text.trim().to_lowercase().replace(['_', ' '], "-");
            allowed
                .iter()
                .copied()
                .find(|action| action.name() == word)
                .ok_or_else(|| {
                    let names: Vec<_> = allowed.iter().map(|action| action.name()).collect();
                    format!(
                        "is not an action for {}; leave it blank or use {}",
                        kind.name(),
                        names.join(", ")
                    )
                })
        };
        self.parse(&Target::Action, parse).unwrap_or_default()
    }

    /// The value of every field that the row gives.
    pub fn values(&mut self) -> Vec<(Field, Box<str>)> {
        let mode = self.mode;
        let mut values = Vec::with_capacity(self.entries.len());
        for index in 0..self.entries.len() {
            let Entry {
                target: Target::Field(field),
                cell,
                ..
            } = &self.entries[index]
            else {
                continue;
            };
            let field = field.clone();
            let value = match cell {
                Cell::Clear
                    if mode.is_backup() || !matches!(field, Field::FirstName | Field::LastName) =>
                {
                    Some("".into())
                }
                _ => self.parse_at(index, |text| checked_value(&field, text, mode)),
            };
            values.extend(value.map(|value| (field, value)));
        }
        values
    }
}

pub fn address(text: &str) -> Result<Address, String> {
    cells::address(text).map_err(|why| format!("is not an address: {why}"))
}

pub fn flag(text: &str) -> Result<bool, String> {
    parse_flag(text).ok_or_else(|| "is neither yes nor no; use true or false".into())
}

pub fn json_object(text: &str) -> Result<profile::Profile, String> {
    serde_json::from_str(text)
        .map_err(|_| r#"is not a JSON object; write it as {"key": "value"}"#.into())
}

/// As [`field_value`], and refuses what a spreadsheet has damaged.
pub fn checked_value(field: &Field, text: &str, mode: Mode) -> Result<Box<str>, String> {
    if mode.may_be_damaged()
        && let Some(damage) = lost_in_saving(field, text)
    {
        return Err(damage.into());
    }
    field_value(field, text, mode.is_backup())
}

pub fn field_value(field: &Field, text: &str, backup: bool) -> Result<Box<str>, String> {
    let is_one_line = !matches!(
        field,
        Field::Description
            | Field::WorkAddress
            | Field::HomeAddress
            | Field::Extra
            | Field::Custom(_)
    );
    if !backup && is_one_line && text.contains(['\n', '\r']) {
        return Err("has a line break; put it on one line, and check the row's quotes".into());
    }
    Ok(match field.field_type() {
        FieldType::Flag => if flag(text)? { "true" } else { "false" }.into(),
        FieldType::Json => profile::extra_cell(json_object(text)?).into(),
        FieldType::Path => org_unit::tidy(text).into(),
        FieldType::Choice(words) => match words
            .iter()
            .find(|word| word.eq_ignore_ascii_case(text.trim()))
        {
            Some(word) => (*word).into(),
            None if backup => text.into(),
            None => return Err(format!("is not known; use one of {}", words.join(", "))),
        },
        _ if backup => text.into(),
        FieldType::Number => {
            let number = cells::without_decimal_zero(text).parse::<u64>();
            number
                .map_err(|_| "is not a whole number; write digits only")?
                .to_string()
                .into()
        }
        FieldType::Address => match address(text)? {
            bare if bare.domain().is_none() && (*field != Field::Manager || bare.is_everyone()) => {
                return Err("is not an address: it has no @".into());
            }
            address => address.as_str().into(),
        },
        FieldType::Text => plain_text(field, text)?,
    })
}

/// The damage that is known by the field that it strikes.
fn lost_in_saving(field: &Field, text: &str) -> Option<&'static str> {
    use Field::*;
    let lost_letters = "has a ? where an export lost a letter; export again as UTF-8 (in PowerShell, -Encoding UTF8)";
    match field {
        EmployeeId | RecoveryPhone | WorkPhone | MobilePhone | HomePhone | CostCenter => cells::is_rounded_number(text)
            .then_some("is a long number that a spreadsheet has rounded; format the column as text and enter it again"),
        FirstName | LastName => text.contains('?').then_some(lost_letters),
        _ => None,
    }
}

fn plain_text(field: &Field, text: &str) -> Result<Box<str>, String> {
    use Field::*;
    let why = match field {
        EmployeeId if cells::stands_for_nothing(text) => {
            "stands for a missing value; leave the cell blank"
        }
        EmployeeId => return Ok(cells::half_width(cells::without_decimal_zero(text)).into()),
        FirstName | LastName if text.chars().count() > MAX_NAME => {
            "is longer than the 60 characters that Google allows"
        }
        RecoveryPhone => {
            let compact = text
                .replace("(0)", "")
                .replace([' ', '-', '.', '(', ')'], "");
            if compact.strip_prefix('+').is_some_and(cells::is_digits) {
                return Ok(compact.into());
            }
            "must be + with the country code and digits, as in +15550100 (a spreadsheet may have dropped the +)"
        }
        _ => return Ok(text.into()),
    };
    Err(why.into())
}
