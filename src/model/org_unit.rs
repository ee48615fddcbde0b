//! Org units and their paths. Google ignores case in a path.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct OrgUnit {
    /// Starts with `/`, and ends without one unless it is the root.
    pub path: String,
    pub id: Option<String>,
    pub description: String,
}

/// The path in its usual form: `Sales / EU/` gives `/Sales/EU`.
pub fn tidy(path: &str) -> String {
    let names: Vec<&str> = path
        .split('/')
        .map(str::trim)
        .filter(|name| !name.is_empty())
        .collect();
    format!("/{}", names.join("/"))
}

/// Equal for two spellings of one path.
pub fn key(path: &str) -> String {
    if path.is_empty() {
        "/".into()
    } else {
        path.to_lowercase()
    }
}

/// Whether two paths name one org unit.
pub fn same(a: &str, b: &str) -> bool {
    if a.is_ascii() && b.is_ascii() {
        a.eq_ignore_ascii_case(b)
    } else {
        key(a) == key(b)
    }
}

/// The parent's path and the unit's own name. The root has neither.
pub fn split(path: &str) -> Option<(&str, &str)> {
    let (parent, name) = path.rsplit_once('/').filter(|(_, name)| !name.is_empty())?;
    Some((if parent.is_empty() { "/" } else { parent }, name))
}

/// Whether `path` is `subtree` or lies below it.
pub fn is_within(path: &str, subtree: &str) -> bool {
    // Each slash in the path ends one of its ancestors.
    let mut ancestors = path.match_indices('/').map(|(at, _)| &path[..at]);
    subtree == "/" || same(path, subtree) || ancestors.any(|ancestor| same(ancestor, subtree))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_subtree_ends_at_a_slash() {
        assert!(is_within("/pupils/5", "/Pupils"));
        assert!(is_within("/Pupils", "/Pupils"));
        assert!(!is_within("/PupilsAlumni", "/Pupils"));
    }
}
