//! A response, read whole.

use std::time::Duration;

use jiff::{SignedDuration, Timestamp};

use crate::backend::error::{Error, ErrorKind};

const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(120);
/// How much of a body [`Response::gist`] looks at.
const GIST_BYTES: usize = 8192;
const GIST_CHARS: usize = 200;

#[derive(Default)]
pub struct Response {
    pub status: u16,
    /// Names in lower case.
    pub headers: Vec<(String, String)>,
    pub body: Vec<u8>,
}

impl Response {
    #[cfg(test)]
    pub fn new(status: u16, body: impl Into<Vec<u8>>) -> Self {
        Self {
            status,
            headers: Vec::new(),
            body: body.into(),
        }
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers
            .iter()
            .find(|(held, _)| held == name)
            .map(|(_, value)| value.as_str())
    }

    pub fn is_success(&self) -> bool {
        (200..300).contains(&self.status)
    }

    /// The link to follow, if the response is a redirect.
    pub fn redirect(&self) -> Option<&str> {
        if matches!(self.status, 301 | 302 | 307 | 308) {
            self.header("location")
        } else {
            None
        }
    }

    /// How many seconds our clock is from the server's, if the server gave its time.
    pub(super) fn clock_skew(&self) -> Option<u64> {
        let skew = time_until(self.header("date")?)?;
        Some(skew.as_secs().unsigned_abs())
    }

    /// An error for this response, with what its status and headers say about a retry.
    pub fn error(&self, kind: ErrorKind, message: impl Into<String>) -> Error {
        Error {
            kind,
            message: message.into(),
            may_have_landed: self.status >= 500 || kind == ErrorKind::Transient,
            retry_after: self.retry_after().map(|wait| wait.min(LONGEST_RETRY_AFTER)),
        }
    }

    /// The header holds seconds or a date.
    fn retry_after(&self) -> Option<Duration> {
        let value = self.header("retry-after")?;
        match value.trim().parse() {
            Ok(seconds) => Some(Duration::from_secs(seconds)),
            Err(_) => time_until(value)?.try_into().ok(),
        }
    }

    /// The start of the body without its markup, for error pages that have no structure.
    pub fn gist(&self) -> String {
        let text = String::from_utf8_lossy(&self.body[..self.body.len().min(GIST_BYTES)]);
        let mut pieces = text.split('<');
        let before_tags = pieces.next().unwrap_or_default();
        let mut words: Vec<&str> = before_tags.split_whitespace().collect();
        for piece in pieces {
            // Google's pages open with a style sheet, which would crowd out the words that matter.
            if let Some((tag, after_tag)) = piece.split_once('>')
                && !opens_code(tag)
            {
                words.extend(after_tag.split_whitespace());
            }
        }
        words.join(" ").chars().take(GIST_CHARS).collect()
    }
}

fn opens_code(tag: &str) -> bool {
    let tag = tag.to_ascii_lowercase();
    tag.starts_with("style") || tag.starts_with("script")
}

/// The time from now until an HTTP date.
fn time_until(date: &str) -> Option<SignedDuration> {
    let date = jiff::fmt::rfc2822::parse(date).ok()?;
    Some(Timestamp::now().duration_until(date.timestamp()))
}
