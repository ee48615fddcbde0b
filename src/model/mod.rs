//! The vocabulary that every other module shares. No I/O.

mod abilities;
mod address;
pub mod cell;
mod change;
mod custom_value;
mod desired;
mod existing;
mod feature;
mod field;
mod kind;
mod leavers_place;
mod left_out;
mod license;
mod links;
mod manager;
mod manifest;
mod objects;
pub mod org_unit;
mod outcome;
mod password;
pub mod profile;
mod read_set;
mod record;
mod schedule;
mod schema;
mod spreadsheet;
mod standing;
mod step;
mod transfer;
mod unread;
mod user_list;
mod values;
mod welcome;
pub mod words;

pub use abilities::Abilities;
pub use address::Address;
pub use change::{
    Access, Account, AliasChange, Change, Credential, Effect, GroupChange, Guard, Holder, Lane,
    LicenseChange, Loss, Membership, Operation, OrgUnitChange, Power, Repeat, Revocation,
    SchemaChange, Task, UserChange,
};
pub use desired::{Desired, Fault, Row, RowId, Source};
pub use existing::{Existing, Memberships};
pub use feature::Feature;
pub use field::{Field, FieldType, GROUP_FIELDS, USER_FIELDS, parse_flag};
pub use kind::Kind;
pub use leavers_place::LeaversPlace;
pub use left_out::LeftOut;
pub use license::{Holders, Sku};
pub use links::{
    AccountState, AccountSummary, Candidate, Clue, Hesitation, Link, Links, ListedPerson,
    Unclaimed, Undecided,
};
pub use manager::{KnownAs, ManagerRef};
pub use manifest::{
    CUSTOM_COLUMNS, EARLIER_DIR, EXPORT_FORMAT, FileEntry, MANIFEST_FILE, Manifest,
    PENDING_EXPORT_DIR,
};
pub use objects::{DeletedUser, Group, Member, Role, User};
pub use org_unit::OrgUnit;
pub use outcome::{
    Attention, ChangeCounts, Key, Names, Note, Problem, ResultRow, RowOutcome, Status,
    SuspensionCause, Totals, Verb,
};
pub use password::{HashFunction, Password};
pub use read_set::{ReadSet, Select};
pub use record::{
    Action, AliasRecord, GroupRecord, LicenseRecord, MemberRecord, MemberRef, OrgUnitRecord,
    Record, UserRecord,
};
pub use schedule::{Day, Milestone, Schedule, Upcoming};
pub use schema::Schema;
pub use spreadsheet::{SheetLink, Spreadsheet, Tab};
pub use standing::{Departure, Standing};
pub use step::{Applied, Aside, Need, Step, StepId, StepOutcome};
pub use transfer::{Receiver, Transfer, TransferStatus};
pub use unread::{Part, Unread, UnreadObject};
pub use values::Values;
pub use welcome::{Letter, Welcome};
pub use words::nearest;
