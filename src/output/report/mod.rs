//! `report.html`: a plan or its outcome, for someone who does not use a terminal.

use std::{
    io::{self, Write},
    path::Path,
};

use super::html::{self, Text};
use crate::{
    model::ResultRow,
    platform::{self, Access},
};

pub struct Report<'a> {
    pub is_plan: bool,
    pub domain: &'a str,
    pub sandbox: bool,
    pub time: &'a str,
    /// `import` or `undo`.
    pub command: &'a str,
    pub inputs: &'a [String],
    pub warnings: &'a [String],
    /// The guards that refuse the plan.
    pub refusals: &'a [String],
    /// Why the run stopped part-way, if it did.
    pub stopped: Option<&'a str>,
    /// Such as `412 calls, at least 31 s`.
    pub estimate: Option<&'a str>,
    pub rows: &'a [ResultRow],
}

pub fn write_report(path: &Path, report: &Report) -> io::Result<()> {
    let page = html::page(report.domain, "", None, |out| {
        writeln!(out, "<pre>{}</pre>", Text(&console::strip_ansi_codes(&super::plan_text(report.rows, 100))))
    })?;
    platform::replace(path, &page, Access::Usual)
}
