//! Sorts the Directory API's errors into kinds, each with its remedy.
//!
//! Google uses one status and reason for unlike faults, and may send an HTML page with neither
//! reason nor message. So the wording counts too, and this folder is the only place that reads it.
//! <https://developers.google.com/workspace/admin/directory/v1/guides/troubleshoot-error-codes>

mod services;
#[cfg(test)]
mod tests;

use serde_json::Value;

use crate::backend::{
    auth::{Area, Scope},
    error::{ErrorKind, Result, Subject},
    http::Response,
};

/// <https://developers.google.com/workspace/admin/directory/v1/limits>
const THROTTLING_REASONS: [&str; 5] = [
    "rateLimitExceeded",
    "userRateLimitExceeded",
    "quotaExceeded",
    "RESOURCE_EXHAUSTED",
    "serviceLimit",
];
/// In a 403 or 503 that has none of those reasons.
const THROTTLING_WORDS: [&str; 5] = [
    "quota",
    "rate limit",
    "request rate",
    "too many requests",
    "automated queries",
];

/// These say plainly that trying again will not help, whatever words come with them.
const SETTLED_REASONS: [&str; 9] = [
    "accessNotConfigured",
    "insufficientPermissions",
    "domainCannotUseApis",
    "domainPolicy",
    "invalid",
    "duplicate",
    "SERVICE_DISABLED",
    "USER_PROJECT_DENIED",
    "BILLING_DISABLED",
];
const GONE_REASONS: [&str; 4] = ["notFound", "resourceNotFound", "NOT_FOUND", "deleted"];

/// The response if it is a success, and otherwise its error. `scope` is the one that the call used.
///
/// Any 2xx is a success, as Google's guides differ on which to expect.
pub fn check(response: Response, scope: Scope) -> Result<Response> {
    if response.is_success() {
        return Ok(response);
    }
    let body: Value = serde_json::from_slice(&response.body).unwrap_or_default();
    let envelope = &body["error"];
    let reason = envelope["errors"][0]["reason"]
        .as_str()
        .or(envelope["details"][0]["reason"].as_str())
        .or(envelope["status"].as_str())
        .unwrap_or_default();
    let message = match envelope["message"].as_str() {
        Some(message) => message.to_owned(),
        None => response.gist(),
    };
    let refusal = Refusal {
        status: response.status,
        reason,
        words: without_addresses(&message),
        is_json: envelope.is_object(),
        scope,
    };
    let Diagnosis { kind, remedy } = refusal.diagnose();

    let code = format!("HTTP {} {reason}", response.status);
    let mut sentence = format!("{} ({})", message.trim_end_matches('.'), code.trim_end());
    if let Some(remedy) = remedy {
        sentence = format!("{sentence}; {remedy}");
    }
    let error = response.error(kind, sentence);
    if kind == ErrorKind::Throttled {
        // A call that is refused for quota did nothing, even if its status is 503.
        return Err(error.not_landed());
    }
    if refusal.is_vague() {
        return Err(error.possibly_landed());
    }
    Err(error)
}

/// In lower case, with a bare `@` for each address: `quota@example.com` is no word about a quota.
fn without_addresses(message: &str) -> String {
    let words = message.split_whitespace();
    let words: Vec<&str> = words
        .map(|word| if word.contains('@') { "@" } else { word })
        .collect();
    words.join(" ").to_lowercase()
}

struct Diagnosis {
    kind: ErrorKind,
    remedy: Option<String>,
}

fn plain(kind: ErrorKind) -> Diagnosis {
    Diagnosis { kind, remedy: None }
}

fn with_remedy(kind: ErrorKind, remedy: impl Into<String>) -> Diagnosis {
    Diagnosis {
        kind,
        remedy: Some(remedy.into()),
    }
}

struct Refusal<'a> {
    status: u16,
    /// Empty if the body gives none.
    reason: &'a str,
    /// See [`without_addresses`].
    words: String,
    /// The body is Google's error envelope, and not some page.
    is_json: bool,
    scope: Scope,
}

