//! How a job tells its caller what is going on.

use std::{path::Path, sync::atomic::AtomicBool};

use crate::run;

/// Hears how a job is going. Warnings and the count of finished changes arrive through
/// [`run::Observer`].
pub trait Observer: run::Observer {
    fn notice(&mut self, notice: Notice);

    /// Something slow starts. Phases do not overlap.
    fn begin(&mut self, phase: Phase);

    /// The phase is over, whether or not it succeeded.
    fn end(&mut self);

    /// A flag that stops the run once it is set. It is asked for just before the first write.
    fn interrupt_flag(&mut self) -> &'static AtomicBool;
}

#[derive(Clone, Copy)]
pub enum Notice<'a> {
    /// The job talks to the built-in sandbox, whose state is in this folder.
    UsingSandbox(&'a Path),
    /// The job continues the unfinished run in this folder.
    Resuming(&'a Path),
}

#[derive(Clone, Copy)]
pub enum Phase<'a> {
    Reading { domain: &'a str },
    ReadingMore { domain: &'a str },
    ReadingSheets,
    Sending { changes: usize },
}
