//! What both back ends share: the HTTP client, the gate, the worker pool, and the retrying of reads.

use std::{
    panic::{self, AssertUnwindSafe},
    time::Duration,
};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::{
    clock::{Clock, with_jitter},
    error::{Error, ErrorKind, Result},
    gate::{Class, Gate, Limits, Tally},
    http::Http,
};

/// With [`backoff`], about a minute of trying.
const MOST_FAILURES: u32 = 8;
/// A wrong address or a refused token shows at once, and should not take a minute to report.
const FEW_FAILURES: u32 = 3;
/// With [`backoff`], long enough for a per-minute quota to come back more than once.
const MOST_THROTTLES: u32 = 60;

/// The wait before the next try, after `failures` of them: exponential and with jitter, as Google
/// asks. <https://developers.google.com/workspace/admin/directory/v1/limits>
pub fn backoff(failures: u32, error: &Error) -> Duration {
    // The gate slows throttled calls already, so they wait 4 s at most, and others 32 s.
    let most_doublings = if error.kind == ErrorKind::Throttled {
        4
    } else {
        7
    };
    let wait = with_jitter(Duration::from_millis(250 << failures.min(most_doublings)));
    wait.max(error.retry_after.unwrap_or_default())
}

pub struct Connection {
    pub http: Http,
    pub gate: Gate,
    pub clock: Clock,
}

impl Connection {
    /// Opens no socket: the first call does.
    pub fn new(http: Http, limits: Limits, clock: Clock) -> Self {
        Self {
            http,
            gate: Gate::new(limits, clock),
            clock,
        }
    }

    /// As many threads as requests may be in flight. Keep them no longer than their work: until a
    /// thread ends, the allocator holds on to the memory that the thread has used.
    pub fn start_workers(&self) -> Result<ThreadPool> {
        let workers = ThreadPoolBuilder::new().num_threads(self.gate.limits.workers);
        workers.build().map_err(|error| {
            Error::fatal(format!(
                "cannot start the workers ({error}); lower --workers"
            ))
        })
    }

    /// Runs `work` so that its parallel iterators use workers: the caller's own, if it is one.
    pub fn on_workers<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        if rayon::current_thread_index().is_some() {
            return work();
        }
        self.start_workers()?.install(work)
    }

    /// Makes a call that is harmless to repeat, until it is answered or the tries are used up.
    pub fn read<T>(&self, class: Class, call: impl Fn() -> Result<T>) -> Result<T> {
        let mut failures = 0;
        let mut throttles = 0;
        loop {
            let error = match self.read_once(class, &call) {
                Err(error) if error.is_retryable() || error.kind == ErrorKind::Doubtful => error,
                answer => return answer,
            };
            if error.kind == ErrorKind::Throttled {
                throttles += 1;
            } else {
                failures += 1;
            }
            if failures >= self.most_failures(&error)
                || throttles >= MOST_THROTTLES
                || self.gate.is_down()
            {
                return Err(error);
            }
            self.clock.sleep(backoff(failures + throttles, &error));
        }
    }

    pub fn read_once<T>(&self, class: Class, call: impl Fn() -> Result<T>) -> Result<T> {
        self.with_permit(class, 1, |_| {
            let result = call();
            (Tally::of([result.as_ref().err()]), result)
        })
    }

    /// Waits for a permit for up to `calls` calls, and tells `send` how many it may make. Releases
    /// the permit even if `send` panics, or other workers would wait for it for ever.
    pub fn with_permit<T>(
        &self,
        class: Class,
        calls: usize,
        send: impl FnOnce(usize) -> (Tally, T),
    ) -> T {
        let permit = self.gate.acquire(class, calls);
        match panic::catch_unwind(AssertUnwindSafe(|| send(permit.calls))) {
            Ok((tally, result)) => {
                self.gate.release(permit, &tally);
                result
            }
            Err(panic) => {
                self.gate.release(permit, &Tally::default());
                panic::resume_unwind(panic)
            }
        }
    }

    fn most_failures(&self, error: &Error) -> u32 {
        let may_be_set_up_wrong =
            matches!(error.kind, ErrorKind::Unreachable | ErrorKind::TokenRefused);
        let may_be_final = error.kind == ErrorKind::Doubtful;
        if may_be_final || (may_be_set_up_wrong && !self.gate.ever_answered()) {
            FEW_FAILURES
        } else {
            MOST_FAILURES
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    impl Connection {
        /// One worker, no rate limits, and a minute of back-off in a few milliseconds.
        pub(in crate::backend) fn for_test(http: Http) -> Self {
            Self::new(http, Limits::none(1), Clock::new(10_000))
        }
    }

    fn connection() -> Connection {
        Connection::for_test(Http::new(None, 1, Duration::from_secs(1), |_| {}))
    }

    #[test]
    fn a_read_is_tried_again_only_if_that_may_help() {
        for (kind, tries) in [
            (ErrorKind::Rejected, 1),
            (ErrorKind::Doubtful, FEW_FAILURES),
        ] {
            let calls = Cell::new(0);
            let result: Result<()> = connection().read(Class::Other, || {
                calls.set(calls.get() + 1);
                Err(Error::new(kind, "no"))
            });
            assert_eq!(result.unwrap_err().kind, kind);
            assert_eq!(calls.get(), tries);
        }
    }

    #[test]
    fn a_read_that_panics_gives_its_permit_back() {
        let connection = connection();
        let read = AssertUnwindSafe(|| connection.read::<()>(Class::Other, || panic!("a bug")));
        assert!(panic::catch_unwind(read).is_err());
        assert!(connection.gate.try_acquire(Class::Other, 1, 0).is_ok());
    }
}
