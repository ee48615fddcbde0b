//! Reading loosely typed JSON.

use serde_json::Value;

use crate::backend::error::Error;

/// `None` for an empty string, and for anything that is no string.
pub fn text(value: &Value) -> Option<&str> {
    value.as_str().filter(|text| !text.is_empty())
}

/// For a resource that lacks its key. Leaving it out would make a list look whole that is not.
pub fn nameless() -> Error {
    Error::rejected("the server's answer has an entry without a name")
}
