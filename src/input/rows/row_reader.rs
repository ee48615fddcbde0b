//! One row's cells by their meaning. Reading one gives a value, or adds a fault to the row.

use std::collections::HashSet;

use super::values;
use crate::{
    input::{
        cells::{self, Cell, Mode, quoted},
        columns::{claims::position_of, sheet::Outline},
        formats::table::TableRow,
        target::Target,
    },
    model::{Action, Address, Fault, Field, Kind, Values, cell::CLEAR},
};

const COMMON_ACTIONS: &[Action] = &[Action::Create, Action::Update, Action::Delete];
const USER_ACTIONS: &[Action] = &[
    Action::Create,
    Action::Update,
    Action::Delete,
    Action::Suspend,
    Action::Unsuspend,
    Action::Undelete,
    Action::ResetPassword,
];

pub struct Entry<'a> {
    pub target: Target,
    pub cell: Cell<'a>,
    /// `None` for what no single column gave, such as the value of a `--set`.
    pub column: Option<usize>,
}

pub struct RowReader<'a> {
    pub outline: &'a Outline,
    pub table_row: TableRow<'a>,
    /// Blank cells are not here.
    pub entries: Vec<Entry<'a>>,
    pub faults: Vec<Fault>,
}

impl<'a> RowReader<'a> {
    pub fn mode(&self) -> Mode {
        self.outline.origin.mode
    }

    /// The index of the first entry for `target`.
    pub fn position(&self, target: &Target) -> Option<usize> {
        self.entries
            .iter()
            .position(|entry| entry.target == *target)
    }

    pub fn entry(&self, target: &Target) -> Option<&Entry<'a>> {
        self.entries.get(self.position(target)?)
    }

    pub fn has(&self, target: &Target) -> bool {
        self.position(target).is_some()
    }

    /// Unchecked, and empty if there is none.
    pub fn text(&self, target: &Target) -> &str {
        self.entry(target).map_or("", |entry| entry.cell.text())
    }

    pub fn add_unless_given(&mut self, field: Field, text: String, column: Option<usize>) {
        let target = Target::Field(field);
        if !self.has(&target) {
            self.entries.push(Entry {
                target,
                cell: Cell::Text(text.into()),
                column,
            });
        }
    }

    /// A fault that names the column at this index.
    pub fn fault(&self, column: Option<usize>, message: String) -> Fault {
        let column = column.map(|index| self.outline.columns[index].heading.text.clone());
        Fault { column, message }
    }

    pub fn add_fault(&mut self, column: Option<usize>, message: String) {
        self.faults.push(self.fault(column, message));
    }

    /// A fault in the cell that gives, or should give, `target`.
    pub fn add_fault_in(&mut self, target: &Target, message: impl Into<String>) {
        let column = match self.entry(target) {
            Some(entry) => entry.column,
            None => position_of(&self.outline.columns, target),
        };
        self.add_fault(column, message.into());
    }

    pub fn require(&mut self, target: &Target) {
        if !self.has(target) {
            let name = target.name();
            self.add_fault_in(
                target,
                format!("the {name} is missing; fill it in or remove the row"),
            );
        }
    }

    /// Reads the first entry for `target`, as [`Self::parse_at`] does.
    pub fn parse<T>(
        &mut self,
        target: &Target,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Option<T> {
        self.parse_at(self.position(target)?, parse)
    }

    /// Reads the entry at `index` with `parse`, whose error follows the quoted value in a fault.
    pub fn parse_at<T>(
        &mut self,
        index: usize,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Option<T> {
        let entry = &self.entries[index];
        let mut message = match &entry.cell {
            Cell::Text(text) => match self.check_damage(text).and_then(|()| parse(text)) {
                Ok(value) => return Some(value),
                Err(why) if text.is_empty() => why,
                Err(why) => format!("{} {why}", quoted(text)),
            },
            Cell::Blank | Cell::Clear => format!(
                "{CLEAR} cannot be used for {}; give a value or leave it blank",
                entry.target.name()
            ),
        };
        if entry.column.is_none() {
            message = format!("{}: {message}", entry.target.name());
        }
        self.add_fault(entry.column, message);
        None
    }

    fn check_damage(&self, text: &str) -> Result<(), String> {
        if self.mode().may_be_damaged()
            && let Some(damage) = cells::damage(text)
        {
            return Err(damage.to_owned());
        }
        Ok(())
    }

    pub fn address(&mut self, target: &Target) -> Option<Address> {
        let is_member = *target == Target::Member;
        // A group can hold an outside address of any shape, and its backup must restore.
        let is_trusted = is_member && self.outline.is_backup();
        self.parse(target, |text| match values::address(text) {
            Ok(address) if address.is_everyone() && !is_member => {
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

    /// The addresses of every list for `target`, each once. The good ones are kept beside a bad one.
    pub fn addresses(&mut self, target: &Target) -> Vec<Address> {
        let mut addresses = Vec::new();
        for index in 0..self.entries.len() {
            if self.entries[index].target == *target {
                self.parse_at(index, |text| values::add_addresses(text, &mut addresses));
            }
        }
        if addresses.len() > 1 {
            let mut seen = HashSet::new();
            addresses.retain(|address| seen.insert(address.clone()));
        }
        addresses
    }

    pub fn action(&mut self) -> Action {
        let kind = self.outline.kind;
        self.parse(&Target::Action, |text| parse_action(text, kind))
            .unwrap_or_default()
    }

    /// The value of every field that the row gives.
    pub fn values(&mut self) -> Values {
        let mode = self.mode();
        (0..self.entries.len())
            .filter_map(|index| self.value_at(index, mode))
            .collect()
    }

    /// `None` if the entry is not a field, or has a fault.
    fn value_at(&mut self, index: usize, mode: Mode) -> Option<(Field, Box<str>)> {
        let entry = &self.entries[index];
        let Target::Field(field) = &entry.target else {
            return None;
        };
        let field = field.clone();
        let can_be_empty = mode.is_backup() || !entry.target.is_person_name();
        if entry.cell == Cell::Clear && can_be_empty {
            return Some((field, Box::default()));
        }
        let value = self.parse_at(index, |text| values::field_value(&field, text, mode))?;
        Some((field, value))
    }
}

fn parse_action(text: &str, kind: Kind) -> Result<Action, String> {
    let allowed = if kind == Kind::Users {
        USER_ACTIONS
    } else {
        COMMON_ACTIONS
    };
    let word = text.trim().to_lowercase().replace(['_', ' '], "-");
    if let Some(action) = allowed.iter().find(|action| action.name() == word) {
        return Ok(*action);
    }
    let names: Vec<&str> = allowed.iter().map(|action| action.name()).collect();
    Err(format!(
        "is not an action for {}; leave it blank or use {}",
        kind.name(),
        names.join(", ")
    ))
}
