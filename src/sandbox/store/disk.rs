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
use crate::platform::{self, Access};
use crate::sandbox::random::random_hex;

const FORMAT: u64 = 1;
pub const STATE: &str = "state.jsonl";
const NEXT_STATE: &str = "state.jsonl.new";
const MAIL_DIR: &str = "mail";
const LOCK: &str = "state.lock";
pub const SERVICE_ACCOUNT: &str = "sandbox-service-account.json";
pub const AUTHORIZED_USER: &str = "sandbox-authorized-user.json";

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Header {
    /// The version of the format.
    rollbook_sandbox: u64,
    id: String,
    /// How many of the lines that follow are the snapshot.
    snapshot: usize,
}

/// A state folder that this process holds.
pub struct Disk {
    dir: PathBuf,
    pub id: String,
    log: File,
    /// The length of the state file, which ends in a whole line.
    length: u64,
    /// How many events follow the snapshot.
    logged: usize,
    _lock: File,
}

/// What reading a state file found.
struct Replay {
    id: String,
    /// The bytes in whole lines.
    length: u64,
    logged: usize,
    /// A line with no end was being written at a kill, so its call was never answered.
    has_torn_line: bool,
}

impl Disk {
    /// Takes the folder, and replays what it holds into `apply`.
    pub fn open(dir: &Path, apply: impl FnMut(Event)) -> anyhow::Result<Disk> {
        fs::create_dir_all(dir).with_context(|| format!("creating {}", dir.display()))?;
        let lock = take_lock(dir)?;
        let path = dir.join(STATE);
        if !path.exists() {
            write_snapshot(dir, &random_hex(), &[]).with_context(|| opening(&path))?;
        }
        let replay = replay(&path, apply)?;
        if replay.has_torn_line {
            truncate(&path, replay.length).with_context(|| opening(&path))?;
        }
        let log = File::options().append(true).open(&path);
        Ok(Disk {
            dir: dir.to_owned(),
            id: replay.id,
            log: log.with_context(|| opening(&path))?,
            length: replay.length,
            logged: replay.logged,
            _lock: lock,
        })
    }

    pub fn append(&mut self, event: &Event) -> io::Result<()> {
        let mut line = serde_json::to_vec(event)?;
        line.push(b'\n');
        if let Err(error) = self.log.write_all(&line) {
            // Half a line would spoil the next one.
            truncate(&self.dir.join(STATE), self.length)?;
            return Err(error);
        }
        self.length += line.len() as u64;
        self.logged += 1;
        Ok(())
    }

    /// Writes `mail/00001.eml` and so on.
    pub fn write_mail(&self, number: usize, text: &str) -> io::Result<()> {
        fs::create_dir_all(self.dir.join(MAIL_DIR))?;
        platform::create(&mail_path(&self.dir, number), Access::Private)?.write_all(text.as_bytes())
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

fn mail_path(dir: &Path, number: usize) -> PathBuf {
    dir.join(MAIL_DIR).join(format!("{number:05}.eml"))
}

fn replay(path: &Path, mut apply: impl FnMut(Event)) -> anyhow::Result<Replay> {
    let mut input = BufReader::new(File::open(path).with_context(|| opening(path))?);
    let mut line = Vec::new();
    read_line(&mut input, &mut line, path)?;
    let header = read_header(&line, path)?;
    let mut length = line.len() as u64;
    let mut events = 0_usize;
    loop {
        read_line(&mut input, &mut line, path)?;
        // The header is line 1.
        let line_number = events + 2;
        if !line.ends_with(b"\n") {
            if events < header.snapshot {
                bail!(damaged(path, line_number));
            }
            return Ok(Replay {
                id: header.id,
                length,
                logged: events - header.snapshot,
                has_torn_line: !line.is_empty(),
            });
        }
        let event = serde_json::from_slice(&line).with_context(|| damaged(path, line_number))?;
        apply(event);
        length += line.len() as u64;
        events += 1;
    }
}

/// Replaces `line` with the next one, line end included.
fn read_line(input: &mut impl BufRead, line: &mut Vec<u8>, path: &Path) -> anyhow::Result<()> {
    line.clear();
    input
        .read_until(b'\n', line)
        .with_context(|| opening(path))?;
    Ok(())
}

fn opening(path: &Path) -> String {
    format!("opening the sandbox state {}", path.display())
}

fn damaged(path: &Path, line: usize) -> String {
    format!(
        "{} is damaged at line {line}; `rollbook sandbox reset` starts afresh",
        path.display()
    )
}

fn truncate(path: &Path, length: u64) -> io::Result<()> {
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
    let mut output = BufWriter::new(platform::create(&next, Access::Private)?);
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
    platform::rename(&next, &dir.join(STATE))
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

/// Removes the files that the sandbox keeps in `dir`.
pub fn reset(dir: &Path) -> anyhow::Result<()> {
    let state = dir.join(STATE);
    if !state.exists() && !dir.join(LOCK).exists() {
        return Ok(());
    }
    if let Ok(file) = File::open(&state)
        && !has_sandbox_header(file)
    {
        bail!(
            "{} is not a sandbox's state, so nothing was removed",
            state.display()
        );
    }
    let _lock = take_lock(dir)?;
    // Any other file in the folder is someone's own, and keeps the folder there.
    for entry in fs::read_dir(dir.join(MAIL_DIR))
        .into_iter()
        .flatten()
        .flatten()
    {
        let path = entry.path();
        let number = path
            .file_stem()
            .and_then(|stem| stem.to_str()?.parse().ok());
        if number.is_some_and(|number| path == mail_path(dir, number)) {
            fs::remove_file(&path).with_context(|| format!("removing {}", path.display()))?;
        }
    }
    let _ = fs::remove_dir(dir.join(MAIL_DIR));
    for name in [STATE, NEXT_STATE, SERVICE_ACCOUNT, AUTHORIZED_USER, LOCK] {
        let path = dir.join(name);
        if path.exists() {
            fs::remove_file(&path).with_context(|| format!("removing {}", path.display()))?;
        }
    }
    Ok(())
}

/// Looks for the header's key and parses nothing, because a damaged state must be removable.
fn has_sandbox_header(file: File) -> bool {
    let mut first_line = String::new();
    let is_readable = BufReader::new(file).read_line(&mut first_line).is_ok();
    is_readable && first_line.contains("\"rollbook_sandbox\"")
}
