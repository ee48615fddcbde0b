//! What the identity stage can say of a row.

use crate::model::{Address, User, Values};

/// Whom a users row means.
#[derive(Clone)]
pub enum Verdict<'a> {
    Account(&'a User, Evidence),
    /// An account that was deleted, and can still be brought back.
    Deleted(&'a User),
    /// Someone who has no account, and the address for one.
    New(Address),
    /// Someone who has no account, and no address to give one.
    Unnamed,
    /// The row asks for nothing, for this reason.
    LeftOut(String),
    Undecided(Doubt<'a>),
}

/// Why a row is taken to mean an account.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    /// The row's `employee_id` is the account's.
    Id,
    Address,
    /// The account has the row's name, and the address that the job would make of it.
    Name,
    /// A backup, or an earlier attempt at this run, has recorded the account.
    Record,
}

/// Why we cannot tell whom a row means. The row fails.
#[derive(Clone)]
pub struct Doubt<'a> {
    pub cause: Cause,
    /// Accounts that the row may mean, besides those at its address and with its id.
    pub suspects: Vec<&'a User>,
    /// The evidence on both sides, and the way on.
    pub explanation: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The row's id, address and names do not point to one person.
    Conflict,
    /// The row looks new, but an account that has no id yet may be its person's.
    Unlinked,
}

impl<'a> Verdict<'a> {
    pub fn conflict(explanation: String) -> Self {
        Self::conflict_among(Vec::new(), explanation)
    }

    pub fn conflict_among(suspects: Vec<&'a User>, explanation: String) -> Self {
        Self::Undecided(Doubt {
            cause: Cause::Conflict,
            suspects,
            explanation,
        })
    }

    /// The primary address that the person has, had or is to get.
    pub fn email(&self) -> Option<&Address> {
        match self {
            Self::Account(user, _) | Self::Deleted(user) => Some(&user.email),
            Self::New(email) => Some(email),
            Self::Unnamed | Self::LeftOut(_) | Self::Undecided(_) => None,
        }
    }

    pub fn account(&self) -> Option<&'a User> {
        match self {
            Self::Account(user, _) => Some(user),
            _ => None,
        }
    }

    pub fn has_no_account(&self) -> bool {
        matches!(self, Self::New(_) | Self::Unnamed)
    }
}

/// `sam@example.com (Samantha Wu in /Staff)`.
pub fn describe_account(account: &User) -> String {
    let mut about = account.values.full_name();
    if account.org_unit() != "/" {
        about += &format!(" in {}", account.org_unit());
    }
    if !account.is_active() {
        about += ", suspended";
    }
    match about.trim_start_matches([',', ' ']) {
        "" => account.email.to_string(),
        about => format!("{} ({about})", account.email),
    }
}

/// The first few accounts, joined by "or".
pub fn describe_accounts(accounts: &[&User]) -> String {
    const MOST_NAMED: usize = 3;
    let named = accounts.iter().take(MOST_NAMED);
    let mut parts: Vec<String> = named.map(|account| describe_account(account)).collect();
    if accounts.len() > MOST_NAMED {
        parts.push(format!("one of {} more", accounts.len() - MOST_NAMED));
    }
    parts.join(" or ")
}

/// The name in a row, for the middle of a sentence.
pub fn describe_person(row: &Values) -> String {
    match row.full_name() {
        name if name.is_empty() => "this person".to_owned(),
        name => name,
    }
}
