//! The page of `rollbook link`, in the style of the plan's report.

use std::{io, path::Path};

use askama::Template;

use super::{
    labels,
    tables::{LINKS_FILE, REVIEW_FILE, UNCLAIMED_FILE},
};
use crate::{
    model::{AccountState, Links, words::counted},
    output::html::{self, Frame, filters},
    platform::Access,
};

pub const LINKS_PAGE_FILE: &str = "report.html";

/// A browser slows down on longer tables, and nobody reads them.
const MOST_ROWS: usize = 2000;

const STYLE: &str = concat!(
    include_str!("../report/report.css"),
    include_str!("links.css")
);

pub struct LinksPage<'a> {
    pub domain: &'a str,
    pub sandbox: bool,
    pub time: &'a str,
    pub inputs: &'a [String],
    pub warnings: &'a [String],
    pub links: &'a Links,
}

#[derive(Template)]
#[template(path = "links/page.html")]
struct Page<'a> {
    frame: Frame,
    about: String,
    warnings: &'a [String],
    sandbox: bool,
    links: &'a Links,
    undecided: Heading,
    unclaimed: Heading,
    newcomers: Heading,
    sure: Heading,
}

/// What one list of the page shares with the card that leads to it.
struct Heading {
    id: &'static str,
    /// `3 sure links`.
    title: String,
    count: usize,
}

impl Heading {
    fn new(id: &'static str, count: usize, one: &str, many: &str) -> Self {
        Self {
            id,
            title: counted(count, one, many),
            count,
        }
    }
}

pub fn write(folder: &Path, content: &LinksPage) -> io::Result<()> {
    let links = content.links;
    let page = Page {
        frame: Frame {
            title: format!("Whose accounts are in {}", content.domain),
            style: STYLE,
            script: None,
        },
        about: html::provenance(content.time, content.inputs),
        warnings: content.warnings,
        sandbox: content.sandbox,
        links,
        undecided: Heading::new(
            "review",
            links.undecided.len(),
            "person to settle",
            "people to settle",
        ),
        unclaimed: Heading::new(
            "unclaimed",
            links.unclaimed.len(),
            "account that no row claims",
            "accounts that no row claims",
        ),
        newcomers: Heading::new("new", links.newcomers.len(), "new person", "new people"),
        sure: Heading::new("sure", links.sure.len(), "sure link", "sure links"),
    };
    html::write_page(&folder.join(LINKS_PAGE_FILE), Access::Usual, &page)
}
