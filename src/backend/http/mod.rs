//! One HTTP exchange, and where it may go.

mod resolver;

use std::{
    io::Read,
    net::IpAddr,
    sync::OnceLock,
    time::{Duration, Instant},
};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use secrecy::{ExposeSecret, SecretString};
use ureq::{
    Agent,
    http::{Method, Uri},
    tls::{RootCerts, TlsConfig},
    unversioned::{resolver::DefaultResolver, transport::DefaultConnector},
};

use self::resolver::Caching;
use super::{Error, ErrorKind, Result};

/// A page of 500 full users is about 2 MB.
const MAX_RESPONSE_BYTES: u64 = 64 << 20;
const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(120);
/// Google compresses only for a user agent that says `gzip`.
const USER_AGENT: &str = concat!("rollbook/", env!("CARGO_PKG_VERSION"), " (gzip)");

/// Text as one path segment or query value.
pub fn encode(text: &str) -> String {
    const KEPT: &AsciiSet = &NON_ALPHANUMERIC
        .remove(b'-')
        .remove(b'_')
        .remove(b'.')
        .remove(b'~');
    utf8_percent_encode(text, KEPT).to_string()
}

/// The time from now until an HTTP date.
fn from_now(date: &str) -> Option<jiff::SignedDuration> {
    Some(jiff::Timestamp::now().duration_until(jiff::fmt::rfc2822::parse(date).ok()?.timestamp()))
}

/// A scheme, host and port that a secret may be sent to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    url: String,
    loopback: bool,
}

impl Origin {
    /// The origin of a URL, and its path with the query.
    pub fn split(url: &str) -> std::result::Result<(Self, String), String> {
        let uri: Uri = url.parse().map_err(|_| format!("{url:?} is not a URL"))?;
        let (Some(scheme @ ("http" | "https")), Some(authority)) =
            (uri.scheme_str(), uri.authority())
        else {
            return Err(format!("{url:?} must start with https://"));
        };
        if authority.as_str().contains('@') {
            return Err("the URL must not hold a user name or password".into());
        }
        let host = authority.host().trim_matches(['[', ']']);
        let loopback = host.eq_ignore_ascii_case("localhost")
            || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback());
        if scheme == "http" && !loopback {
            return Err(format!(
                "{url:?}: plain HTTP is allowed on this machine (loopback) only; use https://"
            ));
        }
        let path = uri.path_and_query().map_or("", |path| path.as_str());
        Ok((
            Self {
                url: format!("{scheme}://{}", authority.as_str().to_lowercase()),
                loopback,
            },
            path.to_owned(),
        ))
    }

    pub fn as_str(&self) -> &str {
        &self.url
    }

    pub fn is_loopback(&self) -> bool {
        self.loopback
    }
}

impl std::str::FromStr for Origin {
    type Err = String;

    fn from_str(url: &str) -> std::result::Result<Self, String> {
        match Self::split(url)? {
            (origin, path) if path.trim_matches('/').is_empty() => Ok(origin),
            (origin, _) => Err(format!(
                "give the origin alone, as {}: the paths are Google's",
                origin.url
            )),
        }
    }
}

#[derive(Clone)]
pub struct Request {
    pub method: Method,
    /// Google's origin for this call, which an endpoint replaces.
    pub origin: String,
    /// With the query.
    pub path: String,
    /// The content type and the content.
    pub body: Option<(String, String)>,
}

impl Request {
    pub fn new(method: Method, origin: &str, path: String) -> Self {
        Self {
            method,
            origin: origin.to_owned(),
            path,
            body: None,
        }
    }

    pub fn with_body(self, content_type: &str, body: String) -> Self {
        Self {
            body: Some((content_type.to_owned(), body)),
            ..self
        }
    }

    pub fn form(origin: &str, path: String, pairs: &[(&str, &str)]) -> Self {
        let body = form_urlencoded::Serializer::new(String::new())
            .extend_pairs(pairs)
            .finish();
        Self::new(Method::POST, origin, path).with_body("application/x-www-form-urlencoded", body)
    }
}

#[derive(Default)]
pub struct Response {
    pub status: u16,
    /// Names in lower case.
    pub headers: Vec<(String, String)>,
    pub body: Vec<u8>,
}

