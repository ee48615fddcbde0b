//! Short ways to write changes in a test. Every name is in example.com.

use crate::model::{
    Account, Address, AliasChange, Change, Field, GroupChange, Holder, Membership, Role, Task,
    User, UserChange, Values,
};

pub fn address(name: &str) -> Address {
    Address::new(name).or_at("example.com")
}

pub fn account(name: &str) -> Account {
    Account::without_id(&address(name))
}

/// The user's first name is `name` too.
pub fn create_user(name: &str) -> Change {
    create_user_called(name, name)
}

pub fn create_user_called(name: &str, first_name: &str) -> Change {
    Change::User(UserChange::Create {
        email: address(name),
        values: Values::from_iter([(Field::FirstName, first_name), (Field::LastName, "Ash")]),
        password: None,
    })
}

pub fn set_title(name: &str, title: &str) -> Change {
    Change::User(UserChange::Update {
        user: account(name),
        before: Values::default(),
        after: Values::from_iter([(Field::Title, title)]),
    })
}

pub fn rename_user(name: &str, to: &str) -> Change {
    Change::User(UserChange::Rename {
        user: account(name),
        to: address(to),
    })
}

pub fn delete_user(name: &str) -> Change {
    Change::User(UserChange::Delete {
        licenses: Vec::new(),
        before: Box::new(User::new(address(name), Values::default())),
        groups: Vec::new(),
    })
}

pub fn reset_password(name: &str) -> Change {
    Change::Task(Task::ResetPassword {
        user: account(name),
        password: None,
    })
}

pub fn add_alias(alias: &str, user: &str) -> Change {
    Change::Alias(AliasChange::Add {
        alias: address(alias),
        holder: Holder::User(account(user)),
    })
}

pub fn remove_alias(alias: &str, user: &str) -> Change {
    Change::Alias(AliasChange::Remove {
        alias: address(alias),
        holder: Holder::User(account(user)),
    })
}

pub fn create_group(name: &str) -> Change {
    Change::Group(GroupChange::Create {
        email: address(name),
        values: Values::from_iter([(Field::Name, name)]),
    })
}

pub fn add_member(group: &str, member: &str) -> Change {
    change_role(group, member, None, Some(Role::Member))
}

pub fn change_role(group: &str, member: &str, before: Option<Role>, after: Option<Role>) -> Change {
    Change::Membership(Membership {
        group: address(group),
        member: address(member),
        id: None,
        before,
        after,
    })
}
