//! The Data Transfer API, which knows users by their ids alone.
//!
//! <https://developers.google.com/workspace/admin/data-transfer/v1/parameters>

use serde::Deserialize;
use serde_json::json;
use ureq::http::Method;

use crate::{
    backend::{
        auth::Area,
        directory::Directory,
        error::{Error, Result, optional},
        http::{Request, encode},
    },
    model::{Account, Transfer, TransferStatus},
};

const DRIVE: &str = "55656082996";
const CALENDAR: &str = "435070579839";
const PRIVACY_KEY: &str = "PRIVACY_LEVEL";
/// Unless it is told otherwise, Google moves only the shared files.
const PRIVACY_LEVELS: [&str; 2] = ["PRIVATE", "SHARED"];

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct TransferJson {
    id: String,
    old_owner_user_id: Option<String>,
    new_owner_user_id: Option<String>,
    overall_transfer_status_code: Option<String>,
    request_time: Option<String>,
    #[serde(default)]
    application_data_transfers: Vec<Application>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Application {
    #[serde(default)]
    application_id: String,
    #[serde(default)]
    application_transfer_params: Vec<Parameter>,
    application_transfer_status: Option<String>,
}

#[derive(Deserialize)]
struct Parameter {
    #[serde(default)]
    key: String,
    #[serde(default)]
    value: Vec<String>,
}

impl TransferJson {
    fn status(&self) -> TransferStatus {
        let mut parts = self.application_data_transfers.iter();
        let has_failed_part =
            parts.any(|part| part.application_transfer_status.as_deref() == Some("failed"));
        match self.overall_transfer_status_code.as_deref() {
            Some("failed") => TransferStatus::Failed,
            Some("completed") if has_failed_part => TransferStatus::Failed,
            Some("completed") => TransferStatus::Completed,
            _ => TransferStatus::UnderWay,
        }
    }

    fn application(&self, id: &str) -> Option<&Application> {
        let mut applications = self.application_data_transfers.iter();
        applications.find(|application| application.application_id == id)
    }

    fn is_whole(&self) -> bool {
        let Some(drive) = self.application(DRIVE) else {
            return false;
        };
        let mut levels = Vec::new();
        for parameter in &drive.application_transfer_params {
            if parameter.key == PRIVACY_KEY {
                levels.extend(parameter.value.iter().map(String::as_str));
            }
        }
        let has_every_file = PRIVACY_LEVELS.iter().all(|level| levels.contains(level));
        has_every_file && self.application(CALENDAR).is_some()
    }
}

impl From<TransferJson> for Transfer {
    fn from(json: TransferJson) -> Self {
        Self {
            status: json.status(),
            is_whole: json.is_whole(),
            requested: json.request_time.and_then(|time| time.parse().ok()),
            new_owner_id: json.new_owner_user_id.unwrap_or_default(),
            id: json.id,
        }
    }
}

fn id_of(user: &Account) -> Result<&str> {
    let unknown = || Error::rejected(format!("Google gave no id for {}", user.email));
    user.id.as_deref().ok_or_else(unknown)
}

pub fn start(from: &Account, to: &Account) -> Result<Request> {
    let body = json!({
        "oldOwnerUserId": id_of(from)?,
        "newOwnerUserId": id_of(to)?,
        "applicationDataTransfers": [
            {
                "applicationId": DRIVE,
                "applicationTransferParams": [{"key": PRIVACY_KEY, "value": PRIVACY_LEVELS}],
            },
            {"applicationId": CALENDAR},
        ],
    });
    let request = super::request(Area::Transfers, Method::POST, "/transfers");
    Ok(request.with_body("application/json", body.to_string()))
}

impl Directory {
    pub(in crate::backend::directory) fn list_transfers(
        &self,
        user: &Account,
    ) -> Result<Vec<Transfer>> {
        let id = id_of(user)?;
        let path = format!("/transfers?oldOwnerUserId={}", encode(id));
        let mut listed: Vec<TransferJson> = self.list_from(Area::Transfers, &path)?;
        // A deletion may rest on this list, so the filter is not taken on trust.
        listed.retain(|transfer| transfer.old_owner_user_id.as_deref() == Some(id));
        Ok(listed.into_iter().map(Transfer::from).collect())
    }

    pub(in crate::backend::directory) fn status_of_transfer(
        &self,
        id: &str,
    ) -> Result<Option<TransferStatus>> {
        let path = format!("/transfers/{}", encode(id));
        let transfer = optional(self.get_from::<TransferJson>(Area::Transfers, &path))?;
        Ok(transfer.map(|transfer| transfer.status()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_transfer_that_plainly_completed_counts_as_completed() {
        for (overall, part, status) in [
            ("completed", "completed", TransferStatus::Completed),
            ("completed", "failed", TransferStatus::Failed),
            ("failed", "pending", TransferStatus::Failed),
            ("inProgress", "completed", TransferStatus::UnderWay),
            ("paused", "completed", TransferStatus::UnderWay),
        ] {
            let json: TransferJson = serde_json::from_value(json!({
                "id": "t",
                "overallTransferStatusCode": overall,
                "applicationDataTransfers": [{"applicationId": DRIVE, "applicationTransferStatus": part}],
            }))
            .unwrap();
            assert_eq!(json.status(), status, "{overall} {part}");
        }
    }
}
