//! The top of the report: what it is, what stands in the way, what to check first, and the totals.

use std::io::{self, Write};

use super::{Report, labels};
use crate::{
    model::{Kind, ResultRow, Status, Totals},
    output::{
        html::Text,
        words::{attention, counted, is_change, is_minor, number, totals_by_kind},
    },
};

/// How many rows a card names.
const MOST_NAMED: usize = 3;
/// How many input files the heading names.
const MOST_INPUTS: usize = 8;

pub fn write(out: &mut Vec<u8>, report: &Report) -> io::Result<()> {
    let totals = Totals::of(report.rows);
    write_heading(out, report, &totals)?;
    write_notices(out, report)?;
    write_cards(out, report)?;
    write_totals(out, report, &totals)
}

fn write_heading(out: &mut Vec<u8>, report: &Report, totals: &Totals) -> io::Result<()> {
    writeln!(out, "<header><h1>{}</h1>", Text(&labels::title(report)))?;
    write_about(out, report.time, report.inputs)?;
    if let Some(estimate) = report.estimate.filter(|_| report.is_plan) {
        write!(out, ". Carrying it out takes {}", Text(estimate))?;
    }
    writeln!(
        out,
        ".</p><p class=\"verdict\">{}</p></header>",
        verdict(report, totals)
    )
}

/// Opens the paragraph that says when and from what a page was made, for the caller to end.
pub fn write_about(out: &mut Vec<u8>, time: &str, inputs: &[String]) -> io::Result<()> {
    let date = time
        .parse::<jiff::Timestamp>()
        .map(|time| time.strftime("%-d %B %Y at %H:%M UTC").to_string());
    write!(
        out,
        "<p class=\"about\">Made by Rollbook on {}",
        Text(date.as_deref().unwrap_or(time))
    )?;
    if !inputs.is_empty() {
        write!(
            out,
            " from {}",
            Text(&inputs[..inputs.len().min(MOST_INPUTS)].join(", "))
        )?;
    }
    if inputs.len() > MOST_INPUTS {
        write!(out, " and {} more", number(inputs.len() - MOST_INPUTS))?;
    }
    Ok(())
}

fn verdict(report: &Report, totals: &Totals) -> String {
    let changes = totals.created + totals.updated + totals.deleted;
    let problems = totals.failed + totals.skipped;
    let items = counted(changes, "item", "items");
    let mut text = match (report.is_plan, changes) {
        _ if report.rows.is_empty() => "There are no rows, so there is nothing to do.".into(),
        _ if totals.unchanged == report.rows.len() => {
            "Everything already matches. Nothing needs to change.".into()
        }
        (true, 0) => "<b>Nothing has been changed yet.</b>".into(),
        (true, _) if !report.refusals.is_empty() => {
            format!(
                "<b>Nothing has been changed.</b> This plan would change {items}, but it is blocked."
            )
        }
        (true, _) => format!(
            "<b>Nothing has been changed yet.</b> If this plan is approved, {items} will change."
        ),
        (false, _) => {
            let end = if report.stopped.is_some() {
                "stopped part-way"
            } else {
                "is finished"
            };
            format!("<b>The work {end}.</b> {items} changed.")
        }
    };
    if problems > 0 {
        text += &format!(" {} a problem.", counted(problems, "row has", "rows have"));
    }
    if totals.pending > 0 {
        text += &format!(
            " {} not done yet.",
            counted(totals.pending, "row is", "rows are")
        );
    }
    text
}

/// A box of `lines`, if there are any. `advice` is HTML.
pub fn write_notice(
    out: &mut Vec<u8>,
    class: &str,
    title: &str,
    advice: &str,
    lines: &[String],
) -> io::Result<()> {
    if lines.is_empty() {
        return Ok(());
    }
    write!(
        out,
        "<section class=\"notice {class}\"><h2>{title}</h2><ul>"
    )?;
    for line in lines {
        write!(out, "<li>{}</li>", Text(line))?;
    }
    writeln!(out, "</ul>{advice}</section>")
}

pub fn write_sandbox_notice(out: &mut Vec<u8>) -> io::Result<()> {
    writeln!(
        out,
        "<p class=\"notice sandbox\"><b>This is a rehearsal in Rollbook's sandbox.</b> \
         It touches no real Google account.</p>"
    )
}

fn write_notices(out: &mut Vec<u8>, report: &Report) -> io::Result<()> {
    let advice = "<p>Check that the files are complete and right. If they are, whoever runs Rollbook can take the \
        step named above.</p>";
    write_notice(
        out,
        "grave",
        "A safety check blocks this plan",
        advice,
        report.refusals,
    )?;
    let advice = "<p>Running the same command again finishes the work, and does nothing twice.</p>";
    write_notice(
        out,
        "grave",
        "Why it stopped",
        advice,
        report.stopped.map(String::from).as_slice(),
    )?;
    write_notice(out, "warning", "Good to know", "", report.warnings)?;
    if report.sandbox {
        write_sandbox_notice(out)?;
    }
    Ok(())
}