impl Refusal<'_> {
    fn says(&self, phrase: &str) -> bool {
        self.words.contains(phrase)
    }

    fn says_any(&self, phrases: &[&str]) -> bool {
        phrases.iter().any(|phrase| self.says(phrase))
    }

    /// The order matters: a 403 may be throttling, a 409 a passing conflict, and so on.
    fn diagnose(&self) -> Diagnosis {
        if self.says("domain user limit") {
            return with_remedy(
                ErrorKind::OutOfSeats,
                "add licences in the Admin console under Billing",
            );
        }
        if self.status == 401 {
            return with_remedy(ErrorKind::TokenRefused, "run `rollbook doctor`");
        }
        if self.says("requires a quota project") || self.reason == "USER_PROJECT_DENIED" {
            let remedy = "give the sign-in a quota project that it may use, with `gcloud auth \
                          application-default set-quota-project`, or sign in with `rollbook login`";
            return with_remedy(ErrorKind::Fatal, remedy);
        }
        if let Some(diagnosis) = self.in_service() {
            return diagnosis;
        }
        let is_daily = self.reason == "dailyLimitExceeded" || self.says("per day");
        if matches!(self.status, 403 | 429) && is_daily {
            let remedy = "the day's quota is used up, so run the command again tomorrow";
            return with_remedy(ErrorKind::Fatal, remedy);
        }
        if self.means_gone() {
            return self.under_any_status().unwrap_or_else(|| self.not_found());
        }
        if let Some(kind) = self.retryable_kind() {
            return plain(kind);
        }
        match self.status {
            403 => self.forbidden(),
            409 => plain(ErrorKind::Duplicate),
            _ => self
                .under_any_status()
                .unwrap_or_else(|| self.bad_request()),
        }
    }

    fn means_gone(&self) -> bool {
        let says_so = GONE_REASONS.contains(&self.reason) || self.says("resource not found");
        self.status == 404 || (self.is_json && (says_so || self.status == 410))
    }

    /// A refusal that names no fault. Google has been seen to give it for a write that it made.
    fn is_vague(&self) -> bool {
        self.status == 400 && self.words.ends_with("bad request for")
    }

    fn retryable_kind(&self) -> Option<ErrorKind> {
        let sounds_throttled = matches!(self.status, 403 | 503)
            && !SETTLED_REASONS.contains(&self.reason)
            && self.says_any(&THROTTLING_WORDS);
        if self.status == 429 || THROTTLING_REASONS.contains(&self.reason) || sounds_throttled {
            return Some(ErrorKind::Throttled);
        }
        if self.status == 408 || (self.status >= 500 && self.status != 501) {
            return Some(ErrorKind::Transient);
        }
        let is_conflict = self.status == 409 && self.reason == "conflict";
        if is_conflict || self.says("conflicting requests") {
            return Some(ErrorKind::Conflict);
        }
        let is_aborted = self.status == 409 && matches!(self.reason, "aborted" | "ABORTED");
        // A good listing of users now and then gets this answer.
        let is_spurious = self.status == 400 && self.says("precondition check failed");
        let blames_server =
            self.says_any(&["operation was aborted", "a system error has occurred"]);
        if is_aborted || is_spurious || blames_server {
            return Some(ErrorKind::Transient);
        }
        None
    }

    fn forbidden(&self) -> Diagnosis {
        let is_switched_off = matches!(self.reason, "accessNotConfigured" | "SERVICE_DISABLED")
            || self.says_any(&["has not been used in project", "it is disabled"]);
        if is_switched_off {
            let api = self.scope.area.api_name();
            let remedy =
                format!("enable the {api} in the Cloud console under APIs & Services > Library");
            return with_remedy(ErrorKind::Unavailable, remedy);
        }
        let lacks_scope = self.reason == "insufficientPermissions"
            || self.says("insufficient authentication scopes");
        if lacks_scope {
            let remedy = format!(
                "grant the scope {}: add it to the delegation in the Admin console, \
                 or {}",
                self.scope.url(),
                Scope::how_to_allow(&[self.scope])
            );
            return with_remedy(ErrorKind::Unavailable, remedy);
        }
        // A bare page comes from a front end or a proxy, and says nothing about the request.
        if !self.is_json && !self.says("not authorized") {
            return plain(ErrorKind::Transient);
        }
        if self.reason == "limitExceeded" {
            return plain(ErrorKind::Rejected);
        }
        with_remedy(
            ErrorKind::Forbidden,
            "check in the Admin console that the admin has the privilege for this, \
             and that the domain is yours",
        )
    }

    /// Faults that are known by their wording, which has come with more than one status.
    fn under_any_status(&self) -> Option<Diagnosis> {
        let missing_reference = ErrorKind::Missing(Subject::Reference);
        let diagnosis = if self.says("user creation is not complete") {
            plain(ErrorKind::NotReady)
        } else if self.says("type not supported") {
            with_remedy(ErrorKind::IsGroup, "this address belongs to a group")
        } else if self.says("invalid ou id") && self.scope.area == Area::OrgUnits {
            // Google's wording for an org unit that exists already.
            plain(ErrorKind::Duplicate)
        } else if self.says_any(&["invalid_ou_id", "invalid ou id", "invalid parent orgunit"]) {
            with_remedy(missing_reference, "the org unit does not exist")
        } else if self.says("custom_schema") {
            with_remedy(
                missing_reference,
                "check the name and type of each custom field",
            )
        } else if self.says("missing required field: memberkey") {
            plain(ErrorKind::Missing(Subject::Member))
        } else {
            return None;
        };
        Some(diagnosis)
    }

    fn not_found(&self) -> Diagnosis {
        if !self.is_json {
            let remedy = "there is no such API at this address, so check --endpoint";
            return with_remedy(ErrorKind::Rejected, remedy);
        }
        // "Not found: domain.kit@other.test" is about a member, and not about a domain.
        let names_address = self.says("@");
        if self.says_any(&["domain not found", "not found: domain"]) && !names_address {
            let remedy = "the domain is not one of the account's";
            return with_remedy(ErrorKind::Missing(Subject::Unknown), remedy);
        }
        let names_member = names_address || self.says_any(&["memberkey", "not found: email"]);
        if names_member && self.scope.area == Area::Groups {
            return with_remedy(
                ErrorKind::Missing(Subject::Member),
                "check the member's address",
            );
        }
        plain(ErrorKind::Missing(Subject::Target))
    }

    fn bad_request(&self) -> Diagnosis {
        // Groups Settings also says this, now and then, of a good request.
        let is_stray =
            self.status == 400 && self.reason == "invalid" && self.scope.area == Area::Settings;
        if is_stray || self.is_vague() {
            return plain(ErrorKind::Doubtful);
        }
        let remedy = if self.says("cyclic") {
            "a group cannot contain itself"
        } else if self.says("invalid input: memberkey") {
            "check the member's address; a group can be a member, but no owner or manager"
        } else if self.says("recovery phone") {
            "write it in full, as +15550100"
        } else {
            return plain(ErrorKind::Rejected);
        };
        with_remedy(ErrorKind::Rejected, remedy)
    }
}
