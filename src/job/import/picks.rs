//! Restoring only part of a backup.

use std::collections::{BTreeSet, HashMap};

use anyhow::{Result, bail, ensure};

use crate::{
    model::{
        Action, Address, Desired, Existing, Fault, Key, Kind, MemberRef, Part, Record, Row,
        UserRecord, org_unit,
    },
    plan,
};

/// The part of a backup that is to be restored. By default, all of it.
#[derive(Clone, Debug, Default)]
pub struct Picks {
    /// Each with its settings, aliases, members, and its place in other groups.
    pub groups: BTreeSet<Address>,
    /// Each with its aliases, memberships and licences.
    pub users: BTreeSet<Address>,
    /// Each with the org units below it, and its users.
    pub subtrees: Vec<String>,
    /// Only rows of these kinds, unless it is empty.
    pub only: Vec<Kind>,
}

/// What is left to know once the other rows are set aside.
pub struct Picked {
    /// The groups whose whole member lists are restored. `None` is all of them.
    pub whole_groups: Option<BTreeSet<Address>>,
    /// The members whose own rows were set aside, as the backup has them.
    bystanders: HashMap<Address, Box<UserRecord>>,
}

/// The users and groups that are restored, by their addresses in the backup.
struct Chosen {
    users: BTreeSet<Address>,
    groups: BTreeSet<Address>,
    /// The org units that those users are in.
    homes: BTreeSet<String>,
}

impl Picks {
    pub fn is_everything(&self) -> bool {
        !self.names_objects() && self.only.is_empty()
    }

    fn names_objects(&self) -> bool {
        !(self.groups.is_empty() && self.users.is_empty() && self.subtrees.is_empty())
    }

    fn includes(&self, kind: Kind) -> bool {
        self.only.is_empty() || self.only.contains(&kind)
    }

    fn covers(&self, path: &str) -> bool {
        let mut subtrees = self.subtrees.iter();
        subtrees.any(|subtree| org_unit::is_within(path, subtree))
    }

    /// Makes every other row ask for nothing. Bare names are taken to be in `domain`.
    pub fn narrow(&self, desired: &mut Desired, domain: &str) -> Result<Picked> {
        if let Some(source) = desired.sources.iter().find(|source| !source.backup) {
            bail!(
                "--group, --user, --org-unit and --only pick from a backup, and {} is not part of \
                 one; give the folder that `rollbook export` wrote, or choose rows with --where",
                source.name
            );
        }
        let chosen = self.choose(desired, domain)?;
        let mut bystanders = HashMap::new();
        for row in &mut desired.rows {
            let is_wanted = self.includes(desired.sources[row.source].kind)
                && (!self.names_objects() || self.keeps(&mut row.record, &chosen));
            if is_wanted {
                continue;
            }
            match set_aside(row) {
                Record::User(user) => {
                    bystanders.extend(user.email.clone().map(|email| (email, user)))
                }
                // A group that the backup knows is no other group under a new address.
                group @ Record::Group(_) => desired.left_out.records.push(group),
                _ => {}
            }
        }
        desired.left_out.is_partial_restore = true;
        let whole_groups = if self.includes(Kind::Members) {
            self.names_objects().then_some(chosen.groups)
        } else {
            Some(BTreeSet::new())
        };
        Ok(Picked {
            whole_groups,
            bystanders,
        })
    }

    fn choose(&self, desired: &Desired, domain: &str) -> Result<Chosen> {
        let users = || desired.rows.iter().filter_map(Row::user);
        let groups = || desired.rows.iter().filter_map(Row::group);
        let all_users = users().filter_map(|user| user.email.as_ref()).collect();
        let all_groups = groups().filter_map(|group| group.email.as_ref()).collect();
        let find = |flag, picks: &BTreeSet<Address>, all: BTreeSet<&Address>| {
            let found = picks.iter().map(|pick| {
                let pick = pick.or_at(domain);
                let address = holder_of(desired, &pick).unwrap_or(&pick);
                ensure!(
                    all.contains(address),
                    "--{flag}: the backup has no {flag} {pick}; an earlier backup may have"
                );
                Ok(address.clone())
            });
            found.collect::<Result<BTreeSet<Address>>>()
        };
        let mut chosen = Chosen {
            users: find("user", &self.users, all_users)?,
            groups: find("group", &self.groups, all_groups)?,
            homes: BTreeSet::new(),
        };
        for subtree in &self.subtrees {
            let units = desired.rows.iter().filter_map(Row::org_unit);
            let homes = users().map(|user| user.values.org_unit());
            let mut paths = units.map(|unit| unit.path.as_str()).chain(homes);
            ensure!(
                paths.any(|path| org_unit::is_within(path, subtree)),
                "--org-unit: the backup has no org unit {subtree}; an earlier backup may have"
            );
        }
        for user in users() {
            let home = user.values.org_unit();
            if let Some(email) = &user.email
                && (chosen.users.contains(email) || self.covers(home))
            {
                chosen.users.insert(email.clone());
                chosen.homes.insert(home.to_owned());
            }
        }
        Ok(chosen)
    }

