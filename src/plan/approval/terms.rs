//! A change, reduced to what an approver agrees to.

use serde_json::{Value, json};

use super::earlier::ThisRun;
use crate::model::{Change, Effect, Field, GroupChange, Task, UserChange, Values, profile};

/// JSON text, which is only ever compared.
pub type Term = String;

/// The terms that must have been approved before the change is sent.
pub fn needed_for(change: &Change, this_run: &ThisRun) -> Vec<Term> {
    if let Effect::SetsValues { before, after } = change.effect() {
        // An update goes value by value, since someone may have done a part of it by hand.
        let is_new = this_run.brought_about(change.target());
        let subject = subject(change, this_run);
        let term = |edit: Edit| {
            if is_new {
                first_value(change, &edit)
            } else {
                json!(["set", subject, edit.name, edit.old, edit.new]).to_string()
            }
        };
        return edits(before, after).into_iter().map(term).collect();
    }
    if let Change::User(UserChange::Delete { before, .. }) = change {
        // The account's other values go with it, and the plan itself may clear them first.
        let account = json!(["delete", before.email, before.id, before.values.full_name()]);
        let mut terms = vec![account.to_string()];
        if before.is_active() {
            terms.push(json!([account, "while active"]).to_string());
        }
        return terms;
    }
    if let Change::Group(GroupChange::Delete {
        before, members, ..
    }) = change
    {
        let group = json!(["delete group", before.email]);
        let members = members.iter().map(|member| member.address.as_str());
        // An undeleted user comes back with their memberships.
        let members = members.filter(|member| !this_run.brought_about(member));
        let members = members.map(|member| json!([group, this_run.former(member)]));
        let terms = members.chain([group.clone()]);
        return terms.map(|term| term.to_string()).collect();
    }
    if let Change::Revocation(revocation) = change {
        // To approve a leaver's sign-out is to approve revoking whatever they hold by then.
        let user = revocation.user.clone();
        return needed_for(&Change::Task(Task::SignOut { user }), this_run);
    }
    let mut whole = stored(change, this_run);
    if let Value::Object(parts) = &mut whole {
        // A count for the plan's wording, which falls as the plan clears the values.
        parts.remove("users_with_values");
        // Only a read-back uses the list of older transfers.
        parts.remove("older");
    }
    vec![whole.to_string()]
}

/// The terms that approving the change agrees to.
pub fn granted_by(change: &Change, this_run: &ThisRun) -> Vec<Term> {
    let mut terms = needed_for(change, &ThisRun::default());
    // A step that follows a rename names the account by its new address.
    if !matches!(change.effect(), Effect::SetsValues { .. }) {
        terms.extend(needed_for(change, this_run));
    }
    if this_run.brought_about(change.target())
        && let Some(values) = given_values(change)
    {
        let edits = edits(&Values::default(), values);
        terms.extend(edits.iter().map(|edit| first_value(change, edit)));
    }
    terms
}

/// The values that a creation or an update gives a user or group.
fn given_values(change: &Change) -> Option<&Values> {
    if let Change::User(UserChange::Create { values, .. })
    | Change::Group(GroupChange::Create { values, .. }) = change
    {
        return Some(values);
    }
    if let Effect::SetsValues { after, .. } = change.effect() {
        return Some(after);
    }
    None
}

/// A value of something that the run has made, whatever the server gave it to begin with.
fn first_value(change: &Change, edit: &Edit) -> Term {
    json!(["give", change.target(), edit.name, edit.new]).to_string()
}

/// The change as a journal stores it, which has no password.
fn stored(change: &Change, this_run: &ThisRun) -> Value {
    let mut stored = json!(change);
    this_run.rewind_accounts(&mut stored);
    stored
}

/// Whom an update is about. A user's id counts too, since an address can change hands.
fn subject(change: &Change, this_run: &ThisRun) -> Value {
    let Change::User(UserChange::Update { user, .. }) = change else {
        return json!(change.target());
    };
    let mut account = json!(user);
    this_run.rewind_accounts(&mut account);
    account
}

struct Edit {
    name: String,
    old: Value,
    new: Value,
}

/// One edit for each field, and for each key of `extra`, whose other keys may change meanwhile.
fn edits(before: &Values, after: &Values) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (field, value) in after.iter() {
        if *field != Field::Extra {
            edits.push(Edit {
                name: field.name().into_owned(),
                old: field.or_default(before.text(field)).into(),
                new: field.or_default(value).into(),
            });
            continue;
        }
        let (old, new) = (profile::extra(before), profile::extra(after));
        for key in old.keys().chain(new.keys()) {
            if old.get(key) != new.get(key) {
                edits.push(Edit {
                    name: format!("extra.{key}"),
                    old: json!(old.get(key)),
                    new: json!(new.get(key)),
                });
            }
        }
    }
    edits
}
