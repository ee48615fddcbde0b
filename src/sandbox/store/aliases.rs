//! The aliases of users and groups.

use super::holders::Holder;
use super::index::entries_from;
use super::refusal::Refusal;
use super::state::Store;
use crate::sandbox::address;

impl Store {
    /// Aliases and their holders in address order, from `start` on.
    pub fn aliases_from(&self, start: &str) -> impl Iterator<Item = (&str, Holder<'_>)> + use<'_> {
        entries_from(&self.index().aliases, start)
            .filter_map(|(alias, id)| Some((alias.as_str(), self.holder(id)?)))
    }

    pub fn add_alias(&mut self, holder_id: &str, alias: &str) -> Result<(), Refusal> {
        if self.holder(alias).is_some() {
            return Err(Refusal::Taken(alias.to_owned()));
        }
        let is_reserved = if self.group(holder_id).is_some() {
            address::is_reserved_for_group_alias(alias)
        } else {
            address::is_reserved(alias)
        };
        if is_reserved {
            return Err(Refusal::Reserved(alias.to_owned()));
        }
        self.edit_aliases(holder_id, |aliases| aliases.push(alias.to_owned()))
    }

    pub fn remove_alias(&mut self, holder_id: &str, alias: &str) -> Result<(), Refusal> {
        self.edit_aliases(holder_id, |aliases| aliases.retain(|kept| kept != alias))
    }

    fn edit_aliases(
        &mut self,
        holder_id: &str,
        edit: impl FnOnce(&mut Vec<String>),
    ) -> Result<(), Refusal> {
        if let Some(mut user) = self.user(holder_id).cloned() {
            edit(&mut user.aliases);
            self.save_user(user)?;
        } else if let Some(mut group) = self.group(holder_id).cloned() {
            edit(&mut group.aliases);
            self.save_group(group)?;
        }
        Ok(())
    }
}
