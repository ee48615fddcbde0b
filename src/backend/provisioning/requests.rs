//! The request that makes each change.

use ureq::http::Method;

use super::{
    atom::{self, Entry},
    feeds::{self, Feeds, GroupFeeds},
};
use crate::{
    backend::{
        error::{Error, Result},
        http::Request,
    },
    model::{
        Account, Address, AliasChange, Change, Field, GroupChange, Holder, Membership, Role, Task,
        UserChange, Values,
    },
};

pub fn request_for(feeds: &Feeds, change: &Change) -> Result<Request> {
    match change {
        Change::User(change) => user_request(feeds, change),
        Change::Task(task) => task_request(feeds, task),
        Change::Alias(change) => alias_request(feeds, change),
        Change::Group(change) => group_request(feeds, change),
        Change::Membership(change) => membership_request(feeds, change),
        Change::OrgUnit(_) | Change::Schema(_) | Change::License(_) | Change::Revocation(_) => {
            Err(Error::unsupported())
        }
    }
}

fn user_request(feeds: &Feeds, change: &UserChange) -> Result<Request> {
    let nothing = Values::default();
    match change {
        UserChange::Create {
            email,
            values,
            password,
        } => {
            let entry =
                atom::user_entry(feeds.bare_name(email)?, &nothing, values, password.as_ref());
            post(feeds.users(), entry)
        }
        UserChange::Update {
            user,
            before,
            after,
        } => update_user(feeds, user, before, after),
        UserChange::Rename { user, to } => {
            let entry = atom::user_entry(feeds.bare_name(to)?, &nothing, &nothing, None);
            put(feeds.user(&user.email)?, entry)
        }
        UserChange::SetAdmin { user, admin } => {
            let after = Values::from_iter([(Field::Admin, admin.to_string())]);
            update_user(feeds, user, &nothing, &after)
        }
        UserChange::Delete { before, .. } => Ok(delete(feeds.user(&before.email)?)),
        UserChange::Undelete { .. } => Err(Error::unsupported()),
    }
}

fn update_user(feeds: &Feeds, user: &Account, before: &Values, after: &Values) -> Result<Request> {
    let entry = atom::user_entry(user.email.local(), before, after, None);
    put(feeds.user(&user.email)?, entry)
}

fn task_request(feeds: &Feeds, task: &Task) -> Result<Request> {
    match task {
        Task::ResetPassword { user, password } => {
            let nothing = Values::default();
            let entry = atom::user_entry(user.email.local(), &nothing, &nothing, password.as_ref());
            put(feeds.user(&user.email)?, entry)
        }
        Task::InvalidateBackupCodes { .. }
        | Task::SignOut { .. }
        | Task::StartTransfer { .. }
        | Task::AwaitTransfer { .. }
        | Task::SendWelcome { .. } => Err(Error::unsupported()),
    }
}

fn alias_request(feeds: &Feeds, change: &AliasChange) -> Result<Request> {
    match change {
        AliasChange::Add { alias, holder } => match holder {
            Holder::User(user) => {
                let entry = Entry::of_kind("nickname")
                    .element("apps:nickname", [("name", feeds.bare_name(alias)?)])
                    .element("apps:login", [("userName", feeds.bare_name(&user.email)?)]);
                post(feeds.nicknames(), entry)
            }
            Holder::Group(_) => Err(Error::unsupported()),
        },
        AliasChange::Remove { alias, .. } => Ok(delete(feeds.nickname(alias)?)),
    }
}

fn group_request(feeds: &Feeds, change: &GroupChange) -> Result<Request> {
    match change {
        GroupChange::Create { email, values } => {
            post(feeds.groups(), new_group_entry(feeds, email, values)?)
        }
        GroupChange::Update { email, after, .. } => put(
            feeds.group(email)?,
            atom::group_entry(email.as_str(), after),
        ),
        GroupChange::Delete { before, .. } => Ok(delete(feeds.group(&before.email)?)),
        GroupChange::UpdateSettings { .. } | GroupChange::Rename { .. } => {
            Err(Error::unsupported())
        }
    }
}

fn new_group_entry(feeds: &Feeds, email: &Address, values: &Values) -> Result<Entry> {
    let name = feeds.bare_name(email)?;
    match feeds.group_feeds {
        GroupFeeds::Groups => {
            // Some servers insist on every property.
            let defaults = Values::from_iter([
                (Field::Name, name),
                (Field::Description, ""),
                (Field::EmailPermission, "domain"),
            ]);
            Ok(atom::group_entry(name, &defaults.with(values)))
        }
        GroupFeeds::EmailLists => {
            Ok(Entry::of_kind("emailList").element("apps:emailList", [("name", name)]))
        }
    }
}

/// Adds to or removes from one feed: the planner splits a change that touches members and owners.
fn membership_request(feeds: &Feeds, change: &Membership) -> Result<Request> {
    let member = change.member.as_str();
    if is_in_member_feed(change.before) == is_in_member_feed(change.after) {
        let owners = feeds.owners(&change.group)?;
        if !is_in_owner_feed(change.after) {
            return Ok(delete(feeds::entry(&owners, member)));
        }
        return post(owners, Entry::default().property("email", member));
    }

    let members = feeds.members(&change.group)?;
    if !is_in_member_feed(change.after) {
        return Ok(delete(feeds::entry(&members, member)));
    }
    let entry = match feeds.group_feeds {
        GroupFeeds::Groups => Entry::default().property("memberId", member),
        GroupFeeds::EmailLists => {
            Entry::of_kind("emailList.recipient").element("gd:who", [("email", member)])
        }
    };
    post(members, entry)
}

fn is_in_member_feed(role: Option<Role>) -> bool {
    match role {
        Some(Role::Member | Role::Owner) => true,
        // This API has no managers.
        Some(Role::OwnerOnly | Role::Manager) | None => false,
    }
}

fn is_in_owner_feed(role: Option<Role>) -> bool {
    match role {
        Some(Role::Owner | Role::OwnerOnly) => true,
        Some(Role::Member | Role::Manager) | None => false,
    }
}

fn post(path: String, entry: Entry) -> Result<Request> {
    with_entry(feeds::request(Method::POST, path), entry)
}

fn put(path: String, entry: Entry) -> Result<Request> {
    with_entry(feeds::request(Method::PUT, path), entry)
}

fn delete(path: String) -> Request {
    feeds::request(Method::DELETE, path)
}

fn with_entry(request: Request, entry: Entry) -> Result<Request> {
    Ok(request.with_body("application/atom+xml", entry.finish()?))
}
