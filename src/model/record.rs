//! What one row asks for: a record for each kind of file.

use arcstr::ArcStr;

use super::{
    Address, Departure, Field, Key, KnownAs, ManagerRef, Password, Receiver, Role, RowId, Schedule,
    Schema, Sku, Source, Standing, Values,
};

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

    pub(super) fn rewrite_manager(
        &mut self,
        source: &Source,
        rewrite: impl FnOnce(&Address) -> Address,
    ) {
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
    pub(super) fn visit_addresses(&mut self, mut visit: impl FnMut(&mut Address)) {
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
