//! Reading groups, and choosing those whose members and settings are read too.

use std::collections::BTreeSet;

use super::{
    group_parts::{GroupParts, read_group_parts},
    search::{Addressed, is_about_outsider, list_while_cheaper, read_each, unless_denied},
    shared_members::SharedMembers,
};
use crate::{
    backend::{
        api::Read,
        error::{Error, ErrorKind, Result},
        paging::Depth,
    },
    model::{Address, Existing, Group, Member, ReadSet, Select, Values},
};

#[derive(Default)]
pub struct Groups {
    found: Vec<Group>,
    /// `found` holds every group of the domain.
    pub is_complete: bool,
    members: GroupParts<Vec<Member>>,
    settings: GroupParts<Values>,
    /// Why settings could not be read, if so.
    settings_unavailable: Option<String>,
    warnings: Vec<String>,
}

pub fn read_groups(reader: &dyn Read, wanted: &ReadSet, existing: &Existing) -> Result<Groups> {
    let mut groups = Groups::default();
    groups.find(reader, &wanted.groups, existing)?;
    if !groups.is_complete {
        let answer = groups.find(reader, &wanted.taken, existing);
        unless_denied(answer, "the addresses of groups", &mut groups.warnings)?;
    }
    let parents = read_parents(reader, &wanted.groups_of, &mut groups.warnings)?;

    let mut with_members = groups.selected(&wanted.members, &existing.read.members, existing);
    with_members.extend(parents.iter().map(|group| group.email.clone()));
    with_members.retain(|group| !existing.members.contains_key(group));
    let mut with_settings = BTreeSet::new();
    if existing.abilities.separate_settings && existing.settings_unavailable.is_none() {
        with_settings = groups.selected(&wanted.settings, &existing.read.settings, existing);
    }
    groups.found.extend(parents);

    let (members, settings) = rayon::join(
        || read_members(reader, with_members),
        || read_group_parts(reader, with_settings, |group| reader.settings(group)),
    );
    groups.members = members?;
    match settings {
        Ok(settings) => groups.settings = settings,
        Err(error) if can_do_without_settings(&error, &wanted.settings) => {
            groups.settings_unavailable = Some(error.message);
        }
        Err(error) => return Err(error),
    }
    Ok(groups)
}

/// The groups that `members` are directly in.
fn read_parents(
    reader: &dyn Read,
    members: &Select,
    warnings: &mut Vec<String>,
) -> Result<Vec<Group>> {
    let members = members.named.iter().cloned();
    match read_each(members, |member| reader.groups_of(member, Depth::Direct)) {
        Ok(answers) => Ok(answers.into_iter().flat_map(|(_, groups)| groups).collect()),
        Err(error) if error.kind == ErrorKind::Unavailable => {
            warnings.push(format!(
                "memberships could not be read, so no undo can bring them back: {error}"
            ));
            Ok(Vec::new())
        }
        Err(error) => Err(error),
    }
}

fn read_members(reader: &dyn Read, groups: BTreeSet<Address>) -> Result<GroupParts<Vec<Member>>> {
    let shared = SharedMembers::default();
    read_group_parts(reader, groups, |group| {
        Ok(reader.members(group)?.map(|list| shared.compact(list)))
    })
}

fn can_do_without_settings(error: &Error, wanted: &Select) -> bool {
    if wanted.all {
        // A refusal may concern one group only, and must not cost a backup the settings of the rest.
        error.kind == ErrorKind::Unavailable
    } else {
        error.is_denial()
    }
}

impl Groups {
    fn find(&mut self, reader: &dyn Read, select: &Select, existing: &Existing) -> Result<()> {
        let (listing, unlisted) = list_while_cheaper(select, |go_on| reader.groups(go_on))?;
        let answers = read_each(unlisted, |address| match reader.group(address) {
            Err(error) if is_about_outsider(&error, address, existing) => Ok(None),
            answer => answer,
        })?;
        self.found
            .extend(answers.into_iter().filter_map(|(_, group)| group));
        self.found.extend(listing.entries);
        self.is_complete |= listing.complete;
        Ok(())
    }

    /// The groups that are `wanted`, and those that an earlier round wanted before they showed.
    fn selected(
        &self,
        wanted: &Select,
        wanted_earlier: &Select,
        existing: &Existing,
    ) -> BTreeSet<Address> {
        let mut selected = BTreeSet::new();
        for group in self.found.iter().chain(existing.groups.values()) {
            let is_wanted = group.addresses().any(|address| wanted.covers(address));
            let is_overdue =
                wanted_earlier.covers(&group.email) && !existing.groups.contains_key(&group.email);
            if is_wanted || is_overdue {
                selected.insert(group.email.clone());
            }
        }
        selected
    }

    /// The groups whose member lists were read.
    pub fn with_members(&self) -> impl Iterator<Item = &Address> {
        self.members.found.iter().map(|(group, _)| group)
    }

    pub fn store_in(self, existing: &mut Existing) {
        let deleted = &self.members.deleted | &self.settings.deleted;
        for group in self.found {
            if !deleted.contains(&group.email) {
                existing.add_group(group);
            }
        }
        existing.members.extend(self.members.found);
        for (address, settings) in self.settings.found {
            if let Some(group) = existing.groups.get_mut(&address) {
                group.values = group.values.with(&settings);
            }
        }
        for address in &deleted {
            existing.groups.remove(address);
            existing.members.remove(address);
        }
        if existing.settings_unavailable.is_none() {
            existing.settings_unavailable = self.settings_unavailable;
        }
        existing.warnings.extend(self.warnings);
    }
}
