//! Servers and networks that misbehave: odd links, odd answers, TLS and proxies.

use std::fs;

use serde_json::json;

use crate::{
    harness::World,
    probes::on_both_apis,
    relay::{Call, Relay, Reply, reply},
};

fn lists_users(call: &Call) -> bool {
    call.is("GET", "/users?") || call.is("GET", "/user/2.0")
}

fn edited(call: &Call, edit: impl Fn(&str) -> String) -> Reply {
    let answer = call.forward();
    Reply {
        body: edit(&answer.body),
        ..answer
    }
}

/// An export through the relay is refused, and the backup before it stays.
#[track_caller]
fn assert_no_backup(world: &World, relay: &Relay, reason: &str) {
    world.run(&["export", "backup"]).exits(0);
    let before = fs::read(world.path("backup/manifest.json")).unwrap();
    relay
        .run(world, &["export", "backup"])
        .exits(2)
        .says(reason);
    assert_eq!(
        fs::read(world.path("backup/manifest.json")).unwrap(),
        before
    );
}

#[test]
fn links_and_redirects_to_another_origin_are_followed_on_ours() {
    let world = World::new("provisioning");
    world.control(
        "populate",
        json!({"domain": "example.com", "users": 250, "groups": 0, "members_per_group": 0}),
    );
    let other = Relay::start(&world, Call::forward);
    let elsewhere = other.url.clone();
    let relay = Relay::start(&world, move |call| {
        if call.path.ends_with("/user/2.0") {
            let location = format!("{elsewhere}{}?gsessionid=1", call.path);
            return Reply {
                headers: vec![("Location".into(), location)],
                ..reply(302, "")
            };
        }
        edited(call, |body| {
            let pieces =
                body.split("href='")
                    .enumerate()
                    .map(|(at, piece)| match piece.find("/a/feeds/") {
                        Some(path) if at > 0 => format!("{elsewhere}{}", &piece[path..]),
                        _ => piece.to_owned(),
                    });
            let moved = pieces.collect::<Vec<_>>().join("href='");
            assert!(!lists_users(call) || moved.contains(&elsewhere));
            moved
        })
    });
    relay.run(&world, &["export", "backup"]).exits(0);
    assert_eq!(
        (world.csv("backup/users.csv").len(), other.count("GET", "/")),
        (250, 0)
    );
}

#[test]
fn paging_that_loops_is_no_read() {
    on_both_apis(|world| {
        let feed = "<feed xmlns='http://www.w3.org/2005/Atom'><link rel='next' href='/a/feeds/example.com/user/2.0?startUsername=a'/></feed>";
        let page = if world.api == "directory" {
            r#"{"nextPageToken": "again"}"#
        } else {
            feed
        };
        let relay = Relay::start(world, move |call| {
            if lists_users(call) {
                reply(200, page)
            } else {
                call.forward()
            }
        });
        assert_no_backup(world, &relay, "loop");
    });
}

#[test]
fn a_page_that_is_no_list_or_too_large_is_no_read() {
    on_both_apis(|world| {
        world.hurry();
        let portal = || reply(200, "<html><body>Sign in to the Wi-Fi</body></html>");
        let relay = Relay::start(world, move |call| {
            if lists_users(call) {
                portal()
            } else {
                call.forward()
            }
        });
        assert_no_backup(world, &relay, "the server's answer is not");
        let relay = Relay::start(world, |call| {
            if lists_users(call) {
                reply(200, " ".repeat(65 << 20))
            } else {
                call.forward()
            }
        });
        assert_no_backup(world, &relay, "larger than the limit");
    });
}

#[test]
fn a_200_that_is_not_the_apis_confirms_no_write() {
    on_both_apis(|world| {
        world.hurry();
        world
            .import(
                &["group,name\nstaff,Staff\n", "group,member\nstaff,ana\n"],
                &[],
            )
            .exits(0);
        for page in [
            "<html><body>Blocked</body></html>",
            r#"{"error": {"message": "Blocked"}}"#,
        ] {
            let is_write = |call: &Call| call.method != "GET" && !call.path.contains("ClientLogin");
            let relay = Relay::start(world, move |call| {
                if is_write(call) {
                    reply(200, page)
                } else {
                    call.forward()
                }
            });
            let files = [
                "email,action\nbo,delete\n",
                "alias,email\nsales,cy\n",
                "group,member\nstaff,cy\n",
            ];
            assert_ne!(world.import(&files, &["--endpoint", &relay.url]).code, 0);
            let statuses = world.statuses();
            assert!(
                statuses
                    .iter()
                    .all(|status| status == "failed" || status == "pending"),
                "{statuses:?}"
            );
        }
    });
}

#[test]
fn a_flag_or_name_that_the_server_ignores_is_reported() {
    let world = World::with_people("provisioning");
    let relay = Relay::start(&world, |call| {
        let mut call = call.clone();
        call.body = call
            .body
            .replace("=\"true\"", "=\"false\"")
            .replace("\"mia\"", "\"cy\"");
        call.forward()
    });
    relay
        .import(
            &world,
            "email,suspended,admin,new_email\nana,true,,\nbo,,true,\ncy,,,mia\n",
        )
        .exits(1);
    assert_eq!(world.statuses(), ["failed"; 3]);
    relay
        .import(&world, "email,ip_whitelisted\nana,true\n")
        .exits(0);
    assert!(
        world.result_detail(0).contains("not stored"),
        "{}",
        world.result_detail(0)
    );
}

