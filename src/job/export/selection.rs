//! The part of the domain that an export covers: what to read for it, and what to keep of that.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use anyhow::{Result, bail, ensure};

use crate::model::{Address, Existing, Kind, Part, ReadSet, Select, Sku, org_unit};

/// By default, everything.
#[derive(Clone, Default)]
pub struct Selection {
    /// Only these kinds, unless it is empty.
    pub only: Vec<Kind>,
    /// Only the users in this org unit or below it, with their aliases, memberships and groups.
    pub subtree: Option<String>,
    /// Only these groups and their members, unless it is empty.
    pub groups: BTreeSet<Address>,
    /// Licences too, which take a scope of their own.
    pub licenses: bool,
}

impl Selection {
    /// The same selection, with bare group names put in `domain`.
    pub(super) fn in_domain(&self, domain: &str) -> Self {
        let groups = self.groups.iter().map(|group| group.or_at(domain));
        Self {
            groups: groups.collect(),
            ..self.clone()
        }
    }

    pub(super) fn kinds(&self) -> Vec<Kind> {
        let all = Kind::ALL.into_iter();
        all.filter(|kind| self.includes(*kind)).collect()
    }

    pub(super) fn includes(&self, kind: Kind) -> bool {
        let is_implied = if kind == Kind::Licenses {
            self.licenses
        } else {
            self.only.is_empty()
        };
        is_implied || self.only.contains(&kind)
    }

    /// The flags that narrow the export, with their values, as the manifest stores them.
    pub(super) fn as_flags(&self) -> BTreeMap<String, Vec<String>> {
        let mut flags = BTreeMap::new();
        if !self.only.is_empty() {
            let names = self.only.iter().map(|kind| kind.name().to_owned());
            flags.insert("only".to_owned(), names.collect());
        }
        if let Some(subtree) = &self.subtree {
            flags.insert("org_unit".to_owned(), vec![subtree.clone()]);
        }
        if !self.groups.is_empty() {
            let addresses = self.groups.iter().map(Address::to_string);
            flags.insert("group".to_owned(), addresses.collect());
        }
        flags
    }

    pub(super) fn read_set(&self) -> ReadSet {
        let by_org_unit = self.subtree.is_some();
        let by_group = !self.groups.is_empty();
        let lists_groups = self.includes(Kind::Aliases)
            || self.includes(Kind::Groups)
            || self.includes(Kind::Members);
        // An org unit's groups are found by their members, and a group's users likewise.
        let narrows_by_members = by_group || (by_org_unit && lists_groups);
        let groups = Select {
            all: !by_group,
            named: self.groups.clone(),
        };

        let mut reads = ReadSet::default();
        reads.users.all = by_org_unit || self.includes(Kind::Users) || self.includes(Kind::Aliases);
        reads.org_units = by_org_unit || self.includes(Kind::OrgUnits);
        reads.schemas = self.includes(Kind::Users) || self.includes(Kind::Schemas);
        if self.includes(Kind::Licenses) {
            reads.licenses.extend(Sku::products());
            // They show whose licences a narrowed export keeps.
            reads.users.all |= by_group;
        }
        if by_group || lists_groups {
            reads.groups = groups.clone();
        }
        if narrows_by_members || self.includes(Kind::Members) {
            reads.members = groups.clone();
        }
        if self.includes(Kind::Groups) {
            reads.settings = groups;
        }
        reads
    }

    /// Drops from `existing` what is not selected, but keeps what a restore of the rest needs.
    pub(super) fn narrow(&self, existing: &mut Existing) -> Result<()> {
        if !self.groups.is_empty() {
            keep_groups(existing, &self.groups)?;
        }
        if let Some(subtree) = &self.subtree {
            keep_subtree(existing, subtree)?;
            if self.groups.is_empty() {
                drop_groups_without_members(existing);
            }
        }
        if self.subtree.is_some() || !self.groups.is_empty() {
            for holders in existing.licenses.values_mut().flatten() {
                holders.retain(|user, _| existing.users.contains(user));
            }
        }
        Ok(())
    }
}

/// Keeps these groups, and the users who are their members.
fn keep_groups(existing: &mut Existing, addresses: &BTreeSet<Address>) -> Result<()> {
    let mut chosen = HashSet::new();
    for address in addresses {
        let Some(group) = existing.group(address) else {
            if existing.unread.has(Part::Group, address) {
                continue;
            }
            bail!("--group: there is no group {address}");
        };
        chosen.insert(group.email.clone());
    }
    existing.groups.retain(|group, _| chosen.contains(group));

    let mut members = HashSet::new();
    for member in existing.members.values().flatten() {
        members.insert(existing.primary(&member.address).clone());
    }
    existing.users.retain(|user| members.contains(&user.email));
    Ok(())
}

/// Keeps the org units in and above the subtree, the users in it, and their memberships.
fn keep_subtree(existing: &mut Existing, subtree: &str) -> Result<()> {
    let units = existing.org_units.get_or_insert_default();
    let key = org_unit::key(subtree);
    let exists = subtree == "/" || units.iter().any(|unit| org_unit::key(&unit.path) == key);
    ensure!(exists, "--org-unit: there is no org unit {subtree}");
    units.retain(|unit| {
        org_unit::is_within(&unit.path, subtree) || org_unit::is_within(subtree, &unit.path)
    });
    existing
        .users
        .retain(|user| org_unit::is_within(user.org_unit(), subtree));

    let mut lists = std::mem::take(&mut existing.members);
    for members in lists.values_mut() {
        members.retain(|member| existing.user(&member.address).is_some());
    }
    existing.members = lists;
    Ok(())
}

fn drop_groups_without_members(existing: &mut Existing) {
    existing.groups.retain(|group, _| {
        let members = existing.members.get(group);
        members.is_none_or(|members| !members.is_empty())
    });
}
