//! Handing a leaver's files and calendar over to a colleague.

use std::{fmt, str::FromStr};

use super::Address;

/// Who is to get a leaver's files.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Receiver {
    /// The leaver's own manager.
    Manager,
    Colleague(Address),
}

impl FromStr for Receiver {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text.trim().eq_ignore_ascii_case("manager") {
            return Ok(Self::Manager);
        }
        match Address::parse(text.trim()) {
            Ok(address) => Ok(Self::Colleague(address)),
            Err(why) => Err(format!("is neither an address nor the word manager: {why}")),
        }
    }
}

impl fmt::Display for Receiver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Manager => f.write_str("manager"),
            Self::Colleague(address) => address.fmt(f),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TransferStatus {
    /// Also any status that we do not know.
    UnderWay,
    Completed,
    Failed,
}

/// A transfer of one user's data, whoever started it.
#[derive(Clone, Debug)]
pub struct Transfer {
    pub id: String,
    pub new_owner_id: String,
    pub status: TransferStatus,
    pub requested: Option<jiff::Timestamp>,
    /// It covers private and shared files and the calendar, as ours do.
    pub is_whole: bool,
}
