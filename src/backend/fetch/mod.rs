//! Reads the wanted parts of a domain side by side, by look-up or by listing, whichever costs less.

use std::{collections::BTreeSet, time::Duration};

use rayon::prelude::*;

use super::{Error, ErrorKind, Found, GoOn, Listing, Read, Result};
use crate::model::{Address, Existing, Group, Member, ReadSet, Select, User, Values};

/// Up to this many addresses are looked up without trying a listing first.
const FEW: usize = 10;
/// How long a group that is listed may go on answering "not found", as a new one does.
const NEW_GROUP_LAG: Duration = Duration::from_secs(90);

/// Adds what `wants` names to `domain`. After an error the domain must not be used.
pub fn fetch(reader: &dyn Read, mut wants: ReadSet, domain: &mut Existing) -> Result<()> {
    let known_groups: Vec<Address> = domain.groups.keys().cloned().collect();
    let abilities = &domain.abilities;
    let (mut users, mut groups, mut org_units, mut schemas, mut deleted) =
        (None, None, None, None, None);
    reader.connection().pool.scope(|scope| {
        scope.spawn(|_| users = Some(read_users(reader, &wants.users, domain)));
        scope.spawn(|_| groups = Some(read_groups(reader, &wants, domain, known_groups)));
        scope.spawn(|_| {
            org_units = (wants.org_units && abilities.has_org_units()).then(|| reader.org_units())
        });
        scope.spawn(|_| schemas = (wants.schemas && abilities.schemas).then(|| reader.schemas()));
        scope.spawn(|_| deleted = wants.deleted_users.then(|| reader.deleted_users()));
    });
    let users = match users.transpose() {
        Err(error) if wants.users_are_optional && error.kind == ErrorKind::Unavailable => {
            domain.warnings.push(format!(
                "users could not be read, so their aliases are not recognised: {error}"
            ));
            domain.lacks_users = true;
            Users {
                complete: true,
                ..Users::default()
            }
        }
        users => users
            .map_err(|error| error.during("reading users"))?
            .unwrap_or_default(),
    };
    let groups = groups
        .transpose()
        .map_err(|error| error.during("reading groups"))?
        .unwrap_or_default();
    if let Some(result) = org_units {
        domain.org_units = unless_denied(result, "org units", &mut domain.warnings)?;
    }
    if let Some(result) = schemas {
        domain.schemas = unless_denied(result, "custom schemas", &mut domain.warnings)?;
    }
    let deleted =
        deleted.map(|result| unless_denied(result, "recently deleted users", &mut domain.warnings));
    for user in deleted.transpose()?.flatten().unwrap_or_default() {
        let namesakes = domain
            .deleted_users
            .entry(user.user.email.clone())
            .or_default();
        namesakes.push(user);
        namesakes.sort_by(|a, b| b.deleted.cmp(&a.deleted));
    }
    wants.users.all |= users.complete;
    wants.groups.all |= groups.complete;
    wants.taken.named.extend(users.looked_up_in_vain);
    wants
        .members
        .named
        .extend(groups.members.iter().map(|(group, _)| group.clone()));
    users
        .found
        .into_iter()
        .for_each(|user| domain.add_user(user));
    groups.store_in(domain);
    domain.read.extend(wants);
    users
        .groups
        .into_iter()
        .try_for_each(|address| add_group_at(reader, address, domain))
}

/// Adds the group at an address that the users API calls a group's.
fn add_group_at(reader: &dyn Read, address: Address, domain: &mut Existing) -> Result<()> {
    if domain.has(&address) {
        return Ok(());
    }
    match reader.group(&address) {
        Ok(Some(group)) => domain.add_group(group),
        // A new group is listed before a look-up finds it.
        Ok(None) if !domain.read.groups.all => fetch(
            reader,
            ReadSet {
                groups: Select::all(),
                ..ReadSet::default()
            },
            domain,
        )?,
        Err(error) if !error.is_denial() => return Err(error),
        _ => {}
    }
    // That it is some group's is all that matters to a job that may not read groups.
    if !domain.has(&address) {
        domain.add_group(Group::new(address, Values::default()));
    }
    Ok(())
}

fn unless_denied<T>(
    result: Result<T>,
    what: &str,
    warnings: &mut Vec<String>,
) -> Result<Option<T>> {
    match result {
        Err(error) if error.is_denial() => {
            warnings.push(format!("{what} could not be read: {error}"));
            Ok(None)
        }
        other => other
            .map(Some)
            .map_err(|error| error.during(&format!("reading {what}"))),
    }
}

