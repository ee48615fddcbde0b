//! A run's journal, folded into one net change for each thing that it touched.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use arcstr::ArcStr;

use super::losses::Losses;
use crate::model::{
    Abilities, Account, Address, AliasChange, Applied, Change, Effect, Field, GroupChange,
    LicenseChange, Loss, Member, Membership, OrgUnit, OrgUnitChange, Role, Schema, SchemaChange,
    Sku, UserChange, Values, org_unit,
};

/// The state of something before the run's first change to it, and after its last. `None` is
/// for a thing that does not exist.
pub struct Changed<T> {
    pub before: Option<T>,
    pub after: Option<T>,
    /// The journal line of the first change.
    pub line: u32,
}

/// The fields that the run wrote to a user or group.
#[derive(Default)]
pub struct Written {
    /// The values that were replaced, or every value if the user or group was deleted.
    pub before: Values,
    pub after: Values,
}

impl Written {
    fn add(&mut self, before: &Values, after: &Values) {
        for (field, value) in after.iter() {
            if self.after.get(field).is_none() {
                self.before.set(field.clone(), before.text(field));
            }
            self.after.set(field.clone(), value);
        }
    }
}

/// What the run did to the existence of a user or group.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Life {
    /// Created or undeleted.
    Created,
    Kept,
    Deleted,
}

pub struct ChangedUser {
    pub life: Life,
    /// The journal line of the first change.
    pub line: u32,
    /// When the first change was sent, in RFC 3339.
    pub time: String,
    pub id: Option<String>,
    pub first_address: Address,
    pub values: Written,
    pub was_undeleted: bool,
    /// What one-off tasks cost the user. A task cannot be taken back.
    pub lost_to_tasks: BTreeSet<Loss>,
}

pub struct ChangedGroup {
    pub life: Life,
    /// The journal line of the first change.
    pub line: u32,
    pub values: Written,
    /// Its address before the run renamed it.
    pub former_address: Option<Address>,
}

/// Users are named throughout by the address that the run left them with.
#[derive(Default)]
pub struct NetChanges {
    pub(super) users: BTreeMap<Address, ChangedUser>,
    /// Deleted users to whose address the run renamed someone else, with their journal lines.
    pub(super) displaced: BTreeMap<Address, u32>,
    pub(super) groups: BTreeMap<Address, ChangedGroup>,
    /// The holder of each alias.
    pub(super) aliases: BTreeMap<Address, Changed<Address>>,
    /// By group and member.
    pub(super) members: BTreeMap<(Address, Address), Changed<Role>>,
    /// The id that each member whom the run removed was listed under.
    pub(super) removed_member_ids: HashMap<Address, ArcStr>,
    /// By [`org_unit::key`].
    pub(super) org_units: BTreeMap<String, Changed<OrgUnit>>,
    pub(super) schemas: BTreeMap<String, Changed<Schema>>,
    /// By user and product.
    pub(super) licenses: BTreeMap<(Address, ArcStr), Changed<Sku>>,
    /// The new address of each renamed user, by the old one.
    renames: HashMap<Address, Address>,
    losses: Losses,
}

impl NetChanges {
    pub fn of(journal: &[Applied]) -> Self {
        let mut changes = Self::default();
        for Applied { change, .. } in journal {
            if let Effect::Renames { to } = change.effect() {
                let from = Address::new(change.target());
                changes.renames.insert(from, to.clone());
            }
        }
        let new_addresses: HashSet<Address> = changes.renames.values().cloned().collect();
        for applied in journal {
            if let Change::User(UserChange::Delete { before, .. }) = &applied.change
                && new_addresses.contains(&before.email)
            {
                changes.displaced.insert(before.email.clone(), applied.line);
            } else {
                changes.add(applied);
            }
        }
        changes.forget_old_addresses_as_aliases();
        changes
    }

    /// What no undo can bring back, to be said before anything is done.
    pub fn loss_warnings(&self, abilities: &Abilities) -> Vec<String> {
        self.losses.warnings(abilities, self.displaced.len())
    }

    /// A rename leaves the old address as an alias, which the run may have removed or moved. It was
    /// no alias before the run, and renaming back makes it the primary address again.
    fn forget_old_addresses_as_aliases(&mut self) {
        for old_address in self.renames.keys() {
            if let Some(holder) = self.aliases.get_mut(old_address)
                && holder.after.is_some()
            {
                holder.before = None;
            } else {
                self.aliases.remove(old_address);
            }
        }
    }

