//! What changed between two exports.
//!
//! Each export becomes a [`Snapshot`]. `matching` says which users and groups are the same in both,
//! and then a file for each kind adds its findings to the [`Comparison`].

mod aliases;
mod comparison;
mod entities;
mod highlights;
mod licenses;
mod matching;
mod members;
mod snapshot;
mod structure;
pub mod unread;

pub use self::{
    comparison::{Comparison, Difference, Event, Finding},
    highlights::{Concern, Highlight, highlights},
    snapshot::Snapshot,
};
use crate::model::{Kind, Manifest};

pub fn compare(old: &Snapshot, new: &Snapshot) -> Comparison {
    let users = matching::match_users(old, new);
    let groups = matching::match_groups(old, new);
    let renames = matching::renames(&users, &groups);

    let mut comparison = Comparison::default();
    note_coverage(&mut comparison, old.manifest, new.manifest);
    for kind in Kind::ALL {
        let lacks_licenses = |export: &Snapshot| !export.kinds.contains(&Kind::Licenses);
        if kind == Kind::Licenses && lacks_licenses(old) && lacks_licenses(new) {
            // An export has them only on request, so this is no news.
            continue;
        }
        if let Some(reason) = why_not_compared(kind, old, new) {
            let note = format!("{} are not compared: {reason}", kind.name());
            comparison.notes.push(note);
            continue;
        }
        match kind {
            Kind::Users => entities::compare_users(&mut comparison, old, new, &users),
            Kind::Groups => entities::compare_groups(&mut comparison, old, new, &groups),
            Kind::Aliases => aliases::compare(&mut comparison, old, new, &renames),
            Kind::Members => members::compare(&mut comparison, old, new, &renames),
            Kind::OrgUnits => structure::compare_org_units(&mut comparison, old, new),
            Kind::Schemas => structure::compare_schemas(&mut comparison, old, new),
            Kind::Licenses => licenses::compare(&mut comparison, old, new, &renames),
        }
    }
    comparison.sort();
    comparison
}

/// Notes it if the exports do not cover the same part of the same domain.
fn note_coverage(comparison: &mut Comparison, old: &Manifest, new: &Manifest) {
    if old.domain != new.domain {
        comparison.notes.push(format!(
            "the exports are of different domains, {} and {}",
            old.domain, new.domain
        ));
    }
    let is_narrowed_alike = ["org_unit", "group"]
        .into_iter()
        .all(|flag| old.narrowed.get(flag) == new.narrowed.get(flag));
    if !is_narrowed_alike {
        comparison.notes.push(
            "the exports were narrowed differently, so what only one covers shows as added or \
             removed"
                .into(),
        );
    }
}

fn why_not_compared(kind: Kind, old: &Snapshot, new: &Snapshot) -> Option<&'static str> {
    match (holds(old, kind, new), holds(new, kind, old)) {
        (true, true) => None,
        (false, false) => Some("neither export holds them"),
        (false, true) => Some("the old export does not hold them"),
        (true, false) => Some("the new export does not hold them"),
    }
}

/// Whether `export` says enough of this kind to be compared with `other`.
fn holds(export: &Snapshot, kind: Kind, other: &Snapshot) -> bool {
    let misses_org_units = export.is_provisioning() && !other.is_provisioning();
    if kind == Kind::OrgUnits && misses_org_units {
        return false;
    }
    export.kinds.contains(&kind)
}
