//! Quotas, faults, lag and latency, and the HTTP beneath the APIs.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::client::{Client, person};

fn client_under(conditions: Value) -> Client {
    Client::under(serde_json::from_value(conditions).unwrap())
}

/// Creates `count` users in one batch, and returns the status of each part.
fn create_in_batch(client: &Client, count: usize) -> Vec<u16> {
    let mut body = String::new();
    for number in 0..count {
        let user = person(&format!("pupil{number}"));
        body += &format!(
            "--B\r\nContent-Type: application/http\r\nContent-ID: <{number}>\r\n\r\n\
             POST /admin/directory/v1/users HTTP/1.1\r\nContent-Type: application/json\r\n\r\n\
             {user}\r\n"
        );
    }
    body += "--B--";
    let authorization = format!("Bearer {}", client.sandbox.token());
    let headers = [
        ("Content-Type", "multipart/mixed; boundary=B"),
        ("Authorization", &authorization),
    ];
    let answer = client.send("POST", "/batch", &headers, &body).text;

    let mut statuses = Vec::new();
    for number in 0..count {
        let before_status = format!("<response-{number}>\r\n\r\nHTTP/1.1 ");
        let (_, rest) = answer.split_once(&before_status).unwrap();
        statuses.push(rest[..3].parse().unwrap());
    }
    statuses
}

#[test]
fn each_part_of_a_batch_meets_the_limits_alone() {
    let refusals = [
        ("calls_per_minute", 403),
        ("creates_per_second", 403),
        ("concurrent_calls", 429),
        ("seats", 412),
    ];
    for (limit, refusal) in refusals {
        let client = client_under(json!({limit: 2}));
        assert_eq!(create_in_batch(&client, 3), [200, 200, refusal], "{limit}");
        let stats = client.stats();
        assert_eq!(stats["requests"], 1);
        assert_eq!(stats["writes"], 3);
        assert_eq!(stats["writes_applied"], 2);
    }
}

/// Sixty inserts, one after another, of which half meet a fault.
struct FaultyInserts {
    client: Client,
    statuses: Vec<u16>,
}

impl FaultyInserts {
    fn run() -> Self {
        let client = client_under(json!({"fault_rate": 0.5, "seed": 7, "stall_ms": 1}));
        let mut statuses = Vec::new();
        for number in 0..60 {
            let user = person(&format!("p{number}"));
            statuses.push(client.call("POST", "users", user).status);
        }
        Self { client, statuses }
    }

    fn users_created(&self) -> usize {
        self.client.state()["users"].as_object().unwrap().len()
    }

    fn answers_with(&self, wanted: u16) -> usize {
        let statuses = self.statuses.iter();
        statuses.filter(|status| **status == wanted).count()
    }

    /// How many faults of these kinds the sandbox says that it served.
    fn counted(&self, kinds: &[&str]) -> usize {
        let counts = self.client.control("GET", "faults", Value::Null);
        let counts = kinds.iter().filter_map(|kind| counts[kind].as_u64());
        counts.sum::<u64>() as usize
    }
}

#[test]
fn faults_repeat_with_their_seed_and_some_failed_writes_land() {
    let first = FaultyInserts::run();
    assert!(first.statuses.contains(&0));
    assert!(first.users_created() < 60);
    assert!(first.users_created() > first.answers_with(200));

    let second = FaultyInserts::run();
    assert_eq!(second.statuses, first.statuses);
    assert_eq!(second.users_created(), first.users_created());
}

#[test]
fn the_faults_that_are_counted_are_those_that_the_client_met() {
    let run = FaultyInserts::run();
    assert_eq!(run.counted(&["bad_token"]), run.answers_with(401));
    assert_eq!(run.counted(&["rate_limit"]), run.answers_with(403));
    assert_eq!(run.counted(&["too_many_requests"]), run.answers_with(429));
    assert_eq!(
        run.counted(&["server_error", "error_page", "error_after_effect"]),
        run.answers_with(500) + run.answers_with(502) + run.answers_with(503)
    );
    assert_eq!(
        run.counted(&["dropped", "stalled", "answer_lost"]),
        run.answers_with(0)
    );
    assert_eq!(
        run.counted(&["error_after_effect", "answer_lost"]),
        run.users_created() - run.answers_with(200)
    );

    run.client.control("POST", "stats/reset", Value::Null);
    assert_eq!(run.client.control("GET", "faults", Value::Null), json!({}));
}

#[test]
fn only_new_accounts_lag() {
    let client = client_under(json!({"lag_ms": 60_000}));
    client.populate(1, 0, 0);
    client.ok("POST", "users", person("ana"));
    client.get("users/user000001@example.com");
    let new_user = "users/ana@example.com";
    assert_eq!(client.call("GET", new_user, Value::Null).status, 404);
    assert_eq!(client.call("PUT", new_user, Value::Null).status, 412);
}

/// Sends these bytes on a new connection, and does not wait for the answer.
fn send_raw(client: &Client, request: &str) -> TcpStream {
    let address = client.sandbox.url().strip_prefix("http://").unwrap();
    let mut stream = TcpStream::connect(address).unwrap();
    stream.write_all(request.as_bytes()).unwrap();
    stream
}

#[test]
fn overlapping_writes_are_counted_and_do_not_delay_a_stop() {
    let client = client_under(json!({"write_latency_ms": 60_000}));
    client.populate(0, 2, 0);
    let token = client.sandbox.token();
    let _waiting = ["group0001", "group0001", "group0002"].map(|group| {
        let request = format!(
            "PUT /admin/directory/v1/groups/{group}@example.com HTTP/1.1\r\n\
             Authorization: Bearer {token}\r\n\r\n"
        );
        send_raw(&client, &request)
    });
    let start = Instant::now();
    let patience = Duration::from_secs(20);
    while client.stats()["max_requests_in_flight"] != 3 && start.elapsed() < patience {
        std::thread::sleep(Duration::from_millis(5));
    }
    let stats = client.stats();
    assert_eq!(stats["overlapping_writes_to_one_group"], 1);
    assert_eq!(stats["max_groups_written_at_once"], 2);
    drop(client);
    assert!(start.elapsed() < Duration::from_secs(30));
}

/// All that the sandbox sends before it closes the connection.
fn exchange_raw(client: &Client, request: &str) -> String {
    let mut reply = Vec::new();
    send_raw(client, request).read_to_end(&mut reply).unwrap();
    String::from_utf8_lossy(&reply).into_owned()
}

#[test]
fn gzip_needs_both_headers() {
    let client = Client::new();
    let head = "GET / HTTP/1.0\r\nAccept-Encoding: gzip\r\n";
    let both = exchange_raw(&client, &format!("{head}User-Agent: test (gzip)\r\n\r\n"));
    assert!(both.contains("Content-Encoding: gzip"));
    let one = exchange_raw(&client, &format!("{head}User-Agent: test\r\n\r\n"));
    assert!(!one.contains("Content-Encoding"));
}

#[test]
fn an_oversized_body_gets_a_400() {
    let request = "POST / HTTP/1.1\r\nContent-Length: 99999999999\r\n\r\n";
    assert!(exchange_raw(&Client::new(), request).starts_with("HTTP/1.1 400"));
}
