//! What every handler shares: reading a JSON body, and paging a listing.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde_json::{Map, Value, json};

use super::{CUSTOMER_ID, Error, Result};
use crate::sandbox::address::domain_of;
use crate::sandbox::http::Request;
use crate::sandbox::store::Store;
use crate::sandbox::{Conditions, now_ms, paging};

pub struct Call<'a> {
    pub request: &'a Request,
    pub conditions: &'a Conditions,
    pub store: &'a mut Store,
}

/// Where a listing resumes, and how much of it is wanted.
pub struct Page {
    pub start: String,
    number: u32,
    size: usize,
    short: bool,
}

impl<'a> Call<'a> {
    pub fn parameter(&self, name: &str) -> Option<&'a str> {
        self.request
            .query
            .get(name)
            .filter(|value| !value.is_empty())
    }

    pub fn body(&self) -> Result<Body> {
        Body::parse(self.request)
    }

    /// Whether something created at that time is still too new to be found.
    pub fn lags(&self, created: i64) -> bool {
        let lag = self.conditions.lag_ms;
        lag > 0 && now_ms().abs_diff(created) < lag
    }

    /// The test of whether an address is in the listing that `customer` or `domain` asks for.
    pub fn coverage(&self) -> Result<impl Fn(&str) -> bool + use<'a>> {
        let domain = self.parameter("domain");
        match self.parameter("customer") {
            Some(customer) => check_customer(customer)?,
            None if domain.is_none() && self.parameter("userKey").is_none() => {
                return Err(Error::bad_request());
            }
            None => {}
        }
        Ok(move |address: &str| {
            domain.is_none_or(|domain| domain.eq_ignore_ascii_case(domain_of(address)))
        })
    }

    pub fn page(&self, usual: usize, most: usize) -> Result<Page> {
        let size = match self.parameter("maxResults") {
            Some(size) => size.parse().ok().filter(|size| (1..=most).contains(size)),
            None => Some(usual),
        };
        let (number, start) = match self.parameter("pageToken") {
            Some(token) => read_token(token).ok_or_else(|| Error::input("pageToken"))?,
            None => (0, String::new()),
        };
        let size = size.ok_or_else(|| Error::input("maxResults"))?;
        Ok(Page {
            start,
            number,
            size,
            short: self.conditions.short_pages,
        })
    }
}

fn read_token(token: &str) -> Option<(u32, String)> {
    serde_json::from_slice(&URL_SAFE_NO_PAD.decode(token).ok()?).ok()
}

impl Page {
    /// One page of `items`, each of which comes with the key that would start a page at it.
    pub fn of<K: AsRef<str>, T>(
        &self,
        name: &str,
        items: impl Iterator<Item = (K, T)>,
        render: impl Fn(&str, T) -> Value,
    ) -> Value {
        let (items, next) = paging::page(items, self.size, self.number, self.short);
        let mut page = listing(
            name,
            name,
            items
                .into_iter()
                .map(|(key, item)| render(key.as_ref(), item)),
        );
        if let Some((key, _)) = next {
            let token = json!([self.number.wrapping_add(1), key.as_ref()]).to_string();
            page["nextPageToken"] = URL_SAFE_NO_PAD.encode(token).into();
        }
        page
    }
}

/// An empty listing has no array at all.
pub fn listing(kind: &str, name: &str, items: impl Iterator<Item = Value>) -> Value {
    let mut listing = json!({"kind": format!("admin#directory#{kind}")});
    let items: Vec<Value> = items.collect();
    if !items.is_empty() {
        listing[name] = Value::Array(items);
    }
    listing
}

pub fn check_customer(customer: &str) -> Result<()> {
    if ["my_customer", CUSTOMER_ID].contains(&customer) {
        Ok(())
    } else {
        Err(Error::bad_request())
    }
}

/// A JSON object from a request. Its getters treat `null` as absent.
#[derive(Default)]
pub struct Body(pub Map<String, Value>);

impl Body {
    pub fn parse(request: &Request) -> Result<Body> {
        if request.body.is_empty() {
            return Ok(Body::default());
        }
        let object = serde_json::from_slice(&request.body)
            .ok()
            .filter(|_| request.header_has("content-type", "application/json"));
        object
            .map(Body)
            .ok_or_else(|| Error::new(400, "parseError", "Parse Error"))
    }

    fn typed<'a, T>(
        &'a self,
        name: &str,
        read: impl Fn(&'a Value) -> Option<T>,
    ) -> Result<Option<T>> {
        let value = self.0.get(name).filter(|value| !value.is_null());
        value
            .map(|value| read(value).ok_or_else(|| Error::input(name)))
            .transpose()
    }

    pub fn text(&self, name: &str) -> Result<Option<&str>> {
        self.typed(name, Value::as_str)
    }

    /// Google reads `"true"` as `true`.
    pub fn flag(&self, name: &str) -> Result<Option<bool>> {
        self.typed(name, |value| {
            value.as_bool().or_else(|| value.as_str()?.parse().ok())
        })
    }

    pub fn object(&self, name: &str) -> Result<Body> {
        Ok(Body(
            self.typed(name, Value::as_object)?
                .cloned()
                .unwrap_or_default(),
        ))
    }

    /// Overwrites `field` if the body has a value for it.
    pub fn copy_text(&self, name: &str, field: &mut String) -> Result<()> {
        self.text(name)?
            .into_iter()
            .for_each(|text| text.clone_into(field));
        Ok(())
    }
}
