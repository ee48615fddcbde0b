//! Plans the changes that make the domain match files.

mod partial;
mod picks;

use std::{path::PathBuf, sync::Arc};

use anyhow::Result;

pub use self::picks::Picks;
use self::{partial::Partial, picks::Picked};
use super::{
    apply::{self, Attempt, Prepared, RunOptions, Source, Work},
    fingerprint::Subject,
    observer::Observer,
    options::{Absence, ImportOptions},
    session::{Api, ConnectOptions, Session},
    spreadsheets,
    welcome::Mailer,
};
use crate::{
    backend::auth::scopes::{self, MissingOrgUnits},
    input::Input,
    model::{Desired, Feature, Record, Spreadsheet},
    plan::{self, Plan},
    run::SheetCopy,
};

const USING_COPY: &str = "the run goes on with the Google Sheet as it first read it; \
                          the run after it will read any later edits";

pub struct Request {
    pub files: Vec<PathBuf>,
    pub options: ImportOptions,
    pub run: RunOptions,
    pub connect: ConnectOptions,
}

/// Reads the files and the domain, and files the plan in the run folder. Nothing is sent.
pub fn prepare(request: &Request, observer: &mut dyn Observer) -> Result<Prepared> {
    let links = spreadsheets::links(&request.files)?;
    if !links.is_empty() {
        for copy in SheetCopy::of_unfinished_runs(request.run.out.as_deref(), &links)? {
            // A copy serves only the run that made it, and that run could read it.
            let spreadsheets = copy.spreadsheets.into();
            let Ok(input) = read(request, &spreadsheets) else {
                continue;
            };
            let mut opened = open(request, input, spreadsheets, observer)?;
            if opened.attempt.is_resumed() {
                opened.warnings.push(USING_COPY.to_owned());
                return make_plan(request, opened, observer);
            }
        }
    }
    let tabs = &request.options.reading.sheet;
    let sheets = spreadsheets::fetch(&links, tabs, &request.connect, observer)?;
    let opened = open(request, read(request, &sheets)?, sheets, observer)?;
    make_plan(request, opened, observer)
}

/// An import that has its rows, its session and its run folder.
struct Opened {
    input: Input,
    spreadsheets: Arc<[Spreadsheet]>,
    warnings: Vec<String>,
    /// As much of the options' `absence` as the files can justify.
    allowed: Absence,
    picked: Option<Picked>,
    session: Session,
    attempt: Attempt,
}

fn read(request: &Request, spreadsheets: &Arc<[Spreadsheet]>) -> Result<Input> {
    let options = &request.options;
    options.read(&request.files, Arc::clone(spreadsheets), &request.connect)
}

fn open(
    request: &Request,
    mut input: Input,
    spreadsheets: Arc<[Spreadsheet]>,
    observer: &mut dyn Observer,
) -> Result<Opened> {
    let options = &request.options;
    let mut warnings = input.warnings.clone();
    let mut allowed = options.absence.clone();
    let picked_part = (!options.picks.is_everything()).then_some(Partial::Picked);
    for partial in Partial::of(&input, &request.files)
        .into_iter()
        .chain(picked_part)
    {
        warnings.extend(partial.warning(&allowed));
        allowed = partial.limit(&allowed);
    }

    let session = open_session(request, &input, observer)?;
    let from_domain = options.from_domain.as_deref();
    input.desired.move_to(&session.domain, from_domain);
    if from_domain.is_none() {
        warn_of_foreign_backups(&input, &session.domain, &mut warnings);
    }
    let mut picked = None;
    if !options.picks.is_everything() {
        picked = Some(options.picks.narrow(&mut input.desired, &session.domain)?);
    }

    let subject = Subject::Import {
        content: &input.fingerprint,
        options,
        allowed: &allowed,
    };
    let attempt = Attempt::open(&session, &request.run, &subject, observer)?;
    Ok(Opened {
        input,
        spreadsheets,
        warnings,
        allowed,
        picked,
        session,
        attempt,
    })
}

