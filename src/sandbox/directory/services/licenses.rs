//! The Enterprise License Manager API. Any product has any SKU here.
//!
//! <https://developers.google.com/workspace/admin/licensing/v1/how-tos/using>

use serde_json::{Value, json};

use crate::sandbox::directory::call::{CUSTOMER_ID, Call, Reply};
use crate::sandbox::directory::error::{Error, Reason, Result};
use crate::sandbox::directory::listing::{Page, PageSizes};
use crate::sandbox::store::User;

const PAGE_SIZES: PageSizes = PageSizes {
    default: 100,
    max: 1000,
};

pub fn dispatch(call: &mut Call, path: &[&str]) -> Result<Reply> {
    match (call.method(), path) {
        ("GET", ["product", product, "users"]) => list(call, product, None),
        ("GET", ["product", product, "sku", sku, "users"]) => list(call, product, Some(sku)),
        ("POST", ["product", product, "sku", sku, "user"]) => insert(call, product, sku),
        (method, ["product", product, "sku", sku, "user", key]) => {
            let mut user = find(call, key)?;
            if user.licenses.get(*product).is_none_or(|held| held != sku) {
                let message = "User does not have a license for specified sku and product";
                return Err(Error::new(404, Reason::NotFound, message));
            }
            match method {
                "GET" => Ok(Reply::Json(render(&user, product))),
                "PUT" | "PATCH" => switch(call, user, product, sku),
                "DELETE" if call.conditions.auto_license.as_deref() == Some(sku) => Err(
                    Error::condition_not_met("Auto License un-assignment is not allowed."),
                ),
                "DELETE" => {
                    user.licenses.remove(*product);
                    call.store.save_user(user)?;
                    Ok(Reply::Json(json!({})))
                }
                _ => Err(Error::no_route()),
            }
        }
        _ => Err(Error::no_route()),
    }
}

/// Only by the primary address of today.
fn find(call: &Call, address: &str) -> Result<User> {
    match call.store.user(address) {
        Some(user)
            if user.email.eq_ignore_ascii_case(address) && !call.is_too_new(user.created) =>
        {
            Ok(user.clone())
        }
        _ => Err(Error::invalid("Invalid user email")),
    }
}

fn render(user: &User, product: &str) -> Value {
    json!({
        "kind": "licensing#licenseAssignment",
        "userId": user.email,
        "productId": product,
        "skuId": user.licenses.get(product),
    })
}

fn list(call: &Call, product: &str, sku: Option<&str>) -> Result<Reply> {
    let customer = call.parameter("customerId").unwrap_or_default();
    let is_ours = customer == CUSTOMER_ID || call.store.has_domain(customer);
    if !is_ours
        || call
            .conditions
            .refused_products
            .iter()
            .any(|it| it == product)
    {
        let message = "Unauthorized operation for the given domain";
        return Err(Error::new(403, Reason::Forbidden, message));
    }
    let page = Page::requested(call, PAGE_SIZES)?;
    let holders = call.store.users_from(&page.start).filter(|user| {
        let held = user.licenses.get(product);
        held.is_some_and(|held| sku.is_none_or(|sku| held == sku))
    });
    let by_address = holders.map(|user| (&user.email, user));
    Ok(page.reply("items", by_address, |_, user| render(user, product)))
}

fn insert(call: &mut Call, product: &str, sku: &str) -> Result<Reply> {
    let user = find(call, call.body()?.required_text("userId")?)?;
    match user.licenses.get(product) {
        None => assign(call, user, product, sku),
        Some(held) if held == sku => Err(Error::condition_not_met(
            "User already has a license for the specified product and SKU",
        )),
        Some(_) => Err(Error::condition_not_met(
            "User already has a license of the product, but with a different SKU.",
        )),
    }
}

fn switch(call: &mut Call, user: User, product: &str, old_sku: &str) -> Result<Reply> {
    let body = call.body()?;
    let sku = body.required_text("skuId")?;
    if sku == old_sku {
        let message = "For reassign operations, the new SKU should be different from the old SKU";
        return Err(Error::condition_not_met(message));
    }
    assign(call, user, product, sku)
}

fn assign(call: &mut Call, mut user: User, product: &str, sku: &str) -> Result<Reply> {
    if let Some(seats) = call.conditions.license_seats.get(sku) {
        let held = call
            .store
            .users_from("")
            .flat_map(|user| user.licenses.values());
        if held.filter(|held| *held == sku).count() >= *seats {
            let message =
                "There aren't enough available licenses for the specified product-SKU pair";
            return Err(Error::condition_not_met(message));
        }
    }
    user.licenses.insert(product.to_owned(), sku.to_owned());
    let user = call.store.save_user(user)?;
    Ok(Reply::Json(render(&user, product)))
}
