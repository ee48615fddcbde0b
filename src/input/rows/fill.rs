//! Applies `--set` and `--username` to the rows of one table.

use anyhow::{Result, anyhow};

use crate::input::{
    Options,
    cells::{self, Cell, Mode, quoted},
    columns::claims::{self as columns, Column, Use},
    formats::table::TableRow,
    options::template::{Style, Template, USERNAME_LENGTH, valid_name},
    rows::row_cells::{Draft, Entry},
    target::Target,
};
use crate::model::{Address, Field, Kind};

const EMPLOYEE_ID: Target = Target::Field(Field::EmployeeId);

/// Where a placeholder's value comes from.
enum Origin {
    Target(Target),
    Column(usize),
}

struct Bound {
    template: Template,
    origins: Vec<Origin>,
}

/// The templates that apply to one table.
#[derive(Default)]
pub struct Templates {
    set: Vec<(Target, Bound)>,
    /// An error matters only to rows that have no address.
    username: Option<Result<Bound, String>>,
    umlauts: bool,
}

/// Lists and paths come last, so that they can use the other fields as set.
fn is_placing(target: &Target) -> bool {
    matches!(
        target,
        Target::Groups | Target::Aliases | Target::Field(Field::OrgUnit)
    )
}

impl Templates {
    /// Finds each placeholder's column, and marks that column as used.
    pub fn bind(columns: &mut [Column], kind: Kind, options: &Options) -> Result<Self> {
        let mut templates = Self {
            umlauts: options.umlauts,
            ..Self::default()
        };
        let mut wanted: Vec<_> = options
            .set
            .iter()
            .filter(|(target, _)| target.suits(kind))
            .collect();
        // A job file's table has no order, so a template that names no other field goes first.
        let uses_fields = |template: &Template| {
            template
                .placeholders()
                .any(|name| Target::named(name).is_some())
        };
        wanted.sort_by_key(|(target, template)| (is_placing(target), uses_fields(template)));
        for (target, template) in wanted {
            match templates.bind_one(template, columns, kind) {
                Ok(bound) => templates.set.push((target.clone(), bound)),
                // A template for people's aliases does not concern the groups beside them.
                Err(_) if kind != Kind::Users && target.suits(Kind::Users) => {}
                Err(_) if *target == Target::Password => {
                    return Err(anyhow!(
                        "--set password: a placeholder names no column; write {{{{ and }}}} for braces"
                    ));
                }
                Err(error) => return Err(anyhow!("--set {}: {error}", target.name())),
            }
        }
        if let Some(template) = options.username.as_ref().filter(|_| kind == Kind::Users) {
            let bound = templates
                .bind_one(template, columns, kind)
                .map_err(|error| format!("--username: {error}"));
            if let (Err(error), false) = (
                &bound,
                columns.iter().any(|column| column.is(&Target::Email)),
            ) {
                return Err(anyhow!("{error}"));
            }
            templates.username = Some(bound);
        }
        Ok(templates)
    }

    fn bind_one(
        &self,
        template: &Template,
        columns: &mut [Column],
        kind: Kind,
    ) -> Result<Bound, String> {
        let has_lists = columns
            .iter()
            .any(|column| matches!(column.used, Use::Listed { .. }));
        let mut origins = Vec::new();
        for name in template.placeholders() {
            let is_given = |target: &Target| {
                self.sets(target)
                    || columns.iter().any(|column| column.is(target))
                    || has_lists
                        && matches!(target, Target::Field(field) if crate::model::profile::holds(field))
                    || matches!(target, Target::Field(Field::FirstName | Field::LastName))
                        && columns.iter().any(|column| column.is(&Target::FullName))
            };
            let synonym = || {
                columns::claim(
                    &crate::input::columns::layout::Heading::new(name),
                    kind,
                    None,
                    &Options::default(),
                )
            };
            let origin = (Target::named(name).filter(is_given).map(Origin::Target))
                .or_else(|| {
                    columns
                        .iter()
                        .position(|column| column.heading.is_called(name))
                        .map(Origin::Column)
                })
                .or_else(|| {
                    synonym()
                        .map(|claim| claim.target)
                        .filter(is_given)
                        .map(Origin::Target)
                });
            match origin {
                Some(Origin::Target(Target::Password)) => {
                    return Err("a template cannot use the password".into());
                }
                Some(Origin::Column(at)) if columns[at].is(&Target::Password) => {
                    return Err("a template cannot use the password".into());
                }
                Some(origin) => origins.push(origin),
                None => return Err(unknown_placeholder(name, columns)),
            }
        }
        for origin in &origins {
            if let Origin::Column(at) = origin
                && matches!(
                    columns[*at].used,
                    Use::Unknown | Use::PassedOver | Use::Outranked
                )
            {
                columns[*at].used = Use::Template;
            }
        }
        Ok(Bound {
            template: template.clone(),
            origins,
        })
    }

    pub fn sets(&self, target: &Target) -> bool {
        self.set.iter().any(|(set, _)| set == target)
    }

    /// Whether `--username` fits this table, if it was tried.
    pub fn username_fit(&self) -> Option<Result<(), &str>> {
        self.username
            .as_ref()
            .map(|bound| bound.as_ref().map(drop).map_err(String::as_str))
    }

