//! The Directory API's JSON resources, to and from our model.

mod customer;
mod group;
mod json;
mod member;
mod password;
mod settings;
#[cfg(test)]
mod tests;
mod user;

pub use customer::{DomainName, customer_id, domains, org_unit, schema, schema_body};
pub use group::{GROUP_MASK, group, group_body};
pub use member::{MEMBER_MASK, MemberJson};
pub use password::add_password;
pub use settings::{settings, settings_body};
pub use user::{UserJson, user_body, user_mask};
