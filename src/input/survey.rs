//! One table's columns with a few of their values, and all that it leaves open, for `rollbook init`.

use std::path::Path;

use anyhow::{Context, Result};

use super::{
    cells::{
        quoted,
        shapes::may_be_secret,
        whole_name::{self, Naming, SEVERAL_WAYS},
    },
    columns::{
        claims::{Column, Use, position_of},
        doubt::{Doubt, Setting, Topic},
        hints::counts_rows,
        judge::{self, fit::fits},
        layout::{CATALOGUE, is_among},
        sample::Sample,
        sheet::judged_columns,
        status::Vocabulary,
        templates::class_column,
    },
    load::{self, Contents, Loaded},
    options::{Options, name_order::NameOrder},
    rosters::files::FileSet,
    target::{EMPLOYEE_ID, FIRST_NAME, LAST_NAME, Target},
};
use crate::model::Kind;

const EXAMPLES: usize = 3;

#[derive(Default)]
pub struct Survey {
    pub lists_people: bool,
    pub columns: Vec<SurveyedColumn>,
    /// First those that stop the reading, then those that fail some rows.
    pub doubts: Vec<Doubt>,
}

pub struct SurveyedColumn {
    pub heading: String,
    /// Never what may be a password.
    pub examples: Vec<String>,
    pub target: Option<Target>,
    /// For an unknown column, a field that the table lacks and that its values fit.
    pub guess: Option<Target>,
    pub is_class: bool,
    /// Its values repeat, so it could name org units or groups.
    pub is_category: bool,
}

/// `None` if the path holds several tables, or none.
pub fn survey(path: &Path, options: &Options) -> Result<Option<Survey>> {
    let Ok([file]) =
        <[_; 1]>::try_from(FileSet::read(&[path.to_owned()], &options.spreadsheets)?.files)
    else {
        return Ok(None);
    };
    let context = format!("cannot read {}", file.name);
    let tables = load::tables(file, options, &mut Vec::new()).context(context)?;
    let [
        Loaded {
            origin,
            table,
            contents: Contents::List(header),
        },
    ] = &tables[..]
    else {
        return Ok(None);
    };
    let kind = match header.kind() {
        Ok(kind) => kind,
        Err(doubt) => {
            return Ok(Some(Survey {
                doubts: vec![doubt],
                ..Survey::default()
            }));
        }
    };
    let sample = Sample::new(table, header.first_row());
    let (columns, mut doubts) = judged_columns(origin, table, header, kind, options);
    doubts.extend(unknown_words(
        sample,
        &columns,
        &Vocabulary::new(&options.status, header.layout),
    ));
    let naming = judge::naming(sample, &columns, &origin.format, options);
    doubts.extend(open_name_order(sample, &columns, naming));
    Ok(Some(Survey {
        lists_people: kind == Kind::Users,
        columns: describe(sample, &columns),
        doubts,
    }))
}

fn describe(sample: Sample, columns: &[Column]) -> Vec<SurveyedColumn> {
    let claims = columns.iter().filter_map(Column::claim);
    let mut taken: Vec<Target> = claims.map(|claim| claim.target.clone()).collect();
    let mut described = Vec::new();
    for (index, column) in columns.iter().enumerate() {
        if column.heading.text.is_empty() {
            continue;
        }
        let guess = guess(sample, column, index, &taken);
        taken.extend(guess.clone());
        let cells = sample.column(index);
        let is_class = class_column(columns) == Some(index);
        described.push(SurveyedColumn {
            heading: column.heading.text.clone(),
            examples: examples(sample, column, index),
            target: column.claim().map(|claim| claim.target.clone()),
            guess,
            is_class,
            is_category: is_class || cells.distinct() < cells.len(),
        });
    }
    described
}

fn examples(sample: Sample, column: &Column, index: usize) -> Vec<String> {
    let cells = sample.column(index);
    let is_named_secret = [
        "pass",
        "pwd",
        "kennwort",
        "contrase",
        "senha",
        "wachtwoord",
        "haslo",
    ]
    .iter()
    .any(|word| column.heading.key.contains(word));
    let is_secret = match column.claim() {
        Some(claim) => claim.target == Target::Password,
        None => is_named_secret || cells.mostly(may_be_secret),
    };
    if is_secret && !cells.is_empty() {
        return vec!["(not shown)".to_owned()];
    }
    let mut examples: Vec<String> = Vec::new();
    for cell in cells.iter() {
        if examples.len() < EXAMPLES && !examples.iter().any(|shown| shown == cell) {
            examples.push(cell.to_owned());
        }
    }
    examples
}

fn guess(sample: Sample, column: &Column, index: usize, taken: &[Target]) -> Option<Target> {
    let headings = &CATALOGUE.headings;
    let is_someone_elses = is_among(&column.heading, &headings.not_the_account)
        || is_among(&column.heading, &headings.staff);
    let cells = sample.column(index);
    if !matches!(column.used, Use::Unknown)
        || is_someone_elses
        || cells.distinct() * 2 <= cells.len()
    {
        return None;
    }
    let mut open = vec![Target::Email];
    // Under any other heading, unique numbers may be national ids or dates of birth.
    let is_numbered = column.heading.text.parse::<usize>().is_ok();
    let may_be_id = is_numbered || is_among(&column.heading, &headings.some_number);
    if may_be_id
        && cells.are_unique()
        && !counts_rows(&cells)
        && !cells.mostly(may_be_secret)
        && !cells.mostly(|cell| cell.contains(['/', '-', '.']))
    {
        open.push(EMPLOYEE_ID);
    }
    if !taken.contains(&Target::FullName) {
        if !taken.iter().any(Target::is_person_name) {
            open.push(Target::FullName);
        }
        open.extend([FIRST_NAME, LAST_NAME]);
    }
    open.into_iter()
        .find(|target| !taken.contains(target) && fits(target, &cells))
}

fn unknown_words(sample: Sample, columns: &[Column], vocabulary: &Vocabulary) -> Vec<Doubt> {
    let mut doubts = Vec::new();
    for (index, column) in columns.iter().enumerate() {
        let Some(Target::Status(list)) = column.claim().map(|claim| &claim.target) else {
            continue;
        };
        for word in sample.words(index).unwrap_or_default() {
            if vocabulary.standing(list, word).is_none() {
                let problem = format!(
                    "column {} holds {}, which we do not know",
                    quoted(&column.heading.text),
                    quoted(word)
                );
                doubts.push(Doubt::about_word(problem, word));
            }
        }
    }
    doubts
}

fn open_name_order(sample: Sample, columns: &[Column], naming: Naming) -> Option<Doubt> {
    let mut names = sample.whole_column(position_of(columns, &Target::FullName)?);
    let name = names.find(|name| whole_name::split(name, naming) == Err(SEVERAL_WAYS))?;
    let mut doubt = Doubt::new(
        Topic::NameOrder,
        format!("{} can be split in several ways", quoted(name)),
    );
    for order in NameOrder::ALL {
        let naming = Naming {
            order: Some(order),
            ..naming
        };
        let (first, last) = whole_name::split(name, naming).ok()?;
        let meaning = format!("the first name is {first} and the last is {last}");
        doubt = doubt.or(&meaning, [Setting::NameOrder(order)]);
    }
    Some(doubt)
}
