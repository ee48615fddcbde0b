//! The verdict of a row by itself: by its address and its id, with its names as a check on both.

use super::{
    accounts::{has_id, has_no_id},
    context::{Context, Finding},
    names::{differing_names, likeness},
    objections::objection_to,
    verdict::{Evidence, Verdict, describe_account, describe_accounts, describe_person},
};
use crate::model::{Action, Address, Field, Standing, User};

pub fn identify<'a>(context: &Context<'a>, row: &Finding) -> Verdict<'a> {
    match row.record.new_employee_id.as_deref() {
        Some(new_id) => with_new_id(context, row, new_id),
        None => with_id(context, row, row.employee_id()),
    }
}

/// Judges the row as having `id`, which may be empty.
fn with_id<'a>(context: &Context<'a>, row: &Finding, id: &str) -> Verdict<'a> {
    let holders = context.accounts.with_id(id);
    if holders.len() > 1 && !row.is_backup {
        return Verdict::conflict(format!(
            "employee_id {id:?} is held by both {} and {}; correct one of those accounts",
            holders[0].email, holders[1].email
        ));
    }
    match (&row.record.email, holders.first()) {
        (Some(email), _) => by_address(context, row, email, id, &holders),
        (None, Some(holder)) => by_id_alone(context, row, holder),
        (None, None) => by_unknown_id(context, row, id),
    }
}

/// Two series of ids can overlap, as pupils' and teachers' numbers do, so the names must bear an id out.
pub fn by_id_alone<'a>(context: &Context<'a>, row: &Finding, holder: &'a User) -> Verdict<'a> {
    let names = likeness(&row.record.values, &holder.values);
    let objection = if names.both_differ() {
        "the first and last names both differ".to_owned()
    } else if names.first_names_conflict() && !context.is_in_population(holder.org_unit()) {
        let population = context.options.population();
        format!("the first names conflict, and the account is outside {population}")
    } else {
        return Verdict::Account(holder, Evidence::Id);
    };
    Verdict::conflict(format!(
        "employee_id {:?} belongs to {}, and this row is {}: {objection}; correct the id, keep two \
         series apart with --set 'employee_id=P{{...}}', or give the row that address if it is \
         the same person",
        row.employee_id(),
        describe_account(holder),
        describe_person(&row.record.values),
    ))
}

/// For a row with no address, whose id no account has.
fn by_unknown_id<'a>(context: &Context<'a>, row: &Finding, id: &str) -> Verdict<'a> {
    let values = &row.record.values;
    for account in context.accounts.near_id(id) {
        let names = likeness(values, &account.values);
        if names.agrees() || differing_names(values, &account.values) == 0 {
            return Verdict::conflict(format!(
                "employee_id {id:?} is that of {} but for leading zeros; format the column as text",
                account.email
            ));
        }
    }
    match context.accounts.deleted_with_id(id) {
        Some(deleted)
            if row.action != Action::Create && !likeness(values, &deleted.values).both_differ() =>
        {
            Verdict::Deleted(deleted)
        }
        _ => Verdict::Unnamed,
    }
}

/// `holders` are the accounts with the row's id.
fn by_address<'a>(
    context: &Context<'a>,
    row: &Finding,
    email: &Address,
    id: &str,
    holders: &[&'a User],
) -> Verdict<'a> {
    let existing = context.existing;
    let renamed = (row.record.new_email.as_ref()).and_then(|address| existing.users.get(address));
    // An alias stands for its holder only if the id or a finished rename confirms it.
    let addressed = existing.user(email).filter(|account| {
        account.email == *email
            || has_id(account, id)
            || renamed.is_some_and(|renamed| renamed.email == account.email)
    });
    let is_freed = context.freed_aliases.contains(email)
        && matches!(row.action, Action::Match | Action::Create);
    if addressed.is_none() && existing.has(email) && !is_freed {
        return at_alias_or_group(context, row, email, holders);
    }
    // The rename is done and its alias deleted, or else the new address is a stranger's.
    let account = addressed.or(renamed.filter(|account| {
        has_id(account, id)
            || likeness(&row.record.values, &account.values).is_exact()
            || asks_only_for_rename(row)
    }));
    if let Some(account) = account
        && !id.is_empty()
        && !has_no_id(account)
        && !has_id(account, id)
    {
        return Verdict::conflict(format!(
            "{} has employee_id {:?}, and this row is {} with {id:?}, so this is another person; \
             give the row another address or correct the id; if the same person has a new id, put \
             the old one in employee_id and the new one in new_employee_id",
            describe_account(account),
            account.values.employee_id(),
            describe_person(&row.record.values),
        ));
    }
    match (account, holders.first()) {
        (Some(account), _) if has_id(account, id) => Verdict::Account(account, Evidence::Id),
        (_, Some(holder)) if !row.is_backup => Verdict::conflict(format!(
            "employee_id {id:?} belongs to {}; to rename that account, put {} in email and \
             {email} in new_email",
            describe_account(holder),
            holder.email
        )),
        (Some(account), _) => objection_to(context, row, account).map_or(
            Verdict::Account(account, Evidence::Address),
            Verdict::conflict,
        ),
        (None, _) => at_free_address(context, row, email, id),
    }
}

fn asks_only_for_rename(row: &Finding) -> bool {
    let record = row.record;
    matches!(row.action, Action::Match | Action::Update)
        && record.standing == Standing::Current
        && record.values.is_empty()
        && record.aliases.is_empty()
        && record.groups.is_empty()
}

