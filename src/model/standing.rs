//! Whether a person is still with the organisation.

use serde::Deserialize;

/// What a row's layout says about the person.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Standing {
    #[default]
    Current,
    /// Terminated or disabled: never created, and an existing account is suspended and otherwise left alone.
    Left,
    /// Shown as suspended by a read-only column: never created, and an existing account is updated as usual.
    Dormant,
    /// Not one of the organisation's people: nothing is done.
    Guest,
}

impl Standing {
    pub const ALL: [Self; 4] = [Self::Current, Self::Left, Self::Dormant, Self::Guest];

    /// As in `--status` and the `person_status` column.
    pub fn name(self) -> &'static str {
        match self {
            Self::Current => "current",
            Self::Left => "left",
            Self::Dormant => "dormant",
            Self::Guest => "guest",
        }
    }
}

/// What in a row says that its person has left.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Departure {
    /// A word in a status column, such as `Terminated`.
    Status(String),
    /// A no in a column such as `Active`.
    Flag { column: String, value: String },
    /// The termination date, as the file writes it.
    LastDay(String),
}
