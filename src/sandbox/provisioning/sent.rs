//! Reads the Atom entry in a request.

use std::collections::HashMap;
use std::str::FromStr;

use roxmltree::{Document, Node, ParsingOptions};

use super::atom::{APPS, ATOM, GD};
use super::error::{Code, Error, Result};

const MAX_NODES: u32 = 1_000;

/// An entry's values, by element and attribute (`login.userName`) or by the name of a property
/// (`property.groupId`).
pub struct Sent(HashMap<String, String>);

impl Sent {
    pub fn parse(body: &[u8]) -> Result<Sent> {
        let text = std::str::from_utf8(body).map_err(|_| Error::Malformed)?;
        let options = ParsingOptions {
            nodes_limit: MAX_NODES,
            ..ParsingOptions::default()
        };
        let document = Document::parse_with_options(text, options).map_err(|_| Error::Malformed)?;
        let entry = document.root_element();
        if !entry.has_tag_name((ATOM, "entry")) {
            return Err(Error::Malformed);
        }
        let mut sent = Sent(HashMap::new());
        for node in entry.children() {
            let is_apps_element = node.tag_name().namespace() == Some(APPS);
            if node.has_tag_name((APPS, "property")) {
                sent.add_property(node)?;
            } else if is_apps_element || node.has_tag_name((GD, "who")) {
                sent.add_attributes(node);
            }
        }
        Ok(sent)
    }

    fn add_property(&mut self, node: Node) -> Result<()> {
        let name = node.attribute("name").ok_or(Error::Malformed)?;
        let value = node.attribute("value").ok_or(Error::Malformed)?;
        self.0.insert(format!("property.{name}"), value.to_owned());
        Ok(())
    }

    fn add_attributes(&mut self, node: Node) {
        for attribute in node.attributes() {
            let name = format!("{}.{}", node.tag_name().name(), attribute.name());
            self.0.insert(name, attribute.value().to_owned());
        }
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    /// A missing value is empty, and is refused where an empty one would be.
    pub fn text(&self, name: &str) -> &str {
        self.get(name).unwrap_or_default()
    }

    /// Overwrites `field` if the entry has a value for it. Fails if that is not a `T`.
    pub fn copy<T: FromStr>(&self, name: &str, field: &mut T) -> Result<()> {
        if let Some(text) = self.get(name) {
            *field = text.parse().map_err(|_| Code::InvalidValue.about(text))?;
        }
        Ok(())
    }
}