fn at_alias_or_group<'a>(
    context: &Context<'a>,
    row: &Finding,
    email: &Address,
    holders: &[&'a User],
) -> Verdict<'a> {
    let holder = context.existing.user(email);
    let what = match holder {
        Some(holder) => format!("an alias of {}", describe_account(holder)),
        None => "the address of a group".to_owned(),
    };
    if row.is_plain_leaver() {
        let mut own = holders.to_vec();
        own.extend(holder.filter(|account| may_be_the_leaver(row, account)));
        return match own.into_iter().find(|account| account.is_active()) {
            Some(account) => Verdict::conflict(format!(
                "{email} is now {what}, and the leaver may be {}, who is left alone; if you mean \
                 that account, use its own address",
                describe_account(account)
            )),
            // A leaver's mail is often passed on, and the report goes on listing them for years.
            None => Verdict::LeftOut(format!("this person has left, and {email} is now {what}")),
        };
    }
    Verdict::conflict(match holder {
        Some(_) => format!(
            "{email} is {what}, who is left alone; if you mean that account, use its own address"
        ),
        None => format!("{email} is {what}, not of a user; correct the address"),
    })
}

fn may_be_the_leaver(row: &Finding, account: &User) -> bool {
    let id_allows_it = has_no_id(account) || row.employee_id().is_empty();
    id_allows_it && likeness(&row.record.values, &account.values).first_names_agree()
}

fn at_free_address<'a>(
    context: &Context<'a>,
    row: &Finding,
    email: &Address,
    id: &str,
) -> Verdict<'a> {
    if row.record.new_email.is_some() && row.action != Action::Delete {
        return Verdict::conflict(format!(
            "there is no account {email} to rename; correct the address, or leave new_email blank"
        ));
    }
    if row.action == Action::Create {
        return Verdict::New(email.clone());
    }
    let deletions = context.existing.deleted_users.get(email);
    let former_holders: Vec<&User> = deletions
        .into_iter()
        .flatten()
        .map(|deletion| &deletion.user)
        .collect();
    let google_id = row.record.id.as_deref();
    let backed_up = former_holders
        .iter()
        .find(|user| google_id.is_some() && user.id.as_deref() == google_id);
    let possible = former_holders
        .iter()
        .find(|user| id.is_empty() || has_no_id(user) || has_id(user, id));
    match backed_up.or(possible) {
        Some(deleted) if row.action == Action::Undelete && !has_id(deleted, id) => {
            objection_to(context, row, deleted).map_or(Verdict::Deleted(deleted), Verdict::conflict)
        }
        Some(deleted) => Verdict::Deleted(deleted),
        None => Verdict::New(email.clone()),
    }
}

/// For a row that changes an id, as it stands both before the change and after it.
fn with_new_id<'a>(context: &Context<'a>, row: &Finding, new_id: &str) -> Verdict<'a> {
    let new_holders = context.accounts.with_id(new_id);
    if let [holder] = new_holders[..]
        && is_renumbered(context, row, holder)
    {
        return with_id(context, row, new_id);
    }
    let verdict = with_id(context, row, row.employee_id());
    let is_anothers = new_holders
        .iter()
        .any(|holder| Some(&holder.email) != verdict.email());
    if is_anothers {
        return Verdict::conflict(format!(
            "column new_employee_id: {new_id:?} already belongs to {}; choose another id, or give \
             the row that address if it is the same person",
            describe_accounts(&new_holders)
        ));
    }
    // Where ids are not stored, the row may yet be recognised by its name.
    let is_final = context.stores_ids || row.record.email.is_some();
    if verdict.has_no_account() && row.would_create() && is_final {
        return Verdict::conflict(
            "there is no such account to give a new id; correct the row's address or employee_id, \
             or leave new_employee_id blank"
                .to_owned(),
        );
    }
    verdict
}

/// Whether `holder`, who has the row's new id, is the row's own person and no stranger.
fn is_renumbered(context: &Context, row: &Finding, holder: &User) -> bool {
    let existing = context.existing;
    let record = row.record;
    if record.email.is_some() {
        let mut addresses = record.email.iter().chain(&record.new_email);
        return addresses.any(|address| *existing.primary(address) == holder.email);
    }
    let old_id_is_free = context.accounts.with_id(row.employee_id()).is_empty();
    old_id_is_free
        && (likeness(&record.values, &holder.values).agrees()
            || context.earlier.touched(row.row)
            || changes_nothing_else(context, row, holder))
}

fn changes_nothing_else(context: &Context, row: &Finding, account: &User) -> bool {
    let existing = context.existing;
    let record = row.record;
    let mut differing = record.values.differing_from(&account.values);
    differing.remove(&Field::EmployeeId);
    let is_suspended = account.values.is_true(&Field::Suspended);
    let changes_suspension = row.action.suspension(record.standing) == Some(!is_suspended);
    let renames = record.new_email.iter().any(|to| *to != account.email);
    let adds_alias = record
        .aliases
        .iter()
        .any(|alias| !account.aliases.contains(alias));
    let joins_group = record
        .groups
        .iter()
        .any(|group| !existing.is_member(account, group));
    let acts = matches!(row.action, Action::Delete | Action::ResetPassword);
    differing.is_empty() && !(acts || changes_suspension || renames || adds_alias || joins_group)
}
