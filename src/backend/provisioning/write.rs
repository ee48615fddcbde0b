//! Each change as one Atom request.

use secrecy::ExposeSecret;
use ureq::http::Method;

use super::{
    Provisioning,
    atom::{self, Entry},
};
use crate::{
    backend::{Error, ErrorKind, Receipt, Result, Write, http::encode},
    model::{
        Address, AliasChange, Change, Field, GroupChange, Holder, Membership, Password, Role, Task,
        UserChange, Values,
    },
};

impl Write for Provisioning {
    fn send(&self, changes: &[&Change]) -> Vec<Result<Receipt>> {
        changes
            .iter()
            .map(|change| {
                self.send_one(change)
                    .map_err(|error| error.without_password_of(change))
            })
            .collect()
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
        self.receipt(change, &response.body).map_err(|error| Error {
            may_have_landed: true,
            ..error
        })
    }

    /// The answer echoes what was kept, which may be less than was sent. A proxy's own page may come with a 200.
    fn receipt(&self, change: &Change, answer: &[u8]) -> Result<Receipt> {
        let user = || atom::entry(answer, &self.domain, atom::stated_user);
        let ignored = || {
            Err(Error::new(
                ErrorKind::Rejected,
                "the server accepted the change, and did not make it",
            ))
        };
        let (sent, kept) = match change {
            Change::User(UserChange::Create { values, .. })
            | Change::User(UserChange::Update { after: values, .. }) => (values, user()?.values),
            Change::Group(GroupChange::Update { after, .. }) => (
                after,
                atom::entry(answer, &self.domain, atom::group)?.values,
            ),
            Change::User(UserChange::Rename { to, .. }) if user()?.email != *to => {
                return ignored();
            }
            Change::User(UserChange::SetAdmin { admin, .. })
                if user()?.values.text(&Field::Admin) == (!admin).to_string() =>
            {
                return ignored();
            }
            _ if answer.trim_ascii().is_empty() => return Ok(Receipt::default()),
            _ => return atom::entry(answer, &self.domain, |_, _| Some(Receipt::default())),
        };
        let dropped = sent.differing_from(&kept);
        let not_stored: Vec<Field> = dropped
            .iter()
            .map(|(field, _)| field.clone())
            .filter(|field| kept.get(field).is_some() || *field == Field::QuotaMb)
            .collect();
        // A leaver who can still sign in is a failure, not a footnote.
        if matches!(change, Change::User(UserChange::Update { .. }))
            && not_stored.contains(&Field::Suspended)
        {
            return ignored();
        }
        Ok(Receipt {
            id: None,
            not_stored,
        })
    }

    fn call_for(&self, change: &Change) -> Result<Call> {
        let none = &Values::default();
        let put_user =
            |user: &Address, entry| Ok((Method::PUT, self.entry("user", user)?, Some(entry)));
        match change {
            Change::User(UserChange::Create {
                email,
                values,
                password,
            }) => Ok((
                Method::POST,
                self.feed("user"),
                Some(user_entry(
                    self.name(email)?,
                    none,
                    values,
                    password.as_ref(),
                )),
            )),
            Change::User(UserChange::Update {
                user,
                before,
                after,
            }) => put_user(
                &user.email,
                user_entry(user.email.local(), before, after, None),
            ),
            Change::User(UserChange::Rename { user, to }) => {
                put_user(&user.email, user_entry(self.name(to)?, none, none, None))
            }
            Change::User(UserChange::SetAdmin { user, admin }) => {
                let values = Values::from_iter([(Field::Admin, admin.to_string())]);
                put_user(
                    &user.email,
                    user_entry(user.email.local(), none, &values, None),
                )
            }
            Change::Task(Task::ResetPassword { user, password }) => put_user(
                &user.email,
                user_entry(user.email.local(), none, none, password.as_ref()),
            ),
            Change::User(UserChange::Delete { before, .. }) => {
                Ok((Method::DELETE, self.entry("user", &before.email)?, None))
            }
            Change::Alias(AliasChange::Add {
                alias,
                holder: Holder::User(user),
            }) => {
                let entry = Entry::of_kind("nickname")
                    .element("apps:nickname", [("name", self.name(alias)?)])
                    .element("apps:login", [("userName", self.name(&user.email)?)]);
                Ok((Method::POST, self.feed("nickname"), Some(entry)))
            }
            Change::Alias(AliasChange::Remove { alias, .. }) => {
                Ok((Method::DELETE, self.entry("nickname", alias)?, None))
            }
            Change::Group(GroupChange::Create { email, .. }) if self.email_lists => {
                let entry = Entry::of_kind("emailList")
                    .element("apps:emailList", [("name", self.name(email)?)]);
                Ok((Method::POST, self.group_feed(), Some(entry)))
            }
            Change::Group(GroupChange::Create { email, values }) => {
                // Some servers insist on every property.
                let defaults = Values::from_iter([
                    (Field::Name, email.local()),
                    (Field::Description, ""),
                    (Field::EmailPermission, "domain"),
                ]);
                Ok((
                    Method::POST,
                    self.group_feed(),
                    Some(group_entry(self.name(email)?, &defaults.with(values))),
                ))
            }
            Change::Group(GroupChange::Update { email, after, .. }) => Ok((
                Method::PUT,
                self.group_entry(email)?,
                Some(group_entry(email.as_str(), after)),
            )),
            Change::Group(GroupChange::Delete { before, .. }) => {
                Ok((Method::DELETE, self.group_entry(&before.email)?, None))
            }
            Change::Membership(membership) => self.membership_call(membership),
            _ => Err(Error::new(
                ErrorKind::Rejected,
                "the Provisioning API cannot do this",
            )),
        }
    }

