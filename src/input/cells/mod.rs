//! From a cell as written to the text that it means, and the damage that other programs leave in it.

mod addresses;
mod cell;
mod damage;
pub mod dates;
pub mod scripts;
pub mod shapes;
mod text;
pub mod whole_name;

pub use self::{
    addresses::{address, list},
    cell::{Cell, Mode, PASSWORD_MASK},
    damage::{damage, is_error_value, is_rounded_number},
    text::{
        half_width, is_digits, is_padding, quoted, stands_for_nothing, trim, without_decimal_zero,
        without_thousands,
    },
};
