//! The plan as a terminal shows it.

use std::borrow::Cow;

use console::Style;

use super::words::{attention, is_change, is_minor, number, place, totals_by_kind};
use crate::model::{Attention, Difference, ResultRow, Status};

/// Whether the character could move the cursor, or reorder the text around it.
pub fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text with control and direction-override characters spelled out, as `\n` or `\u{202e}`.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return text.into();
    }
    let mut escaped = String::new();
    for c in text.chars() {
        if is_unprintable(c) {
            escaped.extend(c.escape_default())
        } else {
            escaped.push(c)
        }
    }
    escaped.into()
}

/// Counts, then what deserves a second look, other changes and failures: `most_rows` of each at most.
pub fn plan_text(rows: &[ResultRow], most_rows: usize) -> String {
    let mut lines = counts(rows);
    let mut section = |title: &str, look: Style, belongs: &dyn Fn(&ResultRow) -> bool| {
        let mut rows = Vec::from_iter(rows.iter().filter(|row| belongs(row)));
        rows.sort_by_key(|row| attention(row).is_some() && is_minor(row));
        let count = rows.len();
        if count == 0 {
            return;
        }
        lines.extend([
            String::new(),
            look.bold()
                .apply_to(format!("{title} ({})", number(count)))
                .to_string(),
        ]);
        lines.extend(rows.into_iter().take(most_rows).flat_map(row_lines));
        if count > most_rows {
            lines.push(format!(
                "  ... and {} more in plan.csv",
                number(count - most_rows)
            ));
        }
    };
    let marked = [
        ("! New admins", Attention::NewAdmin),
        ("! Removals", Attention::Removal),
        ("! Unsuspensions", Attention::Unsuspension),
    ];
    for (title, wanted) in marked {
        section(title, Style::new().yellow(), &|row| {
            attention(row) == Some(wanted)
        });
    }
    section("Changes", Style::new(), &|row| {
        is_change(row.status) && attention(row).is_none()
    });
    section("Unchanged, with a note", Style::new(), &|row| {
        row.status == Status::Unchanged && !row.detail.is_empty()
    });
    section("Failed rows", Style::new().red(), &|row| {
        row.status == Status::Failed
    });
    section("Skipped rows", Style::new().red(), &|row| {
        row.status == Status::Skipped
    });
    lines.join("\n") + "\n"
}

fn counts(rows: &[ResultRow]) -> Vec<String> {
    let mut lines = Vec::from_iter(rows.is_empty().then(|| "  no rows".to_owned()));
    for (kind, totals) in totals_by_kind(rows) {
        let counts = totals
            .counts()
            .filter(|(_, count)| *count > 0)
            .map(|(status, count)| {
                let words = match status {
                    Status::Created => "to create",
                    Status::Updated => "to update",
                    Status::Deleted => "to delete",
                    _ => status.name(),
                };
                colour(status)
                    .apply_to(format!("{} {words}", number(count)))
                    .to_string()
            });
        lines.push(format!(
            "  {:<10} {}",
            kind.name(),
            counts.collect::<Vec<_>>().join(", ")
        ));
    }
    lines
}

fn colour(status: Status) -> Style {
    match status {
        Status::Created => Style::new().green(),
        Status::Updated => Style::new().cyan(),
        Status::Deleted | Status::Failed | Status::Skipped => Style::new().red(),
        Status::Unchanged | Status::Pending => Style::new(),
    }
}

fn row_lines(row: &ResultRow) -> Vec<String> {
    let (key, detail) = (printable(&row.key), printable(&row.detail));
    if row.status.is_problem() {
        let place = place(row).unwrap_or_default();
        let parts: Vec<_> = [printable(&place), key, detail]
            .into_iter()
            .filter(|part| !part.is_empty())
            .collect();
        return vec![format!("  {}", parts.join(": "))];
    }
    let sign = match row.status {
        Status::Created => '+',
        Status::Deleted => '-',
        Status::Updated => '~',
        _ => '=',
    };
    let sign = colour(row.status).apply_to(sign);
    let first_phrase = detail.split([',', ';']).next().unwrap_or_default();
    let opens_with_key = key
        .split(' ')
        .all(|word| first_phrase.split(' ').any(|told| told == word));
    let head = match &*detail {
        "" => format!("  {sign} {} {key}", row.kind.singular()),
        _ if opens_with_key => format!("  {sign} {detail}"),
        _ => format!("  {sign} {} {key}: {detail}", row.kind.singular()),
    };
    // A field such as `role in staff@example.com` is known by its last word, and a rename by its addresses.
    let is_told = |Difference { field, new, .. }: &Difference| {
        let name = if field == "email" {
            ""
        } else {
            field.rsplit(' ').next().unwrap_or(field)
        };
        row.detail.contains(name) && row.detail.contains(new)
    };
    let untold = row
        .differences
        .iter()
        .filter(|difference| !is_told(difference));
    let values = untold.map(|Difference { field, old, new }| match row.status {
        Status::Created if old.is_empty() => format!("{field}: \"{new}\""),
        _ => format!("{field}: \"{old}\" -> \"{new}\""),
    });
    let values = values.collect::<Vec<_>>().join(", ");
    [head]
        .into_iter()
        .chain((!values.is_empty()).then(|| format!("      {}", printable(&values))))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{model::Kind, output::results::example_row};

    #[test]
    fn a_cell_cannot_drive_the_terminal() {
        assert_eq!(
            printable("Zoë\u{1b}[2J\r\u{9b}\u{202e}"),
            "Zoë\\u{1b}[2J\\r\\u{9b}\\u{202e}"
        );
    }

    #[test]
    fn memberships_do_not_hide_an_account_that_goes() {
        let removal = |key, kind| ResultRow {
            kind,
            attention: Some(Attention::Removal),
            ..example_row(key, Status::Deleted, "")
        };
        let text = plan_text(
            &[
                removal("sales ana", Kind::Members),
                removal("bo", Kind::Users),
            ],
            1,
        );
        assert!(text.contains("user bo") && !text.contains("ana"), "{text}");
    }

    #[test]
    fn weighty_changes_come_first_and_long_sections_are_cut() {
        let title = Difference {
            field: "title".into(),
            old: "Cook".into(),
            new: "Head\ncook".into(),
        };
        let rows = [
            example_row("x", Status::Failed, "add a last name"),
            ResultRow {
                differences: vec![title],
                ..example_row("ana@example.com", Status::Updated, "")
            },
            example_row("bo@example.com", Status::Created, ""),
            ResultRow {
                attention: Some(Attention::Removal),
                ..example_row("cy@example.com", Status::Deleted, "")
            },
        ];
        let expected = r#"  users      1 to create, 1 to update, 1 to delete, 1 failed

! Removals (1)
  - user cy@example.com

Changes (2)
  ~ user ana@example.com
      title: "Cook" -> "Head\ncook"
  ... and 1 more in plan.csv

Failed rows (1)
  people.csv:2: x: add a last name
"#;
        assert_eq!(console::strip_ansi_codes(&plan_text(&rows, 1)), expected);
    }
}
