use super::*;

const USERS: &str = "/a/feeds/example.com/user/2.0";
const GROUP: &str = "/a/feeds/group/2.0/example.com/group0001";

impl Client {
    fn client_login(&self, password: &str) -> Reply {
        let form =
            format!("Email=admin%40example.com&Passwd={password}&accountType=HOSTED&service=apps");
        self.send("POST", "/accounts/ClientLogin", &[], &form)
    }

    /// Signs in, and returns a way to make calls.
    fn feeds(&self) -> impl Fn(&str, &str, &str) -> Reply {
        let login = self.client_login(self.sandbox.password()).text;
        let token = format!(
            "GoogleLogin auth={}",
            login.split_once("Auth=").unwrap().1.trim()
        );
        move |method, path, content| {
            let entry = format!(
                "<entry xmlns='http://www.w3.org/2005/Atom' xmlns:apps='http://schemas.google.com/apps/2006'>{content}</entry>"
            );
            self.send(
                method,
                path,
                &[
                    ("Content-Type", "application/atom+xml"),
                    ("Authorization", &token),
                ],
                &entry,
            )
        }
    }
}

/// The values of `attribute` on the elements that have `marker` as the value of any attribute or as their name.
fn values(reply: &Reply, marker: &str, attribute: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(&reply.text).unwrap();
    let marked = document.descendants().filter(|node| {
        node.tag_name().name() == marker || node.attributes().any(|found| found.value() == marker)
    });
    marked
        .filter_map(|node| node.attribute(attribute))
        .map(str::to_owned)
        .collect()
}

#[test]
fn paging_gives_every_user_once_however_short_the_pages() {
    for short_pages in [false, true] {
        let client = Client::under(Conditions {
            short_pages,
            ..Conditions::default()
        });
        client.populate(205, 0, 0);
        let (feeds, mut next, mut names) = (client.feeds(), Some(USERS.to_owned()), Vec::new());
        while let Some(path) = next {
            let page = feeds("GET", &path, "");
            names.extend(values(&page, "login", "userName"));
            next = values(&page, "next", "href")
                .pop()
                .map(|url| url.replace(client.sandbox.url(), ""));
        }
        assert_eq!(
            names,
            (1..=205).map(|n| format!("user{n:06}")).collect::<Vec<_>>()
        );
    }
}

#[test]
fn a_renamed_or_deleted_name_stays_taken() {
    let client = Client::new();
    let feeds = client.feeds();
    let create = |name: &str| {
        let content = format!(
            "<apps:login userName='{name}' password='correct horse'/><apps:name givenName='A&#10;B' familyName='O&apos;Quill'/>"
        );
        feeds("POST", USERS, &content)
    };
    assert_eq!(values(&create("ana"), "name", "givenName"), ["A\nB"]);
    assert_eq!(
        feeds(
            "PUT",
            &format!("{USERS}/ana"),
            "<apps:login userName='mia'/>"
        )
        .status,
        200
    );
    assert_eq!(values(&create("ana"), "error", "errorCode"), ["1300"]);
    assert_eq!(feeds("DELETE", &format!("{USERS}/mia"), "").status, 200);
    assert_eq!(values(&create("mia"), "error", "errorCode"), ["1100"]);
    assert_eq!(create("ana").status, 201);
}

#[test]
fn owners_and_members_are_separate_feeds_that_hide_the_suspended() {
    let client = Client::new();
    client.populate(2, 1, 1);
    let feeds = client.feeds();
    let members = |query: &str| {
        values(
            &feeds("GET", &format!("{GROUP}/member{query}"), ""),
            "memberId",
            "value",
        )
    };
    for name in ["user000001", "user000002"] {
        feeds(
            "POST",
            &format!("{GROUP}/owner"),
            &format!("<apps:property name='email' value='{name}'/>"),
        );
    }
    feeds("DELETE", &format!("{GROUP}/owner/user000001"), "");
    assert_eq!(
        values(
            &feeds("GET", &format!("{GROUP}/owner"), ""),
            "email",
            "value"
        ),
        ["user000002@example.com"]
    );
    assert_eq!(members(""), ["user000001@example.com"]);
    feeds(
        "PUT",
        &format!("{USERS}/user000001"),
        "<apps:login suspended='true'/>",
    );
    assert!(members("").is_empty());
    assert_eq!(members("?includeSuspendedUsers=true").len(), 1);
}

#[test]
fn sign_in_fails_and_tokens_expire() {
    let client = Client::new();
    assert_eq!(
        client.client_login("wrong").text,
        "Error=BadAuthentication\n"
    );
    assert!(
        client
            .client_login("error:CaptchaRequired")
            .text
            .contains("CaptchaToken=")
    );
    let feeds = client.feeds();
    client.control("POST", "expire-tokens", Value::Null);
    let reply = feeds("GET", USERS, "");
    assert!(reply.status == 401 && reply.text.contains("Token expired"));
}

#[test]
fn a_group_may_contain_the_group_that_it_owns() {
    let client = Client::new();
    client.populate(0, 2, 0);
    let feeds = client.feeds();
    feeds(
        "POST",
        &format!("{GROUP}/owner"),
        "<apps:property name='email' value='group0002'/>",
    );
    let nest = |parent: &str, child: &str| {
        feeds(
            "POST",
            &format!("{parent}/member"),
            &format!("<apps:property name='memberId' value='{child}'/>"),
        )
    };
    assert_eq!(
        nest(&GROUP.replace("0001", "0002"), "group0001").status,
        201
    );
    assert_eq!(
        values(&nest(GROUP, "group0002"), "error", "errorCode"),
        ["1700"]
    );
}
