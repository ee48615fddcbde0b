//! What we have just made or freed, and which Google may therefore not show yet. We wait for these only.

use std::{collections::HashMap, time::Duration};

use crate::{
    backend::{ErrorKind, Subject},
    model::{
        AliasChange, Applied, Change, Field, GroupChange, Kind, OrgUnitChange, SchemaChange,
        UserChange,
    },
};

const CREATION_LAG: Duration = Duration::from_secs(90);
const RENAME_LAG: Duration = Duration::from_secs(600);
const DELETION_LAG: Duration = Duration::from_secs(60);
/// Short, because an alias on the move has no holder meanwhile, and a vague "not found" is probably true.
const BRIEF_LAG: Duration = Duration::from_secs(15);

#[derive(Clone, Copy)]
struct Event {
    /// On the run's clock.
    at: Duration,
    /// How old it was then.
    age: Duration,
    lag: Duration,
    kind: Kind,
}

impl Event {
    fn age(&self, now: Duration) -> Duration {
        self.age + now.saturating_sub(self.at)
    }
}

#[derive(Default)]
pub struct RecentWrites {
    made: HashMap<String, Event>,
    freed: HashMap<String, Event>,
    /// How long new things of each kind have been seen to take, so that calls are not wasted on the next.
    settling: HashMap<Kind, Duration>,
}

