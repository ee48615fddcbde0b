//! The rows of one table to records.

use rayon::prelude::*;
use serde_json::Value;

use crate::input::{
    cells::{self, Cell},
    columns::claims::{Claim, Strength, Use},
    columns::layout::Layout,
    columns::sheet::Sheet,
    formats::table::TableRow,
    rows::dates::Calendar,
    rows::row_cells::{self as draft, Draft, Entry},
    rows::shape::{self, Shape},
    rows::user,
    target::Target,
};
use crate::model::{
    Action, Address, AliasRecord, Field, GroupRecord, Kind, MemberRecord, MemberRef, OrgUnitRecord,
    Record, Role, Row, Schema, Standing, profile,
};

struct Reader<'a> {
    sheet: &'a Sheet,
    source: usize,
    /// The columns that are read, those that a layout prefers first.
    read: Vec<(usize, &'a Claim)>,
    shape: Shape,
    calendar: Calendar,
}

/// Appends one row for each row under the header.
pub fn read(sheet: &Sheet, source: usize, rows: &mut Vec<Row>) {
    let mut read: Vec<(usize, &Claim)> = sheet
        .columns
        .iter()
        .enumerate()
        .filter_map(|(at, column)| Some((at, column.claim()?)))
        .collect();
    read.sort_by_key(|(_, claim)| {
        if claim.strength == Strength::Layout {
            claim.rank
        } else {
            0
        }
    });
    let dated = read
        .iter()
        .filter(|(_, claim)| matches!(claim.target, Target::TerminationDate | Target::HireDate));
    let calendar = Calendar::of(dated.flat_map(|(at, _)| sheet.rows().map(|row| row.cell(*at))));
    let reader = Reader {
        sheet,
        source,
        read,
        shape: Shape::of(sheet),
        calendar,
    };
    rows.par_extend(
        (sheet.first_row..sheet.table.len())
            .into_par_iter()
            .map(|index| reader.row(index)),
    );
}

pub fn nothing(key: &str, reason: &str) -> Record {
    Record::Nothing {
        key: key.into(),
        reason: reason.into(),
    }
}

impl<'a> Reader<'a> {
    fn layout_has(&self, feature: impl FnOnce(&Layout) -> bool) -> bool {
        self.sheet.layout.is_some_and(feature)
    }

    fn row(&self, index: usize) -> Row {
        let cells = self.sheet.table.row(index);
        let mut draft = self.gather(cells);
        let mut row = Row {
            source: self.source,
            line: cells.line(),
            action: Action::Match,
            record: nothing("", ""),
            faults: Vec::new(),
        };
        if let Some(reason) = self.void_reason(index, &draft) {
            row.record = nothing("", reason);
            return row;
        }
        if let Some(fault) = self.shape.fault(self.sheet, index) {
            // Any cell may be in the wrong column, a password too, so only whole addresses are kept.
            let is_key = |target: &Target| {
                matches!(
                    target,
                    Target::Email | Target::Alias | Target::Group | Target::Member
                )
            };
            draft
                .entries
                .retain(|entry| is_key(&entry.target) && entry.cell.text().contains('@'));
            row.record = match self.sheet.kind {
                Kind::Users => {
                    Record::User(Box::new(user::record(&mut draft, Standing::Current, false)))
                }
                _ => self.other(&mut draft, Action::Match),
            };
            row.faults.push(fault);
            return row;
        }
        if self.sheet.kind == Kind::Users {
            (row.action, row.record) = self.user(&mut draft, cells);
        } else {
            self.sheet.templates.apply(&mut draft, cells, true);
            row.action = draft.action(self.sheet.kind);
            row.record = self.other(&mut draft, row.action);
        }
        row.faults = draft.faults;
        row
    }

