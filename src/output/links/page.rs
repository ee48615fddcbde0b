//! The page of `rollbook link`, in the style of the plan's report.

use std::{
    io::{self, Write},
    path::Path,
};

use super::{LINKS_FILE, REVIEW_FILE, UNCLAIMED_FILE, labels};
use crate::{
    model::{
        AccountState, AccountSummary, Address, Candidate, Links, ListedPerson,
        words::{counted, number},
    },
    output::{
        html::{self, Text},
        report::{self, write_about, write_notice, write_sandbox_notice},
    },
    platform::{self, Access},
};

/// A browser slows down on longer tables, and nobody reads them.
const MOST_ROWS: usize = 2000;

pub struct LinksPage<'a> {
    pub domain: &'a str,
    pub sandbox: bool,
    pub time: &'a str,
    pub inputs: &'a [String],
    pub warnings: &'a [String],
    pub links: &'a Links,
}

/// One list of the page, with the card that leads to it.
struct Section {
    id: &'static str,
    /// The class in `report.css` that gives its colour.
    tone: &'static str,
    title: String,
    advice: String,
    columns: &'static [&'static str],
    count: usize,
    write_row: fn(&mut Vec<u8>, &Links, usize) -> io::Result<()>,
}

pub fn write(path: &Path, page: &LinksPage) -> io::Result<()> {
    let title = format!("Whose accounts are in {}", page.domain);
    let style = [report::STYLE, include_str!("links.css")].concat();
    let sections = sections(page.links);
    let content = html::page(&title, &style, None, |out| {
        writeln!(out, "<main><header><h1>{}</h1>", Text(&title))?;
        write_about(out, page.time, page.inputs)?;
        write!(
            out,
            ".</p><p class=\"verdict\"><b>Nothing has been changed.</b>"
        )?;
        if page.links.already_linked > 0 {
            let people = counted(page.links.already_linked, "person has", "people have");
            write!(out, " {people} an account with their id already.")?;
        }
        writeln!(out, "</p></header>")?;
        write_notice(out, "warning", "Good to know", "", page.warnings)?;
        if page.sandbox {
            write_sandbox_notice(out)?;
        }
        writeln!(out, "<section><h2>Totals</h2><div class=\"cards\">")?;
        for section in &sections {
            let Section {
                id,
                tone,
                title,
                advice,
                ..
            } = section;
            writeln!(
                out,
                "<div class=\"card {tone}\"><h3><a href=\"#{id}\">{title}</a></h3><p>{advice}</p></div>"
            )?;
        }
        writeln!(out, "</div></section>")?;
        for section in &sections {
            write_section(out, section, page.links)?;
        }
        writeln!(out, "</main>")
    })?;
    platform::replace(path, &content, Access::Usual)
}

fn sections(links: &Links) -> [Section; 4] {
    [
        Section {
            id: "review",
            tone: "problem",
            title: counted(
                links.undecided.len(),
                "person to settle",
                "people to settle",
            ),
            advice: format!(
                "In {REVIEW_FILE}, copy the right candidate into the email column, then import \
                 that file. For someone who has no account, pass --new with their id."
            ),
            columns: &["Person", "Why it is not sure", "Candidates"],
            count: links.undecided.len(),
            write_row: write_undecided,
        },
        Section {
            id: "unclaimed",
            tone: "removal",
            title: counted(
                links.unclaimed.len(),
                "account that no row claims",
                "accounts that no row claims",
            ),
            advice: format!("An import will count these as absent. {UNCLAIMED_FILE} lists them."),
            columns: &["Account", "A candidate for"],
            count: links.unclaimed.len(),
            write_row: write_unclaimed,
        },
        Section {
            id: "new",
            tone: "created",
            title: counted(links.newcomers.len(), "new person", "new people"),
            advice: "No account resembles them, so an import will create one.".to_owned(),
            columns: &["Person", "Comes from"],
            count: links.newcomers.len(),
            write_row: write_newcomer,
        },
        Section {
            id: "sure",
            tone: "updated",
            title: counted(links.sure.len(), "sure link", "sure links"),
            advice: format!("Import {LINKS_FILE} to give these accounts their ids."),
            columns: &["Person", "Account"],
            count: links.sure.len(),
            write_row: write_sure,
        },
    ]
}

