//! An export: the domain as a folder of CSV files with a manifest.

mod checksum;
mod folder;
mod options;
mod pending;
mod previous;
mod tables;
#[cfg(test)]
mod tests;

pub use self::{folder::ExportFolder, options::ExportOptions};
