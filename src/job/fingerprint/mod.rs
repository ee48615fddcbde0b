//! Fingerprints: how a command finds the unfinished run that it continues.
//!
//! Two commands are one run when they send the same rows, to the same effect, to the same place.
//! The fingerprint is the SHA-256 of a line `name=JSON` for each part of that. Journals store it,
//! so a line must never change. An option at its default has no line, which lets a release add an
//! option and still find the runs of the last one.

mod legacy;
mod parts;
#[cfg(test)]
mod tests;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

pub use self::parts::{Destination, Subject};
use super::options::{Absence, ImportOptions};

pub struct Fingerprints {
    /// For a new journal.
    pub current: String,
    /// What Rollbook 0.1.0 stored for the same command.
    pub legacy: String,
}

impl Fingerprints {
    pub fn of(subject: &Subject, destination: &Destination) -> Self {
        Self {
            current: sha256(&text(subject, destination)),
            legacy: sha256(&legacy::text(subject, destination)),
        }
    }
}

fn sha256(text: &str) -> String {
    hex::encode(Sha256::digest(text))
}

/// The text can hold a password from `--set`, so only its hash leaves this module.
fn text(subject: &Subject, destination: &Destination) -> String {
    let mut lines = Lines::default();
    lines.add("api", json!(destination.api));
    lines.add("server", json!(destination.server));
    lines.add("domain", json!(destination.domain));
    match subject {
        Subject::Import {
            content,
            options,
            allowed,
        } => {
            lines.add("command", json!("import"));
            lines.add("content", json!(content));
            lines.add_options(options);
            lines.add_absence(allowed);
        }
        Subject::Undo { undone } => {
            lines.add("command", json!("undo"));
            lines.add("run", json!(undone.header.fingerprint));
            lines.add("started", json!(undone.header.started));
            // A run that has gone further since needs another undo.
            lines.add("last_change", json!(undone.last_change));
        }
    }
    lines.0
}

#[derive(Default)]
struct Lines(String);

impl Lines {
    fn add(&mut self, name: &str, value: Value) {
        self.0.push_str(&format!("{name}={value}\n"));
    }

    fn add_options(&mut self, options: &ImportOptions) {
        // No `..`, so that the compiler asks about each new option.
        let ImportOptions {
            reading,
            from_domain,
            create_missing,
            leavers_to,
            unsuspend_returners,
            picks,
            offboard,
            transfer_to,
            // Whom the mails go to is among the reading options.
            welcome: _,
            // What counts is the part that is allowed.
            absence: _,
            // These are the answers to a refused row or plan. Whoever adds one half-way must not
            // lose the run, with its passwords and its record of what was sent.
            within: _,
            new_ids: _,
            limits: _,
            strict: _,
            // These change no account's values.
            password_style: _,
            slips_by: _,
            transfer_wait: _,
        } = options;
        self.0.push_str(&reading.fingerprint_text());
        if let Some(domain) = from_domain {
            self.add("from_domain", json!(domain));
        }
        if *create_missing {
            self.add("create_missing", json!(true));
        }
        if let Some(place) = leavers_to {
            self.add("leavers_to", json!(place.to_string()));
        }
        if *unsuspend_returners {
            self.add("unsuspend_returners", json!(true));
        }
        if *offboard {
            self.add("offboard", json!(true));
        }
        if let Some(receiver) = transfer_to {
            self.add("transfer_to", json!(receiver.to_string()));
        }
        if !picks.is_everything() {
            let only = Vec::from_iter(picks.only.iter().map(|kind| kind.name()));
            self.add(
                "picks",
                json!([picks.groups, picks.users, picks.subtrees, only]),
            );
        }
    }

    fn add_absence(&mut self, absence: &Absence) {
        let Absence {
            sync_members,
            sync_groups,
            sync_within,
            suspend_missing,
        } = absence;
        if *sync_members {
            self.add("sync_members", json!(true));
        }
        if !sync_groups.is_empty() {
            self.add("sync_groups", json!(sync_groups));
        }
        if let Some(subtree) = sync_within {
            self.add("sync_within", json!(subtree));
        }
        if let Some(subtree) = suspend_missing {
            self.add("suspend_missing", json!(subtree));
        }
    }
}
