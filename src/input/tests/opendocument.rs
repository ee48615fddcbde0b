//! The `.ods` reader, on XML in the shape that LibreOffice writes.

use super::{workbooks::zipped, *};

const MIME_TYPE: &str = "application/vnd.oasis.opendocument.spreadsheet";

fn document(mime_type: &str, manifest: &str, body: &str) -> Vec<u8> {
    let content = format!("<office:document-content>{body}</office:document-content>");
    zipped(&[
        ("mimetype", mime_type.as_bytes()),
        ("META-INF/manifest.xml", manifest.as_bytes()),
        ("content.xml", content.as_bytes()),
    ])
}

/// A workbook with one sheet of these rows.
fn ods(rows: &[String]) -> Vec<u8> {
    let sheet = format!(
        r#"<table:table table:name="A">{}</table:table>"#,
        rows.join("\n")
    );
    document(MIME_TYPE, "<manifest:manifest/>", &sheet)
}

fn row(repeats: u64, cells: &[&str]) -> String {
    let cells = cells.concat();
    format!(r#"<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>"#)
}

fn texts(repeats: u64, paragraph: &str) -> String {
    format!(
        r#"<table:table-cell table:number-columns-repeated="{repeats}" office:value-type="string"><text:p>{paragraph}</text:p></table:table-cell>"#
    )
}

fn text(paragraph: &str) -> String {
    texts(1, paragraph)
}

fn blanks(repeats: u64) -> String {
    format!(r#"<table:table-cell table:number-columns-repeated="{repeats}"/>"#)
}

fn typed(attributes: &str, shown: &str) -> String {
    format!("<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>")
}

#[test]
fn typed_cells_give_their_values_and_not_their_display() {
    let header = ["employee_id", "suspended", "title", "department"].map(text);
    let id = typed(
        r#"office:value-type="float" office:value="10045""#,
        "10,045",
    );
    let flag = typed(
        r#"office:value-type="boolean" office:boolean-value="true""#,
        "WAHR",
    );
    let date = typed(
        r#"office:value-type="date" office:date-value="2020-03-04""#,
        "4.3.20",
    );
    let broken = typed(
        r#"office:value-type="string" office:string-value="" calcext:value-type="error""#,
        "#REF!",
    );
    let input = read_text(ods(&[
        row(1, &[&header.concat()]),
        row(1, &[&id, &flag, &date]),
        row(1, &[&text("7"), &blanks(2), &broken]),
    ]));
    assert_eq!(
        printed(&input),
        "email,suspended,employee_id,title\n,true,10045,2020-03-04\n"
    );
    assert_faults(&input, &[(3, "error value")]);
}

#[test]
fn paragraphs_spaces_and_entities_are_text_and_comments_are_not() {
    let address = r#"<table:table-cell office:value-type="string"><office:annotation><text:p>Moved?</text:p></office:annotation><text:p>A<text:s text:c="2"/>&amp; <text:span>B&#233;</text:span></text:p><text:p>Leeds</text:p></table:table-cell>"#;
    let input = read_text(ods(&[
        row(1, &[&text("email"), &text("home_address")]),
        row(1, &[&text("a"), address]),
    ]));
    assert_eq!(
        printed(&input),
        "email,home_address\na,\"A  & Bé\nLeeds\"\n"
    );
}

#[test]
fn filled_repeats_are_written_out_and_empty_ones_only_counted() {
    let header = ["email", "first_name", "last_name"].map(text).concat();
    let input = read_text(ods(&[
        row(2, &[&blanks(16_384)]),
        row(1, &[&header, &blanks(16_381)]),
        row(2, &[&text("a"), &texts(2, "Lee"), &blanks(16_381)]),
        row(10, &[&blanks(16_384)]),
        row(1, &[&text("b"), &blanks(1), &text("Bell")]),
        row(1_048_560, &[&blanks(16_384)]),
    ]));
    assert_eq!(
        printed(&input),
        "email,first_name,last_name\na,Lee,Lee\na,Lee,Lee\nb,,Bell\n"
    );
    let lines: Vec<u32> = input.desired.rows.iter().map(|row| row.line).collect();
    assert_eq!(lines, [4, 5, 16]);
}

#[test]
fn repeats_past_the_limits_are_refused() {
    let long = "x".repeat(100_000);
    let spaces = r#"x<text:s text:c="1000000"/>"#;
    for (rows, columns, paragraph, limit) in [
        (80_000, 1_200, "x", "1,000 columns"),
        (1, u64::MAX, "x", "1,000 columns"),
        (80_000, 900, "x", "20,000,000 cells"),
        (u64::MAX, 1, "x", "20,000,000 cells"),
        (10_000, 1, &long, "512 MB of text"),
        (1_999_000, 2, "x", "repeated beyond the limit"),
        (1_000, 1, &long, "repeated beyond the limit"),
        (1, 900, spaces, "512 MB of text"),
        (1, 1, r#"x<text:s text:c="4000000000"/>"#, "limit of 1 MB"),
    ] {
        let bytes = ods(&[row(rows, &[&texts(columns, paragraph)])]);
        let message = refusal(read_with(bytes, &Options::default()));
        assert!(message.contains(limit), "{rows} by {columns}: {message}");
    }
}

#[test]
fn a_hidden_sheet_is_read_only_by_name() {
    let list = |name: &str| row(1, &[&text("email")]) + &row(1, &[&text(name)]);
    let body = format!(
        r#"<style:style style:name="on"><style:table-properties table:display="true"/></style:style>
        <style:style style:name="off"><style:table-properties table:display="false"/></style:style>
        <table:table table:name="Old" table:style-name="off">{}</table:table>
        <table:table table:name="New" table:style-name="on">{}</table:table>"#,
        list("a"),
        list("b")
    );
    let bytes = document(MIME_TYPE, "<manifest:manifest/>", &body);
    let input = read_text(&bytes);
    assert_eq!(printed(&input), "email\nb\n");
    assert!(input.warnings[0].contains("[Old]: passed over, as it is hidden"));
    let old = Options {
        sheet: vec!["old".into()],
        ..Options::default()
    };
    assert_eq!(printed(&read_with(&bytes, &old).unwrap()), "email\na\n");
}

#[test]
fn a_document_that_cannot_be_read_whole_is_refused() {
    let encrypted = "<manifest:file-entry><manifest:encryption-data/></manifest:file-entry>";
    let unclosed = format!(
        r#"<table:table table:name="A">{}"#,
        row(1, &[&text("email")])
    );
    for (bytes, cause) in [
        (document(MIME_TYPE, encrypted, ""), "password protected"),
        (
            document("application/vnd.oasis.opendocument.text", "", ""),
            "another kind",
        ),
        (document(MIME_TYPE, "", &unclosed), "cannot be opened"),
    ] {
        let message = refusal(read_with(bytes, &Options::default()));
        assert!(message.contains(cause), "{message}");
    }
}
