use std::path::Path;

use super::{document::MOST_NODES, names::ATOM, *};
use crate::{
    backend::{error::ErrorKind, http::Response, paging::Page, provisioning::errors},
    model::Field,
};

#[test]
fn text_stays_text() {
    let text = "R&D <\"all\">\n\t'now'";
    let entry = Entry::default()
        .property("groupId", "rd")
        .property("description", text);
    let xml = entry.finish().unwrap();
    let group = parse_entry(xml.as_bytes(), "example.com", group).unwrap();
    assert_eq!(group.email.as_str(), "rd@example.com");
    assert_eq!(group.values.text(&Field::Description), text);
}

#[test]
fn a_next_link_loses_its_origin() {
    let link = "<link rel='next' href='http://other.test:443/a/feeds/x?start=b'/>";
    let xml = format!("<feed xmlns='{ATOM}'>{link}</feed>");
    let page = parse_feed(xml.as_bytes(), "example.com", user).unwrap();
    assert_eq!(page.next.as_deref(), Some("/a/feeds/x?start=b"));
}

#[test]
fn a_page_that_is_no_feed_is_not_an_empty_list() {
    let portal = b"<html><body>Sign in to the Wi-Fi</body></html>";
    assert!(parse_feed(portal, "example.com", user).is_err());

    let nodes = "<a/>".repeat(MOST_NODES as usize);
    let huge = format!("<feed xmlns='{ATOM}'>{nodes}</feed>");
    let result = parse_feed(huge.as_bytes(), "example.com", user);
    assert!(result.is_err_and(|error| error.message.contains("XML nodes")));
}

/// The domain in Google's own answers, which are not ours to publish.
const RECORDED_DOMAIN: &str = "test.shehas.net";

fn recorded(name: &str) -> String {
    let folder = std::env::var_os("ROLLBOOK_RECORDED").unwrap();
    std::fs::read_to_string(Path::new(&folder).join(name)).unwrap()
}

fn recorded_entry<T>(name: &str, parser: Parser<T>) -> T {
    parse_entry(recorded(name).as_bytes(), RECORDED_DOMAIN, parser).unwrap()
}

fn recorded_feed<T>(name: &str, parser: Parser<T>) -> Page<T> {
    parse_feed(recorded(name).as_bytes(), RECORDED_DOMAIN, parser).unwrap()
}

#[track_caller]
fn assert_every_entry_is_read<T>(name: &str, parser: Parser<T>) {
    let expected = recorded(name).matches("<entry>").count();
    assert_eq!(recorded_feed(name, parser).entries.len(), expected);
}

#[test]
#[ignore = "needs ROLLBOOK_RECORDED, a folder of recorded responses"]
fn recorded_responses_are_read() {
    check_recorded_users();
    check_recorded_groups();
    check_recorded_errors();
}

fn check_recorded_users() {
    let page = recorded_feed("users-page1.xml", user);
    assert_eq!(page.entries.len(), 100);
    assert_eq!(
        page.next.as_deref(),
        Some("/a/feeds/test.shehas.net/user/2.0?startUsername=john")
    );
    assert_eq!(page.entries[0].values.text(&Field::LastName), "Tester");
    assert_eq!(page.entries[0].values.text(&Field::QuotaMb), "7168");

    let page = recorded_feed("users-page2.xml", user);
    assert_eq!(page.entries[0].email.local(), "john");
    assert_eq!(page.next, None);
    assert_every_entry_is_read("users-page2.xml", user);

    let page = recorded_feed("nicknames-page1.xml", nickname);
    assert_eq!(page.entries.len(), 100);
    assert!(page.entries[0].holder.local().starts_with("b000-"));
    assert!(page.next.is_some());
    assert_every_entry_is_read("nicknames-page2.xml", nickname);

    let created = recorded_entry("user-create-201.xml", user);
    assert_eq!(created.values.text(&Field::QuotaMb), "10240");
}

fn check_recorded_groups() {
    assert_every_entry_is_read("emaillists-page2.xml", group);
    let recipients = recorded_feed("recipients-page2.xml", member).entries;
    assert!(recipients[0].is_direct);
    assert_eq!(recipients[0].entry.as_str(), "john@test.shehas.net");

    let trial = recorded_entry("group-entry.xml", group);
    assert_eq!(trial.email.local(), "trial");
    assert_eq!(trial.values.text(&Field::EmailPermission), "domain");
    assert_every_entry_is_read("group-feed.xml", group);
    assert!(
        recorded_feed("group-feed-empty.xml", group)
            .entries
            .is_empty()
    );

    let members = recorded_feed("member-feed.xml", member).entries;
    assert_eq!(members.iter().filter(|member| member.is_direct).count(), 2);
    assert!(recorded_entry("member-entry.xml", member).is_direct);

    let created = recorded_entry("group-create-201.xml", group);
    assert_eq!(created.email.domain(), Some(RECORDED_DOMAIN));
}

fn check_recorded_errors() {
    let [duplicate, missing] = ["error-1300-400.xml", "error-1301-400.xml"].map(|name| {
        let response = Response::new(400, recorded(name));
        errors::check(response, None).err().unwrap()
    });
    assert_eq!(duplicate.kind, ErrorKind::Duplicate);
    assert!(missing.is_not_found());
}
