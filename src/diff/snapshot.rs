//! The rows of an export, indexed by their keys.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::model::{
    Address, CUSTOM_COLUMNS, Desired, Kind, Manifest, MemberRef, OrgUnitRecord, Record, Role,
    Schema, Sku, Values, org_unit,
};

/// A user or a group.
#[derive(Clone, Copy)]
pub(super) struct Entity<'a> {
    pub id: Option<&'a str>,
    pub values: &'a Values,
}

pub(super) type Entities<'a> = BTreeMap<&'a Address, Entity<'a>>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct MemberKey<'a> {
    pub group: &'a Address,
    pub member: &'a Address,
}

pub struct Snapshot<'a> {
    pub(super) manifest: &'a Manifest,
    /// The kinds that the export holds, even if it has no rows of them.
    pub(super) kinds: BTreeSet<Kind>,
    pub(super) users: Entities<'a>,
    pub(super) groups: Entities<'a>,
    /// Each alias, with its holder.
    pub(super) aliases: BTreeMap<&'a Address, &'a Address>,
    pub(super) members: HashMap<MemberKey<'a>, Role>,
    /// By [`org_unit::key`].
    pub(super) org_units: BTreeMap<String, &'a OrgUnitRecord>,
    pub(super) schemas: BTreeMap<&'a str, &'a Schema>,
    /// By user and product.
    pub(super) licenses: BTreeMap<(&'a Address, &'a str), &'a Sku>,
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
            licenses: BTreeMap::new(),
        };
        for row in &desired.rows {
            snapshot.add(&row.record);
        }
        if snapshot.shows_no_schemas() {
            snapshot.kinds.insert(Kind::Schemas);
        }
        snapshot
    }

    fn add(&mut self, record: &'a Record) {
        match record {
            Record::User(user) => {
                if let Some(email) = &user.email {
                    let id = user.id.as_deref().filter(|id| !id.is_empty());
                    let values = &user.values;
                    self.users.insert(email, Entity { id, values });
                }
            }
            Record::Group(group) => {
                if let Some(email) = &group.email {
                    let values = &group.values;
                    self.groups.insert(email, Entity { id: None, values });
                }
            }
            Record::Alias(record) => {
                if let (Some(alias), Some(holder)) = (&record.alias, &record.holder) {
                    self.aliases.insert(alias, holder);
                }
            }
            Record::Member(record) => {
                if let Some(group) = &record.group
                    && let Some(MemberRef::Address(member)) = &record.member
                {
                    let role = record.role.unwrap_or(Role::Member);
                    self.members.insert(MemberKey { group, member }, role);
                }
            }
            Record::OrgUnit(unit) => {
                self.org_units.insert(org_unit::key(&unit.path), unit);
            }
            Record::Schema(schema) => {
                self.schemas.insert(&schema.name, schema);
            }
            Record::License(record) => {
                if let (Some(user), Some(sku)) = (&record.user, &record.sku) {
                    self.licenses.insert((user, &sku.product), sku);
                }
            }
            Record::Nothing { .. } => {}
        }
    }

    /// An export has no `schemas.csv` both when the domain has no schemas and when they were not
    /// read. It is the former if the users' custom columns were read, and there are none.
    fn shows_no_schemas(&self) -> bool {
        let asked_for_schemas = match self.manifest.narrowed.get("only") {
            Some(kinds) => kinds.iter().any(|kind| kind.parse() == Ok(Kind::Schemas)),
            None => true,
        };
        let left_out = self.columns_left_out(Kind::Users);
        let read_custom_columns = !left_out.iter().any(|column| column == CUSTOM_COLUMNS);
        // In an export every user has a value, perhaps empty, for each column.
        let Some(user) = self.users.values().next() else {
            return false;
        };
        let mut fields = user.values.iter();
        let has_custom_columns = fields.any(|(field, _)| field.custom_path().is_some());
        asked_for_schemas && read_custom_columns && !has_custom_columns
    }

    /// The Provisioning API sees neither org units nor the aliases of groups.
    pub(super) fn is_provisioning(&self) -> bool {
        self.manifest.api == "provisioning"
    }

    pub(super) fn columns_left_out(&self, kind: Kind) -> &'a [String] {
        match self.manifest.files.get(&format!("{}.csv", kind.name())) {
            Some(file) => &file.columns_left_out,
            None => &[],
        }
    }

    /// Whether this is the primary address of a user or a group.
    pub(super) fn has_entity(&self, address: &Address) -> bool {
        self.users.contains_key(address) || self.groups.contains_key(address)
    }
}
