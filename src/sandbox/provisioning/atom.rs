//! Atom as Google wrote it: one line, single quotes, Atom as the default namespace.

use std::collections::HashMap;

use super::error::{Error, Result};
use crate::sandbox::http::{Response, escape_xml};
use crate::sandbox::{now_ms, timestamp};

const ATOM: &str = "http://www.w3.org/2005/Atom";
pub const APPS: &str = "http://schemas.google.com/apps/2006";
pub const GD: &str = "http://schemas.google.com/g/2005";
const OPEN_SEARCH: &str = "http://a9.com/-/spec/opensearchrss/1.0/";

/// An empty element.
pub fn element(name: &str, attributes: &[(&str, &str)]) -> String {
    let mut xml = format!("<{name}");
    for (name, value) in attributes {
        xml.extend([" ", name, "='", &escape_xml(value), "'"]);
    }
    xml + "/>"
}

fn link(rel: &str, href: &str) -> String {
    element(
        "link",
        &[
            ("rel", rel),
            ("type", "application/atom+xml"),
            ("href", href),
        ],
    )
}

/// What feeds and entries begin with. `label` is a kind and a title, which groups, members
/// and owners lack; theirs is also the only `updated` that is not 1970.
fn heading(url: &str, label: Option<(&str, &str)>) -> String {
    let id = escape_xml(url);
    let Some((kind, title)) = label else {
        return format!("<id>{id}</id><updated>{}</updated>", timestamp(now_ms()));
    };
    format!(
        "<id>{id}</id><updated>1970-01-01T00:00:00.000Z</updated>\
         <category scheme='{GD}#kind' term='{APPS}#{kind}'/><title type='text'>{}</title>",
        escape_xml(title)
    )
}

fn document(status: u16, root: &str, content: &str) -> Response {
    let xml = format!(
        "<?xml version='1.0' encoding='UTF-8'?><{root} xmlns='{ATOM}' xmlns:openSearch='{OPEN_SEARCH}' \
         xmlns:apps='{APPS}' xmlns:gd='{GD}'>{content}</{root}>"
    );
    Response::new(status, "application/atom+xml; charset=UTF-8", xml).with("GData-Version", "1.0")
}

pub struct Entry {
    url: String,
    xml: String,
}

impl Entry {
    pub fn new(url: String, label: Option<(&str, &str)>, content: &[String]) -> Entry {
        let xml =
            heading(&url, label) + &link("self", &url) + &link("edit", &url) + &content.concat();
        Entry { url, xml }
    }

    pub fn of_properties(url: String, properties: &[(&str, &str)]) -> Entry {
        let property =
            |&(name, value)| element("apps:property", &[("name", name), ("value", value)]);
        Entry::new(
            url,
            None,
            &properties.iter().map(property).collect::<Vec<_>>(),
        )
    }

    pub fn ok(&self) -> Response {
        document(200, "entry", &self.xml)
    }

    pub fn created(&self) -> Response {
        document(201, "entry", &self.xml).with("Location", &self.url)
    }
}

pub struct Feed<'a> {
    pub url: String,
    pub label: Option<(&'a str, &'a str)>,
    /// The query parameter that names a page's first entry.
    pub start: &'a str,
    pub page_size: usize,
}

impl Feed<'_> {
    pub fn respond(
        &self,
        own: &str,
        next: Option<&str>,
        entries: impl Iterator<Item = Entry>,
    ) -> Response {
        let mut xml = heading(&self.url, self.label);
        xml.extend(next.map(|next| link("next", next)));
        xml += &link(&format!("{GD}#feed"), &self.url);
        xml += &link(&format!("{GD}#post"), &self.url);
        xml += &link("self", own);
        xml += "<openSearch:startIndex>1</openSearch:startIndex>";
        for entry in entries {
            xml.extend(["<entry>", &entry.xml, "</entry>"]);
        }
        document(200, "feed", &xml)
    }
}

pub fn deleted() -> Response {
    Response::new(200, "text/html; charset=UTF-8", "")
}

/// The values in a request's entry, as `login.userName` or `property.groupId`.
pub struct Sent(HashMap<String, String>);

impl Sent {
    pub fn parse(body: &[u8]) -> Result<Sent> {
        let text = std::str::from_utf8(body).map_err(|_| Error::Malformed)?;
        let options = roxmltree::ParsingOptions {
            nodes_limit: 1_000,
            ..Default::default()
        };
        let document =
            roxmltree::Document::parse_with_options(text, options).map_err(|_| Error::Malformed)?;
        if !document.root_element().has_tag_name((ATOM, "entry")) {
            return Err(Error::Malformed);
        }
        let mut values = HashMap::new();
        for node in document.root_element().children() {
            let tag = node.tag_name();
            match (tag.namespace(), tag.name()) {
                (Some(APPS), "property") => {
                    let (name, value) = node
                        .attribute("name")
                        .zip(node.attribute("value"))
                        .ok_or(Error::Malformed)?;
                    values.insert(format!("property.{name}"), value.to_owned());
                }
                (Some(APPS), name) | (Some(GD), name @ "who") => {
                    for attribute in node.attributes() {
                        values.insert(
                            format!("{name}.{}", attribute.name()),
                            attribute.value().to_owned(),
                        );
                    }
                }
                _ => {}
            }
        }
        Ok(Sent(values))
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    /// A missing value is empty, and is refused where an empty one would be.
    pub fn text(&self, name: &str) -> &str {
        self.get(name).unwrap_or_default()
    }
}
