//! What a back end can store and do. Other layers ask this, never which API it is.

use super::{feature::Feature, field::Field, objects::Role};

#[derive(Clone, Debug, Default)]
pub struct Abilities {
    /// For messages: "the Provisioning API".
    pub api: &'static str,
    pub user_fields: Vec<Field>,
    pub group_fields: Vec<Field>,
    pub roles: Vec<Role>,
    /// Custom schemas and their fields.
    pub schemas: bool,
    pub group_aliases: bool,
    /// A deleted user can be brought back for 20 days.
    pub undelete: bool,
    /// `email_permission` and `extra` take a call of their own.
    pub separate_settings: bool,
    /// Users and groups can be in this domain only.
    pub only_domain: Option<String>,
    /// A password may be given as a crypt hash.
    pub crypt_passwords: bool,
    /// The most characters in a password, if there is a limit.
    pub longest_password: Option<usize>,
    /// The values that a group's `email_permission` can take.
    pub email_permissions: &'static [&'static str],
    /// A user comes with a permanent id, and the times of creation and last sign-in.
    pub user_ids_and_dates: bool,
    /// A suspended account can be given aliases and other changes.
    pub changes_suspended_users: bool,
    pub features: &'static [Feature],
}

impl Abilities {
    /// Refuses by name a feature that the back end lacks.
    pub fn require(&self, feature: Feature) -> Result<(), String> {
        if self.features.contains(&feature) {
            return Ok(());
        }
        Err(format!(
            "{} cannot be used with {}; use --api directory",
            feature.name(),
            self.api
        ))
    }

    pub fn stores_user_field(&self, field: &Field) -> bool {
        if field.is_custom() {
            self.schemas
        } else {
            self.user_fields.contains(field)
        }
    }

    pub fn has_org_units(&self) -> bool {
        self.user_fields.contains(&Field::OrgUnit)
    }

    /// Being an owner and being a member are set by separate calls.
    pub fn has_owner_feed(&self) -> bool {
        self.roles.contains(&Role::OwnerOnly)
    }
}