#[test]
fn a_password_that_the_server_quotes_is_masked() {
    on_both_apis(|world| {
        let digest = "5baa61e4c9b93f3f0682250b6cf8331b7ee68fd8";
        let quoting = move || reply(400, format!("Bad value {digest}"));
        let relay = Relay::start(world, move |call| {
            if call.body.contains(digest) {
                quoting()
            } else {
                call.forward()
            }
        });
        let users = format!(
            "email,first_name,last_name,password,hash_function\ndee,Dee,Vale,{digest},SHA-1\n"
        );
        assert!(!relay.import(world, &users).exits(1).stderr.contains(digest));
        assert!(
            world.result_detail(0).contains("Bad value ****"),
            "{}",
            world.result_detail(0)
        );
    });
}

#[test]
fn a_server_that_ignores_a_filter_does_not_mislead() {
    let world = World::with_people("provisioning");
    let files = [
        "group,name\nstaff,Staff\nall,All\n",
        "group,member\nstaff,ana\nall,staff\n",
        "alias,email\nbob,bo\n",
    ];
    world.import(&files, &[]).exits(0);
    let relay = Relay::start(&world, |call| {
        let mut call = call.clone();
        call.path = call
            .path
            .replace("directOnly=false", "directOnly=true")
            .replace("?username=ana", "");
        call.forward()
    });
    let ana = world.shown(&["ana", "--endpoint", &relay.url]);
    assert_eq!(
        (&ana["groups"], &ana["aliases"]),
        (&json!(["all@example.com", "staff@example.com"]), &json!([]))
    );
}

/// Only there does `SSL_CERT_FILE` name the system's certificates.
#[cfg(target_os = "linux")]
mod tls {
    use std::{
        io::{self, BufReader, Write},
        net::{TcpListener, TcpStream},
        process::Command,
        sync::{Arc, mpsc},
        thread,
    };

    use rustls::{ServerConfig, pki_types::PrivateKeyDer};

    use super::*;
    use crate::{harness::output, relay::read_head};

    /// A relay whose certificate is in `ours.pem`. `other.pem` holds a stranger's.
    fn secure_relay(world: &World) -> Relay {
        let [ours, other] = ["127.0.0.1", "other.test"]
            .map(|name| rcgen::generate_simple_self_signed([name.into()]).unwrap());
        world.write("ours.pem", &ours.cert.pem());
        world.write("other.pem", &other.cert.pem());
        let key = PrivateKeyDer::Pkcs8(ours.signing_key.serialize_der().into());
        let config = ServerConfig::builder_with_provider(Arc::new(
            rustls::crypto::aws_lc_rs::default_provider(),
        ));
        let config = config
            .with_safe_default_protocol_versions()
            .unwrap()
            .with_no_client_auth();
        let config = config
            .with_single_cert(vec![ours.cert.der().clone()], key)
            .unwrap();
        Relay::with_tls(world, Some(Arc::new(config)), Call::forward)
    }

    fn show(world: &World, relay: &Relay, trusted: &str) -> Command {
        let mut command = world.command(&["show", "ana", "--endpoint", &relay.url]);
        for name in [
            "ALL_PROXY",
            "HTTPS_PROXY",
            "HTTP_PROXY",
            "NO_PROXY",
            "SSL_CERT_DIR",
        ] {
            command.env_remove(name).env_remove(name.to_lowercase());
        }
        command.env("SSL_CERT_FILE", trusted);
        command
    }

    #[test]
    fn a_trusted_certificate_is_accepted_and_any_other_refused() {
        on_both_apis(|world| {
            let relay = secure_relay(world);
            output(&mut show(world, &relay, "other.pem"))
                .exits(2)
                .says("is not trusted");
            assert_eq!(relay.count("GET", "/") + relay.count("POST", "/"), 0);
            output(&mut show(world, &relay, "ours.pem"))
                .exits(0)
                .says("Quill");
        });
    }

    #[test]
    fn the_proxy_variables_are_honoured() {
        let world = World::with_people("directory");
        let relay = secure_relay(&world);
        let target = relay.url.replace("https://", "");
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let proxy = format!("http://{}", listener.local_addr().unwrap());
        let (note, tunnels) = mpsc::channel();
        let expected = format!("CONNECT {target} HTTP/1.1");
        thread::spawn(move || {
            for mut client in listener.incoming().flatten() {
                note.send(read_head(&mut BufReader::new(&client)).remove(0))
                    .unwrap();
                client.write_all(b"HTTP/1.1 200 OK\r\n\r\n").unwrap();
                let server = TcpStream::connect(&target).unwrap();
                for (mut from, mut to) in [
                    (client.try_clone().unwrap(), server.try_clone().unwrap()),
                    (server, client),
                ] {
                    thread::spawn(move || io::copy(&mut from, &mut to));
                }
            }
        });
        output(
            show(&world, &relay, "ours.pem")
                .env("HTTPS_PROXY", &proxy)
                .env("NO_PROXY", "127.0.0.1"),
        )
        .exits(0);
        assert_eq!(tunnels.try_iter().count(), 0);
        output(show(&world, &relay, "ours.pem").env("HTTPS_PROXY", &proxy))
            .exits(0)
            .says("Quill");
        assert_eq!(tunnels.try_recv(), Ok(expected));
    }
}
