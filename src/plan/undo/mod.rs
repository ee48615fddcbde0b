//! The reverse of a run, as records for the planner. Whatever someone changed since is left alone.
//!
//! The rows depend on the journal alone, so that an interrupted undo finds the same rows again.

mod effects;

use std::collections::{HashMap, HashSet};

pub use effects::Effects;
use effects::{Changed, GroupEffect, Life, UserEffect};

use super::Options;
use crate::model::{
    Action, Address, AliasRecord, Desired, Domain, Field, GroupRecord, Kind, MemberRecord, MemberRef, OrgUnit,
    OrgUnitRecord, Record, Role, Row, RowId, Schema, Select, Source, User, UserRecord, Values, Wants, org_unit,
    profile,
};

/// What must be read to see whether the run's work still stands.
pub fn wants(effects: &Effects) -> Wants {
    let mut wants =
        Wants { org_units: !effects.org_units.is_empty(), schemas: !effects.schemas.is_empty(), ..Wants::default() };
    if !effects.users.is_empty() || !effects.aliases.is_empty() || wants.org_units || wants.schemas {
        (wants.users, wants.deleted_users) = (Select::all(), true);
    }
    for (address, _) in effects.users.iter().filter(|(_, effect)| matches!(effect.life, Life::Created)) {
        wants.groups_of.add(address);
    }
    for (group, effect) in &effects.groups {
        if effect.values.after.iter().any(|(field, _)| super::draft::is_setting(field)) {
            wants.settings.add(group);
        }
    }
    for group in effects.groups.keys().chain(effects.members.keys().map(|(group, _)| group)) {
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

/// The rows that take the run back. Fills in what `options` says of them. `journal` names their file.
pub fn reverse(effects: &Effects, existing: &Domain, journal: &str, options: &mut Options) -> Desired {
    let sources = Kind::ALL.map(|kind| Source { name: journal.to_owned(), kind, backup: true, ends_abruptly: false });
    let mut undo = Undo {
        effects,
        existing,
        options,
        desired: Desired { sources: sources.into(), rows: Vec::new() },
        going: HashSet::new(),
        absent: HashSet::new(),
        moving: HashSet::new(),
        renaming: HashSet::new(),
    };
    let mut groups_of: HashMap<&Address, Vec<&Address>> = HashMap::new();
    for (group, members) in &existing.members {
        members.iter().for_each(|member| groups_of.entry(&member.address).or_default().push(group));
    }
    for (address, effect) in &effects.users {
        undo.user(address, effect, groups_of.get(address).map_or(&[], Vec::as_slice));
    }
    effects.groups.iter().for_each(|(address, effect)| undo.group(address, effect));
    effects.aliases.iter().for_each(|(alias, effect)| undo.alias(alias, effect));
    effects.members.iter().for_each(|((group, member), effect)| undo.membership(group, member, effect));
    // Children first, since a parent can go only if they do.
    let mut units_going = HashSet::new();
    effects.org_units.iter().rev().for_each(|(path, effect)| undo.org_unit(path, effect, &mut units_going));
    effects.schemas.iter().for_each(|(name, effect)| undo.schema(name, effect));
    undo.desired
}

struct Undo<'a> {
    effects: &'a Effects,
    existing: &'a Domain,
    options: &'a mut Options,
    desired: Desired,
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
        let source = Kind::ALL.iter().position(|other| *other == kind).unwrap_or_default();
        self.desired.rows.push(Row { source, line, action, record, faults: Vec::new() });
        let row = self.desired.rows.len() - 1;
        self.options.uncounted.extend((action == Action::Delete).then_some(row));
        row
    }

    fn nothing(&mut self, kind: Kind, line: u32, key: &str, reason: &str) -> RowId {
        self.push(kind, line, Action::Match, Record::Nothing { key: key.into(), reason: reason.into() })
    }

    fn leave(&mut self, kind: Kind, line: u32, key: &str, reason: &str) {
        let row = self.nothing(kind, line, key, "");
        self.options.left_alone.insert(row, format!("left alone: {reason}"));
    }

    fn remark(&mut self, row: RowId, drifted: &[String], password_reset: bool) {
        let drifted = (!drifted.is_empty()).then(|| format!("left alone: {} {SINCE}", drifted.join(", ")));
        let remarks: Vec<String> =
            drifted.into_iter().chain(password_reset.then(|| "the old password cannot come back".to_owned())).collect();
        self.options.left_alone.extend((!remarks.is_empty()).then(|| (row, remarks.join("; "))));
    }

    fn user(&mut self, address: &'a Address, effect: &'a UserEffect, groups: &[&Address]) {
        let (existing, line, key) = (self.existing, effect.line, address.as_str());
        let is_same = |user: &User| effect.id.is_none() || user.id == effect.id;
        let by_id = || existing.users.values().find(|user| effect.id.is_some() && user.id == effect.id);
        let by_old_name = || existing.users.get(&effect.first_address).filter(|_| effect.id.is_none());
        let current = existing.users.get(address).filter(|user| is_same(user)).or_else(by_id).or_else(by_old_name);
        let row = |email: &Address, id: &Option<String>, values| UserRecord {
            email: Some(email.clone()),
            id: id.as_deref().map(Into::into),
            values,
            ..UserRecord::default()
        };
        let is_deleted = existing
            .deleted_users
            .get(address)
            .is_some_and(|deleted| deleted.iter().any(|deleted| is_same(&deleted.user)));
        match (&effect.life, current) {
            (Life::Created, None) if existing.has(address) => {
                self.leave(Kind::Users, line, key, "the address has changed hands since the run")
            }
            (Life::Created, None) if is_deleted || !existing.abilities.undelete => {
                _ = self.nothing(Kind::Users, line, key, "already deleted")
            }
            (Life::Created, None) => {
                self.leave(Kind::Users, line, key, "not found; a new account can take a minute to show, so try again")
            }
            (Life::Created, Some(user)) => match self.reason_to_keep(address, effect, user, groups) {
                Some(reason) => self.leave(Kind::Users, line, key, reason),
                None => {
                    self.going.insert(address);
                    self.push(
                        Kind::Users,
                        line,
                        Action::Delete,
                        Record::User(Box::new(row(address, &user.id, Values::default()))),
                    );
                }
            },
            (Life::Deleted, None) if is_deleted && !existing.has(address) => {
                self.push(
                    Kind::Users,
                    line,
                    Action::Undelete,
                    Record::User(Box::new(row(address, &effect.id, effect.values.before.clone()))),
                );
            }
            (Life::Deleted, Some(_)) if effect.id.is_some() => {
                // An interrupted undo has undeleted it, and may not have restored its values.
                let is_ours = self.options.created_earlier.contains_key(&self.desired.rows.len());
                let values = if is_ours { effect.values.before.clone() } else { Values::default() };
                self.push(Kind::Users, line, Action::Match, Record::User(Box::new(row(address, &effect.id, values))));
            }
            (Life::Deleted, _) => {
                self.absent.insert(address);
                let reason = if existing.abilities.undelete {
                    "the account can no longer be undeleted"
                } else {
                    "a deleted account cannot come back through this API"
                };
                self.leave(Kind::Users, line, key, reason);
            }
            (Life::Kept, None) => {
                self.leave(Kind::Users, line, key, "the account was deleted or renamed since the run")
            }
            (Life::Kept, Some(user)) => {
                let (values, mut drifted) = restorable(&effect.values, &user.values);
                self.moving.extend(values.get(&Field::OrgUnit).map(|_| &user.email));
                let mut record = row(&user.email, &user.id, values);
                if *address != effect.first_address && user.email != effect.first_address {
                    let is_free = existing
                        .user(&effect.first_address)
                        .map_or(!existing.has(&effect.first_address), |holder| holder.email == user.email);
                    if user.email == *address && is_free {
                        self.renaming.insert(address);
                        record.new_email = Some(effect.first_address.clone());
                    } else {
                        drifted.push("email".into());
                    }
                }
                let id = self.push(Kind::Users, line, Action::Match, Record::User(Box::new(record)));
                self.remark(id, &drifted, effect.password_reset);
            }
        }
    }

    fn reason_to_keep(
        &self,
        address: &Address,
        effect: &UserEffect,
        user: &User,
        groups: &[&Address],
    ) -> Option<&'static str> {
        // An undeleted account's history is older than the run; times in one format compare as text.
        let signed_in =
            user.used && (!effect.undeleted || user.last_login.as_ref().is_some_and(|time| *time > effect.time));
        let comparable = |values: &Values| {
            let mut extra = profile::extra(values);
            // Google fills these in by itself.
            extra.remove("languages");
            let mut values = values.with(&Values::from_iter([(Field::Extra, profile::extra_cell(extra))]));
            values.retain(|field, _| !matches!(field, Field::QuotaMb));
            values
        };
        let (now, then) = (comparable(&user.values), comparable(&effect.values.after));
        let edited = !now.differing_from(&then).is_empty() || !then.differing_from(&now).is_empty();
        let new_alias = user.aliases.iter().any(|alias| !self.effects.aliases.contains_key(alias));
        let new_group =
            groups.iter().any(|group| !self.effects.members.contains_key(&((*group).clone(), address.clone())));
        match () {
            () if signed_in => Some("someone has signed in to the account"),
            () if user.email != *address || !effect.undeleted && (edited || new_alias || new_group) => {
                Some("the account was changed since the run")
            }
            () => None,
        }
    }

    fn group(&mut self, address: &'a Address, effect: &GroupEffect) {
        let (existing, line, key) = (self.existing, effect.line, address.as_str());
        let record =
            |values| Record::Group(Box::new(GroupRecord { email: Some(address.clone()), values, aliases: Vec::new() }));
        let is_ours = self.options.created_earlier.contains_key(&self.desired.rows.len());
        match (&effect.life, existing.groups.get(address)) {
            (Life::Created, None) if !existing.has(address) => {
                _ = self.nothing(Kind::Groups, line, key, "already deleted")
            }
            (Life::Created, Some(group)) => {
                let added = self
                    .effects
                    .members
                    .range((address.clone(), Address::new(""))..)
                    .map(|(key, _)| key)
                    .take_while(|(group, _)| group == address);
                let added: HashSet<_> = added.map(|(_, member)| member.mailbox()).collect();
                let is_from_run = |member: &crate::model::Member| added.contains(&member.address.mailbox());
                let mut written = effect.values.after.clone();
                written.retain(|field, _| *field != Field::Extra && group.values.get(field).is_some());
                let untouched = written.differing_from(&group.values).is_empty()
                    && group.values.text(&Field::Description) == effect.values.after.text(&Field::Description)
                    && existing.members_of(address).iter().all(is_from_run)
                    && group.aliases.iter().all(|alias| self.effects.aliases.contains_key(alias));
                if untouched {
                    self.going.insert(address);
                    self.push(Kind::Groups, line, Action::Delete, record(Values::default()));
                } else {
                    self.leave(Kind::Groups, line, key, "the group was changed since the run");
                }
            }
            (Life::Deleted, _) if is_ours || !existing.has(address) => {
                _ = self.push(Kind::Groups, line, Action::Match, record(effect.values.before.clone()))
            }
            (Life::Deleted, group) => {
                self.absent.insert(address);
                match group.filter(|group| group.values.text(&Field::Name) == effect.values.before.text(&Field::Name)) {
                    Some(_) => _ = self.nothing(Kind::Groups, line, key, "exists again"),
                    None => self.leave(Kind::Groups, line, key, "the address has been taken since the run"),
                }
            }
            (Life::Kept, Some(group)) => {
                let (values, drifted) = restorable(&effect.values, &group.values);
                let row = self.push(Kind::Groups, line, Action::Match, record(values));
                self.remark(row, &drifted, false);
            }
            (_, None) => self.leave(Kind::Groups, line, key, "the group was deleted or renamed since the run"),
        }
    }

    fn alias(&mut self, alias: &'a Address, effect: &Changed<Option<Address>>) {
        let (existing, line, key) = (self.existing, effect.line, alias.as_str());
        let primary = |holder: &Option<Address>| holder.as_ref().map(|holder| existing.primary(holder).clone());
        let (before, after) = (primary(&effect.before), primary(&effect.after));
        // A rename back leaves the run's new name as an alias.
        let renamed = self.renaming.contains(alias).then_some(alias);
        let now = existing.holder_of(alias).or(renamed).cloned();
        let record = |holder| Record::Alias(AliasRecord { alias: Some(alias.clone()), holder });
        match &before {
            _ if now == before && renamed.is_none() => _ = self.nothing(Kind::Aliases, line, key, ""),
            _ if now.is_some() && now != after || now.is_none() && existing.has(alias) => {
                self.leave(Kind::Aliases, line, key, SINCE)
            }
            Some(holder) if self.absent.contains(holder) => {
                self.leave(Kind::Aliases, line, key, "its holder does not come back")
            }
            Some(_) if now == before => _ = self.nothing(Kind::Aliases, line, key, ""),
            Some(_) => _ = self.push(Kind::Aliases, line, Action::Match, record(before)),
            None if now.as_ref().is_some_and(|holder| self.going.contains(holder)) => {
                _ = self.nothing(Kind::Aliases, line, key, "goes with its holder")
            }
            None if now
                .as_ref()
                .and_then(|holder| self.effects.users.get(holder))
                .is_some_and(|user| matches!(user.life, Life::Created)) =>
            {
                self.leave(Kind::Aliases, line, key, "its account stays");
            }
            None => _ = self.push(Kind::Aliases, line, Action::Delete, record(None)),
        }
    }

    fn membership(&mut self, group: &Address, member: &Address, effect: &Changed<Option<Role>>) {
        let (existing, line, key) = (self.existing, effect.line, format!("{group} {member}"));
        let person = existing.primary(member).mailbox();
        let members = existing.members_of(group);
        let exact = members.binary_search_by(|listed| listed.address.cmp(&person)).ok().map(|at| &members[at]);
        let now = exact
            .or_else(|| members.iter().find(|listed| existing.primary(&listed.address).mailbox() == person))
            .map(|listed| listed.role);
        let comes_back = self.effects.groups.get(group).is_some_and(|effect| matches!(effect.life, Life::Deleted));
        // An undo that was stopped between the member feed and the owner feed.
        let is_halfway =
            existing.abilities.has_owner_feed() && self.options.touched_earlier.contains(&self.desired.rows.len());
        let record = Record::Member(MemberRecord {
            group: Some(group.clone()),
            member: Some(MemberRef::Address(member.clone())),
            role: effect.before,
        });
        if self.going.contains(group) || self.going.contains(member) {
            self.nothing(Kind::Members, line, &key, "goes with its user or group");
        } else if now == effect.before {
            self.nothing(Kind::Members, line, &key, "");
        } else if self.absent.contains(group) || self.absent.contains(member) {
            self.leave(Kind::Members, line, &key, "its user or group does not come back");
        } else if now != effect.after && !is_halfway || !comes_back && !existing.has(group) {
            self.leave(Kind::Members, line, &key, SINCE);
        } else {
            self.push(
                Kind::Members,
                line,
                if effect.before.is_some() { Action::Match } else { Action::Delete },
                record,
            );
        }
    }

    fn org_unit(&mut self, key: &str, effect: &Changed<Option<OrgUnit>>, going: &mut HashSet<String>) {
        let existing = self.existing;
        let units = || existing.org_units.iter().flatten();
        let description = |unit: Option<&OrgUnit>| unit.map(|unit| unit.description.clone());
        let now = description(units().find(|unit| org_unit::key(&unit.path) == key));
        let path = effect.before.iter().chain(&effect.after).map(|unit| unit.path.clone()).next().unwrap_or_default();
        let record = Record::OrgUnit(Box::new(OrgUnitRecord {
            path: path.clone(),
            description: description(effect.before.as_ref()),
        }));
        let stays = |user: &User| {
            !self.going.contains(&user.email)
                && !self.moving.contains(&user.email)
                && org_unit::key(user.org_unit()) == key
        };
        let is_kept_child = |unit: &OrgUnit| {
            org_unit::split(&unit.path).is_some_and(|(parent, _)| org_unit::key(parent) == key)
                && !going.contains(&org_unit::key(&unit.path))
        };
        if now == description(effect.before.as_ref()) {
            self.nothing(Kind::OrgUnits, effect.line, &path, "");
        } else if now != description(effect.after.as_ref()) {
            self.leave(Kind::OrgUnits, effect.line, &path, SINCE);
        } else if effect.before.is_some() {
            self.push(Kind::OrgUnits, effect.line, Action::Match, record);
        } else if existing.users.values().any(stays) || units().any(is_kept_child) {
            self.leave(Kind::OrgUnits, effect.line, &path, "the org unit is not empty");
        } else {
            going.insert(key.to_owned());
            self.push(Kind::OrgUnits, effect.line, Action::Delete, record);
        }
    }

    fn schema(&mut self, name: &str, effect: &Changed<Option<Schema>>) {
        let now = self.existing.schemas.iter().flatten().find(|schema| schema.name == name);
        let columns = |schema: Option<&Schema>| schema.map(|schema| schema.columns().collect::<Vec<_>>());
        let old_columns = columns(effect.before.as_ref()).unwrap_or_default();
        let is_from_run = |user: &User, field: &Field, value: &str| {
            self.effects.users.get(&user.email).is_some_and(|effect| {
                matches!(effect.life, Life::Kept) && effect.values.after.get(field) == Some(value)
            })
        };
        let loses_value = |user: &User| {
            user.values.iter().any(|(field, value)| {
                field.custom_path().is_some_and(|(schema, _)| schema == name)
                    && !old_columns.contains(field)
                    && !is_from_run(user, field, value)
            })
        };
        if now == effect.before.as_ref() {
            self.nothing(Kind::Schemas, effect.line, name, "");
        } else if columns(now) != columns(effect.after.as_ref()) {
            self.leave(Kind::Schemas, effect.line, name, SINCE);
        } else if self.existing.users.values().any(|user| !self.going.contains(&user.email) && loses_value(user)) {
            self.leave(Kind::Schemas, effect.line, name, "users have values in its new fields");
        } else {
            let action = if effect.before.is_some() { Action::Update } else { Action::Delete };
            self.push(
                Kind::Schemas,
                effect.line,
                action,
                Record::Schema(Box::new(effect.before.clone().or(now.cloned()).unwrap_or_default())),
            );
        }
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
