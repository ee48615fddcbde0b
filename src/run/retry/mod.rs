//! What to do about a write that did not simply succeed.
//!
//! [`Policy`] draws what matters from the facts of a change, and [`Attempts`] decides by it.

mod attempts;
mod policy;
#[cfg(test)]
mod tests;

pub use attempts::{Attempts, Failure, Next};
pub use policy::Policy;
