//! Reading a journal.

use std::{
    collections::{BTreeMap, HashMap},
    fs::File,
    io::{self, BufRead, BufReader, Read, Seek, SeekFrom},
    path::Path,
};

use anyhow::{Context, Result, bail, ensure};

use super::format::{Ending, Entry, Header, JOURNAL_FORMAT};
use crate::model::{Applied, Change, Operation, Role};

const LONGEST_HEADER: u64 = 1 << 16;
/// Enough of a journal's end to hold a `finished` line.
const TAIL_BYTES: u64 = 256;

/// What the first and last lines of a journal say.
pub struct Overview {
    pub header: Header,
    pub is_finished: bool,
}

impl Overview {
    /// `None` if there is no journal at `path`.
    pub fn read(path: &Path) -> Result<Option<Self>> {
        let mut file = match File::open(path) {
            Ok(file) => BufReader::new(file),
            Err(error) if is_absent(&error) => return Ok(None),
            Err(error) => {
                return Err(error).with_context(|| format!("cannot open {}", path.display()));
            }
        };
        let Some(header) = read_header(&mut file, path)? else {
            return Ok(None);
        };
        Ok(Some(Self {
            header,
            is_finished: ends_as_finished(&mut file)?,
        }))
    }
}

fn is_absent(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        io::ErrorKind::NotFound | io::ErrorKind::NotADirectory
    )
}

fn read_header(file: &mut BufReader<File>, path: &Path) -> Result<Option<Header>> {
    let mut line = Vec::new();
    file.take(LONGEST_HEADER).read_until(b'\n', &mut line)?;
    // The version is checked first, since a newer header may have another shape.
    let header: serde_json::Value = serde_json::from_slice(&line).unwrap_or_default();
    let Some(version) = header["format_version"].as_u64() else {
        return Ok(None);
    };
    ensure!(
        version <= JOURNAL_FORMAT.into(),
        "{} has format version {version}, and this Rollbook reads up to {JOURNAL_FORMAT}; upgrade Rollbook",
        path.display()
    );
    Ok(serde_json::from_value(header).ok())
}

fn ends_as_finished(file: &mut BufReader<File>) -> io::Result<bool> {
    let length = file.seek(SeekFrom::End(0))?;
    file.seek(SeekFrom::Start(length.saturating_sub(TAIL_BYTES)))?;
    let mut tail = Vec::new();
    file.read_to_end(&mut tail)?;
    let mut lines_from_end = tail.trim_ascii_end().rsplit(|byte| *byte == b'\n');
    let last_entry = serde_json::from_slice(lines_from_end.next().unwrap_or_default());
    Ok(matches!(last_entry, Ok(Entry::Finished { .. })))
}

/// Equal for a change and for its repeat in a later attempt at the run.
#[derive(PartialEq, Eq, Hash)]
pub struct ChangeIdentity {
    operation: Operation,
    key: String,
    target: String,
    /// Tells apart the changes to one membership, which all have the same operation.
    new_role: Option<Role>,
    /// Tells apart the revocations of one user.
    credential: Option<String>,
}

impl ChangeIdentity {
    pub fn of(change: &Change) -> Self {
        let mut new_role = None;
        let mut credential = None;
        match change {
            Change::Membership(membership) => new_role = membership.after,
            Change::Revocation(revocation) => {
                credential = Some(revocation.credential.id().to_owned())
            }
            Change::User(_)
            | Change::Alias(_)
            | Change::Group(_)
            | Change::OrgUnit(_)
            | Change::Schema(_)
            | Change::License(_)
            | Change::Task(_) => {}
        }
        Self {
            operation: change.operation(),
            key: change.key().into_owned(),
            target: change.target().to_owned(),
            new_role,
            credential,
        }
    }
}

/// What a journal says.
#[derive(Default)]
pub struct History {
    pub header: Header,
    /// In the order in which they were sent.
    pub applied: Vec<Applied>,
    /// Changes that were in flight, or not seen to take effect, and may yet turn out to have landed.
    pub unconfirmed: Vec<Applied>,
    /// The line of the last change.
    pub last_change: u32,
    pub is_finished: bool,
    pub(super) whole_lines: u32,
    /// The length of the whole lines.
    pub(super) bytes: u64,
}

impl History {
    pub fn read(path: &Path) -> Result<History> {
        let Some(overview) = Overview::read(path)? else {
            bail!(
                "there is no journal at {}; name the folder of a run that was applied, not only planned",
                path.display()
            );
        };
        let mut history = History {
            header: overview.header,
            is_finished: overview.is_finished,
            ..History::default()
        };
        let mut open = OpenChanges::default();
        let mut file = BufReader::new(File::open(path)?);
        let mut text = Vec::new();
        // A line without its end was cut short by a crash, and its change was never sent.
        while file.read_until(b'\n', &mut text)? > 0 && text.ends_with(b"\n") {
            history.whole_lines += 1;
            history.bytes += text.len() as u64;
            let line = history.whole_lines;
            if line > 1 {
                let entry = serde_json::from_slice(&text).with_context(|| {
                    format!("{}:{line}: the journal is damaged", path.display())
                })?;
                history.add(entry, &mut open);
            }
            text.clear();
        }
        history.applied.sort_by_key(|applied| applied.line);
        history.unconfirmed = open.by_line.into_values().collect();
        Ok(history)
    }

    fn add(&mut self, entry: Entry, open: &mut OpenChanges) {
        match entry {
            Entry::Change {
                line,
                row,
                time,
                change,
            } => {
                self.last_change = line;
                open.insert(Applied {
                    change: change.into_owned(),
                    row,
                    line,
                    time,
                    id: None,
                });
            }
            // The change stays open, so that a later outcome or a repeat can replace it.
            Entry::Outcome {
                ending: Ending::Unconfirmed,
                ..
            } => {}
            Entry::Outcome {
                line, ending, id, ..
            } => {
                if let Some(applied) = open.remove(line) {
                    self.conclude(applied, ending, id);
                }
            }
            Entry::Finished { .. } => {}
        }
    }

    /// Files a change by how it ended. `id` is that of the user whom it created.
    pub(in crate::run) fn conclude(
        &mut self,
        applied: Applied,
        ending: Ending,
        id: Option<String>,
    ) {
        match ending {
            Ending::Done => self.applied.push(Applied { id, ..applied }),
            Ending::Unconfirmed => self.unconfirmed.push(applied),
            Ending::NoEffect | Ending::Failed => {}
        }
    }
}

/// The changes that have no final outcome in the lines read so far.
#[derive(Default)]
struct OpenChanges {
    by_line: BTreeMap<u32, Applied>,
    lines: HashMap<ChangeIdentity, u32>,
}

impl OpenChanges {
    /// A repeat replaces the earlier try, since its outcome speaks for both.
    fn insert(&mut self, applied: Applied) {
        let identity = ChangeIdentity::of(&applied.change);
        if let Some(earlier_line) = self.lines.insert(identity, applied.line) {
            self.by_line.remove(&earlier_line);
        }
        self.by_line.insert(applied.line, applied);
    }

    fn remove(&mut self, line: u32) -> Option<Applied> {
        let applied = self.by_line.remove(&line)?;
        self.lines.remove(&ChangeIdentity::of(&applied.change));
        Some(applied)
    }
}
