//! Signing in through the browser: a loopback redirect, with PKCE.

use std::{
    collections::HashMap,
    io::{BufRead, BufReader, Read, Write},
    net::{Ipv4Addr, TcpListener, TcpStream},
    time::Duration,
};

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use serde::Deserialize;
use serde_json::json;
use sha2::{Digest, Sha256};

use super::{
    Scope,
    credentials::{CREDENTIALS_FORMAT, GOOGLE_TOKEN_URI, parse_secret_json},
    oauth::exchange,
    refusal::Asker,
};
use crate::backend::{Error, ErrorKind, Http, Origin, Result};

#[derive(Deserialize)]
struct ClientFile {
    installed: Option<Client>,
}

#[derive(Deserialize)]
struct Client {
    client_id: String,
    client_secret: String,
    auth_uri: Option<String>,
    token_uri: Option<String>,
}

/// A sign-in that waits for the browser.
pub struct BrowserLogin {
    client: Client,
    scopes: Vec<Scope>,
    listener: TcpListener,
    redirect_uri: String,
    state: String,
    verifier: String,
}

/// The result of a sign-in.
pub struct SignedIn {
    /// The content of an `authorized_user` file.
    pub credentials: String,
    pub account: Option<String>,
    /// Asked for, and left unticked.
    pub not_granted: Vec<Scope>,
}

fn fatal(message: impl ToString) -> Error {
    Error::new(ErrorKind::Fatal, message.to_string())
}

fn random_text() -> Result<String> {
    let mut bytes = [0; 32];
    getrandom::fill(&mut bytes).map_err(fatal)?;
    Ok(URL_SAFE_NO_PAD.encode(bytes))
}

impl BrowserLogin {
    /// `client_file` is the JSON of a Desktop OAuth client.
    pub fn start(client_file: &str, scopes: Vec<Scope>) -> Result<Self> {
        let client = parse_secret_json::<ClientFile>(client_file)
            .map_err(fatal)?
            .installed;
        let client = client.ok_or_else(|| {
            fatal(
                "it is not a Desktop app's OAuth client; \
                 create one in the Cloud console under APIs & Services > Credentials",
            )
        })?;
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).map_err(fatal)?;
        let redirect_uri = format!("http://{}", listener.local_addr().map_err(fatal)?);
        Ok(Self {
            client,
            scopes,
            listener,
            redirect_uri,
            state: random_text()?,
            verifier: random_text()?,
        })
    }

    /// The page on which the admin consents.
    pub fn url(&self, http: &Http) -> Result<String> {
        let page = self
            .client
            .auth_uri
            .as_deref()
            .filter(|uri| !uri.starts_with("https://accounts.google.com/"));
        let (origin, path) =
            Origin::split(page.unwrap_or("https://accounts.google.com/o/oauth2/v2/auth"))
                .map_err(fatal)?;
        let query = form_urlencoded::Serializer::new(String::new())
            .append_pair("client_id", &self.client.client_id)
            .append_pair("redirect_uri", &self.redirect_uri)
            .append_pair("response_type", "code")
            // The address tells us which account never to suspend.
            .append_pair(
                "scope",
                &format!("openid email {}", Scope::join(&self.scopes, " ")),
            )
            .append_pair("state", &self.state)
            .append_pair(
                "code_challenge",
                &URL_SAFE_NO_PAD.encode(Sha256::digest(&self.verifier)),
            )
            .append_pair("code_challenge_method", "S256")
            .append_pair("access_type", "offline")
            .append_pair("prompt", "consent")
            .finish();
        Ok(format!("{}{path}?{query}", http.origin(origin.as_str())))
    }

    /// Waits for the redirect and trades its code for a refresh token. `admin` is stored if Google names nobody.
    pub fn finish(self, http: &Http, admin: Option<&str>) -> Result<SignedIn> {
        let mut reply = loop {
            let (stream, _) = self.listener.accept().map_err(fatal)?;
            if let Some(reply) = self.read_redirect(&stream) {
                break reply;
            }
        };
        let Some(code) = reply.remove("code") else {
            return Err(fatal(format!(
                "Google did not grant access ({}); run `rollbook login` again and allow it",
                reply.remove("error").unwrap_or_default()
            )));
        };
        let Client {
            client_id,
            client_secret,
            token_uri,
            ..
        } = &self.client;
        let token_uri = token_uri.as_deref().unwrap_or(GOOGLE_TOKEN_URI);
        let form = [
            ("grant_type", "authorization_code"),
            ("code", &code),
            ("code_verifier", &self.verifier),
            ("redirect_uri", &self.redirect_uri),
            ("client_id", client_id),
            ("client_secret", client_secret),
        ];
        let granted = exchange(http, token_uri, &form, Asker::Person)?;
        let account = granted.account().or(admin.map(str::to_owned));
        let refresh_token = granted.refresh_token.ok_or_else(|| {
            fatal("Google sent no refresh token; remove the app's access in your Google account and sign in again")
        })?;
        let is_granted = |scope: &Scope| {
            granted
                .scope
                .as_ref()
                .is_none_or(|urls| urls.split(' ').any(|url| url == scope.url()))
        };
        let credentials = json!({
            "type": "authorized_user", "format_version": CREDENTIALS_FORMAT, "account": account, "token_uri": token_uri,
            "client_id": client_id, "client_secret": client_secret, "refresh_token": refresh_token,
        });
        let not_granted = self
            .scopes
            .iter()
            .copied()
            .filter(|scope| !is_granted(scope))
            .collect();
        Ok(SignedIn {
            credentials: format!("{credentials:#}\n"),
            account,
            not_granted,
        })
    }

    /// The query of our redirect. Browsers also ask for icons and open idle connections.
    fn read_redirect(&self, mut stream: &TcpStream) -> Option<HashMap<String, String>> {
        stream.set_read_timeout(Some(Duration::from_secs(2))).ok()?;
        let head: Vec<String> = BufReader::new(stream.take(64 << 10))
            .lines()
            .map_while(|line| line.ok().filter(|line| !line.is_empty()))
            .collect();
        let query = head
            .first()?
            .split(' ')
            .nth(1)?
            .split_once('?')
            .map_or("", |(_, query)| query);
        let reply: HashMap<String, String> = form_urlencoded::parse(query.as_bytes())
            .into_owned()
            .collect();
        let is_ours = reply.get("state") == Some(&self.state);
        let (status, text) = if is_ours {
            ("200 OK", "You can close this page and go back to Rollbook.")
        } else {
            (
                "400 Bad Request",
                "This is not the sign-in that Rollbook started.",
            )
        };
        let _ = write!(
            stream,
            "HTTP/1.1 {status}\r\nContent-Type: text/plain\r\nContent-Length: {}\r\nConnection: close\r\n\r\n{text}",
            text.len()
        );
        is_ours.then_some(reply)
    }
}
