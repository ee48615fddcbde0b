//! Sets of files: folders, zips and exports, and OneRoster's tables that refer to each other.

pub mod files;
mod folder;
mod manifest;
pub mod oneroster;
