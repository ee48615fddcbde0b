//! A loopback server for tests, which gives a list of answers in order.

use std::{
    io::{BufRead, BufReader, Read, Write},
    net::{Ipv4Addr, TcpListener, TcpStream},
    sync::mpsc::{self, Receiver},
    thread,
    time::Duration,
};

use super::{client::Http, origin::Origin};

pub enum Answer {
    Raw(String),
    /// Reads the request, and closes the connection.
    HangUp,
}

impl Answer {
    /// `head` is the status, and any headers after it.
    pub fn new(head: &str, body: &str) -> Self {
        let length = body.len();
        Self::Raw(format!(
            "HTTP/1.1 {head}\r\nContent-Length: {length}\r\n\r\n{body}"
        ))
    }

    pub fn ok(body: &str) -> Self {
        Self::new("200 OK", body)
    }
}

pub struct Server {
    origin: Origin,
    requests: Receiver<String>,
}

impl Server {
    pub fn start(answers: impl Into<Vec<Answer>>) -> Self {
        let (listener, origin) = listen();
        let (sender, requests) = mpsc::channel();
        let mut answers = answers.into().into_iter();
        thread::spawn(move || {
            for stream in listener.incoming() {
                let mut stream = BufReader::new(stream.unwrap());
                while let Some(request) = read_request(&mut stream) {
                    sender.send(request).unwrap();
                    match answers.next() {
                        Some(Answer::Raw(text)) => {
                            stream.get_mut().write_all(text.as_bytes()).unwrap()
                        }
                        Some(Answer::HangUp) => break,
                        None => return,
                    }
                }
            }
        });
        Self { origin, requests }
    }

    /// A server whose port is closed.
    pub fn stopped() -> Self {
        let (_listener, origin) = listen();
        let (_sender, requests) = mpsc::channel();
        Self { origin, requests }
    }

    /// A client whose calls to Google come here.
    pub fn client(&self) -> Http {
        Http::new(
            Some(self.origin.clone()),
            1,
            Duration::from_secs(30),
            |_| {},
        )
    }

    /// The method and path of each request since the last look.
    pub fn requests(&self) -> Vec<String> {
        self.requests.try_iter().collect()
    }
}

fn listen() -> (TcpListener, Origin) {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    let origin = format!("http://{}", listener.local_addr().unwrap());
    (listener, origin.parse().unwrap())
}

/// The method and path of the next request, or `None` if the client has closed the connection.
fn read_request(stream: &mut BufReader<TcpStream>) -> Option<String> {
    let mut lines = stream.lines().map_while(Result::ok);
    let request = lines.next()?.replace(" HTTP/1.1", "");
    let mut length = 0;
    for header in lines.take_while(|line| !line.is_empty()) {
        if let Some(value) = header.to_lowercase().strip_prefix("content-length:") {
            length = value.trim().parse().ok()?;
        }
    }
    stream.read_exact(&mut vec![0; length]).ok()?;
    Some(request)
}