fn write_section(out: &mut Vec<u8>, section: &Section, links: &Links) -> io::Result<()> {
    writeln!(
        out,
        "<section id=\"{}\"><h2>{}</h2>",
        section.id, section.title
    )?;
    if section.count > MOST_ROWS {
        let shown = number(MOST_ROWS);
        writeln!(
            out,
            "<p class=\"more\">The first {shown} are listed here.</p>"
        )?;
    }
    if section.count > 0 {
        write!(out, "<table class=\"pairs\"><thead><tr>")?;
        for column in section.columns {
            write!(out, "<th scope=\"col\">{column}</th>")?;
        }
        writeln!(out, "</tr></thead><tbody>")?;
        for at in 0..section.count.min(MOST_ROWS) {
            write!(out, "<tr>")?;
            (section.write_row)(out, links, at)?;
            writeln!(out, "</tr>")?;
        }
        writeln!(out, "</tbody></table>")?;
    }
    writeln!(out, "</section>")
}

fn write_undecided(out: &mut Vec<u8>, links: &Links, at: usize) -> io::Result<()> {
    let undecided = &links.undecided[at];
    write_person(out, &undecided.person)?;
    write!(
        out,
        "<td>{}</td><td>",
        Text(labels::hesitation(&undecided.why))
    )?;
    for candidate in &undecided.candidates {
        write_candidate(out, candidate)?;
    }
    write!(out, "</td>")
}

fn write_unclaimed(out: &mut Vec<u8>, links: &Links, at: usize) -> io::Result<()> {
    let unclaimed = &links.unclaimed[at];
    write!(out, "<th scope=\"row\">")?;
    write_account(out, &unclaimed.account)?;
    write!(
        out,
        "</th><td>{}</td>",
        Text(&unclaimed.candidate_for.join(", "))
    )
}

fn write_newcomer(out: &mut Vec<u8>, links: &Links, at: usize) -> io::Result<()> {
    let person = &links.newcomers[at];
    write_person(out, person)?;
    write!(out, "<td>{}</td>", Text(&person.source))
}

fn write_sure(out: &mut Vec<u8>, links: &Links, at: usize) -> io::Result<()> {
    let link = &links.sure[at];
    write_person(out, &link.person)?;
    write!(out, "<td>")?;
    write_candidate(out, &link.candidate)?;
    write!(out, "</td>")
}

/// The org unit and the groups' names, as far as there are any.
fn whereabouts<'a>(org_unit: &'a str, groups: &'a [Address]) -> Vec<&'a str> {
    let mut parts = vec![org_unit];
    parts.extend(groups.iter().map(Address::local));
    parts.retain(|part| !part.is_empty());
    parts
}

fn write_person(out: &mut Vec<u8>, person: &ListedPerson) -> io::Result<()> {
    write!(
        out,
        "<th scope=\"row\"><b>{}</b> {}<small>{}</small></th>",
        Text(&person.name),
        Text(&person.employee_id),
        Text(&whereabouts(&person.org_unit, &person.groups).join(" · "))
    )
}

fn write_account(out: &mut Vec<u8>, account: &AccountSummary) -> io::Result<()> {
    write!(
        out,
        "<b>{}</b> {}",
        Text(&account.name),
        Text(account.email.as_str())
    )?;
    if account.state != AccountState::Active {
        let state = labels::state(account.state);
        write!(out, " <span class=\"status removal\">{state}</span>")?;
    }
    write!(
        out,
        "<small>{} · last sign-in: {}</small>",
        Text(&whereabouts(&account.org_unit, &account.groups).join(" · ")),
        Text(labels::last_sign_in(account))
    )
}

fn write_candidate(out: &mut Vec<u8>, candidate: &Candidate) -> io::Result<()> {
    write!(out, "<p>")?;
    write_account(out, &candidate.account)?;
    write!(
        out,
        "<small>{}</small></p>",
        labels::evidence(&candidate.evidence)
    )
}
