//! What the user should know about a sheet that could be read.

use super::{
    claims::{Use, has_column, own_columns, position_of},
    heading::{Heading, key},
    layout::CATALOGUE,
    sheet::{Outline, Sheet},
};
use crate::{
    input::{
        cells::{self, PASSWORD_MASK, quoted},
        target::Target,
    },
    model::{Kind, nearest},
};

/// Headings too vague to be read unasked, with the target that each most likely means.
const VAGUE_USER_HEADINGS: [(&str, &str); 6] = [
    ("status", "status"),
    ("active", "enabled"),
    ("enabled", "enabled"),
    ("phone", "work_phone"),
    ("name", "full_name"),
    ("fullname", "full_name"),
];

pub fn sheet_warnings(sheet: &Sheet) -> Vec<String> {
    let name = &sheet.outline.origin.name;
    let mut warnings = Vec::new();
    if sheet.row_count() == 0 && !sheet.outline.is_backup() {
        warnings.push(format!("{name}: no rows were read"));
    }
    let unknown = unknown_columns(sheet);
    if !unknown.is_empty() {
        let unknown = unknown.join(", ");
        warnings.push(format!("{name}: unknown columns are ignored: {unknown}"));
    }
    if let Some(line) = first_padded_password(sheet) {
        warnings.push(format!(
            "{name}: spaces around a password are part of it (first on line {line})"
        ));
    }
    warnings
}

fn unknown_columns(sheet: &Sheet) -> Vec<String> {
    let outline = &sheet.outline;
    let mut unknown = Vec::new();
    for (index, column) in outline.columns.iter().enumerate() {
        if !matches!(column.used, Use::Unknown) {
            continue;
        }
        if !column.heading.text.is_empty() {
            unknown.push(describe_unknown(&column.heading, outline));
        } else if sheet
            .rows()
            .any(|row| !cells::trim(row.cell(index)).is_empty())
        {
            unknown.push(format!("column {} (no heading)", index + 1));
        }
    }
    // In delimited text such cells fail their row.
    let width = outline.columns.len();
    if !outline.is_delimited() && width > 0 && sheet.rows().any(|row| row.width() > width) {
        unknown.push("cells to the right of the header".into());
    }
    unknown
}

fn describe_unknown(heading: &Heading, outline: &Outline) -> String {
    let text = &heading.text;
    match suggestion(heading, outline) {
        Some(target) => {
            let field = target.name();
            format!(
                "{} (if it is {field}, use --map '{text}={field}')",
                quoted(text)
            )
        }
        None => quoted(text),
    }
}

/// The field that an unknown column may have meant, if no column has it yet.
fn suggestion(heading: &Heading, outline: &Outline) -> Option<Target> {
    let mut candidates = known_names(outline.kind);
    candidates.retain(|(_, target)| *target != Target::Id && !has_column(&outline.columns, target));
    let near = nearest(&heading.key, candidates.iter().map(|(key, _)| key.as_str()))?;
    let (_, target) = candidates.iter().find(|(key, _)| key == near)?;
    Some(target.clone())
}

/// The key of every name that a column in this kind of file may have, with its target.
fn known_names(kind: Kind) -> Vec<(String, Target)> {
    let mut known = own_columns(kind).to_vec();
    if let Some(catalogued) = CATALOGUE.names.get(&kind) {
        for (target, names) in &catalogued.0 {
            known.extend(names.iter().map(|name| (key(&name.text), target.clone())));
        }
    }
    if kind == Kind::Users {
        for (heading, target) in VAGUE_USER_HEADINGS {
            if let Some(target) = Target::named(target) {
                known.push((heading.to_owned(), target));
            }
        }
    }
    known
}

/// The line of the first password with spaces around it.
fn first_padded_password(sheet: &Sheet) -> Option<u32> {
    let column = position_of(&sheet.outline.columns, &Target::Password)?;
    let row = sheet.rows().find(|row| {
        let cell = row.cell(column);
        let trimmed = cells::trim(cell);
        trimmed != cell && !trimmed.is_empty() && trimmed != PASSWORD_MASK
    })?;
    Some(row.line())
}
