//! Text for a terminal.

mod command_line;
mod plan;
mod totals;
mod wrap;

pub use command_line::command_line;
pub use plan::{plan_text, recap_text, upcoming_text};
pub use totals::totals_text;
pub use wrap::wrapped;
