//! What a plan needs to know of the domain. Some of it shows only once the rest has been read.

use std::collections::{HashMap, HashSet};

use super::{
    changes::outsiders::allows_outsiders, guards::ALWAYS_ALLOWED, options::Options, other_addresses,
};
use crate::model::{
    Action, Address, AliasRecord, Desired, Existing, Field, GroupRecord, Kind, ManagerRef,
    MemberRecord, MemberRef, ReadSet, Record, Row, Schema, Standing, User, UserRecord,
};

/// Looking up this many addresses is dearer than listing all but the very largest domains.
const MOST_LOOK_UPS: usize = 2000;

/// A column of private addresses can have any number of domains, and each costs a call.
const MOST_DOMAINS: usize = 200;

/// What must be read, going by what has been. Ask again after reading, until it names nothing new.
pub fn read_set(desired: &Desired, options: &Options, existing: &Existing) -> ReadSet {
    let mut survey = Survey::new(existing, options);
    // A member needs no look-up before any list is read, nor once everyone is known. Then the
    // first of a run of rows about one group asks for all that the others would.
    let knows_everyone = existing.read.users.all && existing.read.groups.all;
    let first_row_suffices = knows_everyone || existing.read.is_empty();
    for rows in desired.rows.chunk_by(are_members_of_one_group) {
        let rows = if first_row_suffices { &rows[..1] } else { rows };
        for row in rows {
            survey.row(row);
        }
    }
    let misses_a_new_user = survey.may_miss_a_new_user(desired);
    let mut needed = survey.finish();
    needed.entries = other_addresses::to_ask(desired, options, existing);
    let has_rows_about_users = desired.sources.iter().any(|source| match source.kind {
        Kind::Users | Kind::Aliases | Kind::Licenses => true,
        Kind::Groups | Kind::Members | Kind::OrgUnits | Kind::Schemas => false,
    });
    needed.users.all |= misses_a_new_user;
    needed.users_are_optional = !has_rows_about_users && !options.removes_the_absent();
    needed
}

fn are_members_of_one_group(a: &Row, b: &Row) -> bool {
    match (&a.record, &b.record) {
        (Record::Member(a), Record::Member(b)) => a.group == b.group,
        _ => false,
    }
}

struct Survey<'a> {
    existing: &'a Existing,
    options: &'a Options,
    needed: ReadSet,
    leavers: usize,
    deleted_groups: usize,
    /// The members of each group that a row has named, as they are listed.
    listed: HashMap<&'a Address, HashSet<&'a Address>>,
}

impl<'a> Survey<'a> {
    fn new(existing: &'a Existing, options: &'a Options) -> Self {
        let mut needed = ReadSet::default();
        let judges_by_org_unit = options.suspend_missing.is_some()
            || options.sync_within.is_some()
            || options.unsuspend_returners;
        needed.users.all = existing.read.users.all || judges_by_org_unit;
        needed.groups.all = existing.read.groups.all || !options.sync_groups.is_empty();
        needed.org_units =
            options.subtrees().any(|(_, subtree)| subtree != "/") || options.leavers_to.is_some();
        Self {
            existing,
            options,
            needed,
            leavers: 0,
            deleted_groups: 0,
            listed: HashMap::new(),
        }
    }

    fn finish(mut self) -> ReadSet {
        // The guards compare with the whole.
        self.needed.users.all |= self.leavers > ALWAYS_ALLOWED;
        self.needed.groups.all |= self.deleted_groups > ALWAYS_ALLOWED;
        for group in self.existing.groups.keys() {
            if self.options.syncs_group(group) {
                self.needed.members.add(group);
            }
        }
        self.needed.deleted_users &= self.existing.abilities.undelete;
        self.needed
    }

    fn row(&mut self, row: &'a Row) {
        match &row.record {
            Record::User(user) => self.user_row(row.action, user),
            Record::Alias(alias) => self.alias_row(row.action, alias),
            Record::Group(group) => self.group_row(row.action, group),
            Record::Member(member) => self.member_row(member),
            Record::OrgUnit(_) => self.needed.org_units = true,
            Record::Schema(schema) => self.schema_row(row.action, schema),
            Record::License(license) => {
                if let (Some(user), Some(sku)) = (&license.user, &license.sku) {
                    self.address(user);
                    self.needed.licenses.insert(sku.product.clone());
                }
            }
            Record::Nothing { .. } => {}
        }
    }

    /// Whether the address has been looked up among the users, and is nobody's so far.
    fn seems_free(&self, address: &Address) -> bool {
        self.existing.read.users.covers(address) && !self.existing.has(address)
    }

