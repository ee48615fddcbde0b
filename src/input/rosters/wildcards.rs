//! Expands `*` and `?` in the names of input files, which Windows' shells leave to the program.
//!
//! Only input files are expanded: a pattern in an option, such as `--sync-groups class-*`, must not
//! turn into the name of a file that happens to match.

use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use wildmatch::WildMatch;

use super::folder;
use crate::model::SheetLink;

/// The paths, with each pattern replaced by its matches in alphabetical order.
pub fn expand(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut expanded = Vec::new();
    for path in paths {
        let is_pattern = path.components().any(|part| pattern_of(part).is_some());
        if !is_pattern || path.exists() || SheetLink::in_path(path).is_some() {
            expanded.push(path.clone());
            continue;
        }
        let found = matches(path).with_context(|| format!("cannot read {}", path.display()))?;
        ensure!(!found.is_empty(), "no file matches {}", path.display());
        expanded.extend(found);
    }
    Ok(expanded)
}

/// As [`expand`], for a command that takes a single path.
pub fn expand_to_one(path: PathBuf) -> Result<PathBuf> {
    match <[PathBuf; 1]>::try_from(expand(std::slice::from_ref(&path))?) {
        Ok([only]) => Ok(only),
        Err(found) => bail!("{} has {} matches; name one", path.display(), found.len()),
    }
}

/// The `?` of a prefix such as `\\?\C:` is no wildcard.
fn pattern_of(part: Component) -> Option<WildMatch> {
    let Component::Normal(name) = part else {
        return None;
    };
    let name = name.to_str().filter(|name| name.contains(['*', '?']))?;
    Some(if cfg!(windows) {
        WildMatch::new_case_insensitive(name)
    } else {
        WildMatch::new(name)
    })
}

/// A folder that cannot be listed is an error, or the people in its files would count as absent.
fn matches(path: &Path) -> Result<Vec<PathBuf>> {
    let mut found = vec![PathBuf::new()];
    for part in path.components() {
        let Some(pattern) = pattern_of(part) else {
            for parent in &mut found {
                parent.push(part);
            }
            continue;
        };
        for parent in std::mem::take(&mut found) {
            let is_current = parent.as_os_str().is_empty();
            let listed = if is_current { Path::new(".") } else { &parent };
            if listed.is_dir() {
                let names = folder::list(listed)?.into_keys();
                let names = names.filter(|name| pattern.matches(name));
                found.extend(names.map(|name| parent.join(name)));
            }
        }
    }
    found.retain(|path| path.exists());
    Ok(found)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    fn expanded(pattern: &str) -> Result<Vec<String>> {
        let root = tempfile::tempdir().unwrap();
        let files = ["7/b.csv", "7/a[1].csv", "7/~$b.csv", "7/c.txt", "8/b.csv"];
        for file in files.map(|name| root.path().join(name)) {
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, "").unwrap();
        }
        let paths = expand(&[root.path().join(pattern)])?;
        let names = paths.iter().map(|path| {
            let name = path.strip_prefix(root.path()).unwrap();
            name.to_string_lossy().replace('\\', "/")
        });
        Ok(names.collect())
    }

    #[test]
    fn a_pattern_gives_its_files_in_order_without_office_lock_files() {
        assert_eq!(expanded("7/*.csv").unwrap(), ["7/a[1].csv", "7/b.csv"]);
        assert_eq!(expanded("7/a[1]*").unwrap(), ["7/a[1].csv"]);
        assert_eq!(expanded("?/b.csv").unwrap(), ["7/b.csv", "8/b.csv"]);
        assert_eq!(expanded("*/c.txt").unwrap(), ["7/c.txt"]);
    }

    #[test]
    fn a_pattern_that_matches_nothing_is_refused() {
        for pattern in ["7/*.xlsx", "9/*.csv"] {
            let error = expanded(pattern).unwrap_err().to_string();
            assert!(error.starts_with("no file matches"), "{error}");
        }
    }

    #[test]
    fn one_path_means_one_match() {
        let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("samples");
        let only = expand_to_one(samples.join("onb*")).unwrap();
        assert_eq!(only, samples.join("onboarding"));
        let error = expand_to_one(only.join("*.csv")).unwrap_err().to_string();
        assert!(error.ends_with("has 4 matches; name one"), "{error}");
    }

    #[test]
    fn the_link_to_a_sheet_is_no_pattern() {
        let link = ["https://docs.google.com/spreadsheets/d/1a/edit?usp=sharing".into()];
        assert_eq!(expand(&link).unwrap(), link);
    }
}
