//! ClientLogin, the Provisioning API's sign-in by address and password.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, PoisonError},
};

use secrecy::{ExposeSecret, SecretString};

use super::Token;
use crate::backend::{Error, ErrorKind, Http, Result, http::Request, http::Response};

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
        let mut outcome = self.outcome.lock().unwrap_or_else(PoisonError::into_inner);
        match &*outcome {
            Some(Ok(token)) if refused.is_some_and(|refused| Arc::ptr_eq(refused, token)) => {}
            Some(Err(error)) if error.is_retryable() => {}
            Some(known) => return known.clone(),
            None => {}
        }
        let fresh = self.log_in(http).map_err(|error| Error {
            may_have_landed: false,
            ..error.during(&format!("signing in as {}", self.admin))
        });
        outcome.insert(fresh).clone()
    }

    fn log_in(&self, http: &Http) -> Result<Token> {
        let mut captcha: Option<(String, String)> = None;
        loop {
            let mut form = vec![
                ("Email", self.admin.as_str()),
                ("Passwd", self.password.expose_secret()),
                ("accountType", "HOSTED"),
                ("service", "apps"),
                ("source", "rollbook"),
            ];
            if let Some((token, answer)) = &captcha {
                form.extend([("logintoken", token.as_str()), ("logincaptcha", answer)]);
            }
            let response = http.send(
                &Request::form(ORIGIN, "/accounts/ClientLogin".into(), &form),
                None,
            )?;
            let text = String::from_utf8_lossy(&response.body);
            let lines: HashMap<&str, &str> = text
                .lines()
                .filter_map(|line| line.split_once('='))
                .collect();
            if let Some(auth) = lines.get("Auth").filter(|_| response.is_success()) {
                return Ok(Arc::new(format!("GoogleLogin auth={auth}").into()));
            }
            let picture = lines
                .get("CaptchaUrl")
                .map(|url| format!("{}/accounts/{url}", http.origin(ORIGIN)));
            match lines
                .get("CaptchaToken")
                .zip(picture.as_deref().and_then(self.ask_captcha))
            {
                Some((token, answer)) => captcha = Some(((*token).to_owned(), answer)),
                None => return Err(explain(&response, &lines, picture.as_deref())),
            }
        }
    }
}

fn explain(response: &Response, lines: &HashMap<&str, &str>, captcha_url: Option<&str>) -> Error {
    let code = lines.get("Error").copied().unwrap_or_default();
    let reason = match code {
        "BadAuthentication" if lines.get("Info") == Some(&"InvalidSecondFactor") => {
            "the account uses 2-step verification; put an application-specific password in ROLLBOOK_PASSWORD".into()
        }
        "BadAuthentication" => "the address or the password is wrong; check --admin and ROLLBOOK_PASSWORD".into(),
        "CaptchaRequired" => format!(
            "Google wants a CAPTCHA solved ({}); run the command in a terminal to answer it",
            captcha_url.unwrap_or("no picture was named")
        ),
        "NotVerified" => "the address is not verified; sign in with a browser and verify it".into(),
        "TermsNotAgreed" => "the terms of service are not accepted; sign in with a browser and accept them".into(),
        "AccountDeleted" => "the account has been deleted; use another admin".into(),
        "AccountDisabled" => "the account is disabled; ask another admin to restore it".into(),
        "ServiceDisabled" => {
            "the service is switched off for this account; enable the Provisioning API in the control panel".into()
        }
        "ServiceUnavailable" => {
            return response.error(ErrorKind::Transient, "the sign-in service is unavailable; try again later");
        }
        "" if response.status == 429 || response.status >= 500 || response.is_success() => {
            return response.error(
                ErrorKind::Transient,
                format!("the sign-in service answered HTTP {} without a token", response.status),
            );
        }
        "" => format!(
            "there is no ClientLogin at this address (HTTP {}); \
             Google closed it in 2015, so use --api directory or check --endpoint",
            response.status
        ),
        _ => format!(
            "the sign-in failed for no stated reason; see {}",
            lines.get("Url").unwrap_or(&"the account in a browser")
        ),
    };
    Error::new(
        ErrorKind::Fatal,
        if code.is_empty() {
            reason
        } else {
            format!("{reason} ({code})")
        },
    )
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::sandbox::{Options, Sandbox};

    #[test]
    fn an_answered_captcha_gives_a_token() {
        let sandbox = Sandbox::start(Options::default()).unwrap();
        let http = Http::new(
            Some(sandbox.url().parse().unwrap()),
            1,
            Duration::from_secs(30),
            |_| {},
        );
        let ask: AskCaptcha = |url| {
            url.contains("/accounts/Captcha?ctoken=")
                .then(|| "sandbox".into())
        };
        let login = ClientLogin::new(
            "admin@example.com".into(),
            "error:CaptchaRequired".into(),
            ask,
        );
        assert!(
            login
                .token(&http, None)
                .unwrap()
                .expose_secret()
                .starts_with("GoogleLogin auth=")
        );
    }
}
