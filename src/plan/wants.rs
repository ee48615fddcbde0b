//! What a plan needs to know of the domain. Some of it shows only once the rest has been read.

use std::collections::{HashMap, HashSet};

use super::{Options, draft::is_setting, guards::FEW, leavers::matches_pattern};
use crate::model::{
    Action, Address, Desired, Existing, Field, Kind, MemberRef, ReadSet, Record, Row, UserRecord,
};

/// Looking up this many addresses is dearer than listing all but the very largest domains.
const MANY: usize = 2000;

/// What must be read, going by what has been. Ask again after reading, until it names nothing new.
pub fn read_set(desired: &Desired, options: &Options, existing: &Existing) -> ReadSet {
    let mut survey = Survey {
        existing,
        options,
        wants: ReadSet::default(),
        leavers: 0,
        deleted_groups: 0,
        members: HashMap::new(),
    };
    survey.wants.users.all = existing.read.users.all
        || options.suspend_missing.is_some()
        || options.sync_within.is_some();
    survey.wants.groups.all = existing.read.groups.all || !options.sync_groups.is_empty();
    survey.wants.org_units = options
        .suspend_missing
        .iter()
        .chain(&options.sync_within)
        .chain(&options.within)
        .any(|subtree| subtree != "/");
    // With everyone known, a member needs no look-up, and a run of rows for one group asks for the same.
    let knows_everyone = existing.read.users.all && existing.read.groups.all;
    let is_alike = |a: &Row, b: &Row| match (&a.record, &b.record) {
        (Record::Member(a), Record::Member(b)) => a.group == b.group,
        _ => false,
    };
    for rows in desired.rows.chunk_by(is_alike) {
        rows.iter()
            .take(if knows_everyone || existing.read.is_empty() {
                1
            } else {
                rows.len()
            })
            .for_each(|row| survey.row(row));
    }

    let Survey {
        mut wants,
        leavers,
        deleted_groups,
        ..
    } = survey;
    // The guards compare with the whole.
    wants.users.all |= leavers > FEW;
    wants.groups.all |= deleted_groups > FEW;
    for group in existing.groups.keys().filter(|group| {
        options
            .sync_groups
            .iter()
            .any(|pattern| matches_pattern(pattern, group))
    }) {
        wants.members.add(group);
    }
    wants.users_are_optional = !options.removes_the_absent()
        && desired
            .sources
            .iter()
            .all(|source| matches!(source.kind, Kind::Groups | Kind::Members));
    wants.deleted_users &= existing.abilities.undelete;
    wants
}

struct Survey<'a> {
    existing: &'a Existing,
    options: &'a Options,
    wants: ReadSet,
    leavers: usize,
    deleted_groups: usize,
    members: HashMap<&'a Address, HashSet<&'a Address>>,
}

impl<'a> Survey<'a> {
    fn look_up(&mut self, address: &Address) {
        self.wants.users.add(address);
        self.wants.users.all |= self.wants.users.named.len() > MANY;
    }

    /// An address that is a user's or a group's, or is to become one.
    fn address(&mut self, address: &Address, may_create: bool) {
        self.look_up(address);
        if self.existing.read.users.covers(address) && !self.existing.has(address) {
            self.wants.taken.add(address);
            self.wants.deleted_users |= may_create;
        }
    }

    fn group(&mut self, group: &Address, may_create: bool) {
        self.wants.groups.add(group);
        self.wants.groups.all |= self.wants.groups.named.len() > MANY;
        if self.existing.read.groups.covers(group) && self.existing.group(group).is_none() {
            if may_create {
                self.address(group, true);
            } else {
                // To suggest the nearest name.
                self.wants.groups.all = true;
            }
        }
    }

