//! What the input files ask for: one record for each row.

use std::fmt;

use arcstr::ArcStr;
use secrecy::SecretString;
use serde::{Deserialize, Serialize};

use super::{
    Address, Existing, Field, Key, KnownAs, LeftOut, ManagerRef, Receiver, Role, Schedule, Schema,
    Sku, Values,
};

/// The kind of a file, and of its rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Users,
    Aliases,
    Groups,
    Members,
    OrgUnits,
    Schemas,
    Licenses,
}

impl Kind {
    pub const ALL: [Kind; 7] = [
        Self::Users,
        Self::Aliases,
        Self::Groups,
        Self::Members,
        Self::OrgUnits,
        Self::Schemas,
        Self::Licenses,
    ];

    /// As in `--kind`, `--only` and an export's file names.
    pub fn name(self) -> &'static str {
        match self {
            Self::Users => "users",
            Self::Aliases => "aliases",
            Self::Groups => "groups",
            Self::Members => "members",
            Self::OrgUnits => "org_units",
            Self::Schemas => "schemas",
            Self::Licenses => "licenses",
        }
    }

    /// As in the `kind` column of results.
    pub fn singular(self) -> &'static str {
        match self {
            Self::Users => "user",
            Self::Aliases => "alias",
            Self::Groups => "group",
            Self::Members => "member",
            Self::OrgUnits => "org_unit",
            Self::Schemas => "schema",
            Self::Licenses => "license",
        }
    }
}

impl std::str::FromStr for Kind {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let word = text.trim().to_lowercase().replace('-', "_");
        let word = word.replace("licence", "license");
        let found = Self::ALL
            .into_iter()
            .find(|kind| word == kind.name() || word == kind.singular());
        found.ok_or_else(|| format!("use one of {}", Self::ALL.map(Kind::name).join(", ")))
    }
}

/// The `action` column. The last four are for users only.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Action {
    /// Blank: create or update, as needed.
    #[default]
    Match,
    Create,
    Update,
    Delete,
    Suspend,
    Unsuspend,
    Undelete,
    ResetPassword,
}

impl Action {
    pub fn name(self) -> &'static str {
        match self {
            Self::Match => "",
            Self::Create => "create",
            Self::Update => "update",
            Self::Delete => "delete",
            Self::Suspend => "suspend",
            Self::Unsuspend => "unsuspend",
            Self::Undelete => "undelete",
            Self::ResetPassword => "reset-password",
        }
    }

    /// What this action, in a row with this standing, says of `suspended`.
    pub fn suspension(self, standing: Standing) -> Option<bool> {
        match (self, standing) {
            (Self::Unsuspend, _) => Some(false),
            (Self::Suspend, _) | (_, Standing::Left) => Some(true),
            _ => None,
        }
    }
}

/// What a row's layout says about the person.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Standing {
    #[default]
    Current,
    /// Terminated or disabled: never created, and an existing account is suspended and otherwise left alone.
    Left,
    /// Shown as suspended by a read-only column: never created, and an existing account is updated as usual.
    Dormant,
    /// Not one of the organisation's people: nothing is done.
    Guest,
}

impl Standing {
    pub const ALL: [Self; 4] = [Self::Current, Self::Left, Self::Dormant, Self::Guest];

    /// As in `--status` and the `person_status` column.
    pub fn name(self) -> &'static str {
        match self {
            Self::Current => "current",
            Self::Left => "left",
            Self::Dormant => "dormant",
            Self::Guest => "guest",
        }
    }
}

