//! HTTP batches: many calls in one `multipart/mixed` request.

use super::{Api, Gateway, latency};
use crate::sandbox::directory::{Directory, GroupsSettings};
use crate::sandbox::http::{Request, Response};
use crate::sandbox::{Conditions, lock, random_hex};

const MAX_PARTS: usize = 1_000;
const PARTS_AT_ONCE: usize = 10;

struct Part {
    content_id: Option<String>,
    call: Request,
}

impl Gateway {
    /// `path` is what follows `/batch`.
    pub(super) fn batch(
        &self,
        request: &Request,
        path: &[&str],
        conditions: &Conditions,
    ) -> Option<Response> {
        let (api, prefix): (&dyn Api, _) = match path {
            [] | ["admin", "directory", "v1"] | ["admin", "directory_v1"] => {
                (&Directory, "/admin/directory/v1/")
            }
            ["groupssettings", "v1"] => (&GroupsSettings, "/groups/v1/"),
            _ => return Some(Response::html(404, "Not Found")),
        };
        let parts = match parse(request) {
            Some(parts) if parts.len() > MAX_PARTS => {
                return Some(Response::html(400, "A batch holds at most 1000 calls"));
            }
            Some(parts) if parts.iter().all(|part| part.call.path.starts_with(prefix)) => parts,
            Some(_) => {
                return Some(Response::html(
                    400,
                    "Every call in a batch must be to the batch's own API",
                ));
            }
            None => return Some(Response::html(400, "Failed to parse batch request")),
        };
        for part in &parts {
            self.traffic.note_call(&part.call, true);
        }
        self.suffer(api, conditions, false, || {
            let _in_flight = self.begin(api, parts.iter().map(|part| &part.call));
            let answers = parts
                .chunks(PARTS_AT_ONCE)
                .flat_map(|wave| self.wave(api, wave, conditions));
            respond(parts.iter().zip(answers))
        })
    }

    /// Parts that run side by side, and so take as long as the slowest.
    fn wave(&self, api: &dyn Api, parts: &[Part], conditions: &Conditions) -> Vec<Response> {
        let mut running: Vec<_> = parts
            .iter()
            .map(|part| (&part.call, self.admit(api, &part.call, conditions)))
            .enumerate()
            .collect();
        let slowest = running
            .iter()
            .map(|(_, (call, admitted))| latency(call, admitted.is_ok(), conditions))
            .max();
        self.stop.sleep(slowest.unwrap_or(0));
        // Google promises no order, so a client that relies on one should fail here too.
        if conditions.fault_rate > 0.0 {
            lock(&self.dice).shuffle(&mut running);
        }
        let mut answers = Vec::new();
        for (position, (call, admitted)) in running {
            let answer = match admitted {
                Ok(_running) => self.suffer(api, conditions, true, || {
                    self.execute(api, call, conditions)
                }),
                Err(refusal) => Some(refusal),
            };
            answers.push((position, answer.unwrap_or_else(|| Response::empty(500))));
        }
        answers.sort_by_key(|(position, _)| *position);
        answers.into_iter().map(|(_, answer)| answer).collect()
    }
}

fn parse(outer: &Request) -> Option<Vec<Part>> {
    let content_type = outer
        .headers
        .get("content-type")
        .filter(|_| outer.header_has("content-type", "multipart/mixed"))?;
    let boundary = content_type
        .split_once("boundary=")?
        .1
        .split(';')
        .next()?
        .trim()
        .trim_matches('"');
    let body = format!("\n{}", std::str::from_utf8(&outer.body).ok()?);
    let (body, _epilogue) = body.split_once(&format!("\n--{boundary}--"))?;
    let parts: Option<Vec<Part>> = body
        .split(&format!("\n--{boundary}"))
        .skip(1)
        .map(|part| parse_part(part, outer))
        .collect();
    parts.filter(|parts| !parts.is_empty())
}

/// Splits headers from what follows. Python's client ends its lines with a bare LF.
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

fn parse_part(text: &str, outer: &Request) -> Option<Part> {
    let (_, text) = text.strip_suffix('\r').unwrap_or(text).split_once('\n')?;
    let (label, message) = split_head(text);
    // Python's client also folds a long Content-ID over two lines.
    let label = label.replace('\r', "").replace("\n ", " ");
    let mut headers = label.lines().filter_map(|line| line.split_once(':'));
    let content_id = headers.find(|(name, _)| name.eq_ignore_ascii_case("content-id"));
    let content_id = content_id.map(|(_, id)| id.trim().trim_matches(['<', '>']).to_owned());

    let (head, body) = split_head(message);
    let (request_line, headers) = head.split_once('\n').unwrap_or((head, ""));
    // The version is optional here, and a full URL is not allowed.
    let (method, target) = request_line
        .trim_end()
        .trim_end_matches(" HTTP/1.1")
        .split_once(' ')?;
    let head = format!("{method} {target} HTTP/1.1\n{}\n\n", headers.trim_end());
    let mut call = Request::parse_head(head.as_bytes()).filter(|_| target.starts_with('/'))?;
    let length = call
        .headers
        .get("content-length")
        .map_or(Some(body.len()), |length| length.parse().ok())?;
    call.body = body.as_bytes().get(..length)?.trim_ascii().to_vec();
    // A look-up takes the first match, so the part's own values win.
    call.headers.0.extend(
        outer
            .headers
            .0
            .iter()
            .filter(|(name, _)| !name.starts_with("content-"))
            .cloned(),
    );
    call.query.0.extend(outer.query.0.iter().cloned());
    Some(Part { content_id, call })
}

fn respond<'a>(answers: impl Iterator<Item = (&'a Part, Response)>) -> Response {
    let boundary = format!("batch_{}", random_hex());
    let mut body = Vec::new();
    for (part, answer) in answers {
        body.extend(format!("--{boundary}\r\nContent-Type: application/http\r\n").bytes());
        if let Some(id) = &part.content_id {
            body.extend(format!("Content-ID: <response-{id}>\r\n").bytes());
        }
        body.extend_from_slice(&[b"\r\n", &answer.to_bytes()[..], b"\r\n"].concat());
    }
    body.extend(format!("--{boundary}--\r\n").bytes());
    Response::new(200, &format!("multipart/mixed; boundary={boundary}"), body)
}