    fn row(&mut self, row: &'a Row) {
        let deletes = row.action == Action::Delete;
        match &row.record {
            Record::User(user) => self.user(row.action, user),
            Record::Alias(alias) => {
                alias
                    .alias
                    .iter()
                    .for_each(|alias| self.address(alias, !deletes));
                alias
                    .holder
                    .iter()
                    .for_each(|holder| self.address(holder, false));
            }
            Record::Group(group) => {
                let Some(email) = &group.email else { return };
                self.group(email, true);
                group
                    .aliases
                    .iter()
                    .for_each(|alias| self.address(alias, true));
                if deletes
                    || group
                        .values
                        .iter()
                        .any(|(field, value)| is_setting(field) && !value.is_empty())
                {
                    self.wants.settings.add(email);
                }
                if deletes && self.existing.groups.contains_key(email) {
                    self.deleted_groups += 1;
                    self.wants.members.add(email);
                    self.wants.groups_of.add(email);
                }
            }
            Record::Member(member) => {
                let Some(group) = &member.group else { return };
                if !self.wants.members.covers(group) {
                    self.group(group, self.options.create_missing);
                    self.wants.members.add(group);
                }
                if let Some(MemberRef::Address(address)) = &member.member {
                    self.member(group, address);
                }
            }
            Record::OrgUnit(_) => self.wants.org_units = true,
            Record::Schema(_) => self.wants.schemas = true,
            Record::Nothing { .. } => {}
        }
    }

    /// Someone who is not in the list as written may be there under another of their addresses.
    fn member(&mut self, group: &'a Address, address: &Address) {
        let existing = self.existing;
        if !existing.read.members.covers(group) || address.is_everyone() || address.is_gmail() {
            return;
        }
        let listed = || {
            existing
                .members_of(existing.primary(group))
                .iter()
                .map(|member| &member.address)
                .collect()
        };
        if !self
            .members
            .entry(group)
            .or_insert_with(listed)
            .contains(address)
        {
            self.address(address, false);
        }
    }

    fn user(&mut self, action: Action, user: &UserRecord) {
        let existing = self.existing;
        let gives_id = !user.final_employee_id().is_empty();
        let has_id = gives_id && existing.abilities.stores_user_field(&Field::EmployeeId);
        // Even where ids are not stored, someone who has one is created only after a search for namesakes.
        let is_free = |email: &Address| existing.read.users.covers(email) && !existing.has(email);
        self.wants.users.all |=
            gives_id && action == Action::Match && user.email.as_ref().is_some_and(is_free);
        self.wants.users.all |= has_id || user.email.is_none() || user.id.is_some();
        if user.email.is_none() {
            self.wants.taken.all |= user.username.is_some();
            self.wants.deleted_users = true;
        }
        for address in user
            .email
            .iter()
            .chain(&user.new_email)
            .chain(&user.aliases)
        {
            self.address(address, action != Action::Delete);
        }
        for group in &user.groups {
            self.group(group, self.options.create_missing);
            self.wants.members.add(group);
        }
        self.wants.org_units |=
            user.values.text(&Field::OrgUnit).len() > 1 || action == Action::Undelete;
        self.wants.schemas |= user
            .values
            .iter()
            .any(|(field, _)| field.custom_path().is_some());

        let account = user.email.as_ref().and_then(|email| existing.user(email));
        if action == Action::Delete {
            // A look-up in a domain that we have not seen may be refused, which must not pass for "gone already".
            let is_unseen = |email: &Address| {
                existing.read.users.covers(email) && !existing.owns_domain_of(email)
            };
            self.wants.users.all |= user.email.as_ref().is_some_and(is_unseen);
            let has_row_id = |account: &&crate::model::User| {
                has_id && account.values.employee_id() == user.values.employee_id()
            };
            // Its memberships go with it, and an undo must know them.
            account
                .or_else(|| {
                    existing
                        .users
                        .values()
                        .filter(|_| user.email.is_none())
                        .find(has_row_id)
                })
                .iter()
                .for_each(|account| self.wants.groups_of.add(&account.email));
        }
        if let Some(account) = account {
            // The backup's own account may have been deleted, and its address given away.
            self.wants.deleted_users |=
                user.id.is_some() && user.id.as_deref() != account.id.as_deref();
            let differs = |field: &Field| {
                user.values
                    .get(field)
                    .is_some_and(|value| !field.same(value, account.values.text(field)))
            };
            let turns = action
                .suspension(user.standing)
                .is_some_and(|suspend| suspend != account.values.is_true(&Field::Suspended));
            self.leavers += usize::from(
                action == Action::Delete
                    || turns
                    || differs(&Field::Suspended)
                    || differs(&Field::Archived),
            );
        }
    }
}
