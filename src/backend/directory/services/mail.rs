//! The Gmail API, which takes its recipients from the message's headers.
//!
//! <https://developers.google.com/workspace/gmail/api/guides/sending>

use base64::{Engine, engine::general_purpose::URL_SAFE};
use lettre::message::{Mailbox, Message, header::ContentType};
use secrecy::ExposeSecret;
use serde_json::json;
use ureq::http::Method;

use crate::{
    backend::{
        auth::Area,
        error::{Error, Result},
        http::Request,
    },
    model::{Address, Welcome},
};

pub fn send(to: &Address, welcome: &Welcome) -> Result<Request> {
    let Some(letter) = &welcome.letter else {
        return Err(Error::rejected("the mail has no text"));
    };
    let message = Message::builder()
        .from(mailbox(&letter.from)?)
        .to(mailbox(to)?)
        .subject(&letter.subject)
        .header(lettre::message::header::MIME_VERSION_1_0)
        .header(ContentType::TEXT_PLAIN)
        .body(letter.body.expose_secret().to_owned())
        .map_err(|error| Error::rejected(format!("the mail cannot be written: {error}")))?;
    let body = json!({"raw": URL_SAFE.encode(message.formatted())});
    let request = super::request(Area::Mail, Method::POST, "/users/me/messages/send");
    Ok(request.with_body("application/json", body.to_string()))
}

fn mailbox(address: &Address) -> Result<Mailbox> {
    match address.as_str().parse() {
        Ok(address) => Ok(Mailbox::new(None, address)),
        Err(error) => Err(Error::rejected(format!(
            "{address} is no mail address: {error}"
        ))),
    }
}
