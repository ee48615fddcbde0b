//! The Provisioning API's error codes as plain sentences.

use super::atom;
use crate::{
    backend::{
        error::{Error, ErrorKind, Result, Subject},
        http::Response,
    },
    model::Address,
};

/// Errors whose `invalidInput` may be the password.
const CODES_THAT_QUOTE_SECRETS: [u32; 4] = [1000, 1402, 1405, 1801];

/// The response if it is a success or a redirect, and otherwise its error. `member` is whom, besides
/// its target, the call named.
pub fn check(response: Response, member: Option<&Address>) -> Result<Response> {
    if response.is_success() || response.redirect().is_some() {
        return Ok(response);
    }
    Err(by_code(&response, member).unwrap_or_else(|| by_status(&response)))
}

/// The error that the body states, which counts under any status. `None` if the body states none.
fn by_code(response: &Response, member: Option<&Address>) -> Option<Error> {
    let document = atom::parse_document(&response.body).ok()?;
    let element = document
        .descendants()
        .find(|node| node.has_tag_name("error"))?;
    let code = element.attribute("errorCode")?.parse().ok()?;
    let reason = element.attribute("reason").unwrap_or_default();
    let input = if CODES_THAT_QUOTE_SECRETS.contains(&code) {
        None
    } else {
        element
            .attribute("invalidInput")
            .filter(|input| !input.is_empty())
    };

    let (mut kind, sentence) = meaning(code);
    if response.status == 503 {
        kind = ErrorKind::Throttled;
    } else if let ErrorKind::Missing(_) = kind
        && let Some(member) = member
    {
        kind = ErrorKind::Missing(missing_subject(input, member));
    }
    let message = match input {
        Some(input) => format!("{input}: {sentence} (error {code} {reason})"),
        None => format!("{sentence} (error {code} {reason})"),
    };
    Some(response.error(kind, message))
}

/// One code stands for a missing group and for a missing member. The quoted input tells them apart.
fn missing_subject(input: Option<&str>, member: &Address) -> Subject {
    match input {
        Some(input) if Address::new(input).local() == member.local() => Subject::Member,
        Some(_) => Subject::Target,
        None => Subject::Unknown,
    }
}

fn by_status(response: &Response) -> Error {
    let gist = response.gist();
    let (kind, sentence) = match response.status {
        401 => (ErrorKind::TokenRefused, "the sign-in is not accepted"),
        429 | 503 => (
            ErrorKind::Throttled,
            "the server is busy, or the rate quota is used up",
        ),
        408 | 500.. => (ErrorKind::Transient, "the server failed"),
        403 if gist.to_lowercase().contains("quota") => {
            (ErrorKind::Throttled, "the rate quota is used up")
        }
        403 => (
            ErrorKind::Forbidden,
            "access is refused; check --domain, that --admin is its admin, and that the API is enabled",
        ),
        404 => (
            ErrorKind::Rejected,
            "there is no Provisioning API at this address; Google closed it in 2015, so use --api directory",
        ),
        _ => (ErrorKind::Rejected, "the server refused the request"),
    };
    response.error(
        kind,
        format!("{sentence} (HTTP {}: {gist})", response.status),
    )
}

/// The table of codes, as Google's client libraries have it.
fn meaning(code: u32) -> (ErrorKind, &'static str) {
    use ErrorKind::*;
    match code {
        1000 => (Transient, "the server failed for no stated reason"),
        1001 => (Throttled, "the server is busy"),
        1002 => (Forbidden, "the admin is not authorised to do this"),
        1100 => (
            Rejected,
            "an account of this name was deleted in the last 5 days; wait, or choose another name",
        ),
        1101 => (Rejected, "the account is suspended; unsuspend it first"),
        1200 => (
            OutOfSeats,
            "the domain has reached its user limit; buy more seats or delete accounts",
        ),
        1201 => (
            Rejected,
            "the domain has reached its limit of nicknames and lists; delete some",
        ),
        1202 => (Fatal, "the domain is suspended"),
        1203 => (Rejected, "this feature is not available to the domain"),
        1300 => (Duplicate, "the name is already taken"),
        1301 => (Missing(Subject::Target), "it does not exist"),
        1302 => (InvalidName, "the name is reserved; choose another"),
        1303 => (InvalidName, "the name is not valid"),
        1304 => (Rejected, "it cannot be modified"),
        1305 | 1700 => (Rejected, "the group would contain itself"),
        1306 => (Rejected, "it still has members; remove them first"),
        1307 => (Rejected, "its quota is used up"),
        1400 => (
            Rejected,
            "the first name has characters that are not allowed",
        ),
        1401 => (
            Rejected,
            "the last name has characters that are not allowed",
        ),
        1402 => (
            Rejected,
            "the password has a wrong length or characters that are not allowed",
        ),
        1403 => (
            InvalidName,
            "the user name has characters that are not allowed",
        ),
        1404 => (
            Rejected,
            "the hash function is not supported; use SHA-1 or MD5",
        ),
        1405 => (
            Rejected,
            "the password digest has the wrong length for its hash function",
        ),
        1406 => (Rejected, "the email address is not valid"),
        1407 => (Rejected, "a value in the query is not valid"),
        1408 => (Rejected, "the single sign-on key is not valid"),
        1409 | 1411..=1413 => (Rejected, "the encryption key is not valid"),
        1410 => (Rejected, "this feature is not available to the user"),
        1500 => (
            Rejected,
            "the email list has reached its limit of 1,000 recipients",
        ),
        1501 => (
            Rejected,
            "the user has reached the limit of nicknames; delete one",
        ),
        1601 => (Rejected, "a destination is named twice"),
        1602 => (Rejected, "there are too many destinations"),
        1603 => (Rejected, "the route address is not valid"),
        1701 => (
            Rejected,
            "the email permission is not valid; use owner, member, domain or anyone",
        ),
        1800 => (Rejected, "the domain's edition does not allow this"),
        1801 => (Rejected, "a value is not valid"),
        1802 => (
            Rejected,
            "the deletion succeeded only in part; try it again",
        ),
        _ => (Rejected, "the server refused the request"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn error(status: u16, code: u32, input: &str) -> Error {
        let body = format!(
            "<AppsForYourDomainErrors><error errorCode='{code}' invalidInput='{input}' \
             reason='R'/></AppsForYourDomainErrors>"
        );
        let member = Address::new("ana@example.com");
        check(Response::new(status, body), Some(&member))
            .err()
            .unwrap()
    }

    #[test]
    fn codes_count_under_any_status_and_unknown_ones_are_tolerated() {
        assert_eq!(error(403, 1300, "").kind, ErrorKind::Duplicate);
        assert_eq!(
            error(400, 1301, "ana").kind,
            ErrorKind::Missing(Subject::Member)
        );
        assert_eq!(
            error(400, 1301, "staff@example.com").kind,
            ErrorKind::Missing(Subject::Target)
        );
        assert_eq!(
            error(400, 1999, "").message,
            "the server refused the request (error 1999 R)"
        );
    }

    #[test]
    fn a_name_that_nothing_can_have_is_a_kind_of_its_own() {
        for code in [1302, 1303, 1403] {
            assert_eq!(error(400, code, "abuse").kind, ErrorKind::InvalidName);
        }
    }

    #[test]
    fn a_refused_password_is_not_quoted() {
        assert!(!error(400, 1402, "hunter2").message.contains("hunter2"));
    }
}
