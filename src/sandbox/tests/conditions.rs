use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::{Duration, Instant};

use super::*;

/// Creates `count` users in one batch, and returns the status of each part.
fn create_in_batch(client: &Client, count: usize) -> Vec<u16> {
    let part = |n| {
        format!(
            "--B\r\nContent-Type: application/http\r\nContent-ID: <{n}>\r\n\r\n\
             POST /admin/directory/v1/users HTTP/1.1\r\nContent-Type: application/json\r\n\r\n{}\r\n",
            person(&format!("pupil{n}"))
        )
    };
    let body = (0..count).map(part).collect::<String>() + "--B--";
    let headers = [
        ("Content-Type", "multipart/mixed; boundary=B"),
        (
            "Authorization",
            &format!("Bearer {}", client.sandbox.token()),
        ),
    ];
    let text = client.send("POST", "/batch", &headers, &body).text;
    let status = |n| {
        text.split_once(&format!("<response-{n}>\r\n\r\nHTTP/1.1 "))
            .unwrap()
            .1[..3]
            .parse()
            .unwrap()
    };
    (0..count).map(status).collect()
}

#[test]
fn each_part_of_a_batch_meets_the_limits_alone() {
    let none = Conditions::default;
    for (conditions, refusal) in [
        (
            Conditions {
                calls_per_minute: 2,
                ..none()
            },
            403,
        ),
        (
            Conditions {
                creates_per_second: 2,
                ..none()
            },
            403,
        ),
        (
            Conditions {
                concurrent_calls: 2,
                ..none()
            },
            429,
        ),
        (Conditions { seats: 2, ..none() }, 412),
    ] {
        let client = Client::under(conditions);
        assert_eq!(create_in_batch(&client, 3), [200, 200, refusal]);
        let stats = client.stats();
        assert_eq!(
            [
                &stats["requests"],
                &stats["writes"],
                &stats["writes_applied"]
            ],
            [1, 3, 2]
        );
    }
}

#[test]
fn faults_repeat_with_their_seed_and_some_failed_writes_land() {
    let run = || {
        let client = Client::under(Conditions {
            fault_rate: 0.5,
            seed: 7,
            stall_ms: 1,
            ..Conditions::default()
        });
        let statuses: Vec<u16> = (0..60)
            .map(|n| {
                client
                    .call("POST", "users", person(&format!("p{n}")))
                    .status
            })
            .collect();
        (statuses, client.state()["users"].as_object().unwrap().len())
    };
    let (statuses, created) = run();
    assert!(statuses.contains(&0) && created < 60);
    assert!(created > statuses.iter().filter(|status| **status == 200).count());
    assert_eq!(run(), (statuses, created));
}

#[test]
fn only_new_accounts_lag() {
    let client = Client::under(Conditions {
        lag_ms: 60_000,
        ..Conditions::default()
    });
    client.populate(1, 0, 0);
    client.ok("POST", "users", person("ana"));
    client.get("users/user000001@example.com");
    assert_eq!(
        ["GET", "PUT"].map(|method| client
            .call(method, "users/ana@example.com", Value::Null)
            .status),
        [404, 412]
    );
}

#[test]
fn overlapping_writes_are_counted_and_do_not_delay_a_stop() {
    let client = Client::under(Conditions {
        write_latency_ms: 60_000,
        ..Conditions::default()
    });
    client.populate(0, 2, 0);
    let _waiting = [1, 1, 2].map(|n| {
        let mut stream = TcpStream::connect(&client.sandbox.url()["http://".len()..]).unwrap();
        let token = client.sandbox.token();
        write!(
            stream,
            "PUT /admin/directory/v1/groups/group000{n}@example.com HTTP/1.1\r\nAuthorization: Bearer {token}\r\n\r\n"
        )
        .unwrap();
        stream
    });
    let start = Instant::now();
    while client.stats()["max_requests_in_flight"] != 3 && start.elapsed() < Duration::from_secs(20)
    {
        std::thread::sleep(Duration::from_millis(5));
    }
    let stats = client.stats();
    assert_eq!(
        [
            &stats["overlapping_writes_to_one_group"],
            &stats["max_groups_written_at_once"]
        ],
        [1, 2]
    );
    drop(client);
    assert!(start.elapsed() < Duration::from_secs(30));
}

#[test]
fn gzip_needs_both_headers_and_nonsense_gets_a_400() {
    let client = Client::new();
    let exchange = |request: &str| {
        let mut stream = TcpStream::connect(&client.sandbox.url()["http://".len()..]).unwrap();
        stream.write_all(request.as_bytes()).unwrap();
        let mut reply = Vec::new();
        stream.read_to_end(&mut reply).unwrap();
        String::from_utf8_lossy(&reply).into_owned()
    };
    let as_agent = |agent| {
        exchange(&format!(
            "GET / HTTP/1.0\r\nAccept-Encoding: gzip\r\nUser-Agent: {agent}\r\n\r\n"
        ))
    };
    assert!(as_agent("test (gzip)").contains("Content-Encoding: gzip"));
    assert!(!as_agent("test").contains("Content-Encoding"));
    assert!(
        exchange("POST / HTTP/1.1\r\nContent-Length: 99999999999\r\n\r\n")
            .starts_with("HTTP/1.1 400")
    );
}
