//! Names for the files in `failed/`.

use std::collections::HashSet;

const MAX_STEM_CHARACTERS: usize = 60;

/// The names given so far, in lower case, as some systems do not tell cases apart.
#[derive(Default)]
pub struct FileNames(HashSet<String>);

impl FileNames {
    /// `STEM.csv`, or `STEM-2.csv` and so on, in characters that any system allows.
    pub fn take(&mut self, stem: &str) -> String {
        let stem = safe_stem(stem);
        let mut name = format!("{stem}.csv");
        let mut number = 1;
        while !self.0.insert(name.to_lowercase()) {
            number += 1;
            name = format!("{stem}-{number}.csv");
        }
        name
    }
}

fn safe_stem(stem: &str) -> String {
    let mut safe = String::new();
    // A leading dot would hide the file.
    for c in stem
        .trim_start_matches('.')
        .chars()
        .take(MAX_STEM_CHARACTERS)
    {
        let is_safe = c.is_alphanumeric() || "-_ .".contains(c);
        safe.push(if is_safe { c } else { '_' });
    }
    if safe.is_empty() {
        "rows".to_owned()
    } else {
        safe
    }
}
