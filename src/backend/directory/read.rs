//! Reading a domain through the Directory API. No search query is used, as the index lags by hours.

use std::sync::PoisonError;

use rayon::prelude::*;
use serde::{Deserialize, de::DeserializeOwned};
use serde_json::{Map, Value};
use ureq::http::Method;

use super::{
    CUSTOMER, Directory, DomainName, group_path, request,
    resources::{self, GROUP_MASK, MEMBER_MASK, MemberJson, UserJson},
    settings_request,
};
use crate::{
    backend::{
        Class, Connection, Depth, Error, ErrorKind, Found, GoOn, Listing, Read, Result,
        auth::Area,
        connection::{Page, all_pages, groups_above, paged},
        error::optional,
        http::{Request, encode},
    },
    model::{
        Abilities, Address, DeletedUser, Field, GROUP_FIELDS, Group, Member, OrgUnit, Role, Schema,
        USER_FIELDS, User, Values,
    },
};

/// Any list. An empty one has no array at all.
#[derive(Deserialize)]
struct List<T> {
    #[serde(
        default = "Vec::new",
        alias = "users",
        alias = "groups",
        alias = "members",
        alias = "organizationUnits",
        alias = "schemas",
        alias = "domains"
    )]
    entries: Vec<T>,
    #[serde(rename = "nextPageToken")]
    next: Option<String>,
    error: Option<Value>,
}

fn nameless() -> Error {
    Error::new(
        ErrorKind::Rejected,
        "the server's answer has an entry without a name",
    )
}

fn parse_all<T>(entries: Vec<Value>, parse: impl Fn(Value) -> Option<T>) -> Result<Vec<T>> {
    entries
        .into_iter()
        .map(|entry| parse(entry).ok_or_else(nameless))
        .collect()
}

impl Directory {
    fn get<T: DeserializeOwned>(&self, area: Area, request: &Request) -> Result<T> {
        let class = if area == Area::Settings {
            Class::Unmetered
        } else {
            Class::Other
        };
        self.connection.read(class, || {
            let response = self.call(area.read(), request)?;
            // Serde would also take an array for an object, and make an empty list of it.
            let parsed = response
                .body
                .trim_ascii_start()
                .starts_with(b"{")
                .then(|| serde_json::from_slice(&response.body).ok());
            parsed.flatten().ok_or_else(|| {
                Error::uncertain(format!(
                    "the server's answer is not the JSON expected: {}",
                    response.gist()
                ))
            })
        })
    }

    fn page<T: DeserializeOwned>(
        &self,
        area: Area,
        path: &str,
        token: Option<&str>,
    ) -> Result<Page<T>> {
        let token = token
            .map(|token| format!("&pageToken={}", encode(token)))
            .unwrap_or_default();
        let list: List<T> = self.get(area, &request(Method::GET, &format!("{path}{token}")))?;
        match list.error {
            Some(error) => Err(Error::new(
                ErrorKind::Rejected,
                format!("the server sent an error in place of a list: {error}"),
            )),
            None => Ok((list.entries, list.next)),
        }
    }

    fn user(&self, json: UserJson) -> User {
        if let Some(id) = &json.customer_id {
            self.customer_id.get_or_init(|| id.clone());
        }
        json.into()
    }

    fn groups_page(&self, owner: &str, token: Option<&str>) -> Result<Page<Group>> {
        let mask = encode(&format!("nextPageToken,groups({GROUP_MASK})"));
        let (groups, next) = self.page(
            Area::Groups,
            &format!("/groups?{owner}&maxResults=200&fields={mask}"),
            token,
        )?;
        Ok((parse_all(groups, resources::group)?, next))
    }

    /// Asks every group whether `member` is in it.
    fn groups_holding(&self, member: &Address) -> Result<Vec<Group>> {
        let groups = self
            .groups(&mut |_| true)?
            .entries
            .into_par_iter()
            .with_max_len(1);
        let holding = groups.filter_map(|group| {
            self.member(&group.email, member)
                .map(|found| found.map(|_| group))
                .transpose()
        });
        self.connection.pool.install(|| holding.collect())
    }

    /// Any user carries it; only an account without users needs the scope that reads the customer.
    pub(super) fn read_customer_id(&self) -> Result<&str> {
        if self.customer_id.get().is_none() {
            let mut is_unknown = |_: &[User]| self.customer_id.get().is_none();
            self.users(&mut is_unknown).map(drop).or_else(|error| {
                if error.is_denial() {
                    Ok(())
                } else {
                    Err(error)
                }
            })?;
        }
        if let Some(id) = self.customer_id.get() {
            return Ok(id);
        }
        let customer: Value = self.get(
            Area::Customer,
            &request(Method::GET, "/customers/my_customer?fields=id"),
        )?;
        let id = customer["id"].as_str().ok_or_else(nameless)?;
        Ok(self.customer_id.get_or_init(|| id.to_owned()))
    }

