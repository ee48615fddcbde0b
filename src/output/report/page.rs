//! The report as a whole, and its heading.

use std::{io, path::Path};

use askama::Template;

use super::{
    cards::{self, Card},
    charts::Charts,
    labels::Stage,
    rows::RowList,
    totals::TotalsTable,
};
use crate::{
    model::{ResultRow, Totals, words::counted},
    output::{
        html::{self, Frame, filters},
        listing::totals_by_kind,
    },
    platform::Access,
};

pub struct Report<'a> {
    pub stage: Stage,
    pub is_undo: bool,
    pub domain: &'a str,
    pub sandbox: bool,
    pub time: &'a str,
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

#[derive(Template)]
#[template(path = "report/page.html")]
struct Page<'a> {
    frame: Frame,
    about: String,
    verdict: Verdict,
    refusals: &'a [String],
    stopped: Option<&'a str>,
    warnings: &'a [String],
    sandbox: bool,
    cards: Vec<Card>,
    totals: TotalsTable,
    charts: Charts<'a>,
    list: RowList<'a>,
}

/// The sentences under the title that say how things stand.
#[derive(Default)]
struct Verdict {
    /// The first sentence, if it is to be bold.
    headline: Option<&'static str>,
    sentences: Vec<String>,
}

pub fn write_report(path: &Path, report: &Report) -> io::Result<()> {
    let totals = Totals::of(report.rows);
    let by_kind = totals_by_kind(report.rows);
    let page = Page {
        frame: Frame {
            title: title(report),
            style: include_str!("report.css"),
            script: Some(include_str!("report.js")),
        },
        about: about(report),
        verdict: verdict(report, &totals),
        refusals: report.refusals,
        stopped: report.stopped,
        warnings: report.warnings,
        sandbox: report.sandbox,
        cards: cards::cards(report.rows, report.stage),
        totals: TotalsTable::new(&totals, &by_kind, report.stage),
        charts: Charts::new(report.rows),
        list: RowList::new(report.rows, &totals, &by_kind, report.stage),
    };
    html::write_page(path, Access::Usual, &page)
}

fn title(report: &Report) -> String {
    let what = match report.stage {
        Stage::Plan if report.is_undo => "Plan to undo changes to",
        Stage::Plan => "Plan for",
        Stage::Results if report.is_undo => "Results of undoing changes to",
        Stage::Results => "Results for",
    };
    format!("{what} {}", report.domain)
}

fn about(report: &Report) -> String {
    let made = html::provenance(report.time, report.inputs);
    if report.stage == Stage::Plan
        && let Some(estimate) = report.estimate
    {
        return format!("{made}. Carrying it out takes {estimate}.");
    }
    format!("{made}.")
}

fn verdict(report: &Report, totals: &Totals) -> Verdict {
    let mut verdict = Verdict::default();
    let changes = totals.created + totals.updated + totals.deleted;
    let items = counted(changes, "item", "items");
    if report.rows.is_empty() {
        verdict.say("There are no rows, so there is nothing to do.");
    } else if totals.unchanged == report.rows.len() {
        verdict.say("Everything already matches. Nothing needs to change.");
    } else if report.stage == Stage::Results {
        verdict.headline = Some(match report.stopped {
            Some(_) => "The work stopped part-way.",
            None => "The work is finished.",
        });
        verdict.say(format!("{items} changed."));
    } else if changes == 0 {
        verdict.headline = Some("Nothing has been changed yet.");
    } else if report.refusals.is_empty() {
        verdict.headline = Some("Nothing has been changed yet.");
        verdict.say(format!("If this plan is approved, {items} will change."));
    } else {
        verdict.headline = Some("Nothing has been changed.");
        verdict.say(format!(
            "This plan would change {items}, but it is blocked."
        ));
    }

    let problems = totals.failed + totals.skipped;
    if problems > 0 {
        let rows_have = counted(problems, "row has", "rows have");
        verdict.say(format!("{rows_have} a problem."));
    }
    if totals.pending > 0 {
        let rows_are = counted(totals.pending, "row is", "rows are");
        verdict.say(format!("{rows_are} not done yet."));
    }
    verdict
}

impl Verdict {
    fn say(&mut self, sentence: impl Into<String>) {
        self.sentences.push(sentence.into());
    }
}