fn make_plan(request: &Request, opened: Opened, observer: &mut dyn Observer) -> Result<Prepared> {
    let Opened {
        mut input,
        spreadsheets,
        mut warnings,
        allowed,
        picked,
        session,
        mut attempt,
    } = opened;
    let options = &request.options;
    // Google may name the admin only with the first token. What is read does not depend on it.
    let read_options = options.for_planner(&allowed, None);
    let mut existing = session.nothing_read();
    session.read(
        &mut existing,
        |existing| plan::read_set(&input.desired, &read_options, existing),
        observer,
    )?;

    let mut earlier = attempt.load_resume_state(&session, &existing)?;
    if !features(request, &input).is_empty() {
        attempt.take_over_chores(&mut earlier);
    }
    let mut mailer = None;
    if let Some(welcome) = &options.welcome {
        let sent_today = attempt.learn_of_mails(&mut earlier)?;
        mailer = Some(Mailer::new(welcome, &session, sent_today)?);
    }
    let mut plan_options = options.for_planner(&allowed, session.admin());
    let mut apis = input.manifests.iter().map(|manifest| &manifest.api);
    plan_options.backup_lacks_managers = apis.any(|api| api == Api::Provisioning.name());
    if let Some(picked) = picked {
        picked.refuse_lost_members(&mut input.desired, &existing);
        plan_options.whole_groups = picked.whole_groups;
    }
    let plan = loop {
        let plan = plan::plan(&input.desired, &existing, &plan_options, &earlier);
        if plan.to_read.clone().without(&existing.read).is_empty() {
            break plan;
        }
        session.read(&mut existing, |_| plan.to_read.clone(), observer)?;
    };
    warnings.append(&mut existing.warnings);
    warnings.extend(
        mailer
            .as_ref()
            .and_then(|mailer| mailer.warning(&plan.steps)),
    );
    fill_in_addresses(&mut input.desired, &plan);

    let work = Work {
        source: Source::Files(input),
        plan,
        warnings,
        strict: options.strict,
        password_style: options.password_style,
        slips_by: options.slips_by,
        mailer,
        transfer_wait: options.transfer_wait,
        spreadsheets,
    };
    apply::prepare(session, attempt, work, existing)
}

/// Those that the options ask for, and a hand-over if a row does.
fn features(request: &Request, input: &Input) -> Vec<Feature> {
    let mut features = request.options.features();
    if input.desired.names_a_receiver() {
        features.push(Feature::Transfer);
    }
    features
}

fn open_session(request: &Request, input: &Input, observer: &mut dyn Observer) -> Result<Session> {
    let missing = if request.options.create_missing {
        MissingOrgUnits::Create
    } else {
        MissingOrgUnits::Refuse
    };
    let mode = request.run.mode.access();
    let features = features(request, input);
    let mut scopes = scopes::for_import(&input.desired, missing, mode);
    scopes.extend(scopes::for_features(&features, mode));
    // A new sandbox takes the files' domain, unless they are being moved away from it.
    let from_domain = request.options.from_domain.as_deref();
    let domain_hint = first_domain(input).filter(|domain| Some(*domain) != from_domain);
    let session = Session::open(&request.connect, scopes, domain_hint, observer)?;
    session.require(&features)?;
    Ok(session)
}

/// The domain of a backup, or else that of the first user or group in a good row.
fn first_domain(input: &Input) -> Option<&str> {
    if let Some(manifest) = input.manifests.first() {
        return Some(&manifest.domain);
    }
    let rows = input.desired.rows.iter();
    let mut good_rows = rows.filter(|row| row.faults.is_empty());
    good_rows.find_map(|row| own_domain(&row.record))
}

/// The domain of the user or group that a record is about. A member's may be an outsider's.
fn own_domain(record: &Record) -> Option<&str> {
    let address = match record {
        Record::User(user) => user.email.as_ref().or(user.username.as_ref()),
        Record::Group(group) => group.email.as_ref(),
        Record::Member(member) => member.group.as_ref(),
        Record::License(license) => license.user.as_ref(),
        Record::Alias(_) | Record::OrgUnit(_) | Record::Schema(_) | Record::Nothing { .. } => None,
    };
    address?.domain()
}

fn warn_of_foreign_backups(input: &Input, domain: &str, warnings: &mut Vec<String>) {
    for manifest in &input.manifests {
        let backed_up = &manifest.domain;
        if backed_up != domain {
            warnings.push(format!(
                "this is a backup of {backed_up}, and the domain is {domain}; to move it here, \
                 pass --from-domain {backed_up}"
            ));
        }
    }
}

/// Gives each users row without an address that of its account. A roster's failed enrolments are
/// written out under their person's address.
fn fill_in_addresses(desired: &mut Desired, plan: &Plan) {
    for (row, address) in &plan.accounts {
        if let Record::User(user) = &mut desired.rows[*row].record
            && user.email.is_none()
        {
            user.email = Some(address.clone());
        }
    }
}
