//! The APIs beside the Directory: each has its own address, scope and rate, and shares the sign-in.

pub mod licenses;
pub mod mail;
pub mod security;
mod sheets;
pub mod transfers;

use serde::de::{DeserializeOwned, IgnoredAny};
use ureq::http::Method;

use super::{
    Directory, paths,
    read::{List, with_cursor},
};
use crate::{
    backend::{
        auth::Area,
        error::{Result, optional},
        gate::Class,
        http::{Request, encode},
        paging::all_pages,
    },
    model::{Address, Feature},
};

/// A call to the API that keeps `area`. `path` starts below that API's root.
pub fn request(area: Area, method: Method, path: &str) -> Request {
    let (origin, root) = match area {
        Area::Licenses => ("https://licensing.googleapis.com", "/apps/licensing/v1"),
        Area::Transfers => (paths::ORIGIN, "/admin/datatransfer/v1"),
        Area::Mail => ("https://gmail.googleapis.com", "/gmail/v1"),
        Area::Sheets => ("https://sheets.googleapis.com", "/v4"),
        Area::Settings => ("https://www.googleapis.com", "/groups/v1"),
        Area::Users
        | Area::Groups
        | Area::OrgUnits
        | Area::Schemas
        | Area::Domains
        | Area::Customer
        | Area::Security => return paths::request(method, path),
    };
    Request::new(method, origin, format!("{root}{path}"))
}

impl Directory {
    /// Reads JSON from the API that keeps `area`, at that API's pace and with retries.
    pub(super) fn get_from<T: DeserializeOwned>(&self, area: Area, path: &str) -> Result<T> {
        let request = request(area, Method::GET, path);
        self.read_json(Class::of_area(area), area, &request)
    }

    /// Every page of a list. `path` has a query, if the list can have several.
    fn list_from<T: DeserializeOwned>(&self, area: Area, path: &str) -> Result<Vec<T>> {
        all_pages(|cursor| {
            let list: List<T> = self.get_from(area, &with_cursor(path, cursor))?;
            list.into_page()
        })
    }

    /// Makes one read that shows whether the feature's API is switched on and open to the admin.
    /// `None` for Gmail, where the scope to send allows no read.
    pub fn probe(&self, feature: Feature, user: &Address) -> Option<Result<()>> {
        let path = match feature {
            Feature::Welcome => return None,
            Feature::Licenses => match self.licensing_customer() {
                Ok(id) => format!(
                    "/product/Google-Apps/users?customerId={}&maxResults=1",
                    encode(&id)
                ),
                Err(error) => return Some(Err(error)),
            },
            Feature::Offboard => format!("/users/{}/asps", encode(user.as_str())),
            Feature::Transfer => "/applications?customerId=my_customer".to_owned(),
            Feature::Sheets => "/spreadsheets/rollbook-doctor?fields=spreadsheetId".to_owned(),
        };
        // "Not found" shows just as well that the API is on.
        let answer = optional(self.get_from::<IgnoredAny>(Area::of_feature(feature), &path));
        Some(answer.map(drop))
    }

    /// The licensing API does not take `my_customer`. It does take a domain, which saves asking for
    /// another scope where no user shows the id.
    fn licensing_customer(&self) -> Result<String> {
        self.learn_customer_id_from_users()?;
        let admin = self.oauth.account().map(|admin| Address::new(&admin));
        if self.customer_id.get().is_none()
            && let Some(domain) = admin.as_ref().and_then(Address::domain)
        {
            return Ok(domain.to_owned());
        }
        self.learn_customer_id()?;
        Ok(self.customer_id.get().cloned().unwrap_or_default())
    }
}
