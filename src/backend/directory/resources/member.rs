//! A member of a group.
//!
//! <https://developers.google.com/workspace/admin/directory/reference/rest/v1/members>

use arcstr::ArcStr;
use serde::Deserialize;

use crate::model::{Address, Member, Role};

/// The keys of [`MemberJson`].
pub const MEMBER_MASK: &str = "id,email,role,type";

/// Typed, as an export reads half a million of these.
#[derive(Deserialize)]
pub struct MemberJson {
    id: Option<ArcStr>,
    email: Option<String>,
    role: Option<String>,
    #[serde(rename = "type")]
    kind: Option<String>,
}

impl MemberJson {
    /// `None` for a member that has no address to back up or compare.
    pub fn into_member(self) -> Option<Member> {
        let address = if self.kind.as_deref() == Some("CUSTOMER") {
            Address::everyone()
        } else {
            Address::new(&self.email?)
        };
        let role = match self.role.as_deref() {
            Some("OWNER") => Role::Owner,
            Some("MANAGER") => Role::Manager,
            _ => Role::Member,
        };
        Some(Member {
            address,
            role,
            id: self.id,
        })
    }
}
