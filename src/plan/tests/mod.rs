//! Builds a small domain, plans some CSV against it, and reads the plan as a user would.

mod adoption;
mod identity;
mod link;
mod new_ids;
mod removals;
mod rows;
mod schools;
mod snapshots;
mod structure;

use super::{Earlier, Options, Plan, plan, results};
use crate::{
    input,
    model::{
        Abilities, Address, Applied, Change, DeletedUser, Desired, Existing, Field, GROUP_FIELDS,
        Group, Links, Member, OrgUnit, ResultRow, Role, Schema, Select, USER_FIELDS, User,
        UserChange, Values,
    },
};

fn address(name: &str) -> Address {
    Address::new(name).or_at("example.com")
}

/// `ana Ana Ruiz employee_id=7 alias=a`.
fn user(text: &str) -> User {
    let words: Vec<&str> = text.split(' ').collect();
    let mut user = User::new(
        address(words[0]),
        Values::from_iter([(Field::FirstName, words[1]), (Field::LastName, words[2])]),
    );
    user.id = Some(format!("id-{}", words[0]));
    for (name, value) in words[3..].iter().filter_map(|word| word.split_once('=')) {
        match Field::named(name) {
            Some(field) => user.values.set(field, value),
            None => user.aliases.push(address(value)),
        }
    }
    user
}

/// The definition of a schema with these text fields.
fn definition(fields: &[&str]) -> serde_json::Value {
    let fields: Vec<_> = fields
        .iter()
        .map(|name| serde_json::json!({"fieldName": name, "fieldType": "STRING"}))
        .collect();
    serde_json::json!({"fields": fields})
}

/// A schemas file with one row.
fn schemas_file(action: &str, name: &str, fields: &[&str]) -> String {
    let cell = definition(fields).to_string().replace('"', "\"\"");
    format!("schema,definition,action\n{name},\"{cell}\",{action}\n")
}

struct Case {
    domain: Existing,
    options: Options,
    earlier: Earlier,
    reading: input::Options,
}

struct Planned {
    plan: Plan,
    rows: Vec<ResultRow>,
}

impl Case {
    fn new<T: AsRef<str>>(users: impl IntoIterator<Item = T>) -> Self {
        let abilities = Abilities {
            api: "the Directory API",
            user_fields: USER_FIELDS.into(),
            group_fields: GROUP_FIELDS.into(),
            roles: vec![Role::Member, Role::Manager, Role::Owner],
            schemas: true,
            group_aliases: true,
            undelete: true,
            email_permissions: &["owner", "manager", "member", "domain", "anyone", "none"],
            separate_settings: true,
            changes_suspended_users: true,
            ..Abilities::default()
        };
        let mut domain = Existing::new("example.com", abilities);
        domain.read.users = Select::all();
        domain.add_users(users.into_iter().map(|text| user(text.as_ref())).collect());
        domain.org_units = Some(
            ["/Pupils", "/Staff"]
                .map(|path| OrgUnit {
                    path: path.into(),
                    ..OrgUnit::default()
                })
                .into(),
        );
        Self {
            domain,
            options: Options {
                admin: Some(address("boss")),
                ..Options::default()
            },
            earlier: Earlier::default(),
            reading: input::Options::default(),
        }
    }

    /// Members as `ana bo:owner`.
    fn group(mut self, name: &str, members: &str) -> Self {
        let member = |word: &str| match word.strip_suffix(":owner") {
            Some(name) => Member {
                address: address(name),
                role: Role::Owner,
                id: None,
            },
            None => Member {
                address: address(word),
                role: Role::Member,
                id: None,
            },
        };
        self.domain
            .add_group(Group::new(address(name), Values::default()));
        self.domain.members.insert(
            address(name),
            members.split_whitespace().map(member).collect(),
        );
        self
    }

    fn org_unit(mut self, path: &str) -> Self {
        self.domain.org_units.get_or_insert_default().push(OrgUnit {
            path: path.into(),
            ..OrgUnit::default()
        });
        self
    }

    fn schema(mut self, name: &str, fields: &[&str]) -> Self {
        self.domain.schemas.get_or_insert_default().push(Schema {
            name: name.into(),
            definition: serde_json::from_value(definition(fields)).unwrap(),
        });
        self
    }

