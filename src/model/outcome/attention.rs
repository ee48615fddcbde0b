//! Which rows stand out in a plan. Only the facts of their changes decide that.

use crate::model::{Access, Change, Effect, Kind, Loss, Power};

/// Why a row deserves a second look, the weightiest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Attention {
    NewAdmin,
    /// Loses something for good, though it deletes nothing. A deletion is a [`Self::Removal`].
    Irreversible,
    /// Deletes, suspends or removes.
    Removal,
    Unsuspension,
}

impl Attention {
    pub const ALL: [Self; 4] = [
        Self::NewAdmin,
        Self::Irreversible,
        Self::Removal,
        Self::Unsuspension,
    ];

    /// The reasons to look twice at a row with these changes, the weightiest first.
    pub fn of_row(changes: &[&Change]) -> Vec<Self> {
        let moves_an_address = changes.iter().any(|change| assigns_an_address(change));
        let mut reasons = Vec::new();
        for change in changes {
            let risk = change.risk();
            // Every joiner gets a mail, and they must not crowd out the rows that erase something.
            let erases = risk.losses.iter().any(|loss| *loss != Loss::SentMail);
            if erases && !change.deletes() {
                reasons.push(Self::Irreversible);
            }
            match risk.power {
                Power::Granted => reasons.push(Self::NewAdmin),
                Power::Unchanged => {}
            }
            // Taking an alias from its holder in order to reuse it removes nothing.
            if moves_an_address && change.kind() == Kind::Aliases {
                continue;
            }
            match risk.access {
                Access::Removed(_) => reasons.push(Self::Removal),
                Access::Restored(_) => reasons.push(Self::Unsuspension),
                Access::Kept if change.deletes() => reasons.push(Self::Removal),
                Access::Kept => {}
            }
        }
        reasons.sort();
        reasons.dedup();
        reasons
    }
}

/// Whether the change gives an existing user or group another address.
fn assigns_an_address(change: &Change) -> bool {
    match change.effect() {
        Effect::Renames { .. } => true,
        Effect::Creates => change.kind() == Kind::Aliases,
        Effect::Restores
        | Effect::SetsValues { .. }
        | Effect::Updates
        | Effect::Demotes
        | Effect::Deletes
        | Effect::Performs => false,
    }
}
