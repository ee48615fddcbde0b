//! Applies the templates of `--set` and `--username` to one row.

use super::{
    filling::fill,
    row_reader::{Entry, RowReader},
};
use crate::{
    input::{
        cells::{self, Cell, Mode, quoted},
        columns::templates::BoundTemplate,
        options::{
            style::{Style, valid_name},
            template::Filling,
        },
        target::{EMPLOYEE_ID, ORG_UNIT, Target},
    },
    model::{Address, Fault},
};

/// Leaves room for the number that a clash adds.
const USERNAME_LENGTH: usize = 60;

/// Whether a row fails if a `--set` cannot be filled.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Placement {
    /// It fails without its org unit and groups, or if a cell that a template uses is damaged.
    Required,
    /// Someone who is leaving needs no unit or class, so nothing fails.
    NotNeeded,
}

/// Adds the `--set` values to the row. A list is added to, and any other value replaced.
pub fn apply_sets(reader: &mut RowReader, placement: Placement) {
    for (target, bound) in &reader.outline.templates.set {
        match fill(bound, target, reader) {
            Ok(text) if text.is_empty() => {}
            Ok(text) => {
                if !target.is_list() {
                    reader.entries.retain(|entry| entry.target != *target);
                }
                reader.entries.push(Entry {
                    target: target.clone(),
                    cell: cell_of(text, target),
                    column: None,
                });
            }
            Err(gap) => {
                let is_placing = *target == Target::Groups || *target == ORG_UNIT;
                if placement == Placement::Required && (is_placing || !gap.is_for_lack_of_text()) {
                    let what = gap.description();
                    let mut message = format!("{what}, and {} needs it", target.set_flag());
                    if let Some(remedy) = gap.remedy() {
                        message += &format!("; {remedy}");
                    }
                    reader.add_fault(gap.column, message);
                }
            }
        }
    }
}

/// What `--username` makes of a row that has no address. `None` without that flag.
pub fn username(reader: &RowReader) -> Option<Result<Address, Fault>> {
    Some(match reader.outline.templates.username.as_ref()? {
        Ok(bound) => fill_username(bound, reader),
        Err(error) => Err(reader.fault(None, format!("the row has no address, and {error}"))),
    })
}

fn fill_username(bound: &BoundTemplate, reader: &RowReader) -> Result<Address, Fault> {
    let filled = fill(bound, &Target::Email, reader).map_err(|gap| {
        let what = gap.description();
        let message = format!("{what}, and --username needs it; or give the row an email");
        reader.fault(gap.column, message)
    })?;
    let name = valid_name(&filled, USERNAME_LENGTH, reader.outline.templates.umlauts);
    Address::parse(&name)
        .map_err(|why| reader.fault(None, format!("--username gives {}: {why}", quoted(&name))))
}

/// The `employee_id` of the person who has this number in the file: `E1045` under
/// `--set 'employee_id=E{Number}'`.
pub fn as_employee_id(reader: &RowReader, number: &str) -> String {
    let number = cells::without_thousands(cells::without_decimal_zero(number));
    let text = cells::half_width(&number);
    let mut sets = reader.outline.templates.set.iter();
    if let Some((_, bound)) = sets.find(|(target, _)| *target == EMPLOYEE_ID)
        && let [piece] = &bound.pieces[..]
        && piece.slots.len() == 1
        && let Ok(id) = piece.template.fill(&[Some(Filling {
            text: &text,
            style: Style::Plain,
        })])
    {
        return id;
    }
    text.into_owned()
}

/// A filled `--set` as the cell that it stands in for.
fn cell_of(text: String, target: &Target) -> Cell<'static> {
    if *target == Target::Password {
        return Cell::Text(text.into());
    }
    if Cell::read(&text, Mode::Ordinary) == Cell::Clear {
        return Cell::Clear;
    }
    Cell::Text(cells::trim(&text).to_owned().into())
}
