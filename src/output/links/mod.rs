//! The files that `rollbook link` writes.

mod labels;
mod page;
mod tables;

use std::{io, path::Path};

pub use self::{
    page::{LINKS_PAGE_FILE, LinksPage},
    tables::{LINKS_FILE, REVIEW_FILE, UNCLAIMED_FILE},
};

pub fn write_links(folder: &Path, page: &LinksPage) -> io::Result<()> {
    tables::write_all(folder, page.links)?;
    page::write(folder, page)
}
