//! The `fields` parameter, which trims a response to what it names.
//!
//! <https://docs.cloud.google.com/bigquery/docs/api-performance>

use std::collections::HashMap;

use serde_json::Value;

use super::error::{Error, Reason, Result};
use super::shapes::Shape;

/// Stops a long mask from overflowing the stack.
const MAX_DEPTH: u8 = 16;

#[derive(Default)]
pub struct Mask {
    keeps_all: bool,
    /// The mask for each field that is kept. `*` stands for every field not named.
    fields: HashMap<String, Mask>,
}

impl Mask {
    /// Empty text keeps everything.
    pub fn parse(text: &str, shape: &Shape) -> Result<Mask> {
        let text = text.replace(' ', "");
        let mut mask = Mask::default();
        if text.is_empty() {
            mask.keeps_all = true;
            return Ok(mask);
        }
        let unparsed = mask.take_list(&text, shape, 0);
        if unparsed != Some("") {
            let message = format!("Invalid field selection {text}");
            return Err(Error::new(400, Reason::InvalidParameter, message));
        }
        Ok(mask)
    }

    /// Takes `a,b/c,d(e,f)` off the front of `text`, and returns the rest.
    fn take_list<'a>(&mut self, mut text: &'a str, shape: &Shape, depth: u8) -> Option<&'a str> {
        loop {
            let rest = self.take_selection(text, shape, depth)?;
            match rest.strip_prefix(',') {
                Some(more) => text = more,
                None => return Some(rest),
            }
        }
    }

    /// Takes one of `a`, `b/c` or `d(e,f)` off the front of `text`, and returns the rest.
    fn take_selection<'a>(&mut self, text: &'a str, shape: &Shape, depth: u8) -> Option<&'a str> {
        let name_end = text.find([',', '/', '.', '(', ')']).unwrap_or(text.len());
        let (name, rest) = text.split_at(name_end);
        if name.is_empty() || depth >= MAX_DEPTH {
            return None;
        }
        let shape = shape.field(name)?;
        let field = self.fields.entry(name.to_owned()).or_default();
        if let Some(inner) = rest.strip_prefix(['/', '.']) {
            field.take_selection(inner, shape, depth + 1)
        } else if let Some(inner) = rest.strip_prefix('(') {
            field.take_list(inner, shape, depth + 1)?.strip_prefix(')')
        } else {
            field.keeps_all = true;
            Some(rest)
        }
    }

    pub fn trim(&self, value: &mut Value) {
        if self.keeps_all {
            return;
        }
        if let Value::Array(items) = value {
            for item in items {
                self.trim(item);
            }
        } else if let Value::Object(object) = value {
            object.retain(|name, _| self.field(name).is_some());
            for (name, value) in object {
                if let Some(mask) = self.field(name) {
                    mask.trim(value);
                }
            }
        }
    }

    fn field(&self, name: &str) -> Option<&Mask> {
        self.fields.get(name).or_else(|| self.fields.get("*"))
    }
}
