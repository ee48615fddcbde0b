//! What changed between two exports.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use serde_json::{Map, Value};

use crate::model::{
    Address, CUSTOM_COLUMNS, Desired, Difference, Field, Kind, Manifest, MemberRecord, MemberRef,
    OrgUnitRecord, Record, Role, Schema, Values, org_unit,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    Removed,
    Added,
    Renamed,
    Changed,
}

impl Event {
    pub const ALL: [Event; 4] = [Self::Added, Self::Removed, Self::Renamed, Self::Changed];

    pub fn name(self) -> &'static str {
        match self {
            Self::Added => "added",
            Self::Removed => "removed",
            Self::Renamed => "renamed",
            Self::Changed => "changed",
        }
    }
}

/// Something that came, went or was renamed, or one field of it that changed.
#[derive(Debug)]
pub struct Finding {
    pub kind: Kind,
    /// As the later export has it, if it does.
    pub key: String,
    pub event: Event,
    /// All empty for an addition or removal that the key describes well enough.
    pub difference: Difference,
}

#[derive(Debug, Default)]
pub struct Comparison {
    /// By kind, then key.
    pub findings: Vec<Finding>,
    /// What was not compared, or may mislead.
    pub notes: Vec<String>,
}

/// A user or a group.
#[derive(Clone, Copy)]
struct Entity<'a> {
    id: Option<&'a str>,
    values: &'a Values,
}

type Entities<'a> = BTreeMap<&'a Address, Entity<'a>>;
/// Old addresses, each with its new one.
type Successors<'a> = HashMap<&'a Address, &'a Address>;

/// The rows of an export folder, by their keys.
pub struct Snapshot<'a> {
    manifest: &'a Manifest,
    kinds: BTreeSet<Kind>,
    users: Entities<'a>,
    groups: Entities<'a>,
    aliases: BTreeMap<&'a Address, &'a Address>,
    members: HashMap<[&'a Address; 2], Role>,
    org_units: BTreeMap<String, &'a OrgUnitRecord>,
    schemas: BTreeMap<&'a str, &'a Schema>,
}

impl<'a> Snapshot<'a> {
    pub fn new(desired: &'a Desired, manifest: &'a Manifest) -> Self {
        let mut snapshot = Self {
            manifest,
            kinds: desired.sources.iter().map(|source| source.kind).collect(),
            users: BTreeMap::new(),
            groups: BTreeMap::new(),
            aliases: BTreeMap::new(),
            members: HashMap::new(),
            org_units: BTreeMap::new(),
            schemas: BTreeMap::new(),
        };
        desired
            .rows
            .iter()
            .for_each(|row| snapshot.add(&row.record));
        if snapshot.shows_no_schemas() {
            snapshot.kinds.insert(Kind::Schemas);
        }
        snapshot
    }

    /// `schemas.csv` is absent both when there are none and when they were not read. The users tell which.
    fn shows_no_schemas(&self) -> bool {
        let has_custom = |user: &Entity| {
            user.values
                .iter()
                .any(|(field, _)| field.custom_path().is_some())
        };
        let only = self.manifest.narrowed.get("only");
        only.is_none_or(|kinds| kinds.iter().any(|kind| kind.parse() == Ok(Kind::Schemas)))
            && !self
                .left_out(Kind::Users)
                .iter()
                .any(|column| column == CUSTOM_COLUMNS)
            && self
                .users
                .values()
                .next()
                .is_some_and(|user| !has_custom(user))
    }

    fn add(&mut self, record: &'a Record) {
        match record {
            Record::User(user) => {
                let entity = Entity {
                    id: user.id.as_deref().filter(|id| !id.is_empty()),
                    values: &user.values,
                };
                self.users.extend(user.email.as_ref().zip(Some(entity)));
            }
            Record::Group(group) => {
                self.groups.extend(group.email.as_ref().zip(Some(Entity {
                    id: None,
                    values: &group.values,
                })));
            }
            Record::Alias(alias) => self
                .aliases
                .extend(alias.alias.as_ref().zip(alias.holder.as_ref())),
            Record::Member(MemberRecord {
                group: Some(group),
                member: Some(MemberRef::Address(member)),
                role,
            }) => {
                self.members
                    .insert([group, member], role.unwrap_or(Role::Member));
            }
            Record::OrgUnit(unit) => _ = self.org_units.insert(org_unit::key(&unit.path), unit),
            Record::Schema(schema) => _ = self.schemas.insert(&schema.name, schema),
            Record::Member(_) | Record::Nothing { .. } => {}
        }
    }

