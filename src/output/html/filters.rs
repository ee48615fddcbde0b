//! Our own filters. A template finds them through a `filters` that is in scope beside its struct.

use std::borrow::Borrow;

use crate::model::words;

/// `{{ count|number }}` gives `12,345`.
#[askama::filter_fn]
pub fn number(count: impl Borrow<usize>, _: &dyn askama::Values) -> askama::Result<String> {
    Ok(words::number(*count.borrow()))
}
