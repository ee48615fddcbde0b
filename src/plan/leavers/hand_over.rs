//! Giving a leaver's files and calendar to a colleague, once.

use std::collections::{HashMap, HashSet};

use super::leaver::Leaver;
use crate::{
    model::{
        Account, Address, Change, Field, Receiver, StepId, Task, Transfer, TransferStatus, User,
    },
    plan::{draft::Draft, identity::Identities, managers},
};

#[derive(PartialEq, Eq)]
pub enum HandOver {
    Nothing,
    Start {
        to: Account,
    },
    /// A transfer with this id has been started.
    Await {
        id: String,
    },
}

impl HandOver {
    /// Gives the steps, of which the last is done once the files have moved.
    pub fn plan(
        self,
        draft: &mut Draft,
        leaver: &Leaver,
        suspension: Option<StepId>,
    ) -> Vec<StepId> {
        let user = Account::from(leaver.user);
        let mut steps = Vec::new();
        let id = match self {
            Self::Nothing => return steps,
            Self::Await { id } => Some(id),
            Self::Start { to } => {
                let older = transfers_of(draft, leaver.user).iter();
                let start = Change::Task(Task::StartTransfer {
                    user: user.clone(),
                    to,
                    older: older.map(|transfer| transfer.id.clone()).collect(),
                });
                // An active account could make files that the transfer would miss.
                steps.push(draft.steps.push(&leaver.rows, start, suspension));
                None
            }
        };
        let end = Change::Task(Task::AwaitTransfer { user, id });
        steps.push(draft.steps.push(&leaver.rows, end, steps.last().copied()));
        steps
    }
}

fn transfers_of<'a>(draft: &Draft<'a>, user: &User) -> &'a [Transfer] {
    let transfers = draft.existing.transfers.get(&user.email);
    transfers.map_or(&[], Vec::as_slice)
}

/// Who is to get each leaver's files.
pub struct Receivers {
    /// By leaver: the receiver's address, or `None` if it is a manager who is not known.
    named: HashMap<Address, Option<Address>>,
    leaving: HashSet<Address>,
}

impl Receivers {
    pub fn new(draft: &Draft, people: &Identities, leavers: &[Leaver]) -> Self {
        let managers = managers::Finder::new(draft, people);
        let mut named = HashMap::new();
        for leaver in leavers {
            let in_row = leaver
                .records(draft)
                .find_map(|record| record.transfer_to.as_deref());
            let address = match in_row.or(draft.options.transfer_to.as_ref()) {
                None => continue,
                Some(Receiver::Colleague(address)) => Some(address.clone()),
                // The file is mostly fresher than the account.
                Some(Receiver::Manager) => (leaver.records(draft))
                    .find_map(|record| managers.of(record))
                    .or_else(|| Address::parse(leaver.user.values.text(&Field::Manager)).ok()),
            };
            let address = address.map(|address| address.or_at(&draft.existing.name));
            named.insert(leaver.user.email.clone(), address);
        }
        let leaving = leavers.iter().map(|leaver| leaver.user.email.clone());
        Self {
            named,
            leaving: leaving.collect(),
        }
    }

    pub fn name_reads(&self, draft: &mut Draft, leavers: &[Leaver]) {
        for leaver in leavers {
            if let Some(receiver) = self.named.get(&leaver.user.email) {
                draft.to_read.transfers.insert(leaver.user.email.clone());
                draft.to_read.users.named.extend(receiver.clone());
            }
        }
        draft.to_read.users.named.extend(named_by_flag(draft));
    }

    /// The error says why nobody can take the files.
    pub fn decide(&self, draft: &Draft, leaver: &Leaver) -> Result<HandOver, String> {
        let user = leaver.user;
        let Some(named) = self.named.get(&user.email) else {
            return Ok(HandOver::Nothing);
        };
        if let Some(id) = draft.earlier.chores.own_transfer(user) {
            return Ok(HandOver::Await { id: id.clone() });
        }
        let whole = transfers_of(draft, user)
            .iter()
            .filter(|transfer| transfer.is_whole);
        if let Some(transfer) = whole
            .clone()
            .find(|it| it.status == TransferStatus::UnderWay)
        {
            return Ok(HandOver::Await {
                id: transfer.id.clone(),
            });
        }
        let mut completed = whole.filter(|transfer| has_moved_everything(draft, transfer, user));
        if leaver.deletion.is_none() && !leaver.is_leaving_now && completed.clone().next().is_some()
        {
            return Ok(HandOver::Nothing);
        }

        let Some(address) = named else {
            return Err("no manager is known; name a colleague in a transfer_to column".to_owned());
        };
        let receiver = self.check(draft, address)?;
        Ok(
            match completed.find(|it| receiver.id.as_ref() == Some(&it.new_owner_id)) {
                Some(transfer) => HandOver::Await {
                    id: transfer.id.clone(),
                },
                None => HandOver::Start {
                    to: Account::from(receiver),
                },
            },
        )
    }

    fn check<'a>(&self, draft: &Draft<'a>, address: &Address) -> Result<&'a User, String> {
        let problem = match draft.existing.user(&draft.addresses.person(address)) {
            None => "is no user today",
            Some(user) if !user.is_active() => "is suspended or archived",
            Some(user) if self.leaving.contains(&user.email) => "is leaving in this run",
            Some(user) => return Ok(user),
        };
        Err(format!(
            "{address} {problem}; name an active colleague with --transfer-to or a transfer_to column"
        ))
    }

    /// A typo should show on the first night, and not when the first person leaves.
    pub fn warn_of_flag(&self, draft: &mut Draft, leavers: &[Leaver]) {
        if leavers.is_empty()
            && let Some(address) = named_by_flag(draft)
            && let Err(reason) = self.check(draft, &address)
        {
            draft.warnings.add(format!("--transfer-to: {reason}"));
        }
    }
}

fn named_by_flag(draft: &Draft) -> Option<Address> {
    match draft.options.transfer_to.as_ref()? {
        Receiver::Colleague(address) => Some(address.or_at(&draft.existing.name)),
        Receiver::Manager => None,
    }
}

/// Whether the transfer completed, and the user can have made nothing since.
fn has_moved_everything(draft: &Draft, transfer: &Transfer, user: &User) -> bool {
    let last_login = user
        .last_login
        .as_deref()
        .map(str::parse::<jiff::Timestamp>);
    let has_stayed_away = match (last_login, transfer.requested) {
        (None, _) => true,
        (Some(Ok(login)), Some(requested)) => login < requested,
        (Some(_), _) => false,
    };
    let was_active = user.is_active() || draft.earlier.chores.own_run_suspended(user);
    transfer.status == TransferStatus::Completed && has_stayed_away && !was_active
}