    /// The Provisioning API sees neither org units nor the aliases of groups.
    fn is_provisioning(&self) -> bool {
        self.manifest.api == "provisioning"
    }

    fn left_out(&self, kind: Kind) -> &'a [String] {
        self.manifest
            .files
            .get(&format!("{}.csv", kind.name()))
            .map_or(&[], |file| &file.columns_left_out)
    }
}

pub fn compare(old: &Snapshot, new: &Snapshot) -> Comparison {
    let users = match_by_id(&old.users, &new.users)
        .unwrap_or_else(|| match_by_address(&old.users, &new.users, new));
    let groups = match_by_address(&old.groups, &new.groups, new);
    let renames: Successors = users
        .iter()
        .chain(&groups)
        .filter(|(a, b)| a != b)
        .map(|(a, b)| (*a, *b))
        .collect();

    let mut comparison = Comparison::default();
    comparison.note_scope(old.manifest, new.manifest);
    for kind in Kind::ALL {
        let lacks = |side: &Snapshot| {
            !side.kinds.contains(&kind)
                || kind == Kind::OrgUnits
                    && side.is_provisioning()
                    && old.manifest.api != new.manifest.api
        };
        let lacking = match (lacks(old), lacks(new)) {
            (false, false) => None,
            (true, true) => Some("neither export holds them"),
            (true, false) => Some("the old export does not hold them"),
            (false, true) => Some("the new export does not hold them"),
        };
        if let Some(reason) = lacking {
            comparison
                .notes
                .push(format!("{} are not compared: {reason}", kind.name()));
            continue;
        }
        let left_out = old
            .left_out(kind)
            .iter()
            .chain(new.left_out(kind))
            .cloned()
            .collect();
        match kind {
            Kind::Users => comparison.entities(kind, [&old.users, &new.users], &users, left_out),
            Kind::Groups => {
                comparison.entities(kind, [&old.groups, &new.groups], &groups, left_out)
            }
            Kind::Aliases => comparison.aliases(old, new, &renames),
            Kind::Members => comparison.members(old, new, &renames),
            Kind::OrgUnits => comparison.org_units(old, new),
            Kind::Schemas => comparison.schemas(old, new),
        }
    }
    comparison
        .findings
        .sort_by(|a, b| (a.kind, &a.key, a.event).cmp(&(b.kind, &b.key, b.event)));
    comparison
}

/// `None` if the two share no id, as after a restore into an empty domain.
fn match_by_id<'a>(old: &Entities<'a>, new: &Entities<'a>) -> Option<Successors<'a>> {
    let mut by_id: HashMap<_, _> = new
        .iter()
        .filter_map(|(address, user)| Some((user.id?, *address)))
        .collect();
    let mut matched: Successors = old
        .iter()
        .filter_map(|(address, user)| Some((*address, by_id.remove(user.id?)?)))
        .collect();
    if matched.is_empty() {
        return None;
    }
    // In an edited file a row may have lost its id.
    let taken: BTreeSet<_> = matched.values().copied().collect();
    for (address, user) in old.iter().filter(|(address, _)| !taken.contains(*address)) {
        if new
            .get(address)
            .is_some_and(|later| later.id.is_none() || user.id.is_none())
        {
            matched.entry(address).or_insert(address);
        }
    }
    Some(matched)
}

/// A rename shows in that Google keeps the old address as an alias of the new one.
fn match_by_address<'a>(
    old: &Entities<'a>,
    new: &Entities<'a>,
    later: &Snapshot<'a>,
) -> Successors<'a> {
    let mut newcomers: BTreeSet<_> = new
        .keys()
        .copied()
        .filter(|address| !old.contains_key(address))
        .collect();
    let successor = |address: &'a Address| {
        let successor = if new.contains_key(address) {
            address
        } else {
            newcomers.take(later.aliases.get(address)?)?
        };
        Some((address, successor))
    };
    old.keys().copied().filter_map(successor).collect()
}

