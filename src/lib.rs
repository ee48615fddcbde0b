//! Rollbook makes a Google Workspace domain match a spreadsheet, and backs the domain up to CSV.
//!
//! The interface is the command line. `docs/architecture.md` describes the modules.
#![forbid(unsafe_code)]

mod backend;
mod cli;
mod diff;
mod input;
mod job;
mod model;
mod output;
mod plan;
mod platform;
mod run;
mod sandbox;

pub use cli::main;
