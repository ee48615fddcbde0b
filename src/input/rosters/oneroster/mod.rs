//! OneRoster 1.1 and 1.2: tables that refer to each other by id, joined into users, groups and members.
//!
//! Users and classes are rewritten in our own columns and then read like any other sheet, so that the
//! flags apply to them. Enrolments become records directly.

mod classes;
mod enrollments;
mod part;
mod set;
mod table;
mod users;

pub use self::{
    part::Part,
    set::{PartFile, read},
};
