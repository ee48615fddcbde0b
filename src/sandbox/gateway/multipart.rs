//! The `multipart/mixed` form of a batch and of its answer:
//! <https://developers.google.com/admin-sdk/directory/v1/guides/batch>

use crate::sandbox::http::{Request, Response};
use crate::sandbox::random::random_hex;

pub struct Part {
    content_id: Option<String>,
    pub call: Request,
}

/// `None` if the batch is malformed or has no parts.
pub fn parse(batch: &Request) -> Option<Vec<Part>> {
    let delimiter = format!("\n--{}", boundary(batch)?);
    // The added line end makes the first delimiter look like the others.
    let body = format!("\n{}", std::str::from_utf8(&batch.body).ok()?);
    let (body, _epilogue) = body.split_once(&format!("{delimiter}--"))?;
    let mut parts = Vec::new();
    for text in body.split(&delimiter).skip(1) {
        let mut part = parse_part(text)?;
        inherit(&mut part.call, batch);
        parts.push(part);
    }
    if parts.is_empty() {
        return None;
    }
    Some(parts)
}

fn boundary(batch: &Request) -> Option<&str> {
    if !batch.header_has("content-type", "multipart/mixed") {
        return None;
    }
    let (_, rest) = batch.headers.text("content-type").split_once("boundary=")?;
    let value = rest.split(';').next()?;
    Some(value.trim().trim_matches('"'))
}

/// `text` is what lies between two delimiters.
fn parse_part(text: &str) -> Option<Part> {
    let text = text.strip_suffix('\r').unwrap_or(text);
    let (_end_of_delimiter_line, text) = text.split_once('\n')?;
    let (part_headers, message) = split_head(text);
    Some(Part {
        content_id: content_id(part_headers),
        call: parse_call(message)?,
    })
}

/// Splits headers from what follows. Google's Python client ends its lines with a bare LF.
fn split_head(text: &str) -> (&str, &str) {
    let mut length = 0;
    for line in text.split_inclusive('\n') {
        if matches!(line, "\n" | "\r\n") {
            return (&text[..length], &text[length + line.len()..]);
        }
        length += line.len();
    }
    (text, "")
}

fn content_id(part_headers: &str) -> Option<String> {
    // Google's Python client folds a long Content-ID over two lines.
    let unfolded = part_headers.replace('\r', "").replace("\n ", " ");
    for line in unfolded.lines() {
        if let Some((name, value)) = line.split_once(':')
            && name.eq_ignore_ascii_case("content-id")
        {
            return Some(value.trim().trim_matches(['<', '>']).to_owned());
        }
    }
    None
}

/// Inside a batch the HTTP version is optional, and a full URL is not allowed.
fn parse_call(message: &str) -> Option<Request> {
    let (head, body) = split_head(message);
    let (request_line, headers) = head.split_once('\n').unwrap_or((head, ""));
    let request_line = request_line.trim_end().trim_end_matches(" HTTP/1.1");
    let (method, target) = request_line.split_once(' ')?;
    if !target.starts_with('/') {
        return None;
    }
    let head = format!("{method} {target} HTTP/1.1\n{}\n\n", headers.trim_end());
    let mut call = Request::parse_head(head.as_bytes())?;
    let length = match call.headers.get("content-length") {
        Some(length) => length.parse().ok()?,
        None => body.len(),
    };
    call.body = body.as_bytes().get(..length)?.trim_ascii().to_vec();
    Some(call)
}

/// Gives a call the batch's headers and query. They go last, so that the call's own values win.
fn inherit(call: &mut Request, batch: &Request) {
    for (name, value) in batch.headers.iter() {
        if !name.starts_with("content-") {
            call.headers.push(name, value);
        }
    }
    for (name, value) in batch.query.iter() {
        call.query.push(name, value);
    }
}

/// `answers` holds one answer for each of `parts`, in the same order.
pub fn respond(parts: &[Part], answers: &[Response]) -> Response {
    let boundary = format!("batch_{}", random_hex());
    let mut body = Vec::new();
    for (part, answer) in parts.iter().zip(answers) {
        body.extend(format!("--{boundary}\r\nContent-Type: application/http\r\n").bytes());
        if let Some(id) = &part.content_id {
            body.extend(format!("Content-ID: <response-{id}>\r\n").bytes());
        }
        body.extend(b"\r\n");
        body.extend(answer.to_bytes());
        body.extend(b"\r\n");
    }
    body.extend(format!("--{boundary}--\r\n").bytes());
    Response::new(200, &format!("multipart/mixed; boundary={boundary}"), body)
}