impl RecentWrites {
    /// Starts from what a journal says was done.
    pub fn new<'a>(recent: impl Iterator<Item = &'a Applied>, now: Duration) -> Self {
        let mut fresh = Self::default();
        for applied in recent {
            let age = applied
                .time
                .parse::<jiff::Timestamp>()
                .ok()
                .and_then(|time| time.duration_until(jiff::Timestamp::now()).try_into().ok());
            age.filter(|age| *age < RENAME_LAG)
                .into_iter()
                .for_each(|age| fresh.record(&applied.change, now, age));
        }
        fresh
    }

    pub fn record(&mut self, change: &Change, at: Duration, age: Duration) {
        let aliases = match change {
            Change::User(UserChange::Delete { before, .. }) => before.aliases.as_slice(),
            Change::Group(GroupChange::Delete { before, .. }) => before.aliases.as_slice(),
            _ => &[],
        };
        let freed = Event {
            at,
            age,
            lag: DELETION_LAG,
            kind: change.kind(),
        };
        self.freed
            .extend(aliases.iter().map(|alias| (alias.to_string(), freed)));
        let (names, name, lag) = match change {
            Change::User(UserChange::Rename { to, .. }) => {
                (&mut self.made, to.as_str(), RENAME_LAG)
            }
            Change::Alias(AliasChange::Remove { alias, .. }) => {
                (&mut self.freed, alias.as_str(), BRIEF_LAG)
            }
            Change::User(UserChange::Delete { .. }) | Change::Group(GroupChange::Delete { .. }) => {
                self.made.remove(change.target());
                (&mut self.freed, change.target(), DELETION_LAG)
            }
            Change::Alias(AliasChange::Add { .. }) | Change::Membership(_) => return,
            Change::Schema(SchemaChange::Put { .. }) => {
                (&mut self.made, change.target(), BRIEF_LAG)
            }
            _ if change.creates() => (&mut self.made, change.target(), CREATION_LAG),
            _ => return,
        };
        names.insert(
            name.to_owned(),
            Event {
                at,
                age,
                lag,
                kind: change.kind(),
            },
        );
    }

    /// The fresh things that an error about `subject` may mean.
    fn subjects(&self, change: &Change, subject: Subject) -> Vec<Event> {
        let member = match change {
            Change::Membership(membership) if membership.after.is_some() => {
                Some(membership.member.as_str())
            }
            _ => None,
        };
        let names = match (subject, change) {
            (
                Subject::Reference,
                Change::User(UserChange::Create { values, .. })
                | Change::User(UserChange::Update { after: values, .. }),
            ) => values
                .iter()
                .filter_map(|(field, value)| {
                    field
                        .custom_path()
                        .map(|(schema, _)| schema)
                        .or((*field == Field::OrgUnit).then_some(value))
                })
                .collect(),
            (Subject::Reference, Change::OrgUnit(OrgUnitChange::Create { unit })) => {
                Vec::from_iter(crate::model::org_unit::split(&unit.path).map(|(parent, _)| parent))
            }
            (Subject::Reference, Change::User(UserChange::Undelete { org_unit, .. })) => {
                vec![org_unit.as_str()]
            }
            (Subject::Reference, _) => Vec::new(),
            (Subject::Member, _) => Vec::from_iter(member),
            (Subject::Target, _) => vec![change.target()],
            (Subject::Unknown, _) => member.into_iter().chain([change.target()]).collect(),
        };
        names
            .into_iter()
            .filter_map(|name| self.made.get(name).copied())
            .collect()
    }

    /// The moment before which the change would most likely be refused.
    pub fn not_before(&self, change: &Change) -> Duration {
        if self.settling.is_empty() {
            return Duration::ZERO;
        }
        let settled = |event: Event| {
            Some((event.at + *self.settling.get(&event.kind)?).saturating_sub(event.age))
        };
        self.subjects(change, Subject::Unknown)
            .into_iter()
            .filter_map(settled)
            .max()
            .unwrap_or_default()
    }

    /// Whether the change is to a user whose rename may still be spreading. Any write can get a 409 meanwhile.
    pub fn is_being_renamed(&self, change: &Change, now: Duration) -> bool {
        self.made
            .get(change.target())
            .is_some_and(|event| event.lag == RENAME_LAG && event.age(now) < RENAME_LAG)
    }

    /// If the error may be Google lagging behind us, the moment at which to try again.
    pub fn retry_at(
        &mut self,
        change: &Change,
        error: ErrorKind,
        now: Duration,
    ) -> Option<Duration> {
        let (events, is_certain) = match (error, change) {
            (ErrorKind::Missing(Subject::Unknown), _) => {
                (self.subjects(change, Subject::Unknown), false)
            }
            (ErrorKind::NotReady, _) => (self.subjects(change, Subject::Unknown), true),
            (ErrorKind::Missing(subject), _) => (self.subjects(change, subject), true),
            (ErrorKind::Duplicate, _) if self.is_being_renamed(change, now) => {
                (self.subjects(change, Subject::Target), false)
            }
            (
                ErrorKind::Duplicate,
                Change::Alias(AliasChange::Add { alias: name, .. })
                | Change::User(UserChange::Rename { to: name, .. }),
            ) => (
                Vec::from_iter(self.freed.get(name.as_str()).copied()),
                false,
            ),
            _ => (Vec::new(), false),
        };
        let recreated = matches!(error, ErrorKind::Duplicate | ErrorKind::Missing(_))
            && matches!(
                change,
                Change::Group(GroupChange::Create { .. }) | Change::User(UserChange::Create { .. })
            );
        let freed = self
            .freed
            .get(change.target())
            .copied()
            .filter(|_| recreated);
        let within = |event: &Event| {
            event.age(now)
                < if is_certain || error == ErrorKind::Duplicate {
                    event.lag
                } else {
                    BRIEF_LAG
                }
        };
        let event = events
            .into_iter()
            .filter(within)
            .chain(freed.filter(|event| event.age(now) < event.lag))
            .min_by_key(|event| event.age(now))?;
        let wait = (event.age(now) / 4).clamp(Duration::from_millis(250), Duration::from_secs(20));
        if is_certain && freed.is_none() && event.lag == CREATION_LAG && event.age.is_zero() {
            let settling = self.settling.entry(event.kind).or_default();
            // Only a refusal right after the wait shows that the wait is too short.
            if event.age(now) < *settling * 2 + Duration::from_secs(2) {
                *settling = (*settling).max(event.age(now) + wait).min(DELETION_LAG);
            }
        }
        Some(now + wait)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Address, Holder, User, Values};

    #[test]
    fn a_new_user_is_waited_for_until_we_delete_it() {
        let user = User::new(Address::new("ana@example.com"), Values::default());
        let removal = Change::Alias(AliasChange::Remove {
            alias: Address::new("a@example.com"),
            holder: Holder::User((&user).into()),
        });
        let (mut fresh, now) = (RecentWrites::default(), Duration::ZERO);
        fresh.record(
            &Change::User(UserChange::Create {
                email: user.email.clone(),
                values: Values::default(),
                password: None,
            }),
            now,
            now,
        );
        assert!(
            fresh
                .retry_at(&removal, ErrorKind::Missing(Subject::Target), now)
                .is_some()
        );
        fresh.record(
            &Change::User(UserChange::Delete {
                before: Box::new(user),
                groups: Vec::new(),
            }),
            now,
            now,
        );
        assert_eq!(
            fresh.retry_at(&removal, ErrorKind::Missing(Subject::Target), now),
            None
        );
    }
}