    /// Why the row asks for nothing, if it is no data.
    fn void_reason(&self, index: usize, draft: &Draft) -> Option<&'static str> {
        let (row, columns) = (self.sheet.table.row(index), &self.sheet.columns);
        let repeats = |(at, _): &(usize, &Claim)| {
            cells::trim(row.cell(*at)).eq_ignore_ascii_case(&columns[*at].heading.text)
        };
        if !self.sheet.mode.is_backup() && !self.read.is_empty() && self.read.iter().all(repeats) {
            return Some("the row repeats the header");
        }
        if !self.sheet.mode.is_backup()
            && shape::is_decoration(row, index + 1 == self.sheet.table.len())
        {
            return Some("a rule or a total, not data");
        }
        let layout = self.sheet.layout?;
        let is_example = |cell: &str| {
            layout
                .examples
                .iter()
                .any(|mark| cells::trim(cell).starts_with(mark))
        };
        if index == self.sheet.first_row && row.cells().any(is_example) {
            return Some("the template's example row");
        }
        let mark = columns.iter().position(|column| {
            layout
                .void_with
                .as_ref()
                .is_some_and(|name| name.matches(&column.heading))
        })?;
        (!row.cell(mark).is_empty() && draft.entry(&Target::Alias).is_none())
            .then_some("the alias follows from a domain alias and cannot be edited")
    }

    fn gather(&self, row: TableRow<'a>) -> Draft<'a> {
        let Sheet { columns, mode, .. } = self.sheet;
        let mut draft = Draft {
            columns,
            mode: *mode,
            entries: Vec::with_capacity(self.read.len()),
            faults: Vec::new(),
        };
        let flattened = self.layout_has(|layout| layout.flattened);
        for (at, claim) in &self.read {
            let target = &claim.target;
            let mut cell = match Cell::read(row.cell(*at), *mode) {
                // A cell that a short row lacks was never written, so it empties nothing.
                Cell::Blank
                    if mode.is_backup() && *at < row.width() && self.sheet.is_value(target) =>
                {
                    Cell::Clear
                }
                Cell::Blank => continue,
                _ if *target == Target::Password => Cell::Text(row.cell(*at).into()),
                cell => cell,
            };
            if flattened && *target == Target::Aliases && cells::is_digits(cell.text()) {
                continue;
            }
            if flattened && *target != Target::Password && cell.text().contains("\\\\") {
                cell = Cell::Text(cell.text().replace("\\\\", "\\").into());
            }
            if let Some(layout) = self
                .sheet
                .layout
                .filter(|_| claim.strength == Strength::Layout)
            {
                if claim.rank > 0
                    && !matches!(target, Target::Aliases | Target::Status(_))
                    && draft.entry(target).is_some()
                {
                    continue;
                }
                let is_worded = matches!(
                    target,
                    Target::Status(_) | Target::Field(Field::EmailPermission)
                );
                if let Some((_, ours)) = layout
                    .words
                    .iter()
                    .find(|(word, _)| is_worded && word.eq_ignore_ascii_case(cell.text()))
                {
                    cell = Cell::Text(ours.into());
                }
            }
            draft.entries.push(Entry {
                target: target.clone(),
                cell,
                column: Some(*at),
            });
        }
        if flattened {
            self.gather_lists(row, &mut draft);
        }
        draft
    }

    /// Rebuilds Google's lists from their columns, as `phones.0` is not always the same kind of phone.
    fn gather_lists(&self, row: TableRow, draft: &mut Draft) {
        let mut lists = profile::Profile::new();
        for (at, column) in self.sheet.columns.iter().enumerate() {
            let Use::Listed { list, entry, key } = &column.used else {
                continue;
            };
            let Cell::Text(text) = Cell::read(row.cell(at), self.sheet.mode) else {
                continue;
            };
            let Value::Array(entries) = lists
                .entry(*list)
                .or_insert_with(|| Value::Array(Vec::new()))
            else {
                continue;
            };
            entries.resize(entries.len().max(entry + 1), Value::Null);
            entries[*entry][key] = match key.as_str() {
                "primary" => (draft::flag(&text) == Ok(true)).into(),
                _ => text.replace("\\\\", "\\").into(),
            };
        }
        if lists.is_empty() {
            return;
        }
        for (field, value) in profile::split(lists)
            .iter()
            .filter(|(field, _)| **field != Field::Extra)
        {
            let target = Target::Field(field.clone());
            if draft.entry(&target).is_none() {
                draft.entries.push(Entry {
                    target,
                    cell: Cell::Text(value.to_owned().into()),
                    column: None,
                });
            }
        }
    }

    fn user(&self, draft: &mut Draft<'a>, row: TableRow<'a>) -> (Action, Record) {
        if self.sheet.holds_links() && draft.entry(&Target::Email).is_none() {
            let id = draft.text(&Target::Field(Field::EmployeeId));
            let reason = "left out: no account is chosen in the email column";
            return (Action::Match, nothing(id, reason));
        }
        let templates = &self.sheet.templates;
        let (standing, departure) = user::standing(draft, self.calendar);
        user::derive_fields(draft);
        // Whoever is leaving needs no unit or class.
        let is_going = ["delete", "suspend"]
            .iter()
            .any(|word| draft.text(&Target::Action).eq_ignore_ascii_case(word));
        templates.apply(draft, row, standing != Standing::Left && !is_going);
        let action = match draft.action(Kind::Users) {
            Action::Match if self.layout_has(|layout| layout.updates_only) => Action::Update,
            action => action,
        };
        if draft.text(&Target::Type).eq_ignore_ascii_case("group") {
            let (email, aliases) = (
                draft.required_address(&Target::Email),
                draft.addresses(&Target::Aliases),
            );
            return (
                action,
                Record::Group(Box::new(GroupRecord {
                    email,
                    aliases,
                    ..GroupRecord::default()
                })),
            );
        }
        let mut user = user::record(
            draft,
            standing,
            self.layout_has(|layout| layout.several_values),
        );
        user.departure = departure.map(Box::new);
        // A workbook does not store the blank cells at the end of a row.
        user.is_short = self.sheet.separator.is_some() && row.width() < self.sheet.columns.len();
        let id_column = Target::Field(Field::EmployeeId);
        let has_id = !draft.text(&id_column).is_empty();
        let lost_id =
            (has_id || templates.sets(&id_column)) && user.values.employee_id().is_empty();
        let lost_address = draft.entry(&Target::Email).is_some() && user.email.is_none();
        user.has_unreadable_key = !draft.faults.is_empty() && (lost_id || lost_address);
        if draft.entry(&Target::Email).is_none() {
            if templates.has_username() {
                let faults = draft.faults.len();
                user.username = templates.username(draft, row);
                // The id finds the account of a row that creates none.
                if has_id
                    && (standing != Standing::Current
                        || !matches!(action, Action::Match | Action::Create))
                {
                    draft.faults.truncate(faults);
                }
            } else if !has_id && standing == Standing::Left && action == Action::Match {
                return (
                    action,
                    nothing(
                        "",
                        "left out: this person has left, and has no address or id to go by",
                    ),
                );
            } else if !has_id {
                let remedy = "give it an email, or make addresses with --username '{first_name}.{last_name}'";
                draft.fault_in(&Target::Email, format!("the row has no address; {remedy}"));
            }
        }
        if standing == Standing::Guest {
            // Nothing is done for a guest, so nothing can be wrong.
            draft.faults.clear();
            if user.email.is_none()
                && user.username.is_none()
                && user.values.text(&Field::EmployeeId).is_empty()
            {
                return (action, nothing("", "a guest"));
            }
        }
        (action, Record::User(Box::new(user)))
    }

    fn other(&self, draft: &mut Draft, action: Action) -> Record {
        match self.sheet.kind {
            Kind::Aliases => {
                let alias = draft.required_address(&Target::Alias);
                if action != Action::Delete {
                    draft.require(&Target::Email);
                }
                Record::Alias(AliasRecord {
                    alias,
                    holder: draft.address(&Target::Email),
                })
            }
            Kind::Members => Record::Member(member(draft)),
            Kind::OrgUnits => {
                let key = Target::Field(Field::OrgUnit);
                draft
                    .entries
                    .retain(|entry| entry.target != key || entry.cell != Cell::Clear);
                draft.require(&key);
                let values: crate::model::Values = draft.values().into_iter().collect();
                let description = values.get(&Field::Description).map(str::to_owned);
                Record::OrgUnit(Box::new(OrgUnitRecord {
                    path: values.text(&Field::OrgUnit).to_owned(),
                    description,
                }))
            }
            Kind::Schemas => {
                draft.require(&Target::Schema);
                if action != Action::Delete {
                    draft.require(&Target::Definition);
                }
                let name = draft
                    .parse(&Target::Schema, |name| Ok(name.trim().to_owned()))
                    .unwrap_or_default();
                let definition = draft
                    .parse(&Target::Definition, draft::json_object)
                    .unwrap_or_default();
                Record::Schema(Box::new(Schema { name, definition }))
            }
            Kind::Groups | Kind::Users => Record::Group(Box::new(GroupRecord {
                email: draft.required_address(&Target::Group),
                values: draft.values().into_iter().collect(),
                aliases: draft.addresses(&Target::Aliases),
            })),
        }
    }
}

fn member(draft: &mut Draft) -> MemberRecord {
    let group = draft.required_address(&Target::Group);
    // Google lists "everyone in the organisation" as a member of this type with no address.
    let is_everyone = draft.text(&Target::Type).eq_ignore_ascii_case("customer")
        && !draft.text(&Target::Member).contains('@');
    let member = if is_everyone {
        Some(Address::everyone())
    } else {
        draft.required_address(&Target::Member)
    };
    let mut role = draft.parse(&Target::Role, |word| {
        let found = [Role::Member, Role::Manager, Role::Owner]
            .into_iter()
            .find(|role| role.name().eq_ignore_ascii_case(word.trim()));
        found.ok_or_else(|| "is not a role; use member, manager or owner".into())
    });
    if draft.parse(&Target::OwnerOnly, draft::flag) == Some(true) {
        match role {
            Some(Role::Owner) => role = Some(Role::OwnerOnly),
            _ => draft.fault_in(
                &Target::OwnerOnly,
                "only an owner can be owner_only; change it or the role".into(),
            ),
        }
    }
    MemberRecord {
        group,
        member: member.map(MemberRef::Address),
        role,
    }
}
