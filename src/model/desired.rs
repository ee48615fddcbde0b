//! What the input files ask for: their rows, each with its place, its record and its faults.

use std::fmt;

use super::{
    Action, Address, AliasRecord, Existing, GroupRecord, Kind, LeftOut, OrgUnitRecord, Record,
    Schema, UserRecord,
};

/// Why a row cannot be used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    /// As the file spells it.
    pub column: Option<String>,
    /// The value (never a password), what is wrong with it, and the remedy.
    pub message: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.column {
            Some(column) => write!(f, "column {column}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

/// An index into [`Desired::rows`].
pub type RowId = usize;

/// A backup has hundreds of thousands, so this is kept small.
#[derive(Clone, Debug)]
pub struct Row {
    /// An index into [`Desired::sources`].
    pub source: usize,
    /// As the user's editor or spreadsheet numbers it.
    pub line: u32,
    pub action: Action,
    pub record: Record,
    pub faults: Box<[Fault]>,
}

impl Row {
    pub fn user(&self) -> Option<&UserRecord> {
        match &self.record {
            Record::User(user) => Some(user),
            _ => None,
        }
    }

    pub fn alias(&self) -> Option<&AliasRecord> {
        match &self.record {
            Record::Alias(alias) => Some(alias),
            _ => None,
        }
    }

    pub fn group(&self) -> Option<&GroupRecord> {
        match &self.record {
            Record::Group(group) => Some(group),
            _ => None,
        }
    }

    pub fn org_unit(&self) -> Option<&OrgUnitRecord> {
        match &self.record {
            Record::OrgUnit(org_unit) => Some(org_unit),
            _ => None,
        }
    }

    pub fn schema(&self) -> Option<&Schema> {
        match &self.record {
            Record::Schema(schema) => Some(schema),
            _ => None,
        }
    }

    /// The existing alias that this row deletes, unless the row names another holder for it.
    pub fn deleted_alias(&self, existing: &Existing) -> Option<&Address> {
        let record = self.alias()?;
        let alias = record.alias.as_ref()?;
        let holder = existing.holder_of(alias)?;
        let names_its_holder =
            (record.holder.as_ref()).is_none_or(|named| existing.primary(named) == holder);
        (self.action == Action::Delete && self.faults.is_empty() && names_its_holder)
            .then_some(alias)
    }
}

/// One table: a file, or a sheet of a workbook.
#[derive(Clone, Debug)]
pub struct Source {
    /// The path as given, with the sheet's name for a workbook.
    pub name: String,
    pub kind: Kind,
    /// Part of an export folder, in which a blank cell became an empty value.
    pub backup: bool,
    /// The text stops without a line end, so its last row may be cut short.
    pub ends_abruptly: bool,
}

/// Everything that one import asks for, in input order.
#[derive(Clone, Debug, Default)]
pub struct Desired {
    pub sources: Vec<Source>,
    pub rows: Vec<Row>,
    pub left_out: LeftOut,
}

impl Desired {
    /// `users.csv:14`.
    pub fn place(&self, row: RowId) -> String {
        let row = &self.rows[row];
        format!("{}:{}", self.sources[row.source].name, row.line)
    }

    /// The rows that `pick` recognises, faulty ones too, each with what `pick` gives for it.
    pub fn rows_with<'a, T>(
        &'a self,
        pick: impl Fn(&'a Row) -> Option<T>,
    ) -> impl Iterator<Item = (RowId, T)> {
        let rows = self.rows.iter().enumerate();
        rows.filter_map(move |(id, row)| Some((id, pick(row)?)))
    }

    /// Whether some row has a `transfer_to`, which asks for a hand-over as the flag does.
    pub fn names_a_receiver(&self) -> bool {
        let mut users = self.rows.iter().filter_map(Row::user);
        users.any(|user| user.transfer_to.is_some())
    }

    pub fn is_backup(&self, row: RowId) -> bool {
        self.sources[self.rows[row].source].backup
    }

    /// Whether one of the rows wants its address even if a deleted user then cannot come back.
    pub fn insists_on_creating(&self, rows: &[RowId]) -> bool {
        rows.iter()
            .any(|row| self.rows[*row].action == Action::Create || self.is_backup(*row))
    }

    /// Puts bare names in `domain`, and with them the addresses in `old_domain`.
    pub fn move_to(&mut self, domain: &str, old_domain: Option<&str>) {
        self.rewrite_addresses(|address| {
            if old_domain.is_some() && address.domain() == old_domain {
                address.at(domain)
            } else {
                address.or_at(domain)
            }
        });
    }

    /// Replaces every address that names a user, alias, group or member.
    pub fn rewrite_addresses(&mut self, mut rewrite: impl FnMut(&Address) -> Address) {
        for row in &mut self.rows {
            if let Record::User(user) = &mut row.record {
                user.rewrite_manager(&self.sources[row.source], &mut rewrite);
            }
            row.record
                .visit_addresses(|address| *address = rewrite(address));
        }
        for record in &mut self.left_out.records {
            record.visit_addresses(|address| *address = rewrite(address));
        }
    }
}
