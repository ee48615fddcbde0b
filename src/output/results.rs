//! `plan.csv` and `results.csv`.

use std::{io, path::Path};

use super::sheet::Sheet;
use crate::{
    model::ResultRow,
    platform::{self, Access},
};

pub fn write_results(path: &Path, rows: &[ResultRow]) -> io::Result<()> {
    platform::replace_with(path, Access::Usual, |file| {
        let mut sheet = Sheet::new(
            file,
            &["file", "line", "kind", "key", "status", "detail"],
            false,
        )?;
        for row in rows {
            let line = row.line.map(|line| line.to_string()).unwrap_or_default();
            sheet.row([
                &*row.file,
                &line,
                row.kind.singular(),
                &row.key,
                row.status.name(),
                &row.detail,
            ])?;
        }
        sheet.finish().map(drop)
    })
}

/// A row of `people.csv` for the writers' tests to adjust.
#[cfg(test)]
pub fn example_row(key: &str, status: crate::model::Status, detail: &str) -> ResultRow {
    ResultRow {
        row: Some(0),
        file: "people.csv".into(),
        line: Some(2),
        kind: crate::model::Kind::Users,
        key: key.into(),
        status,
        detail: detail.into(),
        differences: Vec::new(),
        attention: None,
        org_unit: None,
        groups: Vec::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Status;

    #[test]
    fn results_open_safely_in_a_spreadsheet() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("results.csv");
        let unasked = ResultRow {
            file: "".into(),
            line: None,
            ..example_row("bo@example.com", Status::Deleted, "")
        };
        write_results(
            &path,
            &[example_row("=1+1", Status::Failed, "a, \"b\""), unasked],
        )
        .unwrap();
        let expected = "\u{feff}file,line,kind,key,status,detail\n\
            people.csv,2,user,'=1+1,failed,\"a, \"\"b\"\"\"\n\
            ,,user,bo@example.com,deleted,\n";
        assert_eq!(std::fs::read_to_string(path).unwrap(), expected);
    }
}
