//! The report's words for the model's terms.

use crate::{
    model::{Attention, Kind, ResultRow, Status, Verb},
    output::listing::belongs_to_another,
};

/// Whether a report tells what will be done, or what was.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Plan,
    Results,
}

impl Stage {
    pub(in crate::output) fn choose(
        self,
        planned: &'static str,
        done: &'static str,
    ) -> &'static str {
        match self {
            Self::Plan => planned,
            Self::Results => done,
        }
    }

    /// The file that has the same rows as the report.
    pub(super) fn csv_file(self) -> &'static str {
        self.choose("plan.csv", "results.csv")
    }
}

/// For all the things with this verb, whatever their kind.
pub fn verb(verb: Verb, stage: Stage) -> &'static str {
    match verb {
        Verb::Created => stage.choose("Will be created or added", "Created or added"),
        Verb::Restored => stage.choose("Will be undeleted", "Undeleted"),
        Verb::Updated => stage.choose("Will be changed", "Changed"),
        Verb::Suspended => stage.choose("Will be suspended", "Suspended"),
        Verb::Unsuspended => stage.choose("Will be unsuspended", "Unsuspended"),
        Verb::Deleted => stage.choose("Will be deleted or removed", "Deleted or removed"),
    }
}

/// For one thing, in the most exact word.
pub fn verb_for(kind: Kind, of_thing: Verb, stage: Stage) -> &'static str {
    match of_thing {
        Verb::Created if belongs_to_another(kind) => stage.choose("Will be added", "Added"),
        Verb::Created => stage.choose("Will be created", "Created"),
        Verb::Deleted if belongs_to_another(kind) => stage.choose("Will be removed", "Removed"),
        Verb::Deleted => stage.choose("Will be deleted", "Deleted"),
        Verb::Restored | Verb::Updated | Verb::Suspended | Verb::Unsuspended => {
            verb(of_thing, stage)
        }
    }
}

/// For the rows with this status.
pub fn status(status: Status, stage: Stage) -> &'static str {
    match status {
        Status::Created => verb(Verb::Created, stage),
        Status::Updated => verb(Verb::Updated, stage),
        Status::Deleted => verb(Verb::Deleted, stage),
        Status::Unchanged => "No change needed",
        Status::Failed => stage.choose("Cannot be done", "Failed"),
        Status::Skipped => stage.choose("Will be skipped", "Skipped"),
        Status::Pending => "Not done yet",
    }
}

/// For one row.
pub fn outcome(row: &ResultRow, stage: Stage) -> &'static str {
    match row.outcome.verb(row.kind()) {
        Some(verb) if row.status().is_change() => verb_for(row.kind(), verb, stage),
        _ => status(row.status(), stage),
    }
}

pub struct Noun {
    pub one: &'static str,
    pub many: &'static str,
}

pub fn kind(kind: Kind) -> Noun {
    let (one, many) = match kind {
        Kind::Users => ("Account", "Accounts"),
        Kind::Aliases => ("Extra address", "Extra addresses (aliases)"),
        Kind::Groups => ("Group", "Groups"),
        Kind::Members => ("Group membership", "Group memberships"),
        Kind::OrgUnits => ("Org unit", "Org units"),
        Kind::Schemas => ("Set of custom fields", "Sets of custom fields"),
        Kind::Licenses => ("Licence", "Licences"),
    };
    Noun { one, many }
}

/// A class of rows that has a card, and an entry in the outcome filter.
pub struct Mark {
    /// The class in `report.css`, and the filter's value. No status has the same name.
    pub name: &'static str,
    pub one: &'static str,
    pub many: &'static str,
    pub meaning: &'static str,
}

pub const PROBLEM: Mark = Mark {
    name: "problem",
    one: "Row with a problem",
    many: "Rows with a problem",
    meaning: "The list below says what is wrong with each, and what to do.",
};

pub fn mark(attention: Attention) -> Mark {
    match attention {
        Attention::NewAdmin => Mark {
            name: "admin",
            one: "New admin",
            many: "New admins",
            meaning: "An admin has full control of every account and setting.",
        },
        Attention::Irreversible => Mark {
            name: "irreversible",
            one: "Irreversible change",
            many: "Irreversible changes",
            meaning: "These cannot be undone: what they replace or erase is gone for good.",
        },
        Attention::Removal => Mark {
            name: "removal",
            one: "Removal",
            many: "Removals",
            meaning: "Deleted, suspended, or losing a group or a licence.",
        },
        Attention::Unsuspension => Mark {
            name: "unsuspension",
            one: "Unsuspension",
            many: "Unsuspensions",
            meaning: "A suspended account can sign in again.",
        },
    }
}
