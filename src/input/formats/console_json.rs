//! The Admin console's JSON download: `{"users": [...]}`, keyed by the headings of its CSV.

use std::collections::BTreeSet;

use anyhow::Result;
use serde::Deserialize;
use serde_json::{Map, Value};

use super::table::Table;
use crate::model::Schema;

#[derive(Deserialize)]
struct Download {
    users: Vec<Map<String, Value>>,
}

/// `None` if the text is something else. A row's line is the number of its user.
pub fn parse(text: &str) -> Result<Option<Table>> {
    if !text.trim_start().starts_with('{') {
        return Ok(None);
    }
    let Ok(Download { users }) = serde_json::from_str(text) else {
        return Ok(None);
    };
    let headings: BTreeSet<&String> = users.iter().flat_map(Map::keys).collect();
    let mut table = Table::default();
    table.push_row(&headings, 0)?;
    for (number, user) in (1..).zip(&users) {
        let cells = headings
            .iter()
            .map(|heading| user.get(*heading).map(Schema::cell).unwrap_or_default());
        table.push_row(cells, number)?;
    }
    Ok(Some(table))
}