    /// Whether members, aliases or licences name someone who was not found, and whom no row creates. A user
    /// whom another run has just made is listed before a look-up finds them.
    fn may_miss_a_new_user(&self, desired: &Desired) -> bool {
        let existing = self.existing;
        let is_missing = |address| self.seems_free(address) && existing.owns_domain_of(address);
        let creates = |kind| matches!(kind, Kind::Users | Kind::Groups);
        existing.abilities.user_ids_and_dates
            && !desired.sources.iter().any(|source| creates(source.kind))
            && desired.rows.iter().any(|row| match &row.record {
                Record::Member(MemberRecord {
                    member: Some(MemberRef::Address(address)),
                    ..
                }) => is_missing(address),
                Record::Alias(alias) => alias.holder.as_ref().is_some_and(is_missing),
                Record::License(license) => license.user.as_ref().is_some_and(is_missing),
                _ => false,
            })
    }

    /// An address that is a user's or a group's.
    fn address(&mut self, address: &Address) {
        self.needed.users.add(address);
        self.needed.users.all |= self.needed.users.named.len() > MOST_LOOK_UPS;
        if self.seems_free(address) {
            self.needed.taken.add(address);
        }
    }

    /// An address that the plan may give to someone, and so take from a deleted user.
    fn address_to_take(&mut self, address: &Address) {
        self.address(address);
        if self.seems_free(address) {
            self.needed.deleted_users = true;
            self.domain_of(address);
        }
    }

    fn domain_of(&mut self, address: &Address) {
        if !self.existing.owns_domain_of(address)
            && let Some(domain) = address.domain()
            && self.needed.domains.len() < MOST_DOMAINS
        {
            self.needed.domains.insert(domain.to_owned());
        }
    }

    /// An address that a row with this action creates or deletes.
    fn own_address(&mut self, action: Action, address: &Address) {
        if action == Action::Delete {
            self.address(address);
        } else {
            self.address_to_take(address);
        }
    }

    /// Returns whether the group has been looked up, and is not there.
    fn look_up_group(&mut self, group: &Address) -> bool {
        self.needed.groups.add(group);
        self.needed.groups.all |= self.needed.groups.named.len() > MOST_LOOK_UPS;
        self.existing.read.groups.covers(group) && self.existing.group(group).is_none()
    }

    /// A group whose members a row is about.
    fn group_to_join(&mut self, group: &Address) {
        let is_missing = self.look_up_group(group);
        if is_missing && self.options.create_missing {
            self.address_to_take(group);
        } else if is_missing {
            // The row's fault suggests the nearest name.
            self.needed.groups.all = true;
        }
        self.needed.members.add(group);
    }

    fn alias_row(&mut self, action: Action, record: &AliasRecord) {
        if let Some(alias) = &record.alias {
            self.own_address(action, alias);
        }
        if let Some(holder) = &record.holder {
            self.address(holder);
        }
    }

    fn group_row(&mut self, action: Action, record: &GroupRecord) {
        let Some(email) = &record.email else { return };
        let is_missing = self.look_up_group(email);
        if is_missing {
            self.address_to_take(email);
        }
        for alias in &record.aliases {
            self.address_to_take(alias);
        }
        let deletes = action == Action::Delete;
        if deletes || record.values.has_settings() {
            self.needed.settings.add(email);
        }
        if let Some(group) = self.existing.group(email) {
            // Its members show whether it was renamed, and whether it has outsiders.
            let closes = allows_outsiders(&group.values) == Some(true)
                && allows_outsiders(&record.values) == Some(false);
            if closes || group.email != *email {
                self.needed.members.add(&group.email);
            }
        }
        // The group's memberships go with it, and an undo must know them.
        if deletes && self.existing.groups.contains_key(email) {
            self.deleted_groups += 1;
            self.needed.members.add(email);
            self.needed.groups_of.add(email);
        }
    }

    fn member_row(&mut self, record: &'a MemberRecord) {
        let Some(group) = &record.group else { return };
        if !self.needed.members.covers(group) {
            self.group_to_join(group);
        }
        let Some(MemberRef::Address(member)) = &record.member else {
            return;
        };
        let is_no_account = member.is_everyone() || member.is_gmail();
        if is_no_account || !self.existing.read.members.covers(group) {
            return;
        }
        // Someone who is not in the list as written may be there under another of their addresses.
        if !self.is_listed(group, member) {
            self.address(member);
        }
    }

    fn is_listed(&mut self, group: &'a Address, member: &Address) -> bool {
        let existing = self.existing;
        let listed = self.listed.entry(group).or_insert_with(|| {
            let members = existing.members_of(existing.primary(group));
            members.iter().map(|member| &member.address).collect()
        });
        listed.contains(member)
    }