    /// An org unit that is only needed to hold what is restored is made if missing, and not changed.
    fn keeps(&self, record: &mut Record, chosen: &Chosen) -> bool {
        let is_chosen = |address: Option<&Address>| {
            address.is_some_and(|it| chosen.users.contains(it) || chosen.groups.contains(it))
        };
        match record {
            Record::User(user) => is_chosen(user.email.as_ref()),
            Record::Group(group) => is_chosen(group.email.as_ref()),
            Record::Alias(alias) => is_chosen(alias.holder.as_ref()),
            Record::Member(membership) => {
                is_chosen(membership.group.as_ref()) || is_chosen(address_of(&membership.member))
            }
            Record::License(license) => is_chosen(license.user.as_ref()),
            Record::OrgUnit(unit) if self.covers(&unit.path) => true,
            Record::OrgUnit(unit) => {
                unit.description = None;
                let mut needed = chosen.homes.iter().chain(&self.subtrees);
                needed.any(|path| org_unit::is_within(path, &unit.path))
            }
            Record::Schema(_) | Record::Nothing { .. } => false,
        }
    }
}

impl Picked {
    /// Fails the memberships and licences of people who are gone, or whose address has passed to someone else. In
    /// a whole restore the person's own row sees to that.
    pub fn refuse_lost_members(&self, desired: &mut Desired, existing: &Existing) {
        for row in &mut desired.rows {
            let person = match &row.record {
                Record::Member(membership) => address_of(&membership.member),
                Record::License(license) => license.user.as_ref(),
                _ => None,
            };
            if let Some(address) = person
                && let Some(message) = self.loss_of(address, existing)
            {
                row.faults = Box::new([Fault {
                    column: None,
                    message,
                }]);
            }
        }
    }

    fn loss_of(&self, address: &Address, existing: &Existing) -> Option<String> {
        let former = self.bystanders.get(address)?;
        let name = former.values.full_name();
        let Some(holder) = existing.user(address) else {
            let is_gone = existing.read.users.covers(address)
                && !existing.lacks_users
                && !existing.unread.has(Part::User, address);
            return is_gone.then(|| format!("{name} has no account at {address} any more; add --user {address} to restore it too"));
        };
        plan::is_someone_else(former, holder).then(|| {
            format!(
                "{address} was {name} in the backup, and now belongs to another account, {}, which \
                 is left alone",
                holder.values.full_name()
            )
        })
    }
}

fn address_of(member: &Option<MemberRef>) -> Option<&Address> {
    match member {
        Some(MemberRef::Address(address)) => Some(address),
        Some(MemberRef::Row(_)) | None => None,
    }
}

fn holder_of<'a>(desired: &'a Desired, alias: &Address) -> Option<&'a Address> {
    let mut aliases = desired.rows.iter().filter_map(Row::alias);
    let record = aliases.find(|record| record.alias.as_ref() == Some(alias))?;
    record.holder.as_ref()
}

/// Gives what the row said.
fn set_aside(row: &mut Row) -> Record {
    let of_address = |address: &Option<Address>| address.as_ref().map(Key::address);
    let key = match &row.record {
        Record::User(user) => of_address(&user.email),
        Record::Group(group) => of_address(&group.email),
        Record::Alias(alias) => of_address(&alias.alias),
        Record::Member(membership) => {
            let pair = membership
                .group
                .as_ref()
                .zip(address_of(&membership.member));
            pair.map(|(group, member)| Key::membership(group, member))
        }
        Record::OrgUnit(unit) => Some(Key::text(&unit.path)),
        Record::Schema(schema) => Some(Key::text(&schema.name)),
        Record::License(license) => Some(license.key()),
        Record::Nothing { key, .. } => Some(key.clone()),
    };
    row.action = Action::Match;
    row.faults = Box::default();
    let nothing = Record::Nothing {
        key: key.unwrap_or_else(|| Key::text("")),
        reason: arcstr::ArcStr::new(),
    };
    std::mem::replace(&mut row.record, nothing)
}
