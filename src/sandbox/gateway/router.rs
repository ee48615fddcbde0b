//! Sends each request to a control, a sign-in endpoint or an API.

use super::pipeline::Pipeline;
use super::shared::Gateway;
use super::{batch, control};
use crate::sandbox::api::Api;
use crate::sandbox::auth::{OAuth, client_login};
use crate::sandbox::directory::{Directory, GroupsSettings, Service};
use crate::sandbox::http::{Request, Response};
use crate::sandbox::provisioning::Provisioning;
use crate::sandbox::traffic::Connection;

/// `None` drops the connection without an answer.
pub fn answer(
    gateway: &Gateway,
    request: &Request,
    connection: &mut Connection,
) -> Option<Response> {
    let segments = request.segments();
    let path = segments.as_slice();
    if let ["_sandbox", rest @ ..] = path {
        return Some(control::answer(gateway, request, rest));
    }

    gateway.traffic.count_connection(connection);
    if matches!(path, ["token"] | ["accounts", "ClientLogin"]) {
        gateway.traffic.count_token_request();
    } else {
        gateway.traffic.count_request();
    }

    let conditions = gateway.conditions();
    if conditions.down {
        return Some(Response::status_page(503));
    }
    let oauth = OAuth {
        auth: &gateway.auth,
        traffic: &gateway.traffic,
        conditions: &conditions,
    };
    let api: &dyn Api = match (request.method.as_str(), path) {
        ("POST", ["accounts", "ClientLogin"]) => {
            return Some(client_login(&gateway.auth, request, &conditions));
        }
        ("POST", ["token"]) => return Some(oauth.token(request)),
        ("GET", ["o", "oauth2", "v2", "auth"]) => return Some(oauth.consent(request)),
        ("POST", ["batch", rest @ ..]) => {
            return batch::answer(gateway, request, rest, &conditions);
        }
        (_, ["admin", "directory", "v1", ..]) => &Directory,
        (_, ["groups", "v1", ..]) => &GroupsSettings,
        (_, ["a", "feeds", ..]) => &Provisioning,
        _ => match Service::at(path) {
            Some(service) => service,
            None => return Some(Response::status_page(404)),
        },
    };
    Pipeline::new(gateway, api, &conditions).answer(request)
}
