//! Random files for a domain. Each row knows what it should bring about.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::{
    dice::{Dice, at, keys},
    namesakes,
};
use crate::harness::World;

/// In the order of the command line. Each has its own header, so that its kind is found.
const TABLES: [(&str, &str); 6] = [
    ("org_units", "org_unit,description,action"),
    ("users", "email,first_name,last_name,action"),
    ("joiners", "email,first_name,last_name"),
    ("aliases", "alias,email,action"),
    ("groups", "group,name,description,email_permission,action"),
    ("members", "group,member,role,action"),
];

pub enum Expect {
    /// The row fails or is skipped.
    Problem,
    /// A new password, which no state shows.
    Reset,
    /// Holds of the state in the end. The row has this status, or is unchanged if it held at the start.
    Fact(&'static str, Box<dyn Fn(&Value) -> bool>),
}

pub struct InputRow {
    pub line: usize,
    pub cells: BTreeMap<&'static str, String>,
    pub expect: Expect,
}

#[derive(Default)]
pub struct Files {
    tables: BTreeMap<&'static str, Vec<InputRow>>,
    flags: Vec<&'static str>,
    /// The accounts that must get a generated password, by their final address.
    pub given_passwords: BTreeSet<String>,
    pub deleted_users: Vec<String>,
    /// The final address of each account that stays, by its first.
    pub final_addresses: BTreeMap<String, String>,
    /// The accounts that some row is about, by their first address.
    pub meant: BTreeSet<String>,
    /// Hand-made accounts that a failed row points at, and that must not count as absent.
    pub disputed: BTreeSet<String>,
    /// The ids that accounts get from their own people's rows.
    pub given_ids: BTreeMap<String, String>,
    /// How many rows are about people who have no account.
    pub newcomers: usize,
}

/// A user who is there after the import.
#[derive(Clone)]
struct Person {
    old: String,
    new: String,
}

struct Author<'a> {
    files: Files,
    is_directory: bool,
    start: &'a Value,
    dice: &'a mut Dice,
    people: Vec<Person>,
    units: Vec<String>,
    /// Groups that are there after the import.
    groups: Vec<String>,
    /// Aliases of users who stay, which no row has used yet, with their holders.
    spare_aliases: Vec<(String, String)>,
}

fn fact(status: &'static str, holds: impl Fn(&Value) -> bool + 'static) -> Expect {
    Expect::Fact(status, Box::new(holds))
}

fn aliases(holder: &Value) -> Vec<String> {
    holder["aliases"]
        .as_array()
        .into_iter()
        .flatten()
        .map(|alias| alias.as_str().unwrap().to_owned())
        .collect()
}

fn has_alias(state: &Value, holder: &str, alias: &str) -> bool {
    ["users", "groups"].iter().any(|kind| {
        aliases(&state[kind][holder])
            .iter()
            .any(|held| held == alias)
    })
}

/// A column's value as the server has it, worked out without the product's help.
fn stored(user: &Value, column: &str) -> String {
    let list = |name: &str| {
        user["profile"][name]
            .as_array()
            .cloned()
            .unwrap_or_default()
    };
    let value = match column {
        "first_name" => user["given_name"].clone(),
        "last_name" => user["family_name"].clone(),
        "org_unit" => user["org_unit"].clone(),
        "suspended" | "admin" => (user[column] == true).into(),
        "title" | "department" => {
            let entries = list("organizations");
            entries
                .iter()
                .find(|entry| entry["primary"] == true)
                .or(entries.first())
                .unwrap_or(&Value::Null)[column]
                .clone()
        }
        "work_phone" => list("phones")
            .into_iter()
            .find(|entry| entry["type"] == "work")
            .unwrap_or_default()["value"]
            .clone(),
        "recovery_email" => user["profile"]["recoveryEmail"].clone(),
        _ => user["custom"]["HR"][column.strip_prefix("custom.HR.").unwrap()].clone(),
    };
    match value {
        Value::Null => "<clear>".into(),
        // So that the text is not taken for an empty field.
        Value::String(text) if text == "<clear>" => "'<clear>".into(),
        Value::String(text) => text,
        other => other.to_string(),
    }
}

