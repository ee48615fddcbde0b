//! Several calls in one `multipart/mixed` request.

use std::fmt::Write;

use ureq::http::Method;

use super::ORIGIN;
use crate::backend::{
    Error, Result,
    http::{Request, Response},
};

/// Safe in any body, since JSON has no raw line break to put before it.
const BOUNDARY: &str = "rollbook_batch";

pub fn request<'a>(calls: impl Iterator<Item = (usize, &'a Request)>) -> Request {
    let mut body = String::new();
    for (number, call) in calls {
        let _ = write!(
            body,
            "--{BOUNDARY}\r\nContent-Type: application/http\r\nContent-ID: <{number}>\r\n\r\n"
        );
        let _ = write!(body, "{} {} HTTP/1.1\r\n", call.method, call.path);
        let _ = match &call.body {
            Some((content_type, content)) => {
                write!(
                    body,
                    "Content-Type: {content_type}\r\nContent-Length: {}\r\n\r\n{content}\r\n",
                    content.len()
                )
            }
            None => write!(body, "\r\n\r\n"),
        };
    }
    let _ = write!(body, "--{BOUNDARY}--\r\n");
    Request::new(Method::POST, ORIGIN, "/batch".into())
        .with_body(&format!("multipart/mixed; boundary={BOUNDARY}"), body)
}

/// The parts that can be read, each with the number of its call. They may come in any order.
pub fn parts(response: &Response) -> Result<Vec<(usize, Response)>> {
    let content_type = response.header("content-type").unwrap_or_default();
    let boundary = content_type.split(';').find_map(|parameter| {
        parameter
            .split_once('=')
            .filter(|(name, _)| name.trim().eq_ignore_ascii_case("boundary"))
            .map(|(_, value)| value.trim().trim_matches('"'))
    });
    let boundary =
        boundary.ok_or_else(|| Error::uncertain("the answer to a batch has no parts"))?;
    let text = format!("\n{}", String::from_utf8_lossy(&response.body));
    Ok(text
        .split(&format!("\n--{boundary}"))
        .skip(1)
        .filter_map(part)
        .collect())
}

fn part(text: &str) -> Option<(usize, Response)> {
    // The line break before a boundary belongs to it, and may have been the one that ends the headers.
    let bytes = format!("{}\n\r\n", text.trim_start()).into_bytes();
    let mut outer = [httparse::EMPTY_HEADER; 16];
    let httparse::Status::Complete((start, outer)) =
        httparse::parse_headers(&bytes, &mut outer).ok()?
    else {
        return None;
    };
    let id = outer
        .iter()
        .find(|header| header.name.eq_ignore_ascii_case("content-id"))?;
    let number = std::str::from_utf8(id.value)
        .ok()?
        .trim_matches(|c: char| !c.is_ascii_digit())
        .parse()
        .ok()?;
    let mut headers = [httparse::EMPTY_HEADER; 64];
    let mut inner = httparse::Response::new(&mut headers);
    let httparse::Status::Complete(length) = inner.parse(&bytes[start..]).ok()? else {
        return None;
    };
    let headers = inner.headers.iter().map(|header| {
        (
            header.name.to_lowercase(),
            String::from_utf8_lossy(header.value).into_owned(),
        )
    });
    Some((
        number,
        Response {
            status: inner.code?,
            headers: headers.collect(),
            body: bytes[start + length..].trim_ascii().to_vec(),
        },
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_are_matched_by_content_id() {
        let body = "--b 1\r\nContent-Type: application/http\r\nContent-ID: <response-1>\r\n\r\n\
                    HTTP/1.1 409 Conflict\r\nRetry-After: 2\r\n\r\n{}\r\n\
                    --b 1\r\nContent-ID: response-0\r\n\r\nHTTP/1.1 204 No Content\r\n\r\n--b 1--\r\n";
        let headers = vec![(
            "content-type".into(),
            "multipart/mixed; boundary=\"b 1\"".into(),
        )];
        let parts = parts(&Response {
            status: 200,
            headers,
            body: body.into(),
        })
        .unwrap();
        let found: Vec<_> = parts
            .iter()
            .map(|(number, part)| (*number, part.status, part.body.as_slice()))
            .collect();
        assert_eq!(found, [(1, 409, &b"{}"[..]), (0, 204, &b""[..])]);
    }
}
