//! Builds a response, and writes it as bytes.

use std::io::{self, Write};

use flate2::{Compression, write::GzEncoder};
use serde_json::Value;

pub struct Response {
    pub status: u16,
    headers: Vec<(&'static str, String)>,
    body: Vec<u8>,
}

impl Response {
    pub fn empty(status: u16) -> Response {
        Response {
            status,
            headers: Vec::new(),
            body: Vec::new(),
        }
    }

    pub fn new(status: u16, content_type: &str, body: impl Into<Vec<u8>>) -> Response {
        let mut response = Response::empty(status);
        response.body = body.into();
        response.with_header("Content-Type", content_type)
    }

    pub fn text(status: u16, body: impl Into<Vec<u8>>) -> Response {
        Response::new(status, "text/plain", body)
    }

    pub fn json(status: u16, body: &Value) -> Response {
        let body = serde_json::to_vec(body).unwrap_or_default();
        Response::new(status, "application/json; charset=UTF-8", body)
    }

    /// The kind of page that Google's front ends send in place of an API's own error.
    pub fn html(status: u16, message: &str) -> Response {
        let page = format!(
            "<!DOCTYPE html>\n<html lang=en>\n<meta charset=utf-8>\n<title>{message}</title>\n\
             <h1>{message}</h1>\n<h2>Error {status}</h2>\n</html>\n"
        );
        Response::new(status, "text/html; charset=UTF-8", page)
    }

    /// An HTML page that says no more than its status does.
    pub fn status_page(status: u16) -> Response {
        Response::html(status, reason_phrase(status))
    }

    pub fn with_header(mut self, name: &'static str, value: &str) -> Response {
        self.headers.push((name, value.replace(['\r', '\n'], "")));
        self
    }

    pub fn gzipped(self) -> Response {
        if self.body.is_empty() {
            return self;
        }
        match gzip(&self.body) {
            Ok(body) => Response { body, ..self }.with_header("Content-Encoding", "gzip"),
            Err(_) => self,
        }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut head = format!(
            "HTTP/1.1 {} {}\r\n",
            self.status,
            reason_phrase(self.status)
        );
        for (name, value) in &self.headers {
            head += &format!("{name}: {value}\r\n");
        }
        if self.status != 204 {
            head += &format!("Content-Length: {}\r\n", self.body.len());
        }
        [head.as_bytes(), b"\r\n", &self.body].concat()
    }
}

fn gzip(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes)?;
    encoder.finish()
}

fn reason_phrase(status: u16) -> &'static str {
    match status {
        200 => "OK",
        201 => "Created",
        204 => "No Content",
        302 => "Found",
        400 => "Bad Request",
        401 => "Unauthorized",
        403 => "Forbidden",
        404 => "Not Found",
        409 => "Conflict",
        412 => "Precondition Failed",
        429 => "Too Many Requests",
        502 => "Bad Gateway",
        503 => "Service Unavailable",
        _ => "Internal Server Error",
    }
}
