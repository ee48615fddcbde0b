//! The list of rows: the first ones as HTML, and all of them as data for `report.js` to search and page.

use std::{
    borrow::Cow,
    io::{self, Write},
};

use serde::Serialize;
use serde_json::{
    json,
    ser::{CharEscape, CompactFormatter, Formatter},
};

use super::{Report, labels};
use crate::{
    model::{Kind, ResultRow, Status, Totals},
    output::{
        html::{Text, is_hidden},
        words::{attention, counted, is_minor, number, totals_by_kind},
    },
};

/// How many rows of each rank can be read without JavaScript.
const MOST_AS_HTML: usize = 50;
/// A whole backup can have half a million rows that need no change, and nobody reads those.
const MOST_UNCHANGED: usize = 60_000;

/// Rows are listed by rank, and within it in input order.
fn rank(row: &ResultRow) -> (u8, u8) {
    match (attention(row), row.status) {
        (Some(attention), _) => (0, attention as u8 * 2 + u8::from(is_minor(row))),
        (None, Status::Failed | Status::Skipped | Status::Pending) => (1, row.status as u8),
        (None, Status::Created | Status::Updated | Status::Deleted) => (2, 0),
        (None, Status::Unchanged) => (3, 0),
    }
}

pub fn write(out: &mut Vec<u8>, report: &Report) -> io::Result<()> {
    let mut unchanged = 0;
    let mut rows = Vec::from_iter(report.rows.iter().filter(|row| {
        let says_nothing = row.status == Status::Unchanged && row.detail.is_empty();
        unchanged += usize::from(says_nothing);
        !says_nothing || unchanged <= MOST_UNCHANGED
    }));
    let file = if report.is_plan {
        "plan.csv"
    } else {
        "results.csv"
    };
    rows.sort_by_key(|row| rank(row));
    let first = Vec::from_iter(
        rows.chunk_by(|a, b| rank(a) == rank(b))
            .flat_map(|rows| rows.iter().take(MOST_AS_HTML)),
    );

    writeln!(
        out,
        "<section id=\"rows\" tabindex=\"-1\"><h2>Row by row</h2>"
    )?;
    if unchanged > MOST_UNCHANGED {
        let (listed, all) = (number(MOST_UNCHANGED), number(unchanged));
        writeln!(
            out,
            "<p>Of the {all} rows that need no change, the first {listed} are listed here. {file} has them all.</p>"
        )?;
    }
    write_filters(out, report)?;
    write!(out, "<p id=\"count\" role=\"status\">")?;
    if first.len() < rows.len() {
        write!(
            out,
            "{} of {} rows. ",
            number(first.len()),
            number(rows.len())
        )?;
        write!(
            out,
            "To see them all, open this page in a browser with JavaScript, or {file} in a spreadsheet."
        )?;
    } else {
        write!(out, "{}", counted(rows.len(), "row", "rows"))?;
    }
    writeln!(
        out,
        "</p><table id=\"list\"><thead><tr><th scope=\"col\">Outcome</th><th scope=\"col\">Who or what</th>\
         <th scope=\"col\">Details</th><th scope=\"col\">Comes from</th></tr></thead><tbody id=\"page\">"
    )?;
    first
        .into_iter()
        .try_for_each(|row| write_row(out, row, report.is_plan))?;
    writeln!(
        out,
        "</tbody></table><nav id=\"pager\" aria-label=\"Pages\" hidden><button id=\"previous\">Previous</button>\
         <span id=\"position\"></span><button id=\"next\">Next</button></nav></section>"
    )?;
    write_data(out, &rows, report.is_plan)
}

/// Hidden until the script, which makes them work, has run.
fn write_filters(out: &mut Vec<u8>, report: &Report) -> io::Result<()> {
    let marks = labels::ATTENTIONS
        .into_iter()
        .filter(|wanted| {
            report
                .rows
                .iter()
                .any(|row| attention(row) == Some(*wanted))
        })
        .map(labels::attention)
        .map(|mark| (mark.name, mark.noun.many));
    let totals = Totals::of(report.rows);
    let problems =
        (totals.failed + totals.skipped > 0).then_some(("problem", "Rows with a problem"));
    let statuses = totals.counts().filter(|(_, count)| *count > 0);
    let statuses =
        statuses.map(|(status, _)| (status.name(), labels::status(status, report.is_plan)));
    let kinds =
        totals_by_kind(report.rows).map(|(kind, _)| (kind.singular(), labels::kind(kind).many));

    write!(
        out,
        "<form id=\"filters\" role=\"search\" hidden><label class=\"search\">Search\
         <input id=\"search\" type=\"search\" placeholder=\"Name, address or word\" autocomplete=\"off\"></label>"
    )?;
    for (id, label, options) in [
        (
            "show",
            "Outcome",
            Vec::from_iter(marks.chain(problems).chain(statuses)),
        ),
        ("kind", "Type", kinds.collect()),
        // The script fills these two.
        ("unit", "Org unit", Vec::new()),
        ("group", "Group", Vec::new()),
    ] {
        write!(
            out,
            "<label>{label}<select id=\"{id}\"><option value=\"\">All</option>"
        )?;
        options.iter().try_for_each(|(value, label)| {
            write!(out, "<option value=\"{value}\">{label}</option>")
        })?;
        write!(out, "</select></label>")?;
    }
    writeln!(
        out,
        "<button id=\"clear\" type=\"button\">Clear</button><button id=\"print\" type=\"button\">Print</button></form>"
    )
}

