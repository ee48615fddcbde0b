//! `rollbook import`: makes the domain match files.

use std::path::PathBuf;

use anyhow::Result;

use super::{
    Exit,
    apply::{ApplyArgs, Run, Work},
    config::ConnectArgs,
    connect::Session,
    job::{JobArgs, SlipsBy},
    partial::limit_removals,
};
use crate::{
    backend::auth::{Area, Scope},
    input::{self, Input},
    model::{Desired, Field, Record},
    plan,
};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rollbook import new-staff.csv --dry-run
  rollbook import onboarding --sandbox --yes
  rollbook import pupils.csv --username '{first_name}.{last_name}' \\
      --set 'org_unit=/Pupils/{Grade}' --set 'groups=class-{Class}' --create-missing
  rollbook import pupils.csv --job school.toml --yes --out runs/nightly
  rollbook import backups/monday")]
pub struct Args {
    /// CSV files, workbooks, folders, zips or an export; - is standard input
    #[arg(required = true, value_name = "FILE|DIR")]
    files: Vec<PathBuf>,
    /// A TOML file that holds options; flags override it
    #[arg(long, value_name = "FILE.toml")]
    job: Option<PathBuf>,
    #[command(flatten)]
    apply: ApplyArgs,
    #[command(flatten)]
    options: JobArgs,
    #[command(flatten)]
    connect: ConnectArgs,
}

pub fn run(args: Args) -> Result<Exit> {
    let job = args.options.over_file(args.job.as_deref())?;
    let (reading, mut options, old_domain) = (
        job.reading.options()?,
        job.plan_options()?,
        job.old_domain()?,
    );
    args.apply.check_can_ask()?;
    let mut input = input::read(&args.files, &reading)?;
    let partial = limit_removals(&input, &args.files, &mut options);
    let hint = first_domain(&input).filter(|domain| Some(domain) != old_domain.as_ref());
    let session = Session::open(
        args.connect,
        scopes(&input.desired, &options, args.apply.dry_run),
        hint.as_deref(),
    )?;
    input
        .desired
        .move_to(&session.domain, old_domain.as_deref());
    let mut warnings: Vec<String> = input.warnings.iter().cloned().chain(partial).collect();
    for manifest in input
        .manifests
        .iter()
        .filter(|manifest| manifest.domain != session.domain && old_domain.is_none())
    {
        warnings.push(format!(
            "this is a backup of {0}, and the domain is {1}; to move it here, pass --from-domain {0}",
            manifest.domain, session.domain
        ));
    }

    let plan::Options {
        create_missing,
        sync_members,
        sync_groups,
        sync_within,
        suspend_missing,
        ..
    } = &options;
    let shape = format!(
        "{:?}",
        (
            &reading,
            &old_domain,
            create_missing,
            sync_members,
            sync_groups,
            sync_within,
            suspend_missing
        )
    );
    let mut run = Run::open(
        &args.apply,
        &session,
        "import",
        &format!("{}\n{shape}", input.fingerprint),
    )?;
    let mut existing = session.nothing_read();
    session.read(&mut existing, |existing| {
        plan::read_set(&input.desired, &options, existing)
    })?;
    warnings.append(&mut existing.warnings);
    let earlier = run.inform(&mut options, &job.guards, &existing)?;
    let plan = plan::plan(&input.desired, &existing, &options, &earlier);
    drop(existing);
    for (row, address) in &plan.accounts {
        // A failed enrolment is written out under its person's address.
        if let Record::User(user) = &mut input.desired.rows[*row].record {
            user.email.get_or_insert_with(|| address.clone());
        }
    }
    run.carry_out(Work {
        desired: &input.desired,
        plan,
        input: Some(&input),
        warnings,
        strict: job.strict,
        password_style: job.password_style.unwrap_or_default(),
        slips_by: job.slips_by.unwrap_or(SlipsBy::Group),
        recent: &[],
    })
}

/// The domain that the files are about, for a sandbox that has none yet.
fn first_domain(input: &Input) -> Option<String> {
    let owned = input
        .desired
        .rows
        .iter()
        .filter(|row| row.faults.is_empty())
        .filter_map(|row| match &row.record {
            Record::User(user) => user.email.as_ref().or(user.username.as_ref()),
            Record::Group(group) => group.email.as_ref(),
            Record::Member(member) => member.group.as_ref(),
            _ => None,
        });
    let backed_up = input
        .manifests
        .iter()
        .map(|manifest| manifest.domain.as_str());
    backed_up
        .chain(owned.filter_map(|address| address.domain()))
        .next()
        .map(str::to_owned)
}

/// The scopes that these rows will need. One that turns out to be missing is asked for later.
fn scopes(desired: &Desired, options: &plan::Options, dry_run: bool) -> Vec<Scope> {
    let mut writes = std::collections::BTreeMap::new();
    let mut need =
        |area: Area, write: bool| *writes.entry(area).or_insert(false) |= write && !dry_run;
    for row in &desired.rows {
        match &row.record {
            Record::User(user) => {
                need(Area::Users, true);
                if !user.groups.is_empty() || user.username.is_some() {
                    need(Area::Groups, !user.groups.is_empty());
                }
                for (field, value) in user.values.iter() {
                    match field {
                        Field::OrgUnit if value.len() > 1 => {
                            need(Area::OrgUnits, options.create_missing)
                        }
                        Field::Custom(_) => need(Area::Schemas, false),
                        _ => {}
                    }
                }
            }
            Record::Alias(_) => need(Area::Users, true),
            Record::Group(group) => {
                need(Area::Groups, true);
                if [Field::EmailPermission, Field::Extra]
                    .iter()
                    .any(|field| !group.values.text(field).is_empty())
                {
                    need(Area::Settings, true);
                }
            }
            Record::Member(_) => {
                need(Area::Groups, true);
                need(Area::Users, false);
            }
            Record::OrgUnit(_) => need(Area::OrgUnits, true),
            Record::Schema(_) => need(Area::Schemas, true),
            Record::Nothing { .. } => {}
        }
    }
    writes
        .into_iter()
        .map(|(area, write)| if write { area.write() } else { area.read() })
        .collect()
}
