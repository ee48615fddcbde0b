//! HTTP/1.1 messages, as they travel on a connection or inside a batch.

use std::io::{self, BufRead, Read, Write};

use flate2::{Compression, write::GzEncoder};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::Value;

const MAX_HEAD: u64 = 64 << 10;
const MAX_BODY: u64 = 32 << 20;

/// Named values: a query, a form or headers.
#[derive(Clone, Default)]
pub struct Pairs(pub Vec<(String, String)>);

impl Pairs {
    pub fn from_form(form: &[u8]) -> Pairs {
        Pairs(form_urlencoded::parse(form).into_owned().collect())
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        let (_, value) = self.0.iter().find(|(key, _)| key == name)?;
        Some(value)
    }

    pub fn is_true(&self, name: &str) -> bool {
        self.get(name)
            .is_some_and(|value| value.eq_ignore_ascii_case("true"))
    }

    pub fn to_form(&self) -> String {
        form_urlencoded::Serializer::new(String::new())
            .extend_pairs(&self.0)
            .finish()
    }
}

pub struct Request {
    pub method: String,
    /// Still percent-encoded.
    pub path: String,
    /// The path's decoded parts, without a final empty one.
    segments: Vec<String>,
    pub query: Pairs,
    /// Names are in lower case.
    pub headers: Pairs,
    pub body: Vec<u8>,
    pub keep_alive: bool,
}

impl Request {
    /// Parses the request line and headers.
    pub fn parse_head(bytes: &[u8]) -> Option<Request> {
        let mut headers = [httparse::EMPTY_HEADER; 100];
        let mut head = httparse::Request::new(&mut headers);
        head.parse(bytes)
            .ok()
            .filter(httparse::Status::is_complete)?;
        let target = head.path?;
        // Google's GData client puts the whole URL on the request line.
        let target = match target.strip_prefix("http://") {
            Some(rest) => &rest[rest.find('/')?..],
            None => target,
        };
        let (path, query) = target.split_once('?').unwrap_or((target, ""));
        let headers = head.headers.iter().map(|header| {
            let value = String::from_utf8_lossy(header.value);
            (header.name.to_ascii_lowercase(), value.trim().to_owned())
        });
        let segments = path.strip_prefix('/')?.split_terminator('/');
        let mut request = Request {
            method: head.method?.to_owned(),
            path: path.to_owned(),
            segments: segments
                .map(|part| percent_decode_str(part).decode_utf8_lossy().into())
                .collect(),
            query: Pairs::from_form(query.as_bytes()),
            headers: Pairs(headers.collect()),
            body: Vec::new(),
            keep_alive: false,
        };
        request.keep_alive = head.version == Some(1) && !request.header_has("connection", "close");
        Some(request)
    }

    /// Reads one request. `None` is a closed connection; `InvalidData` deserves a 400.
    pub fn read(input: &mut impl BufRead, output: &mut impl Write) -> io::Result<Option<Request>> {
        let head = read_until_blank_line(input)?;
        if head.is_empty() {
            return Ok(None);
        }
        let mut request = Request::parse_head(&head).ok_or_else(malformed)?;
        if request.header_has("expect", "100-continue") {
            output.write_all(b"HTTP/1.1 100 Continue\r\n\r\n")?;
        }
        if request.header_has("transfer-encoding", "chunked") {
            read_chunks(input, &mut request.body)?;
        } else if let Some(length) = request.headers.get("content-length") {
            let length = length.parse().map_err(|_| malformed())?;
            read_more(input, length, &mut request.body)?;
        }
        Ok(Some(request))
    }

    pub fn segments(&self) -> Vec<&str> {
        self.segments.iter().map(String::as_str).collect()
    }

    pub fn header_has(&self, name: &str, word: &str) -> bool {
        self.headers
            .get(name)
            .is_some_and(|value| value.to_ascii_lowercase().contains(word))
    }

    /// Google compresses only when both headers ask for it.
    pub fn wants_gzip(&self) -> bool {
        self.header_has("accept-encoding", "gzip") && self.header_has("user-agent", "gzip")
    }

    pub fn is_write(&self) -> bool {
        self.method != "GET"
    }
}

fn malformed() -> io::Error {
    io::ErrorKind::InvalidData.into()
}

fn read_until_blank_line(input: &mut impl BufRead) -> io::Result<Vec<u8>> {
    let mut input = input.take(MAX_HEAD);
    let mut lines = Vec::new();
    loop {
        let start = lines.len();
        input.read_until(b'\n', &mut lines)?;
        if matches!(&lines[start..], b"" | b"\n" | b"\r\n") {
            return Ok(lines);
        }
    }
}

fn read_more(input: &mut impl BufRead, length: u64, body: &mut Vec<u8>) -> io::Result<()> {
    if length > MAX_BODY - body.len() as u64 {
        return Err(malformed());
    }
    if (input.take(length).read_to_end(body)? as u64) < length {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    Ok(())
}

fn read_chunks(input: &mut impl BufRead, body: &mut Vec<u8>) -> io::Result<()> {
    loop {
        let mut line = Vec::new();
        input.take(MAX_HEAD).read_until(b'\n', &mut line)?;
        let Ok(httparse::Status::Complete((_, length))) = httparse::parse_chunk_size(&line) else {
            return Err(malformed());
        };
        read_more(input, length, body)?;
        // The line end after a chunk, or the trailers after the last one.
        read_until_blank_line(input)?;
        if length == 0 {
            return Ok(());
        }
    }
}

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
        Response {
            body: body.into(),
            ..Response::empty(status)
        }
        .with("Content-Type", content_type)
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

    pub fn with(mut self, name: &'static str, value: &str) -> Response {
        self.headers.push((name, value.replace(['\r', '\n'], "")));
        self
    }

    pub fn gzipped(self) -> Response {
        if self.body.is_empty() {
            return self;
        }
        let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
        match encoder
            .write_all(&self.body)
            .and_then(|()| encoder.finish())
        {
            Ok(body) => Response { body, ..self }.with("Content-Encoding", "gzip"),
            Err(_) => self,
        }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut head = format!("HTTP/1.1 {} {}\r\n", self.status, reason(self.status));
        for (name, value) in &self.headers {
            head += &format!("{name}: {value}\r\n");
        }
        if self.status != 204 {
            head += &format!("Content-Length: {}\r\n", self.body.len());
        }
        [head.as_bytes(), b"\r\n", &self.body].concat()
    }
}

pub fn reason(status: u16) -> &'static str {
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

/// Percent-encodes one path segment.
pub fn encode(segment: &str) -> String {
    const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_');
    utf8_percent_encode(segment, RESERVED).to_string()
}

/// Escapes XML text or an attribute value. A parser would turn raw line breaks and tabs
/// in an attribute into spaces, and XML has no way to write the other control characters.
pub fn escape_xml(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\'' => escaped += "&apos;",
            '\t' | '\n' | '\r' => escaped += &format!("&#{};", u32::from(c)),
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(c),
        }
    }
    escaped
}
