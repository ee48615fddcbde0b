use super::*;

fn gate(calls_per_minute: u32) -> Gate {
    let limits = Limits {
        calls_per_minute,
        new_users_per_second: 1,
        org_units_per_second: 1,
        licenses_per_second: 1,
        mails_per_second: 1,
        ..Limits::none(32)
    };
    Gate::new(limits, Clock::new(1))
}

/// Asks for a batch of 50, of which the server throttles `throttled`. Returns the batch's size.
fn send_batch(gate: &Gate, throttled: usize) -> usize {
    let permit = gate.try_acquire(Class::Other, 50, 0).unwrap();
    let calls = permit.calls;
    let tally = Tally {
        answered: calls - throttled,
        throttled,
        ..Tally::default()
    };
    gate.release(permit, &tally);
    calls
}

#[test]
fn a_minutes_quota_goes_at_once_and_then_nothing() {
    let gate = gate(120);
    for expected in [50, 50, 20] {
        assert_eq!(send_batch(&gate, 0), expected);
    }
    let refusal = gate.try_acquire(Class::Other, 1, 0);
    assert!(refusal.is_err_and(|moment| moment >= Duration::from_secs(60)));
    assert!(gate.try_acquire(Class::Unmetered, 1, 0).is_ok());
    assert!(gate.try_acquire(Class::Licenses, 1, 0).is_ok());
}

#[test]
fn quota_is_kept_back_for_waiting_users() {
    let permit = gate(100).try_acquire(Class::Other, 100, 500).unwrap();
    assert_eq!(permit.calls, 40);
}

#[test]
fn each_rate_is_kept_separately() {
    let gate = gate(0);
    for (class, allows_second) in [
        (Class::NewUser, false),
        (Class::OrgUnit, false),
        (Class::Licenses, false),
        (Class::Mail, false),
        (Class::Other, true),
    ] {
        assert!(gate.try_acquire(class, 1, 0).is_ok());
        assert_eq!(gate.try_acquire(class, 1, 0).is_ok(), allows_second);
    }
}

#[test]
fn a_throttled_creation_leaves_batches_whole() {
    let gate = gate(0);
    let permit = gate.try_acquire(Class::NewUser, 1, 0).unwrap();
    let tally = Tally {
        throttled: 1,
        ..Tally::default()
    };
    gate.release(permit, &tally);
    assert_eq!(send_batch(&gate, 0), 50);
}

#[test]
fn scattered_refusals_leave_batches_whole() {
    let gate = gate(0);
    for _ in 0..100 {
        assert_eq!(send_batch(&gate, 2), 50);
    }
}

#[test]
fn a_throttled_batch_shrinks_the_next_until_calls_succeed_again() {
    let gate = gate(0);
    send_batch(&gate, 46);
    let sizes: Vec<usize> = (0..20).map(|_| send_batch(&gate, 0)).collect();
    assert_eq!((sizes[0], sizes[19]), (4, 50));
}
