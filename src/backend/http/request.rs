//! A request, before it is sent.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use ureq::http::Method;

/// Text as one path segment or query value.
pub fn encode(text: &str) -> String {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
        .remove(b'-')
        .remove(b'_')
        .remove(b'.')
        .remove(b'~');
    utf8_percent_encode(text, ESCAPED).to_string()
}

pub struct Request {
    pub method: Method,
    /// Google's origin for this call, which an endpoint replaces.
    pub origin: String,
    /// With the query.
    pub path: String,
    pub body: Option<Body>,
    /// Holds many calls, and so is given longer to be answered.
    pub is_batch: bool,
}

pub struct Body {
    pub content_type: String,
    pub content: String,
}

impl Request {
    pub fn new(method: Method, origin: &str, path: String) -> Self {
        Self {
            method,
            origin: origin.to_owned(),
            path,
            body: None,
            is_batch: false,
        }
    }

    pub fn with_body(mut self, content_type: &str, content: String) -> Self {
        self.body = Some(Body {
            content_type: content_type.to_owned(),
            content,
        });
        self
    }

    /// A POST of an HTML form.
    pub fn form(origin: &str, path: String, pairs: &[(&str, &str)]) -> Self {
        let body = form_urlencoded::Serializer::new(String::new())
            .extend_pairs(pairs)
            .finish();
        Self::new(Method::POST, origin, path).with_body("application/x-www-form-urlencoded", body)
    }
}
