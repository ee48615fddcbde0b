//! Rows that add members, change their roles and remove them.

use serde_json::Value;

use super::{
    author::{Addresses, Author},
    tables::{Status, Table},
};
use crate::simulation::state::address;

/// What a row asks for.
#[derive(Clone, Copy)]
enum Wish {
    AnyRole,
    Role(&'static str),
    Removal,
}

impl Wish {
    fn is_met_by(self, role: Option<&str>) -> bool {
        match self {
            Self::AnyRole => role.is_some_and(|role| role != "owner_only"),
            Self::Role(wanted) => role == Some(wanted),
            Self::Removal => role.is_none(),
        }
    }
}

impl Author<'_> {
    pub fn members(&mut self) {
        if self.dice.one_in(2) {
            self.files.flags.push("--sync-members");
        }
        if self.dice.one_in(4) {
            self.files.flags.push("--create-missing");
            self.groups.push(address("unlisted"));
        }
        let mut candidates = self.people.clone();
        candidates.push(Addresses::unchanged("pat@partner.test"));
        candidates.push(Addresses::unchanged("lee@partner.test"));
        let manager = if self.is_directory {
            "manager"
        } else {
            "owner"
        };
        let wishes = [
            Wish::AnyRole,
            Wish::Role("member"),
            Wish::Role("owner"),
            Wish::Role(manager),
            Wish::Removal,
        ];
        for group in self.groups.clone() {
            let one_in = self.dice.pick(&[2, 4, 8]);
            for person in self.dice.some(&candidates, one_in) {
                let wish = self.dice.pick(&wishes);
                self.add_member_row(&group, &person, wish);
            }
        }
    }

    fn add_member_row(&mut self, group: &str, person: &Addresses, wish: Wish) {
        let mut cells = vec![("group", group), ("member", &person.new)];
        cells.push(match wish {
            Wish::AnyRole => ("role", ""),
            Wish::Role(role) => ("role", role),
            Wish::Removal => ("action", "delete"),
        });
        let is_listed = role_in(self.start, group, person).is_some();
        let status = match wish {
            Wish::Removal => Status::Deleted,
            Wish::AnyRole | Wish::Role(_) if is_listed => Status::Updated,
            Wish::AnyRole | Wish::Role(_) => Status::Created,
        };
        let group = group.to_owned();
        let person = person.clone();
        let expect = status.so_that(move |state| wish.is_met_by(role_in(state, &group, &person)));
        self.files.add(Table::Members, &cells, expect);
    }
}

/// The person's role, under either address. In the end the old address may be someone else's
/// alias, but a group never lists an alias.
fn role_in<'a>(state: &'a Value, group: &str, person: &Addresses) -> Option<&'a str> {
    let members = &state["groups"][group]["members"];
    let under_new_address = members[&person.new].as_str();
    under_new_address.or(members[&person.old].as_str())
}
