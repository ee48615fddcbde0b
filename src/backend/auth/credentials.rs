//! Google's credential files.

use secrecy::SecretString;
use serde::Deserialize;

use crate::backend::Origin;

/// The version of what `rollbook login` adds to an `authorized_user` file.
pub const CREDENTIALS_FORMAT: u32 = 1;
pub const GOOGLE_TOKEN_URI: &str = "https://oauth2.googleapis.com/token";

pub enum Grant {
    ServiceAccount {
        client_email: String,
        key: Box<jsonwebtoken::EncodingKey>,
        key_id: Option<String>,
    },
    AuthorizedUser {
        client_secret: SecretString,
        refresh_token: SecretString,
    },
}

pub struct Credentials {
    pub(super) grant: Grant,
    pub(super) client_id: String,
    pub(super) token_uri: String,
    /// Who signed in, if the file says.
    pub account: Option<String>,
}

#[derive(Deserialize)]
struct File {
    #[serde(rename = "type")]
    kind: Option<String>,
    format_version: Option<u32>,
    client_id: Option<String>,
    client_email: Option<String>,
    private_key: Option<String>,
    private_key_id: Option<String>,
    client_secret: Option<String>,
    refresh_token: Option<String>,
    token_uri: Option<String>,
    account: Option<String>,
    installed: Option<serde::de::IgnoredAny>,
}

/// Parses JSON that holds secrets, which serde's own messages might quote.
pub(super) fn parse_secret_json<T: serde::de::DeserializeOwned>(text: &str) -> Result<T, String> {
    serde_json::from_str(text.trim_start_matches('\u{feff}')).map_err(|error| {
        format!(
            "it is not the JSON that Google issues (line {}, column {})",
            error.line(),
            error.column()
        )
    })
}

impl Credentials {
    /// Reads a service-account key or an `authorized_user` file. The error never quotes a secret.
    pub fn parse(text: &str) -> Result<Self, String> {
        let file: File = parse_secret_json(text)?;
        if let Some(version) = file
            .format_version
            .filter(|version| *version > CREDENTIALS_FORMAT)
        {
            return Err(format!(
                "it has format version {version}, and this Rollbook reads up to {CREDENTIALS_FORMAT}; upgrade Rollbook"
            ));
        }
        let need = |value: Option<String>, name: &str| {
            value.ok_or_else(|| format!("it has no {name}; download or create it again"))
        };
        let grant = match file.kind.as_deref() {
            Some("service_account") => {
                let key = jsonwebtoken::EncodingKey::from_rsa_pem(
                    need(file.private_key, "private_key")?.as_bytes(),
                );
                let key =
                    key.map_err(|_| "its private_key is not an RSA key; create a new JSON key in the Cloud console")?;
                Grant::ServiceAccount {
                    client_email: need(file.client_email, "client_email")?,
                    key: Box::new(key),
                    key_id: file.private_key_id,
                }
            }
            None if file.installed.is_some() => {
                return Err(
                    "it describes an OAuth client; sign in with `rollbook login --client FILE`"
                        .into(),
                );
            }
            // Google's Python library writes these without a type.
            Some("authorized_user") | None => Grant::AuthorizedUser {
                refresh_token: need(file.refresh_token, "refresh_token")?.into(),
                client_secret: need(file.client_secret, "client_secret")?.into(),
            },
            Some(_) => return Err("its type is neither service_account nor authorized_user".into()),
        };
        let token_uri = file
            .token_uri
            .unwrap_or_else(|| GOOGLE_TOKEN_URI.to_owned());
        Origin::split(&token_uri)
            .map_err(|fault| format!("its token_uri cannot be used: {fault}"))?;
        let account = file.account.filter(|account| account.contains('@'));
        Ok(Self {
            grant,
            client_id: file.client_id.unwrap_or_default(),
            token_uri,
            account,
        })
    }

    pub fn is_service_account(&self) -> bool {
        matches!(self.grant, Grant::ServiceAccount { .. })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const STORED: &str = include_str!("../../../tests/fixtures/formats/credentials-1.json");

    #[test]
    fn format_1_opens() {
        let credentials = Credentials::parse(STORED).unwrap();
        assert_eq!(credentials.account.as_deref(), Some("admin@example.com"));
        assert!(!credentials.is_service_account());
    }

    #[test]
    fn a_newer_format_is_refused_by_name() {
        let newer = STORED.replace("\"format_version\": 1", "\"format_version\": 2");
        assert!(Credentials::parse(&newer).is_err_and(|fault| fault.contains("format version 2")));
    }

    #[test]
    fn a_fault_does_not_quote_the_file() {
        assert!(
            Credentials::parse(r#"{"format_version": "hunter2"}"#)
                .is_err_and(|fault| !fault.contains("hunter2"))
        );
    }
}