impl Response {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers
            .iter()
            .find(|(held, _)| held == name)
            .map(|(_, value)| value.as_str())
    }

    pub fn is_success(&self) -> bool {
        (200..300).contains(&self.status)
    }

    /// An error for this response, with what its status and headers say about a retry.
    pub fn error(&self, kind: ErrorKind, message: impl Into<String>) -> Error {
        let wait = self.header("retry-after").and_then(|value| {
            value
                .trim()
                .parse()
                .ok()
                .map(Duration::from_secs)
                .or_else(|| from_now(value)?.try_into().ok())
        });
        Error {
            may_have_landed: self.status >= 500 || kind == ErrorKind::Transient,
            retry_after: wait.map(|wait| wait.min(LONGEST_RETRY_AFTER)),
            ..Error::new(kind, message)
        }
    }

    /// The start of the body without its markup, for error pages that have no structure.
    pub fn gist(&self) -> String {
        let text = String::from_utf8_lossy(&self.body[..self.body.len().min(8192)]);
        // Google's pages open with a style sheet, which would crowd out the words that classify them.
        let is_code = |piece: &&str| {
            ["style", "script"]
                .iter()
                .any(|tag| piece.to_ascii_lowercase().starts_with(tag))
        };
        let mut pieces = text.split('<');
        let before_tags = pieces.next();
        let after_tags = pieces
            .filter(|piece| !is_code(piece))
            .filter_map(|piece| Some(piece.split_once('>')?.1));
        let outside_tags = before_tags.into_iter().chain(after_tags);
        let words: Vec<&str> = outside_tags.flat_map(str::split_whitespace).collect();
        words.join(" ").chars().take(200).collect()
    }
}

/// Kept-alive connections to Google, or to the endpoint that stands for it.
pub struct Http {
    /// Uses the system's certificates and the proxy variables.
    secure: Agent,
    /// For plain HTTP on loopback, which must not pass through a proxy.
    local: Agent,
    endpoint: Option<Origin>,
    timeout: Duration,
    /// Receives a line for each exchange. Headers and bodies, where secrets are, never reach it.
    log: fn(&str),
    clock_skew: OnceLock<u64>,
}

impl Http {
    pub fn new(
        endpoint: Option<Origin>,
        connections: usize,
        timeout: Duration,
        log: fn(&str),
    ) -> Self {
        let config = || {
            Agent::config_builder()
                .http_status_as_error(false)
                .max_redirects(0)
                .user_agent(USER_AGENT)
                .max_idle_connections(connections * 2 + 2)
                .max_idle_connections_per_host(connections + 1)
                .timeout_connect(Some(timeout.min(Duration::from_secs(15))))
        };
        let tls = TlsConfig::builder()
            .root_certs(RootCerts::PlatformVerifier)
            .build();
        let [secure, local] = [
            config().https_only(true).tls_config(tls),
            config().proxy(None),
        ]
        .map(|config| {
            Agent::with_parts(
                config.build(),
                DefaultConnector::default(),
                Caching::<DefaultResolver>::default(),
            )
        });
        Self {
            secure,
            local,
            endpoint,
            timeout,
            log,
            clock_skew: OnceLock::new(),
        }
    }

    /// Where a call to this origin really goes.
    pub fn origin<'a>(&'a self, origin: &'a str) -> &'a str {
        let is_google = origin.ends_with(".googleapis.com") || origin.ends_with(".google.com");
        self.endpoint
            .as_ref()
            .filter(|_| is_google)
            .map_or(origin, Origin::as_str)
    }

    /// How many seconds our clock was from the server's, when it first gave its time.
    pub fn clock_skew(&self) -> Option<u64> {
        self.clock_skew.get().copied()
    }

    /// Sends the request once. Any status is a response; only a broken exchange is an error.
    pub fn send(
        &self,
        request: &Request,
        authorization: Option<&SecretString>,
    ) -> Result<Response> {
        let origin = self.origin(&request.origin);
        let started = Instant::now();
        let result = self
            .exchange(origin, request, authorization)
            .map_err(|error| explain(&error, origin));
        let first = result.as_ref().ok().filter(|_| self.clock_skew().is_none());
        if let Some(skew) = first.and_then(|response| from_now(response.header("date")?)) {
            self.clock_skew
                .get_or_init(|| skew.as_secs().unsigned_abs());
        }
        let outcome = result
            .as_ref()
            .map_or_else(Error::to_string, |response| response.status.to_string());
        let signed = if authorization.is_some() {
            " (Authorization: ****)"
        } else {
            ""
        };
        let time = started.elapsed().as_millis();
        (self.log)(&format!(
            "{} {origin}{}{signed} -> {outcome} in {time} ms",
            request.method, request.path
        ));
        result
    }

