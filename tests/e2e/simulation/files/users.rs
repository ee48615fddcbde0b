//! Rows that change, rename and delete the users that the domain has.

use super::{
    author::{Addresses, Author, HeldAlias},
    tables::{Cell, Expect, Status, Table},
};
use crate::simulation::{
    namesakes::is_hand_made,
    state::{CLEAR, CustomField, address, aliases, keys, stored_cell},
};

/// Cells whose values the user must have in the end.
pub type Values = Vec<(&'static str, String)>;

impl Author<'_> {
    pub fn existing_users(&mut self) {
        let mut users = keys(&self.start["users"]);
        users.retain(|email| !is_hand_made(email));
        for (number, email) in self.dice.shuffled(users).into_iter().enumerate() {
            let choice = self.dice.below(10);
            // The first user always stays, so that later stages have someone to pick.
            if choice == 0 && number > 0 {
                self.delete_user(&email);
                continue;
            }
            for alias in aliases(&self.start["users"][&email]) {
                let holder = email.clone();
                self.spare_aliases.push(HeldAlias { alias, holder });
            }
            let mut person = Addresses::unchanged(&email);
            match choice {
                1 | 2 => {
                    person.new = self.new_address(&email, number);
                    self.rename_user(&person);
                }
                3 => self.reset_password(&person),
                4..=7 => {
                    let values = self.random_values();
                    self.update_user(&person, &[], values);
                }
                _ => {}
            }
            self.people.push(person);
        }
    }

    pub fn suspend_missing(&mut self) {
        if self.is_directory && self.files.has_rows(Table::Users) && self.dice.one_in(4) {
            self.files.flags.extend(["--suspend-missing", "/Pupils"]);
        }
    }

    fn delete_user(&mut self, email: &str) {
        self.files.effects.deleted_users.push(email.into());
        let gone = email.to_owned();
        let expect = Status::Deleted.so_that(move |state| state["users"][&gone].is_null());
        let cells = [("email", email), ("action", "delete")];
        self.files.add(Table::Users, &cells, expect);
    }

    /// One of the user's own aliases if they have any, and otherwise an unused address.
    fn new_address(&mut self, email: &str, number: usize) -> String {
        match self.spare_aliases.pop_if(|spare| spare.holder == email) {
            Some(own) => own.alias,
            None => address(format!("renamed{number}")),
        }
    }

    fn rename_user(&mut self, person: &Addresses) {
        let renames = &mut self.files.effects.renames;
        renames.insert(person.old.clone(), person.new.clone());
        if self.dice.one_in(3) {
            self.reset_password(person);
        } else {
            let values = self.random_values();
            self.update_user(person, &[], values);
        }
    }

    fn reset_password(&mut self, person: &Addresses) {
        let effects = &mut self.files.effects;
        effects.given_passwords.insert(person.new.clone());
        let cells = [("action", "reset-password")];
        self.add_account_row(person, &cells, Expect::PasswordReset);
    }

    /// A row that gives an account `values`. Nothing is expected of its `other_cells`.
    pub fn update_user(&mut self, person: &Addresses, other_cells: &[Cell], values: Values) {
        for (column, _) in &values {
            if let Some(field) = CustomField::of_column(column) {
                let custom_cells = &mut self.files.effects.custom_cells;
                custom_cells.insert((person.old.clone(), field));
            }
        }
        let expect = user_has(Status::Updated, &person.new, values.clone());
        self.add_account_row(person, &with_values(other_cells, &values), expect);
    }

    /// A row with these cells and the person's addresses.
    fn add_account_row(&mut self, person: &Addresses, cells: &[Cell], expect: Expect) {
        let mut cells = cells.to_vec();
        cells.push(("email", &person.old));
        if person.new != person.old {
            cells.push(("new_email", &person.new));
        }
        self.files.add(Table::Users, &cells, expect);
        let effects = &mut self.files.effects;
        effects.accounts_with_rows.insert(person.old.clone());
    }

    /// About a third of the columns that this API stores.
    pub fn random_values(&mut self) -> Values {
        let dice = &mut *self.dice;
        let mut values = vec![
            ("first_name", dice.typed_text().to_owned()),
            ("suspended", dice.one_in(2).to_string()),
            ("admin", dice.one_in(3).to_string()),
        ];
        if self.is_directory {
            values.push(("org_unit", dice.pick(&self.units)));
            let mut clearable = vec![
                ("title", dice.typed_text()),
                ("department", dice.typed_text()),
                ("work_phone", "0199"),
                ("recovery_email", "help@partner.test"),
            ];
            clearable.extend(&self.custom_cells);
            for (column, text) in clearable {
                let text = if dice.one_in(3) { CLEAR } else { text };
                values.push((column, text.to_owned()));
            }
        }
        dice.some(&values, 3)
    }
}

/// In the end there is a user at `email`, who has all of `values`.
pub fn user_has(status: Status, email: &str, values: Values) -> Expect {
    let email = email.to_owned();
    status.so_that(move |state| {
        let user = &state["users"][&email];
        let mut values = values.iter();
        user.is_object() && values.all(|(column, text)| stored_cell(user, column) == *text)
    })
}

pub fn with_values<'a>(cells: &[Cell<'a>], values: &'a Values) -> Vec<Cell<'a>> {
    let mut cells = cells.to_vec();
    for (column, text) in values {
        cells.push((column, text));
    }
    cells
}
