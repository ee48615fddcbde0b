//! The steps that add one member to a group, change their role or remove them.

use crate::{
    model::{Action, Address, Change, Member, Membership, Record, Role, RowId, StepId},
    plan::draft::{Draft, Obstacle, PlannedHolder},
};

/// Removes a member, unless the plan deletes them anyway.
pub fn remove(draft: &mut Draft, rows: &[RowId], group: &Address, member: &Member) {
    if draft.addresses.holder(&member.address).is_ok() {
        remove_even_if_deleted(draft, rows, group, member);
    }
}

/// A deletion may be hours away, if it waits for a transfer.
pub fn remove_even_if_deleted(draft: &mut Draft, rows: &[RowId], group: &Address, member: &Member) {
    let holder = draft.addresses.holder(&member.address).unwrap_or_default();
    let mut needs = Vec::new();
    let mut group = group.clone();
    if let Ok(Some(renamed)) = draft.addresses.holder(&group) {
        needs.extend(renamed.ready);
        group = renamed.email().clone();
    }
    let mut membership = Membership {
        group,
        member: member.address.clone(),
        id: member.id.clone(),
        before: Some(member.role),
        after: None,
    };
    if let Some(renamed) = holder
        && let Some(rename) = renamed.ready
    {
        membership.member = renamed.email().clone();
        needs.push(rename);
    }
    push(draft, rows, membership, needs);
}

/// Gives the member at `address` a role. `listed` is how they are in the group today.
pub fn add(
    draft: &mut Draft,
    rows: &[RowId],
    group: &PlannedHolder,
    address: &Address,
    listed: Option<&Member>,
    asked: Option<Role>,
) -> Result<(), Obstacle> {
    let before = listed.map(|member| member.role);
    let after = role_after(draft, rows[0], asked, before)?;
    if before == Some(after) {
        return Ok(());
    }
    check_action(draft, rows[0], address, before, after)?;
    let mut needs = Vec::from_iter(group.ready);
    let member = match (draft.addresses.holder(address)?, listed) {
        (Some(holder), _) => {
            needs.extend(holder.ready);
            holder.email().clone()
        }
        (None, Some(member)) => member.address.clone(),
        (None, None) => {
            check_stranger(draft, rows[0], address)?;
            address.clone()
        }
    };
    let membership = Membership {
        group: group.email().clone(),
        member,
        id: listed.and_then(|member| member.id.clone()),
        before,
        after: Some(after),
    };
    push(draft, rows, membership, needs);
    Ok(())
}

/// The role that the member ends up with. A row that gives none never demotes.
fn role_after(
    draft: &mut Draft,
    row: RowId,
    asked: Option<Role>,
    before: Option<Role>,
) -> Result<Role, Obstacle> {
    let abilities = &draft.existing.abilities;
    let Some(role) = asked else {
        return Ok(match before {
            None => Role::Member,
            Some(Role::OwnerOnly) => Role::Owner,
            Some(role) => role,
        });
    };
    let may_hide_manager = draft.options.backup_lacks_managers && draft.desired.is_backup(row);
    if may_hide_manager && role == Role::Member && before == Some(Role::Manager) {
        return Ok(Role::Manager);
    }
    if abilities.roles.contains(&role) {
        return Ok(role);
    }
    let api = abilities.api;
    if role == Role::OwnerOnly && abilities.roles.contains(&Role::Owner) {
        let note = format!("not stored: owner_only, since in {api} every owner is a member");
        draft.rows.note(row, note);
        return Ok(Role::Owner);
    }
    let role = role.name();
    Err(format!("column role: there is no role {role:?} in {api}; use another").into())
}

/// In a members row, `create` must not change a role and `update` must not add anyone.
fn check_action(
    draft: &Draft,
    row: RowId,
    address: &Address,
    before: Option<Role>,
    after: Role,
) -> Result<(), Obstacle> {
    let row = &draft.desired.rows[row];
    if !matches!(row.record, Record::Member(_)) {
        return Ok(());
    }
    let creates_an_entry = draft.existing.abilities.has_owner_feed() && after == Role::Owner;
    match (row.action, before) {
        (Action::Create, Some(role)) if !creates_an_entry => Err(format!(
            "{address} is already in the group as {}; leave action blank to change the role",
            role.describe()
        )
        .into()),
        (Action::Update, None) => {
            Err(format!("{address} is not in the group; leave action blank to add them").into())
        }
        _ => Ok(()),
    }
}

/// An address that is nobody's here is an outsider's, or a typo. In a sync, a typo would remove the
/// person who was meant.
fn check_stranger(draft: &mut Draft, row: RowId, address: &Address) -> Result<(), Obstacle> {
    let existing = draft.existing;
    let is_sync = draft.options.sync_members;
    if existing.owns_domain_of(address) {
        let fault = format!("there is no user or group {address}");
        if is_sync {
            return Err(format!("column member: {fault}; correct the address").into());
        }
        if !existing.lacks_users {
            draft.rows.note(row, fault);
        }
        return Ok(());
    }
    if is_sync
        && let Some(domain) = address.domain()
        && strsim::osa_distance(domain, &existing.name) == 1
    {
        return Err(format!(
            "column member: {address} looks like a typo for {}; \
             correct it, or add it without --sync-members",
            address.at(&existing.name)
        )
        .into());
    }
    Ok(())
}

/// Where owners and members are separate lists, the role between two calls that change both.
fn halfway_role(membership: &Membership) -> Option<Role> {
    match (membership.before, membership.after) {
        (None, Some(Role::Owner)) | (Some(Role::Owner), None) => Some(Role::Member),
        (Some(Role::Member), Some(Role::OwnerOnly))
        | (Some(Role::OwnerOnly), Some(Role::Member)) => Some(Role::Owner),
        _ => None,
    }
}

fn push(draft: &mut Draft, rows: &[RowId], mut membership: Membership, mut needs: Vec<StepId>) {
    if draft.existing.abilities.has_owner_feed()
        && let Some(halfway) = halfway_role(&membership)
    {
        let first_half = Change::Membership(Membership {
            after: Some(halfway),
            ..membership.clone()
        });
        needs = vec![draft.steps.push(rows, first_half, needs)];
        membership.before = Some(halfway);
    }
    let change = Change::Membership(membership);
    draft.steps.push(rows, change, needs);
}
