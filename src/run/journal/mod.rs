//! `journal.jsonl`: each change before it is sent, then its outcome.
//!
//! The first line is a [`Header`]. A change with no outcome was in flight when the run died.

use std::{
    borrow::Cow,
    collections::{BTreeMap, HashMap},
    fs::{File, OpenOptions},
    io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write},
    path::Path,
};

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};

use crate::{
    model::{Applied, Change, Role, RowId},
    platform::{self, Access},
};

pub const JOURNAL_FORMAT: u32 = 1;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Header {
    pub format_version: u32,
    pub command: String,
    /// Equal for the same inputs, options and domain.
    pub fingerprint: String,
    pub api: String,
    pub server: String,
    pub domain: String,
    /// RFC 3339.
    pub started: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Ending {
    Done,
    /// It was so already, or the server did not keep it.
    NoEffect,
    Failed,
    /// The run stopped, and the change was not seen to take effect.
    Unconfirmed,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "snake_case")]
enum Entry<'a> {
    Change {
        n: u32,
        row: Option<RowId>,
        time: String,
        change: Cow<'a, Change>,
    },
    Outcome {
        n: u32,
        outcome: Ending,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        id: Option<String>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        detail: Option<String>,
    },
    Finished {
        time: String,
    },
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
    lines: u32,
    /// Of the whole lines, in bytes.
    length: u64,
}

pub type Identity = (crate::model::Operation, String, String, Option<Role>);

/// Equal for a change and for its repeat in a later attempt.
pub fn identity(change: &Change) -> Identity {
    let role = if let Change::Membership(membership) = change {
        membership.after
    } else {
        None
    };
    (
        change.operation(),
        change.key().into_owned(),
        change.target().to_owned(),
        role,
    )
}

impl Header {
    /// The header of a journal, and whether its run finished. `None` if there is no journal.
    pub fn peek(path: &Path) -> Result<Option<(Header, bool)>> {
        let mut file = match File::open(path) {
            Err(error)
                if matches!(
                    error.kind(),
                    io::ErrorKind::NotFound | io::ErrorKind::NotADirectory
                ) =>
            {
                return Ok(None);
            }
            opened => {
                BufReader::new(opened.with_context(|| format!("cannot open {}", path.display()))?)
            }
        };
        let mut first = Vec::new();
        (&mut file).take(1 << 16).read_until(b'\n', &mut first)?;
        // The version comes first, since a newer header may have another shape.
        let header: serde_json::Value = serde_json::from_slice(&first).unwrap_or_default();
        let Some(version) = header["format_version"].as_u64() else {
            return Ok(None);
        };
        ensure!(
            version <= JOURNAL_FORMAT.into(),
            "{} has format version {version}, and this Rollbook reads up to {JOURNAL_FORMAT}; upgrade Rollbook",
            path.display()
        );
        let Ok(header) = serde_json::from_value(header) else {
            return Ok(None);
        };
        let (length, mut tail) = (file.seek(SeekFrom::End(0))?, Vec::new());
        file.seek(SeekFrom::Start(length.saturating_sub(256)))?;
        file.read_to_end(&mut tail)?;
        let last = tail
            .trim_ascii_end()
            .rsplit(|byte| *byte == b'\n')
            .next()
            .unwrap_or_default();
        Ok(Some((
            header,
            matches!(serde_json::from_slice(last), Ok(Entry::Finished { .. })),
        )))
    }
}

impl History {
    pub fn read(path: &Path) -> Result<History> {
        let Some((header, is_finished)) = Header::peek(path)? else {
            bail!(
                "there is no journal at {}; name the folder of a run that was applied, not only planned",
                path.display()
            );
        };
        let mut history = History {
            header,
            is_finished,
            ..History::default()
        };
        let (mut file, mut line) = (BufReader::new(File::open(path)?), Vec::new());
        let (mut open, mut open_lines) = (BTreeMap::new(), HashMap::new());
        // A line without its end was cut short by a crash, and its change was never sent.
        while file.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
            history.lines += 1;
            history.length += line.len() as u64;
            let entry = (history.lines > 1).then(|| serde_json::from_slice(&line));
            match entry.transpose().with_context(|| {
                format!(
                    "{}:{}: the journal is damaged",
                    path.display(),
                    history.lines
                )
            })? {
                Some(Entry::Change {
                    n,
                    row,
                    time,
                    change,
                }) => {
                    // The outcome of a repeat speaks for the earlier try too.
                    open_lines
                        .insert(identity(&change), n)
                        .and_then(|earlier| open.remove(&earlier));
                    open.insert(
                        n,
                        Applied {
                            change: change.into_owned(),
                            row,
                            line: n,
                            time,
                            id: None,
                        },
                    );
                    history.last_change = n;
                }
                Some(Entry::Outcome {
                    outcome: Ending::Unconfirmed,
                    ..
                }) => {}
                Some(Entry::Outcome { n, outcome, id, .. }) => {
                    if let Some(applied) = open.remove(&n) {
                        open_lines.remove(&identity(&applied.change));
                        history.conclude(applied, outcome, id);
                    }
                }
                Some(Entry::Finished { .. }) | None => {}
            }
            line.clear();
        }
        history.applied.sort_by_key(|applied| applied.line);
        history.unconfirmed = open.into_values().collect();
        Ok(history)
    }

    pub(super) fn conclude(&mut self, applied: Applied, ending: Ending, id: Option<String>) {
        match ending {
            Ending::Done => self.applied.push(Applied { id, ..applied }),
            Ending::Unconfirmed => self.unconfirmed.push(applied),
            Ending::NoEffect | Ending::Failed => {}
        }
    }
}

