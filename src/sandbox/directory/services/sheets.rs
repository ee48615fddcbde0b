//! The Google Sheets API, as far as reading whole tabs takes.
//!
//! <https://developers.google.com/workspace/sheets/api/guides/values>

use serde_json::{Value, json};

use crate::sandbox::directory::call::{Call, Reply};
use crate::sandbox::directory::error::{Error, Reason, Result};
use crate::sandbox::store::Spreadsheet;

pub fn dispatch(call: &mut Call, path: &[&str]) -> Result<Reply> {
    let ("GET", ["spreadsheets", id, rest @ ..]) = (call.method(), path) else {
        return Err(Error::no_route());
    };
    let Some(sheet) = call.store.spreadsheet(id) else {
        return Err(Error::new(
            404,
            Reason::NotFound,
            "Requested entity was not found.",
        ));
    };
    if sheet.is_private {
        return Err(Error::new(
            403,
            Reason::Forbidden,
            "The caller does not have permission",
        ));
    }
    match rest {
        [] => Ok(Reply::Json(contents(sheet))),
        ["values", range] => values(sheet, range).map(Reply::Json),
        _ => Err(Error::no_route()),
    }
}

fn contents(sheet: &Spreadsheet) -> Value {
    let tabs = sheet.tabs.iter().map(|tab| {
        json!({"properties": {"sheetId": tab.gid, "title": tab.title, "hidden": tab.hidden, "sheetType": "GRID"}})
    });
    json!({"properties": {"title": sheet.title}, "sheets": Vec::from_iter(tabs)})
}

/// Empty cells at the end of a row are left out, and an empty tab has no `values`.
fn values(sheet: &Spreadsheet, range: &str) -> Result<Value> {
    let mut tabs = sheet.tabs.iter();
    let Some(tab) = tabs.find(|tab| format!("'{}'", tab.title.replace('\'', "''")) == range) else {
        let message = format!("Unable to parse range: {range}");
        return Err(Error::new(400, Reason::BadRequest, message));
    };
    let mut rows = tab.rows.clone();
    for row in &mut rows {
        while row.pop_if(|cell| cell.is_empty()).is_some() {}
    }
    while rows.pop_if(|row| row.is_empty()).is_some() {}
    let mut answer = json!({"range": range, "majorDimension": "ROWS"});
    if !rows.is_empty() {
        answer["values"] = json!(rows);
    }
    Ok(answer)
}
