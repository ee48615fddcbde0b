//! The text that Rollbook 0.1.0 hashed, so that its unfinished runs are still found.
//!
//! This file is frozen. That release used the `Debug` text of a tuple of its options, which is
//! spelled out here with `{:?}` on the standard library's types only.

use super::parts::{Destination, Subject};
use crate::job::options::{Absence, ImportOptions};

/// Stands for options that 0.1.0 did not have. It hashed no such text.
const NO_SUCH_RUN: &str = "later options";

pub fn text(subject: &Subject, destination: &Destination) -> String {
    let what = match subject {
        Subject::Import {
            content,
            options,
            allowed,
        } => format!("import\n{content}\n{}", options_text(options, allowed)),
        Subject::Undo { undone } => format!(
            "undo\n{} {} {}",
            undone.header.fingerprint, undone.header.started, undone.last_change
        ),
    };
    let Destination {
        api,
        server,
        domain,
    } = destination;
    format!("{what}\n{api}\n{server}\n{domain}")
}

fn options_text(options: &ImportOptions, allowed: &Absence) -> String {
    // No `..`: if a new option makes another run, no run of 0.1.0 may match while it is on.
    let ImportOptions {
        reading,
        from_domain,
        create_missing,
        absence: _,
        leavers_to,
        unsuspend_returners,
        picks,
        offboard,
        transfer_to,
        welcome: _,
        transfer_wait: _,
        within: _,
        new_ids: _,
        limits: _,
        strict: _,
        password_style: _,
        slips_by: _,
    } = options;
    let treats_leavers = leavers_to.is_some() || *offboard || transfer_to.is_some();
    if treats_leavers || *unsuspend_returners || !picks.is_everything() {
        return NO_SUCH_RUN.to_owned();
    }
    let Absence {
        sync_members,
        sync_groups,
        sync_within,
        suspend_missing,
    } = allowed;
    let reading = reading.legacy_fingerprint_text();
    format!(
        "({reading}, {from_domain:?}, {create_missing}, {sync_members}, {sync_groups:?}, \
         {sync_within:?}, {suspend_missing:?})"
    )
}
