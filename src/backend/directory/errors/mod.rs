//! Sorting the Directory API's errors by status, reason and message. The body may be HTML.

use serde_json::Value;

use crate::backend::{
    Error, ErrorKind, Result, Subject,
    auth::{Area, Scope},
    http::Response,
};

/// The response if it is a success, and otherwise its error.
pub fn check(response: Response, scope: Scope) -> Result<Response> {
    if response.is_success() {
        return Ok(response);
    }
    let body: Value = serde_json::from_slice(&response.body).unwrap_or_default();
    let error = &body["error"];
    let reason = error["errors"][0]["reason"]
        .as_str()
        .or(error["status"].as_str())
        .unwrap_or_default();
    let message = error["message"]
        .as_str()
        .map_or_else(|| response.gist(), str::to_owned);
    let (kind, remedy) = classify(
        response.status,
        reason,
        &message.to_lowercase(),
        error.is_object(),
        scope,
    );
    let remedy = if remedy.is_empty() {
        remedy
    } else {
        format!("; {remedy}")
    };
    let code = format!("HTTP {} {reason}", response.status);
    let error = response.error(
        kind,
        format!(
            "{} ({}){remedy}",
            message.trim_end_matches('.'),
            code.trim_end()
        ),
    );
    // A refusal for quota is a refusal, even as a 503.
    Err(Error {
        may_have_landed: error.may_have_landed && kind != ErrorKind::Throttled,
        ..error
    })
}

