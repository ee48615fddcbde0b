//! Sets of files.

pub mod files;
pub mod oneroster;
