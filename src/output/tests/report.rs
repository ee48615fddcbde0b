use std::sync::LazyLock;

use insta::assert_snapshot;
use serde_json::json;

use super::{
    HOSTILE,
    examples::{self, Example},
    without_assets, written,
};
use crate::{
    model::{Kind, Names, ResultRow, Status},
    output::{Report, Stage, write_report},
};

static NO_NAMES: LazyLock<Names> = LazyLock::new(Names::default);

fn plan(rows: &[ResultRow]) -> Report<'_> {
    Report {
        stage: Stage::Plan,
        is_undo: false,
        domain: "example.com",
        sandbox: false,
        time: "2026-01-05T08:00:00Z",
        inputs: &[],
        warnings: &[],
        refusals: &[],
        stopped: None,
        estimate: None,
        plan: None,
        rows,
        upcoming: &[],
        names: &NO_NAMES,
    }
}

fn page(report: &Report) -> String {
    written(|path| write_report(path, report))
}

#[test]
fn a_small_plan() {
    let mut example = Example::new();
    example.user("ana").change(examples::create_user("ana"));
    let before = json!({"title": "Cook", "floor_name": "1"});
    let after = json!({"title": "Chef", "suspended": "true", "floor_name": "2"});
    example
        .user("bo")
        .change(examples::update_user("bo", before, after));
    example.user("cy").change(examples::set_admin("cy", true));
    example.change(examples::reset_password("cy"));
    example.user("di");
    example
        .user("ed")
        .rejected(Status::Failed, "add a last name");
    let counts = json!({"custom.HR.badge": 12, "custom.HR.floor": 1, "custom.HR.locker": 0});
    example
        .row(Kind::Schemas, "HR")
        .change(examples::shrink_schema("HR", counts));
    example.unasked(examples::membership("flo", Some("member"), None));
    let page = page(&Report {
        sandbox: true,
        inputs: &["users.csv".into(), "schemas.csv".into()],
        warnings: &["the column shoe_size is ignored".into()],
        refusals: &["the plan suspends 1 of 2 users".into()],
        estimate: Some("6 calls"),
        ..plan(&example.rows())
    });
    assert_snapshot!(without_assets(page));
}

#[test]
fn a_plan_speaks_of_the_future_and_a_run_of_the_past() {
    let rows = examples::whole_plan();
    assert!(page(&plan(&rows)).contains("Will be created"));
    let results = page(&Report {
        stage: Stage::Results,
        ..plan(&rows)
    });
    assert!(!results.to_lowercase().contains("will be"));
}

#[test]
fn a_stopped_undo_says_why_and_what_is_left() {
    let page = page(&Report {
        stage: Stage::Results,
        is_undo: true,
        stopped: Some("interrupted"),
        ..plan(&examples::troubled_run())
    });
    for text in [
        "<h1>Results of undoing changes to example.com</h1>",
        "<b>The work stopped part-way.</b> It changed 2 accounts and 1 group membership. 3 rows have a problem. 1 row is not done yet.",
        "<li>interrupted</li>",
        "<li>di@example.com <small>(not done yet)</small></li>",
    ] {
        assert!(page.contains(text), "{text}");
    }
}

#[test]
fn no_text_becomes_markup() {
    let texts = [HOSTILE.to_owned()];
    let page = page(&Report {
        domain: HOSTILE,
        time: HOSTILE,
        inputs: &texts,
        warnings: &texts,
        refusals: &texts,
        stopped: Some(HOSTILE),
        estimate: Some(HOSTILE),
        ..plan(&examples::hostile_rows())
    });
    assert!(!page.contains("<img") && !page.contains(['\u{1b}', '\u{202e}']));
    assert_eq!(page.matches("</script>").count(), 2);
    // Once as HTML shows it, and once as JSON.
    assert!(page.contains(r"\u{1b}[2J\r\u{202e}") && page.contains(r"\\u{1b}[2J\\r\\u{202e}"));
}

#[test]
fn without_scripts_a_late_removal_and_a_late_failure_still_come_first() {
    let mut example = Example::new();
    for _ in 0..1200 {
        example.user("new").change(examples::create_user("new"));
    }
    example
        .user("bad")
        .rejected(Status::Failed, "add a last name");
    example.user("gone").change(examples::delete_user("gone"));
    let page = page(&plan(&example.rows()));
    let table = &page[page.find("id=\"rows\"").unwrap()..page.find("<script").unwrap()];
    let positions = ["gone@", "add a last name", "new@"].map(|text| table.find(text).unwrap());
    assert!(positions.is_sorted());
    assert!(table.matches("<tr").count() < 200 && page.contains("1,200"));
    assert!(table.contains("52 of 1,202 rows."));
}

#[test]
fn unchanged_rows_past_the_limit_are_counted_and_not_listed() {
    let mut example = Example::new();
    for _ in 0..60_000 {
        example.user("early");
    }
    example.user("late");
    example.user("noted").note("left out");
    let page = page(&plan(&example.rows()));
    assert!(page.contains("Of the 60,001 rows that need no change, the first 60,000 are listed"));
    assert!(!page.contains("late@") && page.contains("noted@"));
}
