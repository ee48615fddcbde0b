//! What a hand-made address says about its holder.

use crate::{model::Address, plan::identity::Name};

/// A shorter number in an address is more likely a year or a counter than an id.
const SHORTEST_ID: usize = 3;

/// The name before the `@` without its dots, dashes and digits.
pub fn letters(address: &Address) -> String {
    address
        .local()
        .replace(|c: char| !c.is_ascii_alphabetic(), "")
}

/// The numbers in a text that are long enough to be an id, without their leading zeros.
pub fn long_numbers(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_digit())
        .map(|number| number.trim_start_matches('0'))
        .filter(|number| number.len() >= SHORTEST_ID)
}

/// `jsmith1045` holds the id `P1045`.
pub fn holds_id(address: &Address, id: &str) -> bool {
    let mut numbers = long_numbers(id);
    match (numbers.next(), numbers.next()) {
        (Some(number), None) => long_numbers(address.local()).any(|held| held == number),
        _ => false,
    }
}

/// The [`letters`] of the addresses that spell both names out: `jane.smith` and `smith.jane`.
pub fn spelt_out(name: &Name) -> [String; 2] {
    let first = name.first();
    let last = name.last();
    [[first, last].concat(), [last, first].concat()]
}

/// Whether the address is made of the name in one of the usual ways.
pub fn fits(address: &Address, name: &Name) -> bool {
    let first = name.first();
    let last = name.last();
    let (Some(first_initial), Some(last_initial)) = (first.get(..1), last.get(..1)) else {
        return false;
    };
    let patterns = [
        [first, last],
        [last, first],
        [first_initial, last],
        [last, first_initial],
        [first, last_initial],
    ];
    let letters = letters(address);
    patterns.iter().any(|parts| parts.concat() == letters)
}
