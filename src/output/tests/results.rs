use std::sync::Arc;

use insta::assert_snapshot;

use super::{
    examples::{self, Example},
    written,
};
use crate::{
    model::{ResultRow, Status},
    output::write_results,
};

fn csv(rows: &[ResultRow]) -> String {
    let text = written(|path| write_results(path, rows));
    text.strip_prefix('\u{feff}')
        .expect("a byte order mark")
        .to_owned()
}

#[test]
fn a_plan_has_a_line_for_each_row_and_each_unasked_change() {
    assert_snapshot!(csv(&examples::whole_plan()));
}

#[test]
fn results_tell_what_failed_what_took_effect_and_what_is_left() {
    assert_snapshot!(csv(&examples::troubled_run()));
}

#[test]
fn results_open_safely_in_a_spreadsheet() {
    let mut plan = Example::new();
    plan.user("=1+1").rejected(Status::Failed, "a, \"b\"");
    let expected = "file,line,kind,key,status,detail\n\
        users.csv,2,user,'=1+1@example.com,failed,\"a, \"\"b\"\"\"\n";
    assert_eq!(csv(&plan.rows()), expected);
}

#[test]
fn unchanged_rows_share_their_outcome() {
    let rows = Example::new().user("ana").user("bo").rows();
    assert!(Arc::ptr_eq(&rows[0].outcome, &rows[1].outcome));
}
