//! The reading options as Rollbook 0.1.0 wrote them into a run's fingerprint.
//!
//! That release hashed the derived `Debug` text of its own types. This file spells the same text
//! out, so that its unfinished runs are still found whatever becomes of the types. It is frozen:
//! `{:?}` is used on the standard library's types only.

use super::{
    Options,
    template::{Part, Template},
};
use crate::{
    input::{formats::encoding::Encoding, target::Target},
    model::Field,
};

impl Options {
    /// The text that Rollbook 0.1.0 hashed for these options. It can hold a password from `--set`.
    pub fn legacy_fingerprint_text(&self) -> String {
        // No `..`: a new option is left out of the text, and when it is on, no run of 0.1.0 may match.
        let Self {
            kind,
            encoding,
            delimiter,
            sheet,
            map,
            ignore,
            username,
            set,
            umlauts,
            status,
            no_header,
            name_order,
            domains: _,
            rules,
            licenses,
            spreadsheets: _,
        } = self;
        let has_rules = !rules.fingerprint_parts().is_empty();
        if has_rules
            || *licenses
            || self.sets(&Target::WelcomeTo)
            || !status.is_empty()
            || *no_header
            || name_order.is_some()
        {
            return self.fingerprint_text();
        }
        let kind = option_text(kind.map(|kind| variant_name(kind.name())));
        let encoding = option_text(encoding.map(encoding_text));
        let map = list_text(
            map.iter()
                .map(|(column, target)| format!("({column:?}, {})", target_text(target))),
        );
        let username = option_text(username.as_ref().map(template_text));
        let set = list_text(set.iter().map(|(target, template)| {
            format!("({}, {})", target_text(target), template_text(template))
        }));
        format!(
            "Options {{ kind: {kind}, encoding: {encoding}, delimiter: {delimiter:?}, \
             sheet: {sheet:?}, map: {map}, ignore: {ignore:?}, username: {username}, \
             set: {set}, umlauts: {umlauts} }}"
        )
    }
}

fn option_text(inner: Option<String>) -> String {
    match inner {
        Some(inner) => format!("Some({inner})"),
        None => "None".to_owned(),
    }
}

fn list_text(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(", "))
}

/// `OrgUnit` for `org_unit`. In 0.1.0 every kind, field and target was named so after its column.
fn variant_name(column: &str) -> String {
    let mut name = String::new();
    for word in column.split('_') {
        let mut letters = word.chars();
        if let Some(first) = letters.next() {
            name.push(first.to_ascii_uppercase());
        }
        name.extend(letters);
    }
    name
}

fn encoding_text(encoding: Encoding) -> String {
    match encoding {
        Encoding::Web(web) => format!("Web(Encoding {{ name: {:?}, .. }})", web.name()),
        Encoding::Cp850 => "Cp850".to_owned(),
        Encoding::Utf32 { big_endian } => format!("Utf32 {{ big_endian: {big_endian} }}"),
    }
}

fn target_text(target: &Target) -> String {
    let name = target.name();
    match target {
        Target::Field(Field::Custom(path)) => format!("Field(Custom({:?}))", path.as_str()),
        Target::Field(_) => format!("Field({})", variant_name(&name)),
        Target::Status(_) => format!("Status({name:?})"),
        _ => variant_name(&name),
    }
}

fn template_text(template: &Template) -> String {
    let parts = template.parts().iter().map(|part| match part {
        Part::Text(text) => format!("Text({text:?})"),
        Part::Placeholder { name, take } => {
            format!("Placeholder {{ name: {name:?}, take: {take:?} }}")
        }
    });
    format!("Template({})", list_text(parts))
}
