//! A sandbox of the test's own, and short ways to call it.

use serde_json::{Value, json};

use crate::sandbox::{Conditions, Options, Sandbox};

const JSON: (&str, &str) = ("Content-Type", "application/json");

pub struct Client {
    agent: ureq::Agent,
    pub sandbox: Sandbox,
}

/// Status 0 is a dropped connection.
#[derive(Default)]
pub struct Reply {
    pub status: u16,
    pub headers: ureq::http::HeaderMap,
    pub text: String,
}

impl Reply {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.text).unwrap_or_default()
    }

    /// The status and the message of a JSON error.
    pub fn error(&self) -> (u16, Value) {
        (self.status, self.json()["error"]["message"].clone())
    }
}

impl Client {
    pub fn new() -> Client {
        Client::under(Conditions::default())
    }

    pub fn under(conditions: Conditions) -> Client {
        Client::start(Options {
            conditions,
            ..Options::default()
        })
    }

    pub fn start(options: Options) -> Client {
        let config = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .proxy(None);
        Client {
            agent: config.build().into(),
            sandbox: Sandbox::start(options).unwrap(),
        }
    }

    pub fn send(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &str) -> Reply {
        let mut request = ureq::http::Request::builder()
            .method(method)
            .uri(format!("{}{path}", self.sandbox.url()));
        for (name, value) in headers {
            request = request.header(*name, *value);
        }
        let Ok(response) = self.agent.run(request.body(body).unwrap()) else {
            return Reply::default();
        };
        let (head, mut body) = response.into_parts();
        Reply {
            status: head.status.as_u16(),
            headers: head.headers,
            text: body.read_to_string().unwrap(),
        }
    }

    /// A JSON call with a bearer token. A body of `null` sends none.
    pub fn call_with_token(&self, token: &str, method: &str, path: &str, body: Value) -> Reply {
        let body = if body.is_null() {
            String::new()
        } else {
            body.to_string()
        };
        let authorization = format!("Bearer {token}");
        let headers = [JSON, ("Authorization", &authorization)];
        self.send(method, path, &headers, &body)
    }

    /// A Directory call with every scope.
    pub fn call(&self, method: &str, path: &str, body: Value) -> Reply {
        let path = format!("/admin/directory/v1/{path}");
        self.call_with_token(self.sandbox.token(), method, &path, body)
    }

    /// A Directory call that must succeed.
    pub fn ok(&self, method: &str, path: &str, body: Value) -> Value {
        let reply = self.call(method, path, body);
        assert!(
            (200..300).contains(&reply.status),
            "{method} {path}: {}",
            reply.text
        );
        reply.json()
    }

    pub fn get(&self, path: &str) -> Value {
        self.ok("GET", path, Value::Null)
    }

    pub fn control(&self, method: &str, name: &str, body: Value) -> Value {
        let reply = self.send(method, &format!("/_sandbox/{name}"), &[], &body.to_string());
        assert_eq!(reply.status, 200, "{}", reply.text);
        reply.json()
    }

    pub fn state(&self) -> Value {
        self.control("GET", "state", Value::Null)
    }

    pub fn stats(&self) -> Value {
        self.control("GET", "stats", Value::Null)
    }

    pub fn populate(&self, users: u32, groups: u32, members_per_group: u32) {
        let size =
            json!({"users": users, "groups": groups, "members_per_group": members_per_group});
        self.control("POST", "populate", size);
    }
}

/// The body that creates a user.
pub fn person(name: &str) -> Value {
    json!({
        "primaryEmail": format!("{name}@example.com"),
        "name": {"givenName": name, "familyName": "Quill"},
        "password": "correct horse",
    })
}
