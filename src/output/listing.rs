//! How the terminal and the report order rows and speak of their kinds.
#![deny(clippy::wildcard_enum_match_arm)]

use crate::model::{Kind, Loss, ResultRow};

/// The order of the rows that need the same attention, so that a long list of lesser ones cannot
/// hide the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// Erases something in every account.
    Everyone,
    /// An account, a group, an org unit or a schema.
    Whole,
    /// A membership, an alias or a licence.
    Part,
}

impl Reach {
    pub fn of(row: &ResultRow) -> Self {
        for change in row.outcome.done.iter().chain(&row.outcome.pending) {
            if change.risk().losses.into_iter().any(affects_everyone) {
                return Self::Everyone;
            }
        }
        if belongs_to_another(row.kind()) {
            Self::Part
        } else {
            Self::Whole
        }
    }
}

/// Such a thing is added and removed, where any other is created and deleted.
pub fn belongs_to_another(kind: Kind) -> bool {
    match kind {
        Kind::Members | Kind::Aliases | Kind::Licenses => true,
        Kind::Users | Kind::Groups | Kind::OrgUnits | Kind::Schemas => false,
    }
}

fn affects_everyone(loss: Loss) -> bool {
    match loss {
        Loss::CustomValues => true,
        Loss::OldPassword
        | Loss::Account
        | Loss::GroupArchive
        | Loss::GroupSettings
        | Loss::BackupCodes
        | Loss::Credentials
        | Loss::Ownership
        | Loss::SentMail => false,
    }
}

/// Sorts `rows` by their reach, and returns how many of them to show: `most`, or more if more than
/// that erase something in every account.
pub fn sort_and_cut(rows: &mut [&ResultRow], most: usize) -> usize {
    rows.sort_by_cached_key(|row| Reach::of(row));
    let never_cut = rows.partition_point(|row| Reach::of(row) == Reach::Everyone);
    most.max(never_cut).min(rows.len())
}
