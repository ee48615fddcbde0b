//! The flags that allow large removals, shared by `import` and `undo`.

use std::str::FromStr;

use serde::Deserialize;

use crate::{job::RemovalLimits, plan::Allowance};

#[derive(clap::Args, Clone, Default, Deserialize)]
#[serde(default)]
#[command(next_help_heading = "Large removals")]
pub struct GuardArgs {
    /// Allow deleting, suspending or unsuspending this many users, or this share of the active ones
    #[arg(long, value_name = "N|P%")]
    max_leavers: Option<Limit>,
    /// Allow deleting this many groups, or removing this many members from one group, or this share
    #[arg(long, value_name = "N|P%")]
    max_removals: Option<Limit>,
}

impl GuardArgs {
    pub(super) fn over(self, file: Self) -> Self {
        Self {
            max_leavers: self.max_leavers.or(file.max_leavers),
            max_removals: self.max_removals.or(file.max_removals),
        }
    }

    pub fn limits(&self) -> RemovalLimits {
        RemovalLimits {
            max_leavers: self.max_leavers.and_then(Limit::allowance),
            max_removals: self.max_removals.and_then(Limit::allowance),
        }
    }
}

#[derive(Clone, Copy, Deserialize)]
#[serde(from = "Allowance")]
enum Limit {
    /// An empty value: the guard's own limit, whatever the job file allows.
    Usual,
    Allowed(Allowance),
}

impl Limit {
    fn allowance(self) -> Option<Allowance> {
        match self {
            Self::Usual => None,
            Self::Allowed(allowance) => Some(allowance),
        }
    }
}

impl From<Allowance> for Limit {
    fn from(allowance: Allowance) -> Self {
        Self::Allowed(allowance)
    }
}

impl FromStr for Limit {
    type Err = <Allowance as FromStr>::Err;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if text.is_empty() {
            return Ok(Self::Usual);
        }
        text.parse().map(Self::Allowed)
    }
}