    /// The account's domains, the primary first.
    pub fn domains(&self) -> Result<Vec<DomainName>> {
        let (mut domains, _) =
            self.page::<Value>(Area::Domains, &format!("{CUSTOMER}/domains"), None)?;
        domains.sort_by_key(|domain| domain["isPrimary"] != true);
        parse_all(domains, |domain| {
            Some(DomainName {
                name: domain["domainName"].as_str()?.to_lowercase(),
                is_verified: domain["verified"] != false,
            })
        })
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
        }
    }

    fn users(&self, go_on: GoOn<User>) -> Result<Listing<User>> {
        let mask = encode(&format!("nextPageToken,users({})", resources::user_mask()));
        let path =
            format!("/users?customer=my_customer&maxResults=500&projection=full&fields={mask}");
        paged(go_on, |token| {
            let (users, next) = self.page(Area::Users, &path, token)?;
            Ok((
                users.into_iter().map(|json| self.user(json)).collect(),
                next,
            ))
        })
    }

    fn groups(&self, go_on: GoOn<Group>) -> Result<Listing<Group>> {
        paged(go_on, |token| {
            self.groups_page("customer=my_customer", token)
        })
    }

    fn find(&self, address: &Address) -> Result<Found> {
        let path = format!(
            "/users/{}?projection=full&fields={}",
            encode(address.as_str()),
            encode(&resources::user_mask())
        );
        match self.get(Area::Users, &request(Method::GET, &path)) {
            Ok(json) => Ok(Found::User(Box::new(self.user(json)))),
            Err(Error {
                kind: ErrorKind::IsGroup,
                ..
            }) => Ok(Found::Group),
            Err(Error {
                kind: ErrorKind::Missing(_) | ErrorKind::NotReady,
                ..
            }) => Ok(Found::Nothing),
            Err(error) => Err(error),
        }
    }

    fn group(&self, address: &Address) -> Result<Option<Group>> {
        let path = format!("{}?fields={}", group_path(address), encode(GROUP_MASK));
        match optional(self.get(Area::Groups, &request(Method::GET, &path))) {
            // "Type not supported" here means a user's address.
            Err(Error {
                kind: ErrorKind::IsGroup,
                ..
            }) => Ok(None),
            answer => answer?
                .map(|json| resources::group(json).ok_or_else(nameless))
                .transpose(),
        }
    }

    fn members(&self, group: &Address) -> Result<Option<Vec<Member>>> {
        let mask = encode(&format!("nextPageToken,members({MEMBER_MASK})"));
        let path = format!("{}/members?maxResults=200&fields={mask}", group_path(group));
        let members = optional(all_pages(|token| {
            self.page::<MemberJson>(Area::Groups, &path, token)
        }))?;
        Ok(members.map(|members| {
            let mut members: Vec<Member> = members
                .into_iter()
                .filter_map(MemberJson::into_member)
                .collect();
            // A list that changes while it is paged can repeat an entry.
            members.sort_by(|a, b| a.address.cmp(&b.address));
            members.dedup_by(|a, b| a.address == b.address);
            members.shrink_to_fit();
            members
        }))
    }

    fn member(&self, group: &Address, member: &Address) -> Result<Option<Member>> {
        if member.is_everyone() || member.is_gmail() {
            // These are stored under another name than the one that we have.
            return Ok(self
                .members(group)?
                .into_iter()
                .flatten()
                .find(|listed| listed.address.mailbox() == member.mailbox()));
        }
        let path = format!(
            "{}/members/{}?fields={}",
            group_path(group),
            encode(member.as_str()),
            encode(MEMBER_MASK)
        );
        Ok(
            optional(self.get::<MemberJson>(Area::Groups, &request(Method::GET, &path)))?
                .and_then(MemberJson::into_member),
        )
    }

    fn groups_of(&self, member: &Address, depth: Depth) -> Result<Vec<Group>> {
        groups_above(member, depth, |address, token| {
            match self.groups_page(&format!("userKey={}", encode(address.as_str())), token) {
                // Google documents this key as a user's only.
                Err(Error {
                    kind: ErrorKind::IsGroup,
                    ..
                }) => Ok((self.groups_holding(address)?, None)),
                page => page,
            }
        })
    }

    fn settings(&self, group: &Address) -> Result<Option<Values>> {
        match optional(
            self.get::<Map<String, Value>>(Area::Settings, &settings_request(Method::GET, group)),
        )? {
            Some(json) if json.contains_key("error") => Err(Error::new(
                ErrorKind::Rejected,
                "the server sent an error in place of the group's settings",
            )),
            json => Ok(json.map(resources::settings)),
        }
    }

    fn org_units(&self) -> Result<Vec<OrgUnit>> {
        let (units, _) = self.page(
            Area::OrgUnits,
            &format!("{CUSTOMER}/orgunits?type=all"),
            None,
        )?;
        Ok(parse_all(units, resources::org_unit)?
            .into_iter()
            .filter(|unit| unit.path != "/")
            .collect())
    }

    fn schemas(&self) -> Result<Vec<Schema>> {
        let (schemas, _) = self.page(Area::Schemas, &format!("{CUSTOMER}/schemas"), None)?;
        let schemas = parse_all(schemas, resources::schema)?;
        self.schemas
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .extend(schemas.iter().cloned());
        Ok(schemas)
    }

    fn deleted_users(&self) -> Result<Vec<DeletedUser>> {
        let mask = encode(&format!(
            "nextPageToken,users(deletionTime,{})",
            resources::user_mask()
        ));
        let path = format!(
            "/users?customer=my_customer&showDeleted=true&maxResults=500&projection=full&fields={mask}"
        );
        let users =
            all_pages(|token| self.page::<UserJson>(Area::Users, &path, token))?.into_iter();
        Ok(users
            .map(|mut json| DeletedUser {
                deleted: json.deletion_time.take().unwrap_or_default(),
                user: json.into(),
            })
            .collect())
    }
}
