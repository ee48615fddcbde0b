//! The Provisioning API and ClientLogin.

use serde_json::Value;

use super::client::{Client, Reply};
use crate::sandbox::Conditions;

const USERS: &str = "/a/feeds/example.com/user/2.0";
const GROUP_1: &str = "/a/feeds/group/2.0/example.com/group0001";
const GROUP_2: &str = "/a/feeds/group/2.0/example.com/group0002";

fn client_login(client: &Client, password: &str) -> Reply {
    let form =
        format!("Email=admin%40example.com&Passwd={password}&accountType=HOSTED&service=apps");
    client.send("POST", "/accounts/ClientLogin", &[], &form)
}

/// A client that has signed in.
struct Feeds<'a> {
    client: &'a Client,
    authorization: String,
}

impl Feeds<'_> {
    fn sign_in(client: &Client) -> Feeds<'_> {
        let login = client_login(client, client.sandbox.password()).text;
        let (_, token) = login.split_once("Auth=").unwrap();
        Feeds {
            client,
            authorization: format!("GoogleLogin auth={}", token.trim()),
        }
    }

    /// Sends an entry that holds `elements`.
    fn send(&self, method: &str, path: &str, elements: &str) -> Reply {
        let entry = format!(
            "<entry xmlns='http://www.w3.org/2005/Atom' \
             xmlns:apps='http://schemas.google.com/apps/2006'>{elements}</entry>"
        );
        let headers = [
            ("Content-Type", "application/atom+xml"),
            ("Authorization", &self.authorization),
        ];
        self.client.send(method, path, &headers, &entry)
    }

    fn create_user(&self, name: &str) -> Reply {
        let elements = format!(
            "<apps:login userName='{name}' password='correct horse'/>\
             <apps:name givenName='A&#10;B' familyName='O&apos;Quill'/>"
        );
        self.send("POST", USERS, &elements)
    }

    fn add_owner(&self, group: &str, name: &str) -> Reply {
        let property = format!("<apps:property name='email' value='{name}'/>");
        self.send("POST", &format!("{group}/owner"), &property)
    }

    fn add_member(&self, group: &str, name: &str) -> Reply {
        let property = format!("<apps:property name='memberId' value='{name}'/>");
        self.send("POST", &format!("{group}/member"), &property)
    }

    fn members(&self, group: &str, query: &str) -> Vec<String> {
        let feed = self.send("GET", &format!("{group}/member{query}"), "");
        values(&feed, "memberId", "value")
    }
}

/// The values of `attribute` on the elements that `marker` picks out, by being either the
/// element's name or the value of one of its attributes.
fn values(reply: &Reply, marker: &str, attribute: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(&reply.text).unwrap();
    let mut values = Vec::new();
    for node in document.descendants() {
        let is_marked = node.tag_name().name() == marker
            || node.attributes().any(|found| found.value() == marker);
        if is_marked && let Some(value) = node.attribute(attribute) {
            values.push(value.to_owned());
        }
    }
    values
}

fn error_codes(reply: &Reply) -> Vec<String> {
    values(reply, "error", "errorCode")
}

#[test]
fn paging_gives_every_user_once_however_short_the_pages() {
    let expected: Vec<String> = (1..=205).map(|n| format!("user{n:06}")).collect();
    for short_pages in [false, true] {
        let client = Client::under(Conditions {
            short_pages,
            ..Conditions::default()
        });
        client.populate(205, 0, 0);
        let feeds = Feeds::sign_in(&client);
        let mut names = Vec::new();
        let mut next_path = Some(USERS.to_owned());
        while let Some(path) = next_path {
            let page = feeds.send("GET", &path, "");
            names.extend(values(&page, "login", "userName"));
            let next_url = values(&page, "next", "href").pop();
            next_path = next_url.map(|url| url.replace(client.sandbox.url(), ""));
        }
        assert_eq!(names, expected);
    }
}

#[test]
fn a_renamed_or_deleted_name_stays_taken() {
    let client = Client::new();
    let feeds = Feeds::sign_in(&client);
    let created = feeds.create_user("ana");
    assert_eq!(values(&created, "name", "givenName"), ["A\nB"]);

    let rename = "<apps:login userName='mia'/>";
    let renamed = feeds.send("PUT", &format!("{USERS}/ana"), rename);
    assert_eq!(renamed.status, 200);
    assert_eq!(error_codes(&feeds.create_user("ana")), ["1300"]);

    let deleted = feeds.send("DELETE", &format!("{USERS}/mia"), "");
    assert_eq!(deleted.status, 200);
    assert_eq!(error_codes(&feeds.create_user("mia")), ["1100"]);
    assert_eq!(feeds.create_user("ana").status, 201);
}

#[test]
fn owners_and_members_are_separate_feeds_that_hide_the_suspended() {
    let client = Client::new();
    client.populate(2, 1, 1);
    let feeds = Feeds::sign_in(&client);
    feeds.add_owner(GROUP_1, "user000001");
    feeds.add_owner(GROUP_1, "user000002");
    feeds.send("DELETE", &format!("{GROUP_1}/owner/user000001"), "");
    let owner_feed = feeds.send("GET", &format!("{GROUP_1}/owner"), "");
    let owners = values(&owner_feed, "email", "value");
    assert_eq!(owners, ["user000002@example.com"]);
    assert_eq!(feeds.members(GROUP_1, ""), ["user000001@example.com"]);

    let suspend = "<apps:login suspended='true'/>";
    feeds.send("PUT", &format!("{USERS}/user000001"), suspend);
    assert!(feeds.members(GROUP_1, "").is_empty());
    let with_suspended = feeds.members(GROUP_1, "?includeSuspendedUsers=true");
    assert_eq!(with_suspended.len(), 1);
}

#[test]
fn sign_in_fails_and_tokens_expire() {
    let client = Client::new();
    let wrong_password = client_login(&client, "wrong");
    assert_eq!(wrong_password.text, "Error=BadAuthentication\n");
    let captcha = client_login(&client, "error:CaptchaRequired");
    assert!(captcha.text.contains("CaptchaToken="));

    let feeds = Feeds::sign_in(&client);
    client.control("POST", "expire-tokens", Value::Null);
    let reply = feeds.send("GET", USERS, "");
    assert_eq!(reply.status, 401);
    assert!(reply.text.contains("Token expired"));
}

#[test]
fn a_group_may_contain_the_group_that_it_owns() {
    let client = Client::new();
    client.populate(0, 2, 0);
    let feeds = Feeds::sign_in(&client);
    feeds.add_owner(GROUP_1, "group0002");
    assert_eq!(feeds.add_member(GROUP_2, "group0001").status, 201);
    let cycle = feeds.add_member(GROUP_1, "group0002");
    assert_eq!(error_codes(&cycle), ["1700"]);
}
