//! The Groups Settings API: `/groups/v1/groups/{address}`.

use serde_json::{Value, json};

use super::fields::{ANY, Mask};
use super::{Call, Error, Result, error, groups, require_scope};
use crate::sandbox::Conditions;
use crate::sandbox::address;
use crate::sandbox::auth::Auth;
use crate::sandbox::gateway::{Api, Cost, Gateway, Target, Trouble};
use crate::sandbox::http::{Request, Response, escape_xml};
use crate::sandbox::store::settings::{SETTINGS, WHO_CAN_POST, allows};
use crate::sandbox::store::{Group, Store};

pub struct GroupsSettings;

fn group_key(request: &Request) -> Option<&str> {
    match request.segments()[..] {
        ["groups", "v1", "groups", key] => Some(key),
        _ => None,
    }
}

impl Api for GroupsSettings {
    fn authorize(
        &self,
        call: &Request,
        auth: &Auth,
        conditions: &Conditions,
    ) -> std::result::Result<(), Response> {
        // This API has no read-only scope.
        require_scope(call, auth, &["apps.groups.settings".to_owned()])?;
        if conditions.settings_api_off {
            let message =
                "Groups Settings API has not been used in project 1 before or it is disabled.";
            return Err(Error::new(403, "accessNotConfigured", message).response());
        }
        Ok(())
    }

    fn cost(&self, _: &Request) -> Cost {
        Cost::Settings
    }

    fn target(&self, call: &Request, store: &Store) -> Option<Target> {
        Some(Target::Group(store.member_address(group_key(call)?)))
    }

    fn trouble(&self, trouble: Trouble) -> Response {
        error::trouble(trouble)
    }

    fn execute(&self, request: &Request, gateway: &Gateway, conditions: &Conditions) -> Response {
        answer(&mut Call {
            request,
            conditions,
            store: &mut gateway.store(),
        })
        .unwrap_or_else(|error| error.response())
    }
}

fn answer(call: &mut Call) -> Result<Response> {
    let mask = Mask::parse(call.parameter("fields"), &ANY)?;
    // An id is no key here.
    let key = group_key(call.request)
        .filter(|key| key.contains('@'))
        .ok_or_else(Error::no_route)?;
    let group = groups::find(call, key)?.clone();
    let group = match call.request.method.as_str() {
        "GET" => group,
        "PUT" | "PATCH" => call.store.save_group(edited(call, group)?)?,
        _ => return Err(Error::no_route()),
    };
    let mut value = json!({
        "kind": "groupsSettings#groups", "email": group.email, "name": group.name, "description": group.description,
    });
    for (name, _) in SETTINGS {
        value[name] = group.setting(name).into();
    }
    mask.trim(&mut value);
    Ok(if call.parameter("alt") == Some("json") {
        Response::json(200, &value)
    } else {
        atom(&value)
    })
}

fn edited(call: &Call, mut group: Group) -> Result<Group> {
    if address::is_reserved(&group.email) {
        return Err(Error::new(
            403,
            "forbidden",
            "The settings of this group cannot be changed.",
        ));
    }
    let body = call.body()?;
    let was_archive = group.setting("archiveOnly") == "true";
    body.copy_text("name", &mut group.name)?;
    body.copy_text("description", &mut group.description)?;
    for (name, _) in SETTINGS {
        let value = match body.0.get(*name) {
            Some(Value::Bool(flag)) => Some(if *flag { "true" } else { "false" }),
            _ => body.text(name)?,
        };
        match value {
            Some(value) if allows(name, value) => group.set(name, value),
            Some(_) => return Err(Error::invalid(format!("Invalid Value: {name}"))),
            None => {}
        }
    }
    // Nobody may post exactly when the group is an archive, and Google moves the one with the other.
    let is_archive = group.setting("archiveOnly") == "true";
    if is_archive {
        group.set(WHO_CAN_POST, "NONE_CAN_POST");
    } else if was_archive && body.text(WHO_CAN_POST)?.is_none() {
        group.set(WHO_CAN_POST, "ALL_MANAGERS_CAN_POST");
    } else if group.setting(WHO_CAN_POST) == "NONE_CAN_POST" {
        return Err(Error::invalid(
            "Invalid Value: NONE_CAN_POST needs archiveOnly",
        ));
    }
    Ok(group)
}

/// What a client gets if it forgets `alt=json`.
fn atom(settings: &Value) -> Response {
    let mut xml = String::from(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <entry xmlns=\"http://www.w3.org/2005/Atom\" xmlns:apps=\"http://schemas.google.com/apps/2006\">\n",
    );
    for (name, value) in settings.as_object().into_iter().flatten() {
        xml += &format!(
            " <apps:{name}>{}</apps:{name}>\n",
            escape_xml(value.as_str().unwrap_or_default())
        );
    }
    Response::new(
        200,
        "application/atom+xml; charset=UTF-8",
        xml + "</entry>\n",
    )
}
