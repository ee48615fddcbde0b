//! Zip files, which most workbooks are too.

use std::io::{self, Cursor, Read};

use anyhow::{Context, Result};
use zip::ZipArchive;

use crate::input::limits;

pub type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// Refuses a zip that unpacks to too much, by what it declares and then by what it holds.
pub fn check_unpacked_size(bytes: &[u8]) -> Result<()> {
    let mut archive = Archive::new(Cursor::new(bytes)).context("the file is damaged or cut off")?;
    let mut bytes_left = limits::UNPACKED_BYTES as u64;
    let declared_size = archive.decompressed_size();
    if declared_size.is_some_and(|size| size > bytes_left.into()) {
        return Err(limits::unpacks_too_large());
    }
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index)?.take(bytes_left + 1);
        let size = io::copy(&mut entry, &mut io::sink()).context("the file is damaged")?;
        bytes_left = bytes_left
            .checked_sub(size)
            .ok_or_else(limits::unpacks_too_large)?;
    }
    Ok(())
}
