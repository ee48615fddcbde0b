//! Google's JSON errors. The messages are those that clients match on, full stops and all.

use serde_json::json;

use crate::sandbox::gateway::{Limit, Trouble};
use crate::sandbox::http::{Response, reason};
use crate::sandbox::store::Refusal;

pub type Result<T> = std::result::Result<T, Error>;

pub struct Error {
    status: u16,
    reason: &'static str,
    message: String,
}

impl Error {
    pub fn new(status: u16, reason: &'static str, message: impl Into<String>) -> Error {
        Error {
            status,
            reason,
            message: message.into(),
        }
    }

    pub fn invalid(message: impl Into<String>) -> Error {
        Error::new(400, "invalid", message)
    }

    pub fn input(what: &str) -> Error {
        Error::invalid(format!("Invalid Input: {what}"))
    }

    pub fn required(what: &str) -> Error {
        Error::new(400, "required", format!("Missing required field: {what}"))
    }

    pub fn bad_request() -> Error {
        Error::new(400, "badRequest", "Bad Request")
    }

    pub fn not_found(what: &str) -> Error {
        Error::new(404, "notFound", format!("Resource Not Found: {what}"))
    }

    pub fn no_route() -> Error {
        Error::new(404, "notFound", "Not Found")
    }

    pub fn duplicate() -> Error {
        Error::new(409, "duplicate", "Entity already exists.")
    }

    pub fn unmet(message: &str) -> Error {
        Error::new(412, "conditionNotMet", message)
    }

    pub fn response(&self) -> Response {
        let Error {
            status,
            reason,
            message,
        } = self;
        let is_quota = matches!(
            *reason,
            "rateLimitExceeded" | "quotaExceeded" | "accessNotConfigured"
        );
        let domain = if is_quota { "usageLimits" } else { "global" };
        let mut error = json!({
            "code": status,
            "message": message,
            "errors": [{"message": message, "domain": domain, "reason": reason}],
        });
        match *reason {
            "authError" => error["status"] = "UNAUTHENTICATED".into(),
            "insufficientPermissions" | "accessNotConfigured" => {
                error["status"] = "PERMISSION_DENIED".into()
            }
            _ => {}
        }
        Response::json(*status, &json!({"error": error}))
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Error {
        match refusal {
            Refusal::Taken(_) => Error::duplicate(),
            Refusal::BadAddress(address) | Refusal::Reserved(address) => Error::input(&address),
            Refusal::BadGivenName => Error::invalid("Invalid Given/Family Name: GivenName"),
            Refusal::BadFamilyName => Error::invalid("Invalid Given/Family Name: FamilyName"),
            Refusal::BadPassword | Refusal::BadDigest => Error::invalid("Invalid Password"),
            Refusal::BadHashFunction => Error::input("hashFunction"),
            Refusal::TooLong(field) => Error::input(field),
            Refusal::NoSeats => Error::new(
                412,
                "limitExceeded",
                "Domain user limit reached. Contact Support.",
            ),
            Refusal::TooManyAliases => Error::new(412, "limitExceeded", "Alias limit exceeded."),
            Refusal::UnknownMember(address) => Error::not_found(&address),
            Refusal::Cycle => Error::unmet("Cyclic memberships not allowed"),
            Refusal::Disk => Error::new(500, "backendError", "Backend Error"),
        }
    }
}

pub fn trouble(trouble: Trouble) -> Response {
    let (status, reason, message) = match trouble {
        Trouble::Throttled(Limit::PerMinute) => (
            403,
            "rateLimitExceeded",
            "Quota exceeded for quota metric 'Queries' and limit 'Queries per minute per user' of service \
             'admin.googleapis.com' for consumer 'project_number:1'.",
        ),
        Trouble::Throttled(Limit::PerSecond) => {
            (403, "quotaExceeded", "Request rate higher than configured.")
        }
        Trouble::Throttled(Limit::Concurrent) | Trouble::TooManyRequests => {
            (429, "rateLimitExceeded", "Rate Limit Exceeded")
        }
        Trouble::Server(503) => (503, "backendError", "Service unavailable. Please try again"),
        Trouble::Server(status) => (status, "backendError", "Backend Error"),
        Trouble::Page(status) => return Response::html(status, reason(status)),
        Trouble::BadToken => (401, "authError", "Invalid Credentials"),
    };
    Error::new(status, reason, message).response()
}
