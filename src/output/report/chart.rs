//! Bar charts of where the changes fall: by org unit, and by group.

use std::{
    cmp::Reverse,
    collections::BTreeMap,
    io::{self, Write},
};

use crate::{
    model::{Attention, ResultRow, Status},
    output::{
        html::Text,
        words::{counted, number},
    },
};

const MOST_BARS: usize = 8;

/// The parts of a bar: the class that colours each, and its label.
const PARTS: [(&str, &str); 5] = [
    ("created", "new"),
    ("updated", "changed"),
    ("deleted", "removed or suspended"),
    ("failed", "with a problem"),
    ("pending", "not done yet"),
];

type Bars<'a> = BTreeMap<&'a str, [usize; PARTS.len()]>;

/// An index into [`PARTS`].
fn part(row: &ResultRow) -> Option<usize> {
    match row.status {
        Status::Unchanged => None,
        Status::Created => Some(0),
        Status::Updated if row.attention != Some(Attention::Removal) => Some(1),
        Status::Updated | Status::Deleted => Some(2),
        Status::Failed | Status::Skipped => Some(3),
        Status::Pending => Some(4),
    }
}

pub fn write(out: &mut Vec<u8>, rows: &[ResultRow]) -> io::Result<()> {
    let (mut units, mut groups) = (Bars::new(), Bars::new());
    for (row, part) in rows.iter().filter_map(|row| Some((row, part(row)?))) {
        row.org_unit
            .iter()
            .for_each(|unit| units.entry(unit).or_default()[part] += 1);
        row.groups
            .iter()
            .for_each(|group| groups.entry(group).or_default()[part] += 1);
    }
    if units.is_empty() && groups.is_empty() {
        return Ok(());
    }
    write!(
        out,
        "<section id=\"charts\"><h2>Where the changes are</h2><p class=\"legend\">"
    )?;
    for (at, (class, label)) in PARTS.iter().enumerate() {
        if units
            .values()
            .chain(groups.values())
            .any(|counts| counts[at] > 0)
        {
            write!(out, "<span class=\"{class}\">{label}</span> ")?;
        }
    }
    writeln!(out, "</p><div class=\"charts\">")?;
    write_chart(out, "Accounts, by org unit", "unit", units)?;
    write_chart(out, "Members, by group", "group", groups)?;
    writeln!(out, "</div></section>")
}

/// `filter` is the control that a bar's link sets.
fn write_chart(out: &mut Vec<u8>, title: &str, filter: &str, bars: Bars) -> io::Result<()> {
    let mut bars: Vec<(usize, _, _)> = bars
        .into_iter()
        .map(|(name, counts)| (counts.iter().sum(), name, counts))
        .collect();
    bars.sort_by_key(|(total, ..)| Reverse(*total));
    let Some(&(longest, ..)) = bars.first() else {
        return Ok(());
    };
    writeln!(out, "<div><h3>{title}</h3><ul class=\"bars\">")?;
    for (total, name, counts) in bars.iter().take(MOST_BARS) {
        let parts = || PARTS.iter().zip(counts).filter(|(_, count)| **count > 0);
        let words = Vec::from_iter(
            parts().map(|((_, label), count)| format!("{} {label}", number(*count))),
        )
        .join(", ");
        // SVG, because the page's policy forbids the style attribute that would size a box.
        write!(
            out,
            "<li><a href=\"#rows\" data-{filter}=\"{name}\">{name}</a>\
             <svg role=\"img\" viewBox=\"0 0 {longest} 1\" preserveAspectRatio=\"none\"><title>{words}</title>",
            name = Text(name),
        )?;
        let mut start = 0;
        for ((class, _), count) in parts() {
            write!(
                out,
                "<rect class=\"{class}\" x=\"{start}\" width=\"{count}\" height=\"1\"/>"
            )?;
            start += count;
        }
        writeln!(out, "</svg><span>{}</span></li>", number(*total))?;
    }
    write!(out, "</ul>")?;
    if let Some(rest) = bars.get(MOST_BARS..).filter(|rest| !rest.is_empty()) {
        let total = rest.iter().map(|(total, ..)| total).sum();
        write!(
            out,
            "<p class=\"more\">and {} in {}</p>",
            number(total),
            counted(rest.len(), "other", "others")
        )?;
    }
    writeln!(out, "</div>")
}
