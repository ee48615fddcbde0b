//! The lines of a journal. The serde names here are a stored format.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::model::{Change, RowId};

pub const JOURNAL_FORMAT: u32 = 1;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Header {
    pub format_version: u32,
    pub command: String,
    /// Equal for the same inputs, options and domain.
    pub fingerprint: String,
    pub api: String,
    pub server: String,
    pub domain: String,
    /// RFC 3339.
    pub started: String,
}

/// What became of a change that was sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Ending {
    Done,
    /// The domain was like that already, or the server did not keep the change.
    NoEffect,
    Failed,
    /// The change was not seen to take effect, and may have all the same.
    Unconfirmed,
}

/// Each line after the header.
#[derive(Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "snake_case")]
pub enum Entry<'a> {
    Change {
        #[serde(rename = "n")]
        line: u32,
        row: Option<RowId>,
        time: String,
        change: Cow<'a, Change>,
    },
    Outcome {
        /// The line of the change.
        #[serde(rename = "n")]
        line: u32,
        #[serde(rename = "outcome")]
        ending: Ending,
        /// The id of the user that the change created, or of the transfer that it started.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        id: Option<String>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        detail: Option<String>,
    },
    Finished {
        time: String,
    },
}
