//! The Enterprise License Manager API.
//!
//! <https://developers.google.com/workspace/admin/licensing/v1/how-tos/using>

use serde::Deserialize;
use serde_json::json;
use ureq::http::Method;

use crate::{
    backend::{
        auth::Area,
        directory::Directory,
        error::{Result, optional},
        http::{Request, encode},
        lock::lock,
    },
    model::{Address, Holders, LicenseChange, Sku},
};

/// Google allows more, and has given wrong lists for more.
const PAGE_SIZE: usize = 100;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Assignment {
    user_id: String,
    sku_id: String,
}

fn users_path(sku: &Sku) -> String {
    format!(
        "/product/{}/sku/{}/user",
        encode(&sku.product),
        encode(&sku.id)
    )
}

fn assignment_path(sku: &Sku, user: &Address) -> String {
    format!("{}/{}", users_path(sku), encode(user.as_str()))
}

pub fn request_for(change: &LicenseChange) -> Request {
    let user = &change.user().email;
    let request = |method, path: String| super::request(Area::Licenses, method, &path);
    match change {
        LicenseChange::Assign { sku, .. } => request(Method::POST, users_path(sku))
            .with_body("application/json", json!({"userId": user}).to_string()),
        LicenseChange::Switch { from, sku, .. } => {
            request(Method::PATCH, assignment_path(from, user))
                .with_body("application/json", json!({"skuId": sku.id}).to_string())
        }
        LicenseChange::Remove { sku, .. } => request(Method::DELETE, assignment_path(sku, user)),
    }
}

impl Directory {
    pub(in crate::backend::directory) fn list_holders(&self, product: &str) -> Result<Holders> {
        let path = format!(
            "/product/{}/users?customerId={}&maxResults={PAGE_SIZE}",
            encode(product),
            encode(&self.licensing_customer()?)
        );
        let mut holders = Holders::new();
        let mut skus = Vec::new();
        for assignment in self.list_from::<Assignment>(Area::Licenses, &path)? {
            let sku = Sku::new(product, &assignment.sku_id);
            if !skus.contains(&sku) {
                skus.push(sku.clone());
            }
            holders.insert(Address::new(&assignment.user_id), sku);
        }
        lock(&self.skus_in_use).extend(skus);
        Ok(holders)
    }

    pub(in crate::backend::directory) fn holds(&self, user: &Address, sku: &Sku) -> Result<bool> {
        let answer = self.get_from::<Assignment>(Area::Licenses, &assignment_path(sku, user));
        Ok(optional(answer)?.is_some())
    }

    /// No call gives one user's licences. Asking about the few SKUs that others hold mostly saves
    /// listing the product, which takes a second for each hundred holders.
    pub(in crate::backend::directory) fn find_other_edition(
        &self,
        user: &Address,
        not_held: &Sku,
    ) -> Result<Option<Sku>> {
        let in_use = lock(&self.skus_in_use).clone();
        for sku in in_use {
            if sku.product == not_held.product && sku != *not_held && self.holds(user, &sku)? {
                return Ok(Some(sku));
            }
        }
        let listed = self.list_holders(&not_held.product)?.remove(user);
        Ok(listed.filter(|sku| sku != not_held))
    }
}