fn classify(
    status: u16,
    reason: &str,
    message: &str,
    is_json: bool,
    scope: Scope,
) -> (ErrorKind, String) {
    use ErrorKind::*;
    let says = |texts: &[&str]| texts.iter().any(|text| message.contains(text));
    let (kind, remedy) = match (status, reason) {
        _ if says(&["domain user limit"]) => (
            OutOfSeats,
            "add licences in the Admin console under Billing",
        ),
        (401, _) => (TokenRefused, "run `rollbook doctor`"),
        (403 | 429, "dailyLimitExceeded") => (
            Fatal,
            "the day's quota is used up, so run the command again tomorrow",
        ),
        (429, _)
        | (
            _,
            "rateLimitExceeded"
            | "userRateLimitExceeded"
            | "quotaExceeded"
            | "RESOURCE_EXHAUSTED"
            | "serviceLimit",
        ) => (Throttled, ""),
        (403 | 503, _)
            if says(&[
                "quota",
                "rate limit",
                "request rate",
                "too many requests",
                "automated queries",
            ]) =>
        {
            (Throttled, "")
        }
        (408 | 500.., _) => (Transient, ""),
        (409, "conflict") => (Conflict, ""),
        _ if says(&["conflicting requests"]) => (Conflict, ""),
        (409, "aborted" | "ABORTED") => (Transient, ""),
        _ if says(&["operation was aborted", "a system error has occurred"]) => (Transient, ""),
        (400, _) if says(&["precondition check failed"]) => (Transient, ""),
        (403, _)
            if reason == "accessNotConfigured"
                || says(&["has not been used in project", "it is disabled"]) =>
        {
            let api = if scope.area == Area::Settings {
                "Groups Settings API"
            } else {
                "Admin SDK API"
            };
            return (
                Unavailable,
                format!("enable the {api} in the Cloud console under APIs & Services > Library"),
            );
        }
        (403, _)
            if reason == "insufficientPermissions"
                || says(&["insufficient authentication scopes"]) =>
        {
            return (
                Unavailable,
                format!(
                    "grant the scope {}: add it to the delegation in the Admin console, or run `rollbook login` again",
                    scope.url()
                ),
            );
        }
        // A bare page comes from a front end or a proxy, and says nothing about the request.
        (403, _) if !is_json && !says(&["not authorized"]) => (Transient, ""),
        (403, "limitExceeded") => (Rejected, ""),
        (403, _) => (
            Forbidden,
            "check in the Admin console that the admin has the privilege for this, and that the domain is yours",
        ),
        (409, _) => (Duplicate, ""),
        _ if says(&["user creation is not complete"]) => (NotReady, ""),
        _ if says(&["type not supported"]) => (IsGroup, "this address belongs to a group"),
        // Google's word for an org unit that exists already.
        _ if says(&["invalid ou id"]) && scope.area == Area::OrgUnits => (Duplicate, ""),
        _ if says(&["invalid_ou_id", "invalid ou id", "invalid parent orgunit"]) => {
            (Missing(Subject::Reference), "the org unit does not exist")
        }
        _ if says(&["custom_schema"]) => (
            Missing(Subject::Reference),
            "check the name and type of each custom field",
        ),
        _ if says(&["missing required field: memberkey"]) => (Missing(Subject::Member), ""),
        (404, _) if !is_json => (
            Rejected,
            "there is no such API at this address, so check --endpoint",
        ),
        (404, _) if says(&["domain not found", "not found: domain"]) && !says(&["@"]) => (
            Missing(Subject::Unknown),
            "the domain is not one of the account's",
        ),
        (404, _) if says(&["memberkey", "not found: email", "@"]) && scope.area == Area::Groups => {
            (Missing(Subject::Member), "check the member's address")
        }
        (404, _) => (Missing(Subject::Target), ""),
        // Groups Settings also says this, now and then, of a good request.
        (400, "invalid") if scope.area == Area::Settings => (Doubtful, ""),
        _ if says(&["cyclic"]) => (Rejected, "a group cannot contain itself"),
        _ if says(&["invalid input: memberkey"]) => (
            Rejected,
            "check the member's address; a group can be a member, but no owner or manager",
        ),
        _ if says(&["recovery phone"]) => (Rejected, "write it in full, as +15550100"),
        _ => (Rejected, ""),
    };
    (kind, remedy.to_owned())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn kind(status: u16, body: String) -> ErrorKind {
        let response = Response {
            status,
            body: body.into(),
            ..Response::default()
        };
        check(response, Area::Groups.write()).err().unwrap().kind
    }

    #[test]
    fn status_reason_and_message_all_count() {
        use ErrorKind::*;
        for (status, reason, message, expected) in [
            (
                403,
                "quotaExceeded",
                "Request rate higher than configured.",
                Throttled,
            ),
            (
                403,
                "forbidden",
                "Not Authorized to access this resource/api",
                Forbidden,
            ),
            (
                403,
                "limitExceeded",
                "Domain user limit reached. Contact Support.",
                OutOfSeats,
            ),
            (403, "accessNotConfigured", "", Unavailable),
            (409, "duplicate", "Entity already exists.", Duplicate),
            (409, "generic409", "Member already exists.", Duplicate),
            (
                409,
                "duplicate",
                "Conflicting requests. Please try again",
                Conflict,
            ),
            (
                404,
                "notFound",
                "Resource Not Found: groupKey",
                Missing(Subject::Target),
            ),
            (
                404,
                "notFound",
                "Resource Not Found: domain.kit@other.test",
                Missing(Subject::Member),
            ),
            (400, "invalid", "Invalid Ou Id", Missing(Subject::Reference)),
            (
                412,
                "conditionNotMet",
                "User creation is not complete.",
                NotReady,
            ),
            (
                412,
                "conditionNotMet",
                "Cyclic memberships not allowed",
                Rejected,
            ),
            (
                400,
                "failedPrecondition",
                "Precondition check failed.",
                Transient,
            ),
        ] {
            let body = json!({"error": {"message": message, "errors": [{"reason": reason}]}});
            assert_eq!(kind(status, body.to_string()), expected, "{message}");
        }
    }

    #[test]
    fn pages_without_json_are_classified_too() {
        assert_eq!(
            kind(503, "Quota exceeded for the current request".into()),
            ErrorKind::Throttled
        );
        assert_eq!(
            kind(502, "<html><title>Error 502</title></html>".into()),
            ErrorKind::Transient
        );
        let styled = format!(
            "<html><style>{}</style><p>Quota exceeded</p></html>",
            "*{margin:0} ".repeat(40)
        );
        assert_eq!(kind(403, styled), ErrorKind::Throttled);
        assert_eq!(
            kind(404, "<html>Not Found</html>".into()),
            ErrorKind::Rejected,
            "says nothing of the user"
        );
    }
}
