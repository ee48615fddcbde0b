//! Tells the planner what other runs have begun and not finished, and which mails they have sent.

use anyhow::{Context, Result};

use super::{attempt::Attempt, leftovers};
use crate::{
    job::welcome::is_recent_mail,
    plan::Earlier,
    run::{History, OtherRun},
};

impl Attempt {
    /// Adds the accounts that unfinished runs of other files have created or suspended.
    pub fn take_over_chores(&self, earlier: &mut Earlier) {
        // The carrying over of passwords warns of a run that cannot be read.
        for history in leftovers::find(self).iter().flat_map(OtherRun::history) {
            for applied in &history.applied {
                earlier.chores.add_unfinished(applied);
            }
            for applied in &history.unconfirmed {
                earlier.chores.add_doubtful(applied);
            }
        }
    }

    /// Adds the mails that any run around this one may have sent. Returns how many of them, and of
    /// this run's own, are less than a day old.
    pub fn learn_of_mails(&self, earlier: &mut Earlier) -> Result<usize> {
        let recent = |history: &History| {
            let sent = history.applied.iter().chain(&history.unconfirmed);
            sent.filter(|sent| is_recent_mail(sent)).count()
        };
        let mut count = recent(&self.history);
        for run in OtherRun::around(&self.folder.path, Some(&self.header)) {
            if self.is_resumed && run.folder == self.folder.path {
                continue;
            }
            let history = run.history().context(
                "cannot tell which welcome mails have been sent; move that run's folder away",
            )?;
            count += recent(&history);
            for sent in history.applied.iter().chain(&history.unconfirmed) {
                earlier.chores.add_mail(sent);
            }
        }
        Ok(count)
    }
}
