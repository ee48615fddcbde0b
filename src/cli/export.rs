//! `rollbook export`: backs the domain up to a folder of CSV files.

use std::{
    collections::{BTreeMap, HashSet},
    path::PathBuf,
};

use anyhow::{Result, anyhow, bail, ensure};

use super::{config::ConnectArgs, connect::Session, console};
use crate::{
    backend::auth::{Area, Scope},
    model::{Address, Existing, Field, Kind, ReadSet, Select, org_unit},
    output::{ExportFolder, ExportOptions},
};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rollbook export backups/monday
  rollbook export pupils --org-unit /Pupils --only users
  rollbook export sales --group sales --group sales-emea")]
pub struct Args {
    /// The folder to write; an earlier export in it is replaced once the new one is whole
    dir: PathBuf,
    /// Only these files: users, aliases, groups, members, org_units, schemas
    #[arg(long, value_name = "KINDS", value_delimiter = ',')]
    only: Vec<Kind>,
    /// Only the users in this org unit or below it, with their aliases, memberships and groups
    #[arg(long, value_name = "PATH")]
    org_unit: Option<String>,
    /// Only this group, with its members; repeat it for several
    #[arg(long, value_name = "ADDRESS", value_delimiter = ',')]
    group: Vec<String>,
    /// Write cells as they are, without protection against spreadsheet formulas
    #[arg(long)]
    raw: bool,
    /// Print the manifest as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    connect: ConnectArgs,
}

pub fn run(args: Args) -> Result<()> {
    let kinds: Vec<Kind> = Kind::ALL
        .into_iter()
        .filter(|kind| args.only.is_empty() || args.only.contains(kind))
        .collect();
    let subtree = args.org_unit.as_deref().map(org_unit::tidy);
    let folder = ExportFolder::open(&args.dir, &kinds)?;
    let scopes = scopes(&wants(&kinds, subtree.is_some(), &Select::all()));
    let session = Session::open(args.connect, scopes, None)?;
    let parse = |text: &String| {
        Address::parse(text)
            .map(|group| group.or_at(&session.domain))
            .map_err(|fault| anyhow!("--group {text:?}: {fault}"))
    };
    let groups = Select {
        all: args.group.is_empty(),
        named: args.group.iter().map(parse).collect::<Result<_>>()?,
    };

    let narrowed = [
        (
            "only",
            args.only
                .iter()
                .map(|kind| kind.name().to_owned())
                .collect::<Vec<_>>(),
        ),
        ("org_unit", Vec::from_iter(subtree.clone())),
        (
            "group",
            groups.named.iter().map(Address::to_string).collect(),
        ),
    ];
    let narrowed: BTreeMap<_, _> = narrowed
        .into_iter()
        .filter(|(_, values)| !values.is_empty())
        .map(|(flag, values)| (flag.to_owned(), values))
        .collect();
    let options = ExportOptions {
        kinds,
        raw: args.raw,
        api: session.api.name().to_owned(),
        narrowed,
    };
    folder.check_covers(&session.domain, &options)?;

    let mut domain = session.nothing_read();
    ensure!(
        subtree.is_none() || domain.abilities.has_org_units(),
        "--org-unit: {} has no org units",
        domain.abilities.api
    );
    session.read(&mut domain, |_| {
        wants(&options.kinds, subtree.is_some(), &groups)
    })?;
    check_whole(&domain)?;
    domain
        .warnings
        .iter()
        .for_each(|warning| console::warn(warning));
    if let Some(reason) = &domain.settings_unavailable {
        console::warn(&format!(
            "groups.csv has no email_permission or extra, since group settings are not available: {reason}"
        ));
    }
    narrow(&mut domain, subtree.as_deref(), &groups)?;

    let manifest = folder.write(&domain, &options)?;
    console::say(&format!(
        "Exported {} to {}:",
        session.domain,
        args.dir.display()
    ));
    for (name, file) in &manifest.files {
        console::say(&format!(
            "  {name:14} {:>7} {}",
            file.rows,
            if file.rows == 1 { "row" } else { "rows" }
        ));
    }
    if args.json {
        console::json(&serde_json::to_value(manifest)?)
    } else {
        Ok(())
    }
}

