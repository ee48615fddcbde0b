//! Rows about people who have no account, or who are easily taken for someone who has one.

use serde_json::Value;

use super::{
    author::{Addresses, Author},
    tables::{Cell, Expect, Status, Table},
    users::{Values, user_has, with_values},
};
use crate::simulation::{namesakes::NEAR_MISSES, state::address};

/// The first names of the joiners, who are all called Quill, and the usernames that they get.
const JOINERS: [(&str, &str); 3] = [("Ada", "quill"), ("Bo", "quill2"), ("Cy", "quill3")];

impl Author<'_> {
    pub fn new_users(&mut self) {
        for number in 0..self.dice.below(5) {
            let mut email = address(format!("new{number}"));
            // Sometimes the address is an alias that the same import frees.
            if self.dice.one_in(5)
                && let Some(spare) = self.spare_aliases.pop()
            {
                self.delete_alias(&spare);
                email = spare.alias;
            }
            let mut values = self.random_values();
            values.retain(|(column, _)| *column != "first_name");
            values.push(("first_name", "Nia".into()));
            values.push(("last_name", format!("Novak{number}")));

            let action = self.dice.pick(&["", "create"]);
            let password = self.dice.pick(&["", "", "a chosen password"]);
            let cells = [("action", action), ("password", password)];
            self.create_user(&email, &cells, values);
            if password.is_empty() {
                self.files.effects.given_passwords.insert(email.clone());
            }
            self.people.push(Addresses::unchanged(&email));
        }
    }

    /// A row that creates an account with `values`. Nothing is expected of its `other_cells`.
    fn create_user(&mut self, email: &str, other_cells: &[Cell], values: Values) {
        let mut cells = with_values(other_cells, &values);
        cells.push(("email", email));
        let expect = user_has(Status::Created, email, values.clone());
        self.files.add(Table::Users, &cells, expect);
        self.files.effects.newcomers += 1;
    }

    /// People without an address, whose generated usernames clash.
    pub fn joiners(&mut self) {
        self.files.flags.extend(["--username", "{last_name}"]);
        let count = self.dice.below(JOINERS.len() + 1);
        for (number, &(first_name, username)) in JOINERS[..count].iter().enumerate() {
            let id = if self.is_directory && self.dice.one_in(2) {
                format!("J{number}")
            } else {
                String::new()
            };
            let cells = [
                ("first_name", first_name),
                ("last_name", "Quill"),
                ("employee_id", &id),
            ];
            let expect = Status::Created
                .so_that(move |state| count_accounts(state, first_name, "Quill") == 1);
            self.files.add(Table::Joiners, &cells, expect);
            self.files.effects.newcomers += 1;
            self.files.effects.given_passwords.insert(address(username));
        }
    }

    /// Rows that come close to the hand-made accounts. Only one of them means such an account.
    pub fn namesakes(&mut self) {
        for near_miss in self.dice.some(&NEAR_MISSES, 2) {
            let has_email = near_miss.cells.iter().any(|(column, _)| *column == "email");
            let table = if has_email {
                Table::Users
            } else {
                Table::Joiners
            };
            self.files.add(table, near_miss.cells, Expect::Problem);
            let resembled = near_miss.resembles.iter().map(address);
            self.files.effects.disputed.extend(resembled);
        }
        if self.dice.one_in(2) {
            self.owner_under_her_full_name();
        }
        if self.dice.one_in(2) {
            self.namesake_declared_new();
        }
    }

    /// Elizabeth Burton is the Liz Burton who has an account, and gives it her id.
    fn owner_under_her_full_name(&mut self) {
        let email = address("lizb");
        let cells = [("last_name", "Burton"), ("employee_id", "H1")];
        let values = vec![("first_name", "Elizabeth".into())];
        self.update_user(&Addresses::unchanged(&email), &cells, values);
        if self.is_directory {
            self.files.effects.given_ids.insert(email, "H1".into());
        }
    }

    /// `--new` says that this Kai Moss is not the one who has an account.
    fn namesake_declared_new(&mut self) {
        let email = address("kai.moss2");
        let cells = [("last_name", "Moss"), ("employee_id", "H2")];
        self.create_user(&email, &cells, vec![("first_name", "Kai".into())]);
        self.files.flags.extend(["--new", "H2"]);
        self.files.effects.given_passwords.insert(email);
    }
}

fn count_accounts(state: &Value, first_name: &str, last_name: &str) -> usize {
    let users = state["users"].as_object().unwrap().values();
    users
        .filter(|user| user["given_name"] == first_name && user["family_name"] == last_name)
        .count()
}