    fn last_address(&self, address: &Address) -> Address {
        self.renames.get(address).unwrap_or(address).clone()
    }

    fn add(&mut self, applied: &Applied) {
        self.losses.add(&applied.change);
        let line = applied.line;
        match &applied.change {
            Change::User(change) => self.add_user_change(change, applied),
            Change::Alias(change) => self.add_alias_change(change, line),
            Change::Group(change) => self.add_group_change(change, line),
            Change::Membership(change) => self.add_membership(change, line),
            Change::OrgUnit(change) => self.add_org_unit_change(change, line),
            Change::Schema(change) => self.add_schema_change(change, line),
            Change::License(change) => self.add_license_change(change, applied),
            Change::Task(task) => self.add_losses(task.user(), applied),
            Change::Revocation(change) => self.add_losses(&change.user, applied),
        }
    }

    fn add_losses(&mut self, account: &Account, applied: &Applied) {
        let user = self.user(account, applied);
        user.lost_to_tasks.extend(applied.change.risk().losses);
    }

    fn add_license_change(&mut self, change: &LicenseChange, applied: &Applied) {
        // By the user's entry, the account is found under any later address.
        self.user(change.user(), applied);
        let user = self.last_address(&change.user().email);
        let key = (user, change.sku().product.clone());
        let (before, after) = (change.before().cloned(), change.after().cloned());
        fold(&mut self.licenses, key, applied.line, before, after);
    }

    fn add_user_change(&mut self, change: &UserChange, applied: &Applied) {
        match change {
            UserChange::Create { email, values, .. } => {
                let account = Account::without_id(email);
                // Not `last_address`: the run may have renamed the former holder of this address.
                let user = self.user_at(email.clone(), &account, applied);
                user.life = Life::Created;
                user.values.add(&Values::default(), values);
            }
            UserChange::Undelete { user, .. } => {
                let user = self.user(user, applied);
                user.life = Life::Created;
                user.was_undeleted = true;
            }
            UserChange::Update {
                user,
                before,
                after,
            } => self.user(user, applied).values.add(before, after),
            UserChange::SetAdmin { user, admin } => {
                let before = admin_flag(!admin);
                let after = admin_flag(*admin);
                self.user(user, applied).values.add(&before, &after);
            }
            UserChange::Rename { user, to } => {
                self.user_at(to.clone(), user, applied);
                // Renaming back leaves the new address as an alias, which the undo must remove.
                let holder = Some(to.clone());
                fold(&mut self.aliases, to.clone(), applied.line, None, holder);
            }
            UserChange::Delete {
                before,
                groups,
                licenses,
            } => {
                let account = Account::from(&**before);
                let user = self.user_at(before.email.clone(), &account, applied);
                user.life = Life::Deleted;
                // The run may have suspended the account on the way.
                user.values.before = before.values.with(&user.values.before);
                self.add_deleted_with(&before.email, &before.aliases, groups, applied.line);
                for sku in licenses {
                    let key = (before.email.clone(), sku.product.clone());
                    fold(
                        &mut self.licenses,
                        key,
                        applied.line,
                        Some(sku.clone()),
                        None,
                    );
                }
            }
        }
    }

    fn user(&mut self, account: &Account, applied: &Applied) -> &mut ChangedUser {
        self.user_at(self.last_address(&account.email), account, applied)
    }

    fn user_at(
        &mut self,
        last_address: Address,
        account: &Account,
        applied: &Applied,
    ) -> &mut ChangedUser {
        let entry = self.users.entry(last_address);
        let user = entry.or_insert_with(|| ChangedUser {
            life: Life::Kept,
            line: applied.line,
            time: applied.time.clone(),
            id: None,
            first_address: account.email.clone(),
            values: Written::default(),
            was_undeleted: false,
            lost_to_tasks: BTreeSet::new(),
        });
        if user.id.is_none() {
            user.id = account.id.clone().or_else(|| applied.id.clone());
        }
        user
    }

