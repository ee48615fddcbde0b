//! Numbers, lists and suggestions in sentences.

use super::Field;

/// `12,345`.
pub fn number(count: usize) -> String {
    let digits = count.to_string();
    let mut text = String::new();
    for (at, digit) in digits.char_indices() {
        if at > 0 && (digits.len() - at).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// `1 row`, `1,200 rows`.
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{} {}", number(count), if count == 1 { one } else { many })
}

/// The first three of `examples`, and how many more there are.
pub fn a_few(examples: &[String]) -> String {
    const MOST_SHOWN: usize = 3;
    let shown = examples[..examples.len().min(MOST_SHOWN)].join(", ");
    match examples.len().saturating_sub(MOST_SHOWN) {
        0 => shown,
        more => format!("{shown} and {} more", number(more)),
    }
}

/// `not stored: title, department`.
pub fn not_stored(fields: &[Field]) -> String {
    let names: Vec<_> = fields.iter().map(Field::name).collect();
    format!("not stored: {}", names.join(", "))
}

/// The candidate closest to `wanted`, if it is near enough for `wanted` to be a typo for it.
pub fn nearest<'a>(wanted: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let wanted = wanted.to_lowercase();
    let tolerance = (wanted.chars().count() / 3).clamp(1, 4);
    let mut near = Vec::new();
    for candidate in candidates {
        // The lengths rule out most candidates, and cost nothing to compare.
        if candidate.len().abs_diff(wanted.len()) > tolerance * 2 {
            continue;
        }
        let distance = strsim::osa_distance(&wanted, &candidate.to_lowercase());
        if distance <= tolerance {
            near.push((distance, candidate));
        }
    }
    near.into_iter().min().map(|(_, candidate)| candidate)
}

/// Whether two names differ at most in case and in the spaces around them.
pub fn is_same_name(a: &str, b: &str) -> bool {
    a.trim().to_lowercase() == b.trim().to_lowercase()
}
