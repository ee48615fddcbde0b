//! The Google Sheets API. Cells are read as the sheet shows them, as in a CSV download.
//!
//! <https://developers.google.com/workspace/sheets/api/guides/values>

use serde::{Deserialize, de::DeserializeOwned};
use serde_json::Value;
use ureq::http::Method;

use crate::{
    backend::{
        auth::{Area, OAuth, with_token},
        directory::{Directory, read::parse_object},
        error::{Error, Result},
        gate::Class,
        http::encode,
    },
    model::{Schema, SheetLink, Spreadsheet, Tab, words::is_same_name},
};

const FIELDS: &str = "properties(title),sheets.properties(sheetId,title,hidden,sheetType)";

#[derive(Deserialize)]
struct Contents {
    #[serde(default)]
    properties: Properties,
    sheets: Vec<Sheet>,
}

#[derive(Deserialize)]
struct Sheet {
    properties: Properties,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Properties {
    sheet_id: u64,
    title: String,
    hidden: bool,
    sheet_type: Option<String>,
}

#[derive(Deserialize)]
struct Range {
    /// An empty tab has none.
    #[serde(default)]
    values: Vec<Vec<Value>>,
    error: Option<Value>,
}

impl Directory {
    /// Reads the tabs that `names` has, or else the link's, or else the visible ones.
    ///
    /// A service account tries as the admin, and then as itself: a sheet may be shared with either.
    pub fn spreadsheet(&self, link: &SheetLink, names: &[String]) -> Result<Spreadsheet> {
        let mut refusal = match self.spreadsheet_as(&self.oauth, link, names) {
            Err(error) if error.is_denial() || error.is_not_found() => error,
            answer => return answer,
        };
        let mut readers = Vec::from_iter(self.oauth.account());
        if let Some(itself) = self.oauth.acting_as(None) {
            match self.spreadsheet_as(&itself, link, names) {
                Err(error) if error.is_denial() || error.is_not_found() => {}
                answer => return answer,
            }
            readers.extend(itself.service_account_address().map(str::to_owned));
        }
        if !readers.is_empty() {
            let readers = readers.join(" or ");
            refusal.message += &format!("; the sheet must be shared with {readers}");
        }
        Err(refusal)
    }

    fn spreadsheet_as(
        &self,
        reader: &OAuth,
        link: &SheetLink,
        names: &[String],
    ) -> Result<Spreadsheet> {
        let path = format!("/spreadsheets/{}", encode(&link.id));
        let contents: Contents =
            self.get_as(reader, &format!("{path}?fields={}", encode(FIELDS)))?;
        let mut tabs = Vec::new();
        for Sheet { properties: tab } in contents.sheets {
            // A tab that is one chart has no cells.
            if tab.sheet_type.as_deref() == Some("OBJECT") {
                continue;
            }
            let is_wanted = match (names, link.gid) {
                ([], Some(gid)) => tab.sheet_id == gid,
                ([], None) => !tab.hidden,
                _ => names.iter().any(|name| is_same_name(&tab.title, name)),
            };
            let mut rows = None;
            if is_wanted {
                rows = Some(self.rows(reader, &path, &tab.title)?);
            }
            tabs.push(Tab {
                title: tab.title,
                rows,
            });
        }
        Ok(Spreadsheet {
            link: link.clone(),
            title: contents.properties.title,
            tabs,
        })
    }

    fn rows(&self, reader: &OAuth, path: &str, title: &str) -> Result<Vec<Vec<String>>> {
        // Without the quotes, a title such as A1 would name a cell.
        let range = format!("'{}'", title.replace('\'', "''"));
        let range: Range = self.get_as(reader, &format!("{path}/values/{}", encode(&range)))?;
        if let Some(error) = range.error {
            return Err(Error::rejected(format!(
                "the server sent an error in place of cells: {error}"
            )));
        }
        let rows = range.values.iter();
        Ok(rows
            .map(|row| row.iter().map(Schema::cell).collect())
            .collect())
    }

    fn get_as<T: DeserializeOwned>(&self, reader: &OAuth, path: &str) -> Result<T> {
        let scope = Area::Sheets.read();
        let request = super::request(Area::Sheets, Method::GET, path);
        self.connection.read(Class::Sheets, || {
            parse_object(&with_token(
                |refused| reader.token(&self.connection.http, scope, refused),
                |token| self.call_with(token, scope, &request),
            )?)
        })
    }
}