    fn deleted(mut self, text: &str) -> Self {
        let user = user(text);
        self.domain.deleted_users.insert(
            user.email.clone(),
            vec![DeletedUser {
                user,
                deleted: String::new(),
            }],
        );
        self
    }

    fn username(mut self, template: &str) -> Self {
        self.reading.username = template.parse().ok();
        self
    }

    fn set(mut self, field: &str, template: &str) -> Self {
        let target = input::Target::parse(field).unwrap();
        self.reading.set.push((target, template.parse().unwrap()));
        self
    }

    /// The nightly job of a school, for files that start with [`ROSTER`].
    fn school_job(mut self) -> Self {
        self.options = Options {
            create_missing: true,
            sync_members: true,
            sync_within: Some("/Pupils".into()),
            suspend_missing: Some("/Pupils".into()),
            ..self.options
        };
        self.username("{first_name}.{last_name}")
            .set("org_unit", "/Pupils/{Year}")
            .set("groups", "class-{Class}")
    }

    /// An earlier attempt at the run created this account for the first row.
    fn resumed_after_creating(mut self, name: &str) -> Self {
        let applied = Applied {
            change: Change::User(UserChange::Create {
                email: address(name),
                values: Values::default(),
                password: None,
            }),
            row: Some(0),
            line: 2,
            time: String::new(),
            id: None,
        };
        self.earlier = Earlier::of(&[applied], &self.domain);
        self
    }

    fn with(mut self, set: impl FnOnce(&mut Options)) -> Self {
        set(&mut self.options);
        self
    }

    fn read(&self, files: &[&str]) -> Desired {
        let folder = tempfile::tempdir().unwrap();
        for (number, content) in files.iter().enumerate() {
            std::fs::write(folder.path().join(format!("{number}.csv")), content).unwrap();
        }
        let has_addresses = files.iter().all(|file| {
            file.split([',', '\n'])
                .take(2)
                .any(|column| ["email", "group"].contains(&column))
        });
        let reading = if has_addresses {
            &input::Options::default()
        } else {
            &self.reading
        };
        let mut desired = input::read(&[folder.path().to_owned()], reading)
            .unwrap()
            .desired;
        desired.rewrite_addresses(|address| address.or_at("example.com"));
        desired
    }

    fn link(&self, file: &str) -> Links {
        super::link::link(&self.read(&[file]), &self.domain, &self.options)
    }

    fn plan(&self, files: &[&str]) -> Planned {
        let desired = self.read(files);
        let plan = plan(&desired, &self.domain, &self.options, &self.earlier);
        Planned {
            rows: results(&desired, &plan, None, &[]),
            plan,
        }
    }
}

impl Planned {
    /// Each row as `key status`, without the domain.
    fn statuses(&self) -> Vec<String> {
        self.rows
            .iter()
            .map(|row| format!("{} {}", row.key, row.status().name()).replace("@example.com", ""))
            .collect()
    }

    /// What the result of a row says, without the domain.
    fn detail(&self, row: usize) -> String {
        crate::output::detail(&self.rows[row]).replace("@example.com", "")
    }

    /// Every step in words, without the domain.
    fn steps(&self) -> Vec<String> {
        self.plan
            .steps
            .iter()
            .map(|step| crate::output::describe(&step.change).replace("@example.com", ""))
            .collect()
    }

    /// The keys of the changes that no row asked for.
    fn unasked(&self) -> Vec<String> {
        self.rows
            .iter()
            .filter(|row| row.id().is_none())
            .map(|row| row.key.to_string().replace("@example.com", ""))
            .collect()
    }

    #[track_caller]
    fn assert_fails(&self, reason: &str) {
        assert!(
            self.rows.iter().all(|row| row.status().is_problem()),
            "{:?}",
            self.statuses()
        );
        assert!(
            crate::output::detail(&self.rows[0]).contains(reason),
            "{}",
            crate::output::detail(&self.rows[0])
        );
        assert_eq!(self.steps(), NONE);
    }
}

const NONE: [&str; 0] = [];
const ROSTER: &str = "employee_id,first_name,last_name,Year,Class\n";
