//! `slips.html`: a cut-out slip with the password of each account that was created or reset.

use std::{cmp::Ordering, io, path::Path};

use askama::Template;
use secrecy::{ExposeSecret, SecretString};

use super::html::{self, Frame};
use crate::{model::words::counted, platform::Access};

pub struct Slip {
    pub name: String,
    pub email: String,
    pub password: SecretString,
    /// The class or org unit. Each starts a new page.
    pub section: String,
    pub must_change: bool,
}

#[derive(Template)]
#[template(path = "slips/slips.html")]
struct Page<'a> {
    frame: Frame,
    sections: Vec<Section<'a>>,
}

struct Section<'a> {
    title: &'a str,
    /// `25 slips`.
    count: String,
    slips: &'a [&'a Slip],
}

impl<'a> Section<'a> {
    fn new(slips: &'a [&'a Slip]) -> Self {
        let name = slips.first().map_or("", |slip| &slip.section);
        Self {
            // The root org unit has no name worth printing.
            title: if name == "/" { "" } else { name },
            count: counted(slips.len(), "slip", "slips"),
            slips,
        }
    }
}

pub fn write_slips(path: &Path, slips: &[Slip]) -> io::Result<()> {
    let mut slips: Vec<&Slip> = slips.iter().collect();
    slips.sort_by(|a, b| section_order(&a.section, &b.section).then_with(|| a.email.cmp(&b.email)));
    let sections = slips.chunk_by(|a, b| a.section == b.section);
    let page = Page {
        frame: Frame {
            title: "Password slips".to_owned(),
            style: include_str!("slips.css"),
            script: None,
        },
        sections: sections.map(Section::new).collect(),
    };
    html::write_page(path, Access::Private, &page)
}

/// Alphabetical, but with class 9 before class 10.
fn section_order(a: &str, b: &str) -> Ordering {
    runs(a).cmp(runs(b))
}

/// Each run of digits or of other bytes, after its count of digits: a longer number sorts later.
fn runs(text: &str) -> impl Iterator<Item = (usize, &[u8])> {
    text.as_bytes()
        .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit())
        .map(|run| (run.iter().filter(|byte| byte.is_ascii_digit()).count(), run))
}
