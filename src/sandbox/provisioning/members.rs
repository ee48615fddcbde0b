//! The member, owner and recipient feeds: three views of a group's memberships.
//!
//! Owning a group and being a member of it are independent on this API. The store has one role for
//! each address, so `Role::Owner` is on both feeds and `Role::OwnerOnly` on the owner feed alone.

use super::atom::{self, Entry, Feed, GD, Label, element};
use super::call::{Call, Resource};
use super::error::{Code, Error, Result};
use super::groups;
use crate::sandbox::http::{Response, encode_segment};
use crate::sandbox::store::{EVERYONE, Group, Membership, Refusal, Role};

const MAX_RECIPIENTS: usize = 1_000;

#[derive(Clone, Copy, PartialEq)]
pub enum View {
    Members,
    Owners,
    Recipients,
}

impl View {
    /// `rest` is the path after `member`, `owner` or `recipient`.
    pub fn dispatch(self, call: &mut Call, group_name: &str, rest: &[&str]) -> Result<Response> {
        let group = groups::find(call, group_name)?.clone();
        let feed = self.feed(call, group_name);
        match (call.method(), rest) {
            ("GET", []) => Ok(self.list(call, &feed, &group)),
            ("POST", []) => self.add(call, &feed, &group),
            ("GET", [key]) => {
                let (address, _) = self.find(call, &group, key)?;
                Ok(self.entry(call, &feed, &address).ok())
            }
            ("DELETE", [key]) => self.remove(call, &group, key),
            _ => Err(Error::NoSuchFeed),
        }
    }

    fn feed(self, call: &Call, group_name: &str) -> Feed {
        match self {
            View::Members => group_feed(call, group_name, "member"),
            View::Owners => group_feed(call, group_name, "owner"),
            View::Recipients => recipient_feed(call, group_name),
        }
    }

    fn shows(self, membership: Membership) -> bool {
        match self {
            View::Owners => membership.role.owns(),
            View::Members | View::Recipients => membership.role != Role::OwnerOnly,
        }
    }

    fn entry(self, call: &Call, feed: &Feed, id: &str) -> Entry {
        let url = format!("{}/{}", feed.url, encode_segment(id));
        let is_group = call.store.group(&call.address(id)).is_some();
        let kind = if is_group { "Group" } else { "User" };
        match self {
            View::Members => {
                let properties = [
                    ("memberType", kind),
                    ("memberId", id),
                    ("directMember", "true"),
                ];
                Entry::of_properties(url, &properties)
            }
            View::Owners => Entry::of_properties(url, &[("email", id), ("type", kind)]),
            View::Recipients => {
                let relation = format!("{GD}#message.to");
                let who = element("gd:who", &[("rel", &relation), ("email", id)]);
                Entry::labelled(url, "emailList.recipient", id, &[who])
            }
        }
    }

    fn list(self, call: &Call, feed: &Feed, group: &Group) -> Response {
        let query = &call.request.query;
        let shows_suspended = self == View::Recipients || query.is_true("includeSuspendedUsers");
        let start = match query.text(feed.start_parameter) {
            EVERYONE => EVERYONE.to_owned(),
            _ => call.start_address(feed),
        };
        let members = call
            .store
            .members_from(&group.id, &start)
            .filter(|(_, membership)| self.shows(*membership))
            .filter(|(address, _)| shows_suspended || !is_suspended(call, address));
        call.page(feed, members, |address, _| self.entry(call, feed, address))
    }

    /// The address and membership of someone who is on this feed.
    fn find(self, call: &Call, group: &Group, key: &str) -> Result<(String, Membership)> {
        let address = member_address(call, key);
        match call.store.membership(&group.id, &address) {
            Some(membership) if self.shows(membership) => Ok((address, membership)),
            _ => Err(Code::EntityDoesNotExist.about(key)),
        }
    }

    fn add(self, call: &mut Call, feed: &Feed, group: &Group) -> Result<Response> {
        let sent = call.sent()?;
        let id = match self {
            View::Members => sent.text("property.memberId"),
            View::Owners => sent.text("property.email"),
            View::Recipients => sent.text("who.email"),
        };
        let address = member_address(call, id);
        let before = call.store.membership(&group.id, &address);
        let mut membership = before.unwrap_or_default();
        membership.role = match before {
            Some(before) if self.shows(before) => return Err(Code::EntityExists.about(id)),
            // They were on the other feed, and so will be on both.
            Some(_) => Role::Owner,
            None if self == View::Owners => Role::OwnerOnly,
            None => Role::Member,
        };
        if self == View::Recipients && call.store.member_count(&group.id) >= MAX_RECIPIENTS {
            return Err(Code::TooManyRecipientsOnEmailList.about(id));
        }
        match call.store.set_member(group, &address, membership) {
            Ok(()) => Ok(self.entry(call, feed, id).created()),
            Err(Refusal::BadAddress(_)) => Err(Code::InvalidEmailAddress.about(id)),
            Err(refusal) => Err(refusal.into()),
        }
    }

    /// Leaving one feed does not take anyone off the other.
    fn remove(self, call: &mut Call, group: &Group, key: &str) -> Result<Response> {
        let (address, mut membership) = self.find(call, group, key)?;
        if membership.role == Role::Owner {
            membership.role = match self {
                View::Owners => Role::Member,
                View::Members | View::Recipients => Role::OwnerOnly,
            };
            let members = vec![(address, membership)];
            call.store.add_members(&group.id, members)?;
        } else {
            call.store.remove_member(&group.id, &address)?;
        }
        Ok(atom::deleted())
    }
}

fn group_feed(call: &Call, group_name: &str, last_segment: &str) -> Feed {
    let group_url = call.entry_url(Resource::Group, group_name);
    Feed {
        url: format!("{group_url}/{last_segment}"),
        label: None,
        start_parameter: "start",
        page_size: 200,
    }
}

fn recipient_feed(call: &Call, list_name: &str) -> Feed {
    let list_url = call.entry_url(Resource::EmailList, list_name);
    Feed {
        url: format!("{list_url}/recipient"),
        label: Some(Label {
            kind: "emailList.recipient",
            title: "Recipients for email list",
        }),
        start_parameter: "startRecipient",
        page_size: 100,
    }
}

fn is_suspended(call: &Call, address: &str) -> bool {
    call.store.user(address).is_some_and(|user| user.suspended)
}

/// The address under which the store lists the member `key`.
fn member_address(call: &Call, key: &str) -> String {
    if key == EVERYONE {
        return EVERYONE.to_owned();
    }
    call.store.member_address(&call.address(key))
}
