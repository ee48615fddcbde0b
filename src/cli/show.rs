//! `rollbook show`: one user, group or alias.

use anyhow::{Result, anyhow};
use serde_json::{Map, Value, json};

use super::{config::ConnectArgs, connect::Session, console};
use crate::{
    backend::{Depth, auth::Area},
    model::{Address, Existing, Field, FieldType, ReadSet, Role, Schema, Select, Values},
    output::printable,
};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rollbook show ana.ruiz
  rollbook show sales@example.com --json
  rollbook show ana.ruiz --direct-only")]
pub struct Args {
    /// A user's, group's or alias's address, or an outsider's to see their groups
    address: String,
    /// List only the groups that it is in itself, not those reached through other groups
    #[arg(long)]
    direct_only: bool,
    /// Print it as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    connect: ConnectArgs,
}

type Facts = Vec<(String, Value)>;

/// Returns whether anything is known of the address.
pub fn run(args: Args) -> Result<bool> {
    let address = Address::parse(&args.address)
        .map_err(|fault| anyhow!("{:?} is not an address: {fault}", args.address))?;
    let session = Session::open(
        args.connect,
        vec![Area::Users.read(), Area::Groups.read()],
        address.domain(),
    )?;
    let address = address.or_at(&session.domain);
    let mut domain = session.nothing_read();
    session.read(&mut domain, |domain| {
        let only = |address: Option<&Address>| Select {
            all: false,
            named: address.cloned().into_iter().collect(),
        };
        let may_be_group = domain.read.users.covers(&address) && domain.user(&address).is_none();
        let group = || only(may_be_group.then_some(&address));
        ReadSet {
            users: only(Some(&address)),
            groups: group(),
            members: group(),
            settings: group(),
            ..ReadSet::default()
        }
    })?;
    let primary = domain.primary(&address);
    let is_unknown_here = !domain.has(&address) && domain.owns_domain_of(&address);
    let groups = if is_unknown_here {
        Vec::new()
    } else {
        let depth = if args.direct_only {
            Depth::Direct
        } else {
            Depth::Nested
        };
        session.reader().groups_of(primary, depth)?
    };
    if !domain.has(&address) && groups.is_empty() {
        console::error(&format!("there is no user, group or alias {address}"));
        return Ok(false);
    }
    let mut facts = facts(&domain, primary);
    facts.extend((*primary != address).then(|| ("asked_by_alias".to_owned(), json!(address))));
    facts.push((
        "groups".into(),
        groups.iter().map(|group| json!(group.email)).collect(),
    ));
    domain
        .settings_unavailable
        .iter()
        .for_each(|reason| console::warn(&format!("group settings are not available: {reason}")));
    if args.json {
        console::json(&Map::from_iter(facts).into())
    } else {
        print(&facts)
    }
    .map(|()| true)
}

fn field_facts(values: &Values, stored: &[Field]) -> Facts {
    let custom = values
        .iter()
        .map(|(field, _)| field)
        .filter(|field| field.custom_path().is_some());
    let mut fields: Vec<&Field> = stored.iter().chain(custom).collect();
    fields.sort();
    let fact = |field: &Field| match (field.field_type(), field.or_default(values.text(field))) {
        (_, "") => None,
        (FieldType::Flag | FieldType::Json, text) => {
            Some((field.to_string(), serde_json::from_str(text).ok()?))
        }
        (_, text) => Some((field.to_string(), text.into())),
    };
    fields.into_iter().filter_map(fact).collect()
}

fn facts(domain: &Existing, address: &Address) -> Facts {
    let named = |pairs: Vec<(&str, Value)>| {
        pairs
            .into_iter()
            .filter(|(_, value)| !value.is_null())
            .map(|(name, value)| (name.to_owned(), value))
            .collect::<Facts>()
    };
    let head = |kind: &str| named(vec![("kind", kind.into()), ("email", json!(address))]);
    if let Some(user) = domain.users.get(address) {
        let rest = vec![
            ("id", json!(user.id)),
            ("created", json!(user.created)),
            ("last_login", json!(user.last_login)),
            ("aliases", json!(user.aliases)),
        ];
        return [
            head("user"),
            field_facts(&user.values, &domain.abilities.user_fields),
            named(rest),
        ]
        .concat();
    }
    let Some(group) = domain.groups.get(address) else {
        return head("outsider");
    };
    let with_role = |roles: &[Role]| {
        domain
            .members_of(address)
            .iter()
            .filter(|member| roles.contains(&member.role))
            .map(|member| json!(member.address))
            .collect()
    };
    let rest = vec![
        ("aliases", json!(group.aliases)),
        ("owners", with_role(&[Role::Owner, Role::OwnerOnly])),
        ("managers", with_role(&[Role::Manager])),
        ("members", with_role(&[Role::Member])),
    ];
    [
        head("group"),
        field_facts(&group.values, &domain.abilities.group_fields),
        named(rest),
    ]
    .concat()
}

fn print(facts: &Facts) -> Result<()> {
    let width = facts
        .iter()
        .map(|(name, _)| name.len())
        .max()
        .unwrap_or_default();
    console::data(|out| {
        for (name, value) in facts {
            let lines: Vec<String> = match value {
                Value::Array(entries) => entries.iter().map(Schema::cell).collect(),
                Value::Object(entries) => entries
                    .iter()
                    .map(|(key, value)| format!("{key}: {}", Schema::cell(value)))
                    .collect(),
                _ => vec![Schema::cell(value)],
            };
            for (number, line) in lines.iter().enumerate() {
                writeln!(
                    out,
                    "{:width$}  {}",
                    printable(if number == 0 { name } else { "" }),
                    printable(line)
                )?;
            }
        }
        Ok(())
    })
}
