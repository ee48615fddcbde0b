//! Transfers, sent mail and spreadsheets.

use super::records::{Event, Mail, Spreadsheet, Transfer};
use super::refusal::Refusal;
use super::state::Store;
use crate::sandbox::clock::now_ms;

impl Store {
    /// In the order of their starts.
    pub fn transfers(&self) -> impl Iterator<Item = &Transfer> {
        self.index().transfers.values()
    }

    pub fn save_transfer(&mut self, transfer: Transfer) -> Result<(), Refusal> {
        self.commit(Event::Transfer(transfer))
    }

    /// Google accepts the deletion of a user whose transfer is under way, and the rest is lost.
    pub(super) fn lose_unmoved_files(&mut self, user_id: &str) -> Result<(), Refusal> {
        let unfinished = self
            .transfers()
            .filter(|it| it.old_owner == user_id && it.has_failed.is_none());
        for transfer in Vec::from_iter(unfinished.cloned()) {
            self.save_transfer(Transfer {
                lost_files: true,
                ..transfer
            })?;
        }
        Ok(())
    }

    pub fn mails(&self) -> &[Mail] {
        &self.index().mails
    }

    /// A sandbox with a state folder also writes it as a file there.
    pub fn save_mail(&mut self, text: String) -> Result<(), Refusal> {
        if let Some(disk) = self.disk() {
            let number = self.mails().len() + 1;
            disk.write_mail(number, &text).map_err(|_| Refusal::Disk)?;
        }
        self.commit(Event::Mail(Mail {
            sent: now_ms(),
            text,
        }))
    }

    pub fn spreadsheet(&self, id: &str) -> Option<&Spreadsheet> {
        self.index().spreadsheets.get(id)
    }

    pub fn save_spreadsheet(&mut self, sheet: Spreadsheet) -> Result<(), Refusal> {
        self.commit(Event::Spreadsheet(sheet))
    }
}
