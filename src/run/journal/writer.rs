//! Appending to a journal.

use std::{
    borrow::Cow,
    fs::{File, OpenOptions},
    io::{self, Seek, SeekFrom, Write},
    path::Path,
};

use anyhow::{Context, Result};

use super::{
    format::{Ending, Entry, Header, JOURNAL_FORMAT},
    history::History,
};
use crate::{
    model::{Change, RowId},
    platform::{self, Access},
};

/// A journal that is open for writing. Entries gather in memory until [`Journal::flush`].
pub struct Journal {
    file: File,
    lines: u32,
    buffer: Vec<u8>,
    buffer_has_change: bool,
    /// After a failed write the file may end in half a line, and nothing must follow it.
    is_broken: bool,
}

impl Journal {
    pub fn create(path: &Path, header: &Header) -> Result<Journal> {
        let header = Header {
            format_version: JOURNAL_FORMAT,
            ..header.clone()
        };
        let text = serde_json::to_string(&header)? + "\n";
        platform::replace(path, text.as_bytes(), Access::Private)?;
        Self::open_after(path, 1, text.len() as u64)
    }

    /// Continues the journal that `history` was read from, without any half line at its end.
    pub fn reopen(path: &Path, history: &History) -> Result<Journal> {
        Self::open_after(path, history.whole_lines, history.bytes)
    }

    fn open_after(path: &Path, lines: u32, bytes: u64) -> Result<Journal> {
        let file =
            open_cut_to(path, bytes).with_context(|| format!("cannot write {}", path.display()))?;
        Ok(Journal {
            file,
            lines,
            buffer: Vec::new(),
            buffer_has_change: false,
            is_broken: false,
        })
    }

    /// Records a change that is about to be sent, and gives its line.
    pub fn change(&mut self, row: Option<RowId>, change: &Change) -> u32 {
        let line = self.lines + 1;
        self.push(&Entry::Change {
            line,
            row,
            time: now(),
            change: Cow::Borrowed(change),
        });
        self.buffer_has_change = true;
        line
    }

    /// Records how the change on `line` ended. `id` is that of the user whom it created.
    pub fn outcome(
        &mut self,
        line: u32,
        ending: Ending,
        id: Option<String>,
        detail: Option<String>,
    ) {
        self.push(&Entry::Outcome {
            line,
            ending,
            id,
            detail,
        });
    }

    fn push(&mut self, entry: &Entry) {
        // These types always serialize, and memory always takes the bytes.
        let _ = serde_json::to_writer(&mut self.buffer, entry);
        self.buffer.push(b'\n');
        self.lines += 1;
    }

    /// Writes the gathered entries, and waits for the disk only if one of them is a change: a lost
    /// outcome can be read back from the domain, but nothing would tell of a lost change.
    pub fn flush(&mut self) -> io::Result<()> {
        if self.buffer_has_change {
            self.sync()
        } else {
            self.write_buffer()
        }
    }

    /// Writes the gathered entries, and waits for the disk.
    pub fn sync(&mut self) -> io::Result<()> {
        self.write_buffer()?;
        let synced = self.file.sync_data();
        self.is_broken = synced.is_err();
        synced
    }

    fn write_buffer(&mut self) -> io::Result<()> {
        if self.is_broken {
            return Err(io::Error::other("an earlier write failed"));
        }
        let written = self.file.write_all(&self.buffer);
        self.buffer.clear();
        self.buffer_has_change = false;
        self.is_broken = written.is_err();
        written
    }

    /// Marks the run as finished, so that the same command starts a new one.
    pub fn finish(mut self) -> io::Result<()> {
        self.push(&Entry::Finished { time: now() });
        self.sync()
    }
}

fn open_cut_to(path: &Path, bytes: u64) -> io::Result<File> {
    let mut file = OpenOptions::new().write(true).open(path)?;
    file.set_len(bytes)?;
    file.seek(SeekFrom::End(0))?;
    Ok(file)
}

/// RFC 3339, to the millisecond.
fn now() -> String {
    format!("{:.3}", jiff::Timestamp::now())
}
