//! The store itself: how it opens, commits a change and closes, and the account's domain names.

use std::path::Path;

use super::disk::Disk;
use super::index::Index;
use super::records::Event;
use super::refusal::Refusal;
use crate::sandbox::address;
use crate::sandbox::random::random_hex;

pub struct Store {
    id: String,
    /// Only `commit` changes it.
    index: Index,
    disk: Option<Disk>,
}

impl Store {
    pub fn in_memory() -> Store {
        Store {
            id: random_hex(),
            index: Index::new(),
            disk: None,
        }
    }

    pub fn open(dir: &Path) -> anyhow::Result<Store> {
        let mut index = Index::new();
        let disk = Disk::open(dir, |event| index.apply(event))?;
        Ok(Store {
            id: disk.id.clone(),
            index,
            disk: Some(disk),
        })
    }

    /// Folds the log into a snapshot, and lets go of the state folder.
    pub fn close(&mut self) {
        if let Some(disk) = self.disk.take()
            && disk.has_log()
        {
            // If this fails, the log still holds everything.
            let _ = disk.compact(&self.index.snapshot());
        }
    }

    pub(super) fn index(&self) -> &Index {
        &self.index
    }

    pub(super) fn disk(&self) -> Option<&Disk> {
        self.disk.as_ref()
    }

    pub(super) fn commit(&mut self, event: Event) -> Result<(), Refusal> {
        if let Some(disk) = &mut self.disk {
            disk.append(&event).map_err(|_| Refusal::Disk)?;
        }
        self.index.apply(event);
        Ok(())
    }

    pub fn id(&self) -> &str {
        &self.id
    }

    /// In the order in which they were first seen.
    pub fn domains(&self) -> &[String] {
        &self.index.domains
    }

    pub fn primary_domain(&self) -> Option<&str> {
        self.domains().first().map(String::as_str)
    }

    pub fn has_domain(&self, name: &str) -> bool {
        self.index.has_domain(name)
    }

    pub fn add_domain(&mut self, name: &str) -> Result<(), Refusal> {
        if !address::is_domain(name) {
            return Err(Refusal::BadAddress(name.to_owned()));
        }
        if self.has_domain(name) {
            return Ok(());
        }
        self.commit(Event::Domain(name.to_owned()))
    }
}