/// Lists until the rest of `select` is cheaper to look up: the size of the domain is not known
/// beforehand, and this way costs at most twice the better choice. Gives what is still to look up.
fn list_while_cheaper<T>(
    select: &Select,
    addresses: impl Fn(&T) -> Vec<&Address>,
    list: impl FnOnce(GoOn<T>) -> Result<Listing<T>>,
) -> Result<(Listing<T>, Vec<Address>)> {
    let mut missing = select.named.clone();
    if !select.all && missing.len() <= FEW {
        return Ok((
            Listing {
                entries: Vec::new(),
                complete: false,
            },
            missing.into_iter().collect(),
        ));
    }
    let mut pages = 0;
    let listing = list(&mut |page| {
        pages += 1;
        if !missing.is_empty() {
            page.iter()
                .flat_map(&addresses)
                .for_each(|address| _ = missing.remove(address));
        }
        select.all || missing.len() > pages
    })?;
    let rest = if listing.complete {
        Vec::new()
    } else {
        missing.into_iter().collect()
    };
    Ok((listing, rest))
}

#[derive(Default)]
struct Users {
    found: Vec<User>,
    complete: bool,
    /// Addresses that turned out to be groups'.
    groups: Vec<Address>,
    /// Addresses that are nobody's.
    looked_up_in_vain: Vec<Address>,
}

fn read_users(reader: &dyn Read, select: &Select, domain: &Existing) -> Result<Users> {
    let (listing, rest) = list_while_cheaper(
        select,
        |user: &User| user.aliases.iter().chain([&user.email]).collect(),
        |go_on| reader.users(go_on),
    )?;
    let mut users = Users {
        found: listing.entries,
        complete: listing.complete,
        ..Users::default()
    };
    let answers = rest
        .into_par_iter()
        .with_max_len(1)
        .map(|address| match reader.find(&address) {
            // Google does not tell us about other people's domains.
            Err(error)
                if matches!(error.kind, ErrorKind::Forbidden | ErrorKind::Rejected)
                    && !domain.owns_domain_of(&address) =>
            {
                Ok((address, Found::Nothing))
            }
            answer => Ok((address, answer?)),
        });
    for (address, found) in answers.collect::<Result<Vec<_>>>()? {
        match found {
            Found::User(user) => users.found.push(*user),
            Found::Group => users.groups.push(address),
            Found::Nothing => users.looked_up_in_vain.push(address),
        }
    }
    Ok(users)
}

#[derive(Default)]
struct Groups {
    found: Vec<Group>,
    complete: bool,
    members: Vec<(Address, Vec<Member>)>,
    settings: Vec<(Address, Values)>,
    settings_unavailable: Option<String>,
    /// Deleted while we read.
    gone: BTreeSet<Address>,
    warnings: Vec<String>,
}

impl Groups {
    fn store_in(self, domain: &mut Existing) {
        self.found
            .into_iter()
            .filter(|group| !self.gone.contains(&group.email))
            .for_each(|group| domain.add_group(group));
        domain.members.extend(self.members);
        for (address, settings) in self.settings {
            if let Some(group) = domain.groups.get_mut(&address) {
                group.values = group.values.with(&settings);
            }
        }
        for address in &self.gone {
            domain.groups.remove(address);
            domain.members.remove(address);
        }
        domain.settings_unavailable = domain
            .settings_unavailable
            .take()
            .or(self.settings_unavailable);
        domain.warnings.extend(self.warnings);
    }

    fn find(&mut self, reader: &dyn Read, select: &Select, domain: &Existing) -> Result<()> {
        let (listing, rest) = list_while_cheaper(
            select,
            |group: &Group| group.aliases.iter().chain([&group.email]).collect(),
            |go_on| reader.groups(go_on),
        )?;
        let answers =
            rest.into_par_iter()
                .with_max_len(1)
                .map(|address| match reader.group(&address) {
                    Err(error)
                        if matches!(error.kind, ErrorKind::Forbidden | ErrorKind::Rejected)
                            && !domain.owns_domain_of(&address) =>
                    {
                        Ok(None)
                    }
                    answer => answer,
                });
        self.found.extend(
            answers
                .collect::<Result<Vec<_>>>()?
                .into_iter()
                .flatten()
                .chain(listing.entries),
        );
        self.complete |= listing.complete;
        Ok(())
    }
}

