//! Gives every column of a header its use, and settles two claims to one field.

use anyhow::{Error, Result, anyhow};

use super::{
    claims::{Claim, Column, Strength, Use, use_of},
    header::Header,
    layout::Layout,
};
use crate::{
    input::{cells::quoted, options::Options},
    model::Kind,
};

/// A use for every column, with no field claimed twice unless the layout ranks the claims.
pub fn resolve(header: &Header, kind: Kind, options: &Options) -> Result<Vec<Column>> {
    let mut columns: Vec<Column> = header
        .headings
        .iter()
        .map(|heading| Column {
            heading: heading.clone(),
            used: use_of(heading, kind, header.layout, options),
        })
        .collect();
    if header.layout.is_some_and(|layout| layout.flattened) {
        pass_over_counts(&mut columns);
    }
    for index in outranked(&columns, header.layout) {
        columns[index].used = Use::Outranked;
    }
    refuse_ties(&columns)?;
    Ok(columns)
}

/// `customSchemas.HR.tags` is a count if `customSchemas.HR.tags.0.value` is there too.
fn pass_over_counts(columns: &mut [Column]) {
    let mut counts = Vec::new();
    for column in columns.iter() {
        if let Some((list, _)) = column.heading.text.split_once(".0.") {
            counts.push(list.to_owned());
        }
    }
    for column in columns {
        if counts.contains(&column.heading.text) {
            column.used = Use::PassedOver;
        }
    }
}

/// Each claim, with the index of its column.
fn claims(columns: &[Column]) -> impl Iterator<Item = (usize, &Claim)> {
    let numbered = columns.iter().enumerate();
    numbered.filter_map(|(index, column)| Some((index, column.claim()?)))
}

/// The columns whose field another column has a better claim to.
fn outranked(columns: &[Column], layout: Option<&Layout>) -> Vec<usize> {
    let mut losers = Vec::new();
    for (index, claim) in claims(columns) {
        if claims(columns).any(|(_, rival)| outranks(rival, claim, layout)) {
            losers.push(index);
        }
    }
    losers
}

fn outranks(rival: &Claim, claim: &Claim, layout: Option<&Layout>) -> bool {
    if rival.target != claim.target {
        return false;
    }
    if rival.strength != claim.strength {
        return rival.strength == Strength::Mapped || claim.strength == Strength::Fallback;
    }
    let only_first_counts = match claim.strength {
        Strength::Fallback => true,
        Strength::Layout => layout.is_some_and(|layout| layout.first_column_only),
        Strength::Mapped | Strength::Name => false,
    };
    only_first_counts && rival.rank < claim.rank
}

fn refuse_ties(columns: &[Column]) -> Result<()> {
    for (index, claim) in claims(columns) {
        for (rival_index, rival) in claims(columns) {
            let is_rival = rival_index > index && rival.target == claim.target;
            if is_rival && !are_ranked_by_layout(claim, rival) {
                return Err(tie_error(columns, index, rival_index, claim));
            }
        }
    }
    Ok(())
}

/// A layout may list several columns for a field, of which the first filled one counts.
fn are_ranked_by_layout(a: &Claim, b: &Claim) -> bool {
    a.strength == Strength::Layout && b.strength == Strength::Layout && a.rank != b.rank
}

fn tie_error(columns: &[Column], first: usize, second: usize, claim: &Claim) -> Error {
    let first_heading = &columns[first].heading;
    let second_heading = &columns[second].heading;
    let remedy = if first_heading.key == second_heading.key {
        "rename or remove one of them".to_owned()
    } else {
        format!(
            "leave one out, as with --ignore {}",
            quoted(&second_heading.text)
        )
    };
    anyhow!(
        "columns {} ({}) and {} ({}) both give {}; {remedy}",
        first + 1,
        quoted(&first_heading.text),
        second + 1,
        quoted(&second_heading.text),
        claim.target.name()
    )
}