/// Every key of either map, with what each has under it.
fn pairs<'m, K: Ord, V>(
    old: &'m BTreeMap<K, V>,
    new: &'m BTreeMap<K, V>,
) -> impl Iterator<Item = (&'m K, Option<&'m V>, Option<&'m V>)> {
    let added = new.keys().filter(|key| !old.contains_key(key));
    old.keys()
        .chain(added)
        .map(|key| (key, old.get(key), new.get(key)))
}

impl Comparison {
    fn push(&mut self, kind: Kind, key: &str, event: Event, [field, old, new]: [&str; 3]) {
        let difference = Difference {
            field: field.into(),
            old: old.into(),
            new: new.into(),
        };
        self.findings.push(Finding {
            kind,
            key: key.into(),
            event,
            difference,
        });
    }

    /// For a row that is its key and one value.
    fn value(&mut self, kind: Kind, key: &str, field: &str, old: Option<&str>, new: Option<&str>) {
        let event = match (old, new) {
            _ if old == new => return,
            (None, _) => Event::Added,
            (_, None) => Event::Removed,
            _ => Event::Changed,
        };
        let (old, new) = (old.unwrap_or_default(), new.unwrap_or_default());
        self.push(
            kind,
            key,
            event,
            [if old == new { "" } else { field }, old, new],
        );
    }

    /// Compares two JSON objects key by key.
    fn objects(&mut self, kind: Kind, key: &str, prefix: &str, objects: [Map<String, Value>; 2]) {
        let [old, new] = objects.map(BTreeMap::from_iter);
        let text = |value: Option<&Value>| match value {
            Some(Value::String(text)) => text.clone(),
            other => other.map(Value::to_string).unwrap_or_default(),
        };
        for (name, old, new) in pairs(&old, &new).filter(|(_, old, new)| old != new) {
            self.push(
                kind,
                key,
                Event::Changed,
                [&format!("{prefix}{name}"), &text(old), &text(new)],
            );
        }
    }

    fn note_scope(&mut self, old: &Manifest, new: &Manifest) {
        if old.domain != new.domain {
            self.notes.push(format!(
                "the exports are of different domains, {} and {}",
                old.domain, new.domain
            ));
        }
        if ["org_unit", "group"]
            .iter()
            .any(|flag| old.narrowed.get(*flag) != new.narrowed.get(*flag))
        {
            self.notes.push(
                "the exports were narrowed differently, so what only one covers shows as added or removed".into(),
            );
        }
    }

    fn entities(
        &mut self,
        kind: Kind,
        [old, new]: [&Entities; 2],
        matched: &Successors,
        mut skipped: BTreeSet<String>,
    ) {
        let has_custom = !skipped.contains(CUSTOM_COLUMNS);
        let mut added = new.clone();
        for (address, before) in old {
            let Some((key, after)) = matched
                .get(address)
                .and_then(|successor| added.remove_entry(successor))
            else {
                self.push(kind, address.as_str(), Event::Removed, [""; 3]);
                continue;
            };
            let key = key.as_str();
            if key != address.as_str() {
                let column = if kind == Kind::Users {
                    "email"
                } else {
                    "group"
                };
                self.push(kind, key, Event::Renamed, [column, address.as_str(), key]);
            }
            let (before, after) = (before.values, after.values);
            for (field, _) in before.iter().chain(
                after
                    .iter()
                    .filter(|(field, _)| before.get(field).is_none()),
            ) {
                let is_custom = field.custom_path().is_some();
                // A custom column is absent while its field is not yet defined, and then no one has a value.
                if before.get(field).is_some() && after.get(field).is_some()
                    || is_custom && has_custom
                {
                    self.field(kind, key, field, before.text(field), after.text(field));
                } else if !is_custom {
                    skipped.insert(field.to_string());
                }
            }
        }
        for address in added.keys() {
            self.push(kind, address.as_str(), Event::Added, [""; 3]);
        }
        skipped.retain(|column| !matches!(column.as_str(), "id" | "created" | "last_login"));
        if !skipped.is_empty() {
            let columns = Vec::from_iter(skipped).join(", ");
            self.notes.push(format!(
                "columns of {}.csv that an export left out are not compared: {columns}",
                kind.name()
            ));
        }
    }

