//! A back end in memory, for unit tests: it logs each call, and fails those that a test scripts.
//!
//! Calls have names such as `find ana` or `write staff ana`, without the domain. To test against
//! Google's quirks and wire formats, use the sandbox.

pub mod build;
mod domain;

use std::{
    collections::{HashMap, VecDeque},
    sync::{Mutex, MutexGuard},
    time::Duration,
};

pub use self::domain::FakeDomain;
use super::{
    api::{Found, Read, Receipt, Write},
    clock::Clock,
    connection::Connection,
    error::{Error, ErrorKind, Result, optional},
    gate::{Class, Limits},
    http::Http,
    paging::{Depth, GoOn, Listing},
};
use crate::model::{
    Abilities, Address, Change, DeletedUser, Feature, GROUP_FIELDS, Group, Member, OrgUnit, Role,
    Schema, USER_FIELDS, User,
};

const PAGE_SIZE: usize = 10;
const BATCH_SIZE: usize = 4;
/// Real time, so that requests which the caller lets overlap do overlap.
const WRITE_TIME: Duration = Duration::from_millis(2);

/// What goes wrong with one call.
#[derive(Clone)]
pub enum Fault {
    /// The call has no effect, and gives this error.
    Fail(Error),
    /// The write takes effect, and its answer is lost.
    LoseAnswer,
    /// The call panics. A write takes effect first.
    Panic,
}

impl Fault {
    pub fn refuse(kind: ErrorKind) -> Self {
        Self::Fail(Error::new(kind, "refused"))
    }

    /// The write has no effect, but the caller cannot tell.
    pub fn lose_request() -> Self {
        Self::Fail(Error::uncertain("no answer"))
    }
}

#[derive(Default)]
struct Log {
    reads: Vec<String>,
    /// The keys of the changes in each request.
    requests: Vec<Vec<String>>,
    /// The target of each request in flight.
    in_flight: Vec<String>,
    most_in_flight: usize,
    had_overlap: bool,
}

pub struct Fake {
    connection: Connection,
    domain: Mutex<FakeDomain>,
    faults: Mutex<HashMap<String, VecDeque<Fault>>>,
    log: Mutex<Log>,
}

fn without_domain(text: &str) -> String {
    text.replace("@example.com", "")
}

impl Fake {
    /// A first back-off takes some 25 ms of real time.
    pub fn new(workers: usize) -> Self {
        Self::with_clock(workers, Clock::new(20))
    }

    pub fn with_clock(workers: usize, clock: Clock) -> Self {
        let limits = Limits::none(workers);
        // A connection must have an HTTP client, which opens nothing until it is used.
        let http = Http::new(None, 1, Duration::from_secs(1), |_| {});
        Self {
            connection: Connection::new(http, limits, clock),
            domain: Mutex::default(),
            faults: Mutex::default(),
            log: Mutex::default(),
        }
    }

    pub fn domain(&self) -> MutexGuard<'_, FakeDomain> {
        self.domain.lock().unwrap()
    }

    /// Makes these changes as someone else would: without faults, and without a trace in the log.
    #[track_caller]
    pub fn edit(&self, changes: impl IntoIterator<Item = Change>) {
        for change in changes {
            self.domain().apply(&change).unwrap();
        }
    }

    /// The next calls with this name meet these faults, one each.
    pub fn script(&self, call: &str, faults: impl IntoIterator<Item = Fault>) {
        let mut scripts = self.faults.lock().unwrap();
        scripts.entry(call.into()).or_default().extend(faults);
    }

    /// The names of the reads so far, sorted.
    pub fn reads(&self) -> Vec<String> {
        let mut reads = self.log().reads.clone();
        reads.sort();
        reads
    }

    /// The write requests so far, in order, each as the keys of its changes: `staff ana + staff bo`.
    pub fn requests(&self) -> Vec<String> {
        let log = self.log();
        log.requests.iter().map(|keys| keys.join(" + ")).collect()
    }

    pub fn most_requests_in_flight(&self) -> usize {
        self.log().most_in_flight
    }

    /// Whether two requests to one user or group were ever in flight together.
    pub fn had_overlap_on_one_target(&self) -> bool {
        self.log().had_overlap
    }

    fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap()
    }

    fn next_fault(&self, call: &str) -> Option<Fault> {
        self.faults.lock().unwrap().get_mut(call)?.pop_front()
    }

    /// One call, through the gate and with the retries of a real read.
    fn read<T>(&self, call: &str, answer: impl Fn(&FakeDomain) -> T) -> Result<T> {
        let call = without_domain(call);
        self.connection.read(Class::Other, || {
            self.log().reads.push(call.clone());
            match self.next_fault(&call) {
                None => Ok(answer(&self.domain())),
                Some(Fault::Fail(error)) => Err(error),
                Some(Fault::LoseAnswer) => Err(Error::uncertain("no answer")),
                Some(Fault::Panic) => panic!("scripted panic in {call}"),
            }
        })
    }

    /// A call for each page, with a name such as `users page 1`.
    fn list<T: Clone>(&self, what: &str, all: &[T], go_on: GoOn<T>) -> Result<Listing<T>> {
        let mut entries = Vec::new();
        loop {
            let number = entries.len() / PAGE_SIZE + 1;
            self.read(&format!("{what} page {number}"), |_| ())?;
            let page = &all[entries.len()..all.len().min(number * PAGE_SIZE)];
            entries.extend_from_slice(page);
            let complete = entries.len() == all.len();
            if !go_on(page) || complete {
                return Ok(Listing { entries, complete });
            }
        }
    }

    fn write(&self, change: &Change) -> Result<Receipt> {
        let call = format!("write {}", without_domain(&change.key()));
        let fault = self.next_fault(&call);
        if let Some(Fault::Fail(error)) = fault {
            return Err(error);
        }
        let result = self.domain().apply(change);
        match fault {
            Some(Fault::LoseAnswer) => Err(Error::uncertain("no answer")),
            Some(Fault::Panic) => panic!("scripted panic in {call}"),
            Some(Fault::Fail(_)) | None => result,
        }
    }
}

