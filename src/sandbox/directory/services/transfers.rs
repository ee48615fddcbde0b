//! The Data Transfer API. The sandbox has no files, so a transfer only takes its time.
//!
//! <https://developers.google.com/workspace/admin/data-transfer/v1/transfer-data>

use serde_json::{Value, json};

use crate::sandbox::clock::{now_ms, timestamp};
use crate::sandbox::directory::call::{Call, Reply};
use crate::sandbox::directory::error::{Error, Result};
use crate::sandbox::directory::listing::{Page, PageSizes};
use crate::sandbox::store::Transfer;

const APPLICATIONS: [(&str, &str); 2] = [
    ("55656082996", "Drive and Docs"),
    ("435070579839", "Calendar"),
];
const PAGE_SIZES: PageSizes = PageSizes {
    default: 100,
    max: 500,
};

pub fn dispatch(call: &mut Call, path: &[&str]) -> Result<Reply> {
    end_due_transfers(call)?;
    match (call.method(), path) {
        ("GET", ["applications"]) => {
            let applications = APPLICATIONS.map(|(id, name)| json!({"id": id, "name": name}));
            Ok(Reply::Json(json!({"applications": applications})))
        }
        ("GET", ["transfers"]) => list(call),
        ("POST", ["transfers"]) => insert(call),
        ("GET", ["transfers", id]) => {
            let transfer = call.store.transfers().find(|transfer| transfer.id == *id);
            Ok(Reply::Json(render(
                transfer.ok_or_else(|| Error::not_found("dataTransferId"))?,
            )))
        }
        _ => Err(Error::no_route()),
    }
}

fn end_due_transfers(call: &mut Call) -> Result<()> {
    let is_due = |transfer: &&Transfer| {
        transfer.has_failed.is_none()
            && now_ms().abs_diff(transfer.requested) >= call.conditions.transfer_ms
    };
    for mut transfer in Vec::from_iter(call.store.transfers().filter(is_due).cloned()) {
        transfer.has_failed = Some(call.conditions.transfers_fail);
        call.store.save_transfer(transfer)?;
    }
    Ok(())
}

fn render(transfer: &Transfer) -> Value {
    let (overall, of_each) = match transfer.has_failed {
        None => ("inProgress", "pending"),
        Some(false) => ("completed", "completed"),
        Some(true) => ("failed", "failed"),
    };
    let mut applications = transfer.applications.clone();
    for application in applications.iter_mut().filter_map(Value::as_object_mut) {
        application.insert("applicationTransferStatus".to_owned(), of_each.into());
    }
    json!({
        "kind": "admin#datatransfer#DataTransfer",
        "id": transfer.id,
        "oldOwnerUserId": transfer.old_owner,
        "newOwnerUserId": transfer.new_owner,
        "applicationDataTransfers": applications,
        "overallTransferStatusCode": overall,
        "requestTime": timestamp(transfer.requested),
    })
}

fn list(call: &Call) -> Result<Reply> {
    let page = Page::requested(call, PAGE_SIZES)?;
    let fits = |name, id: &str| call.parameter(name).is_none_or(|wanted| wanted == id);
    let transfers = call.store.transfers().filter(|transfer| {
        transfer.id >= page.start
            && fits("oldOwnerUserId", &transfer.old_owner)
            && fits("newOwnerUserId", &transfer.new_owner)
    });
    let by_id = transfers.map(|transfer| (&transfer.id, transfer));
    Ok(page.reply("dataTransfers", by_id, |_, transfer| render(transfer)))
}

/// Like Google, this has no way to tell a repeat from a new request.
fn insert(call: &mut Call) -> Result<Reply> {
    let body = call.body()?;
    let owner = |name| {
        let id = body.required_text(name)?;
        let user = call.store.user(id).filter(|user| user.id == id);
        user.ok_or_else(|| Error::input(name))
    };
    let (old_owner, new_owner) = (owner("oldOwnerUserId")?, owner("newOwnerUserId")?);
    if new_owner.suspended || new_owner.archived || new_owner.id == old_owner.id {
        return Err(Error::input("newOwnerUserId"));
    }
    let applications = body
        .raw("applicationDataTransfers")
        .and_then(Value::as_array);
    let applications = applications.ok_or_else(|| Error::required("applicationDataTransfers"))?;
    let is_known = |application: &Value| {
        APPLICATIONS
            .iter()
            .any(|(id, _)| application["applicationId"] == *id)
    };
    if !applications.iter().all(is_known) {
        return Err(Error::input("applicationId"));
    }
    let transfer = Transfer {
        id: format!("transfer-{:06}", call.store.transfers().count() + 1),
        old_owner: old_owner.id.clone(),
        new_owner: new_owner.id.clone(),
        applications: applications.clone(),
        requested: now_ms(),
        has_failed: None,
        lost_files: false,
    };
    let answer = render(&transfer);
    call.store.save_transfer(transfer)?;
    Ok(Reply::Json(answer))
}
