//! Rows that create, change and delete groups.

use super::{
    author::Author,
    tables::{Status, Table},
};
use crate::simulation::state::{CLEAR, address, keys};

/// Values of `email_permission`, each with its setting on the server. Only the Directory API has
/// the last.
const PERMISSIONS: [(&str, &str); 3] = [
    ("member", "ALL_MEMBERS_CAN_POST"),
    ("anyone", "ANYONE_CAN_POST"),
    ("none", "NONE_CAN_POST"),
];

impl Author<'_> {
    pub fn groups(&mut self) {
        for group in keys(&self.start["groups"]) {
            match self.dice.below(5) {
                0 => self.delete_group(&group),
                1 | 2 => self.groups.push(group),
                _ => self.describe_group(group, Status::Updated),
            }
        }
        for name in self.dice.some(&["team0", "team1"], 2) {
            self.describe_group(address(name), Status::Created);
        }
    }

    fn delete_group(&mut self, email: &str) {
        let gone = email.to_owned();
        let expect = Status::Deleted.so_that(move |state| state["groups"][&gone].is_null());
        let cells = [("group", email), ("action", "delete")];
        self.files.add(Table::Groups, &cells, expect);
        // Sometimes a person takes over its address.
        if self.dice.one_in(2) {
            let heir = self.dice.pick(&self.people);
            self.give_alias(email, &heir, "", Status::Created);
        }
    }

    fn describe_group(&mut self, email: String, status: Status) {
        let name = self.dice.typed_text();
        let description = self.dice.pick(&[CLEAR, "R&D, \"new\""]);
        let permissions = if self.is_directory {
            &PERMISSIONS[..]
        } else {
            &PERMISSIONS[..2]
        };
        let (permission, who_can_post) = self.dice.pick(permissions);
        let sets_footer = self.is_directory && self.dice.one_in(3);
        let extra = if sets_footer {
            r#"{"customFooterText":"Bye"}"#
        } else {
            ""
        };
        let cells = [
            ("group", email.as_str()),
            ("name", name),
            ("description", description),
            ("email_permission", permission),
            ("extra", extra),
        ];

        let key = email.clone();
        let expect = status.so_that(move |state| {
            let group = &state["groups"][&key];
            let footer_is_right = !sets_footer || group["settings"]["customFooterText"] == "Bye";
            group["name"] == name
                && group["description"] == description.replace(CLEAR, "")
                && group["settings"]["whoCanPostMessage"] == who_can_post
                && footer_is_right
        });
        self.files.add(Table::Groups, &cells, expect);
        self.groups.push(email);
    }
}
