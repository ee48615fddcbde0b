//! Reads the JSON in a request.

use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::error::{Error, Reason, Result};
use crate::sandbox::http::Request;

/// A JSON object. The typed getters treat `null` as absent, and refuse a value of another type.
#[derive(Default)]
pub struct Body(Map<String, Value>);

impl Body {
    pub fn parse(request: &Request) -> Result<Body> {
        if request.body.is_empty() {
            return Ok(Body::default());
        }
        if request.header_has("content-type", "application/json")
            && let Ok(object) = serde_json::from_slice(&request.body)
        {
            return Ok(Body(object));
        }
        Err(Error::new(400, Reason::ParseError, "Parse Error"))
    }

    /// `None` if `value` is not an object.
    pub fn of_object(value: &Value) -> Option<Body> {
        value.as_object().cloned().map(Body)
    }

    /// The value as it was sent, `null` included.
    pub fn raw(&self, name: &str) -> Option<&Value> {
        self.0.get(name)
    }

    pub fn entries(&self) -> impl Iterator<Item = (&String, &Value)> {
        self.0.iter()
    }

    pub fn text(&self, name: &str) -> Result<Option<&str>> {
        self.typed(name, Value::as_str)
    }

    pub fn required_text(&self, name: &str) -> Result<&str> {
        self.text(name)?.ok_or_else(|| Error::required(name))
    }

    /// Text that must be the serde name of one of `T`'s variants.
    pub fn choice<T: DeserializeOwned>(&self, name: &str) -> Result<Option<T>> {
        self.typed(name, |value| {
            serde_json::from_value(value.as_str()?.into()).ok()
        })
    }

    /// The text `"true"` is as good as `true`.
    pub fn flag(&self, name: &str) -> Result<Option<bool>> {
        self.typed(name, |value| match value {
            Value::String(text) => text.parse().ok(),
            other => other.as_bool(),
        })
    }

    /// An absent object is empty.
    pub fn object(&self, name: &str) -> Result<Body> {
        Ok(self.typed(name, Body::of_object)?.unwrap_or_default())
    }

    /// Overwrites `field` if the body has a value for it.
    pub fn copy_text(&self, name: &str, field: &mut String) -> Result<()> {
        if let Some(text) = self.text(name)? {
            text.clone_into(field);
        }
        Ok(())
    }

    /// Overwrites `field` if the body has a value for it.
    pub fn copy_flag(&self, name: &str, field: &mut bool) -> Result<()> {
        if let Some(flag) = self.flag(name)? {
            *field = flag;
        }
        Ok(())
    }

    fn typed<'a, T>(
        &'a self,
        name: &str,
        read: impl Fn(&'a Value) -> Option<T>,
    ) -> Result<Option<T>> {
        match self.raw(name) {
            None | Some(Value::Null) => Ok(None),
            Some(value) => match read(value) {
                Some(typed) => Ok(Some(typed)),
                None => Err(Error::input(name)),
            },
        }
    }
}
