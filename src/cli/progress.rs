//! A progress bar on a terminal, and plain lines elsewhere.

use std::{
    io::IsTerminal,
    time::{Duration, Instant},
};

use indicatif::{HumanDuration, ProgressBar, ProgressState, ProgressStyle};

use super::console;
use crate::run::Observer;

const LINE_EVERY: Duration = Duration::from_secs(5);

fn draws() -> bool {
    std::io::stderr().is_terminal() && !console::is_quiet() && !console::is_verbose()
}

/// Shows that something slow is going on, until `work` returns.
pub fn while_waiting<T>(message: &str, work: impl FnOnce() -> T) -> T {
    if !draws() {
        console::say(&format!("{message}..."));
        return work();
    }
    let style = ProgressStyle::with_template("{spinner} {msg} ({elapsed})")
        .unwrap_or_else(|_| ProgressStyle::default_spinner());
    let spinner = ProgressBar::new_spinner().with_style(style).with_message(message.to_owned());
    spinner.enable_steady_tick(Duration::from_millis(120));
    let result = work();
    spinner.finish_and_clear();
    result
}

pub struct Progress {
    /// Hidden where lines are printed; it still keeps the rate.
    bar: ProgressBar,
    last_line: Instant,
}

impl Progress {
    pub fn new(changes: usize) -> Self {
        let bar = if draws() { ProgressBar::no_length() } else { ProgressBar::hidden() };
        bar.set_length(changes as u64);
        if let Ok(style) = ProgressStyle::with_template("{wide_bar} {pos}/{len} changes, {rate}/s, {eta} left, {msg}") {
            let rate = |state: &ProgressState, out: &mut dyn std::fmt::Write| _ = write!(out, "{:.0}", state.per_sec());
            bar.set_style(style.with_key("rate", rate));
        }
        Self { bar, last_line: Instant::now() }
    }
}

impl Observer for Progress {
    fn progress(&mut self, over: usize, failed: usize) {
        self.bar.set_position(over as u64);
        if !self.bar.is_hidden() {
            self.bar.set_message(format!("{failed} failed"));
        } else if self.last_line.elapsed() >= LINE_EVERY {
            self.last_line = Instant::now();
            let (total, rate, left) =
                (self.bar.length().unwrap_or_default(), self.bar.per_sec(), HumanDuration(self.bar.eta()));
            console::say(&format!("{over}/{total} changes, {rate:.0}/s, {left} left, {failed} failed"));
        }
    }

    fn warn(&mut self, warning: &str) {
        self.bar.suspend(|| console::warn(warning));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