    fn schema_row(&mut self, action: Action, wanted: &Schema) {
        self.needed.schemas = true;
        // The plan says how many people lose a value.
        if let Some(before) = self.existing.schema(&wanted.name) {
            let drops_fields =
                action == Action::Update && !before.columns_missing_from(wanted).is_empty();
            self.needed.users.all |= drops_fields || action == Action::Delete;
        }
    }

    fn user_row(&mut self, action: Action, user: &UserRecord) {
        self.needed.users.all |= self.needs_every_user(action, user);
        if user.email.is_none() {
            self.needed.taken.all |= user.username.is_some();
            if let Some(username) = &user.username
                && self.existing.read.users.all
            {
                self.domain_of(username);
            }
            self.needed.deleted_users = true;
        }
        let addresses = user.email.iter().chain(&user.new_email);
        for address in addresses.chain(&user.aliases) {
            self.own_address(action, address);
        }
        for group in &user.groups {
            self.group_to_join(group);
        }
        for sku in &user.licenses {
            self.needed.licenses.insert(sku.product.clone());
        }
        if let Some(manager) = &user.manager {
            self.manager(manager);
        }
        self.needed.org_units |= user.values.org_unit() != "/" || action == Action::Undelete;
        self.needed.schemas |= user.values.iter().any(|(field, _)| field.is_custom());

        // The user's memberships go with the account, and an undo must know them.
        if action == Action::Delete
            && let Some(account) = self.account_to_delete(user)
        {
            self.needed.groups_of.add(&account.email);
        }
        if let Some(email) = &user.email
            && let Some(account) = self.existing.user(email)
        {
            // The backup's own account may have been deleted, and its address given away.
            let is_another = user.id.is_some() && user.id.as_deref() != account.id.as_deref();
            self.needed.deleted_users |= is_another || action == Action::Undelete;
            if changes_access(action, user, account) {
                self.leavers += 1;
            }
        }
    }

    fn manager(&mut self, manager: &ManagerRef) {
        if !self.existing.abilities.stores_user_field(&Field::Manager) {
            return;
        }
        match &manager.username {
            Some(address) if manager.is_meant_as_address && !self.seems_free(address) => {
                self.address(address);
            }
            // Only the whole domain shows who has an id, or that a name is unique.
            _ => self.needed.users.all = true,
        }
    }

    fn has_stored_id(&self, user: &UserRecord) -> bool {
        let abilities = &self.existing.abilities;
        !user.final_employee_id().is_empty() && abilities.stores_user_field(&Field::EmployeeId)
    }

    /// Whether a look-up of the row's address is not enough to tell whom it means.
    fn needs_every_user(&self, action: Action, user: &UserRecord) -> bool {
        let Some(email) = &user.email else {
            return true;
        };
        if user.id.is_some() || self.has_stored_id(user) {
            return true;
        }
        // A look-up misses a user who was made a moment ago. Only a creation would find that out.
        let would_create = matches!(action, Action::Match | Action::Create)
            && user.standing == Standing::Current
            && user.values.get(&Field::LastName).is_some();
        if !would_create && self.seems_free(email) && self.existing.abilities.user_ids_and_dates {
            return true;
        }
        match action {
            // Even where ids are not stored, someone who has one is created only after a search
            // for namesakes.
            Action::Match => !user.final_employee_id().is_empty() && self.seems_free(email),
            // A look-up in a domain that we have not seen may be refused, which must not pass for
            // "gone already".
            Action::Delete => {
                self.existing.read.users.covers(email) && !self.existing.owns_domain_of(email)
            }
            _ => false,
        }
    }

    fn account_to_delete(&self, user: &UserRecord) -> Option<&'a User> {
        match &user.email {
            Some(email) => self.existing.user(email),
            None if self.has_stored_id(user) => {
                let mut accounts = self.existing.users.iter();
                accounts.find(|account| account.values.employee_id() == user.values.employee_id())
            }
            None => None,
        }
    }
}

/// Whether the row deletes, suspends, archives or reinstates the account.
fn changes_access(action: Action, user: &UserRecord, account: &User) -> bool {
    let is_suspended = account.values.is_true(&Field::Suspended);
    if action == Action::Delete || action.suspension(user.standing) == Some(!is_suspended) {
        return true;
    }
    [Field::Suspended, Field::Archived].iter().any(|field| {
        let cell = user.values.get(field);
        cell.is_some_and(|cell| !field.same(cell, account.values.text(field)))
    })
}
