//! ClientLogin, the Provisioning API's sign-in.

use super::{Access, Auth};
use crate::sandbox::address::is_deliverable;
use crate::sandbox::http::{Pairs, Request, Response};
use crate::sandbox::{Conditions, random_hex};

const CAPTCHA_TOKEN: &str = "sandbox-captcha";
const CAPTCHA_ANSWER: &str = "sandbox";

/// A password of `error:NAME` brings that error about, since nothing else here could.
pub fn client_login(auth: &Auth, request: &Request, conditions: &Conditions) -> Response {
    let form = Pairs::from_form(&request.body);
    let field = |name| form.get(name).unwrap_or_default();
    let solved = field("logintoken") == CAPTCHA_TOKEN && field("logincaptcha") == CAPTCHA_ANSWER;
    let failure = match field("Passwd").strip_prefix("error:") {
        _ if !is_deliverable(field("Email")) || field("service") != "apps" => {
            "BadAuthentication".into()
        }
        None if field("Passwd") == auth.password => return success(auth, conditions),
        Some("CaptchaRequired") if solved => return success(auth, conditions),
        Some("CaptchaRequired") => {
            format!(
                "CaptchaRequired\nCaptchaToken={CAPTCHA_TOKEN}\nCaptchaUrl=Captcha?ctoken={CAPTCHA_TOKEN}"
            )
        }
        Some("InvalidSecondFactor") => "BadAuthentication\nInfo=InvalidSecondFactor".into(),
        Some(error) => error.into(),
        None => "BadAuthentication".into(),
    };
    Response::text(403, format!("Error={failure}\n"))
}

fn success(auth: &Auth, conditions: &Conditions) -> Response {
    let (token, _) = auth.issue(Access::Provisioning, conditions);
    Response::text(
        200,
        format!(
            "SID={}\nLSID={}\nAuth={token}\n",
            random_hex(),
            random_hex()
        ),
    )
}
