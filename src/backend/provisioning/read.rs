//! Reading a domain through its Atom feeds.

use std::collections::{BTreeMap, HashMap};

use ureq::http::Method;

use super::{
    Provisioning,
    atom::{self, Parser},
    feeds::{self, GroupFeeds},
};
use crate::{
    backend::{
        api::{Found, Read},
        connection::Connection,
        error::{ErrorKind, Result, optional},
        gate::Class,
        http::encode,
        paging::{Depth, GoOn, Listing, Page, all_pages, groups_above, paged},
    },
    model::{Abilities, Address, Field, Group, Member, Repeat, Role, User},
};

const WITH_SUSPENDED: &str = "includeSuspendedUsers=true";

/// `path` with each `name=value` of `query` whose name it lacks.
fn with_query(path: &str, query: &[&str]) -> String {
    let mut path = path.to_owned();
    for pair in query {
        let name_and_sign = pair.split_inclusive('=').next().unwrap_or(pair);
        let mut held_pairs = path.split(['?', '&']).skip(1);
        if !held_pairs.any(|held| held.starts_with(name_and_sign)) {
            path.push(if path.contains('?') { '&' } else { '?' });
            path.push_str(pair);
        }
    }
    path
}

fn member_without_id(address: Address, role: Role) -> Member {
    Member {
        address,
        role,
        id: None,
    }
}

impl Provisioning {
    fn get<T>(&self, path: &str, parse: impl Fn(&[u8], &str) -> Result<T>) -> Result<T> {
        self.connection.read(Class::Other, || {
            let request = feeds::request(Method::GET, path.to_owned());
            let response = self.call(request, Repeat::Harmless, None)?;
            parse(&response.body, &self.feeds.domain)
        })
    }

    fn get_entry<T>(&self, path: &str, parser: Parser<T>) -> Result<Option<T>> {
        match self.get(path, |body, domain| atom::parse_entry(body, domain, parser)) {
            // Nothing can exist under a name that is not valid.
            Err(error) if error.kind == ErrorKind::InvalidName => Ok(None),
            answer => optional(answer),
        }
    }

    /// The first page of `feed`, or the page at the link `next`.
    fn page<T>(
        &self,
        feed: &str,
        next: Option<&str>,
        query: &[&str],
        parser: Parser<T>,
    ) -> Result<Page<T>> {
        // A `next` link may lose the query that chose the feed's content, so it is put back.
        let path = with_query(next.unwrap_or(feed), query);
        self.get(&path, |body, domain| atom::parse_feed(body, domain, parser))
    }

    fn list<T>(&self, feed: &str, parser: Parser<T>, go_on: GoOn<T>) -> Result<Listing<T>> {
        paged(go_on, |next| self.page(feed, next, &[], parser))
    }

    fn list_all<T>(&self, feed: &str, query: &[&str], parser: Parser<T>) -> Result<Vec<T>> {
        all_pages(|next| self.page(feed, next, query, parser))
    }

    fn user_with_nicknames(&self, address: &Address) -> Result<Option<User>> {
        let Some(mut user) = self.get_entry(&self.feeds.user(address)?, atom::user)? else {
            return Ok(None);
        };
        let whose = format!("username={}", encode(user.email.local()));
        for nickname in self.list_all(&self.feeds.nicknames(), &[&whose], atom::nickname)? {
            // Someone else's nickname, taken for this user's, could be deleted in this user's name.
            if nickname.holder == user.email {
                user.aliases.push(nickname.address);
            }
        }
        user.aliases.dedup();
        Ok(Some(user))
    }

    /// The user who has this address, or a nickname at it.
    fn user_at(&self, address: &Address) -> Result<Option<User>> {
        if let Some(user) = self.user_with_nicknames(address)? {
            return Ok(Some(user));
        }
        match self.get_entry(&self.feeds.nickname(address)?, atom::nickname)? {
            Some(nickname) => self.user_with_nicknames(&nickname.holder),
            None => Ok(None),
        }
    }

    /// The role of each direct member and owner.
    fn roles(&self, group: &Address) -> Result<BTreeMap<Address, Role>> {
        let query: &[&str] = match self.feeds.group_feeds {
            GroupFeeds::Groups => &[WITH_SUSPENDED],
            GroupFeeds::EmailLists => &[],
        };
        let mut roles = BTreeMap::new();
        for member in self.list_all(&self.feeds.members(group)?, query, atom::member)? {
            if member.is_direct {
                roles.insert(member.entry, Role::Member);
            }
        }
        if self.feeds.group_feeds == GroupFeeds::EmailLists {
            return Ok(roles);
        }
        for owner in self.list_all(&self.feeds.owners(group)?, query, atom::owner)? {
            let role = roles.entry(owner).or_insert(Role::OwnerOnly);
            if *role == Role::Member {
                *role = Role::Owner;
            }
        }
        Ok(roles)
    }

