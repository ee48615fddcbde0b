//! The net effect of a run on each thing that it touched.

use std::collections::{BTreeMap, HashMap, HashSet};

use crate::model::{
    Abilities, Account, Address, AliasChange, Applied, Change, Field, GroupChange, Membership,
    OrgUnit, OrgUnitChange, Role, Schema, SchemaChange, Task, UserChange, Values, org_unit,
};

/// The state before the run's first change to something, and after its last.
#[derive(Default)]
pub struct Changed<T> {
    pub before: T,
    pub after: T,
    /// The journal line of the first change.
    pub line: u32,
}

pub enum Life {
    Created,
    Kept,
    Deleted,
}

pub struct UserEffect {
    pub life: Life,
    pub line: u32,
    pub time: String,
    pub id: Option<String>,
    pub first_address: Address,
    /// `before` holds every value, `after` those that the run wrote.
    pub values: Changed<Values>,
    pub undeleted: bool,
    pub password_reset: bool,
}

pub struct GroupEffect {
    pub life: Life,
    pub line: u32,
    pub values: Changed<Values>,
}

/// Users are named throughout by the address that the run left them with.
#[derive(Default)]
pub struct NetChanges {
    pub users: BTreeMap<Address, UserEffect>,
    /// Deleted users to whose address the run renamed someone else, with their journal lines.
    pub displaced: BTreeMap<Address, u32>,
    pub groups: BTreeMap<Address, GroupEffect>,
    /// Each alias with its holder.
    pub aliases: BTreeMap<Address, Changed<Option<Address>>>,
    pub members: BTreeMap<(Address, Address), Changed<Option<Role>>>,
    /// The id that each member whom the run removed was listed under.
    pub removed_ids: HashMap<Address, std::sync::Arc<str>>,
    /// By [`org_unit::key`].
    pub org_units: BTreeMap<String, Changed<Option<OrgUnit>>>,
    pub schemas: BTreeMap<String, Changed<Option<Schema>>>,
}

fn record<K: Ord, T>(
    map: &mut BTreeMap<K, Changed<Option<T>>>,
    key: K,
    line: u32,
    before: Option<T>,
    after: Option<T>,
) {
    map.entry(key)
        .or_insert(Changed {
            before,
            after: None,
            line,
        })
        .after = after;
}

impl Changed<Values> {
    fn write(&mut self, before: &Values, after: &Values) {
        for (field, value) in after.iter() {
            if self.after.get(field).is_none() {
                self.before.set(field.clone(), before.text(field));
            }
            self.after.set(field.clone(), value);
        }
    }
}

impl NetChanges {
    pub fn of(applied: &[Applied]) -> Self {
        let renames = applied.iter().filter_map(|applied| match &applied.change {
            Change::User(UserChange::Rename { user, to }) => Some((&user.email, to)),
            _ => None,
        });
        let renames: HashMap<&Address, &Address> = renames.collect();
        let mut effects = Self::default();
        let new_names: HashSet<&Address> = renames.values().copied().collect();
        for applied in applied {
            match &applied.change {
                Change::User(UserChange::Delete { before, .. })
                    if new_names.contains(&before.email) =>
                {
                    effects.displaced.insert(before.email.clone(), applied.line);
                }
                _ => effects.add(applied, |address| {
                    renames.get(address).copied().unwrap_or(address).clone()
                }),
            }
        }
        // Before the run an old name was no alias, and renaming back makes it the address again.
        for old in renames.keys() {
            match effects.aliases.get_mut(*old) {
                Some(alias) if alias.after.is_some() => alias.before = None,
                _ => _ = effects.aliases.remove(*old),
            }
        }
        effects
    }

    fn user(&mut self, applied: &Applied, account: &Account, address: Address) -> &mut UserEffect {
        let effect = self.users.entry(address).or_insert_with(|| UserEffect {
            life: Life::Kept,
            line: applied.line,
            time: applied.time.clone(),
            id: None,
            first_address: account.email.clone(),
            values: Changed::default(),
            undeleted: false,
            password_reset: false,
        });
        effect.id = effect
            .id
            .take()
            .or(account.id.clone())
            .or(applied.id.clone());
        effect
    }

    fn group(&mut self, address: &Address, line: u32) -> &mut GroupEffect {
        self.groups.entry(address.clone()).or_insert(GroupEffect {
            life: Life::Kept,
            line,
            values: Changed::default(),
        })
    }

    /// What a deleted user or group takes with it.
    fn vanish(
        &mut self,
        address: &Address,
        aliases: &[Address],
        groups: &[(Address, Role)],
        line: u32,
    ) {
        for alias in aliases {
            self.aliases.entry(alias.clone()).or_insert(Changed {
                before: Some(address.clone()),
                after: None,
                line,
            });
        }
        groups.iter().for_each(|(group, role)| {
            record(
                &mut self.members,
                (group.clone(), address.clone()),
                line,
                Some(*role),
                None,
            )
        });
    }

