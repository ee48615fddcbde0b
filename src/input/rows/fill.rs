//! Fills the templates of `--set` and `--username` from one row.

use super::row_reader::{Entry, RowReader};
use crate::{
    input::{
        cells::{self, Cell, Mode, quoted},
        columns::templates::{BoundTemplate, ValueSource},
        options::{
            style::{Style, Umlauts, valid_name},
            template::Filling,
        },
        target::{EMPLOYEE_ID, ORG_UNIT, Target},
    },
    model::{Address, Fault, Field},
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

/// A placeholder that has no usable value in this row.
struct Gap {
    column: Option<usize>,
    /// `{last_name} is blank`.
    description: String,
    cause: GapCause,
}

#[derive(Clone, Copy)]
enum GapCause {
    Blank,
    NoLetterOrDigit,
    StandsForNothing,
    Damaged,
}

impl GapCause {
    fn describe(self) -> &'static str {
        match self {
            Self::Blank => "is blank",
            Self::NoLetterOrDigit => "has no letter or digit",
            Self::StandsForNothing => "stands for a missing value",
            Self::Damaged => "is damaged (an error value, a rounded number or a wrong encoding)",
        }
    }

    fn is_damage(self) -> bool {
        matches!(self, Self::StandsForNothing | Self::Damaged)
    }
}

/// The cell behind a placeholder.
struct SourceCell<'a> {
    cell: Cell<'a>,
    column: Option<usize>,
}

/// Adds the `--set` values to the row. A list is added to, and any other value replaced.
pub fn apply_sets(reader: &mut RowReader, placement: Placement) {
    let templates = &reader.outline.templates;
    for (target, bound) in &templates.set {
        match fill(bound, target, reader) {
            Ok(text) => {
                if !target.is_list() {
                    reader.entries.retain(|entry| entry.target != *target);
                }
                reader.entries.push(Entry {
                    target: target.clone(),
                    cell: cell_of(text, target, bound, templates.umlauts),
                    column: None,
                });
            }
            Err(gap) => {
                let is_placing = *target == Target::Groups || *target == ORG_UNIT;
                if placement == Placement::Required && (is_placing || gap.cause.is_damage()) {
                    let message =
                        format!("{}, and --set {} needs it", gap.description, target.name());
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
        let what = gap.description;
        let message = format!("{what}, and --username needs it; or give the row an email");
        reader.fault(gap.column, message)
    })?;
    let name = valid_name(&filled, USERNAME_LENGTH, reader.outline.templates.umlauts);
    Address::parse(&name)
        .map_err(|why| reader.fault(None, format!("--username gives {}: {why}", quoted(&name))))
}

/// The template's text for this row, made fit for `target`.
fn fill(bound: &BoundTemplate, target: &Target, reader: &RowReader) -> Result<String, Gap> {
    let style = style_for(target, reader.outline.templates.umlauts);
    let makes_id = *target == EMPLOYEE_ID || *target == Target::NewEmployeeId;
    let source_cells: Vec<SourceCell> = bound
        .sources
        .iter()
        .map(|source| source_cell(source, reader))
        .collect();
    let mut fillings = Vec::with_capacity(source_cells.len());
    for (index, source) in bound.sources.iter().enumerate() {
        let mut text = source_cells[index].cell.text();
        if makes_id
            || matches!(
                source,
                ValueSource::Target(Target::Field(Field::EmployeeId))
            )
        {
            text = cells::without_decimal_zero(text);
            if cells::stands_for_nothing(text) {
                return Err(gap(bound, &source_cells, index, GapCause::StandsForNothing));
            }
        }
        if !reader.outline.is_backup() && is_damaged(text) {
            return Err(gap(bound, &source_cells, index, GapCause::Damaged));
        }
        let style = if is_whole_value(text, source, bound, style) {
            Style::Plain
        } else {
            style
        };
        fillings.push(Filling { text, style });
    }
    bound.template.fill(&fillings).map_err(|index| {
        let cause = if fillings[index].text.is_empty() {
            GapCause::Blank
        } else {
            GapCause::NoLetterOrDigit
        };
        gap(bound, &source_cells, index, cause)
    })
}

fn style_for(target: &Target, umlauts: Umlauts) -> Style {
    match target {
        Target::Groups | Target::Group => Style::Group(umlauts),
        Target::Aliases | Target::Alias | Target::Email | Target::NewEmail => {
            Style::Person(umlauts)
        }
        Target::Field(Field::OrgUnit) => Style::Level,
        _ => Style::Plain,
    }
}

fn source_cell<'a>(source: &ValueSource, reader: &RowReader<'a>) -> SourceCell<'a> {
    match source {
        ValueSource::Column(index) => SourceCell {
            cell: Cell::read(reader.table_row.cell(*index), reader.mode()),
            column: Some(*index),
        },
        ValueSource::Target(target) => {
            let entry = reader.entry(target);
            SourceCell {
                cell: entry.map_or(Cell::Blank, |entry| entry.cell.clone()),
                column: entry.and_then(|entry| entry.column),
            }
        }
    }
}

fn is_damaged(text: &str) -> bool {
    cells::damage(text).is_some() || cells::is_rounded_number(text)
}

/// Whether the text is a path or an address already, whose `/` or `@` must stay.
fn is_whole_value(text: &str, source: &ValueSource, bound: &BoundTemplate, style: Style) -> bool {
    let is_alone = bound.template.is_lone_placeholder();
    if style == Style::Level {
        is_alone || matches!(source, ValueSource::Target(Target::Field(Field::OrgUnit)))
    } else {
        is_alone && text.contains('@')
    }
}

fn gap(bound: &BoundTemplate, source_cells: &[SourceCell], index: usize, cause: GapCause) -> Gap {
    let name = bound.template.placeholders().nth(index).unwrap_or_default();
    Gap {
        column: source_cells[index].column,
        description: format!("{{{name}}} {}", cause.describe()),
        cause,
    }
}

/// A filled `--set` as the cell that it stands in for.
fn cell_of(
    text: String,
    target: &Target,
    bound: &BoundTemplate,
    umlauts: Umlauts,
) -> Cell<'static> {
    if *target == Target::Password {
        return Cell::Text(text.into());
    }
    let is_constant = bound.sources.is_empty();
    if is_constant && Cell::read(&text, Mode::Ordinary) == Cell::Clear {
        return Cell::Clear;
    }
    let is_composed = !is_constant && !bound.template.is_lone_placeholder();
    if target.is_list() && is_composed {
        let names: Vec<String> = cells::list(&text)
            .into_iter()
            .map(|name| valid_name(name, Address::MAX_NAME, umlauts))
            .collect();
        return Cell::Text(names.join(";").into());
    }
    Cell::Text(cells::trim(&text).to_owned().into())
}
