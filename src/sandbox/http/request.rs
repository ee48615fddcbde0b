//! Reads a request from a connection, or from a part of a batch.

use std::io::{self, BufRead, Read, Write};

use percent_encoding::percent_decode_str;

use super::pairs::Pairs;

const MAX_HEAD_BYTES: u64 = 64 << 10;
const MAX_BODY_BYTES: u64 = 32 << 20;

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
        let mut header_slots = [httparse::EMPTY_HEADER; 100];
        let mut head = httparse::Request::new(&mut header_slots);
        if head.parse(bytes).ok()?.is_partial() {
            return None;
        }
        let target = without_origin(head.path?)?;
        let (path, query) = target.split_once('?').unwrap_or((target, ""));
        let mut headers = Pairs::default();
        for header in head.headers.iter() {
            let value = String::from_utf8_lossy(header.value);
            headers.push(header.name.to_ascii_lowercase(), value.trim());
        }
        let mut request = Request {
            method: head.method?.to_owned(),
            path: path.to_owned(),
            segments: decode_segments(path)?,
            query: Pairs::from_form(query.as_bytes()),
            headers,
            body: Vec::new(),
            keep_alive: false,
        };
        let is_http_1_1 = head.version == Some(1);
        request.keep_alive = is_http_1_1 && !request.header_has("connection", "close");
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

    /// Whether the header `name` contains the lower-case `word`, in any case.
    pub fn header_has(&self, name: &str, word: &str) -> bool {
        self.headers.text(name).to_ascii_lowercase().contains(word)
    }

    /// Google compresses only when both headers ask for it:
    /// <https://docs.cloud.google.com/bigquery/docs/api-performance>
    pub fn wants_gzip(&self) -> bool {
        self.header_has("accept-encoding", "gzip") && self.header_has("user-agent", "gzip")
    }

    pub fn is_write(&self) -> bool {
        self.method != "GET"
    }
}

/// The path and query of a request line, on which the `gdata` Python client puts the whole URL.
fn without_origin(target: &str) -> Option<&str> {
    match target.strip_prefix("http://") {
        Some(rest) => rest.get(rest.find('/')?..),
        None => Some(target),
    }
}

fn decode_segments(path: &str) -> Option<Vec<String>> {
    let mut segments = Vec::new();
    for segment in path.strip_prefix('/')?.split_terminator('/') {
        segments.push(percent_decode_str(segment).decode_utf8_lossy().into_owned());
    }
    Some(segments)
}

fn malformed() -> io::Error {
    io::ErrorKind::InvalidData.into()
}

fn read_until_blank_line(input: &mut impl BufRead) -> io::Result<Vec<u8>> {
    let mut input = input.take(MAX_HEAD_BYTES);
    let mut lines = Vec::new();
    loop {
        let start = lines.len();
        input.read_until(b'\n', &mut lines)?;
        if matches!(&lines[start..], b"" | b"\n" | b"\r\n") {
            return Ok(lines);
        }
    }
}

/// Adds exactly `length` bytes to `body`.
fn read_more(input: &mut impl BufRead, length: u64, body: &mut Vec<u8>) -> io::Result<()> {
    let room = MAX_BODY_BYTES - body.len() as u64;
    if length > room {
        return Err(malformed());
    }
    let received = input.take(length).read_to_end(body)? as u64;
    if received < length {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    Ok(())
}

fn read_chunks(input: &mut impl BufRead, body: &mut Vec<u8>) -> io::Result<()> {
    loop {
        let mut line = Vec::new();
        input.take(MAX_HEAD_BYTES).read_until(b'\n', &mut line)?;
        let Ok(httparse::Status::Complete((_, length))) = httparse::parse_chunk_size(&line) else {
            return Err(malformed());
        };
        read_more(input, length, body)?;
        // Skip the line end after a chunk, or the trailers after the last one.
        read_until_blank_line(input)?;
        if length == 0 {
            return Ok(());
        }
    }
}
