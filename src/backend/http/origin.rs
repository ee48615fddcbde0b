//! Where a secret may be sent.

use std::{net::IpAddr, str::FromStr};

use ureq::http::Uri;

/// A scheme, host and port. Plain HTTP is for this machine only.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    url: String,
    is_loopback: bool,
}

impl Origin {
    /// The origin of a URL, and its path with the query.
    pub fn split(url: &str) -> Result<(Self, String), String> {
        let uri: Uri = url.parse().map_err(|_| format!("{url:?} is not a URL"))?;
        let (Some(scheme @ ("http" | "https")), Some(authority)) =
            (uri.scheme_str(), uri.authority())
        else {
            return Err(format!("{url:?} must start with https://"));
        };
        if authority.as_str().contains('@') {
            return Err("the URL must not hold a user name or password".into());
        }
        let is_loopback = is_loopback(authority.host());
        if scheme == "http" && !is_loopback {
            return Err(format!(
                "{url:?}: plain HTTP is allowed on this machine (loopback) only; use https://"
            ));
        }
        let origin = Self {
            url: format!("{scheme}://{}", authority.as_str().to_lowercase()),
            is_loopback,
        };
        let path = uri.path_and_query().map_or("", |path| path.as_str());
        Ok((origin, path.to_owned()))
    }

    pub fn as_str(&self) -> &str {
        &self.url
    }

    pub fn is_loopback(&self) -> bool {
        self.is_loopback
    }
}

fn is_loopback(host: &str) -> bool {
    // A URL has an IPv6 address in brackets.
    let host = host.trim_matches(['[', ']']);
    host.eq_ignore_ascii_case("localhost") || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
}

impl FromStr for Origin {
    type Err = String;

    fn from_str(url: &str) -> Result<Self, String> {
        let (origin, path) = Self::split(url)?;
        if !path.trim_matches('/').is_empty() {
            return Err(format!(
                "give the origin alone, as {}: the paths are Google's",
                origin.url
            ));
        }
        Ok(origin)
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
