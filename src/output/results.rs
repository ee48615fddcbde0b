//! `plan.csv` and `results.csv`.

use std::{fmt::Write, io, path::Path};

use super::{
    csv_file::{CsvFile, Formulas},
    wording::detail,
};
use crate::{
    model::ResultRow,
    platform::{self, Access},
};

const HEADER: [&str; 6] = ["file", "line", "kind", "key", "status", "detail"];

pub fn write_results(path: &Path, rows: &[ResultRow]) -> io::Result<()> {
    platform::replace_with(path, Access::Usual, |file| {
        let mut csv = CsvFile::new(file, &HEADER, Formulas::Disarmed)?;
        // Reused, so that an unchanged row allocates nothing.
        let mut line = String::new();
        let mut key = String::new();
        for row in rows {
            line.clear();
            if let Some(place) = row.place() {
                write!(line, "{}", place.line).map_err(io::Error::other)?;
            }
            key.clear();
            write!(key, "{}", row.key).map_err(io::Error::other)?;
            csv.row([
                &*row.outcome.file,
                &line,
                row.kind().singular(),
                &key,
                row.status().name(),
                &detail(row),
            ])?;
        }
        csv.finish()?;
        Ok(())
    })
}
