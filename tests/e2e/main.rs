//! Runs the binary as a user would, against `rollbook sandbox serve`. One test binary, to link once.

mod harness;
mod samples;
