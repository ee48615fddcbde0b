//! `report.html`: a plan or its outcome, for someone who does not use a terminal.

mod chart;
mod labels;
mod rows;
mod summary;

use std::{
    io::{self, Write},
    path::Path,
};

pub use summary::{write_about, write_notice, write_sandbox_notice};

use super::html;
use crate::{
    model::ResultRow,
    platform::{self, Access},
};

pub const STYLE: &str = include_str!("report.css");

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
    let title = labels::title(report);
    let page = html::page(&title, STYLE, Some(include_str!("report.js")), |out| {
        writeln!(
            out,
            "<a class=\"skip\" href=\"#rows\">Skip to the list of rows</a>\n<main>"
        )?;
        summary::write(out, report)?;
        chart::write(out, report.rows)?;
        rows::write(out, report)?;
        writeln!(out, "</main>")
    })?;
    platform::replace(path, &page, Access::Usual)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        model::{Attention, Difference, Status},
        output::results::example_row,
    };

    fn plan(rows: &[ResultRow]) -> Report<'_> {
        Report {
            is_plan: true,
            domain: "example.com",
            sandbox: false,
            time: "2026-01-05T08:00:00Z",
            command: "import",
            inputs: &[],
            warnings: &[],
            refusals: &[],
            stopped: None,
            estimate: None,
            rows,
        }
    }

    fn page(report: &Report) -> String {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("report.html");
        write_report(&path, report).unwrap();
        std::fs::read_to_string(path).unwrap()
    }

    #[test]
    fn no_text_becomes_markup() {
        let text = "\"></script><img src=x onerror=alert(1)>\u{202e}";
        let texts = [text.to_owned()];
        let rows = [ResultRow {
            file: text.into(),
            differences: vec![Difference {
                field: text.into(),
                old: text.into(),
                new: text.into(),
            }],
            attention: Some(Attention::NewAdmin),
            org_unit: Some(text.into()),
            groups: texts.to_vec(),
            ..example_row(text, Status::Failed, text)
        }];
        let page = page(&Report {
            domain: text,
            time: text,
            inputs: &texts,
            warnings: &texts,
            refusals: &texts,
            stopped: Some(text),
            estimate: Some(text),
            ..plan(&rows)
        });
        assert!(!page.contains("<img") && !page.contains('\u{202e}'));
        assert_eq!(page.matches("</script>").count(), 2);
    }

    #[test]
    fn a_plan_speaks_of_the_future_and_a_run_of_the_past() {
        let rows = [example_row("ana@example.com", Status::Created, "")];
        assert!(page(&plan(&rows)).contains("Will be created"));
        assert!(
            !page(&Report {
                is_plan: false,
                ..plan(&rows)
            })
            .to_lowercase()
            .contains("will be")
        );
    }

    #[test]
    fn a_change_is_told_once_and_its_note_is_kept() {
        let detail =
            r#"set title from "a" to "b", suspend, set floor_name from "a" to "b"; a note"#;
        let differences = ["title", "floor_name"].map(|field| Difference {
            field: field.into(),
            old: "a".into(),
            new: "b".into(),
        });
        let row = ResultRow {
            differences: differences.into(),
            ..example_row("ana", Status::Updated, detail)
        };
        assert_eq!(labels::detail(&row), "suspend; a note");
    }

    #[test]
    fn without_scripts_a_late_removal_and_a_late_failure_still_come_first() {
        let mut rows = vec![example_row("new@example.com", Status::Created, ""); 1200];
        rows.push(example_row(
            "bad@example.com",
            Status::Failed,
            "add a last name",
        ));
        rows.push(ResultRow {
            attention: Some(Attention::Removal),
            ..example_row("gone@", Status::Deleted, "")
        });
        let page = page(&plan(&rows));
        let table = &page[page.find("id=\"rows\"").unwrap()..page.find("<script").unwrap()];
        assert!(
            ["gone@", "add a last name", "new@"]
                .map(|text| table.find(text).unwrap())
                .is_sorted()
        );
        assert!(table.matches("<tr").count() < 200 && page.contains("1,200"));
    }
}
