//! Reading a domain through its Atom feeds.

use std::collections::{BTreeMap, HashMap};

use ureq::http::Method;

use super::{
    Provisioning,
    atom::{self, Parser},
};
use crate::{
    backend::{
        Class, Connection, Depth, ErrorKind, Found, GoOn, Listing, Read, Result,
        connection::{Page, groups_above, paged},
        error::optional,
        http::encode,
    },
    model::{Abilities, Address, Field, Group, Member, Role, User},
};

const WITH_SUSPENDED: &str = "includeSuspendedUsers=true";

impl Provisioning {
    fn get<T>(&self, path: &str, parse: impl Fn(&[u8]) -> Result<T>) -> Result<T> {
        self.connection.read(Class::Other, || {
            parse(&self.call(Method::GET, path.to_owned(), None, None)?.body)
        })
    }

    fn get_entry<T>(&self, path: &str, parser: Parser<T>) -> Result<Option<T>> {
        match optional(self.get(path, |body| atom::entry(body, &self.domain, parser))) {
            // Nothing can exist under a name that is not valid.
            Err(error) if error.kind == ErrorKind::InvalidName => Ok(None),
            answer => answer,
        }
    }

    /// A `next` link may lose the query that chose the feed's content, so it is put back.
    fn page<T>(&self, path: &str, query: &[&str], parser: Parser<T>) -> Result<Page<T>> {
        let mut path = path.to_owned();
        for pair in query {
            let name = pair.split_inclusive('=').next().unwrap_or(pair);
            if !path
                .split(['?', '&'])
                .skip(1)
                .any(|held| held.starts_with(name))
            {
                path = format!("{path}{}{pair}", if path.contains('?') { '&' } else { '?' });
            }
        }
        self.get(&path, |body| atom::feed(body, &self.domain, parser))
    }

    fn list<T>(
        &self,
        path: &str,
        query: &[&str],
        parser: Parser<T>,
        go_on: GoOn<T>,
    ) -> Result<Listing<T>> {
        paged(go_on, |next| self.page(next.unwrap_or(path), query, parser))
    }

    fn list_all<T>(&self, path: &str, query: &[&str], parser: Parser<T>) -> Result<Vec<T>> {
        Ok(self.list(path, query, parser, &mut |_| true)?.entries)
    }

    fn user_with_nicknames(&self, address: &Address) -> Result<Option<User>> {
        let Some(mut user) = self.get_entry(&self.entry("user", address)?, atom::user)? else {
            return Ok(None);
        };
        let query = format!("username={}", encode(user.email.local()));
        let nicknames = self.list_all(&self.feed("nickname"), &[&query], atom::nickname)?;
        // Someone else's nickname, taken for this user's, could be deleted in this user's name.
        let own = nicknames
            .into_iter()
            .filter(|(_, holder)| *holder == user.email);
        user.aliases = own.map(|(nickname, _)| nickname).collect();
        user.aliases.dedup();
        Ok(Some(user))
    }
}

impl Read for Provisioning {
    fn connection(&self) -> &Connection {
        &self.connection
    }

    fn abilities(&self) -> Abilities {
        let flags = atom::LOGIN_FLAGS.map(|(field, _)| field);
        let mut abilities = Abilities {
            api: "the Provisioning API's email lists",
            user_fields: [Field::FirstName, Field::LastName, Field::QuotaMb]
                .into_iter()
                .chain(flags)
                .collect(),
            roles: vec![Role::Member],
            only_domain: Some(self.domain.clone()),
            ..Abilities::default()
        };
        if !self.email_lists {
            abilities.api = "the Provisioning API";
            abilities.group_fields = atom::GROUP_PROPERTIES.map(|(field, _)| field).into();
            abilities.email_permissions = &["owner", "member", "domain", "anyone"];
            abilities.roles.extend([Role::Owner, Role::OwnerOnly]);
        }
        abilities
    }

