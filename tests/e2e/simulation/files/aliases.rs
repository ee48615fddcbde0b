//! Rows that add, move and delete aliases.

use super::{
    author::{Addresses, Author, HeldAlias},
    tables::{Status, Table},
};
use crate::simulation::state::{address, aliases, has_alias};

impl Author<'_> {
    pub fn aliases(&mut self) {
        self.move_or_delete_aliases();
        // Only the Directory API can undelete the leaver, and so take this back.
        if self.is_directory {
            self.pass_on_leavers_addresses();
        }
        for number in 0..self.dice.below(3) {
            let mut holder = self.dice.pick(&self.people);
            if self.is_directory && !self.groups.is_empty() && self.dice.one_in(3) {
                holder = Addresses::unchanged(&self.dice.pick(&self.groups));
            }
            let alias = address(format!("extra{number}"));
            self.give_alias(&alias, &holder, "", Status::Created);
        }
    }

    fn move_or_delete_aliases(&mut self) {
        let mut candidates = std::mem::take(&mut self.spare_aliases);
        // A rename leaves the old address as an alias.
        for old_address in self.files.effects.renames.keys() {
            candidates.push(HeldAlias {
                alias: old_address.clone(),
                holder: old_address.clone(),
            });
        }
        for held in candidates {
            let other = self.dice.pick(&self.people);
            match self.dice.below(4) {
                0 => self.delete_alias(&held),
                1 if other.old != held.holder => {
                    self.give_alias(&held.alias, &other, "", Status::Updated);
                }
                _ => {}
            }
        }
    }

    /// A leaver's mail goes to a colleague.
    fn pass_on_leavers_addresses(&mut self) {
        for leaver in self.files.effects.deleted_users.clone() {
            let mut addresses = aliases(&self.start["users"][&leaver]);
            addresses.push(leaver);
            for alias in self.dice.some(&addresses, 2) {
                let heir = self.dice.pick(&self.people);
                self.give_alias(&alias, &heir, "create", Status::Created);
            }
        }
    }

    pub fn give_alias(&mut self, alias: &str, holder: &Addresses, action: &str, status: Status) {
        let cells = [("alias", alias), ("email", &holder.new), ("action", action)];
        let alias = alias.to_owned();
        let Addresses { old, new } = holder.clone();
        let expect = status
            .so_that(move |state| has_alias(state, &new, &alias) || has_alias(state, &old, &alias));
        self.files.add(Table::Aliases, &cells, expect);
    }

    pub fn delete_alias(&mut self, held: &HeldAlias) {
        let cells = [("alias", held.alias.as_str()), ("action", "delete")];
        let alias = held.alias.clone();
        let old = held.holder.clone();
        let new = self.files.effects.final_address(&old).to_owned();
        let expect = Status::Deleted.so_that(move |state| {
            // Before a rename, the alias that it will leave is still the user's own address.
            let awaits_rename = alias == old && state["users"][&old].is_object();
            !has_alias(state, &old, &alias) && !has_alias(state, &new, &alias) && !awaits_rename
        });
        self.files.add(Table::Aliases, &cells, expect);
    }
}
