//! Rows that must fail, and must not disturb the others.

use super::{
    author::Author,
    tables::{Cell, Expect, Table},
};
use crate::simulation::state::address;

impl Author<'_> {
    pub fn bad_rows(&mut self) {
        let bad_address = [
            ("email", "not an address"),
            ("first_name", "No"),
            ("last_name", "Body"),
        ];
        self.sometimes_add_bad_row(Table::Users, &bad_address);

        let nameless = address("nameless");
        let no_surname = [("email", nameless.as_str()), ("first_name", "Only")];
        self.sometimes_add_bad_row(Table::Users, &no_surname);
        let no_holder = [("alias", "orphan@example.com"), ("email", &nameless)];
        self.sometimes_add_bad_row(Table::Aliases, &no_holder);

        self.bad_members();
        self.users_of_deleted_things();
    }

    fn bad_members(&mut self) {
        // `--create-missing` might create the unlisted group for the sake of a bad row alone.
        let group = match self.groups.first() {
            Some(group) if *group != address("unlisted") => group.clone(),
            _ => return,
        };
        let no_such_member = [("group", group.as_str()), ("member", "ghost@example.com")];
        self.sometimes_add_bad_row(Table::Members, &no_such_member);
        let no_such_role = [
            ("group", group.as_str()),
            ("member", "kim@partner.test"),
            ("role", "emperor"),
        ];
        self.sometimes_add_bad_row(Table::Members, &no_such_role);
    }

    /// New users who need an org unit or a custom field that the same import deletes.
    fn users_of_deleted_things(&mut self) {
        let doomed_cells = self.dice.some(&self.doomed_cells, 3);
        for (number, doomed_cell) in doomed_cells.into_iter().enumerate() {
            let email = address(format!("late{number}"));
            let last_name = format!("Late{number}");
            let cells = [
                ("email", email.as_str()),
                ("first_name", "Lou"),
                ("last_name", &last_name),
                doomed_cell,
            ];
            self.files.add(Table::Users, &cells, Expect::Problem);
        }
    }

    fn sometimes_add_bad_row(&mut self, table: Table, cells: &[Cell]) {
        if self.dice.one_in(6) {
            self.files.add(table, cells, Expect::Problem);
        }
    }
}
