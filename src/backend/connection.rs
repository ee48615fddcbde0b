//! What both back ends share: the gate, the worker pool, retries and paging.

use std::{
    collections::{BTreeMap, HashSet},
    time::Duration,
};

use super::{
    Class, Clock, Depth, Error, ErrorKind, GoOn, Http, Limits, Listing, Result, Tally, gate::Gate,
};
use crate::model::{Address, Group};

/// With [`backoff`], about a minute of trying.
const READ_TRIES: u32 = 8;
/// Pages may be empty, but a list that stays empty for this long is not going anywhere.
const MOST_EMPTY_PAGES: u32 = 500;
const MOST_PAGES: usize = 50_000;

/// The wait before the next try, after `failures` of them: exponential, with jitter.
pub fn backoff(failures: u32, error: &Error) -> Duration {
    let longest = if error.kind == ErrorKind::Throttled {
        4
    } else {
        7
    };
    let wait =
        Duration::from_millis(250 << failures.min(longest)).mul_f64(0.75 + fastrand::f64() / 2.0);
    wait.max(error.retry_after.unwrap_or_default())
}

/// One page of a list, and the cursor of the next if there is one.
pub type Page<T> = (Vec<T>, Option<String>);

pub struct Connection {
    pub http: Http,
    pub gate: Gate,
    pub clock: Clock,
    /// As many threads as requests may be in flight.
    pub pool: rayon::ThreadPool,
}

impl Connection {
    pub fn new(http: Http, limits: Limits, clock: Clock) -> Result<Self> {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(limits.workers)
            .build();
        let pool = pool.map_err(|error| {
            Error::new(
                ErrorKind::Fatal,
                format!("cannot start the workers ({error}); lower --workers"),
            )
        })?;
        Ok(Self {
            http,
            gate: Gate::new(limits, clock),
            clock,
            pool,
        })
    }

    /// Makes a call that is harmless to repeat, until it is answered or hope runs out.
    pub fn read<T>(&self, class: Class, call: impl Fn() -> Result<T>) -> Result<T> {
        let (mut failures, mut throttles) = (0, 0);
        loop {
            let permit = self.gate.acquire(class);
            let result = call();
            self.gate
                .release(permit, &Tally::of([result.as_ref().err()]));
            let error = match result {
                Err(error) if error.is_retryable() || error.kind == ErrorKind::Doubtful => error,
                answer => return answer,
            };
            *if error.kind == ErrorKind::Throttled {
                &mut throttles
            } else {
                &mut failures
            } += 1;
            // A wrong address or a refused token shows at once, and should not take a minute to report.
            let never_worked =
                matches!(error.kind, ErrorKind::Unreachable | ErrorKind::TokenRefused)
                    && !self.gate.ever_answered();
            if failures >= if never_worked { 3 } else { READ_TRIES }
                || throttles >= 60
                || self.gate.is_down()
            {
                return Err(error);
            }
            self.clock.sleep(backoff(failures + throttles, &error));
        }
    }
}

/// Reads pages until no cursor follows or `go_on` has seen enough. A short or empty page ends nothing.
pub fn paged<T>(
    go_on: GoOn<T>,
    mut page: impl FnMut(Option<&str>) -> Result<Page<T>>,
) -> Result<Listing<T>> {
    let (mut entries, mut cursor, mut seen, mut empty_pages) =
        (Vec::new(), None, HashSet::new(), 0);
    loop {
        let (found, next) = page(cursor.as_deref()).map_err(|error| match error.kind {
            // Only a first page can say that the list does not exist or may not be read.
            ErrorKind::Unavailable | ErrorKind::Forbidden if cursor.is_some() => Error {
                kind: ErrorKind::Rejected,
                ..error
            },
            _ => error,
        })?;
        empty_pages = if found.is_empty() { empty_pages + 1 } else { 0 };
        let wanted = go_on(&found);
        entries.extend(found);
        match next.filter(|next| !next.is_empty()) {
            None => {
                return Ok(Listing {
                    entries,
                    complete: true,
                });
            }
            Some(_) if !wanted => {
                return Ok(Listing {
                    entries,
                    complete: false,
                });
            }
            Some(next)
                if !seen.insert(next.clone())
                    || empty_pages > MOST_EMPTY_PAGES
                    || seen.len() > MOST_PAGES =>
            {
                return Err(Error::new(
                    ErrorKind::Rejected,
                    "the server's paging links go round in a loop, so the list cannot be read whole",
                ));
            }
            next => cursor = next,
        }
    }
}

/// Every entry of a list.
pub fn all_pages<T>(page: impl FnMut(Option<&str>) -> Result<Page<T>>) -> Result<Vec<T>> {
    Ok(paged(&mut |_| true, page)?.entries)
}

/// The groups that `page` lists for `member`, and for [`Depth::Nested`] those that it lists for them in turn.
pub fn groups_above(
    member: &Address,
    depth: Depth,
    page: impl Fn(&Address, Option<&str>) -> Result<Page<Group>>,
) -> Result<Vec<Group>> {
    let (mut found, mut waiting) = (BTreeMap::new(), vec![member.clone()]);
    while let Some(address) = waiting.pop() {
        let groups = all_pages(|cursor| match page(&address, cursor) {
            // An address in no group may be "not found". On a later page that would cut the list short.
            Err(Error {
                kind: ErrorKind::Missing(_),
                ..
            }) if cursor.is_none() => Ok((Vec::new(), None)),
            answer => answer,
        })?;
        for group in groups {
            let email = group.email.clone();
            if found.insert(email.clone(), group).is_none() && depth == Depth::Nested {
                waiting.push(email);
            }
        }
    }
    Ok(found.into_values().collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_empty_page_does_not_end_a_list() {
        let pages = |cursor: Option<&str>| match cursor {
            None => Ok((vec![1], Some("a".to_owned()))),
            Some("a") => Ok((vec![], Some("b".to_owned()))),
            _ => Ok((vec![2], None)),
        };
        assert_eq!(all_pages(pages).unwrap(), [1, 2]);
    }

    #[test]
    fn not_found_means_no_groups_on_the_first_page_only() {
        let missing = || {
            Err(Error::new(
                ErrorKind::Missing(crate::backend::Subject::Target),
                "not found",
            ))
        };
        let ana = Address::new("ana@example.com");
        assert_eq!(
            groups_above(&ana, Depth::Direct, |_, _| missing()).unwrap(),
            []
        );
        let cut_short = |_: &Address, cursor: Option<&str>| {
            cursor.map_or(Ok((vec![], Some("a".into()))), |_| missing())
        };
        assert!(groups_above(&ana, Depth::Direct, cut_short).is_err());
    }

    #[test]
    fn a_list_that_loops_or_never_ends_is_an_error() {
        assert!(all_pages(|_| Ok((vec![1], Some("same".to_owned())))).is_err());
        assert!(
            all_pages::<u8>(|cursor| Ok((
                vec![],
                Some(format!("{}x", cursor.unwrap_or_default()))
            )))
            .is_err()
        );
    }
}