impl Files {
    pub fn invent(api: &str, start: &Value, dice: &mut Dice) -> Self {
        let (files, people, units, groups, spare_aliases) = Default::default();
        let mut author = Author {
            files,
            is_directory: api == "directory",
            start,
            dice,
            people,
            units,
            groups,
            spare_aliases,
        };
        author.org_units();
        author.users();
        author.joiners();
        author.namesakes();
        author.groups();
        author.aliases();
        author.members();
        author.bad_rows();
        for Person { old, new } in author.people {
            author.files.final_addresses.insert(old, new);
        }
        author.files
    }

    pub fn rows(&self) -> impl Iterator<Item = &InputRow> {
        TABLES
            .iter()
            .filter_map(|(name, _)| self.tables.get(name))
            .flatten()
    }

    pub fn flags(&self) -> impl Iterator<Item = &str> {
        self.flags.iter().copied()
    }

    /// Gives the files' paths.
    pub fn write(&self, world: &World) -> Vec<String> {
        let tables = TABLES
            .iter()
            .filter_map(|(name, header)| Some((name, header, self.tables.get(name)?)));
        let write = |(name, header, rows): (&&str, &&str, &Vec<InputRow>)| {
            let used = rows.iter().flat_map(|row| row.cells.keys().copied());
            let columns: BTreeSet<&str> = header.split(',').chain(used).collect();
            let path = world.path(&format!("{name}.csv"));
            let mut csv = csv::Writer::from_path(&path).unwrap();
            csv.write_record(&columns).unwrap();
            for row in rows {
                csv.write_record(
                    columns
                        .iter()
                        .map(|column| row.cells.get(column).map_or("", String::as_str)),
                )
                .unwrap();
            }
            csv.flush().unwrap();
            path.to_str().unwrap().to_owned()
        };
        tables.map(write).collect()
    }
}

