//! Reasons to think that the account at a row's address, which no id confirms, is someone else's.

use super::{
    context::{Context, Finding},
    names::likeness,
    verdict::{describe_account, describe_person},
};
use crate::model::{Action, Field, User};

/// Whether the row says "I do mean this account".
pub fn insists(row: &Finding) -> bool {
    row.action == Action::Update || row.is_backup
}

/// The explanation, if the row by itself may not mean the account.
pub fn objection_to(context: &Context, row: &Finding, account: &User) -> Option<String> {
    if insists(row) {
        return None;
    }
    let names = likeness(&row.record.values, &account.values);
    let is_outside = !context.is_in_population(account.org_unit());
    let population = context.options.population();
    let objection = if context.stores_ids && context.is_declared_new(row) {
        "--new says that they are two people".to_owned()
    } else if names.both_differ() {
        "the account has another first and last name".to_owned()
    } else if names.first_names_conflict() && asks_too_much_of_a_stranger(row, account) {
        "the first names conflict, so the account is left alone".to_owned()
    } else if names.first_names_conflict() && is_outside && !corrects_first_name(row) {
        format!("the first names conflict, and the account is outside {population}")
    } else if is_outside && row.record.has_templated_address && !row.puts_in_unit_of(account) {
        format!("the address was made by --set, and the account is outside {population}")
    } else {
        return None;
    };
    Some(explain(row, account, &objection))
}

pub fn explain(row: &Finding, account: &User, objection: &str) -> String {
    let way_to_insist = match row.action {
        Action::Match | Action::Create => "set action to update",
        _ => "blank the names",
    };
    format!(
        "this row is {}, and the address belongs to {}: {objection}; correct the address, or \
         {way_to_insist} if you do mean that account",
        describe_person(&row.record.values),
        describe_account(account),
    )
}

/// Whether the row would give the account an id, take it away from whoever uses it, or make them an
/// admin. A conflicting first name is then not taken for a correction.
pub fn asks_too_much_of_a_stranger(row: &Finding, account: &User) -> bool {
    let values = &row.record.values;
    let gives_id = !row.record.final_employee_id().is_empty();
    let takes_it_away = row.action.suspension(row.record.standing) == Some(true)
        || matches!(row.action, Action::Delete | Action::ResetPassword);
    let turns_on_a_flag = [Field::Suspended, Field::Archived, Field::Admin]
        .iter()
        .any(|flag| values.is_true(flag) && !account.values.is_true(flag));
    gives_id || takes_it_away || (turns_on_a_flag && !corrects_first_name(row))
}

/// A row with a first name and no surname does not name a person: it corrects that name.
fn corrects_first_name(row: &Finding) -> bool {
    let values = &row.record.values;
    values.get(&Field::FirstName).is_some() && values.get(&Field::LastName).is_none()
}
