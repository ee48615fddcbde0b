//! Shows how a job is going: a spinner or a bar on a terminal, and plain lines elsewhere.

use std::{
    fmt,
    io::{self, IsTerminal},
    sync::atomic::{AtomicBool, Ordering},
    time::{Duration, Instant},
};

use indicatif::{HumanDuration, ProgressBar, ProgressState, ProgressStyle};

use super::{console, exit::Exit};
use crate::{
    job::{self, Notice, Phase},
    run,
};

const LINE_EVERY: Duration = Duration::from_secs(5);
const SPIN_EVERY: Duration = Duration::from_millis(120);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// The command line's [`job::Observer`].
pub struct Progress {
    /// That of the current phase. It is hidden between phases, and where lines are printed.
    bar: ProgressBar,
    last_line: Instant,
    notices: Vec<String>,
}

impl Progress {
    pub fn new() -> Self {
        Self {
            bar: ProgressBar::hidden(),
            last_line: Instant::now(),
            notices: Vec::new(),
        }
    }
}

impl job::Observer for Progress {
    fn notice(&mut self, notice: Notice) {
        let text = match notice {
            Notice::UsingSandbox(folder) => format!(
                "This is the sandbox ({}), not Google: no real account is touched.",
                folder.display()
            ),
            Notice::Resuming(folder) => {
                format!("Continuing the unfinished run in {}.", folder.display())
            }
        };
        // A job that reads a Google Sheet opens two sessions.
        if !self.notices.contains(&text) {
            console::say(&text);
            self.notices.push(text);
        }
    }

    fn begin(&mut self, phase: Phase) {
        self.bar = match phase {
            Phase::Reading { domain } => spinner(format!("Reading {domain}")),
            Phase::ReadingMore { domain } => spinner(format!("Reading more of {domain}")),
            Phase::ReadingSheets => spinner("Reading from Google Sheets".to_owned()),
            Phase::Sending { changes } => bar(changes),
        };
        self.last_line = Instant::now();
    }

    fn end(&mut self) {
        self.bar.finish_and_clear();
        self.bar = ProgressBar::hidden();
    }

    fn interrupt_flag(&mut self) -> &'static AtomicBool {
        // Without the handler Ctrl-C kills the process, which the journal also survives.
        let _ = ctrlc::set_handler(on_ctrl_c);
        &INTERRUPTED
    }
}

impl run::Observer for Progress {
    fn progress(&mut self, finished: usize, failed: usize) {
        self.bar.set_position(finished as u64);
        if !self.bar.is_hidden() {
            self.bar.set_message(format!("{failed} failed"));
        } else if self.last_line.elapsed() >= LINE_EVERY {
            self.last_line = Instant::now();
            let total = self.bar.length().unwrap_or_default();
            let outlook = outlook(finished as u64, total, self.bar.elapsed());
            console::say(&format!("{outlook}, {failed} failed"));
        }
    }

    fn warn(&mut self, warning: &str) {
        self.bar.suspend(|| console::warn(warning));
    }
}

fn on_ctrl_c() {
    let is_second_press = INTERRUPTED.swap(true, Ordering::Relaxed);
    if is_second_press {
        std::process::exit(Exit::Stopped as i32);
    }
    if !console::is_quiet() {
        console::show("\n");
        console::say("Finishing the calls in flight; press Ctrl-C again to leave at once.");
    }
}

fn can_draw() -> bool {
    io::stderr().is_terminal() && !console::is_quiet() && !console::is_verbose()
}

fn spinner(message: String) -> ProgressBar {
    if !can_draw() {
        console::say(&format!("{message}..."));
        return ProgressBar::hidden();
    }
    let spinner = ProgressBar::new_spinner().with_message(message);
    if let Ok(style) = ProgressStyle::with_template("{spinner} {msg} ({elapsed})") {
        spinner.set_style(style);
    }
    spinner.enable_steady_tick(SPIN_EVERY);
    spinner
}

fn bar(changes: usize) -> ProgressBar {
    let bar = if can_draw() {
        ProgressBar::no_length()
    } else {
        ProgressBar::hidden()
    };
    bar.set_length(changes as u64);
    if let Ok(style) = ProgressStyle::with_template("{wide_bar} {outlook}, {msg}") {
        bar.set_style(style.with_key("outlook", write_outlook));
    }
    bar
}

fn write_outlook(state: &ProgressState, out: &mut dyn fmt::Write) {
    let total = state.len().unwrap_or_default();
    let _ = out.write_str(&outlook(state.pos(), total, state.elapsed()));
}

/// The rate and the time left. They come from the whole run so far, because a quota makes work come
/// in bursts with long stalls between.
fn outlook(finished: u64, total: u64, elapsed: Duration) -> String {
    let rate = finished as f64 / elapsed.as_secs_f64().max(1.0);
    match Duration::try_from_secs_f64(total.saturating_sub(finished) as f64 / rate) {
        Ok(left) => format!(
            "{finished}/{total} changes, {rate:.1}/s, {} left",
            HumanDuration(left)
        ),
        Err(_) => format!("{finished}/{total} changes"),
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
