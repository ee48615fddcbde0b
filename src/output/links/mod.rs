//! The files that `rollbook link` writes.

mod labels;
mod page;
mod tables;

use std::{io, path::Path};

pub use page::LinksPage;

pub const LINKS_FILE: &str = "links.csv";
pub const REVIEW_FILE: &str = "review.csv";
pub const UNCLAIMED_FILE: &str = "unclaimed.csv";
pub const LINKS_PAGE_FILE: &str = "report.html";

pub fn write_links(folder: &Path, page: &LinksPage) -> io::Result<()> {
    tables::write_sure(&folder.join(LINKS_FILE), page.links)?;
    tables::write_review(&folder.join(REVIEW_FILE), page.links)?;
    tables::write_unclaimed(&folder.join(UNCLAIMED_FILE), page.links)?;
    page::write(&folder.join(LINKS_PAGE_FILE), page)
}
