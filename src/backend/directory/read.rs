//! Reading a domain through the Directory API.
//!
//! No search query is used, as the index can lag by 36 hours.
//! <https://developers.google.com/workspace/admin/directory/v1/guides/search-users>

use std::collections::HashSet;

use serde::{Deserialize, de::DeserializeOwned};
use serde_json::Value;
use ureq::http::Method;

use super::{
    Directory,
    both_ends::{Direction, from_both_ends},
    paths,
    resources::{self, DomainName, GROUP_MASK, MEMBER_MASK, MemberJson, UserJson},
};
use crate::{
    backend::{
        api::{Found, Read},
        auth::Area,
        connection::Connection,
        error::{Error, ErrorKind, Result, optional},
        gate::Class,
        http::{Request, Response, encode},
        lock::lock,
        paging::{Depth, GoOn, Listing, Page, all_pages},
    },
    model::{
        Abilities, Account, Address, Credential, DeletedUser, Feature, Field, GROUP_FIELDS, Group,
        Holders, Member, OrgUnit, Role, Schema, Sku, Transfer, TransferStatus, USER_FIELDS, User,
        Values,
    },
};

/// The largest page of users, with the custom fields that the default projection leaves out.
/// <https://developers.google.com/workspace/admin/directory/v1/reference/users/list>
const FULL_USER_PAGES: &str = "maxResults=500&projection=full";

const MEMBERS_IN_A_PAGE: usize = 200;

/// A page of any list. An empty one has no array at all.
#[derive(Deserialize)]
pub(super) struct List<T> {
    #[serde(
        default = "Vec::new",
        alias = "users",
        alias = "groups",
        alias = "members",
        alias = "organizationUnits",
        alias = "schemas",
        alias = "domains",
        alias = "items",
        alias = "dataTransfers"
    )]
    entries: Vec<T>,
    #[serde(rename = "nextPageToken")]
    next: Option<String>,
    error: Option<Value>,
}

impl<T> List<T> {
    pub(super) fn into_page(self) -> Result<Page<T>> {
        if let Some(error) = self.error {
            return Err(Error::rejected(format!(
                "the server sent an error in place of a list: {error}"
            )));
        }
        Ok(Page {
            entries: self.entries,
            next: self.next,
        })
    }
}

pub(super) fn parse_object<T: DeserializeOwned>(response: &Response) -> Result<T> {
    // Serde would also take an array for an object, and make an empty list of it.
    let is_object = response.body.trim_ascii_start().starts_with(b"{");
    if is_object && let Ok(parsed) = serde_json::from_slice(&response.body) {
        return Ok(parsed);
    }
    Err(Error::uncertain(format!(
        "the server's answer is not the JSON expected: {}",
        response.gist()
    )))
}

/// The `fields` parameter of a list. Without `nextPageToken` there, the first page would be the last.
/// <https://developers.google.com/workspace/admin/directory/v1/guides/performance>
fn list_fields(array: &str, mask: &str) -> String {
    encode(&format!("nextPageToken,{array}({mask})"))
}

pub(super) fn members_path(group: &Address) -> String {
    let fields = list_fields("members", MEMBER_MASK);
    let members = paths::members(group);
    format!("{members}?maxResults={MEMBERS_IN_A_PAGE}&fields={fields}")
}

fn groups_path(whose: &str) -> String {
    let fields = list_fields("groups", &format!("{GROUP_MASK},directMembersCount"));
    format!("/groups?{whose}&maxResults=200&fields={fields}")
}

/// `path` has a query.
pub(super) fn with_cursor(path: &str, cursor: Option<&str>) -> String {
    match cursor {
        Some(cursor) => format!("{path}&pageToken={}", encode(cursor)),
        None => path.to_owned(),
    }
}

/// One address can have two entries, with two ids. The higher role then comes first.
pub(super) fn sorted_and_distinct(mut members: Vec<Member>) -> Vec<Member> {
    members.sort_by(|a, b| (&a.address, b.role, &a.id).cmp(&(&b.address, a.role, &b.id)));
    // A list that changes while it is paged can repeat an entry.
    members.dedup_by(|a, b| a.address == b.address && a.id == b.id);
    members
}