    fn exchange(
        &self,
        origin: &str,
        request: &Request,
        authorization: Option<&SecretString>,
    ) -> std::result::Result<Response, ureq::Error> {
        let agent = if origin.starts_with("http://") {
            &self.local
        } else {
            &self.secure
        };
        let mut head = ureq::http::Request::builder()
            .method(&request.method)
            .uri(format!("{origin}{}", request.path));
        if let Some(authorization) = authorization {
            head = head.header("Authorization", authorization.expose_secret());
        }
        let is_batch = request.path.starts_with("/batch");
        let timeout = Some(if is_batch {
            self.timeout * 2
        } else {
            self.timeout
        });
        let response = match &request.body {
            Some((content_type, body)) => {
                let request = head
                    .header("Content-Type", content_type)
                    .body(body.as_str())?;
                agent.run(
                    agent
                        .configure_request(request)
                        .timeout_global(timeout)
                        .build(),
                )
            }
            None => agent.run(
                agent
                    .configure_request(head.body(())?)
                    .timeout_global(timeout)
                    .build(),
            ),
        };
        let (head, body) = response?.into_parts();
        let mut bytes = Vec::new();
        // Counted here, after decompression.
        body.into_reader()
            .take(MAX_RESPONSE_BYTES + 1)
            .read_to_end(&mut bytes)?;
        if bytes.len() as u64 > MAX_RESPONSE_BYTES {
            return Err(ureq::Error::BodyExceedsLimit(MAX_RESPONSE_BYTES));
        }
        let headers = head
            .headers
            .iter()
            .filter_map(|(name, value)| Some((name.to_string(), value.to_str().ok()?.to_owned())));
        Ok(Response {
            status: head.status.as_u16(),
            headers: headers.collect(),
            body: bytes,
        })
    }
}

fn explain(error: &ureq::Error, origin: &str) -> Error {
    use std::io::ErrorKind::{ConnectionRefused, HostUnreachable, NetworkUnreachable};
    let text = error.to_string();
    let unreachable = || {
        Error::new(
            ErrorKind::Unreachable,
            format!("cannot reach {origin} ({text}); check the network and the proxy variables"),
        )
    };
    match error {
        _ if text.to_lowercase().contains("certificate") => Error::new(
            ErrorKind::Fatal,
            format!(
                "the certificate of {origin} is not trusted ({text}); \
                 if your network inspects TLS, add its root certificate to the system's"
            ),
        ),
        ureq::Error::BodyExceedsLimit(limit) => Error {
            may_have_landed: true,
            ..Error::new(
                ErrorKind::Rejected,
                format!(
                    "{origin} sent a response larger than the limit of {} MB",
                    limit >> 20
                ),
            )
        },
        ureq::Error::Http(_) | ureq::Error::BadUri(_) => Error::new(
            ErrorKind::Rejected,
            format!("cannot form the request: {text}"),
        ),
        ureq::Error::HostNotFound
        | ureq::Error::ConnectionFailed
        | ureq::Error::ConnectProxyFailed(_) => unreachable(),
        ureq::Error::Timeout(ureq::Timeout::Connect | ureq::Timeout::Resolve) => unreachable(),
        ureq::Error::Io(io)
            if matches!(
                io.kind(),
                ConnectionRefused | HostUnreachable | NetworkUnreachable
            ) || text.contains("lookup") =>
        {
            unreachable()
        }
        _ => Error::uncertain(format!("no answer from {origin} ({text})")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_http_is_for_loopback_only() {
        for url in [
            "http://127.0.0.1:8080",
            "http://localhost:1/",
            "http://[::1]:9",
            "https://proxy.example",
        ] {
            assert!(url.parse::<Origin>().is_ok(), "{url}");
        }
        for url in [
            "http://proxy.example",
            "http://127.0.0.1.example",
            "http://127.0.0.1@proxy.example",
            "127.0.0.1:80",
        ] {
            assert!(url.parse::<Origin>().is_err(), "{url}");
        }
    }
}
