//! What we have just made or freed, and which Google may therefore not show yet.
//!
//! A refusal is put down to that lag only if it concerns one of these things. Google tells of the
//! lag of new users in <https://developers.google.com/workspace/admin/directory/v1/guides/manage-users>
//! and of renames in <https://developers.google.com/workspace/admin/directory/v1/limits>.

use std::{collections::HashMap, time::Duration};

use crate::{
    backend::{ErrorKind, Subject},
    model::{
        Address, Applied, Change, Effect, Field, GroupChange, Kind, OrgUnitChange, UserChange,
        Values, org_unit,
    },
};

const SHORTEST_WAIT: Duration = Duration::from_millis(250);
const LONGEST_WAIT: Duration = Duration::from_secs(20);
const LONGEST_LEARNT_LAG: Duration = Duration::from_secs(60);

/// How long a write may take to show.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lag {
    Creation,
    Rename,
    Deletion,
    Brief,
}

impl Lag {
    fn duration(self) -> Duration {
        Duration::from_secs(match self {
            Self::Creation => 90,
            Self::Rename => 600,
            Self::Deletion => 60,
            Self::Brief => 15,
        })
    }
}

#[derive(Clone, Copy)]
struct RecentWrite {
    /// On the run's clock.
    recorded_at: Duration,
    /// Zero for a write of this process, and more for one that a journal told of.
    age_when_recorded: Duration,
    lag: Lag,
    kind: Kind,
}

impl RecentWrite {
    fn age(&self, now: Duration) -> Duration {
        self.age_when_recorded + now.saturating_sub(self.recorded_at)
    }

    fn may_lag(&self, now: Duration) -> bool {
        self.age(now) < self.lag.duration()
    }

    /// Tries grow further apart as the write gets older.
    fn next_wait(&self, now: Duration) -> Duration {
        (self.age(now) / 4).clamp(SHORTEST_WAIT, LONGEST_WAIT)
    }
}

#[derive(Default)]
pub struct RecentWrites {
    /// By address, path or name.
    made: HashMap<String, RecentWrite>,
    /// By address.
    freed: HashMap<String, RecentWrite>,
    /// How long new things of each kind were seen to take, so that no calls are wasted on the next.
    learnt_lags: HashMap<Kind, Duration>,
}