/// Keep in step with `rowElement` in `report.js`.
fn write_row(out: &mut Vec<u8>, row: &ResultRow, is_plan: bool) -> io::Result<()> {
    let status = labels::outcome(row, is_plan);
    write!(
        out,
        "<tr><td><span class=\"status {}\">{status}</span>",
        row.status.name()
    )?;
    if let Some(mark) = attention(row).map(labels::attention) {
        write!(
            out,
            "<span class=\"mark {}\">{}</span>",
            mark.name, mark.noun.one
        )?;
    }
    write!(
        out,
        "</td><th scope=\"row\">{}<small>{}",
        Text(&labels::subject(row)),
        labels::kind(row.kind).one
    )?;
    row.org_unit
        .iter()
        .try_for_each(|unit| write!(out, " in {}", Text(unit)))?;
    write!(out, "</small></th><td>")?;
    let detail = labels::detail(row);
    if !detail.is_empty() {
        write!(out, "<p>{}</p>", Text(&detail))?;
    }
    for [field, old, new] in row.differences.iter().map(labels::difference) {
        write!(out, "<p class=\"values\"><span>{}</span> ", Text(&field))?;
        if row.status != Status::Created || !old.is_empty() {
            write!(out, "<del>{}</del> → ", Text(&old))?;
        }
        write!(out, "<ins>{}</ins></p>", Text(&new))?;
    }
    match row.line {
        Some(line) => writeln!(out, "</td><td>{}, line {line}</td></tr>", Text(&row.file)),
        None => writeln!(out, "</td><td>No row of its own</td></tr>"),
    }
}

/// The `Packed` type of `report.js`. An array, since names for its parts would double a large report.
#[derive(Serialize)]
struct Packed<'a>(
    usize,
    &'static str,
    usize,
    Option<usize>,
    Cow<'a, str>,
    Cow<'a, str>,
    Vec<[Cow<'a, str>; 3]>,
    &'a str,
    Option<u32>,
    &'a str,
    &'a [String],
);

fn write_data(out: &mut Vec<u8>, rows: &[&ResultRow], is_plan: bool) -> io::Result<()> {
    let statuses = Status::ALL.map(Status::name);
    let kinds =
        Kind::ALL.map(|kind| json!({"name": kind.singular(), "label": labels::kind(kind).one}));
    let marks = labels::ATTENTIONS
        .map(labels::attention)
        .map(|mark| json!({"name": mark.name, "label": mark.noun.one}));
    write!(out, "<script id=\"data\" type=\"application/json\">")?;
    write!(
        out,
        "{{\"statuses\":{},\"kinds\":{},\"marks\":{},\"rows\":",
        json!(statuses),
        json!(kinds),
        json!(marks)
    )?;
    let packed = rows.iter().map(|row| {
        Packed(
            row.status as usize,
            labels::outcome(row, is_plan),
            row.kind as usize,
            attention(row).map(|attention| attention as usize),
            labels::subject(row),
            labels::detail(row),
            row.differences.iter().map(labels::difference).collect(),
            &row.file,
            row.line,
            row.org_unit.as_deref().unwrap_or_default(),
            &row.groups,
        )
    });
    serde::Serializer::collect_seq(
        &mut serde_json::Serializer::with_formatter(&mut *out, InScript),
        packed,
    )?;
    writeln!(out, "}}</script>")
}

/// JSON that cannot end its script element, with hidden characters spelled out as [`Text`] does.
struct InScript;

impl Formatter for InScript {
    fn write_string_fragment<W: Write + ?Sized>(
        &mut self,
        out: &mut W,
        fragment: &str,
    ) -> io::Result<()> {
        if fragment
            .bytes()
            .all(|byte| matches!(byte, b' '..=b';' | b'='..=b'~'))
        {
            return out.write_all(fragment.as_bytes());
        }
        fragment.chars().try_for_each(|c| match c {
            '<' => out.write_all(b"\\u003c"),
            _ if is_hidden(c) => write!(out, "\\{}", c.escape_default()),
            _ => out.write_all(c.encode_utf8(&mut [0; 4]).as_bytes()),
        })
    }

    fn write_char_escape<W: Write + ?Sized>(
        &mut self,
        out: &mut W,
        escape: CharEscape,
    ) -> io::Result<()> {
        let hidden = match escape {
            CharEscape::Backspace => "\u{8}".into(),
            CharEscape::FormFeed => "\u{c}".into(),
            CharEscape::CarriageReturn => "\r".into(),
            CharEscape::Tab => "\t".into(),
            CharEscape::AsciiControl(byte) => char::from(byte).to_string(),
            _ => return CompactFormatter.write_char_escape(out, escape),
        };
        self.write_string_fragment(out, &hidden)
    }
}
