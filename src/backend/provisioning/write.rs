//! Each change as one Atom request.

use secrecy::ExposeSecret;
use ureq::http::Method;

use super::{
    Provisioning,
    atom::{self, Entry},
};
use crate::{
    backend::{Error, ErrorKind, Receipt, Result, Write, http::encode},
    model::{Address, Change, Field, Holder, Membership, Password, Role, Values},
};

impl Write for Provisioning {
    fn send(&self, changes: &[&Change]) -> Vec<Result<Receipt>> {
        changes.iter().map(|change| self.send_one(change)).collect()
    }
}

type Call = (Method, String, Option<Entry>);

impl Provisioning {
    fn send_one(&self, change: &Change) -> Result<Receipt> {
        let (method, path, entry) = self.call_for(change)?;
        let member = match change {
            Change::Membership(membership) => Some(&membership.member),
            _ => None,
        };
        let response = self.call(method, path, entry.map(Entry::finish).transpose()?, member)?;
        // The answer echoes what was kept, and a quota or an emptied description may not have been.
        let (sent, kept) = match change {
            Change::CreateUser { values, .. } | Change::UpdateUser { after: values, .. } => {
                (values, atom::entry(&response.body, &self.domain, atom::user).map(|user| user.values))
            }
            Change::UpdateGroup { after, .. } => {
                (after, atom::entry(&response.body, &self.domain, atom::group).map(|group| group.values))
            }
            _ => return Ok(Receipt::default()),
        };
        let kept = kept.map_err(|error| Error { may_have_landed: true, ..error })?;
        let dropped = sent.differing_from(&kept);
        let not_stored = dropped
            .iter()
            .map(|(field, _)| field.clone())
            .filter(|field| kept.get(field).is_some() || *field == Field::QuotaMb);
        Ok(Receipt { id: None, not_stored: not_stored.collect() })
    }

    fn call_for(&self, change: &Change) -> Result<Call> {
        let none = &Values::default();
        let put_user = |user: &Address, entry| Ok((Method::PUT, self.entry("user", user)?, Some(entry)));
        match change {
            Change::CreateUser { email, values, password } => Ok((
                Method::POST,
                self.feed("user"),
                Some(user_entry(self.name(email)?, none, values, password.as_ref())),
            )),
            Change::UpdateUser { user, before, after } => {
                put_user(&user.email, user_entry(user.email.local(), before, after, None))
            }
            Change::RenameUser { user, to } => put_user(&user.email, user_entry(self.name(to)?, none, none, None)),
            Change::SetAdmin { user, admin } => {
                let values = Values::from_iter([(Field::Admin, admin.to_string())]);
                put_user(&user.email, user_entry(user.email.local(), none, &values, None))
            }
            Change::SetPassword { user, password } => {
                put_user(&user.email, user_entry(user.email.local(), none, none, password.as_ref()))
            }
            Change::DeleteUser { before, .. } => Ok((Method::DELETE, self.entry("user", &before.email)?, None)),
            Change::AddAlias { alias, holder: Holder::User(user) } => {
                let entry = Entry::of_kind("nickname")
                    .element("apps:nickname", [("name", self.name(alias)?)])
                    .element("apps:login", [("userName", self.name(&user.email)?)]);
                Ok((Method::POST, self.feed("nickname"), Some(entry)))
            }
            Change::RemoveAlias { alias, .. } => Ok((Method::DELETE, self.entry("nickname", alias)?, None)),
            Change::CreateGroup { email, .. } if self.email_lists => {
                let entry = Entry::of_kind("emailList").element("apps:emailList", [("name", self.name(email)?)]);
                Ok((Method::POST, self.group_feed(), Some(entry)))
            }
            Change::CreateGroup { email, values } => {
                // Some servers insist on every property.
                let defaults = Values::from_iter([
                    (Field::Name, email.local()),
                    (Field::Description, ""),
                    (Field::EmailPermission, "domain"),
                ]);
                Ok((Method::POST, self.group_feed(), Some(group_entry(self.name(email)?, &defaults.with(values)))))
            }
            Change::UpdateGroup { email, after, .. } => {
                Ok((Method::PUT, self.group_entry(email)?, Some(group_entry(email.as_str(), after))))
            }
            Change::DeleteGroup { before, .. } => Ok((Method::DELETE, self.group_entry(&before.email)?, None)),
            Change::Membership(membership) => self.membership_call(membership),
            _ => Err(Error::new(ErrorKind::Rejected, "the Provisioning API cannot do this")),
        }
    }

    /// The planner splits a change that touches both the member feed and the owner feed.
    fn membership_call(&self, Membership { group, member, before, after, .. }: &Membership) -> Result<Call> {
        let is_member = |role: &Option<Role>| matches!(role, Some(Role::Member | Role::Owner));
        let is_owner = |role: &Option<Role>| matches!(role, Some(Role::Owner | Role::OwnerOnly));
        let (feed, adds, entry) = if is_member(before) == is_member(after) {
            (self.owner_feed(group)?, is_owner(after), Entry::default().property("email", member.as_str()))
        } else if self.email_lists {
            let entry = Entry::of_kind("emailList.recipient").element("gd:who", [("email", member.as_str())]);
            (self.member_feed(group)?, is_member(after), entry)
        } else {
            (self.member_feed(group)?, is_member(after), Entry::default().property("memberId", member.as_str()))
        };
        Ok(if adds {
            (Method::POST, feed, Some(entry))
        } else {
            (Method::DELETE, format!("{feed}/{}", encode(member.as_str())), None)
        })
    }
}

fn user_entry(name: &str, before: &Values, after: &Values, password: Option<&Password>) -> Entry {
    let mut login = vec![("userName", name)];
    login.extend(
        atom::LOGIN_FLAGS
            .iter()
            .filter_map(|(field, attribute)| Some((*attribute, field.or_default(after.get(field)?)))),
    );
    if let Some(password) = password {
        login.push(("password", password.secret.expose_secret()));
        login.extend(password.hash_function.map(|function| ("hashFunctionName", function.name())));
    }
    let mut entry = Entry::of_kind("user").element("apps:login", login);
    if let Some(quota) = after.get(&Field::QuotaMb).filter(|quota| !quota.is_empty()) {
        entry = entry.element("apps:quota", [("limit", quota)]);
    }
    if after.get(&Field::FirstName).or(after.get(&Field::LastName)).is_some() {
        let names = before.with(after);
        entry = entry.element(
            "apps:name",
            [("familyName", names.text(&Field::LastName)), ("givenName", names.text(&Field::FirstName))],
        );
    }
    entry
}

fn group_entry(id: &str, values: &Values) -> Entry {
    let mut entry = Entry::default().property("groupId", id);
    for (field, name) in &atom::GROUP_PROPERTIES {
        let Some(value) = values.get(field) else { continue };
        entry = match (field, value.split_at_checked(1)) {
            (Field::EmailPermission, Some((first, rest))) => entry.property(name, &(first.to_uppercase() + rest)),
            _ => entry.property(name, value),
        };
    }
    entry
}