fn wants(kinds: &[Kind], by_org_unit: bool, groups: &Select) -> ReadSet {
    let any = |wanted: &[Kind]| wanted.iter().any(|kind| kinds.contains(kind));
    let groups_if = |needed: bool| {
        if needed {
            groups.clone()
        } else {
            Select::default()
        }
    };
    let lists_groups = any(&[Kind::Aliases, Kind::Groups, Kind::Members]);
    ReadSet {
        users: Select {
            all: any(&[Kind::Users, Kind::Aliases]) || by_org_unit,
            ..Select::default()
        },
        groups: groups_if(lists_groups || !groups.all),
        members: groups_if(any(&[Kind::Members]) || by_org_unit && lists_groups || !groups.all),
        settings: groups_if(any(&[Kind::Groups])),
        org_units: any(&[Kind::OrgUnits]) || by_org_unit,
        schemas: any(&[Kind::Users, Kind::Schemas]),
        ..ReadSet::default()
    }
}

fn scopes(wants: &ReadSet) -> Vec<Scope> {
    let needed = [
        !wants.users.is_empty(),
        !wants.groups.is_empty(),
        wants.org_units,
        wants.schemas,
        !wants.settings.is_empty(),
    ];
    Area::WRITABLE
        .into_iter()
        .zip(needed)
        .filter(|(_, needed)| *needed)
        .map(|(area, _)| area.read())
        .collect()
}

/// A partial read must not replace a backup.
fn check_whole(domain: &Existing) -> Result<()> {
    let has_custom_values = || {
        domain.users.values().any(|user| {
            user.values
                .iter()
                .any(|(field, _)| matches!(field, Field::Custom(_)))
        })
    };
    let lacks_org_units =
        domain.read.org_units && domain.abilities.has_org_units() && domain.org_units.is_none();
    let lacks_schemas = domain.read.schemas
        && domain.abilities.schemas
        && domain.schemas.is_none()
        && has_custom_values();
    ensure!(
        !lacks_org_units && !lacks_schemas,
        "the backup would not be whole, so nothing is written: {}",
        domain.warnings.join("; ")
    );
    Ok(())
}

/// Keeps what `--org-unit` and `--group` select, and what a restore of that needs.
fn narrow(domain: &mut Existing, subtree: Option<&str>, groups: &Select) -> Result<()> {
    if !groups.all {
        let primary = |address| {
            domain
                .group(address)
                .map(|group| group.email.clone())
                .ok_or_else(|| anyhow!("--group: there is no group {address}"))
        };
        let chosen = groups
            .named
            .iter()
            .map(primary)
            .collect::<Result<Vec<_>>>()?;
        domain.groups.retain(|group, _| chosen.contains(group));
        let members: HashSet<Address> = domain
            .members
            .values()
            .flatten()
            .map(|member| domain.primary(&member.address).clone())
            .collect();
        domain.users.retain(|user, _| members.contains(user));
    }
    let Some(subtree) = subtree else {
        return Ok(());
    };
    let units = domain.org_units.get_or_insert_default();
    if subtree != "/"
        && !units
            .iter()
            .any(|unit| org_unit::key(&unit.path) == org_unit::key(subtree))
    {
        bail!("--org-unit: there is no org unit {subtree}");
    }
    units.retain(|unit| {
        org_unit::is_within(&unit.path, subtree) || org_unit::is_within(subtree, &unit.path)
    });
    domain
        .users
        .retain(|_, user| org_unit::is_within(user.org_unit(), subtree));
    let mut members = std::mem::take(&mut domain.members);
    members
        .values_mut()
        .for_each(|members| members.retain(|member| domain.user(&member.address).is_some()));
    domain.members = members;
    domain.groups.retain(|group, _| {
        !groups.all
            || domain
                .members
                .get(group)
                .is_some_and(|members| !members.is_empty())
    });
    Ok(())
}