impl Directory {
    pub(super) fn read_json<T: DeserializeOwned>(
        &self,
        class: Class,
        area: Area,
        request: &Request,
    ) -> Result<T> {
        self.connection
            .read(class, || parse_object(&self.call(area.read(), request)?))
    }

    fn get<T: DeserializeOwned>(&self, area: Area, path: &str) -> Result<T> {
        self.read_json(Class::Other, area, &paths::request(Method::GET, path))
    }

    /// `path` has a query, if there is a `cursor`.
    fn page<T: DeserializeOwned>(
        &self,
        area: Area,
        path: &str,
        cursor: Option<&str>,
    ) -> Result<Page<T>> {
        self.get::<List<T>>(area, &with_cursor(path, cursor))?
            .into_page()
    }

    /// A page of users or groups. The backward chain is not worth waiting for, so it gets one try.
    fn page_from_end<T: DeserializeOwned>(
        &self,
        area: Area,
        path: &str,
        direction: Direction,
        cursor: Option<&str>,
    ) -> Result<Page<T>> {
        if direction == Direction::Forward {
            return self.page(area, path, cursor);
        }
        let path = format!("{path}&orderBy=email&sortOrder=DESCENDING");
        let request = paths::request(Method::GET, &with_cursor(&path, cursor));
        let read = || parse_object::<List<T>>(&self.call(area.read(), &request)?);
        self.connection.read_once(Class::Other, read)?.into_page()
    }

    /// A list that Google sends in one piece.
    fn unpaged(&self, area: Area, path: &str) -> Result<Vec<Value>> {
        Ok(self.page(area, path, None)?.entries)
    }

    /// Converts a user, and notes the customer's id that comes with it.
    fn user(&self, json: UserJson) -> User {
        if let Some(id) = &json.customer_id {
            self.customer_id.get_or_init(|| id.clone());
        }
        json.into()
    }

    /// `whose` is the parameter that chooses the groups.
    pub(super) fn groups_page(&self, whose: &str, cursor: Option<&str>) -> Result<Page<Group>> {
        self.page(Area::Groups, &groups_path(whose), cursor)?
            .try_map(|json| self.listed_group(json))
    }

    /// Converts a group, and notes whether it is large.
    fn listed_group(&self, json: Value) -> Result<Group> {
        let size = json["directMembersCount"].as_str().map(str::parse);
        let group = resources::group(json)?;
        if let Some(Ok(size)) = size
            && size > MEMBERS_IN_A_PAGE
        {
            lock(&self.large_groups).insert(group.email.clone(), size);
        }
        Ok(group)
    }

    /// Every user carries the id, so the scope that reads the customer is needed only where no user
    /// can be read. <https://developers.google.com/workspace/admin/directory/reference/rest/v1/customers>
    pub(super) fn learn_customer_id(&self) -> Result<()> {
        self.learn_customer_id_from_users()?;
        if self.customer_id.get().is_none() {
            let customer = self.get(Area::Customer, "/customers/my_customer?fields=id")?;
            let id = resources::customer_id(&customer)?;
            self.customer_id.get_or_init(|| id.to_owned());
        }
        Ok(())
    }

    pub(super) fn learn_customer_id_from_users(&self) -> Result<()> {
        if self.customer_id.get().is_none()
            && let Err(error) = self.users(&mut |_| self.customer_id.get().is_none())
            && !error.is_denial()
        {
            return Err(error);
        }
        Ok(())
    }

    /// The account's domains, the primary first.
    pub fn domains(&self) -> Result<Vec<DomainName>> {
        resources::domains(self.unpaged(Area::Domains, paths::DOMAINS)?)
    }
}

impl Read for Directory {
    fn connection(&self) -> &Connection {
        &self.connection
    }

