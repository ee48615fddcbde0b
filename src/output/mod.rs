//! The files that Rollbook writes.
