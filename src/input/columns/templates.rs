//! Ties the placeholders of `--set` and `--username` to the columns of one table.

use std::sync::Arc;

use anyhow::{Result, bail};

use super::{
    claims::{Column, Use, claim_of, has_column},
    heading::Heading,
    layout::CATALOGUE,
};
use crate::{
    input::{
        options::{
            Options,
            lookup::{LookupTable, Lookups},
            placeholder::Placeholder,
            style::Umlauts,
            template::Template,
        },
        target::{ORG_UNIT, Target},
    },
    model::{Kind, profile},
};

/// Where a placeholder's value comes from.
pub enum ValueSource {
    /// Whatever gives this target in the row: a column, or an earlier `--set`.
    Target(Target),
    Column(usize),
}

/// A placeholder, tied to its column and its look-up table.
pub struct Slot {
    /// As written between the braces.
    pub name: String,
    pub source: ValueSource,
    pub table: Option<Arc<LookupTable>>,
    /// See [`Placeholder::key_take`].
    pub key_take: Option<isize>,
    pub may_be_blank: bool,
}

impl Slot {
    pub fn gives(&self, target: &Target) -> bool {
        matches!(&self.source, ValueSource::Target(source) if source == target)
    }
}

/// One item of a list, one level of a path, or else the whole template.
pub struct Piece {
    pub template: Template,
    /// One for each placeholder.
    pub slots: Vec<Slot>,
}

pub struct BoundTemplate {
    pub pieces: Vec<Piece>,
    pub is_lone_placeholder: bool,
}

impl BoundTemplate {
    pub fn is_constant(&self) -> bool {
        self.pieces.iter().all(|piece| piece.slots.is_empty())
    }
}

/// The templates that apply to one table.
#[derive(Default)]
pub struct Templates {
    /// In the order that they are applied.
    pub set: Vec<(Target, BoundTemplate)>,
    /// An error matters only to rows that have no address.
    pub username: Option<Result<BoundTemplate, String>>,
    pub umlauts: Umlauts,
}

impl Templates {
    /// Finds each placeholder's column, and marks that column as used.
    pub fn bind(columns: &mut [Column], kind: Kind, options: &Options) -> Result<Self> {
        let lookups = &options.rules.lookups;
        let mut templates = Self {
            umlauts: options.umlaut_spelling(),
            ..Self::default()
        };
        for (target, template) in sets_in_order(kind, options) {
            match templates.bind_one(template, target, columns, kind, lookups) {
                Ok(bound) => templates.set.push((target.clone(), bound)),
                // A template for people's aliases does not concern the groups beside them.
                Err(_) if kind != Kind::Users && target.suits(Kind::Users) => {}
                // The error would quote part of the password.
                Err(_) if *target == Target::Password => bail!(
                    "--set password: a placeholder names no column; write {{{{ and }}}} for braces"
                ),
                Err(error) => bail!("{}: {error}", target.set_flag()),
            }
        }
        if kind == Kind::Users
            && let Some(template) = &options.username
        {
            let bound = templates
                .bind_one(template, &Target::Email, columns, kind, lookups)
                .map_err(|error| format!("--username: {error}"));
            if let Err(error) = &bound
                && !has_column(columns, &Target::Email)
            {
                bail!("{error}");
            }
            templates.username = Some(bound);
        }
        Ok(templates)
    }

    pub fn sets(&self, target: &Target) -> bool {
        self.set.iter().any(|(set, _)| set == target)
    }

    fn bind_one(
        &self,
        template: &Template,
        target: &Target,
        columns: &mut [Column],
        kind: Kind,
        lookups: &Lookups,
    ) -> Result<BoundTemplate, String> {
        let mut pieces = Vec::new();
        for template in pieces_of(template, target) {
            let mut slots = Vec::new();
            for name in template.placeholders() {
                slots.push(self.bind_slot(name, columns, kind, lookups)?);
            }
            pieces.push(Piece { template, slots });
        }
        for slot in pieces.iter().flat_map(|piece| &piece.slots) {
            if let ValueSource::Column(index) = slot.source
                && let used @ (Use::Unknown | Use::PassedOver | Use::Outranked) =
                    &mut columns[index].used
            {
                *used = Use::Template;
            }
        }
        Ok(BoundTemplate {
            pieces,
            is_lone_placeholder: template.is_lone_placeholder(),
        })
    }