fn write_cards(out: &mut Vec<u8>, report: &Report) -> io::Result<()> {
    let rows_where = |belongs: &dyn Fn(&ResultRow) -> bool| {
        Vec::from_iter(report.rows.iter().filter(|row| belongs(row)))
    };
    let mut cards = Vec::from(labels::ATTENTIONS.map(|wanted| {
        (
            labels::attention(wanted),
            rows_where(&|row| attention(row) == Some(wanted)),
        )
    }));
    let problems = labels::Mark {
        name: "problem",
        noun: labels::Noun {
            one: "Row with a problem",
            many: "Rows with a problem",
        },
        meaning: "The list below says what is wrong with each, and what to do.",
    };
    cards.push((problems, rows_where(&|row| row.status.is_problem())));
    cards.retain(|(_, rows)| !rows.is_empty());
    if cards.is_empty() {
        return Ok(());
    }
    writeln!(
        out,
        "<section><h2>Check these first</h2><div class=\"cards\">"
    )?;
    for (
        labels::Mark {
            name,
            noun,
            meaning,
        },
        mut rows,
    ) in cards
    {
        rows.sort_by_key(|row| is_minor(row));
        let title = counted(rows.len(), noun.one, noun.many).to_lowercase();
        write!(
            out,
            "<div class=\"card {name}\"><h3><a href=\"#rows\" data-show=\"{name}\">{title}</a></h3>"
        )?;
        write!(out, "<p>{meaning}")?;
        if name == "removal" {
            for kind in Kind::ALL {
                if let count @ 1.. = rows.iter().filter(|row| row.kind == kind).count() {
                    write!(out, " {}: {}.", labels::kind(kind).many, number(count))?;
                }
            }
        }
        write!(out, "</p><ul>")?;
        for row in rows.iter().take(MOST_NAMED) {
            let subject = labels::subject(row);
            let subject = if subject.is_empty() {
                labels::kind(row.kind).one
            } else {
                &subject
            };
            write!(out, "<li>{}", Text(subject))?;
            if name == "removal" || name != "problem" && !is_change(row.status) {
                write!(
                    out,
                    " <small>({})</small>",
                    labels::outcome(row, report.is_plan).to_lowercase()
                )?;
            }
            write!(out, "</li>")?;
        }
        if rows.len() > MOST_NAMED {
            write!(
                out,
                "<li class=\"more\">and {} more</li>",
                number(rows.len() - MOST_NAMED)
            )?;
        }
        writeln!(out, "</ul></div>")?;
    }
    writeln!(out, "</div></section>")
}

fn write_totals(out: &mut Vec<u8>, report: &Report, totals: &Totals) -> io::Result<()> {
    let is_shown = |status: Status| {
        !matches!(status, Status::Skipped | Status::Pending)
            || totals
                .counts()
                .any(|(other, count)| other == status && count > 0)
    };
    write!(
        out,
        "<section><h2>Totals</h2><div class=\"wide\"><table id=\"totals\"><thead><tr><td></td>"
    )?;
    for status in Status::ALL.into_iter().filter(|status| is_shown(*status)) {
        write!(
            out,
            "<th scope=\"col\">{}</th>",
            labels::status(status, report.is_plan)
        )?;
    }
    writeln!(out, "</tr></thead><tbody>")?;
    let kinds = totals_by_kind(report.rows)
        .map(|(kind, totals)| (kind.singular(), labels::kind(kind).many, totals));
    let mut lines = Vec::from_iter(kinds);
    if lines.len() != 1 {
        lines.push(("", "In all", *totals));
    }
    for (kind, label, totals) in lines {
        write!(
            out,
            "<tr{}><th scope=\"row\">{label}</th>",
            if kind.is_empty() {
                " class=\"sum\""
            } else {
                ""
            }
        )?;
        for (status, count) in totals.counts().filter(|(status, _)| is_shown(*status)) {
            let name = status.name();
            match count {
                0 => write!(out, "<td class=\"none\">0</td>")?,
                _ => write!(
                    out,
                    "<td><a class=\"{name}\" href=\"#rows\" data-show=\"{name}\" data-kind=\"{kind}\">{}</a></td>",
                    number(count)
                )?,
            }
        }
        writeln!(out, "</tr>")?;
    }
    writeln!(out, "</tbody></table></div></section>")
}
