//! Crashes and panics, and what the next attempt makes of them.

use super::{Run, endings, steps};
use crate::{
    backend::{
        ErrorKind,
        fake::{Fake, Fault, build::*},
    },
    model::{Change, Repeat},
    run::{AfterReadBack, retry::Policy},
};

fn with_ana() -> Fake {
    let fake = Fake::new(1);
    fake.edit([create_user("ana")]);
    fake
}

/// The facts of a task such as sending a mail.
fn harmful(change: &Change) -> Policy {
    Policy {
        repeat: Repeat::Harmful,
        replaces_password: false,
        ..Policy::of(change)
    }
}

#[test]
fn a_panic_in_a_write_stops_the_run_and_the_next_attempt_credits_it() {
    let fake = Fake::new(1);
    fake.script("write ana", [Fault::Panic]);
    let plan = steps(["ana", "bo"].map(create_user));
    let run = Run::on(&fake);
    let outcome = run.attempt(&plan);
    assert_eq!(endings(&outcome), ["pending", "pending"]);
    assert_eq!(outcome.in_doubt, [0]);
    assert!(outcome.stopped.unwrap().contains("a bug in Rollbook"));
    assert_eq!(run.history().unconfirmed.len(), 1);

    assert_eq!(endings(&run.attempt(&plan[1..])), ["done"]);
    assert_eq!(run.history().applied.len(), 2);
    assert_eq!(fake.requests(), ["ana", "bo"]);
}

#[test]
fn a_panic_in_a_batch_leaves_all_its_changes_in_doubt() {
    let fake = Fake::new(1);
    fake.edit([create_group("chess")]);
    fake.script("write chess bo", [Fault::Panic]);
    let run = Run::on(&fake);
    let plan = steps(["ana", "bo", "cy"].map(|name| add_member("chess", name)));
    assert_eq!(run.attempt(&plan).in_doubt.len(), 3);
    let history = run.resolve(AfterReadBack::Resume).unwrap();
    assert_eq!((history.applied.len(), history.unconfirmed.len()), (2, 1));
}

#[test]
fn a_panic_in_a_read_back_leaves_in_doubt_only_what_may_have_landed() {
    for (write_faults, in_doubt) in [(vec![Fault::lose_request()], 1), (vec![], 0)] {
        let fake = with_ana();
        fake.script("write ana", write_faults);
        fake.script("find ana", [Fault::Panic]);
        let run = Run::on(&fake);
        let outcome = run.attempt(&steps([create_user("ana")]));
        assert!(outcome.stopped.unwrap().contains("a bug in Rollbook"));
        assert_eq!(outcome.in_doubt.len(), in_doubt);
        assert_eq!(run.history().unconfirmed.len(), in_doubt);
    }
}

#[test]
fn a_panic_while_resolving_is_an_error_and_the_change_stays_unconfirmed() {
    let fake = with_ana();
    fake.script("find ana", [Fault::Panic]);
    let run = Run::on(&fake);
    run.crash_during(&steps([create_user("ana")])[0]);
    let error = run.resolve(AfterReadBack::Resume).err().unwrap();
    assert_eq!(error.kind, ErrorKind::Fatal);
    assert_eq!(run.history().unconfirmed.len(), 1);
}

#[test]
fn a_change_that_a_crash_kept_from_landing_is_sent_again() {
    let fake = with_ana();
    let run = Run::on(&fake);
    let plan = steps([create_user("bo"), reset_password("ana")]);
    for step in &plan {
        run.crash_during(step);
    }
    assert_eq!(endings(&run.attempt(&plan)), ["done", "done"]);
    assert!(run.history().unconfirmed.is_empty());
}

#[test]
fn a_task_that_was_done_is_not_repeated_even_under_a_new_address() {
    let fake = with_ana();
    let run = Run::on(&fake);
    run.attempt(&steps([reset_password("ana")]));
    fake.edit([rename_user("ana", "anna"), create_user("bo")]);
    let plan = steps([reset_password("anna"), reset_password("bo")]);
    assert_eq!(endings(&run.attempt(&plan)), ["not needed", "done"]);
    assert_eq!(fake.requests(), ["ana", "bo"]);
}

#[test]
fn a_harmful_task_is_not_repeated_after_a_lost_answer() {
    let fake = with_ana();
    fake.script("write ana", [Fault::LoseAnswer]);
    let mut run = Run::on(&fake);
    run.policy_of = harmful;
    let plan = steps([reset_password("ana")]);
    for _attempt in 0..2 {
        let outcome = run.attempt(&plan);
        assert!(endings(&outcome)[0].ends_with("it may have been done all the same"));
        assert_eq!(outcome.in_doubt, [0]);
    }
    assert_eq!(fake.domain().tasks_done, 1);
}

#[test]
fn a_harmful_task_is_not_sent_after_a_crash_with_it_in_flight() {
    let fake = with_ana();
    let mut run = Run::on(&fake);
    run.policy_of = harmful;
    // One task is known by its row, and one that no row asked for by its key.
    let mut plan = steps([reset_password("ana"), reset_password("bo")]);
    plan[1].rows.clear();
    for step in &plan {
        run.crash_during(step);
    }
    let outcome = run.attempt(&plan);
    assert!(endings(&outcome)[0].contains("it is not sent twice"));
    assert_eq!(outcome.in_doubt, [0, 1]);
    assert!(fake.requests().is_empty());
    assert_eq!(run.history().unconfirmed.len(), 2);
}

#[test]
fn for_an_undo_an_unconfirmed_task_counts_as_done_and_an_unseen_change_does_not() {
    let fake = with_ana();
    let run = Run::on(&fake);
    for step in steps([create_user("bo"), reset_password("ana")]) {
        run.crash_during(&step);
    }
    let history = run.resolve(AfterReadBack::Undo).unwrap();
    assert!(history.unconfirmed.is_empty());
    assert_eq!(history.applied.len(), 1);
    assert_eq!(history.applied[0].change.key(), "ana@example.com");
}
