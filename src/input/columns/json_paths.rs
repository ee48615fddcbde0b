//! Headings that are paths into Google's JSON of a user, as GAM writes them: `phones.0.value`.

use super::claims::{Strength, Use, read_as};
use crate::{
    input::{cells::is_digits, limits, target::Target},
    model::Field,
};

/// The lists of a flattened user that hold our fields.
const LISTS: [&str; 7] = [
    "phones",
    "externalIds",
    "organizations",
    "relations",
    "emails",
    "addresses",
    "locations",
];

/// The keys in those lists that we read and that are not all in lower case.
const CAMEL_CASE_KEYS: [&str; 4] = ["costCenter", "buildingId", "floorName", "floorSection"];

/// `None` if the heading is no path that we read.
pub fn use_of_json_path(heading: &str) -> Option<Use> {
    let path: Vec<&str> = heading.split('.').collect();
    match path[..] {
        [name] if name.eq_ignore_ascii_case("aliases") => {
            Some(read_as(Target::Aliases, Strength::Layout, 0))
        }
        [name, entry] if name.eq_ignore_ascii_case("aliases") => {
            let rank = entry_index(entry)? + 1;
            Some(read_as(Target::Aliases, Strength::Layout, rank))
        }
        [name, schema, field]
            if name.eq_ignore_ascii_case("customSchemas") && !is_digits(field) =>
        {
            let target = Target::Field(Field::custom(schema, field));
            Some(read_as(target, Strength::Layout, 0))
        }
        [name, entry, key] => Some(Use::Listed {
            list: spelling_among(&LISTS, name)?,
            entry: entry_index(entry)?,
            key: match spelling_among(&CAMEL_CASE_KEYS, key) {
                Some(camel_case) => camel_case.to_owned(),
                None => key.to_lowercase(),
            },
        }),
        _ => None,
    }
}

/// A list is rebuilt with room for this entry, so the index is bounded.
fn entry_index(text: &str) -> Option<usize> {
    text.parse().ok().filter(|index| *index < limits::COLUMNS)
}

fn spelling_among(spellings: &[&'static str], name: &str) -> Option<&'static str> {
    let mut spellings = spellings.iter().copied();
    spellings.find(|spelling| spelling.eq_ignore_ascii_case(name))
}
