//! What the user should know about a sheet that could be read.

use super::{
    claims::{Use, position_of, use_with_licenses},
    hints::hint,
    sheet::Sheet,
};
use crate::input::{
    cells::{self, PASSWORD_MASK, quoted},
    options::Options,
    target::Target,
};
use crate::model::Kind;

pub fn sheet_warnings(sheet: &Sheet, options: &Options) -> Vec<String> {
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
    if !options.licenses
        && let Some(what) = unread_licenses(sheet, options)
    {
        warnings.push(format!(
            "{name}: {what} is not read; pass --licenses to assign licences"
        ));
    }
    if let Some(line) = first_padded_password(sheet) {
        warnings.push(format!(
            "{name}: spaces around a password are part of it (first on line {line})"
        ));
    }
    warnings
}

/// The part of the sheet that names licences, if any does.
fn unread_licenses(sheet: &Sheet, options: &Options) -> Option<String> {
    let outline = &sheet.outline;
    if outline.kind == Kind::Licenses {
        return Some("this list of licences".to_owned());
    }
    let mut columns = outline.columns.iter().enumerate();
    let (_, column) = columns.find(|(index, column)| {
        matches!(column.used, Use::PassedOver)
            && use_with_licenses(&column.heading, outline.kind, outline.layout, options)
                .gives(&Target::Licenses)
            && sheet
                .rows()
                .any(|row| !cells::trim(row.cell(*index)).is_empty())
    })?;
    Some(format!("the column {}", quoted(&column.heading.text)))
}

fn unknown_columns(sheet: &Sheet) -> Vec<String> {
    let outline = &sheet.outline;
    let mut unknown = Vec::new();
    for (index, column) in outline.columns.iter().enumerate() {
        if !matches!(column.used, Use::Unknown) {
            continue;
        }
        if !column.heading.text.is_empty() {
            let name = quoted(&column.heading.text);
            unknown.push(match hint(outline, sheet.sample(), index) {
                Some(hint) => format!("{name} ({hint})"),
                None => name,
            });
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
