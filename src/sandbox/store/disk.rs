//! The state folder.
//!
//! `state.jsonl` is a header, a snapshot and then a log, one event a line. Keeping them in one
//! file lets a rename swap both at once. An event is written before its call is answered, which
//! survives a killed process; there is no fsync per write, so a power cut may lose the last ones.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use serde::{Deserialize, Serialize};

use super::records::Event;
use crate::sandbox::random_hex;

const FORMAT: u64 = 1;
const STATE: &str = "state.jsonl";
const NEXT_STATE: &str = "state.jsonl.new";
const LOCK: &str = "state.lock";
pub const SERVICE_ACCOUNT: &str = "sandbox-service-account.json";
pub const AUTHORIZED_USER: &str = "sandbox-authorized-user.json";

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Header {
    rollbook_sandbox: u64,
    id: String,
    /// How many of the lines that follow are the snapshot.
    snapshot: usize,
}

pub struct Disk {
    dir: PathBuf,
    pub id: String,
    log: File,
    /// Bytes of whole lines.
    length: u64,
    /// Lines after the snapshot.
    logged: usize,
    _lock: File,
}

impl Disk {
    /// Takes the folder, and replays what it holds into `apply`.
    pub fn open(dir: &Path, mut apply: impl FnMut(Event)) -> anyhow::Result<Disk> {
        fs::create_dir_all(dir).with_context(|| format!("creating {}", dir.display()))?;
        let lock = take_lock(dir)?;
        let path = dir.join(STATE);
        let context = || format!("opening the sandbox state {}", path.display());
        if !path.exists() {
            write_snapshot(dir, &random_hex(), &[]).with_context(context)?;
        }
        let mut input = BufReader::new(File::open(&path).with_context(context)?);
        let mut line = Vec::new();
        let mut length = input.read_until(b'\n', &mut line).with_context(context)? as u64;
        let header = read_header(&line, &path)?;
        let mut events = 0_usize;
        loop {
            line.clear();
            input.read_until(b'\n', &mut line).with_context(context)?;
            // A line with no end was being written at a kill, so its call was never answered.
            if !line.ends_with(b"\n") {
                break;
            }
            apply(serde_json::from_slice(&line).with_context(|| damaged(&path, events + 2))?);
            length += line.len() as u64;
            events += 1;
        }
        let logged = events
            .checked_sub(header.snapshot)
            .with_context(|| damaged(&path, events + 2))?;
        if !line.is_empty() {
            cut(&path, length).with_context(context)?;
        }
        let log = File::options()
            .append(true)
            .open(&path)
            .with_context(context)?;
        Ok(Disk {
            dir: dir.to_owned(),
            id: header.id,
            log,
            length,
            logged,
            _lock: lock,
        })
    }

    pub fn append(&mut self, event: &Event) -> io::Result<()> {
        let mut line = serde_json::to_vec(event)?;
        line.push(b'\n');
        if let Err(error) = self.log.write_all(&line) {
            // Half a line would spoil the next one.
            cut(&self.dir.join(STATE), self.length)?;
            return Err(error);
        }
        self.length += line.len() as u64;
        self.logged += 1;
        Ok(())
    }

    pub fn has_log(&self) -> bool {
        self.logged > 0
    }

    /// Replaces the file with a snapshot and lets go of the folder.
    pub fn compact(self, events: &[Event]) -> io::Result<()> {
        drop(self.log);
        write_snapshot(&self.dir, &self.id, events)
    }
}

fn damaged(path: &Path, line: usize) -> String {
    format!(
        "{} is damaged at line {line}; `rollbook sandbox reset` starts afresh",
        path.display()
    )
}

fn cut(path: &Path, length: u64) -> io::Result<()> {
    File::options().write(true).open(path)?.set_len(length)
}

fn read_header(line: &[u8], path: &Path) -> anyhow::Result<Header> {
    // The version is read alone, since a newer format may change every other field.
    let header: serde_json::Value = serde_json::from_slice(line).unwrap_or_default();
    match header["rollbook_sandbox"].as_u64() {
        Some(FORMAT) => serde_json::from_value(header).with_context(|| damaged(path, 1)),
        Some(format) => bail!(
            "{} is in sandbox format {format}, and this Rollbook reads format {FORMAT}; \
             upgrade Rollbook, or start afresh with `rollbook sandbox reset`",
            path.display()
        ),
        None => bail!(
            "{} is not a sandbox's state; move it, or choose another folder",
            path.display()
        ),
    }
}

fn write_snapshot(dir: &Path, id: &str, events: &[Event]) -> io::Result<()> {
    let next = dir.join(NEXT_STATE);
    let mut output = BufWriter::new(create_private(&next)?);
    let header = Header {
        rollbook_sandbox: FORMAT,
        id: id.to_owned(),
        snapshot: events.len(),
    };
    serde_json::to_writer(&mut output, &header)?;
    output.write_all(b"\n")?;
    for event in events {
        serde_json::to_writer(&mut output, event)?;
        output.write_all(b"\n")?;
    }
    output.into_inner()?.sync_all()?;
    fs::rename(next, dir.join(STATE))
}

/// Creates or empties a file that only its owner can read.
pub fn create_private(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true).create(true).truncate(true).open(path)
}

fn take_lock(dir: &Path) -> anyhow::Result<File> {
    let path = dir.join(LOCK);
    let context = || format!("locking {}", path.display());
    let file = File::options()
        .append(true)
        .create(true)
        .read(true)
        .open(&path)
        .with_context(context)?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => bail!(
            "the sandbox in {} is in use by another Rollbook; wait for that one, stop it, \
             or choose another folder with --sandbox=DIR",
            dir.display()
        ),
        Err(TryLockError::Error(error)) => Err(error).with_context(context),
    }
}

pub fn reset(dir: &Path) -> anyhow::Result<()> {
    let state = dir.join(STATE);
    if !state.exists() && !dir.join(LOCK).exists() {
        return Ok(());
    }
    if let Ok(file) = File::open(&state) {
        let first = BufReader::new(file)
            .lines()
            .next()
            .and_then(Result::ok)
            .unwrap_or_default();
        if !first.contains("\"rollbook_sandbox\"") {
            bail!(
                "{} is not a sandbox's state, so nothing was removed",
                state.display()
            );
        }
    }
    let _lock = take_lock(dir)?;
    for name in [STATE, NEXT_STATE, SERVICE_ACCOUNT, AUTHORIZED_USER, LOCK] {
        let path = dir.join(name);
        if path.exists() {
            fs::remove_file(&path).with_context(|| format!("removing {}", path.display()))?;
        }
    }
    Ok(())
}
