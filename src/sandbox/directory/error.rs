//! Google's JSON errors. The messages are those that clients match on, full stops and all.
//!
//! <https://developers.google.com/workspace/admin/directory/v1/guides/troubleshoot-error-codes>

use serde::Serialize;
use serde_json::json;

use crate::sandbox::api::{Limit, Trouble};
use crate::sandbox::http::Response;
use crate::sandbox::store::Refusal;

pub type Result<T, E = Error> = std::result::Result<T, E>;

pub struct Error {
    status: u16,
    reason: Reason,
    message: String,
}

/// An error's `reason`.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Reason {
    AccessNotConfigured,
    AuthError,
    BackendError,
    BadRequest,
    ConditionNotMet,
    DomainCannotUseApis,
    Duplicate,
    InvalidArgument,
    Forbidden,
    InsufficientPermissions,
    Invalid,
    InvalidParameter,
    LimitExceeded,
    NotFound,
    ParseError,
    QuotaExceeded,
    RateLimitExceeded,
    Required,
}

impl Reason {
    /// The error's `domain`, which is a class of errors and not a DNS name.
    fn error_domain(self) -> &'static str {
        match self {
            Reason::RateLimitExceeded | Reason::QuotaExceeded | Reason::AccessNotConfigured => {
                "usageLimits"
            }
            _ => "global",
        }
    }

    /// The error's `status`, which only a few reasons have:
    /// <https://cloud.google.com/apis/design/errors>
    fn status_name(self) -> Option<&'static str> {
        match self {
            Reason::AuthError => Some("UNAUTHENTICATED"),
            Reason::InsufficientPermissions | Reason::AccessNotConfigured => {
                Some("PERMISSION_DENIED")
            }
            _ => None,
        }
    }
}

impl Error {
    pub fn new(status: u16, reason: Reason, message: impl Into<String>) -> Error {
        Error {
            status,
            reason,
            message: message.into(),
        }
    }

    pub fn invalid(message: impl Into<String>) -> Error {
        Error::new(400, Reason::Invalid, message)
    }

    pub fn input(what: &str) -> Error {
        Error::invalid(format!("Invalid Input: {what}"))
    }

    pub fn required(what: &str) -> Error {
        let message = format!("Missing required field: {what}");
        Error::new(400, Reason::Required, message)
    }

    pub fn bad_request() -> Error {
        Error::new(400, Reason::BadRequest, "Bad Request")
    }

    pub fn not_found(what: &str) -> Error {
        Error::new(404, Reason::NotFound, format!("Resource Not Found: {what}"))
    }

    pub fn no_route() -> Error {
        Error::new(404, Reason::NotFound, "Not Found")
    }

    pub fn duplicate() -> Error {
        Error::new(409, Reason::Duplicate, "Entity already exists.")
    }

    pub fn condition_not_met(message: &str) -> Error {
        Error::new(412, Reason::ConditionNotMet, message)
    }

    pub fn limit_exceeded(message: &str) -> Error {
        Error::new(412, Reason::LimitExceeded, message)
    }

    fn backend() -> Error {
        Error::new(500, Reason::BackendError, "Backend Error")
    }

    pub fn response(&self) -> Response {
        let mut error = json!({
            "code": self.status,
            "message": self.message,
            "errors": [{
                "message": self.message,
                "domain": self.reason.error_domain(),
                "reason": self.reason,
            }],
        });
        if let Some(name) = self.reason.status_name() {
            error["status"] = name.into();
        }
        Response::json(self.status, &json!({"error": error}))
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
            Refusal::GroupNameTooLong => Error::input("name"),
            Refusal::GroupDescriptionTooLong => Error::input("description"),
            Refusal::NoSeats => {
                Error::limit_exceeded("Domain user limit reached. Contact Support.")
            }
            Refusal::TooManyAliases => Error::limit_exceeded("Alias limit exceeded."),
            Refusal::UnknownMember(address) => Error::not_found(&address),
            Refusal::Cycle => Error::condition_not_met("Cyclic memberships not allowed"),
            Refusal::Disk => Error::backend(),
        }
    }
}

/// The statuses for quotas: <https://developers.google.com/workspace/admin/directory/v1/limits>
pub fn report(trouble: Trouble) -> Response {
    let error = match trouble {
        Trouble::Throttled(Limit::PerMinute) => {
            let message = "Quota exceeded for quota metric 'Queries' and limit \
                           'Queries per minute per user' of service 'admin.googleapis.com' \
                           for consumer 'project_number:1'.";
            Error::new(403, Reason::RateLimitExceeded, message)
        }
        Trouble::Throttled(Limit::PerSecond) => {
            let message = "Request rate higher than configured.";
            Error::new(403, Reason::QuotaExceeded, message)
        }
        Trouble::Throttled(Limit::Concurrent) | Trouble::TooManyRequests => {
            Error::new(429, Reason::RateLimitExceeded, "Rate Limit Exceeded")
        }
        Trouble::InternalError => Error::backend(),
        Trouble::Unavailable => {
            let message = "Service unavailable. Please try again";
            Error::new(503, Reason::BackendError, message)
        }
        Trouble::BadToken => Error::new(401, Reason::AuthError, "Invalid Credentials"),
        Trouble::Page(status) => return Response::status_page(status),
    };
    error.response()
}
