//! Rows that describe, create and delete org units.

use super::{
    author::Author,
    tables::{Expect, Status, Table},
};
use crate::simulation::{domain::EMPTY_UNIT, state::keys};

impl Author<'_> {
    pub fn org_units(&mut self) {
        self.units = keys(&self.start["org_units"]);
        self.units.retain(|path| path != EMPTY_UNIT);

        let paths = ["/Staff", "/Pupils/C++", "/Staff/New", "/Pupils/C++/New"];
        for path in self.dice.some(&paths, 3) {
            self.describe_unit(path);
        }
        if self.dice.one_in(3) {
            let expect = Status::Deleted.so_that(|state| state["org_units"][EMPTY_UNIT].is_null());
            self.delete_unit(EMPTY_UNIT, expect);
        }
        if self.dice.one_in(6) {
            // It has child units, so it stays.
            self.delete_unit("/Pupils", Expect::Problem);
        }
    }

    fn describe_unit(&mut self, path: &'static str) {
        let status = if self.start["org_units"][path].is_object() {
            Status::Updated
        } else {
            Status::Created
        };
        let description = self.dice.typed_text();
        let cells = [("org_unit", path), ("description", description)];
        let expect =
            status.so_that(move |state| state["org_units"][path]["description"] == description);
        self.files.add(Table::OrgUnits, &cells, expect);
        self.units.push(path.into());
    }

    /// A users row that names the unit fails, whether or not the deletion goes ahead.
    fn delete_unit(&mut self, path: &'static str, expect: Expect) {
        self.units.retain(|unit| unit != path);
        self.doomed_cells.push(("org_unit", path));
        let cells = [("org_unit", path), ("action", "delete")];
        self.files.add(Table::OrgUnits, &cells, expect);
    }
}
