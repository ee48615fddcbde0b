//! A user's sessions, backup codes, tokens and app passwords. The codes themselves are never read.
//!
//! <https://developers.google.com/workspace/admin/directory/reference/rest/v1/tokens>

use serde::Deserialize;
use serde_json::Value;
use ureq::http::Method;

use crate::{
    backend::{
        auth::Area,
        directory::{Directory, paths},
        error::Result,
        http::{Request, encode},
    },
    model::{Account, Credential, Revocation, Schema},
};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Token {
    client_id: String,
    display_text: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct AppPassword {
    code_id: Value,
    name: Option<String>,
}

pub fn sign_out(user: &Account) -> Request {
    post_to(user, "signOut")
}

pub fn invalidate_backup_codes(user: &Account) -> Request {
    post_to(user, "verificationCodes/invalidate")
}

/// The empty body gives the request a length, without which Google refuses a POST.
fn post_to(user: &Account, action: &str) -> Request {
    let path = format!("{}/{action}", paths::user(user));
    paths::request(Method::POST, &path).with_body("application/json", String::new())
}

pub fn revoke(Revocation { user, credential }: &Revocation) -> Request {
    let list = match credential {
        Credential::Token { .. } => "tokens",
        Credential::AppPassword { .. } => "asps",
    };
    let path = format!("{}/{list}/{}", paths::user(user), encode(credential.id()));
    paths::request(Method::DELETE, &path)
}

impl Directory {
    pub(in crate::backend::directory) fn list_credentials(
        &self,
        user: &Account,
    ) -> Result<Vec<Credential>> {
        let user = paths::user(user);
        let mut credentials = Vec::new();
        for token in self.list_from::<Token>(Area::Security, &format!("{user}/tokens"))? {
            credentials.push(Credential::Token {
                name: token
                    .display_text
                    .unwrap_or_else(|| token.client_id.clone()),
                client_id: token.client_id,
            });
        }
        for password in self.list_from::<AppPassword>(Area::Security, &format!("{user}/asps"))? {
            let code_id = Schema::cell(&password.code_id);
            credentials.push(Credential::AppPassword {
                name: password.name.unwrap_or_else(|| code_id.clone()),
                code_id,
            });
        }
        Ok(credentials)
    }
}
