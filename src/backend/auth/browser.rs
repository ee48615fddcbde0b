//! Signing in through the browser: a loopback redirect, with PKCE.
//!
//! <https://developers.google.com/identity/protocols/oauth2>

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
    credentials::{CREDENTIALS_FORMAT, GOOGLE_TOKEN_URI, parse_secret_json},
    exchange::{Granted, exchange},
    refusal::Asker,
    scope::Scope,
};
use crate::backend::{
    error::{Error, Result},
    http::{Http, Origin},
};

const GOOGLE_CONSENT_PAGE: &str = "https://accounts.google.com/o/oauth2/v2/auth";
/// How long a connection may stay silent before the next is served.
const IDLE_TIMEOUT: Duration = Duration::from_secs(2);
const MAX_REQUEST_BYTES: u64 = 64 << 10;

/// The parameters of a URL's query.
type Query = HashMap<String, String>;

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

impl Client {
    /// Google's own files name an older page, which is passed over.
    fn consent_page(&self) -> &str {
        match self.auth_uri.as_deref() {
            Some(uri) if !uri.starts_with("https://accounts.google.com/") => uri,
            _ => GOOGLE_CONSENT_PAGE,
        }
    }

    fn token_uri(&self) -> &str {
        self.token_uri.as_deref().unwrap_or(GOOGLE_TOKEN_URI)
    }
}

/// A sign-in that waits for the browser.
pub struct BrowserLogin {
    client: Client,
    scopes: Vec<Scope>,
    listener: TcpListener,
    redirect_uri: String,
    /// Comes back in the redirect, which shows that the redirect is the answer to our request.
    state: String,
    /// PKCE's secret, without which the code in the redirect is of no use.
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

fn random_text() -> Result<String> {
    let mut bytes = [0; 32];
    getrandom::fill(&mut bytes).map_err(Error::fatal)?;
    Ok(URL_SAFE_NO_PAD.encode(bytes))
}

impl BrowserLogin {
    /// `client_file` is the JSON of a Desktop OAuth client.
    pub fn start(client_file: &str, scopes: Vec<Scope>) -> Result<Self> {
        let file: ClientFile = parse_secret_json(client_file).map_err(Error::fatal)?;
        let Some(client) = file.installed else {
            return Err(Error::fatal(
                "it is not a Desktop app's OAuth client; \
                 create one in the Cloud console under APIs & Services > Credentials",
            ));
        };
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).map_err(Error::fatal)?;
        let redirect_uri = format!("http://{}", listener.local_addr().map_err(Error::fatal)?);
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
        let (origin, path) = Origin::split(self.client.consent_page()).map_err(Error::fatal)?;
        // `email` tells us which account never to suspend.
        let scopes = format!("openid email {}", Scope::join(&self.scopes, " "));
        let challenge = URL_SAFE_NO_PAD.encode(Sha256::digest(&self.verifier));
        let query = form_urlencoded::Serializer::new(String::new())
            .append_pair("client_id", &self.client.client_id)
            .append_pair("redirect_uri", &self.redirect_uri)
            .append_pair("response_type", "code")
            .append_pair("scope", &scopes)
            .append_pair("state", &self.state)
            .append_pair("code_challenge", &challenge)
            .append_pair("code_challenge_method", "S256")
            .append_pair("access_type", "offline")
            .append_pair("prompt", "consent")
            .finish();
        Ok(format!("{}{path}?{query}", http.origin(origin.as_str())))
    }

    /// Waits for the redirect and trades its code for a refresh token. `admin` is stored if Google
    /// names nobody.
    pub fn finish(self, http: &Http, admin: Option<&str>) -> Result<SignedIn> {
        let mut redirect = self.wait_for_redirect()?;
        let Some(code) = redirect.remove("code") else {
            return Err(Error::fatal(format!(
                "Google did not grant access ({}); run `rollbook login` again and allow it",
                redirect.remove("error").unwrap_or_default()
            )));
        };
        let granted = self.trade(http, &code)?;
        let Some(refresh_token) = &granted.refresh_token else {
            return Err(Error::fatal(
                "Google sent no refresh token; \
                 remove the app's access in your Google account and sign in again",
            ));
        };
        let account = granted.account().or(admin.map(str::to_owned));
        let credentials = json!({
            "type": "authorized_user",
            "format_version": CREDENTIALS_FORMAT,
            "account": account,
            "token_uri": self.client.token_uri(),
            "client_id": self.client.client_id,
            "client_secret": self.client.client_secret,
            "refresh_token": refresh_token,
        });
        let mut not_granted = Vec::new();
        if let Some(consent) = &granted.consent {
            not_granted.extend(self.scopes.iter().filter(|scope| !consent.lists(**scope)));
        }
        Ok(SignedIn {
            credentials: format!("{credentials:#}\n"),
            account,
            not_granted,
        })
    }

    fn trade(&self, http: &Http, code: &str) -> Result<Granted> {
        let form = [
            ("grant_type", "authorization_code"),
            ("code", code),
            ("code_verifier", &self.verifier),
            ("redirect_uri", &self.redirect_uri),
            ("client_id", &self.client.client_id),
            ("client_secret", &self.client.client_secret),
        ];
        exchange(http, self.client.token_uri(), &form, Asker::Person)
    }

    /// The query of our redirect. Browsers also ask for icons and open idle connections.
    fn wait_for_redirect(&self) -> Result<Query> {
        loop {
            let (stream, _) = self.listener.accept().map_err(Error::fatal)?;
            let Some(query) = read_query(&stream) else {
                continue;
            };
            if query.get("state") == Some(&self.state) {
                respond(
                    &stream,
                    "200 OK",
                    "You can close this page and go back to Rollbook.",
                );
                return Ok(query);
            }
            respond(
                &stream,
                "400 Bad Request",
                "This is not the sign-in that Rollbook started.",
            );
        }
    }
}

/// `None` if no request comes.
fn read_query(stream: &TcpStream) -> Option<Query> {
    stream.set_read_timeout(Some(IDLE_TIMEOUT)).ok()?;
    // The headers are read too: closing a connection with unread data would reset it.
    let head: Vec<String> = BufReader::new(stream.take(MAX_REQUEST_BYTES))
        .lines()
        .map_while(|line| line.ok())
        .take_while(|line| !line.is_empty())
        .collect();
    let target = head.first()?.split(' ').nth(1)?;
    let (_, query) = target.split_once('?').unwrap_or_default();
    Some(
        form_urlencoded::parse(query.as_bytes())
            .into_owned()
            .collect(),
    )
}

fn respond(mut stream: &TcpStream, status: &str, text: &str) {
    // The sign-in does not depend on the browser's showing the page.
    let _ = write!(
        stream,
        "HTTP/1.1 {status}\r\nContent-Type: text/plain\r\nContent-Length: {}\r\n\
         Connection: close\r\n\r\n{text}",
        text.len()
    );
}