impl Author<'_> {
    fn row(&mut self, table: &'static str, cells: &[(&'static str, &str)], expect: Expect) {
        if ["users", "joiners"].contains(&table) {
            let email = cells.iter().find(|(column, _)| *column == "email");
            match (&expect, email) {
                (Expect::Problem, _) => {}
                (Expect::Fact("created", _), _) => self.files.newcomers += 1,
                (_, email) => self
                    .files
                    .meant
                    .extend(email.map(|(_, email)| email.to_string())),
            }
        }
        let rows = self.files.tables.entry(table).or_default();
        let cells = cells
            .iter()
            .map(|(column, cell)| (*column, cell.to_string()))
            .collect();
        rows.push(InputRow {
            line: rows.len() + 2,
            cells,
            expect,
        });
    }

    fn org_units(&mut self) {
        if !self.is_directory {
            return;
        }
        self.units = keys(&self.start["org_units"]);
        self.units.retain(|path| path != "/Empty");
        for path in self.dice.some(
            &["/Staff", "/Pupils/C++", "/Staff/New", "/Pupils/C++/New"],
            3,
        ) {
            let (description, status) = (
                self.dice.typed(),
                if path.ends_with("New") {
                    "created"
                } else {
                    "updated"
                },
            );
            let expect = fact(status, move |state| {
                state["org_units"][path]["description"] == description
            });
            self.row(
                "org_units",
                &[("org_unit", path), ("description", description)],
                expect,
            );
            self.units.push(path.into());
        }
        if self.dice.one_in(3) {
            let expect = fact("deleted", |state| state["org_units"]["/Empty"].is_null());
            self.row(
                "org_units",
                &[("org_unit", "/Empty"), ("action", "delete")],
                expect,
            );
        }
    }

    fn some_values(&mut self) -> Vec<(&'static str, String)> {
        let dice = &mut *self.dice;
        let mut values = vec![
            ("first_name", dice.typed().to_owned()),
            ("suspended", dice.one_in(2).to_string()),
            ("admin", dice.one_in(3).to_string()),
        ];
        if self.is_directory {
            values.push(("org_unit", dice.pick(&self.units)));
            let (title, department, badge) = (dice.typed(), dice.typed(), dice.typed());
            let clearable = [
                ("title", title),
                ("department", department),
                ("work_phone", "0199"),
                ("recovery_email", "help@partner.test"),
                ("custom.HR.Badge", badge),
                ("custom.HR.Remote", "false"),
            ];
            values.extend(clearable.map(|(column, value)| {
                (
                    column,
                    if dice.one_in(3) { "<clear>" } else { value }.to_owned(),
                )
            }));
        }
        dice.some(&values, 3)
    }

    /// A row that gives the user who ends up at `address` these values.
    fn user_row(
        &mut self,
        cells: &[(&'static str, &str)],
        address: &str,
        values: Vec<(&'static str, String)>,
        status: &'static str,
    ) {
        let (address, wanted) = (address.to_owned(), values.clone());
        let holds = move |state: &Value| {
            let user = &state["users"][&address];
            user.is_object()
                && wanted
                    .iter()
                    .all(|(column, value)| stored(user, column) == *value)
        };
        let values = values
            .iter()
            .map(|(column, value)| (*column, value.as_str()));
        let cells: Vec<_> = cells.iter().copied().chain(values).collect();
        self.row("users", &cells, fact(status, holds));
    }

    fn users(&mut self) {
        let mut users = keys(&self.start["users"]);
        users.retain(|email| !namesakes::is_hand_made(email));
        for (number, old) in self.dice.shuffled(users).into_iter().enumerate() {
            let (mut new, held) = (old.clone(), aliases(&self.start["users"][&old]));
            self.spare_aliases
                .extend(held.into_iter().map(|alias| (alias, old.clone())));
            let values = self.some_values();
            match self.dice.below(10) {
                0 if number > 0 => {
                    self.spare_aliases.retain(|(_, holder)| *holder != old);
                    let gone = old.clone();
                    let expect = fact("deleted", move |state| state["users"][&gone].is_null());
                    self.row("users", &[("email", &old), ("action", "delete")], expect);
                    self.files.deleted_users.push(old);
                    continue;
                }
                1 | 2 => {
                    let own_alias = self.spare_aliases.pop_if(|(_, holder)| *holder == old);
                    new = own_alias.map_or(at(format!("renamed{number}")), |(alias, _)| alias);
                    if self.dice.one_in(3) {
                        self.row(
                            "users",
                            &[
                                ("email", &old),
                                ("new_email", &new),
                                ("action", "reset-password"),
                            ],
                            Expect::Reset,
                        );
                        self.files.given_passwords.insert(new.clone());
                    } else {
                        self.user_row(
                            &[("email", &old), ("new_email", &new)],
                            &new,
                            values,
                            "updated",
                        );
                    }
                }
                3 => {
                    self.row(
                        "users",
                        &[("email", &old), ("action", "reset-password")],
                        Expect::Reset,
                    );
                    self.files.given_passwords.insert(old.clone());
                }
                4..=7 => self.user_row(&[("email", &old)], &old, values, "updated"),
                _ => {}
            }
            self.people.push(Person { old, new });
        }
        for number in 0..self.dice.below(5) {
            let mut email = at(format!("new{number}"));
            if let Some((alias, holder)) = self.spare_aliases.pop_if(|_| self.dice.one_in(5)) {
                self.delete_alias(&alias, &holder);
                email = alias;
            }
            let mut values = self.some_values();
            values.retain(|(column, _)| *column != "first_name");
            values.extend([
                ("first_name", "Nia".into()),
                ("last_name", format!("Novak{number}")),
            ]);
            let (action, password) = (
                self.dice.pick(&["", "create"]),
                self.dice.pick(&["", "", "a chosen password"]),
            );
            self.user_row(
                &[
                    ("email", &email),
                    ("action", action),
                    ("password", password),
                ],
                &email,
                values,
                "created",
            );
            self.files
                .given_passwords
                .extend(password.is_empty().then(|| email.clone()));
            self.people.push(Person {
                old: email.clone(),
                new: email,
            });
        }
        if self.is_directory && self.files.tables.contains_key("users") && self.dice.one_in(4) {
            self.files.flags.extend(["--suspend-missing", "/Pupils"]);
        }
    }

    /// People without an address, whose generated names clash.
    fn joiners(&mut self) {
        let count = self.dice.below(4);
        self.files.flags.extend(["--username", "{last_name}"]);
        for (number, first) in ["Ada", "Bo", "Cy"].into_iter().enumerate().take(count) {
            let id = if self.is_directory && self.dice.one_in(2) {
                format!("J{number}")
            } else {
                String::new()
            };
            let is_joiner =
                move |user: &Value| user["given_name"] == first && user["family_name"] == "Quill";
            let holds = move |state: &Value| {
                state["users"]
                    .as_object()
                    .unwrap()
                    .values()
                    .filter(|user| is_joiner(user))
                    .count()
                    == 1
            };
            self.row(
                "joiners",
                &[
                    ("first_name", first),
                    ("last_name", "Quill"),
                    ("employee_id", &id),
                ],
                fact("created", holds),
            );
            self.files
                .given_passwords
                .insert(at(["quill", "quill2", "quill3"][number]));
        }
    }

    /// Rows that come close to the hand-made accounts. Only some of them mean one.
    fn namesakes(&mut self) {
        for (table, cells, accounts) in self.dice.some(&namesakes::NEAR_MISSES, 2) {
            self.row(table, cells, Expect::Problem);
            self.files.disputed.extend(accounts.iter().map(at));
        }
        if self.dice.one_in(2) {
            let email = at("lizb");
            let cells = [
                ("email", &*email),
                ("last_name", "Burton"),
                ("employee_id", "H1"),
            ];
            self.user_row(
                &cells,
                &email,
                vec![("first_name", "Elizabeth".into())],
                "updated",
            );
            if self.is_directory {
                self.files.given_ids.insert(email, "H1".into());
            }
        }
        if self.dice.one_in(2) {
            let email = at("kai.moss2");
            let cells = [
                ("email", &*email),
                ("employee_id", "H2"),
                ("last_name", "Moss"),
            ];
            self.user_row(
                &cells,
                &email,
                vec![("first_name", "Kai".into())],
                "created",
            );
            self.files.flags.extend(["--new", "H2"]);
            self.files.given_passwords.insert(email);
        }
    }

    fn groups(&mut self) {
        let new = self.dice.some(&[at("team0"), at("team1")], 2);
        for group in [keys(&self.start["groups"]), new].concat() {
            let (email, exists) = (group.clone(), self.start["groups"][&group].is_object());
            match self.dice.below(5) {
                0 if exists => {
                    let expect = fact("deleted", move |state| state["groups"][&email].is_null());
                    self.row("groups", &[("group", &group), ("action", "delete")], expect);
                    if self.dice.one_in(2) {
                        let heir = self.dice.pick(&self.people);
                        self.give_alias(&group, &heir, "", "created");
                    }
                    continue;
                }
                1 | 2 if exists => {}
                _ => {
                    let (name, description) = (
                        self.dice.typed(),
                        self.dice.pick(&["<clear>", "R&D, \"new\""]),
                    );
                    let permissions = [
                        ("member", "ALL_MEMBERS_CAN_POST"),
                        ("anyone", "ANYONE_CAN_POST"),
                        ("none", "NONE_CAN_POST"),
                    ];
                    let (permission, setting) = self
                        .dice
                        .pick(&permissions[..if self.is_directory { 3 } else { 2 }]);
                    let footer = self.is_directory && self.dice.one_in(3);
                    let holds = move |state: &Value| {
                        let group = &state["groups"][&email];
                        group["name"] == name
                            && group["description"] == description.replace("<clear>", "")
                            && group["settings"]["whoCanPostMessage"] == setting
                            && (!footer || group["settings"]["customFooterText"] == "Bye")
                    };
                    let extra = if footer {
                        r#"{"customFooterText":"Bye"}"#
                    } else {
                        ""
                    };
                    let cells = [
                        ("group", &*group),
                        ("name", name),
                        ("description", description),
                        ("email_permission", permission),
                        ("extra", extra),
                    ];
                    self.row(
                        "groups",
                        &cells,
                        fact(if exists { "updated" } else { "created" }, holds),
                    );
                }
            }
            self.groups.push(group);
        }
    }

    fn give_alias(&mut self, alias: &str, holder: &Person, action: &str, status: &'static str) {
        let (name, Person { old, new }) = (alias.to_owned(), holder.clone());
        let holds =
            move |state: &Value| has_alias(state, &new, &name) || has_alias(state, &old, &name);
        self.row(
            "aliases",
            &[("alias", alias), ("email", &holder.new), ("action", action)],
            fact(status, holds),
        );
    }

    fn delete_alias(&mut self, alias: &str, holder: &str) {
        let (name, old) = (alias.to_owned(), holder.to_owned());
        let new = self
            .people
            .iter()
            .find(|person| person.old == old)
            .unwrap()
            .new
            .clone();
        let holds = move |state: &Value| {
            !has_alias(state, &old, &name)
                && !has_alias(state, &new, &name)
                && (name != old || state["users"][&old].is_null())
        };
        self.row(
            "aliases",
            &[("alias", alias), ("action", "delete")],
            fact("deleted", holds),
        );
    }

    fn aliases(&mut self) {
        let renamed = self.people.iter().filter(|person| person.old != person.new);
        let old_names: Vec<_> = renamed
            .map(|person| (person.old.clone(), person.old.clone()))
            .collect();
        for (alias, holder) in [std::mem::take(&mut self.spare_aliases), old_names].concat() {
            let other = self.dice.pick(&self.people);
            match self.dice.below(4) {
                0 => self.delete_alias(&alias, &holder),
                1 if other.old != holder => self.give_alias(&alias, &other, "", "updated"),
                _ => {}
            }
        }
        // A leaver's mail goes to a colleague. Only the Directory API can take that back.
        for leaver in if self.is_directory {
            self.files.deleted_users.clone()
        } else {
            Vec::new()
        } {
            for alias in self.dice.some(
                &[aliases(&self.start["users"][&leaver]), vec![leaver]].concat(),
                2,
            ) {
                let heir = self.dice.pick(&self.people);
                self.give_alias(&alias, &heir, "create", "created");
            }
        }
        for number in 0..self.dice.below(3) {
            let mut holder = self.dice.pick(&self.people);
            if self.is_directory && !self.groups.is_empty() && self.dice.one_in(3) {
                let group = self.dice.pick(&self.groups);
                holder = Person {
                    old: group.clone(),
                    new: group,
                };
            }
            self.give_alias(&at(format!("extra{number}")), &holder, "", "created");
        }
    }

    fn members(&mut self) {
        self.files
            .flags
            .extend(self.dice.one_in(2).then_some("--sync-members"));
        if self.dice.one_in(4) {
            self.files.flags.push("--create-missing");
            self.groups.push(at("unlisted"));
        }
        let outsider = |address: &str| Person {
            old: address.into(),
            new: address.into(),
        };
        let candidates = [
            self.people.clone(),
            vec![outsider("pat@partner.test"), outsider("lee@partner.test")],
        ]
        .concat();
        let roles = [
            "",
            "member",
            "owner",
            if self.is_directory {
                "manager"
            } else {
                "owner"
            },
            "delete",
        ];
        for group in self.groups.clone() {
            let share = self.dice.pick(&[2, 4, 8]);
            for person in self.dice.some(&candidates, share) {
                let (role, member, list) =
                    (self.dice.pick(&roles), person.new.clone(), group.clone());
                let role_in = move |state: &Value| {
                    let members = &state["groups"][&list]["members"];
                    // The old address may be someone else's by now, but never as a member.
                    members[&person.new]
                        .as_str()
                        .or(members[&person.old].as_str())
                        .map(str::to_owned)
                };
                let status = if role_in(self.start).is_some() {
                    "updated"
                } else {
                    "created"
                };
                let (column, expect) = match role {
                    "delete" => (
                        "action",
                        fact("deleted", move |state| role_in(state).is_none()),
                    ),
                    "" => (
                        "role",
                        fact(status, move |state| {
                            role_in(state).is_some_and(|role| role != "owner_only")
                        }),
                    ),
                    _ => (
                        "role",
                        fact(status, move |state| role_in(state).as_deref() == Some(role)),
                    ),
                };
                self.row(
                    "members",
                    &[("group", &group), ("member", &member), (column, role)],
                    expect,
                );
            }
        }
    }

    fn bad_rows(&mut self) {
        let group = self.groups.first().cloned().unwrap_or(at("nowhere"));
        let bad: [(&str, &[(&str, &str)]); 5] = [
            (
                "users",
                &[
                    ("email", "not an address"),
                    ("first_name", "No"),
                    ("last_name", "Body"),
                ],
            ),
            (
                "users",
                &[("email", "nameless@example.com"), ("first_name", "Only")],
            ),
            (
                "aliases",
                &[
                    ("alias", "orphan@example.com"),
                    ("email", "nameless@example.com"),
                ],
            ),
            (
                "members",
                &[("group", &group), ("member", "ghost@example.com")],
            ),
            (
                "members",
                &[
                    ("group", &group),
                    ("member", "kim@partner.test"),
                    ("role", "emperor"),
                ],
            ),
        ];
        let is_usable = |table: &str| {
            table != "members" || group.starts_with("group") || group.starts_with("team")
        };
        for (table, cells) in self
            .dice
            .some(&bad, 6)
            .into_iter()
            .filter(|(table, _)| is_usable(table))
        {
            self.row(table, cells, Expect::Problem);
        }
    }
}
