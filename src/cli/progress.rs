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
    let spinner = ProgressBar::new_spinner()
        .with_style(style)
        .with_message(message.to_owned());
    spinner.enable_steady_tick(Duration::from_millis(120));
    let result = work();
    spinner.finish_and_clear();
    result
}

/// The rate and the time left, from the whole run so far: a quota makes work come in bursts with long stalls between.
fn outlook(over: u64, total: u64, elapsed: Duration) -> String {
    let rate = over as f64 / elapsed.as_secs_f64().max(1.0);
    match Duration::try_from_secs_f64(total.saturating_sub(over) as f64 / rate) {
        Ok(left) => format!(
            "{over}/{total} changes, {rate:.1}/s, {} left",
            HumanDuration(left)
        ),
        Err(_) => format!("{over}/{total} changes"),
    }
}

pub struct Progress {
    /// Hidden where lines are printed.
    bar: ProgressBar,
    last_line: Instant,
}

impl Progress {
    pub fn new(changes: usize) -> Self {
        let bar = if draws() {
            ProgressBar::no_length()
        } else {
            ProgressBar::hidden()
        };
        bar.set_length(changes as u64);
        if let Ok(style) = ProgressStyle::with_template("{wide_bar} {outlook}, {msg}") {
            bar.set_style(style.with_key(
                "outlook",
                |state: &ProgressState, out: &mut dyn std::fmt::Write| {
                    let _ = out.write_str(&outlook(
                        state.pos(),
                        state.len().unwrap_or_default(),
                        state.elapsed(),
                    ));
                },
            ));
        }
        Self {
            bar,
            last_line: Instant::now(),
        }
    }
}

impl Observer for Progress {
    fn progress(&mut self, over: usize, failed: usize) {
        self.bar.set_position(over as u64);
        if !self.bar.is_hidden() {
            self.bar.set_message(format!("{failed} failed"));
        } else if self.last_line.elapsed() >= LINE_EVERY {
            self.last_line = Instant::now();
            let outlook = outlook(
                over as u64,
                self.bar.length().unwrap_or_default(),
                self.bar.elapsed(),
            );
            console::say(&format!("{outlook}, {failed} failed"));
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stall_for_quota_does_not_inflate_the_time_left() {
        assert_eq!(
            outlook(2400, 7200, Duration::from_secs(60)),
            "2400/7200 changes, 40.0/s, 2 minutes left"
        );
        assert_eq!(outlook(0, 5, Duration::from_secs(9)), "0/5 changes");
    }
}