fn read_groups(
    reader: &dyn Read,
    wants: &ReadSet,
    domain: &Existing,
    known: Vec<Address>,
) -> Result<Groups> {
    let mut groups = Groups::default();
    groups.find(reader, &wants.groups, domain)?;
    if !groups.complete {
        unless_denied(
            groups.find(reader, &wants.taken, domain),
            "the addresses of groups",
            &mut groups.warnings,
        )?;
    }
    let parents = Vec::from_iter(&wants.groups_of.named)
        .into_par_iter()
        .with_max_len(1)
        .map(|member| reader.groups_of(member, super::Depth::Direct));
    let parents: Vec<Group> = match parents.collect::<Result<Vec<_>>>() {
        Err(error) if error.kind == ErrorKind::Unavailable => {
            groups.warnings.push(format!(
                "memberships could not be read, so no undo can bring them back: {error}"
            ));
            Vec::new()
        }
        parents => parents?.into_iter().flatten().collect(),
    };

    let selected = |select: &Select| -> BTreeSet<Address> {
        let all = groups.found.iter().chain(
            known
                .iter()
                .filter_map(|address| domain.groups.get(address)),
        );
        let is_selected = |group: &&Group| {
            select.covers(&group.email) || group.aliases.iter().any(|alias| select.covers(alias))
        };
        all.filter(is_selected)
            .map(|group| group.email.clone())
            .collect()
    };
    // What was asked of a group before it showed is read now.
    let overdue = |select: &Select| {
        let latecomers = groups
            .found
            .iter()
            .map(|group| &group.email)
            .filter(|group| !domain.groups.contains_key(*group));
        Vec::from_iter(latecomers.filter(|group| select.covers(group)).cloned())
    };
    let mut with_members = selected(&wants.members);
    with_members.extend(overdue(&domain.read.members));
    with_members.extend(parents.iter().map(|group| group.email.clone()));
    with_members.retain(|group| !domain.members.contains_key(group));
    let has_settings = domain.abilities.separate_settings && domain.settings_unavailable.is_none();
    let with_settings = selected(&wants.settings)
        .into_iter()
        .chain(overdue(&domain.read.settings));
    let with_settings = with_settings.filter(|_| has_settings).collect();
    groups.found.extend(parents);

    let (members, settings) = rayon::join(
        || for_each_group(reader, with_members, |group| reader.members(group)),
        || for_each_group(reader, with_settings, |group| reader.settings(group)),
    );
    (groups.members, groups.gone) = members?;
    match settings {
        Ok((settings, gone)) => {
            groups.settings = settings;
            groups.gone.extend(gone);
        }
        // A refusal may concern one group only, and must not cost a backup the settings of the rest.
        Err(error)
            if error.kind == ErrorKind::Unavailable || error.is_denial() && !wants.settings.all =>
        {
            groups.settings_unavailable = Some(error.message)
        }
        Err(error) => return Err(error),
    }
    Ok(groups)
}

type Parts<T> = (Vec<(Address, T)>, BTreeSet<Address>);

/// Reads a part of each group, and names the groups that were deleted meanwhile.
fn for_each_group<T: Send>(
    reader: &dyn Read,
    mut waiting: BTreeSet<Address>,
    read: impl Fn(&Address) -> Result<Option<T>> + Sync,
) -> Result<Parts<T>> {
    let clock = reader.connection().clock;
    let (mut parts, mut gone) = (Vec::new(), BTreeSet::new());
    let (mut waited, mut pause) = (Duration::ZERO, Duration::from_secs(1));
    loop {
        let round: Vec<Address> = std::mem::take(&mut waiting).into_iter().collect();
        let answers = round.into_par_iter().with_max_len(1).map(|group| {
            Ok((
                read(&group).map_err(|error| error.during(group.as_str()))?,
                group,
            ))
        });
        for (part, group) in answers.collect::<Result<Vec<_>>>()? {
            match part {
                Some(part) => parts.push((group, part)),
                None => _ = waiting.insert(group),
            }
        }
        if !waiting.is_empty() {
            // "Not found" is what both a deleted group and a new one say; the list tells them apart.
            let listed: BTreeSet<Address> = reader
                .groups(&mut |_| true)?
                .entries
                .into_iter()
                .map(|group| group.email)
                .collect();
            gone.extend(waiting.difference(&listed).cloned());
            waiting.retain(|group| listed.contains(group));
        }
        if waited >= NEW_GROUP_LAG {
            for group in std::mem::take(&mut waiting) {
                if reader.group(&group)?.is_some() {
                    return Err(Error::new(
                        ErrorKind::Rejected,
                        format!(
                            "{group} exists, but its members or settings are not found; try again later"
                        ),
                    ));
                }
                gone.insert(group);
            }
        }
        if waiting.is_empty() {
            return Ok((parts, gone));
        }
        clock.sleep(pause);
        waited += pause;
        pause = (pause * 2).min(Duration::from_secs(16));
    }
}
