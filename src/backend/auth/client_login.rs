//! ClientLogin, the Provisioning API's sign-in by address and password.
//!
//! It was described at <https://developers.google.com/google-apps/provisioning/>.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
};

use secrecy::{ExposeSecret, SecretString};

use super::token::{Token, is_refused};
use crate::backend::{
    error::{Error, ErrorKind, Result},
    http::{Http, Request, Response},
    lock::lock,
};

const ORIGIN: &str = "https://www.google.com";

/// Shows a person the URL of a CAPTCHA and gives their answer, if there is a person.
pub type AskCaptcha = fn(&str) -> Option<String>;

pub struct ClientLogin {
    admin: String,
    password: SecretString,
    ask_captcha: AskCaptcha,
    /// A refusal is kept, since repeating a wrong password locks the account.
    outcome: Mutex<Option<Result<Token>>>,
}

impl ClientLogin {
    pub fn new(admin: String, password: SecretString, ask_captcha: AskCaptcha) -> Self {
        Self {
            admin,
            password,
            ask_captcha,
            outcome: Mutex::new(None),
        }
    }

    /// A token other than `refused`. The lock is held while logging in, so only one worker does.
    pub fn token(&self, http: &Http, refused: Option<&Token>) -> Result<Token> {
        let mut outcome = lock(&self.outcome);
        match &*outcome {
            Some(Ok(token)) if !is_refused(token, refused) => return Ok(token.clone()),
            Some(Err(error)) if !error.is_retryable() => return Err(error.clone()),
            _ => {}
        }
        // Whatever becomes of the sign-in, the write that needs the token has not been sent.
        let action = format!("signing in as {}", self.admin);
        let result = self
            .log_in(http)
            .map_err(|error| error.during(&action).not_landed());
        *outcome = Some(result.clone());
        result
    }

    /// Tries again for as long as Google sets a CAPTCHA and a person answers it.
    fn log_in(&self, http: &Http) -> Result<Token> {
        let mut captcha = None;
        loop {
            let response = http.send(&self.request(captcha.as_ref()), None)?;
            let text = String::from_utf8_lossy(&response.body);
            let lines: Lines = text
                .lines()
                .filter_map(|line| line.split_once('='))
                .collect();
            if response.is_success()
                && let Some(auth) = lines.get("Auth")
            {
                return Ok(Arc::new(format!("GoogleLogin auth={auth}").into()));
            }
            let picture = lines
                .get("CaptchaUrl")
                .map(|url| format!("{}/accounts/{url}", http.origin(ORIGIN)));
            if let Some(picture) = &picture
                && let Some(answer) = (self.ask_captcha)(picture)
                && let Some(token) = lines.get("CaptchaToken")
            {
                captcha = Some(SolvedCaptcha {
                    token: (*token).to_owned(),
                    answer,
                });
            } else {
                return Err(explain(&response, &lines, picture.as_deref()));
            }
        }
    }

    fn request(&self, captcha: Option<&SolvedCaptcha>) -> Request {
        let mut form = vec![
            ("Email", self.admin.as_str()),
            ("Passwd", self.password.expose_secret()),
            ("accountType", "HOSTED"),
            ("service", "apps"),
            ("source", "rollbook"),
        ];
        if let Some(captcha) = captcha {
            form.push(("logintoken", &captcha.token));
            form.push(("logincaptcha", &captcha.answer));
        }
        Request::form(ORIGIN, "/accounts/ClientLogin".into(), &form)
    }
}

struct SolvedCaptcha {
    token: String,
    answer: String,
}

/// An answer's `key=value` lines.
type Lines<'a> = HashMap<&'a str, &'a str>;

fn explain(response: &Response, lines: &Lines, captcha_url: Option<&str>) -> Error {
    let code = lines.get("Error").copied().unwrap_or_default();
    let reason = match code {
        "" => return explain_status(response),
        "ServiceUnavailable" => {
            let message = "the sign-in service is unavailable; try again later";
            return response.error(ErrorKind::Transient, message);
        }
        "BadAuthentication" if lines.get("Info") == Some(&"InvalidSecondFactor") => {
            "the account uses 2-step verification; \
             put an application-specific password in ROLLBOOK_PASSWORD"
        }
        "BadAuthentication" => {
            "the address or the password is wrong; check --admin and ROLLBOOK_PASSWORD"
        }
        "CaptchaRequired" => &format!(
            "Google wants a CAPTCHA solved ({}); run the command in a terminal to answer it",
            captcha_url.unwrap_or("no picture was named")
        ),
        "NotVerified" => "the address is not verified; sign in with a browser and verify it",
        "TermsNotAgreed" => {
            "the terms of service are not accepted; sign in with a browser and accept them"
        }
        "AccountDeleted" => "the account has been deleted; use another admin",
        "AccountDisabled" => "the account is disabled; ask another admin to restore it",
        "ServiceDisabled" => {
            "the service is switched off for this account; \
             enable the Provisioning API in the control panel"
        }
        _ => &format!(
            "the sign-in failed for no stated reason; see {}",
            lines.get("Url").unwrap_or(&"the account in a browser")
        ),
    };
    Error::fatal(format!("{reason} ({code})"))
}

/// For an answer with neither a token nor an error code.
fn explain_status(response: &Response) -> Error {
    let status = response.status;
    if status == 429 || status >= 500 || response.is_success() {
        let message = format!("the sign-in service answered HTTP {status} without a token");
        return response.error(ErrorKind::Transient, message);
    }
    Error::fatal(format!(
        "there is no ClientLogin at this address (HTTP {status}); \
         Google closed it in 2015, so use --api directory or check --endpoint"
    ))
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::sandbox::{Options, Sandbox};

    #[test]
    fn an_answered_captcha_gives_a_token() {
        let sandbox = Sandbox::start(Options::default()).unwrap();
        let endpoint = sandbox.url().parse().unwrap();
        let http = Http::new(Some(endpoint), 1, Duration::from_secs(30), |_| {});
        let password = "error:CaptchaRequired".into();
        let login = ClientLogin::new("admin@example.com".into(), password, |url| {
            assert!(url.contains("/accounts/Captcha?ctoken="));
            Some("sandbox".into())
        });
        let token = login.token(&http, None).unwrap();
        assert!(token.expose_secret().starts_with("GoogleLogin auth="));
    }
}