    fn users(&self, go_on: GoOn<User>) -> Result<Listing<User>> {
        let mut listing = self.list(&self.feed("user"), &[], atom::user, go_on)?;
        let mut nicknames: HashMap<Address, Vec<Address>> = HashMap::new();
        for (nickname, holder) in self.list_all(&self.feed("nickname"), &[], atom::nickname)? {
            nicknames.entry(holder).or_default().push(nickname);
        }
        for user in &mut listing.entries {
            user.aliases = nicknames.get(&user.email).cloned().unwrap_or_default();
            // A page may repeat the last entry of the one before.
            user.aliases.dedup();
        }
        Ok(listing)
    }

    fn groups(&self, go_on: GoOn<Group>) -> Result<Listing<Group>> {
        self.list(&self.group_feed(), &[], atom::group, go_on)
    }

    fn find(&self, address: &Address) -> Result<Found> {
        if !self.is_ours(address) {
            return Ok(Found::Nothing);
        }
        let mut user = self.user_with_nicknames(address)?;
        if user.is_none()
            && let Some((_, holder)) =
                self.get_entry(&self.entry("nickname", address)?, atom::nickname)?
        {
            user = self.user_with_nicknames(&holder)?;
        }
        Ok(match user {
            Some(user) => Found::User(Box::new(user)),
            None if self.group(address)?.is_some() => Found::Group,
            None => Found::Nothing,
        })
    }

    fn group(&self, address: &Address) -> Result<Option<Group>> {
        if self.is_ours(address) {
            self.get_entry(&self.group_entry(address)?, atom::group)
        } else {
            Ok(None)
        }
    }

    fn members(&self, group: &Address) -> Result<Option<Vec<Member>>> {
        let query: &[&str] = if self.email_lists {
            &[]
        } else {
            &[WITH_SUSPENDED]
        };
        let Some(members) =
            optional(self.list_all(&self.member_feed(group)?, query, atom::member))?
        else {
            return Ok(None);
        };
        let mut roles: BTreeMap<Address, Role> = members
            .into_iter()
            .flatten()
            .map(|member| (member.address, member.role))
            .collect();
        if !self.email_lists {
            let Some(owners) =
                optional(self.list_all(&self.owner_feed(group)?, query, atom::owner))?
            else {
                return Ok(None);
            };
            for owner in owners {
                let role = roles.entry(owner).or_insert(Role::OwnerOnly);
                if *role == Role::Member {
                    *role = Role::Owner;
                }
            }
        }
        Ok(Some(
            roles
                .into_iter()
                .map(|(address, role)| Member {
                    address,
                    role,
                    id: None,
                })
                .collect(),
        ))
    }

    fn member(&self, group: &Address, member: &Address) -> Result<Option<Member>> {
        if self.email_lists {
            return Ok(self
                .members(group)?
                .into_iter()
                .flatten()
                .find(|listed| listed.address == *member));
        }
        let key = encode(member.as_str());
        let is_member = self
            .get_entry(&format!("{}/{key}", self.member_feed(group)?), atom::member)?
            .flatten()
            .is_some();
        let is_owner = self
            .get_entry(&format!("{}/{key}", self.owner_feed(group)?), atom::owner)?
            .is_some();
        let role = match (is_member, is_owner) {
            (false, false) => return Ok(None),
            (true, false) => Role::Member,
            (true, true) => Role::Owner,
            (false, true) => Role::OwnerOnly,
        };
        Ok(Some(Member {
            address: member.clone(),
            role,
            id: None,
        }))
    }

    /// Google's own tests distrust `directOnly`, so its answer is filtered one way and followed up the other.
    fn groups_of(&self, member: &Address, depth: Depth) -> Result<Vec<Group>> {
        let direct_only = depth == Depth::Direct;
        let (feed, direct) = (self.group_feed(), format!("directOnly={direct_only}"));
        groups_above(member, depth, |address, next| {
            let whose = format!(
                "{}={}",
                if self.email_lists {
                    "recipient"
                } else {
                    "member"
                },
                encode(address.as_str())
            );
            let query: &[&str] = if self.email_lists {
                &[&whose]
            } else {
                &[&whose, &direct]
            };
            let (groups, next) = self.page(next.unwrap_or(&feed), query, atom::group_of_member)?;
            let wanted = groups
                .into_iter()
                .filter(|(_, is_direct)| *is_direct || !direct_only);
            Ok((wanted.map(|(group, _)| group).collect(), next))
        })
    }
}
