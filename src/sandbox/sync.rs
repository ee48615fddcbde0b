//! What the connections' threads share: locks, and the signal to stop.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// Ignores poisoning, so that one connection's panic does not take the others with it.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The signal to stop, which also cuts simulated waits short.
#[derive(Default)]
pub struct Stop {
    stopped: Mutex<bool>,
    changed: Condvar,
}

impl Stop {
    /// Waits for `ms` milliseconds, or until the signal is set.
    pub fn sleep(&self, ms: u64) {
        if ms == 0 {
            return;
        }
        let time = Duration::from_millis(ms);
        let guard = lock(&self.stopped);
        let woken = self
            .changed
            .wait_timeout_while(guard, time, |stopped| !*stopped);
        drop(woken);
    }

    pub fn is_set(&self) -> bool {
        *lock(&self.stopped)
    }

    pub fn set(&self) {
        *lock(&self.stopped) = true;
        self.changed.notify_all();
    }
}