/// Appends to a journal. Entries gather in memory until [`Journal::flush`].
pub struct Journal {
    file: File,
    lines: u32,
    waiting: Vec<u8>,
    /// After a failed write the file may end in half a line, and nothing must follow it.
    broken: bool,
}

fn now() -> String {
    format!("{:.3}", jiff::Timestamp::now())
}

impl Journal {
    pub fn create(path: &Path, header: &Header) -> Result<Journal> {
        let line = serde_json::to_string(&Header {
            format_version: JOURNAL_FORMAT,
            ..header.clone()
        })? + "\n";
        platform::replace(path, line.as_bytes(), Access::Private)?;
        Self::reopen(
            path,
            &History {
                lines: 1,
                length: line.len() as u64,
                ..History::default()
            },
        )
    }

    pub fn reopen(path: &Path, history: &History) -> Result<Journal> {
        let opened = OpenOptions::new()
            .write(true)
            .open(path)
            .and_then(|mut file| {
                file.set_len(history.length)?;
                file.seek(SeekFrom::End(0)).map(|_| file)
            });
        let file = opened.with_context(|| format!("cannot write {}", path.display()))?;
        Ok(Journal {
            file,
            lines: history.lines,
            waiting: Vec::new(),
            broken: false,
        })
    }

    fn push(&mut self, entry: &Entry) {
        // These types always serialize, and memory always takes the bytes.
        let _ = serde_json::to_writer(&mut self.waiting, entry);
        self.waiting.push(b'\n');
        self.lines += 1;
    }

    /// Records a change that is about to be sent. Its number is its line.
    pub fn change(&mut self, row: Option<RowId>, change: &Change) -> u32 {
        self.push(&Entry::Change {
            n: self.lines + 1,
            row,
            time: now(),
            change: Cow::Borrowed(change),
        });
        self.lines
    }

    pub fn outcome(&mut self, n: u32, outcome: Ending, id: Option<String>, detail: Option<String>) {
        self.push(&Entry::Outcome {
            n,
            outcome,
            id,
            detail,
        });
    }

    /// With `durably`, also waits for the disk. A lost outcome can be read back, but a lost change cannot.
    pub fn flush(&mut self, durably: bool) -> io::Result<()> {
        if self.broken {
            return Err(io::Error::other("an earlier write failed"));
        }
        let written = self.file.write_all(&self.waiting).and_then(|()| {
            if durably {
                self.file.sync_data()
            } else {
                Ok(())
            }
        });
        self.waiting.clear();
        self.broken = written.is_err();
        written
    }

    /// Marks the run as finished, so that the same command starts a new one.
    pub fn finish(mut self) -> io::Result<()> {
        self.push(&Entry::Finished { time: now() });
        self.flush(true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::OrgUnit;

    #[test]
    fn an_unconfirmed_change_stays_open_until_it_is_repeated() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("journal.jsonl");
        let change = Change::OrgUnit(crate::model::OrgUnitChange::Create {
            unit: OrgUnit::default(),
        });
        let mut journal = Journal::create(&path, &Header::default()).unwrap();
        let mut counts_after = |ending| {
            let n = journal.change(Some(0), &change);
            journal.outcome(n, ending, None, None);
            journal.flush(false).unwrap();
            History::read(&path)
                .map(|history| (history.applied.len(), history.unconfirmed.len()))
                .unwrap()
        };
        assert_eq!(counts_after(Ending::Unconfirmed), (0, 1));
        assert_eq!(counts_after(Ending::Done), (1, 0));
    }

    #[test]
    fn half_a_line_is_dropped_and_the_journal_goes_on() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("journal.jsonl");
        let change = Change::OrgUnit(crate::model::OrgUnitChange::Create {
            unit: OrgUnit::default(),
        });
        let mut journal = Journal::create(&path, &Header::default()).unwrap();
        let n = journal.change(Some(0), &change);
        journal.waiting.extend(b"{\"event\":\"outc");
        journal.flush(false).unwrap();

        let history = History::read(&path).unwrap();
        assert_eq!((history.applied.len(), history.unconfirmed.len()), (0, 1));
        assert!(!Header::peek(&path).unwrap().unwrap().1);
        let mut journal = Journal::reopen(&path, &history).unwrap();
        journal.outcome(n, Ending::Done, None, None);
        journal.finish().unwrap();
        assert_eq!(History::read(&path).unwrap().applied.len(), 1);
        assert!(Header::peek(&path).unwrap().unwrap().1);
    }
}