    /// The planner splits a change that touches both the member feed and the owner feed.
    fn membership_call(
        &self,
        Membership {
            group,
            member,
            before,
            after,
            ..
        }: &Membership,
    ) -> Result<Call> {
        let is_member = |role: &Option<Role>| matches!(role, Some(Role::Member | Role::Owner));
        let is_owner = |role: &Option<Role>| matches!(role, Some(Role::Owner | Role::OwnerOnly));
        let (feed, adds, entry) = if is_member(before) == is_member(after) {
            (
                self.owner_feed(group)?,
                is_owner(after),
                Entry::default().property("email", member.as_str()),
            )
        } else if self.email_lists {
            let entry = Entry::of_kind("emailList.recipient")
                .element("gd:who", [("email", member.as_str())]);
            (self.member_feed(group)?, is_member(after), entry)
        } else {
            (
                self.member_feed(group)?,
                is_member(after),
                Entry::default().property("memberId", member.as_str()),
            )
        };
        Ok(if adds {
            (Method::POST, feed, Some(entry))
        } else {
            (
                Method::DELETE,
                format!("{feed}/{}", encode(member.as_str())),
                None,
            )
        })
    }
}

fn user_entry(name: &str, before: &Values, after: &Values, password: Option<&Password>) -> Entry {
    let mut login = vec![("userName", name)];
    login.extend(
        atom::LOGIN_FLAGS.iter().filter_map(|(field, attribute)| {
            Some((*attribute, field.or_default(after.get(field)?)))
        }),
    );
    if let Some(password) = password {
        login.push(("password", password.secret.expose_secret()));
        login.extend(
            password
                .hash_function
                .map(|function| ("hashFunctionName", function.name())),
        );
    }
    let mut entry = Entry::of_kind("user").element("apps:login", login);
    if let Some(quota) = after.get(&Field::QuotaMb).filter(|quota| !quota.is_empty()) {
        entry = entry.element("apps:quota", [("limit", quota)]);
    }
    if after
        .get(&Field::FirstName)
        .or(after.get(&Field::LastName))
        .is_some()
    {
        let names = before.with(after);
        entry = entry.element(
            "apps:name",
            [
                ("familyName", names.text(&Field::LastName)),
                ("givenName", names.text(&Field::FirstName)),
            ],
        );
    }
    entry
}

fn group_entry(id: &str, values: &Values) -> Entry {
    let mut entry = Entry::default().property("groupId", id);
    for (field, name) in &atom::GROUP_PROPERTIES {
        let Some(value) = values.get(field) else {
            continue;
        };
        entry = match (field, value.split_at_checked(1)) {
            (Field::EmailPermission, Some((first, rest))) => {
                entry.property(name, &(first.to_uppercase() + rest))
            }
            _ => entry.property(name, value),
        };
    }
    entry
}
