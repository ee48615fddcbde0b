//! Why the store did not make a change.

/// Each API has its own words for these. A `String` is the address at fault.
#[derive(Debug)]
pub enum Refusal {
    Taken(String),
    BadAddress(String),
    Reserved(String),
    BadGivenName,
    BadFamilyName,
    BadPassword,
    BadHashFunction,
    BadDigest,
    GroupNameTooLong,
    GroupDescriptionTooLong,
    NoSeats,
    TooManyAliases,
    /// Nobody holds this address, though it is in one of the account's domains.
    UnknownMember(String),
    /// A group would contain itself.
    Cycle,
    /// The state could not be written.
    Disk,
}