    /// One address's role, by a look-up in each feed.
    fn role(&self, group: &Address, member: &Address) -> Result<Option<Role>> {
        let as_member = feeds::entry(&self.feeds.members(group)?, member.as_str());
        let as_owner = feeds::entry(&self.feeds.owners(group)?, member.as_str());
        let listed = self.get_entry(&as_member, atom::member)?;
        let is_member = listed.is_some_and(|listed| listed.is_direct);
        let is_owner = self.get_entry(&as_owner, atom::owner)?.is_some();
        Ok(match (is_member, is_owner) {
            (true, true) => Some(Role::Owner),
            (true, false) => Some(Role::Member),
            (false, true) => Some(Role::OwnerOnly),
            (false, false) => None,
        })
    }
}

impl Read for Provisioning {
    fn connection(&self) -> &Connection {
        &self.connection
    }

    fn abilities(&self) -> Abilities {
        let mut user_fields = vec![Field::FirstName, Field::LastName, Field::QuotaMb];
        user_fields.extend(atom::LOGIN_FLAGS.map(|(field, _)| field));
        let for_users = Abilities {
            user_fields,
            only_domain: Some(self.feeds.domain.clone()),
            ..Abilities::default()
        };
        match self.feeds.group_feeds {
            GroupFeeds::Groups => Abilities {
                api: "the Provisioning API",
                group_fields: atom::GROUP_PROPERTIES.map(|(field, _)| field).into(),
                roles: vec![Role::Member, Role::Owner, Role::OwnerOnly],
                email_permissions: &["owner", "member", "domain", "anyone"],
                ..for_users
            },
            GroupFeeds::EmailLists => Abilities {
                api: "the Provisioning API's email lists",
                roles: vec![Role::Member],
                ..for_users
            },
        }
    }

    fn users(&self, go_on: GoOn<User>) -> Result<Listing<User>> {
        let mut listing = self.list(&self.feeds.users(), atom::user, go_on)?;
        let mut aliases: HashMap<Address, Vec<Address>> = HashMap::new();
        for nickname in self.list_all(&self.feeds.nicknames(), &[], atom::nickname)? {
            aliases
                .entry(nickname.holder)
                .or_default()
                .push(nickname.address);
        }
        // A page may repeat the last entry of the one before, be it a user or a nickname.
        for user in &mut listing.entries {
            user.aliases = aliases.get(&user.email).cloned().unwrap_or_default();
            user.aliases.dedup();
        }
        Ok(listing)
    }

    fn groups(&self, go_on: GoOn<Group>) -> Result<Listing<Group>> {
        self.list(&self.feeds.groups(), atom::group, go_on)
    }

    fn find(&self, address: &Address) -> Result<Found> {
        if !self.feeds.is_in_domain(address) {
            return Ok(Found::Nothing);
        }
        if let Some(user) = self.user_at(address)? {
            return Ok(Found::User(Box::new(user)));
        }
        match self.group(address)? {
            Some(_) => Ok(Found::Group),
            None => Ok(Found::Nothing),
        }
    }

    fn group(&self, address: &Address) -> Result<Option<Group>> {
        if !self.feeds.is_in_domain(address) {
            return Ok(None);
        }
        self.get_entry(&self.feeds.group(address)?, atom::group)
    }

    fn members(&self, group: &Address) -> Result<Option<Vec<Member>>> {
        let Some(roles) = optional(self.roles(group))? else {
            return Ok(None);
        };
        let members = roles
            .into_iter()
            .map(|(address, role)| member_without_id(address, role));
        Ok(Some(members.collect()))
    }

    fn member(&self, group: &Address, member: &Address) -> Result<Option<Member>> {
        let role = match self.feeds.group_feeds {
            GroupFeeds::Groups => self.role(group, member)?,
            // A single recipient cannot be looked up.
            GroupFeeds::EmailLists => {
                let roles = optional(self.roles(group))?.unwrap_or_default();
                roles.get(member).copied()
            }
        };
        Ok(role.map(|role| member_without_id(member.clone(), role)))
    }

    /// Google's own tests distrust `directOnly`. So indirect groups are dropped here if they are not
    /// wanted, and followed up if they are.
    fn groups_of(&self, member: &Address, depth: Depth) -> Result<Vec<Group>> {
        let group_feeds = self.feeds.group_feeds;
        let direct_only = format!("directOnly={}", depth == Depth::Direct);
        groups_above(member, depth, |address, next| {
            let whose = format!("{}={}", group_feeds.member_noun(), encode(address.as_str()));
            let query: &[&str] = match group_feeds {
                GroupFeeds::Groups => &[&whose, &direct_only],
                GroupFeeds::EmailLists => &[&whose],
            };
            let mut page = self.page(&self.feeds.groups(), next, query, atom::group_of_member)?;
            if depth == Depth::Direct {
                page.entries.retain(|group| group.is_direct);
            }
            Ok(page.map(|group| group.entry))
        })
    }
}
