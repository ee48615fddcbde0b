//! The vocabulary that every other module shares. No I/O.

mod address;
pub mod cell;
mod change;
mod existing;
mod field;
mod links;
mod manifest;
pub mod org_unit;
mod outcome;
pub mod profile;
mod record;
mod schema;
mod step;
mod values;
pub mod words;

pub use address::Address;
pub use change::{
    Access, Account, AliasChange, Change, Effect, GroupChange, Guard, Holder, Lane, Loss,
    Membership, Operation, OrgUnitChange, Power, Repeat, Risk, SchemaChange, Task, UserChange,
};
pub use existing::{Abilities, DeletedUser, Existing, Group, Member, ReadSet, Role, Select, User};
pub use field::{Field, FieldType, GROUP_FIELDS, USER_FIELDS, parse_flag};
pub use links::{
    AccountState, AccountSummary, Candidate, Clue, Hesitation, Link, Links, ListedPerson,
    Unclaimed, Undecided,
};
pub use manifest::{
    CUSTOM_COLUMNS, EXPORT_FORMAT, FileEntry, MANIFEST_FILE, Manifest, PENDING_EXPORT_DIR,
};
pub use org_unit::OrgUnit;
pub use outcome::{
    Attention, Difference, Key, Note, Problem, ResultRow, RowOutcome, Status, SuspensionCause,
    Totals,
};
pub use record::{
    Action, AliasRecord, Departure, Desired, Fault, GroupRecord, HashFunction, Kind, MemberRecord,
    MemberRef, OrgUnitRecord, Password, Record, Row, RowId, Source, Standing, UserRecord,
};
pub use schema::Schema;
pub use step::{Applied, Need, Step, StepId, StepOutcome};
pub use values::Values;

/// The candidate closest to `wanted`, if it is near enough to be a slip of the hand.
pub fn nearest<'a>(wanted: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let wanted = wanted.to_lowercase();
    let tolerance = (wanted.chars().count() / 3).clamp(1, 4);
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(wanted.len()) <= tolerance * 2)
        .map(|candidate| {
            (
                strsim::osa_distance(&wanted, &candidate.to_lowercase()),
                candidate,
            )
        })
        .filter(|(distance, _)| *distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}
