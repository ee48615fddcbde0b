//! The scopes that each job asks for, at most one for each [`Area`] and in its order.
//!
//! A delegation is granted scope by scope, so a job that asked for more than it needs would fail in
//! a domain where it could have worked. A scope that turns out to be missing is asked for later.
#![deny(clippy::wildcard_enum_match_arm)]

#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use super::scope::{Area, Mode, Scope};
use crate::model::{
    Change, Desired, Feature, Field, GroupRecord, Kind, ReadSet, Record, UserRecord,
};

/// What an import does about an org unit that a users row names and the domain lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MissingOrgUnits {
    /// `--create-missing`.
    Create,
    Refuse,
}

/// For an import of these rows. A dry run passes [`Mode::Read`].
pub fn for_import(desired: &Desired, missing: MissingOrgUnits, mode: Mode) -> Vec<Scope> {
    let mut needs = Needs::default();
    for row in &desired.rows {
        match &row.record {
            Record::User(user) => needs.add_user(user, missing),
            Record::Alias(_) => needs.write(Kind::Aliases),
            Record::Group(group) => needs.add_group(group),
            Record::Member(_) => {
                needs.write(Kind::Members);
                // A member may be named by an alias.
                needs.read(Kind::Users);
            }
            Record::OrgUnit(_) => needs.write(Kind::OrgUnits),
            Record::Schema(_) => needs.write(Kind::Schemas),
            // The scope of licences comes with their flag.
            Record::License(_) => needs.read(Kind::Users),
            Record::Nothing { .. } => {}
        }
    }
    needs.scopes_up_to(mode)
}

/// For a job that only reads these parts of a domain, as an export does.
pub fn for_reads(reads: &ReadSet) -> Vec<Scope> {
    // No `..`, so that a new part cannot be left without its scope.
    let ReadSet {
        users,
        users_are_optional: _,
        groups,
        taken,
        members,
        settings,
        groups_of,
        entries,
        domains,
        licenses,
        credentials,
        transfers,
        org_units,
        schemas,
        deleted_users,
    } = reads;
    let parts = [
        (Area::of_kind(Kind::Users), !users.is_empty()),
        (Area::of_kind(Kind::Users), *deleted_users),
        (Area::of_kind(Kind::Groups), !groups.is_empty()),
        (Area::of_kind(Kind::Groups), !taken.is_empty()),
        (Area::of_kind(Kind::Members), !members.is_empty()),
        (Area::of_kind(Kind::Members), !groups_of.is_empty()),
        (Area::of_kind(Kind::Members), !entries.is_empty()),
        (Area::of_kind(Kind::Users), !domains.is_empty()),
        (Area::of_kind(Kind::OrgUnits), *org_units),
        (Area::of_kind(Kind::Schemas), *schemas),
        (Area::Settings, !settings.is_empty()),
        (Area::Licenses, !licenses.is_empty()),
        (Area::Security, !credentials.is_empty()),
        (Area::Transfers, !transfers.is_empty()),
    ];
    let mut needs = Needs::default();
    for (area, is_read) in parts {
        if is_read {
            needs.add(area, Mode::Read);
        }
    }
    needs.scopes_up_to(Mode::Read)
}

/// For sending these changes. A dry run passes [`Mode::Read`].
pub fn for_changes<'a>(changes: impl IntoIterator<Item = &'a Change>, mode: Mode) -> Vec<Scope> {
    let mut needs = Needs::default();
    for change in changes {
        needs.add(Area::of(change), Mode::Write);
    }
    needs.scopes_up_to(mode)
}

/// For undoing these changes. What was revoked, handed over or mailed stays so.
pub fn for_undoing<'a>(changes: impl IntoIterator<Item = &'a Change>, mode: Mode) -> Vec<Scope> {
    let mut scopes = for_changes(changes, mode);
    scopes.retain(|scope| !matches!(scope.area, Area::Security | Area::Transfers | Area::Mail));
    scopes
}

/// What these features need beside the scopes of their job. A dry run passes [`Mode::Read`].
pub fn for_features(features: &[Feature], mode: Mode) -> Vec<Scope> {
    let mut needs = Needs::default();
    for &feature in features {
        let area = Area::of_feature(feature);
        match feature {
            Feature::Licenses | Feature::Transfer => needs.add(area, Mode::Write),
            Feature::Sheets => needs.add(area, Mode::Read),
            // The scope can only send, so a plan has no use for it.
            Feature::Welcome if mode == Mode::Read => {}
            Feature::Welcome => needs.add(area, Mode::Write),
            Feature::Offboard => {
                needs.add(area, Mode::Write);
                needs.write(Kind::Members);
            }
        }
    }
    needs.scopes_up_to(mode)
}

/// For looking at users and their groups, as `link` and `show` do.
pub fn for_look_ups() -> Vec<Scope> {
    vec![Area::Users.read(), Area::Groups.read()]
}

/// Every scope that some job in this mode needs: what `doctor` tests.
pub fn for_any_job(mode: Mode) -> Vec<Scope> {
    Area::WRITABLE.map(|area| area.scope(mode)).into()
}

/// What `login` asks a person to allow. The list of domains saves them from passing `--domain`.
pub fn for_login(mode: Mode) -> Vec<Scope> {
    let mut scopes = for_any_job(mode);
    scopes.push(Area::Domains.read());
    scopes
}

/// The most that a job does in each area.
#[derive(Default)]
struct Needs(BTreeMap<Area, Mode>);

impl Needs {
    fn add(&mut self, area: Area, mode: Mode) {
        let most = self.0.entry(area).or_insert(mode);
        *most = mode.max(*most);
    }

    fn read(&mut self, kind: Kind) {
        self.add(Area::of_kind(kind), Mode::Read);
    }

    fn write(&mut self, kind: Kind) {
        self.add(Area::of_kind(kind), Mode::Write);
    }

    fn add_user(&mut self, user: &UserRecord, missing: MissingOrgUnits) {
        self.write(Kind::Users);
        if !user.groups.is_empty() {
            self.write(Kind::Members);
        }
        // A generated address must not be a group's.
        if user.username.is_some() {
            self.read(Kind::Groups);
        }
        for (field, value) in user.values.iter() {
            let is_below_root = *field == Field::OrgUnit && value.len() > "/".len();
            if is_below_root {
                match missing {
                    MissingOrgUnits::Create => self.write(Kind::OrgUnits),
                    MissingOrgUnits::Refuse => self.read(Kind::OrgUnits),
                }
            } else if matches!(field, Field::Custom(_)) {
                self.read(Kind::Schemas);
            }
        }
    }

    fn add_group(&mut self, group: &GroupRecord) {
        self.write(Kind::Groups);
        let has_settings = [Field::EmailPermission, Field::Extra]
            .iter()
            .any(|field| !group.values.text(field).is_empty());
        if has_settings {
            self.add(Area::Settings, Mode::Write);
        }
    }

    fn scopes_up_to(self, limit: Mode) -> Vec<Scope> {
        self.0
            .into_iter()
            .map(|(area, mode)| area.scope(mode.min(limit)))
            .collect()
    }
}
