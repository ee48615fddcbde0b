//! A response's body as an entry, or as a feed of entries.

use roxmltree::{Document, Node, ParsingOptions};
use ureq::http::Uri;

use super::names::ATOM;
use crate::backend::{
    error::{Error, Result},
    paging::Page,
};

/// A full page has about 3,000.
pub(super) const MOST_NODES: u32 = 500_000;

/// Reads one entry, given the domain for its bare names. `None` if the entry lacks its name.
pub type Parser<T> = fn(Node, &str) -> Option<T>;

pub fn parse_document(body: &[u8]) -> Result<Document<'_>> {
    let text = std::str::from_utf8(body)
        .map_err(|_| Error::uncertain("the server's answer is not UTF-8"))?;
    let options = ParsingOptions {
        nodes_limit: MOST_NODES,
        ..ParsingOptions::default()
    };
    match Document::parse_with_options(text.trim_start(), options) {
        Ok(document) => Ok(document),
        Err(roxmltree::Error::NodesLimitReached) => Err(Error::rejected(format!(
            "the server's answer has more than {MOST_NODES} XML nodes"
        ))),
        Err(error) => Err(Error::uncertain(format!(
            "the server's answer is not the XML expected ({error})"
        ))),
    }
}

pub fn parse_entry<T>(body: &[u8], domain: &str, parser: Parser<T>) -> Result<T> {
    parse_node(parse_document(body)?.root_element(), domain, parser)
}

/// A feed's entries, and the path of its next page.
pub fn parse_feed<T>(body: &[u8], domain: &str, parser: Parser<T>) -> Result<Page<T>> {
    let document = parse_document(body)?;
    let feed = document.root_element();
    if !feed.has_tag_name((ATOM, "feed")) {
        return Err(Error::uncertain("the server's answer is not a feed"));
    }
    let entries = feed
        .children()
        .filter(is_entry)
        .map(|node| parse_node(node, domain, parser))
        .collect::<Result<_>>()?;
    let next = match feed.children().find(is_next_link) {
        Some(link) => Some(path_of_link(link.attribute("href").unwrap_or_default())?),
        None => None,
    };
    Ok(Page { entries, next })
}

fn parse_node<T>(node: Node, domain: &str, parser: Parser<T>) -> Result<T> {
    if is_entry(&node)
        && let Some(parsed) = parser(node, domain)
    {
        return Ok(parsed);
    }
    Err(Error::uncertain(
        "the server's answer has an entry without a name",
    ))
}

fn is_entry(node: &Node) -> bool {
    node.has_tag_name((ATOM, "entry"))
}

fn is_next_link(node: &Node) -> bool {
    node.has_tag_name((ATOM, "link")) && node.attribute("rel") == Some("next")
}

/// The path and query of a link. Its origin is dropped, so that no link can take the token elsewhere.
pub fn path_of_link(link: &str) -> Result<String> {
    if let Ok(uri) = link.trim().parse::<Uri>()
        && let Some(path) = uri.path_and_query().map(ToString::to_string)
        && path.starts_with('/')
    {
        return Ok(path);
    }
    Err(Error::rejected(
        "the server sent a link that cannot be followed",
    ))
}