    fn abilities(&self) -> Abilities {
        Abilities {
            api: "the Directory API",
            user_fields: USER_FIELDS
                .iter()
                .filter(|field| **field != Field::QuotaMb)
                .cloned()
                .collect(),
            group_fields: GROUP_FIELDS.into(),
            roles: vec![Role::Member, Role::Manager, Role::Owner],
            schemas: true,
            group_aliases: true,
            undelete: true,
            separate_settings: true,
            only_domain: None,
            crypt_passwords: true,
            longest_password: Some(100),
            email_permissions: &["owner", "manager", "member", "domain", "anyone", "none"],
            user_ids_and_dates: true,
            changes_suspended_users: true,
            features: &Feature::ALL,
        }
    }

    fn users(&self, go_on: GoOn<User>) -> Result<Listing<User>> {
        let fields = list_fields("users", &resources::user_mask());
        let path = format!("/users?customer=my_customer&{FULL_USER_PAGES}&fields={fields}");
        let key = |user: &User| (user.id.clone(), user.email.clone());
        from_both_ends(go_on, key, |direction, cursor| {
            let page = self.page_from_end(Area::Users, &path, direction, cursor)?;
            Ok(page.map(|json| self.user(json)))
        })
    }

    fn groups(&self, go_on: GoOn<Group>) -> Result<Listing<Group>> {
        let path = groups_path("customer=my_customer");
        let key = |group: &Group| group.email.clone();
        let mut listing = from_both_ends(go_on, key, |direction, cursor| {
            self.page_from_end(Area::Groups, &path, direction, cursor)?
                .try_map(|json| self.listed_group(json))
        })?;
        // A group that is renamed during the listing can show under its old address too.
        let groups = listing.entries.iter();
        let aliases: HashSet<Address> = groups
            .flat_map(|group| group.aliases.iter().filter(|alias| **alias != group.email))
            .cloned()
            .collect();
        listing
            .entries
            .retain(|group| !aliases.contains(&group.email));
        Ok(listing)
    }

    fn find(&self, address: &Address) -> Result<Found> {
        let path = format!(
            "/users/{}?projection=full&fields={}",
            encode(address.as_str()),
            encode(&resources::user_mask())
        );
        match self.get(Area::Users, &path) {
            Ok(json) => Ok(Found::User(Box::new(self.user(json)))),
            Err(error) if error.kind == ErrorKind::IsGroup => Ok(Found::Group),
            Err(error) if error.is_not_found() || error.kind == ErrorKind::NotReady => {
                Ok(Found::Nothing)
            }
            Err(error) => Err(error),
        }
    }

    fn group(&self, address: &Address) -> Result<Option<Group>> {
        let path = format!("{}?fields={}", paths::group(address), encode(GROUP_MASK));
        match self.get(Area::Groups, &path) {
            Ok(json) => resources::group(json).map(Some),
            // Google refuses a user's address here in the words that it has for a group's in `find`.
            Err(error) if error.is_not_found() || error.kind == ErrorKind::IsGroup => Ok(None),
            Err(error) => Err(error),
        }
    }

    fn members(&self, group: &Address) -> Result<Option<Vec<Member>>> {
        let path = members_path(group);
        let members = optional(all_pages(|cursor| {
            let page = self.page(Area::Groups, &path, cursor)?;
            Ok(page.filter_map(MemberJson::into_member))
        }))?;
        Ok(members.map(sorted_and_distinct))
    }

    fn size_if_large(&self, group: &Address) -> Option<usize> {
        lock(&self.large_groups).get(group).copied()
    }

    fn members_of_many(&self, groups: &[Address]) -> Vec<(Address, Vec<Member>)> {
        self.members_in_batches(groups)
    }

    fn settings_of_many(&self, groups: &[Address]) -> Vec<(Address, Values)> {
        self.settings_in_batches(groups)
    }

    fn member(&self, group: &Address, member: &Address) -> Result<Option<Member>> {
        // Everyone is stored under an id, and a Gmail address may be stored in another spelling.
        if member.is_everyone() || member.is_gmail() {
            let members = self.members(group)?.unwrap_or_default();
            let listed = members
                .into_iter()
                .find(|listed| listed.address.mailbox() == member.mailbox());
            if listed.is_some() || member.is_everyone() {
                return Ok(listed);
            }
        }
        self.entry(group, member)
    }

