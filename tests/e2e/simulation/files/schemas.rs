//! Rows that create, extend, redefine and delete custom schemas.

use serde_json::{Value, json};

use super::{
    author::Author,
    tables::{Expect, Status, Table},
};
use crate::simulation::state::{CLEAR, CustomField, field_names};

impl Author<'_> {
    pub fn schemas(&mut self) {
        let badge = self.dice.typed_text();
        self.custom_cells = vec![
            ("custom.HR.Badge", badge),
            ("custom.HR.Remote", "false"),
            ("custom.Travel.Seat", "window"),
        ];
        // Each happens for two seeds in three, so that the few default seeds meet them all.
        let changes = [
            Self::create_schema,
            Self::add_field,
            Self::drop_field,
            Self::delete_schema,
        ];
        for change in changes {
            if !self.dice.one_in(3) {
                change(self);
            }
        }
        if self.dice.one_in(4) {
            let fields = json!([{"fieldName": "Any", "fieldType": "STRING"}]);
            self.define_schema("Missing", "update", fields, Expect::Problem);
        }
    }

    fn create_schema(&mut self) {
        let fields = json!([
            {"fieldName": "Door", "fieldType": "STRING"},
            {"fieldName": "Nights", "fieldType": "BOOL"},
        ]);
        let expect =
            Status::Created.so_that(|state| field_names(state, "Access") == ["Door", "Nights"]);
        let action = self.dice.pick(&["", "create"]);
        self.define_schema("Access", action, fields, expect);
        let door = self.dice.typed_text();
        self.custom_cells.push(("custom.Access.Door", door));
        self.custom_cells.push(("custom.Access.Nights", "true"));
    }

    /// Without `action=update`, the fields that the row leaves out stay.
    fn add_field(&mut self) {
        let fields = json!([{"fieldName": "Floor", "fieldType": "INT64"}]);
        let expect = Status::Updated.so_that(|state| {
            field_names(state, "HR") == ["Badge", "Level", "Remote", "Skills", "Floor"]
        });
        self.define_schema("HR", "", fields, expect);
        self.custom_cells.push(("custom.HR.Floor", "3"));
    }

    fn drop_field(&mut self) {
        let fields = json!([{"fieldName": "Seat", "fieldType": "STRING"}]);
        let expect = Status::Updated.so_that(|state| field_names(state, "Travel") == ["Seat"]);
        self.define_schema("Travel", "update", fields, expect);
        self.note_erased("custom.Travel.Visa");
    }

    fn delete_schema(&mut self) {
        let cells = [("schema", "Legacy"), ("action", "delete")];
        let expect = Status::Deleted.so_that(|state| state["schemas"]["Legacy"].is_null());
        self.files.add(Table::Schemas, &cells, expect);
        self.note_erased("custom.Legacy.Code");
        // A row may still clear the value, and that write must go before the deletion.
        self.custom_cells.push(("custom.Legacy.Code", CLEAR));
    }

    fn define_schema(&mut self, name: &str, action: &str, fields: Value, expect: Expect) {
        let definition = json!({"fields": fields}).to_string();
        let cells = [
            ("schema", name),
            ("definition", &definition),
            ("action", action),
        ];
        self.files.add(Table::Schemas, &cells, expect);
    }

    fn note_erased(&mut self, column: &'static str) {
        let field = CustomField::of_column(column).unwrap();
        self.files.effects.erased_fields.push(field);
        self.doomed_cells.push((column, "too late"));
    }
}