    fn add_alias_change(&mut self, change: &AliasChange, line: u32) {
        let holder = Some(self.last_address(change.holder().email()));
        let (before, after) = match change {
            AliasChange::Add { .. } => (None, holder),
            AliasChange::Remove { .. } => (holder, None),
        };
        let alias = change.alias().clone();
        fold(&mut self.aliases, alias, line, before, after);
    }

    fn add_group_change(&mut self, change: &GroupChange, line: u32) {
        let address = change.email();
        let group = self.groups.entry(address.clone()).or_insert(ChangedGroup {
            life: Life::Kept,
            line,
            values: Written::default(),
            former_address: None,
        });
        match change {
            GroupChange::Rename { email, to } => {
                group.former_address = Some(email.clone());
                if let Some(group) = self.groups.remove(email) {
                    self.groups.insert(to.clone(), group);
                }
                // Renaming the group back makes this its alias again.
                self.aliases.remove(to);
            }
            GroupChange::Create { values, .. } => {
                group.life = Life::Created;
                group.values.add(&Values::default(), values);
            }
            GroupChange::Update { before, after, .. }
            | GroupChange::UpdateSettings { before, after, .. } => group.values.add(before, after),
            GroupChange::Delete {
                before,
                members,
                groups,
            } => {
                group.life = Life::Deleted;
                group.values.before = before.values.clone();
                self.add_deleted_with(address, &before.aliases, groups, line);
                for member in members {
                    self.add_membership(&removal_of(member, address), line);
                }
            }
        }
    }

    /// A deleted user or group takes its aliases, and its places in `groups`, with it.
    fn add_deleted_with(
        &mut self,
        address: &Address,
        aliases: &[Address],
        groups: &[(Address, Role)],
        line: u32,
    ) {
        for alias in aliases {
            // An alias that the run has moved already stays with its new holder.
            self.aliases.entry(alias.clone()).or_insert(Changed {
                before: Some(address.clone()),
                after: None,
                line,
            });
        }
        for (group, role) in groups {
            let key = (group.clone(), address.clone());
            fold(&mut self.members, key, line, Some(*role), None);
        }
    }

    fn add_membership(&mut self, change: &Membership, line: u32) {
        let member = self.last_address(&change.member);
        if let Some(id) = &change.id
            && change.after.is_none()
        {
            self.removed_member_ids.insert(member.clone(), id.clone());
        }
        let key = (change.group.clone(), member);
        fold(&mut self.members, key, line, change.before, change.after);
    }

    fn add_org_unit_change(&mut self, change: &OrgUnitChange, line: u32) {
        let units = &mut self.org_units;
        match change {
            OrgUnitChange::Create { unit } => {
                let key = org_unit::key(&unit.path);
                fold(units, key, line, None, Some(unit.clone()));
            }
            OrgUnitChange::Update {
                before,
                description,
            } => {
                let key = org_unit::key(&before.path);
                let after = OrgUnit {
                    description: description.clone(),
                    ..before.clone()
                };
                fold(units, key, line, Some(before.clone()), Some(after));
            }
            OrgUnitChange::Delete { before } => {
                let key = org_unit::key(&before.path);
                fold(units, key, line, Some(before.clone()), None);
            }
        }
    }

    fn add_schema_change(&mut self, change: &SchemaChange, line: u32) {
        let schemas = &mut self.schemas;
        match change {
            SchemaChange::Put { before, after, .. } => {
                let name = after.name.clone();
                fold(schemas, name, line, before.clone(), Some(after.clone()));
            }
            SchemaChange::Delete { before, .. } => {
                let name = before.name.clone();
                fold(schemas, name, line, Some(before.clone()), None);
            }
        }
    }
}

/// Keeps the `before` of the first change to a thing, and the `after` of the last.
fn fold<K: Ord, T>(
    changes: &mut BTreeMap<K, Changed<T>>,
    key: K,
    line: u32,
    before: Option<T>,
    after: Option<T>,
) {
    let changed = changes.entry(key).or_insert(Changed {
        before,
        after: None,
        line,
    });
    changed.after = after;
}

fn admin_flag(is_admin: bool) -> Values {
    Values::from_iter([(Field::Admin, is_admin.to_string())])
}

fn removal_of(member: &Member, group: &Address) -> Membership {
    Membership {
        group: group.clone(),
        member: member.address.clone(),
        id: member.id.clone(),
        before: Some(member.role),
        after: None,
    }
}
