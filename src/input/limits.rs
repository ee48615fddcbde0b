//! How large an input may be.

pub const MB: usize = 1024 * 1024;
pub const FILE_BYTES: usize = 512 * MB;
/// Of a workbook or a zip. A sheet's XML is several times the size of its text.
pub const UNPACKED_BYTES: usize = 1024 * MB;
pub const ROWS: usize = 2_000_000;
pub const COLUMNS: usize = 1_000;
pub const CELL_BYTES: usize = MB;
/// How many rows are searched for the header.
pub const HEADER_SEARCH: usize = 50;

pub fn file_too_large() -> anyhow::Error {
    anyhow::anyhow!(
        "it is larger than the limit of {} MB; split it into several files",
        FILE_BYTES / MB
    )
}

pub fn unpacks_too_large() -> anyhow::Error {
    anyhow::anyhow!(
        "it unpacks to more than the limit of {} MB; save the part you need as CSV",
        UNPACKED_BYTES / MB
    )
}

pub fn too_many_rows() -> anyhow::Error {
    anyhow::anyhow!("it has more than the limit of 2,000,000 rows; split it into several files")
}
