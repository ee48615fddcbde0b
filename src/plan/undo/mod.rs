//! The reverse of a run, as records for the planner. Whatever someone changed since is left alone.
//!
//! The rows depend on the journal alone, so that an interrupted undo finds the same rows again.

mod aliases;
mod groups;
mod net_changes;
mod org_units;
mod users;

use std::collections::{HashMap, HashSet};

pub use net_changes::NetChanges;
use net_changes::{Changed, Life};

use super::{draft::Plan, earlier::Earlier, guards::Purpose, options::Options, passes::plan_for};
use crate::model::{
    Action, Address, Desired, Existing, Kind, ReadSet, Record, Row, RowId, Select, Source, User,
    Values,
};

/// What must be read to see whether the run's work still stands.
pub fn read_set(effects: &NetChanges) -> ReadSet {
    let mut wants = ReadSet {
        org_units: !effects.org_units.is_empty(),
        schemas: !effects.schemas.is_empty(),
        ..ReadSet::default()
    };
    if !effects.users.is_empty() || !effects.aliases.is_empty() || wants.org_units || wants.schemas
    {
        (wants.users, wants.deleted_users) = (Select::all(), true);
    }
    // A removed member's address may have passed to someone else.
    wants.users_are_optional = !wants.users.all;
    wants.deleted_users |= !effects.removed_ids.is_empty();
    effects
        .removed_ids
        .keys()
        .filter(|member| !member.is_everyone())
        .for_each(|member| wants.users.add(member));
    for (address, _) in effects
        .users
        .iter()
        .filter(|(_, effect)| matches!(effect.life, Life::Created))
    {
        wants.groups_of.add(address);
    }
    for (group, effect) in &effects.groups {
        if matches!(effect.life, Life::Created) {
            wants.groups_of.add(group);
        }
        if effect
            .values
            .after
            .iter()
            .any(|(field, _)| field.is_setting())
        {
            wants.settings.add(group);
        }
    }
    for group in effects
        .groups
        .keys()
        .chain(effects.members.keys().map(|(group, _)| group))
    {
        wants.groups.add(group);
        wants.members.add(group);
    }
    effects
        .aliases
        .iter()
        .flat_map(|(alias, effect)| effect.before.iter().chain([alias]))
        .for_each(|address| wants.taken.add(address));
    wants
}

/// The rows that take a run back.
pub struct Reversal {
    pub desired: Desired,
    /// What the undo leaves as it is, and why.
    left_alone: HashMap<RowId, String>,
}

impl Reversal {
    pub fn plan(&self, existing: &Existing, options: &Options, earlier: &Earlier) -> Plan {
        let mut plan = plan_for(Purpose::Undo, &self.desired, existing, options, earlier);
        for (row, reason) in &self.left_alone {
            plan.notes.entry(*row).or_default().push(reason.clone());
            plan.left_alone.insert(*row);
        }
        plan
    }
}

/// `journal` names the file of the rows, and `earlier` is what earlier attempts at this undo did.
pub fn reverse(
    effects: &NetChanges,
    existing: &Existing,
    journal: &str,
    earlier: &Earlier,
) -> Reversal {
    let sources = Kind::ALL.map(|kind| Source {
        name: journal.to_owned(),
        kind,
        backup: true,
        ends_abruptly: false,
    });
    let mut undo = Undo {
        effects,
        existing,
        earlier,
        left_alone: HashMap::new(),
        desired: Desired {
            sources: sources.into(),
            rows: Vec::new(),
        },
        accounts: users::find(effects, existing),
        groups_of: HashMap::new(),
        reclaimed: HashSet::new(),
        going: HashSet::new(),
        absent: HashSet::new(),
        moving: HashSet::new(),
        renaming: HashSet::new(),
    };
    let mut roles = HashMap::new();
    for (group, members) in &existing.members {
        for member in members {
            undo.groups_of
                .entry(&member.address)
                .or_default()
                .push(group);
            roles.insert(
                (
                    group,
                    existing.primary(&member.address).mailbox().into_owned(),
                ),
                member.role,
            );
        }
    }
    effects
        .users
        .iter()
        .for_each(|(address, effect)| undo.user(address, effect));
    for (address, line) in &effects.displaced {
        undo.leave(
            Kind::Users,
            *line,
            address.as_str(),
            "the run gave the deleted account's address to another user",
        );
    }
    effects
        .groups
        .iter()
        .for_each(|(address, effect)| undo.group(address, effect));
    effects
        .aliases
        .iter()
        .for_each(|(alias, effect)| undo.alias(alias, effect));
    for ((group, member), effect) in &effects.members {
        let now = roles
            .get(&(group, undo.today(member).mailbox().into_owned()))
            .copied();
        undo.membership(group, member, effect, now);
    }
    // Children first, since a parent can go only if they do.
    let mut units_going = HashSet::new();
    effects
        .org_units
        .iter()
        .rev()
        .for_each(|(path, effect)| undo.org_unit(path, effect, &mut units_going));
    effects
        .schemas
        .iter()
        .for_each(|(name, effect)| undo.schema(name, effect));
    Reversal {
        desired: undo.desired,
        left_alone: undo.left_alone,
    }
}