impl RecentWrites {
    /// Starts from what journals say was sent.
    pub fn new<'a>(sent: impl Iterator<Item = &'a Applied>, now: Duration) -> Self {
        let mut recent = Self::default();
        for applied in sent {
            if let Some(age) = time_since(&applied.time)
                && age < Lag::Rename.duration()
            {
                recent.record_aged(&applied.change, now, age);
            }
        }
        recent
    }

    /// The change has just taken effect.
    pub fn record(&mut self, change: &Change, now: Duration) {
        self.record_aged(change, now, Duration::ZERO);
    }

    fn record_aged(&mut self, change: &Change, now: Duration, age: Duration) {
        let write = |lag| RecentWrite {
            recorded_at: now,
            age_when_recorded: age,
            lag,
            kind: change.kind(),
        };
        match change.effect() {
            Effect::Creates | Effect::Restores => {
                if let Some(lag) = creation_lag(change.kind()) {
                    self.made.insert(change.target().into(), write(lag));
                }
            }
            Effect::Renames { to } => {
                self.made.insert(to.to_string(), write(Lag::Rename));
            }
            // The fields that a schema gains lag as a new schema does.
            Effect::Updates if change.kind() == Kind::Schemas => {
                self.made.insert(change.target().into(), write(Lag::Brief));
            }
            Effect::Deletes => {
                if is_account(change.kind()) {
                    self.made.remove(change.target());
                }
                if let Some(lag) = deletion_lag(change.kind()) {
                    self.freed.insert(change.key().into(), write(lag));
                    for alias in aliases_deleted_with(change) {
                        self.freed.insert(alias.to_string(), write(lag));
                    }
                }
            }
            Effect::SetsValues { .. } | Effect::Updates | Effect::Demotes | Effect::Performs => {}
        }
    }

    /// The moment before which the change would most likely be refused.
    pub fn not_before(&self, change: &Change) -> Duration {
        let mut moment = Duration::ZERO;
        if self.learnt_lags.is_empty() {
            return moment;
        }
        for write in self.made_for(change, Subject::Unknown) {
            if let Some(lag) = self.learnt_lags.get(&write.kind) {
                let shows_at = (write.recorded_at + *lag).saturating_sub(write.age_when_recorded);
                moment = moment.max(shows_at);
            }
        }
        moment
    }

    /// Whether the change is to a user whose rename may still be spreading. Any write to that user
    /// can get a 409 meanwhile.
    pub fn is_being_renamed(&self, change: &Change, now: Duration) -> bool {
        self.made
            .get(change.target())
            .is_some_and(|write| write.lag == Lag::Rename && write.may_lag(now))
    }

    /// If the error may be Google lagging behind us, the moment at which to try again.
    pub fn retry_at(
        &mut self,
        change: &Change,
        error: ErrorKind,
        now: Duration,
    ) -> Option<Duration> {
        let predecessor = self.deleted_predecessor(change, error);
        let mut suspects = self.suspects(change, error, now);
        suspects.extend(predecessor);
        let newest = suspects
            .into_iter()
            .filter(|write| write.may_lag(now))
            .min_by_key(|write| write.age(now))?;
        if names_what_lags(error) && predecessor.is_none() {
            self.learn_from_refusal(newest, now);
        }
        Some(now + newest.next_wait(now))
    }

    /// The writes whose lag would explain the error.
    fn suspects(&self, change: &Change, error: ErrorKind, now: Duration) -> Vec<RecentWrite> {
        if let ErrorKind::Missing(subject) = error {
            let mut made = self.made_for(change, subject);
            // A "not found" that does not say what is missing is probably true.
            if subject == Subject::Unknown {
                made.retain(|write| write.age(now) < Lag::Brief.duration());
            }
            made
        } else if error == ErrorKind::NotReady {
            self.made_for(change, Subject::Unknown)
        } else if error != ErrorKind::Duplicate {
            Vec::new()
        } else if self.is_being_renamed(change, now) {
            self.made_for(change, Subject::Target)
        } else {
            Vec::from_iter(self.former_use_of_new_name(change))
        }
    }

    /// The things that we made, and that an error about `subject` may mean.
    fn made_for(&self, change: &Change, subject: Subject) -> Vec<RecentWrite> {
        let names = match subject {
            Subject::Target => vec![change.target()],
            Subject::Member => Vec::from_iter(staying_member(change)),
            Subject::Reference => references(change),
            Subject::Unknown => {
                let mut names = Vec::from_iter(staying_member(change));
                names.push(change.target());
                names
            }
        };
        names
            .into_iter()
            .filter_map(|name| self.made.get(name).copied())
            .collect()
    }

    /// The deletion that freed the address which the change gives to an existing user or group.
    fn former_use_of_new_name(&self, change: &Change) -> Option<RecentWrite> {
        if let Effect::Renames { to } = change.effect() {
            self.freed.get(to.as_str()).copied()
        } else if change.kind() == Kind::Aliases && change.effect() == Effect::Creates {
            self.freed.get(&*change.key()).copied()
        } else {
            None
        }
    }

    /// The deletion that freed the address of a new user or group. While that lags, the creation
    /// is refused with "exists" or with "not found".
    fn deleted_predecessor(&self, change: &Change, error: ErrorKind) -> Option<RecentWrite> {
        let creates_account = is_account(change.kind()) && change.effect() == Effect::Creates;
        if creates_account && matches!(error, ErrorKind::Duplicate | ErrorKind::Missing(_)) {
            self.freed.get(change.target()).copied()
        } else {
            None
        }
    }

    /// Lengthens the wait for new things of the write's kind.
    fn learn_from_refusal(&mut self, write: RecentWrite, now: Duration) {
        if write.lag != Lag::Creation || !write.age_when_recorded.is_zero() {
            return;
        }
        let learnt = self.learnt_lags.entry(write.kind).or_default();
        // Only a refusal right after the wait shows that the wait is too short.
        if write.age(now) < *learnt * 2 + Duration::from_secs(2) {
            let needed = write.age(now) + write.next_wait(now);
            *learnt = needed.max(*learnt).min(LONGEST_LEARNT_LAG);
        }
    }
}

