//! Turns the decision on each changed thing into a row, and the rows into a plan.

use std::collections::HashMap;

use super::{
    aliases, decision::Decision, groups, licenses, members, net_changes::NetChanges, org_units,
    schemas, state::State, users,
};
use crate::{
    model::{Action, Address, Desired, Existing, Key, Kind, Part, Record, Row, RowId, Source},
    plan::{draft::Plan, earlier::Earlier, guards::Purpose, options::Options, passes::plan_for},
};

/// The rows that take a run back.
pub struct Reversal {
    pub desired: Desired,
    /// What the undo leaves as it is, and why.
    left_alone: HashMap<RowId, String>,
}

/// `journal` names the file of the rows, and `earlier` is what earlier attempts at this undo did.
///
/// The order matters. Aliases and memberships depend on which users and groups stay, and org units
/// and schemas on which users do.
pub fn reverse(
    changes: &NetChanges,
    existing: &Existing,
    journal: &str,
    earlier: &Earlier,
) -> Reversal {
    let mut state = State::new(changes, existing, earlier);
    let mut reversal = Reversal::new(journal);
    for (address, user) in &changes.users {
        let decision = unread(existing, Part::User, address)
            .unwrap_or_else(|| users::decide(&mut state, address, user, reversal.next_row()));
        reversal.add(Kind::Users, user.line, Key::address(address), decision);
    }
    for (address, line) in &changes.displaced {
        let decision =
            Decision::LeaveAlone("the run gave the deleted account's address to another user");
        reversal.add(Kind::Users, *line, Key::address(address), decision);
    }
    for (address, group) in &changes.groups {
        let mut parts = [Part::Group, Part::Settings, Part::Members].into_iter();
        let decision = parts
            .find_map(|part| unread(existing, part, address))
            .unwrap_or_else(|| groups::decide(&mut state, address, group, reversal.next_row()));
        reversal.add(Kind::Groups, group.line, Key::address(address), decision);
    }
    for (alias, holder) in &changes.aliases {
        let decision = unread(existing, Part::User, alias)
            .or_else(|| unread(existing, Part::Group, alias))
            .unwrap_or_else(|| aliases::decide(&state, alias, holder));
        reversal.add(Kind::Aliases, holder.line, Key::address(alias), decision);
    }
    let roles = members::RolesToday::new(&state);
    for ((group, member), role) in &changes.members {
        let decision = unread(existing, Part::Group, group)
            .or_else(|| unread(existing, Part::Members, group))
            .unwrap_or_else(|| roles.decide(group, member, role, reversal.next_row()));
        let key = Key::membership(group, member);
        reversal.add(Kind::Members, role.line, key, decision);
    }
    // Children first, since a parent can go only if they do.
    for unit in changes.org_units.values().rev() {
        let decision = org_units::decide(&mut state, unit);
        reversal.add(
            Kind::OrgUnits,
            unit.line,
            Key::text(org_units::path(unit)),
            decision,
        );
    }
    for (name, schema) in &changes.schemas {
        let decision = schemas::decide(&state, name, schema);
        reversal.add(Kind::Schemas, schema.line, Key::text(name), decision);
    }
    for ((user, _), license) in &changes.licenses {
        let decision = licenses::decide(&state, user, license);
        reversal.add(
            Kind::Licenses,
            license.line,
            licenses::key(user, license),
            decision,
        );
    }
    reversal
}

/// What could not be read must not be taken for gone.
fn unread(existing: &Existing, part: Part, address: &Address) -> Option<Decision> {
    let is_unread = existing.unread.has(part, address);
    is_unread.then_some(Decision::LeaveAlone(
        "it could not be read; undo again later",
    ))
}

impl Reversal {
    /// The journal stands for a file of each kind.
    fn new(journal: &str) -> Self {
        let sources = Kind::ALL.map(|kind| Source {
            name: journal.to_owned(),
            kind,
            backup: true,
            ends_abruptly: false,
        });
        Self {
            desired: Desired {
                sources: sources.into(),
                ..Desired::default()
            },
            left_alone: HashMap::new(),
        }
    }

    fn next_row(&self) -> RowId {
        self.desired.rows.len()
    }

    fn add(&mut self, kind: Kind, line: u32, key: Key, decision: Decision) {
        let row = self.next_row();
        let (action, record) = match decision {
            Decision::Reverse(action, record) => (action, record),
            Decision::Restore { record, remarks } => {
                if !remarks.is_empty() {
                    self.left_alone.insert(row, remarks.join("; "));
                }
                (Action::Match, record)
            }
            Decision::AlreadyBack => (Action::Match, nothing(key, "")),
            Decision::NothingToDo(reason) => (Action::Match, nothing(key, reason)),
            Decision::LeaveAlone(reason) => {
                self.left_alone.insert(row, format!("left alone: {reason}"));
                (Action::Match, nothing(key, ""))
            }
        };
        let source = Kind::ALL.iter().position(|other| *other == kind);
        self.desired.rows.push(Row {
            source: source.unwrap_or_default(),
            line,
            action,
            record,
            faults: Box::default(),
        });
    }

    pub fn plan(&self, existing: &Existing, options: &Options, earlier: &Earlier) -> Plan {
        let mut plan = plan_for(Purpose::Undo, &self.desired, existing, options, earlier);
        for (row, reason) in &self.left_alone {
            plan.notes.entry(*row).or_default().push(reason.clone());
            plan.left_alone.insert(*row);
        }
        plan
    }
}

fn nothing(key: Key, reason: &str) -> Record {
    Record::Nothing {
        key,
        reason: reason.into(),
    }
}
