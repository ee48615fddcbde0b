//! Tables to meanings: where the header is, what kind of file it is, and what each column gives.
//!
//! `header` finds the header and `kind` reads the kind of file from it. `claims` says what each
//! heading asks for, by our names and those in the TOML files, `judge` holds those claims against
//! a `sample` of the values, and `resolve` settles rival claims. What stays open is a `doubt`.
//! `templates` ties `--set` and `--username` to columns. The result is a `Sheet`.

pub mod claims;
pub mod doubt;
pub mod header;
pub mod heading;
pub mod hints;
mod json_paths;
pub mod judge;
mod kind;
pub mod layout;
pub mod reading;
pub mod resolve;
pub mod rules;
pub mod sample;
pub mod sheet;
pub mod status;
pub mod templates;
mod unknown_header;
pub mod warnings;
