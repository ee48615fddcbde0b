//! Writes Atom as Google wrote it: one line, single quotes, Atom as the default namespace.

use crate::sandbox::clock::{now_ms, timestamp};
use crate::sandbox::http::{Response, escape_xml};

pub const ATOM: &str = "http://www.w3.org/2005/Atom";
pub const APPS: &str = "http://schemas.google.com/apps/2006";
pub const GD: &str = "http://schemas.google.com/g/2005";
const OPEN_SEARCH: &str = "http://a9.com/-/spec/opensearchrss/1.0/";

/// The category and title of a feed or entry. Groups, members and owners have none.
#[derive(Clone, Copy)]
pub struct Label<'a> {
    pub kind: &'a str,
    pub title: &'a str,
}

pub struct Entry {
    url: String,
    xml: String,
}

impl Entry {
    /// An entry in the form of users, nicknames, email lists and recipients.
    pub fn labelled(url: String, kind: &str, title: &str, elements: &[String]) -> Entry {
        Entry::new(url, Some(Label { kind, title }), elements)
    }

    /// An entry in the form of groups, members and owners.
    pub fn of_properties(url: String, properties: &[(&str, &str)]) -> Entry {
        let mut elements = Vec::new();
        for &(name, value) in properties {
            let attributes = [("name", name), ("value", value)];
            elements.push(element("apps:property", &attributes));
        }
        Entry::new(url, None, &elements)
    }

    fn new(url: String, label: Option<Label>, elements: &[String]) -> Entry {
        let mut xml = heading(&url, label);
        xml += &link("self", &url);
        xml += &link("edit", &url);
        xml += &elements.concat();
        Entry { url, xml }
    }

    pub fn ok(&self) -> Response {
        document(200, "entry", &self.xml)
    }

    pub fn created(&self) -> Response {
        document(201, "entry", &self.xml).with_header("Location", &self.url)
    }
}

pub struct Feed {
    pub url: String,
    pub label: Option<Label<'static>>,
    /// The query parameter that names a page's first entry.
    pub start_parameter: &'static str,
    pub page_size: usize,
}

impl Feed {
    pub fn respond(&self, own_url: &str, next_url: Option<&str>, entries: &[Entry]) -> Response {
        let mut xml = heading(&self.url, self.label);
        if let Some(next_url) = next_url {
            xml += &link("next", next_url);
        }
        xml += &link(&format!("{GD}#feed"), &self.url);
        xml += &link(&format!("{GD}#post"), &self.url);
        xml += &link("self", own_url);
        xml += "<openSearch:startIndex>1</openSearch:startIndex>";
        for entry in entries {
            xml.extend(["<entry>", &entry.xml, "</entry>"]);
        }
        document(200, "feed", &xml)
    }
}

/// The answer to a DELETE.
pub fn deleted() -> Response {
    Response::new(200, "text/html; charset=UTF-8", "")
}

/// An element with attributes and no content.
pub fn element(name: &str, attributes: &[(&str, &str)]) -> String {
    let mut xml = format!("<{name}");
    for (name, value) in attributes {
        xml.extend([" ", name, "='", &escape_xml(value), "'"]);
    }
    xml + "/>"
}

/// A link from an entry to a feed of things that belong to it.
pub fn feed_link(relation: &str, url: &str) -> String {
    let relation = format!("{APPS}#{relation}");
    element("gd:feedLink", &[("rel", &relation), ("href", url)])
}

fn link(relation: &str, url: &str) -> String {
    let attributes = [
        ("rel", relation),
        ("type", "application/atom+xml"),
        ("href", url),
    ];
    element("link", &attributes)
}

/// What feeds and entries begin with. Google dated everything that has a label to 1970.
fn heading(url: &str, label: Option<Label>) -> String {
    let id = escape_xml(url);
    let Some(Label { kind, title }) = label else {
        return format!("<id>{id}</id><updated>{}</updated>", timestamp(now_ms()));
    };
    let title = escape_xml(title);
    format!(
        "<id>{id}</id><updated>1970-01-01T00:00:00.000Z</updated>\
         <category scheme='{GD}#kind' term='{APPS}#{kind}'/><title type='text'>{title}</title>"
    )
}

fn document(status: u16, root: &str, content: &str) -> Response {
    let xml = format!(
        "<?xml version='1.0' encoding='UTF-8'?>\
         <{root} xmlns='{ATOM}' xmlns:openSearch='{OPEN_SEARCH}' \
         xmlns:apps='{APPS}' xmlns:gd='{GD}'>{content}</{root}>"
    );
    Response::new(status, "application/atom+xml; charset=UTF-8", xml)
        .with_header("GData-Version", "1.0")
}
