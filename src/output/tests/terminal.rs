use insta::assert_snapshot;
use serde_json::json;

use super::examples::{self, Example};
use crate::{
    model::{Kind, ResultRow},
    output::plan_text,
};

fn text(rows: &[ResultRow], most_rows: usize) -> String {
    console::strip_ansi_codes(&plan_text(rows, most_rows)).into_owned()
}

#[test]
fn every_change_has_its_words_and_its_section() {
    assert_snapshot!(text(&examples::whole_plan(), 25));
}

#[test]
fn an_empty_plan_says_so() {
    assert_eq!(text(&[], 25), "  no rows\n");
}

#[test]
fn a_cut_counts_what_it_hides_and_hides_the_lesser_rows() {
    let mut plan = Example::new();
    for number in 1..=40 {
        let name = format!("pupil{number}");
        plan.user(&name).change(examples::reset_password(&name));
    }
    for name in ["ana", "bo", "cy"] {
        plan.user(name).change(examples::create_user(name));
        plan.row(
            Kind::Members,
            &format!("sales@example.com {name}@example.com"),
        )
        .change(examples::membership(name, Some("member"), None));
    }
    plan.user("di").change(examples::delete_user("di"));
    plan.row(Kind::Schemas, "HR")
        .change(examples::shrink_schema("HR", json!({})));
    assert_snapshot!(text(&plan.rows(), 2));
}

#[test]
fn no_cut_hides_an_erased_field() {
    let mut plan = Example::new();
    plan.user("ana").change(examples::delete_user("ana"));
    for name in ["Hats", "Shoes"] {
        plan.row(Kind::Schemas, name)
            .change(examples::delete_schema(name));
    }
    assert_snapshot!(text(&plan.rows(), 1));
}

#[test]
fn no_text_drives_the_terminal() {
    let rows = examples::hostile_rows();
    // Stripping the colours would strip this sequence too.
    assert!(!plan_text(&rows, 25).contains("\u{1b}[2J"));
    assert_snapshot!(text(&rows, 25));
}