    fn field(&mut self, kind: Kind, key: &str, field: &Field, old: &str, new: &str) {
        if field.same(old, new) {
            return;
        }
        if *field == Field::Extra {
            self.objects(
                kind,
                key,
                "extra.",
                [old, new].map(|cell| serde_json::from_str(cell).unwrap_or_default()),
            );
        } else {
            self.push(
                kind,
                key,
                Event::Changed,
                [&field.name(), field.or_default(old), field.or_default(new)],
            );
        }
    }

    fn aliases(&mut self, old: &Snapshot, new: &Snapshot, renames: &Successors) {
        let users_only = old.is_provisioning() != new.is_provisioning();
        if users_only {
            self.notes.push(
                "aliases of groups are not compared: the Provisioning API does not list them"
                    .into(),
            );
        }
        let is_group =
            |holder: &Address| old.groups.contains_key(holder) || new.groups.contains_key(holder);
        for (alias, before, after) in pairs(&old.aliases, &new.aliases) {
            let is_explained = match (before, after) {
                (Some(before), Some(after)) => renames.get(before) == Some(after),
                // A rename makes the old address an alias, and may use up one that the holder had.
                (None, Some(holder)) => {
                    renames.get(alias) == Some(holder) || users_only && is_group(holder)
                }
                (Some(holder), None) => {
                    renames.get(holder) == Some(alias) || users_only && is_group(holder)
                }
                (None, None) => true,
            };
            if !is_explained {
                let [before, after] =
                    [before, after].map(|holder| holder.map(|holder| holder.as_str()));
                self.value(Kind::Aliases, alias.as_str(), "email", before, after);
            }
        }
    }

    fn members(&mut self, old: &Snapshot, new: &Snapshot, renames: &Successors) {
        let mut report =
            |[group, member]: [&Address; 2], before: Option<Role>, after: Option<Role>| {
                if before != after {
                    let key = format!("{group} {member}");
                    self.value(
                        Kind::Members,
                        &key,
                        "role",
                        before.map(Role::describe),
                        after.map(Role::describe),
                    );
                }
            };
        let mut added = new.members.clone();
        // The renamed go first: one may have taken over the address of someone who was deleted.
        for renamed in [true, false] {
            for (before, role) in &old.members {
                let after = before.map(|address| renames.get(address).copied().unwrap_or(address));
                if (after != *before) == renamed {
                    // A list may still show the old address, which means the same person unless another has it now.
                    let is_reused = |address| {
                        new.users.contains_key(address) || new.groups.contains_key(address)
                    };
                    let may_linger = !before
                        .iter()
                        .any(|address| renames.contains_key(address) && is_reused(address));
                    let kept = added
                        .remove(&after)
                        .or_else(|| added.remove(may_linger.then_some(before)?));
                    report(
                        if kept.is_some() { after } else { *before },
                        Some(*role),
                        kept,
                    );
                }
            }
        }
        added
            .into_iter()
            .for_each(|(key, role)| report(key, None, Some(role)));
    }

    fn org_units(&mut self, old: &Snapshot, new: &Snapshot) {
        for (_, before, after) in pairs(&old.org_units, &new.org_units) {
            let Some(unit) = after.or(before) else {
                continue;
            };
            if let Some(before) = before.filter(|before| before.path != unit.path) {
                self.push(
                    Kind::OrgUnits,
                    &unit.path,
                    Event::Renamed,
                    ["org_unit", &before.path, &unit.path],
                );
            }
            let [before, after] = [before, after]
                .map(|unit| unit.map(|unit| unit.description.as_deref().unwrap_or("")));
            self.value(Kind::OrgUnits, &unit.path, "description", before, after);
        }
    }

    fn schemas(&mut self, old: &Snapshot, new: &Snapshot) {
        let flatten = |schema: &Schema| {
            let mut parts = schema.definition.clone();
            parts.remove("fields");
            parts.extend(schema.fields().map(|field| {
                (
                    format!("fields.{}", Schema::field_name(field)),
                    field.clone(),
                )
            }));
            parts
        };
        for (name, before, after) in pairs(&old.schemas, &new.schemas) {
            match (before, after) {
                (Some(before), Some(after)) => {
                    self.objects(Kind::Schemas, name, "", [*before, *after].map(flatten))
                }
                (Some(_), None) => self.push(Kind::Schemas, name, Event::Removed, [""; 3]),
                (None, _) => self.push(Kind::Schemas, name, Event::Added, [""; 3]),
            }
        }
    }
}
