//! `--welcome-to`: one mail for each new account, sent once the account is known to be ours.

use std::collections::{BTreeMap, HashMap};

use crate::model::{
    Account, Action, Address, Change, Field, RowId, StepId, Task, UserChange, UserRecord, Values,
    Welcome,
    words::{a_few, counted},
};
use crate::plan::{
    draft::{Draft, Obstacle},
    identity::Identities,
};

/// An account that is owed a mail.
struct Joiner {
    account: Account,
    values: Values,
    rows: Vec<RowId>,
    /// `None` if an earlier attempt created it.
    creation: Option<StepId>,
}

pub fn plan(draft: &mut Draft, people: &Identities) {
    if !draft.options.welcomes {
        return;
    }
    let resets = password_resets(draft);
    let mut without_mail = Vec::new();
    for joiner in joiners(draft, people) {
        let row = joiner.rows[0];
        let desired = draft.desired;
        let records = joiner
            .rows
            .iter()
            .filter_map(|row| desired.rows[*row].user());
        let records: Vec<&UserRecord> = records.collect();
        if joiner.values.is_true(&Field::Suspended) {
            draft
                .rows
                .note(row, "no welcome mail, since the account is suspended");
            continue;
        }
        let to = match recipient(&joiner, &records) {
            Ok(Some(to)) => to,
            Ok(None) => {
                draft.rows.note(
                    row,
                    "no welcome mail, since the row has no address to send it to",
                );
                without_mail.push(desired.place(row));
                continue;
            }
            Err(obstacle) => {
                draft.rows.reject(&joiner.rows, obstacle);
                continue;
            }
        };
        let given = records.iter().find_map(|record| record.password.as_ref());
        let in_clear = given.filter(|password| password.hash_function.is_none());
        let reset = resets.get(&joiner.account.email).copied();
        let mail = Change::Task(Task::SendWelcome {
            user: joiner.account,
            to,
            content: Box::new(Welcome {
                values: joiner.values,
                given_password: in_clear.map(|password| password.secret.clone()),
                letter: None,
            }),
        });
        draft
            .steps
            .push(&joiner.rows, mail, joiner.creation.or(reset));
    }
    if !without_mail.is_empty() {
        draft.warnings.add(format!(
            "--welcome-to gives no address for {} ({}); pass on the password yourself",
            counted(without_mail.len(), "new account", "new accounts"),
            a_few(&without_mail)
        ));
    }
}

fn joiners(draft: &Draft, people: &Identities) -> Vec<Joiner> {
    let mut joiners = Vec::new();
    for (id, step) in draft.steps.iter() {
        if let Change::User(UserChange::Create { email, values, .. }) = &step.change
            && !step.rows.iter().all(|row| draft.rows.is_rejected(*row))
        {
            joiners.push(Joiner {
                account: Account::without_id(email),
                values: values.clone(),
                rows: step.rows.clone(),
                creation: Some(id),
            });
        }
    }
    let mut owed: BTreeMap<&Address, Joiner> = BTreeMap::new();
    for finding in people.findings() {
        // Whoever has signed in has their password.
        if let Some(user) = finding.verdict.account()
            && !user.used
            && draft.earlier.chores.owes_welcome(user)
            && !draft.rows.is_rejected(finding.row)
            && finding.action != Action::Delete
        {
            let joiner = owed.entry(&user.email).or_insert_with(|| Joiner {
                account: Account::from(user),
                values: user.values.clone(),
                rows: Vec::new(),
                creation: None,
            });
            joiner.rows.push(finding.row);
        }
    }
    joiners.extend(owed.into_values());
    joiners
}

/// A mail that was left over must carry the password that this run sets.
fn password_resets(draft: &Draft) -> HashMap<Address, StepId> {
    let mut resets = HashMap::new();
    for (id, step) in draft.steps.iter() {
        if let Change::Task(Task::ResetPassword { user, .. }) = &step.change {
            resets.insert(user.email.clone(), id);
        }
    }
    resets
}

fn recipient(joiner: &Joiner, records: &[&UserRecord]) -> Result<Option<Address>, Obstacle> {
    let Some(written) = records.iter().find_map(|record| record.welcome_to.as_ref()) else {
        return Ok(None);
    };
    let why = match Address::parse(written) {
        Err(why) => why,
        Ok(to) if to.domain().is_none() => "it has no @",
        Ok(to)
            if to == joiner.account.email || records.iter().any(|it| it.aliases.contains(&to)) =>
        {
            "it is the new account's own, which nobody can open without the password"
        }
        Ok(to) => return Ok(Some(to)),
    };
    Err(format!(
        "--welcome-to gives {:?}, which cannot be used: {why}; give one other address, or none",
        written.as_str()
    )
    .into())
}