struct Undo<'a> {
    effects: &'a NetChanges,
    existing: &'a Existing,
    earlier: &'a Earlier,
    left_alone: HashMap<RowId, String>,
    desired: Desired,
    /// The run's users that still exist, by the address that it left them with.
    accounts: HashMap<&'a Address, &'a User>,
    /// The groups that each user or group is in.
    groups_of: HashMap<&'a Address, Vec<&'a Address>>,
    /// Aliases that must go so that a user or group can have its address back.
    reclaimed: HashSet<&'a Address>,
    /// Users and groups that the undo deletes, with their aliases and memberships.
    going: HashSet<&'a Address>,
    /// Users and groups that the run deleted and the undo does not bring back.
    absent: HashSet<&'a Address>,
    /// Users that the undo moves to another org unit.
    moving: HashSet<&'a Address>,
    /// Users that the undo renames back.
    renaming: HashSet<&'a Address>,
}

const SINCE: &str = "changed since the run";

impl<'a> Undo<'a> {
    fn push(&mut self, kind: Kind, line: u32, action: Action, record: Record) -> RowId {
        let source = Kind::ALL
            .iter()
            .position(|other| *other == kind)
            .unwrap_or_default();
        self.desired.rows.push(Row {
            source,
            line,
            action,
            record,
            faults: Vec::new(),
        });
        self.desired.rows.len() - 1
    }

    fn nothing(&mut self, kind: Kind, line: u32, key: &str, reason: &str) -> RowId {
        self.push(
            kind,
            line,
            Action::Match,
            Record::Nothing {
                key: key.into(),
                reason: reason.into(),
            },
        )
    }

    fn leave(&mut self, kind: Kind, line: u32, key: &str, reason: &str) {
        let row = self.nothing(kind, line, key, "");
        self.left_alone.insert(row, format!("left alone: {reason}"));
    }

    fn remark(&mut self, row: RowId, drifted: &[String], password_reset: bool) {
        let drifted =
            (!drifted.is_empty()).then(|| format!("left alone: {} {SINCE}", drifted.join(", ")));
        let remarks: Vec<String> = drifted
            .into_iter()
            .chain(password_reset.then(|| "the old password cannot come back".to_owned()))
            .collect();
        self.left_alone
            .extend((!remarks.is_empty()).then(|| (row, remarks.join("; "))));
    }

    /// The address today of whoever the run left at `address`.
    fn today<'b>(&'b self, address: &'b Address) -> &'b Address {
        let is_known =
            self.effects.users.contains_key(address) || self.effects.groups.contains_key(address);
        match self.accounts.get(address) {
            Some(user) => &user.email,
            // The address of a deleted user or group may be someone else's alias.
            None if is_known => address,
            None => self.existing.primary(address),
        }
    }

    /// Whether `address` can go back to its former holder: it is nobody's, or an alias as the run left it.
    fn reclaim(&mut self, address: &'a Address) -> bool {
        let given_to = self
            .effects
            .aliases
            .get(address)
            .and_then(|effect| effect.after.as_ref());
        let is_from_run = given_to
            .is_some_and(|holder| self.existing.holder_of(address) == Some(self.today(holder)));
        self.reclaimed.extend(is_from_run.then_some(address));
        is_from_run || !self.existing.has(address)
    }

    /// Whether the account that the run removed from a group has given up its address to another.
    fn has_successor(&self, member: &Address) -> bool {
        let Some((id, holder)) = self
            .effects
            .removed_ids
            .get(member)
            .zip(self.existing.user(self.today(member)))
        else {
            return false;
        };
        let has_id = |user: &User| user.id.as_deref() == Some(id);
        let deleted = self
            .existing
            .deleted_users
            .values()
            .flatten()
            .map(|deleted| &deleted.user);
        // The run's own users are followed by id, and get their addresses back.
        !self.effects.users.contains_key(member)
            && !has_id(holder)
            && self.existing.users.values().chain(deleted).any(has_id)
    }

    fn has_joined_a_group_since(&self, address: &Address) -> bool {
        let mut groups = self.groups_of.get(address).into_iter().flatten();
        groups.any(|group| {
            !self
                .effects
                .members
                .contains_key(&((*group).clone(), address.clone()))
        })
    }

    /// Whether an earlier attempt at this undo brought back what the next row is about.
    fn is_back_by_us(&self) -> bool {
        self.earlier.created(self.desired.rows.len()).is_some()
    }
}

/// The old values of the fields that still hold what the run wrote, and the names of those that do not.
fn restorable(written: &Changed<Values>, now: &Values) -> (Values, Vec<String>) {
    let (mut values, mut drifted) = (Values::default(), Vec::new());
    for (field, new) in written.after.iter() {
        let old = written.before.text(field);
        if field.same(now.text(field), new) {
            values.set(field.clone(), field.or_default(old));
        } else if !field.same(now.text(field), old) {
            drifted.push(field.to_string());
        }
    }
    (values, drifted)
}
