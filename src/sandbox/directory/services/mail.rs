//! The Gmail API. A mail that is sent is kept, and goes nowhere.
//!
//! <https://developers.google.com/workspace/gmail/api/guides/sending>

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde_json::json;

use crate::sandbox::clock::{DAY_MS, now_ms, timestamp};
use crate::sandbox::directory::call::{Call, Reply};
use crate::sandbox::directory::error::{Error, Reason, Result};

pub fn dispatch(call: &mut Call, path: &[&str]) -> Result<Reply> {
    match (call.method(), path) {
        ("POST", ["users", "me", "messages", "send"]) => send(call),
        _ => Err(Error::no_route()),
    }
}

fn send(call: &mut Call) -> Result<Reply> {
    let invalid = |message| Error::new(400, Reason::InvalidArgument, message);
    let body = call.body()?;
    let bytes = URL_SAFE_NO_PAD.decode(body.required_text("raw")?.trim_end_matches('='));
    let text = bytes.ok().and_then(|bytes| String::from_utf8(bytes).ok());
    let text = text.ok_or_else(|| invalid("Invalid value for ByteString"))?;
    let mut headers = text.lines().take_while(|line| !line.is_empty());
    if !headers.any(|line| line.to_ascii_lowercase().starts_with("to:")) {
        return Err(invalid("Recipient address required"));
    }

    let limit = call.conditions.mails_per_day;
    let recent = call
        .store
        .mails()
        .iter()
        .filter(|mail| mail.sent > now_ms() - DAY_MS);
    if limit > 0 && recent.count() >= limit {
        let until = timestamp(now_ms() + DAY_MS);
        let message = format!("User-rate limit exceeded.  Retry after {until} (Mail sending)");
        return Err(Error::new(429, Reason::RateLimitExceeded, message));
    }
    call.store.save_mail(text)?;
    let id = format!("{:016x}", call.store.mails().len());
    Ok(Reply::Json(
        json!({"id": id, "threadId": id, "labelIds": ["SENT"]}),
    ))
}
