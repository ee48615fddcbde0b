//! What makes one backup poorer than another.

use std::{fmt, path::Path};

use super::options::file_name;
use crate::model::{
    Kind, Manifest,
    words::{a_few, number},
};

/// So many users or groups may go from one night to the next in a domain of any size.
const ORDINARY_LOSS: usize = 10;

/// A backup on disk.
#[derive(Clone, Copy)]
pub struct Backup<'a> {
    pub folder: &'a Path,
    pub manifest: &'a Manifest,
}

/// Something that an older backup has, and a newer one lacks.
#[derive(Debug, PartialEq, Eq)]
pub enum Shortfall {
    File(Kind),
    Columns(Kind, Vec<String>),
    /// Such as `the members of chess@example.com`.
    Unread(Vec<String>),
    Rows {
        kind: Kind,
        old: usize,
        new: usize,
    },
}

impl fmt::Display for Shortfall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(kind) => write!(f, "it has no {}", file_name(*kind)),
            Self::Columns(kind, names) => {
                write!(f, "its {} lacks {}", file_name(*kind), a_few(names))
            }
            Self::Unread(parts) => write!(f, "it lacks {}", a_few(parts)),
            Self::Rows { kind, old, new } => {
                let (old, new) = (number(*old), number(*new));
                write!(f, "its {} went from {old} to {new}", kind.name())
            }
        }
    }
}

/// Empty unless `new` is the poorer.
pub fn shortfalls(old: Backup, new: Backup) -> Vec<Shortfall> {
    let mut found = Vec::new();
    for kind in Kind::ALL {
        let name = file_name(kind);
        let old_rows = old.manifest.files.get(&name).map_or(0, |file| file.rows);
        if old_rows == 0 {
            continue;
        }
        let Some(new_file) = new.manifest.files.get(&name) else {
            found.push(Shortfall::File(kind));
            continue;
        };
        if kind != Kind::Users && kind != Kind::Groups {
            continue;
        }
        let lost = old_rows.saturating_sub(new_file.rows);
        if lost > ORDINARY_LOSS && lost > old_rows / 4 {
            found.push(Shortfall::Rows {
                kind,
                old: old_rows,
                new: new_file.rows,
            });
        }
        let new_columns = columns(&new.folder.join(&name));
        let mut lost_columns = columns(&old.folder.join(&name));
        lost_columns.retain(|column| !new_columns.contains(column));
        if !lost_columns.is_empty() {
            found.push(Shortfall::Columns(kind, lost_columns));
        }
    }
    let unread = newly_unread(old.manifest, new.manifest);
    if !unread.is_empty() {
        found.push(Shortfall::Unread(unread));
    }
    found
}

/// Empty if the file cannot be read: it then has nothing to lose.
fn columns(file: &Path) -> Vec<String> {
    let header = csv::Reader::from_path(file).and_then(|mut reader| reader.headers().cloned());
    let header = header.unwrap_or_default();
    header.iter().map(str::to_owned).collect()
}

/// What both lack makes neither the poorer, or one broken group would keep every night's backup.
fn newly_unread(old: &Manifest, new: &Manifest) -> Vec<String> {
    let products = new.unread_products.iter().filter(|product| {
        old.files.contains_key(&file_name(Kind::Licenses)) && !old.unread_products.contains(product)
    });
    new.unread
        .iter()
        .filter(|object| !old.unread.has(object.part, &object.address))
        .map(|object| object.part.of(&object.address))
        .chain(products.map(|product| format!("the licences of the product {product}")))
        .collect()
}
