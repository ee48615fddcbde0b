//! Sets of files: folders, zips and exports, and school data sets, whose tables refer to each other.

pub mod files;
mod folder;
mod manifest;
pub mod sets;
pub mod wildcards;