/// `None` if the RFC 3339 `time` cannot be read, or is in the future.
fn time_since(time: &str) -> Option<Duration> {
    let time: jiff::Timestamp = time.parse().ok()?;
    time.duration_until(jiff::Timestamp::now()).try_into().ok()
}

/// Whether the error says which thing the server does not show yet.
fn names_what_lags(error: ErrorKind) -> bool {
    if let ErrorKind::Missing(subject) = error {
        subject != Subject::Unknown
    } else {
        error == ErrorKind::NotReady
    }
}

/// Whether things of this kind have a primary address.
fn is_account(kind: Kind) -> bool {
    match kind {
        Kind::Users | Kind::Groups => true,
        Kind::Aliases | Kind::Members | Kind::OrgUnits | Kind::Schemas | Kind::Licenses => false,
    }
}

/// `None` for what no other change refers to.
fn creation_lag(kind: Kind) -> Option<Lag> {
    match kind {
        Kind::Users | Kind::Groups | Kind::OrgUnits => Some(Lag::Creation),
        Kind::Schemas => Some(Lag::Brief),
        Kind::Aliases | Kind::Members | Kind::Licenses => None,
    }
}

/// `None` for what frees no address.
fn deletion_lag(kind: Kind) -> Option<Lag> {
    match kind {
        Kind::Users | Kind::Groups => Some(Lag::Deletion),
        // An alias on its way to another holder gets no mail meanwhile, so the wait is short.
        Kind::Aliases => Some(Lag::Brief),
        Kind::Members | Kind::OrgUnits | Kind::Schemas | Kind::Licenses => None,
    }
}

fn aliases_deleted_with(change: &Change) -> &[Address] {
    match change {
        Change::User(UserChange::Delete { before, .. }) => &before.aliases,
        Change::Group(GroupChange::Delete { before, .. }) => &before.aliases,
        Change::User(_)
        | Change::Group(_)
        | Change::Alias(_)
        | Change::Membership(_)
        | Change::OrgUnit(_)
        | Change::Schema(_)
        | Change::Task(_)
        | Change::License(_)
        | Change::Revocation(_) => &[],
    }
}

/// The member who is in the group after the change.
fn staying_member(change: &Change) -> Option<&str> {
    match change {
        Change::Membership(membership) if membership.after.is_some() => {
            Some(membership.member.as_str())
        }
        Change::Membership(_)
        | Change::User(_)
        | Change::Group(_)
        | Change::Alias(_)
        | Change::OrgUnit(_)
        | Change::Schema(_)
        | Change::Task(_)
        | Change::License(_)
        | Change::Revocation(_) => None,
    }
}

/// The org units and schemas that must exist for the change's content to be valid.
fn references(change: &Change) -> Vec<&str> {
    match change {
        Change::User(change) => match change {
            UserChange::Create { values, .. } => references_in(values),
            UserChange::Update { after, .. } => references_in(after),
            UserChange::Undelete { org_unit, .. } => vec![org_unit],
            UserChange::Rename { .. } | UserChange::SetAdmin { .. } | UserChange::Delete { .. } => {
                Vec::new()
            }
        },
        Change::OrgUnit(OrgUnitChange::Create { unit }) => match org_unit::split(&unit.path) {
            Some((parent, _)) => vec![parent],
            None => Vec::new(),
        },
        Change::OrgUnit(OrgUnitChange::Update { .. } | OrgUnitChange::Delete { .. })
        | Change::Membership(_)
        | Change::Group(_)
        | Change::Alias(_)
        | Change::Schema(_)
        | Change::Task(_)
        | Change::License(_)
        | Change::Revocation(_) => Vec::new(),
    }
}

fn references_in(values: &Values) -> Vec<&str> {
    let mut names = Vec::new();
    for (field, value) in values.iter() {
        if let Some((schema, _)) = field.custom_path() {
            names.push(schema);
        } else if *field == Field::OrgUnit {
            names.push(value);
        }
    }
    names
}
