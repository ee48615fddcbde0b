//! The sandbox as a client sees it, over real HTTP.

mod conditions;
mod directory;
mod provisioning;
mod sign_in;
mod state;

use serde_json::{Value, json};

use super::{Conditions, Options, Sandbox};

const JSON: (&str, &str) = ("Content-Type", "application/json");

struct Client {
    agent: ureq::Agent,
    sandbox: Sandbox,
}

struct Reply {
    status: u16,
    headers: ureq::http::HeaderMap,
    text: String,
}

impl Reply {
    fn json(&self) -> Value {
        serde_json::from_str(&self.text).unwrap_or_default()
    }

    fn error(&self) -> (u16, Value) {
        (self.status, self.json()["error"]["message"].clone())
    }
}

impl Client {
    fn new() -> Client {
        Client::under(Conditions::default())
    }

    fn under(conditions: Conditions) -> Client {
        Client::start(Options {
            conditions,
            ..Options::default()
        })
    }

    fn start(options: Options) -> Client {
        let config = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .proxy(None);
        Client {
            agent: config.build().into(),
            sandbox: Sandbox::start(options).unwrap(),
        }
    }

    /// Status 0 is a dropped connection.
    fn send(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &str) -> Reply {
        let mut request = ureq::http::Request::builder()
            .method(method)
            .uri(format!("{}{path}", self.sandbox.url()));
        for (name, value) in headers {
            request = request.header(*name, *value);
        }
        match self
            .agent
            .run(request.body(body).unwrap())
            .map(|response| response.into_parts())
        {
            Ok((head, mut body)) => Reply {
                status: head.status.as_u16(),
                headers: head.headers,
                text: body.read_to_string().unwrap(),
            },
            Err(_) => Reply {
                status: 0,
                headers: Default::default(),
                text: String::new(),
            },
        }
    }

    fn bearing(&self, token: &str, method: &str, path: &str, body: Value) -> Reply {
        let body = if body.is_null() {
            String::new()
        } else {
            body.to_string()
        };
        self.send(
            method,
            path,
            &[JSON, ("Authorization", &format!("Bearer {token}"))],
            &body,
        )
    }

    fn call(&self, method: &str, path: &str, body: Value) -> Reply {
        self.bearing(
            self.sandbox.token(),
            method,
            &format!("/admin/directory/v1/{path}"),
            body,
        )
    }

    /// A Directory call that must succeed.
    fn ok(&self, method: &str, path: &str, body: Value) -> Value {
        let reply = self.call(method, path, body);
        assert!(
            (200..300).contains(&reply.status),
            "{method} {path}: {}",
            reply.text
        );
        reply.json()
    }

    fn get(&self, path: &str) -> Value {
        self.ok("GET", path, Value::Null)
    }

    fn control(&self, method: &str, name: &str, body: Value) -> Value {
        let reply = self.send(method, &format!("/_sandbox/{name}"), &[], &body.to_string());
        assert_eq!(reply.status, 200, "{}", reply.text);
        reply.json()
    }

    fn state(&self) -> Value {
        self.control("GET", "state", Value::Null)
    }

    fn stats(&self) -> Value {
        self.control("GET", "stats", Value::Null)
    }

    fn populate(&self, users: u32, groups: u32, members_per_group: u32) {
        self.control(
            "POST",
            "populate",
            json!({"users": users, "groups": groups, "members_per_group": members_per_group}),
        );
    }
}

fn person(name: &str) -> Value {
    json!({
        "primaryEmail": format!("{name}@example.com"),
        "name": {"givenName": name, "familyName": "Quill"},
        "password": "correct horse",
    })
}
