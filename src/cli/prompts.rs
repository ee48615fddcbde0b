//! What the command line asks a person for.

use anyhow::{Result, bail};
use secrecy::SecretString;

use super::console;
use crate::model::Address;

/// Anything but a yes is a no.
pub fn confirm(question: &str) -> bool {
    let answer = console::ask(&format!("{question} [y/N] ")).unwrap_or_default();
    matches!(answer.to_lowercase().as_str(), "y" | "yes")
}

/// The admin's password, from the environment or else from the terminal.
pub fn password(admin: &Address) -> Result<SecretString> {
    // An empty password is a script's unset secret, and trying it would count towards a lock-out.
    if let Ok(password) = std::env::var("ROLLBOOK_PASSWORD")
        && !password.is_empty()
    {
        return Ok(password.into());
    }
    if !console::is_interactive() {
        bail!(
            "the Provisioning API needs the password of {admin}: put it in ROLLBOOK_PASSWORD, or \
             run in a terminal to be asked"
        );
    }
    Ok(rpassword::prompt_password(format!("Password for {admin}: "))?.into())
}

pub fn captcha(url: &str) -> Option<String> {
    if !console::is_interactive() {
        return None;
    }
    let question = format!("Google wants a CAPTCHA solved. Open {url} and type what it shows: ");
    console::ask(&question).filter(|answer| !answer.is_empty())
}