/// Turns a scripted "not found" into `None`, as a real back end does.
fn found<T>(answer: Result<Option<T>>) -> Result<Option<T>> {
    Ok(optional(answer)?.flatten())
}

impl Read for Fake {
    fn connection(&self) -> &Connection {
        &self.connection
    }

    fn abilities(&self) -> Abilities {
        Abilities {
            api: "the fake",
            user_fields: USER_FIELDS.into(),
            group_fields: GROUP_FIELDS.into(),
            roles: vec![Role::Member, Role::Manager, Role::Owner],
            schemas: true,
            group_aliases: true,
            undelete: true,
            changes_suspended_users: true,
            features: &Feature::ALL,
            ..Abilities::default()
        }
    }

    fn users(&self, go_on: GoOn<User>) -> Result<Listing<User>> {
        let users = Vec::from_iter(self.domain().users.values().cloned());
        self.list("users", &users, go_on)
    }

    fn groups(&self, go_on: GoOn<Group>) -> Result<Listing<Group>> {
        let groups = Vec::from_iter(self.domain().groups.values().cloned());
        self.list("groups", &groups, go_on)
    }

    fn find(&self, address: &Address) -> Result<Found> {
        self.read(&format!("find {address}"), |domain| {
            if let Some(user) = domain.user(address) {
                Found::User(Box::new(user.clone()))
            } else if domain.group(address).is_some() {
                Found::Group
            } else {
                Found::Nothing
            }
        })
    }

    fn group(&self, address: &Address) -> Result<Option<Group>> {
        let call = format!("group {address}");
        found(self.read(&call, |domain| domain.group(address).cloned()))
    }

    fn members(&self, group: &Address) -> Result<Option<Vec<Member>>> {
        found(self.read(&format!("members {group}"), |domain| domain.members(group)))
    }

    fn member(&self, group: &Address, member: &Address) -> Result<Option<Member>> {
        found(self.read(&format!("member {group} {member}"), |domain| {
            let mut members = domain.members(group)?.into_iter();
            members.find(|listed| listed.address == *member)
        }))
    }

    fn groups_of(&self, member: &Address, depth: Depth) -> Result<Vec<Group>> {
        assert_eq!(depth, Depth::Direct, "the fake follows no nesting");
        self.read(&format!("groups of {member}"), |domain| {
            let groups = domain.groups.values();
            groups
                .filter(|group| domain.role(&group.email, member).is_some())
                .cloned()
                .collect()
        })
    }

    fn org_units(&self) -> Result<Vec<OrgUnit>> {
        self.read("org units", |domain| {
            domain.org_units.values().cloned().collect()
        })
    }

    fn schemas(&self) -> Result<Vec<Schema>> {
        self.read("schemas", |domain| {
            domain.schemas.values().cloned().collect()
        })
    }

    fn deleted_users(&self) -> Result<Vec<DeletedUser>> {
        self.read("deleted users", |domain| domain.deleted_users.clone())
    }
}

impl Write for Fake {
    fn batch_size(&self) -> usize {
        BATCH_SIZE
    }

    fn send(&self, changes: &[&Change]) -> Vec<Result<Receipt>> {
        let target = changes[0].target().to_owned();
        let keys = changes.iter().map(|change| without_domain(&change.key()));
        {
            let mut log = self.log();
            log.requests.push(keys.collect());
            log.had_overlap |= log.in_flight.contains(&target);
            log.in_flight.push(target.clone());
            log.most_in_flight = log.most_in_flight.max(log.in_flight.len());
        }
        std::thread::sleep(WRITE_TIME);
        self.log().in_flight.retain(|other| *other != target);
        changes.iter().map(|change| self.write(change)).collect()
    }
}