    fn bind_slot(
        &self,
        name: &str,
        columns: &[Column],
        kind: Kind,
        lookups: &Lookups,
    ) -> Result<Slot, String> {
        let mut headings = columns.iter().map(|column| &column.heading.text);
        let placeholder = if headings.any(|heading| heading.eq_ignore_ascii_case(name)) {
            Placeholder::plain(name)
        } else {
            Placeholder::parse(name)
        };
        let Some(source) = self.find_source(placeholder.column, columns, kind) else {
            return Err(unknown_placeholder(placeholder.column, columns));
        };
        let is_password = match &source {
            ValueSource::Target(target) => *target == Target::Password,
            ValueSource::Column(index) => columns[*index].gives(&Target::Password),
        };
        if is_password {
            return Err("a template cannot use the password".into());
        }
        let table = placeholder.table.map(|table| lookups.table(table));
        Ok(Slot {
            name: name.to_owned(),
            source,
            table: table.transpose()?,
            key_take: placeholder.key_take,
            may_be_blank: placeholder.may_be_blank,
        })
    }

    /// A placeholder is our name for a field, else a heading of this file, else another name for a field.
    fn find_source(&self, name: &str, columns: &[Column], kind: Kind) -> Option<ValueSource> {
        if let Some(target) = Target::named(name)
            && self.is_available(&target, columns)
        {
            return Some(ValueSource::Target(target));
        }
        if let Some(index) = columns
            .iter()
            .position(|column| column.heading.is_called(name))
        {
            return Some(ValueSource::Column(index));
        }
        let heading = Heading::new(name);
        if heading.key == "class" {
            return class_column(columns).map(ValueSource::Column);
        }
        let target = claim_of(&heading, kind, None, &Options::default())?.target;
        self.is_available(&target, columns)
            .then_some(ValueSource::Target(target))
    }

    /// Whether the rows can have a value for `target` by the time that the next template is filled.
    fn is_available(&self, target: &Target, columns: &[Column]) -> bool {
        let has_lists = columns
            .iter()
            .any(|column| matches!(column.used, Use::Listed { .. }));
        let is_in_lists =
            has_lists && matches!(target, Target::Field(field) if profile::holds(field));
        let is_in_full_name = target.is_person_name() && has_column(columns, &Target::FullName);
        self.sets(target) || has_column(columns, target) || is_in_lists || is_in_full_name
    }
}

/// The column of the school class, in whatever language.
pub fn class_column(columns: &[Column]) -> Option<usize> {
    let mut names = CATALOGUE.headings.class.iter();
    names.find_map(|name| {
        columns
            .iter()
            .position(|column| name.matches(&column.heading))
    })
}

fn pieces_of(template: &Template, target: &Target) -> Vec<Template> {
    let is_constant = template.placeholders().next().is_none();
    if target.is_list() && !is_constant {
        template.split(&[';', ',', ' '])
    } else if *target == ORG_UNIT && !is_constant {
        template.split(&['/'])
    } else {
        vec![template.clone()]
    }
}

/// A job file's table has no order, so the templates get one. Lists and paths come last, so that they
/// can use the other fields as set, and a template that names no other field goes first.
fn sets_in_order(kind: Kind, options: &Options) -> Vec<&(Target, Template)> {
    let mut sets: Vec<_> = options
        .set
        .iter()
        .filter(|(target, _)| target.suits(kind))
        .collect();
    sets.sort_by_key(|(target, template)| {
        let is_list_or_path = target.is_list() || *target == ORG_UNIT;
        let uses_fields = template
            .placeholders()
            .any(|name| Target::named(Placeholder::parse(name).column).is_some());
        (is_list_or_path, uses_fields)
    });
    sets
}

fn unknown_placeholder(name: &str, columns: &[Column]) -> String {
    let mut usable = Vec::new();
    for column in columns {
        if column.heading.text.is_empty() || column.gives(&Target::Password) {
            continue;
        }
        usable.push(match column.claim() {
            Some(claim) => format!("{{{}}}", claim.target.name()),
            None => format!("{{{}}}", column.heading.text),
        });
    }
    format!(
        "there is no column for {{{name}}}; this file has {}",
        usable.join(", ")
    )
}
