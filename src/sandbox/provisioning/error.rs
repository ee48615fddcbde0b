//! The Provisioning API's errors. Nearly all travel as HTTP 400.
//!
//! <https://developers.google.com/google-apps/provisioning/>

use crate::sandbox::api::{Limit, Trouble};
use crate::sandbox::http::{Response, escape_xml};
use crate::sandbox::store::Refusal;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A variant's number is Google's `errorCode`, and its name is Google's `reason`.
#[derive(Clone, Copy, Debug)]
pub enum Code {
    UnknownError = 1000,
    ServerBusy = 1001,
    UserDeletedRecently = 1100,
    DomainUserLimitExceeded = 1200,
    EntityExists = 1300,
    EntityDoesNotExist = 1301,
    EntityNameIsReserved = 1302,
    EntityNameNotValid = 1303,
    InvalidGivenName = 1400,
    InvalidFamilyName = 1401,
    InvalidPassword = 1402,
    InvalidUsername = 1403,
    InvalidHashFunctionName = 1404,
    InvalidHashDigestLength = 1405,
    InvalidEmailAddress = 1406,
    TooManyRecipientsOnEmailList = 1500,
    TooManyNicknamesForUser = 1501,
    GroupCannotContainCycle = 1700,
    InvalidGroupPermissions = 1701,
    InvalidValue = 1801,
}

impl Code {
    /// This error, blaming `input`.
    pub fn about(self, input: impl Into<String>) -> Error {
        Error::Coded {
            code: self,
            input: input.into(),
        }
    }

    fn response(self, status: u16, input: &str) -> Response {
        let number = self as u16;
        let input = escape_xml(input);
        let xml = format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n<AppsForYourDomainErrors>\r\n  \
             <error errorCode=\"{number}\" invalidInput=\"{input}\" reason=\"{self:?}\" />\r\n\
             </AppsForYourDomainErrors>\r\n\r\n"
        );
        Response::new(status, "text/xml; charset=UTF-8", xml)
    }
}

pub enum Error {
    Coded {
        code: Code,
        /// The input at fault, or nothing.
        input: String,
    },
    /// The body is not an Atom entry.
    Malformed,
    NoSuchFeed,
    /// The server failed, through no fault of the call.
    Internal,
}

impl Error {
    pub fn response(&self) -> Response {
        match self {
            Error::Coded { code, input } => code.response(400, input),
            Error::Malformed => Response::html(400, "The request is not a well-formed Atom entry"),
            Error::NoSuchFeed => Response::html(400, "Invalid request URI"),
            Error::Internal => Code::UnknownError.response(500, ""),
        }
    }
}

impl From<Code> for Error {
    fn from(code: Code) -> Error {
        code.about("")
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Error {
        match refusal {
            Refusal::Taken(address) => Code::EntityExists.about(address),
            Refusal::UnknownMember(address) => Code::EntityDoesNotExist.about(address),
            Refusal::Reserved(address) => Code::EntityNameIsReserved.about(address),
            Refusal::BadAddress(address) => Code::EntityNameNotValid.about(address),
            Refusal::BadGivenName => Code::InvalidGivenName.into(),
            Refusal::BadFamilyName => Code::InvalidFamilyName.into(),
            Refusal::BadPassword => Code::InvalidPassword.into(),
            Refusal::BadHashFunction => Code::InvalidHashFunctionName.into(),
            Refusal::BadDigest => Code::InvalidHashDigestLength.into(),
            Refusal::GroupNameTooLong => Code::InvalidValue.about("name"),
            Refusal::GroupDescriptionTooLong => Code::InvalidValue.about("description"),
            Refusal::NoSeats => Code::DomainUserLimitExceeded.into(),
            Refusal::TooManyAliases => Code::TooManyNicknamesForUser.into(),
            Refusal::Cycle => Code::GroupCannotContainCycle.into(),
            Refusal::Disk => Error::Internal,
        }
    }
}

pub fn report(trouble: Trouble) -> Response {
    match trouble {
        Trouble::Throttled(Limit::PerMinute | Limit::PerSecond) => {
            Response::html(503, "Quota exceeded for the current request")
        }
        Trouble::Throttled(Limit::Concurrent) | Trouble::Unavailable => {
            Code::ServerBusy.response(503, "")
        }
        Trouble::TooManyRequests => Code::ServerBusy.response(400, ""),
        Trouble::InternalError => Error::Internal.response(),
        Trouble::Page(status) => Response::status_page(status),
        Trouble::BadToken => Response::html(401, "Token expired"),
    }
}
