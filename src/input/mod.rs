//! Files to records.
//!
//! | Stage | Job |
//! | --- | --- |
//! | `rosters` | Finds the files behind the paths, and joins the tables of a school data set |
//! | `formats` | Bytes to tables |
//! | `columns` | Tables to meanings. Other programs' column names are in its TOML files |
//! | `rows` | Rows to records |
//! | `write` | Records and failed rows to CSV again |
//!
//! `read` runs them in turn, with `load` to pick the separator or the sheets. `cells`, `target`,
//! `options` and `limits` are what the stages share.

mod cells;
mod collected;
mod columns;
mod formats;
mod limits;
mod load;
mod options;
mod read;
mod rosters;
mod rows;
mod survey;
mod target;
#[cfg(test)]
mod tests;
mod unused_flags;
mod unused_rules;
mod write;

pub use self::{
    collected::Input,
    columns::{
        doubt::{Doubt, Setting, Topic},
        reading::Reading,
    },
    formats::delimited::can_separate,
    options::{
        Options,
        filter::Filter,
        lookup::{LookupTable, Lookups},
        rules::Rules,
        template::{Part, Template},
    },
    read::read,
    rosters::{
        sets::{Gap, Lacks},
        wildcards,
    },
    survey::{Survey, SurveyedColumn, survey},
    target::Target,
};
