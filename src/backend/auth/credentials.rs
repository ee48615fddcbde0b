//! Google's credential files.

use secrecy::SecretString;
use serde::Deserialize;

use super::signing_key::SigningKey;
use crate::backend::http::Origin;

/// The version of what `rollbook login` adds to an `authorized_user` file.
pub const CREDENTIALS_FORMAT: u32 = 1;
pub const GOOGLE_TOKEN_URI: &str = "https://oauth2.googleapis.com/token";

/// What the token endpoint takes in exchange for a token.
pub enum Grant {
    ServiceAccount(ServiceAccount),
    AuthorizedUser(AuthorizedUser),
}

pub struct ServiceAccount {
    pub client_email: String,
    pub key: SigningKey,
}

/// A person's sign-in, as `rollbook login` and Google's own tools store it.
pub struct AuthorizedUser {
    pub client_secret: SecretString,
    pub refresh_token: SecretString,
}

pub struct Credentials {
    pub(super) grant: Grant,
    pub(super) client_id: String,
    pub(super) token_uri: String,
    /// Who signed in, if the file says.
    pub account: Option<String>,
    /// The Cloud project whose quota a sign-in by gcloud uses.
    pub(super) quota_project: Option<String>,
}

/// Every key that one of the kinds of file has.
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
    quota_project_id: Option<String>,
    /// Marks an OAuth client's file, which is easily taken for credentials.
    installed: Option<serde::de::IgnoredAny>,
}

impl File {
    fn take_grant(&mut self) -> Result<Grant, String> {
        match self.kind.as_deref() {
            Some("service_account") => self.take_service_account().map(Grant::ServiceAccount),
            None if self.installed.is_some() => Err(
                "it describes an OAuth client; sign in with `rollbook login --client FILE`".into(),
            ),
            // Google's Python library writes these without a type.
            Some("authorized_user") | None => Ok(Grant::AuthorizedUser(AuthorizedUser {
                refresh_token: required(&mut self.refresh_token, "refresh_token")?.into(),
                client_secret: required(&mut self.client_secret, "client_secret")?.into(),
            })),
            Some(_) => Err("its type is neither service_account nor authorized_user".into()),
        }
    }

    fn take_service_account(&mut self) -> Result<ServiceAccount, String> {
        let pem = required(&mut self.private_key, "private_key")?;
        let key = SigningKey::from_pem(&pem, self.private_key_id.take()).ok_or(
            "its private_key is not an RSA key; create a new JSON key in the Cloud console",
        )?;
        Ok(ServiceAccount {
            client_email: required(&mut self.client_email, "client_email")?,
            key,
        })
    }
}

fn required(value: &mut Option<String>, key: &str) -> Result<String, String> {
    value
        .take()
        .ok_or_else(|| format!("it has no {key}; download or create it again"))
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
        let mut file: File = parse_secret_json(text)?;
        if let Some(version) = file.format_version
            && version > CREDENTIALS_FORMAT
        {
            return Err(format!(
                "it has format version {version}, and this Rollbook reads up to \
                 {CREDENTIALS_FORMAT}; upgrade Rollbook"
            ));
        }
        let grant = file.take_grant()?;
        let token_uri = file
            .token_uri
            .unwrap_or_else(|| GOOGLE_TOKEN_URI.to_owned());
        Origin::split(&token_uri)
            .map_err(|fault| format!("its token_uri cannot be used: {fault}"))?;
        let account = file.account.filter(|account| account.contains('@'));
        Ok(Self {
            quota_project: file.quota_project_id.take().filter(|id| !id.is_empty()),
            grant,
            client_id: file.client_id.unwrap_or_default(),
            token_uri,
            account,
        })
    }

    pub fn is_service_account(&self) -> bool {
        matches!(self.grant, Grant::ServiceAccount(_))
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
