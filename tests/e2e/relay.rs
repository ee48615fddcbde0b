//! A loopback server in front of the sandbox, which can answer in its place or change its answers.

use std::{
    io::{self, BufRead, BufReader, Read, Write},
    net::TcpListener,
    sync::{Arc, Mutex},
    thread,
};

use rustls::{ServerConfig, ServerConnection, StreamOwned};

use crate::harness::{Output, World, output};

#[derive(Clone)]
pub struct Call {
    pub method: String,
    /// With the query.
    pub path: String,
    pub body: String,
    headers: Vec<(String, String)>,
    sandbox: String,
}

pub struct Reply {
    pub status: u16,
    pub body: String,
    pub headers: Vec<(String, String)>,
}

pub fn reply(status: u16, body: impl Into<String>) -> Reply {
    Reply {
        status,
        body: body.into(),
        headers: Vec::new(),
    }
}

impl Call {
    pub fn is(&self, method: &str, in_path: &str) -> bool {
        self.method == method && self.path.contains(in_path)
    }

    /// The sandbox's answer.
    pub fn forward(&self) -> Reply {
        let agent: ureq::Agent = ureq::Agent::config_builder()
            .proxy(None)
            .http_status_as_error(false)
            .build()
            .into();
        let request = ureq::http::Request::builder()
            .method(&*self.method)
            .uri(format!("{}{}", self.sandbox, self.path));
        let passed = self
            .headers
            .iter()
            .filter(|(name, _)| name == "authorization" || name == "content-type");
        let request = passed.fold(request, |request, (name, value)| {
            request.header(name, value)
        });
        let mut response = agent.run(request.body(&self.body).unwrap()).unwrap();
        let content_type = response
            .headers()
            .get("content-type")
            .map(|value| value.to_str().unwrap().to_owned());
        Reply {
            status: response.status().as_u16(),
            body: response.body_mut().read_to_string().unwrap(),
            headers: Vec::from_iter(content_type.map(|value| ("Content-Type".into(), value))),
        }
    }
}

pub struct Relay {
    pub url: String,
    calls: Arc<Mutex<Vec<Call>>>,
}

impl Relay {
    pub fn start(world: &World, answer: impl Fn(&Call) -> Reply + Send + Sync + 'static) -> Self {
        Self::with_tls(world, None, answer)
    }

    pub fn with_tls(
        world: &World,
        tls: Option<Arc<ServerConfig>>,
        answer: impl Fn(&Call) -> Reply + Send + Sync + 'static,
    ) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!(
            "{}://{}",
            if tls.is_some() { "https" } else { "http" },
            listener.local_addr().unwrap()
        );
        let (calls, sandbox) = (
            Arc::new(Mutex::new(Vec::new())),
            world.detail("url").to_owned(),
        );
        let seen = calls.clone();
        let answer = Arc::new(move |call: Call| {
            let call = Call {
                sandbox: sandbox.clone(),
                ..call
            };
            seen.lock().unwrap().push(call.clone());
            answer(&call)
        });
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let (answer, tls) = (answer.clone(), tls.clone());
                thread::spawn(move || match tls {
                    Some(tls) => serve(
                        StreamOwned::new(ServerConnection::new(tls).unwrap(), stream),
                        &*answer,
                    ),
                    None => serve(stream, &*answer),
                });
            }
        });
        Self { url, calls }
    }

    pub fn count(&self, method: &str, in_path: &str) -> usize {
        self.calls
            .lock()
            .unwrap()
            .iter()
            .filter(|call| call.is(method, in_path))
            .count()
    }

    pub fn run(&self, world: &World, arguments: &[&str]) -> Output {
        output(world.command(arguments).args(["--endpoint", &self.url]))
    }

    pub fn import(&self, world: &World, content: &str) -> Output {
        world.import(&[content], &["--endpoint", &self.url])
    }
}

/// The lines of a request's head.
pub fn read_head(stream: &mut impl BufRead) -> Vec<String> {
    stream
        .lines()
        .map_while(|line| line.ok().filter(|line| !line.is_empty()))
        .collect()
}

fn serve(stream: impl Read + Write, answer: &impl Fn(Call) -> Reply) -> io::Result<()> {
    let mut stream = BufReader::new(stream);
    let head = read_head(&mut stream);
    let Some((first, rest)) = head.split_first() else {
        return Ok(());
    };
    let headers: Vec<(String, String)> = rest
        .iter()
        .filter_map(|line| line.split_once(": "))
        .map(|(name, value)| (name.to_lowercase(), value.into()))
        .collect();
    let length = headers
        .iter()
        .find(|(name, _)| name == "content-length")
        .map_or(0, |(_, value)| value.parse().unwrap());
    let mut body = String::new();
    stream.by_ref().take(length).read_to_string(&mut body)?;
    let words: Vec<&str> = first.split(' ').collect();
    let reply = answer(Call {
        method: words[0].into(),
        path: words[1].into(),
        body,
        headers,
        sandbox: String::new(),
    });
    let stream = stream.get_mut();
    let extra: Vec<String> = reply
        .headers
        .iter()
        .map(|(name, value)| format!("{name}: {value}\r\n"))
        .collect();
    let (status, length) = (reply.status, reply.body.len());
    let head = format!(
        "HTTP/1.1 {status} X\r\nConnection: close\r\nContent-Length: {length}\r\n{}\r\n",
        extra.concat()
    );
    stream.write_all((head + &reply.body).as_bytes())?;
    stream.flush()
}