    fn add(&mut self, applied: &Applied, last: impl Fn(&Address) -> Address) {
        let (line, none) = (applied.line, &Values::default());
        match &applied.change {
            Change::OrgUnit(OrgUnitChange::Create { unit }) => record(
                &mut self.org_units,
                org_unit::key(&unit.path),
                line,
                None,
                Some(unit.clone()),
            ),
            Change::OrgUnit(OrgUnitChange::Update {
                before,
                description,
            }) => {
                let after = OrgUnit {
                    description: description.clone(),
                    ..before.clone()
                };
                record(
                    &mut self.org_units,
                    org_unit::key(&before.path),
                    line,
                    Some(before.clone()),
                    Some(after),
                );
            }
            Change::OrgUnit(OrgUnitChange::Delete { before }) => record(
                &mut self.org_units,
                org_unit::key(&before.path),
                line,
                Some(before.clone()),
                None,
            ),
            Change::Schema(SchemaChange::Put { before, after, .. }) => record(
                &mut self.schemas,
                after.name.clone(),
                line,
                before.clone(),
                Some(after.clone()),
            ),
            Change::Schema(SchemaChange::Delete { before, .. }) => record(
                &mut self.schemas,
                before.name.clone(),
                line,
                Some(before.clone()),
                None,
            ),
            Change::User(UserChange::Create { email, values, .. }) => {
                let effect = self.user(
                    applied,
                    &Account {
                        email: email.clone(),
                        id: None,
                    },
                    email.clone(),
                );
                effect.life = Life::Created;
                effect.values.write(none, values);
            }
            Change::User(UserChange::Undelete { user, .. }) => {
                let effect = self.user(applied, user, last(&user.email));
                (effect.life, effect.undeleted) = (Life::Created, true);
            }
            Change::User(UserChange::Update {
                user,
                before,
                after,
            }) => self
                .user(applied, user, last(&user.email))
                .values
                .write(before, after),
            Change::User(UserChange::SetAdmin { user, admin }) => {
                let flag = |admin: bool| Values::from_iter([(Field::Admin, admin.to_string())]);
                self.user(applied, user, last(&user.email))
                    .values
                    .write(&flag(!admin), &flag(*admin));
            }
            Change::Task(Task::ResetPassword { user, .. }) => {
                self.user(applied, user, last(&user.email)).password_reset = true
            }
            Change::User(UserChange::Rename { user, to }) => {
                self.user(applied, user, to.clone());
                record(&mut self.aliases, to.clone(), line, None, Some(to.clone()));
            }
            Change::User(UserChange::Delete { before, groups }) => {
                let effect = self.user(applied, &Account::from(&**before), before.email.clone());
                (effect.life, effect.values.before) = (Life::Deleted, before.values.clone());
                self.vanish(&before.email, &before.aliases, groups, line);
            }
            Change::Alias(AliasChange::Add { alias, holder }) => record(
                &mut self.aliases,
                alias.clone(),
                line,
                None,
                Some(last(holder.email())),
            ),
            Change::Alias(AliasChange::Remove { alias, holder }) => record(
                &mut self.aliases,
                alias.clone(),
                line,
                Some(last(holder.email())),
                None,
            ),
            Change::Group(GroupChange::Create { email, values }) => {
                let effect = self.group(email, line);
                effect.life = Life::Created;
                effect.values.write(none, values);
            }
            Change::Group(GroupChange::Update {
                email,
                before,
                after,
            })
            | Change::Group(GroupChange::UpdateSettings {
                email,
                before,
                after,
            }) => self.group(email, line).values.write(before, after),
            Change::Group(GroupChange::Delete {
                before,
                members,
                groups,
            }) => {
                let effect = self.group(&before.email, line);
                (effect.life, effect.values.before) = (Life::Deleted, before.values.clone());
                self.vanish(&before.email, &before.aliases, groups, line);
                for member in members {
                    self.removed_ids
                        .extend(member.id.clone().map(|id| (last(&member.address), id)));
                    record(
                        &mut self.members,
                        (before.email.clone(), last(&member.address)),
                        line,
                        Some(member.role),
                        None,
                    );
                }
            }
            Change::Membership(Membership {
                group,
                member,
                id,
                before,
                after,
            }) => {
                self.removed_ids.extend(
                    id.clone()
                        .filter(|_| after.is_none())
                        .map(|id| (last(member), id)),
                );
                record(
                    &mut self.members,
                    (group.clone(), last(member)),
                    line,
                    *before,
                    *after,
                )
            }
        }
    }

    /// What no undo can bring back, to be said before anything is done.
    pub fn loss_warnings(&self, abilities: &Abilities) -> Vec<String> {
        let users = |test: &dyn Fn(&UserEffect) -> bool| {
            self.users.values().filter(|effect| test(effect)).count()
        };
        let loses_fields = |schema: &&Changed<Option<Schema>>| {
            let kept: Vec<Field> = schema.after.iter().flat_map(Schema::columns).collect();
            schema
                .before
                .iter()
                .flat_map(Schema::columns)
                .any(|field| !kept.contains(&field))
        };
        let deleted_groups = self
            .groups
            .values()
            .filter(|group| matches!(group.life, Life::Deleted));
        let losses = [
            (
                users(&|user| user.password_reset),
                "the old passwords of accounts whose password was reset",
            ),
            (
                users(&|user| matches!(user.life, Life::Deleted) && !abilities.undelete),
                "deleted accounts, which this API cannot undelete",
            ),
            (
                deleted_groups.clone().count(),
                "the message archives and members' delivery settings of deleted groups",
            ),
            (
                deleted_groups
                    .filter(|group| group.values.before.get(&Field::EmailPermission).is_none())
                    .count(),
                "who may view and post in deleted groups whose settings could not be read",
            ),
            (
                self.displaced.len(),
                "deleted accounts whose address the run gave to another user",
            ),
            (
                self.schemas.values().filter(loses_fields).count(),
                "users' values in the deleted fields of schemas",
            ),
        ];
        losses
            .into_iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, what)| format!("cannot come back: {what} ({count})"))
            .collect()
    }
}
