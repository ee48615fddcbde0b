//! What a call may send a second time.

use ureq::http::Method;

use super::*;
use crate::backend::http::scripted::{Answer, Server};

/// Sends a write that the server redirects. Returns its result, and the requests after the sign-in.
fn send_redirected(repeat: Repeat) -> (Result<Response>, Vec<String>) {
    let server = Server::start([
        Answer::ok("Auth=t"),
        Answer::new("302 Found\r\nLocation: /moved", ""),
        Answer::ok(""),
    ]);
    let connection = Connection::for_test(server.client());
    let login = ClientLogin::new("admin@example.com".into(), "secret".into(), |_| None);
    let provisioning =
        Provisioning::new(connection, login, "example.com".into(), GroupFeeds::Groups);

    let request = feeds::request(Method::POST, "/feed".into()).with_body("text/xml", "<a/>".into());
    let result = provisioning.call(request, repeat, None);
    (result, server.requests().split_off(1))
}

#[test]
fn a_redirect_is_followed_where_a_repeat_does_no_harm() {
    let (result, requests) = send_redirected(Repeat::Refused);
    assert!(result.is_ok());
    assert_eq!(requests, ["POST /feed", "POST /moved"]);
}

#[test]
fn a_write_that_must_not_be_repeated_follows_no_redirect() {
    let (result, requests) = send_redirected(Repeat::Harmful);
    assert!(result.is_err_and(|error| error.may_have_landed));
    assert_eq!(requests, ["POST /feed"]);
}