    /// Adds the `--set` values to the row. `is_placed` is false for someone who needs no unit or class.
    pub fn apply<'a>(&self, draft: &mut Draft<'a>, row: TableRow<'a>, is_placed: bool) {
        let umlauts = self.umlauts;
        for (target, bound) in &self.set {
            let style = match target {
                Target::Groups | Target::Group => Style::Group { umlauts },
                Target::Aliases | Target::Alias | Target::Email | Target::NewEmail => {
                    Style::Person { umlauts }
                }
                Target::Field(Field::OrgUnit) => Style::Level,
                _ => Style::Plain,
            };
            let makes_id = [EMPLOYEE_ID, Target::NewEmployeeId].contains(target);
            let text = match bound.fill(draft, row, style, makes_id) {
                Ok(text) => text,
                Err(gap) => {
                    let is_needed =
                        matches!(target, Target::Groups | Target::Field(Field::OrgUnit));
                    if is_placed && (is_needed || gap.is_damage) {
                        draft.fault(
                            gap.column,
                            format!("{}, and --set {} needs it", gap.what, target.name()),
                        );
                    }
                    continue;
                }
            };
            let cell = match target {
                Target::Password => Cell::Text(text.into()),
                Target::Groups | Target::Aliases
                    if !bound.template.is_lone_placeholder() && !bound.origins.is_empty() =>
                {
                    let names = cells::list(&text)
                        .into_iter()
                        .map(|name| valid_name(name, Address::MAX_NAME, umlauts));
                    Cell::Text(names.collect::<Vec<_>>().join(";").into())
                }
                _ if bound.origins.is_empty()
                    && Cell::read(&text, Mode::Ordinary) == Cell::Clear =>
                {
                    Cell::Clear
                }
                _ => Cell::Text(cells::trim(&text).to_owned().into()),
            };
            if !matches!(target, Target::Groups | Target::Aliases) {
                draft.entries.retain(|entry| entry.target != *target);
            }
            draft.entries.push(Entry {
                target: target.clone(),
                cell,
                column: None,
            });
        }
    }

    pub fn has_username(&self) -> bool {
        self.username.is_some()
    }

    /// The name for a row that has no address, or a fault.
    pub fn username<'a>(&self, draft: &mut Draft<'a>, row: TableRow<'a>) -> Option<Address> {
        let made = match self.username.as_ref()? {
            Err(error) => Err((None, format!("the row has no address, and {error}"))),
            Ok(bound) => match bound.fill(
                draft,
                row,
                Style::Person {
                    umlauts: self.umlauts,
                },
                false,
            ) {
                Err(gap) => Err((
                    gap.column,
                    format!(
                        "{}, and --username needs it; or give the row an email",
                        gap.what
                    ),
                )),
                Ok(filled) => {
                    let name = valid_name(&filled, USERNAME_LENGTH, self.umlauts);
                    Address::parse(&name)
                        .map_err(|why| (None, format!("--username gives {}: {why}", quoted(&name))))
                }
            },
        };
        made.map_err(|(column, message)| draft.fault(column, message))
            .ok()
    }
}

/// A placeholder that has no usable value in this row.
struct Gap {
    column: Option<usize>,
    what: String,
    is_damage: bool,
}

impl Bound {
    fn fill<'a>(
        &self,
        draft: &Draft<'a>,
        row: TableRow<'a>,
        style: Style,
        makes_id: bool,
    ) -> Result<String, Gap> {
        let cell = |origin: &Origin| match origin {
            Origin::Column(at) => (Cell::read(row.cell(*at), draft.mode), Some(*at)),
            Origin::Target(target) => draft.entry(target).map_or((Cell::Blank, None), |entry| {
                (entry.cell.clone(), entry.column)
            }),
        };
        let cells: Vec<(Cell, Option<usize>)> = self.origins.iter().map(cell).collect();
        let gap = |index: usize, what: &str, is_damage| {
            let name = self.template.placeholders().nth(index).unwrap_or_default();
            Gap {
                column: cells[index].1,
                what: format!("{{{name}}} {what}"),
                is_damage,
            }
        };
        let mut values = Vec::new();
        for (index, ((cell, _), origin)) in cells.iter().zip(&self.origins).enumerate() {
            let is_id =
                makes_id || matches!(origin, Origin::Target(target) if *target == EMPLOYEE_ID);
            let text = if is_id {
                cells::without_decimal_zero(cell.text())
            } else {
                cell.text()
            };
            if is_id && cells::stands_for_nothing(text) {
                return Err(gap(index, "stands for a missing value", true));
            }
            if !draft.mode.is_backup()
                && (cells::damage(text).is_some() || cells::is_rounded_number(text))
            {
                return Err(gap(
                    index,
                    "is damaged (an error value, a rounded number or a wrong encoding)",
                    true,
                ));
            }
            let is_whole = match style {
                Style::Level => {
                    self.template.is_lone_placeholder()
                        || matches!(origin, Origin::Target(Target::Field(Field::OrgUnit)))
                }
                _ => self.template.is_lone_placeholder() && text.contains('@'),
            };
            values.push((text, if is_whole { Style::Plain } else { style }));
        }
        self.template
            .fill(&values)
            .map_err(|index| match values[index].0 {
                "" => gap(index, "is blank", false),
                _ => gap(index, "has no letter or digit", false),
            })
    }
}

fn unknown_placeholder(name: &str, columns: &[Column]) -> String {
    let usable = columns
        .iter()
        .filter(|column| !column.heading.text.is_empty() && !column.is(&Target::Password));
    let names = usable.map(|column| match column.claim() {
        Some(claim) => format!("{{{}}}", claim.target.name()),
        None => format!("{{{}}}", column.heading.text),
    });
    format!(
        "there is no column for {{{name}}}; this file has {}",
        names.collect::<Vec<_>>().join(", ")
    )
}
