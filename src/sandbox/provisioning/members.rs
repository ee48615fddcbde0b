//! The member, owner and recipient feeds: three views of a group's memberships.

use super::atom::{self, Entry, Feed, GD, element};
use super::{Call, Error, Result, groups};
use crate::sandbox::http::{Response, encode};
use crate::sandbox::store::{EVERYONE, Group, Membership, Refusal, Role};

const MAX_RECIPIENTS: usize = 1_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Roll {
    Members,
    Owners,
    Recipients,
}

impl Roll {
    pub fn dispatch(self, call: &mut Call, name: &str, rest: &[&str]) -> Result<Response> {
        let group = groups::find(call, name)?.clone();
        let feed = self.feed(call, name);
        match (call.request.method.as_str(), rest) {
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

    fn feed(self, call: &Call, group: &str) -> Feed<'static> {
        let url = |feed, roll| format!("{}/{}/{roll}", call.url(feed), encode(group));
        match self {
            Roll::Members => Feed {
                url: url("group", "member"),
                label: None,
                start: "start",
                page_size: 200,
            },
            Roll::Owners => Feed {
                url: url("group", "owner"),
                label: None,
                start: "start",
                page_size: 200,
            },
            Roll::Recipients => Feed {
                url: url("emailList", "recipient"),
                label: Some(("emailList.recipient", "Recipients for email list")),
                start: "startRecipient",
                page_size: 100,
            },
        }
    }

    fn shows(self, membership: Membership) -> bool {
        match self {
            Roll::Owners => membership.role.owns(),
            Roll::Members | Roll::Recipients => membership.role != Role::OwnerOnly,
        }
    }

    fn entry(self, call: &Call, feed: &Feed, id: &str) -> Entry {
        let url = format!("{}/{}", feed.url, encode(id));
        let kind = if call.store.group(&call.address(id)).is_some() {
            "Group"
        } else {
            "User"
        };
        match self {
            Roll::Members => Entry::of_properties(
                url,
                &[
                    ("memberType", kind),
                    ("memberId", id),
                    ("directMember", "true"),
                ],
            ),
            Roll::Owners => Entry::of_properties(url, &[("email", id), ("type", kind)]),
            Roll::Recipients => {
                let who = element(
                    "gd:who",
                    &[("rel", &format!("{GD}#message.to")), ("email", id)],
                );
                Entry::new(url, Some(("emailList.recipient", id)), &[who])
            }
        }
    }

    fn list(self, call: &Call, feed: &Feed, group: &Group) -> Response {
        let everyone =
            self == Roll::Recipients || call.request.query.is_true("includeSuspendedUsers");
        let start = match call.request.query.get(feed.start) {
            Some(EVERYONE) => EVERYONE.to_owned(),
            _ => call.start(feed),
        };
        let members = call
            .store
            .members_from(&group.id, &start)
            .filter(|(address, membership)| {
                self.shows(*membership)
                    && (everyone || !call.store.user(address).is_some_and(|user| user.suspended))
            });
        call.page(feed, members, |address, _| self.entry(call, feed, address))
    }

    fn find(self, call: &Call, group: &Group, key: &str) -> Result<(String, Membership)> {
        let address = member_address(call, key);
        let membership = call
            .store
            .membership(&group.id, &address)
            .filter(|found| self.shows(*found));
        Ok((address, membership.ok_or_else(|| Error::missing(key))?))
    }

    fn add(self, call: &mut Call, feed: &Feed, group: &Group) -> Result<Response> {
        let sent = call.sent()?;
        let id = sent.text(match self {
            Roll::Members => "property.memberId",
            Roll::Owners => "property.email",
            Roll::Recipients => "who.email",
        });
        let address = member_address(call, id);
        let before = call.store.membership(&group.id, &address);
        let role = match before {
            Some(before) if self.shows(before) => return Err(Refusal::Taken(id.to_owned()).into()),
            Some(_) => Role::Owner,
            None if self == Roll::Owners => Role::OwnerOnly,
            None => Role::Member,
        };
        if self == Roll::Recipients && call.store.member_count(&group.id) >= MAX_RECIPIENTS {
            return Err(Error::Coded(
                1500,
                "TooManyRecipientsOnEmailList",
                id.to_owned(),
            ));
        }
        match call.store.set_member(
            group,
            &address,
            Membership {
                role,
                ..before.unwrap_or_default()
            },
        ) {
            Err(Refusal::BadAddress(_)) => {
                Err(Error::Coded(1406, "InvalidEmailAddress", id.to_owned()))
            }
            Err(refusal) => Err(refusal.into()),
            Ok(()) => Ok(self.entry(call, feed, id).created()),
        }
    }

    /// Leaving one feed does not take anyone off the other.
    fn remove(self, call: &mut Call, group: &Group, key: &str) -> Result<Response> {
        let (address, before) = self.find(call, group, key)?;
        if before.role == Role::Owner {
            let role = if self == Roll::Owners {
                Role::Member
            } else {
                Role::OwnerOnly
            };
            call.store
                .add_members(&group.id, vec![(address, Membership { role, ..before })])?;
        } else {
            call.store.remove_member(&group.id, &address)?;
        }
        Ok(atom::deleted())
    }
}

fn member_address(call: &Call, key: &str) -> String {
    if key == EVERYONE {
        key.to_owned()
    } else {
        call.store.member_address(&call.address(key))
    }
}
