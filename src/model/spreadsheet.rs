//! A Google Sheet: the link to one, and its cells as they were read.

use std::path::Path;

use serde::{Deserialize, Serialize};

/// All that is taken from a pasted URL. Its host is never called.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SheetLink {
    pub id: String,
    /// The id of one tab.
    pub gid: Option<u64>,
}

/// A run's folder stores this, so the serde names are a stored format.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Spreadsheet {
    pub link: SheetLink,
    pub title: String,
    pub tabs: Vec<Tab>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tab {
    pub title: String,
    /// The text that each cell shows, from row 1 on. `None` if the tab was not wanted.
    pub rows: Option<Vec<Vec<String>>>,
}

impl SheetLink {
    /// `None` for the path of a file. The error says why a URL cannot be used.
    pub fn in_path(path: &Path) -> Option<Result<Self, &'static str>> {
        let text = path.to_str()?.trim();
        let start = text.get(..16).unwrap_or(text).to_ascii_lowercase();
        let starts = ["https://", "http://", "docs.google.com/"];
        let is_url = starts.iter().any(|prefix| start.starts_with(prefix));
        is_url.then(|| Self::parse(text))
    }

    fn parse(url: &str) -> Result<Self, &'static str> {
        let (before_fragment, fragment) = url.split_once('#').unwrap_or((url, ""));
        let (path, query) = (before_fragment.split_once('?')).unwrap_or((before_fragment, ""));
        let mut segments = path.split('/').skip_while(|segment| *segment != "d");
        let is_sheet_or_file = path.contains("/spreadsheets/") || path.contains("/file/");
        let id = match segments.nth(1) {
            Some("e") => {
                return Err(
                    "it is a page made by Publish to the web; open the sheet itself, \
                            and copy its address from the browser",
                );
            }
            Some(id) if is_sheet_or_file => Some(id),
            _ if path.ends_with("/open") => parameter(query, "id"),
            _ => None,
        };
        let Some(id) = id.filter(|id| is_id(id)) else {
            return Err("it is not the address of a Google Sheet, which looks like \
                        https://docs.google.com/spreadsheets/d/ID/edit; download any other file first");
        };
        let gid = parameter(fragment, "gid").or(parameter(query, "gid"));
        let Ok(gid) = gid.map(str::parse).transpose() else {
            return Err("its gid is not a number; copy the address from the browser again");
        };
        Ok(Self {
            id: id.to_owned(),
            gid,
        })
    }
}

fn parameter<'a>(pairs: &'a str, name: &str) -> Option<&'a str> {
    let mut pairs = pairs.split('&');
    pairs.find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='))
}

fn is_id(text: &str) -> bool {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
    !text.is_empty() && text.chars().all(is_allowed)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn link(url: &str) -> Result<SheetLink, &'static str> {
        SheetLink::in_path(Path::new(url)).unwrap()
    }

    #[test]
    fn every_form_of_link_gives_the_id_and_the_tab() {
        for (url, gid) in [
            ("https://docs.google.com/spreadsheets/d/1a_B-c", None),
            (
                "docs.google.com/spreadsheets/d/1a_B-c/edit?usp=sharing",
                None,
            ),
            (
                "https://docs.google.com/spreadsheets/u/1/d/1a_B-c/edit?gid=0",
                Some(0),
            ),
            (
                "https://docs.google.com/a/x.test/spreadsheets/d/1a_B-c/edit?gid=3#gid=7&range=A1",
                Some(7),
            ),
            ("https://drive.google.com/open?id=1a_B-c", None),
            ("https://drive.google.com/file/d/1a_B-c/view", None),
        ] {
            let id = "1a_B-c".to_owned();
            assert_eq!(link(url), Ok(SheetLink { id, gid }), "{url}");
        }
    }

    #[test]
    fn other_urls_are_refused_and_files_are_files() {
        for (url, says) in [
            (
                "https://docs.google.com/spreadsheets/d/e/2PACX-1/pubhtml",
                "Publish",
            ),
            (
                "https://docs.google.com/document/d/1abc/edit",
                "not the address",
            ),
            (
                "https://docs.google.com/spreadsheets/d/..%2Fx/edit",
                "not the address",
            ),
            ("https://example.com/users.csv", "not the address"),
            (
                "https://docs.google.com/spreadsheets/d/1abc/edit#gid=x",
                "gid",
            ),
        ] {
            assert!(link(url).unwrap_err().contains(says), "{url}");
        }
        assert!(SheetLink::in_path(Path::new("spreadsheets/d/élèves.csv")).is_none());
    }
}
