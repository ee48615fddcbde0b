//! ClientLogin, the Provisioning API's sign-in.
//!
//! <https://developers.google.com/google-apps/provisioning/>

use super::credentials::{Access, Auth};
use crate::sandbox::address::is_deliverable;
use crate::sandbox::conditions::Conditions;
use crate::sandbox::http::{Pairs, Request, Response};
use crate::sandbox::random::random_hex;

const CAPTCHA_TOKEN: &str = "sandbox-captcha";
const CAPTCHA_ANSWER: &str = "sandbox";

pub fn client_login(auth: &Auth, request: &Request, conditions: &Conditions) -> Response {
    let form = Pairs::from_form(&request.body);
    if let Err(error) = check(auth, &form) {
        return Response::text(403, format!("Error={error}\n"));
    }
    let token = auth.issue_token(Access::Provisioning, conditions).token;
    let sid = random_hex();
    let lsid = random_hex();
    Response::text(200, format!("SID={sid}\nLSID={lsid}\nAuth={token}\n"))
}

/// Fails with the text that follows `Error=` in the answer.
fn check(auth: &Auth, form: &Pairs) -> Result<(), String> {
    if !is_deliverable(form.text("Email")) || form.text("service") != "apps" {
        return Err("BadAuthentication".into());
    }
    let password = form.text("Passwd");
    if password == auth.password {
        return Ok(());
    }
    // The password `error:NAME` brings about that error, which a client could not otherwise meet.
    match password.strip_prefix("error:") {
        Some("CaptchaRequired") if solves_captcha(form) => Ok(()),
        Some("CaptchaRequired") => Err(format!(
            "CaptchaRequired\nCaptchaToken={CAPTCHA_TOKEN}\n\
             CaptchaUrl=Captcha?ctoken={CAPTCHA_TOKEN}"
        )),
        Some("InvalidSecondFactor") => Err("BadAuthentication\nInfo=InvalidSecondFactor".into()),
        Some(name) => Err(name.into()),
        None => Err("BadAuthentication".into()),
    }
}

fn solves_captcha(form: &Pairs) -> bool {
    form.text("logintoken") == CAPTCHA_TOKEN && form.text("logincaptcha") == CAPTCHA_ANSWER
}