    fn entry(&self, group: &Address, member: &Address) -> Result<Option<Member>> {
        let entry = paths::member(group, member.as_str());
        let path = format!("{entry}?fields={}", encode(MEMBER_MASK));
        match optional(self.get(Area::Groups, &path)) {
            Ok(json) => Ok(json.and_then(MemberJson::into_member)),
            // Google answers so for an outsider who has no account.
            Err(error) if error.kind == ErrorKind::Rejected => Ok(None),
            Err(error) => Err(error),
        }
    }

    fn groups_of(&self, member: &Address, depth: Depth) -> Result<Vec<Group>> {
        self.parents(member, depth)
    }

    fn settings(&self, group: &Address) -> Result<Option<Values>> {
        self.read_settings(group)
    }

    fn has_domain(&self, name: &str) -> Result<Option<bool>> {
        // Few set-ups have the scope that lists domains, so the list of users is asked first.
        let path = format!(
            "/users?domain={}&maxResults=1&fields=users(id)",
            encode(name)
        );
        match self.page::<Value>(Area::Users, &path, None) {
            Ok(page) if !page.entries.is_empty() => Ok(Some(true)),
            Ok(_) => {
                let path = format!("{}/{}", paths::DOMAINS, encode(name));
                Ok(match self.get::<Value>(Area::Domains, &path) {
                    Ok(_) => Some(true),
                    Err(error) => error.is_not_found().then_some(false),
                })
            }
            Err(error) if error.is_not_found() => Ok(Some(false)),
            Err(error) if matches!(error.kind, ErrorKind::Forbidden | ErrorKind::Rejected) => {
                // An admin who may list nobody is refused for any domain.
                let control = "/users?customer=my_customer&maxResults=1&fields=users(id)";
                Ok(self
                    .page::<Value>(Area::Users, control, None)
                    .is_ok()
                    .then_some(false))
            }
            Err(error) if error.kind == ErrorKind::Fatal => Err(error),
            Err(_) => Ok(None),
        }
    }

    fn org_units(&self) -> Result<Vec<OrgUnit>> {
        let path = format!("{}?type=all", paths::ORG_UNITS);
        let mut units = Vec::new();
        for json in self.unpaged(Area::OrgUnits, &path)? {
            let unit = resources::org_unit(&json)?;
            if unit.path != "/" {
                units.push(unit);
            }
        }
        Ok(units)
    }

    fn schemas(&self) -> Result<Vec<Schema>> {
        let listed = self.unpaged(Area::Schemas, paths::SCHEMAS)?;
        let schemas: Vec<Schema> = listed
            .into_iter()
            .map(resources::schema)
            .collect::<Result<_>>()?;
        lock(&self.schemas).extend_from_slice(&schemas);
        Ok(schemas)
    }

    fn deleted_users(&self) -> Result<Vec<DeletedUser>> {
        let fields = list_fields("users", &format!("deletionTime,{}", resources::user_mask()));
        let path = format!(
            "/users?customer=my_customer&showDeleted=true&{FULL_USER_PAGES}&fields={fields}"
        );
        all_pages(|cursor| {
            let page = self.page(Area::Users, &path, cursor)?;
            Ok(page.map(UserJson::into_deleted_user))
        })
    }

    fn license_holders(&self, product: &str) -> Result<Holders> {
        self.list_holders(product)
    }

    fn holds_license(&self, user: &Address, sku: &Sku) -> Result<bool> {
        self.holds(user, sku)
    }

    fn other_edition(&self, user: &Address, not_held: &Sku) -> Result<Option<Sku>> {
        self.find_other_edition(user, not_held)
    }

    fn credentials(&self, user: &Account) -> Result<Vec<Credential>> {
        self.list_credentials(user)
    }

    fn transfers(&self, user: &Account) -> Result<Vec<Transfer>> {
        self.list_transfers(user)
    }

    fn transfer_status(&self, id: &str) -> Result<Option<TransferStatus>> {
        self.status_of_transfer(id)
    }
}
