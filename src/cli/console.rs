//! Data goes to stdout, and messages to stderr. Neither minds a closed pipe.

use std::{
    io::{self, BufWriter, IsTerminal, Write},
    path::Path,
    sync::atomic::{AtomicBool, Ordering},
};

use anyhow::{Context, Result};
use console::{Term, style};
use serde::Serialize;

use crate::{
    output::{printable, wrapped},
    platform,
};

static QUIET: AtomicBool = AtomicBool::new(false);
static VERBOSE: AtomicBool = AtomicBool::new(false);

pub fn set_up(quiet: bool, verbose: bool) {
    QUIET.store(quiet, Ordering::Relaxed);
    VERBOSE.store(verbose, Ordering::Relaxed);
}

pub fn is_quiet() -> bool {
    QUIET.load(Ordering::Relaxed)
}

pub fn is_verbose() -> bool {
    VERBOSE.load(Ordering::Relaxed)
}

/// Whether a person is there to answer.
pub fn is_interactive() -> bool {
    io::stdin().is_terminal() && io::stderr().is_terminal()
}

/// Writes text that is already safe for a terminal.
pub fn show(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// As [`show`], with long lines broken between words. A log or a pipe gets them whole.
pub fn show_wrapped(text: &str) {
    match Term::stderr().size_checked() {
        Some((_, columns)) => show(&wrapped(text, usize::from(columns))),
        None => show(text),
    }
}

fn labelled(label: impl std::fmt::Display, message: &str) {
    let lines: Vec<_> = message.lines().map(printable).collect();
    show(&format!("{label}{}\n", lines.join("\n  ")));
}

/// A message that `--quiet` hides.
pub fn say(message: &str) {
    if !is_quiet() {
        labelled("", message);
    }
}

pub fn warn(message: &str) {
    labelled(style("warning: ").for_stderr().yellow().bold(), message);
}

/// Warns if a file with secrets could not be made private.
pub fn warn_unless_private(path: &Path) {
    if path.exists() && !platform::is_private(path) {
        warn(&format!(
            "{} could not be made private on this drive, so whoever can open its folder can read it",
            path.display()
        ));
    }
}

pub fn error(message: &str) {
    labelled(style("error: ").for_stderr().red().bold(), message);
}

/// A message that only `--verbose` shows.
pub fn trace(message: &str) {
    if is_verbose() {
        labelled("", message);
    }
}

/// Asks for a line. `None` if nobody answers.
pub fn ask(question: &str) -> Option<String> {
    show(&printable(question));
    let mut answer = String::new();
    match io::stdin().read_line(&mut answer) {
        Ok(0) | Err(_) => None,
        Ok(_) => Some(answer.trim().to_owned()),
    }
}

/// Writes to stdout. It is no error if the reader closes the pipe early, as `head` does.
pub fn data(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}

/// Prints a summary, indented and with the keys of each object in alphabetical order.
pub fn json(summary: &impl Serialize) -> Result<()> {
    // A `Value` keeps its keys sorted, whatever the order of the struct's fields.
    let value = serde_json::to_value(summary)?;
    data(|out| writeln!(out, "{value:#}"))
}
