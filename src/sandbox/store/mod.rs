//! The domain behind both APIs: its records, their indexes and the rules that both share.
//!
//! Every change is checked, logged and only then applied, so a refusal changes nothing.
//! `state` defines the [`Store`], and a file for each kind of record adds its methods.

mod aliases;
pub mod disk;
mod dump;
mod groups;
mod holders;
mod index;
mod members;
mod org_units;
mod password;
mod records;
mod refusal;
mod schemas;
mod services;
pub mod settings;
mod state;
mod users;

pub use holders::Holder;
pub use index::outsider_id;
pub use members::{Nesting, ParentGroup};
pub use password::Password;
pub use records::{
    Access, CustomValues, EVERYONE, FieldType, Group, Membership, OrgUnit, ROOT_UNIT, Role, Schema,
    SchemaField, Spreadsheet, Transfer, User,
};
pub use refusal::Refusal;
pub use state::Store;
