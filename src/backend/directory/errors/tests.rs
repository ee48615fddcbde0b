use serde_json::json;

use super::*;

fn kind(status: u16, body: String) -> ErrorKind {
    let response = Response::new(status, body);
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
