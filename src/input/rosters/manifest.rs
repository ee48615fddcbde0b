//! The `manifest.json` that marks a folder as one of our exports.

use anyhow::{Context, Result, bail};
use serde_json::Value;

use crate::model::{EXPORT_FORMAT, Manifest};

const DAMAGED: &str = "its manifest.json is damaged; \
                       restore it, or name the CSV files to import them as ordinary files";

/// `None` for another program's manifest.
pub fn parse(bytes: &[u8]) -> Result<Option<Manifest>> {
    let (text, _, _) = encoding_rs::UTF_8.decode(bytes);
    let json: Value = serde_json::from_str(&text).context(DAMAGED)?;
    let has_version = text.contains("\"format_version\"");
    let has_our_keys = json.get("files").is_some() || json.get("domain").is_some();
    if !has_version || !has_our_keys {
        return Ok(None);
    }
    if let Some(version) = json["format_version"].as_u64()
        && version > EXPORT_FORMAT.into()
    {
        bail!(
            "the export has format version {version}, and this Rollbook reads up to version \
             {EXPORT_FORMAT}; use a newer Rollbook"
        );
    }
    serde_json::from_value(json).map(Some).context(DAMAGED)
}
