//! The Provisioning API's error codes. Nearly all travel as HTTP 400.

use crate::sandbox::gateway::{Limit, Trouble};
use crate::sandbox::http::{Response, escape_xml, reason};
use crate::sandbox::store::Refusal;

pub type Result<T> = std::result::Result<T, Error>;

pub enum Error {
    /// A code, its reason and the input at fault.
    Coded(u16, &'static str, String),
    /// The body is not an Atom entry.
    Malformed,
    NoSuchFeed,
}

impl Error {
    pub fn missing(input: &str) -> Error {
        Error::Coded(1301, "EntityDoesNotExist", input.to_owned())
    }

    pub fn invalid(input: &str) -> Error {
        Error::Coded(1801, "InvalidValue", input.to_owned())
    }

    pub fn response(&self) -> Response {
        match self {
            Error::Coded(1000, reason, input) => coded(500, 1000, reason, input),
            Error::Coded(code, reason, input) => coded(400, *code, reason, input),
            Error::Malformed => Response::html(400, "The request is not a well-formed Atom entry"),
            Error::NoSuchFeed => Response::html(400, "Invalid request URI"),
        }
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Error {
        let none = String::new();
        match refusal {
            Refusal::Taken(input) => Error::Coded(1300, "EntityExists", input),
            Refusal::UnknownMember(input) => Error::missing(&input),
            Refusal::Reserved(input) => Error::Coded(1302, "EntityNameIsReserved", input),
            Refusal::BadAddress(input) => Error::Coded(1303, "EntityNameNotValid", input),
            Refusal::BadGivenName => Error::Coded(1400, "InvalidGivenName", none),
            Refusal::BadFamilyName => Error::Coded(1401, "InvalidFamilyName", none),
            Refusal::BadPassword => Error::Coded(1402, "InvalidPassword", none),
            Refusal::BadHashFunction => Error::Coded(1404, "InvalidHashFunctionName", none),
            Refusal::BadDigest => Error::Coded(1405, "InvalidHashDigestLength", none),
            Refusal::TooLong(field) => Error::invalid(field),
            Refusal::NoSeats => Error::Coded(1200, "DomainUserLimitExceeded", none),
            Refusal::TooManyAliases => Error::Coded(1501, "TooManyNicknamesForUser", none),
            Refusal::Cycle => Error::Coded(1700, "GroupCannotContainCycle", none),
            Refusal::Disk => Error::Coded(1000, "UnknownError", none),
        }
    }
}

fn coded(status: u16, code: u16, reason: &str, input: &str) -> Response {
    let xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n<AppsForYourDomainErrors>\r\n  \
         <error errorCode=\"{code}\" invalidInput=\"{}\" reason=\"{reason}\" />\r\n\
         </AppsForYourDomainErrors>\r\n\r\n",
        escape_xml(input)
    );
    Response::new(status, "text/xml; charset=UTF-8", xml)
}

pub fn trouble(trouble: Trouble) -> Response {
    match trouble {
        Trouble::Throttled(Limit::PerMinute | Limit::PerSecond) => {
            Response::html(503, "Quota exceeded for the current request")
        }
        Trouble::Throttled(Limit::Concurrent) | Trouble::Server(503) => {
            coded(503, 1001, "ServerBusy", "")
        }
        Trouble::TooManyRequests => coded(400, 1001, "ServerBusy", ""),
        Trouble::Server(status) => coded(status, 1000, "UnknownError", ""),
        Trouble::Page(status) => Response::html(status, reason(status)),
        Trouble::BadToken => Response::html(401, "Token expired"),
    }
}
