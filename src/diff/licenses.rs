//! Each user's edition of each product, followed across a rename.

use std::collections::BTreeSet;

use super::{
    comparison::{Comparison, pairs},
    matching::Successors,
    snapshot::Snapshot,
};
use crate::model::Kind;

pub fn compare(comparison: &mut Comparison, old: &Snapshot, new: &Snapshot, renames: &Successors) {
    let [old_unread, new_unread] = [old, new].map(|export| {
        BTreeSet::from_iter(export.manifest.unread_products.iter().map(String::as_str))
    });
    for product in old_unread.symmetric_difference(&new_unread) {
        comparison.notes.push(format!(
            "licences of the product {product} are not compared: one export could not read them"
        ));
    }
    let mut followed = old.licenses.clone();
    followed.retain(|(user, _), _| !renames.contains_key(user));
    for ((user, product), sku) in &old.licenses {
        if let Some(successor) = renames.get(user) {
            followed.insert((successor, product), sku);
        }
    }
    for pair in pairs(&followed, &new.licenses) {
        let (user, product) = pair.key;
        if pair.old == pair.new || old_unread.contains(product) || new_unread.contains(product) {
            continue;
        }
        let [old_sku, new_sku] = [pair.old, pair.new].map(|sku| sku.map(ToString::to_string));
        comparison
            .about(Kind::Licenses, &format!("{user} {product}"))
            .compare_only_value("license", old_sku.as_deref(), new_sku.as_deref());
    }
}
