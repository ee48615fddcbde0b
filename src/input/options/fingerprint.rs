//! What the reading options add to a run's fingerprint.

use serde_json::{Value, json};

use super::{
    Options,
    template::{Part, Template},
};

impl Options {
    /// A line `name=JSON` for each option that differs from its default.
    ///
    /// Unfinished runs are found by a hash of this text, so an option's line must never change.
    /// The text can hold a password from `--set`: hash it, and never show or store it.
    pub fn fingerprint_text(&self) -> String {
        // No `..`, so that a new option cannot be forgotten here.
        let Self {
            kind,
            encoding,
            delimiter,
            sheet,
            map,
            ignore,
            username,
            set,
            umlauts,
            status,
            no_header,
            name_order,
            // The fingerprint has the run's domain already.
            domains: _,
            rules,
            licenses,
            // They are content, and no option.
            spreadsheets: _,
        } = self;
        let mut parts = Vec::new();
        if let Some(kind) = kind {
            parts.push(("kind", json!(kind.name())));
        }
        if let Some(encoding) = encoding {
            parts.push(("encoding", json!(encoding.name())));
        }
        if let Some(delimiter) = delimiter {
            parts.push(("delimiter", json!(char::from(*delimiter))));
        }
        if !sheet.is_empty() {
            parts.push(("sheet", json!(sheet)));
        }
        for (column, target) in map {
            parts.push(("map", json!([column, target.name()])));
        }
        if !ignore.is_empty() {
            parts.push(("ignore", json!(ignore)));
        }
        if let Some(template) = username {
            parts.push(("username", template_json(template)));
        }
        for (target, template) in set {
            parts.push(("set", json!([target.name(), template_json(template)])));
        }
        if *umlauts {
            parts.push(("umlauts", json!(true)));
        }
        for (word, standing) in status {
            parts.push(("status", json!([word, standing.name()])));
        }
        if *no_header {
            parts.push(("no_header", json!(true)));
        }
        if let Some(order) = name_order {
            parts.push(("name_order", json!(order.name())));
        }
        if *licenses {
            parts.push(("licenses", json!(true)));
        }
        parts.extend(rules.fingerprint_parts());
        parts
            .iter()
            .map(|(name, value)| format!("{name}={value}\n"))
            .collect()
    }
}

/// A list with a string for each text, and `[name, take]` for each placeholder.
fn template_json(template: &Template) -> Value {
    template
        .parts()
        .iter()
        .map(|part| match part {
            Part::Text(text) => json!(text),
            Part::Placeholder { name, take } => json!([name, take]),
        })
        .collect()
}
