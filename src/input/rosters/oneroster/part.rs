//! Recognises the tables of a OneRoster set by their headers.

use crate::input::{columns::heading::key, formats::table::Table};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    Manifest,
    Users,
    Roles,
    Classes,
    Enrollments,
    /// Orgs, courses, sessions, demographics and the like.
    Other,
}

impl Part {
    /// `None` for a table that is not OneRoster's.
    pub fn of(table: &Table) -> Option<Self> {
        let header = table.rows_from(0).next()?;
        // No heading of OneRoster's is this long, and making a key of a huge cell takes time.
        let keys: Vec<String> = header
            .cells()
            .filter(|cell| cell.len() < 40)
            .map(key)
            .collect();
        let has = |name: &str| keys.iter().any(|key| key == name);
        if has("propertyname") && has("value") {
            return Some(Self::Manifest);
        }
        // With `person_status` it is a file of failed rows, already joined.
        if !has("sourcedid") || has("personstatus") {
            return None;
        }
        let describes_class = has("classcode") || has("classtype") || has("schoolsourcedid");
        if has("givenname") {
            Some(Self::Users)
        } else if has("classsourcedid") && has("usersourcedid") {
            Some(Self::Enrollments)
        } else if has("usersourcedid") && has("role") {
            Some(Self::Roles)
        } else if has("title") && describes_class {
            Some(Self::Classes)
        } else if has("email") || has("firstname") {
            // An ordinary list of people that happens to have a `sourcedId`.
            None
        } else {
            Some(Self::Other)
        }
    }
}