/// What in a row says that its person has left.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Departure {
    /// A word in a status column, such as `Terminated`.
    Status(String),
    /// A no in a column such as `Active`.
    Flag { column: String, value: String },
    /// The termination date, as the file writes it.
    LastDay(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HashFunction {
    Md5,
    Sha1,
    Crypt,
}

impl HashFunction {
    /// As both APIs and the `hash_function` column spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Md5 => "MD5",
            Self::Sha1 => "SHA-1",
            Self::Crypt => "crypt",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Password {
    pub secret: SecretString,
    /// If set, `secret` is a digest.
    pub hash_function: Option<HashFunction>,
}

#[derive(Clone, Debug, Default)]
pub struct UserRecord {
    /// `None` if the row has no address, or a malformed one.
    pub email: Option<Address>,
    /// What `--username` made of a row with no address: a valid name or address, not yet numbered.
    pub username: Option<Address>,
    /// Google's id, from a backup.
    pub id: Option<Box<str>>,
    /// The row has an address or an id that could not be read, so it may be about anyone.
    pub has_unreadable_key: bool,
    /// The row has fewer cells than its header, so its values may be in the wrong columns.
    pub is_short: bool,
    /// `--set` made the address, which therefore says no more than the cells it was made of.
    pub has_templated_address: bool,
    pub standing: Standing,
    /// Why the standing is [`Standing::Left`].
    pub departure: Option<Box<Departure>>,
    pub values: Values,
    /// Second and later values of a cell that lists several phones or addresses.
    pub further: Vec<(Field, String)>,
    pub password: Option<Password>,
    pub new_email: Option<Address>,
    pub new_employee_id: Option<Box<str>>,
    pub aliases: Vec<Address>,
    pub groups: Vec<Address>,
    pub licenses: Box<[Sku]>,
    /// Who gets the person's files, if the row makes them a leaver.
    pub transfer_to: Option<Box<Receiver>>,
    /// What `--welcome-to` made of the row. It is judged only if the account is new.
    pub welcome_to: Option<ArcStr>,
    /// A manager who is not named by a whole address, and so is not among the values.
    pub manager: Option<Box<ManagerRef>>,
    pub known_as: Option<Box<KnownAs>>,
    pub schedule: Option<Box<Schedule>>,
    /// The cell in the column of `--slips-by`.
    pub slip_section: Option<ArcStr>,
}

impl UserRecord {
    /// The values that the account has once the row is applied.
    pub fn final_values(&self) -> Values {
        let mut values = self.values.clone();
        if let Some(id) = &self.new_employee_id {
            values.set(Field::EmployeeId, id);
        }
        values
    }

    /// The id that the person has once the row is applied; empty if the row gives none.
    pub fn final_employee_id(&self) -> &str {
        self.new_employee_id
            .as_deref()
            .unwrap_or(self.values.employee_id())
    }

    fn rewrite_manager(&mut self, source: &Source, rewrite: impl FnOnce(&Address) -> Address) {
        let written = self.values.text(&Field::Manager);
        // A backup may hold a person's name here, which is no address to complete.
        let is_free_text = source.backup && !written.contains('@');
        if written.is_empty() || is_free_text {
            return;
        }
        let manager = Address::new(written);
        let rewritten = rewrite(&manager);
        if rewritten != manager {
            self.values.set(Field::Manager, rewritten.as_str());
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct AliasRecord {
    pub alias: Option<Address>,
    /// May be blank when the alias is to be deleted.
    pub holder: Option<Address>,
}

#[derive(Clone, Debug, Default)]
pub struct GroupRecord {
    pub email: Option<Address>,
    /// The group's address today, if an undo is to give it `email` back.
    pub renamed_to: Option<Address>,
    pub values: Values,
    pub aliases: Vec<Address>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MemberRef {
    Address(Address),
    /// The person of this users row, whose address may be still to generate.
    Row(RowId),
}

#[derive(Clone, Debug, Default)]
pub struct MemberRecord {
    pub group: Option<Address>,
    pub member: Option<MemberRef>,
    /// `None` adds as a member and never demotes.
    pub role: Option<Role>,
}

#[derive(Clone, Debug, Default)]
pub struct LicenseRecord {
    pub user: Option<Address>,
    pub sku: Option<Sku>,
}

impl LicenseRecord {
    /// As much of it as could be read.
    pub fn key(&self) -> Key {
        let user = self.user.as_ref().map_or("", Address::as_str);
        match &self.sku {
            Some(sku) => Key::text_membership(user, &sku.cell()),
            None => Key::text(user),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct OrgUnitRecord {
    /// In the form of [`super::org_unit::tidy`]; empty if missing.
    pub path: String,
    /// `None` leaves it alone.
    pub description: Option<String>,
}

/// What one row says. In a row with faults, whatever could be read is still here, so that a sync
/// can tell whom the row meant. In a row without faults, the keys are all present.
#[derive(Clone, Debug)]
pub enum Record {
    User(Box<UserRecord>),
    Alias(AliasRecord),
    Group(Box<GroupRecord>),
    Member(MemberRecord),
    OrgUnit(Box<OrgUnitRecord>),
    Schema(Box<Schema>),
    License(Box<LicenseRecord>),
    /// A row that asks for nothing, such as a template's example.
    Nothing {
        key: Key,
        reason: ArcStr,
    },
}

impl Record {
    /// Calls `visit` on each address of a user, alias, group or member.
    fn visit_addresses(&mut self, mut visit: impl FnMut(&mut Address)) {
        match self {
            Self::User(user) => {
                let own = user.email.iter_mut().chain(&mut user.username);
                let listed = user.aliases.iter_mut().chain(&mut user.groups);
                let manager = user.manager.iter_mut().flat_map(|it| &mut it.username);
                for address in own.chain(&mut user.new_email).chain(listed).chain(manager) {
                    visit(address);
                }
                if let Some(Receiver::Colleague(address)) = user.transfer_to.as_deref_mut() {
                    visit(address);
                }
            }
            Self::Alias(alias) => {
                for address in alias.alias.iter_mut().chain(&mut alias.holder) {
                    visit(address);
                }
            }
            Self::Group(group) => {
                for address in group.email.iter_mut().chain(&mut group.aliases) {
                    visit(address);
                }
            }
            Self::Member(member) => {
                if let Some(group) = &mut member.group {
                    visit(group);
                }
                if let Some(MemberRef::Address(address)) = &mut member.member {
                    visit(address);
                }
            }
            Self::License(license) => {
                if let Some(user) = &mut license.user {
                    visit(user);
                }
            }
            Self::OrgUnit(_) | Self::Schema(_) | Self::Nothing { .. } => {}
        }
    }
}

/// Why a row cannot be used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    /// As the file spells it.
    pub column: Option<String>,
    /// The value (never a password), what is wrong with it, and the remedy.
    pub message: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.column {
            Some(column) => write!(f, "column {column}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

/// An index into [`Desired::rows`].
pub type RowId = usize;

/// A backup has hundreds of thousands, so this is kept small.
#[derive(Clone, Debug)]
pub struct Row {
    /// An index into [`Desired::sources`].
    pub source: usize,
    /// As the user's editor or spreadsheet numbers it.
    pub line: u32,
    pub action: Action,
    pub record: Record,
    pub faults: Box<[Fault]>,
}

impl Row {
    pub fn user(&self) -> Option<&UserRecord> {
        match &self.record {
            Record::User(user) => Some(user),
            _ => None,
        }
    }

    pub fn alias(&self) -> Option<&AliasRecord> {
        match &self.record {
            Record::Alias(alias) => Some(alias),
            _ => None,
        }
    }

    pub fn group(&self) -> Option<&GroupRecord> {
        match &self.record {
            Record::Group(group) => Some(group),
            _ => None,
        }
    }

    pub fn org_unit(&self) -> Option<&OrgUnitRecord> {
        match &self.record {
            Record::OrgUnit(org_unit) => Some(org_unit),
            _ => None,
        }
    }

    pub fn schema(&self) -> Option<&Schema> {
        match &self.record {
            Record::Schema(schema) => Some(schema),
            _ => None,
        }
    }

    /// The existing alias that this row deletes, unless the row names another holder for it.
    pub fn deleted_alias(&self, existing: &Existing) -> Option<&Address> {
        let record = self.alias()?;
        let alias = record.alias.as_ref()?;
        let holder = existing.holder_of(alias)?;
        let names_its_holder =
            (record.holder.as_ref()).is_none_or(|named| existing.primary(named) == holder);
        (self.action == Action::Delete && self.faults.is_empty() && names_its_holder)
            .then_some(alias)
    }
}

/// One table: a file, or a sheet of a workbook.
#[derive(Clone, Debug)]
pub struct Source {
    /// The path as given, with the sheet's name for a workbook.
    pub name: String,
    pub kind: Kind,
    /// Part of an export folder, in which a blank cell became an empty value.
    pub backup: bool,
    /// The text stops without a line end, so its last row may be cut short.
    pub ends_abruptly: bool,
}

/// Everything that one import asks for, in input order.
#[derive(Clone, Debug, Default)]
pub struct Desired {
    pub sources: Vec<Source>,
    pub rows: Vec<Row>,
    pub left_out: LeftOut,
}

impl Desired {
    /// `users.csv:14`.
    pub fn place(&self, row: RowId) -> String {
        let row = &self.rows[row];
        format!("{}:{}", self.sources[row.source].name, row.line)
    }

    /// The rows that `pick` recognises, faulty ones too, each with what `pick` gives for it.
    pub fn rows_with<'a, T>(
        &'a self,
        pick: impl Fn(&'a Row) -> Option<T>,
    ) -> impl Iterator<Item = (RowId, T)> {
        let rows = self.rows.iter().enumerate();
        rows.filter_map(move |(id, row)| Some((id, pick(row)?)))
    }

    /// Whether some row has a `transfer_to`, which asks for a hand-over as the flag does.
    pub fn names_a_receiver(&self) -> bool {
        let mut users = self.rows.iter().filter_map(Row::user);
        users.any(|user| user.transfer_to.is_some())
    }

    pub fn is_backup(&self, row: RowId) -> bool {
        self.sources[self.rows[row].source].backup
    }

    /// Whether one of the rows wants its address even if a deleted user then cannot come back.
    pub fn insists_on_creating(&self, rows: &[RowId]) -> bool {
        rows.iter()
            .any(|row| self.rows[*row].action == Action::Create || self.is_backup(*row))
    }

    /// Puts bare names in `domain`, and with them the addresses in `old_domain`.
    pub fn move_to(&mut self, domain: &str, old_domain: Option<&str>) {
        self.rewrite_addresses(|address| {
            if old_domain.is_some() && address.domain() == old_domain {
                address.at(domain)
            } else {
                address.or_at(domain)
            }
        });
    }

    /// Replaces every address that names a user, alias, group or member.
    pub fn rewrite_addresses(&mut self, mut rewrite: impl FnMut(&Address) -> Address) {
        for row in &mut self.rows {
            if let Record::User(user) = &mut row.record {
                user.rewrite_manager(&self.sources[row.source], &mut rewrite);
            }
            row.record
                .visit_addresses(|address| *address = rewrite(address));
        }
        for record in &mut self.left_out.records {
            record.visit_addresses(|address| *address = rewrite(address));
        }
    }
}
