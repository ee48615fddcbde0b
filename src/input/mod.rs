//! Bytes to tables to records.
