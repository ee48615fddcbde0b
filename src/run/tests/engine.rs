use std::time::Duration;

use super::{Run, endings, needing, steps};
use crate::{
    backend::{
        Error, ErrorKind,
        fake::{Fake, Fault, build::*},
    },
    model::{Need, Role},
};

fn rejected() -> Fault {
    Fault::refuse(ErrorKind::Rejected)
}

#[test]
fn a_step_waits_for_what_it_needs() {
    let fake = Fake::new(4);
    let plan = needing(
        steps([
            add_member("chess", "ana"),
            create_user("ana"),
            create_group("chess"),
        ]),
        &[(0, Need::Success, 1), (0, Need::Success, 2)],
    );
    // The user comes much later than the group, so waiting for only one of them would show.
    fake.script("write ana", [Fault::refuse(ErrorKind::Throttled)]);
    let run = Run::on(&fake);
    assert_eq!(endings(&run.attempt(&plan)), ["done"; 3]);
    assert_eq!(fake.requests()[3], "chess ana");
    assert_eq!(run.history().applied.len(), 3);
}

#[test]
fn a_failure_skips_only_the_steps_that_need_its_success() {
    let fake = Fake::new(1);
    fake.script("write ana", [rejected()]);
    let plan = needing(
        steps(["ana", "bo", "cy", "di", "ed", "flo"].map(create_user)),
        &[
            (1, Need::Success, 0),
            (2, Need::Attempt, 1),
            (3, Need::Attempt, 0),
            (4, Need::Order, 1),
        ],
    );
    let skipped = "skipped: it depends on ana@example.com, which failed";
    assert_eq!(
        endings(&Run::on(&fake).attempt(&plan)),
        ["failed: refused", skipped, skipped, "done", "done", "done"]
    );
    assert_eq!(fake.requests().len(), 4);
}

#[test]
fn a_repair_is_sent_only_after_a_failure() {
    let move_alias = [
        remove_alias("help", "ana"),
        add_alias("help", "bo"),
        add_alias("help", "ana"),
    ];
    let plan = needing(
        steps(move_alias),
        &[(1, Need::Success, 0), (2, Need::Failure, 1)],
    );
    for (users, expected, holder) in [
        (vec!["ana", "bo"], ["done", "done", "not needed"], "bo"),
        (vec!["ana"], ["done", "failed: not found", "done"], "ana"),
    ] {
        let fake = Fake::new(2);
        fake.edit(users.into_iter().map(create_user));
        fake.edit([add_alias("help", "ana")]);
        assert_eq!(endings(&Run::on(&fake).attempt(&plan)), expected);
        let domain = fake.domain();
        assert_eq!(
            domain.user(&address("help")).unwrap().email,
            address(holder)
        );
    }
}

#[test]
fn ctrl_c_completes_a_move_and_starts_nothing_else() {
    let fake = Fake::new(1);
    fake.edit([
        create_user("ana"),
        create_user("bo"),
        add_alias("help", "ana"),
    ]);
    let mut plan = needing(
        steps([
            remove_alias("help", "ana"),
            add_alias("help", "bo"),
            set_title("bo", "Cook"),
        ]),
        &[(1, Need::Success, 0), (2, Need::Order, 0)],
    );
    plan[1].completes_move = true;
    let mut run = Run::on(&fake);
    run.interrupt_after = 1;
    let outcome = run.attempt(&plan);
    assert_eq!(endings(&outcome), ["done", "done", "pending"]);
    assert_eq!(outcome.stopped.as_deref(), Some("interrupted"));
}

#[test]
fn a_fatal_error_stops_the_run_and_leaves_nothing_in_doubt() {
    let fake = Fake::new(1);
    fake.script("write bo", [Fault::refuse(ErrorKind::Fatal)]);
    let run = Run::on(&fake);
    let outcome = run.attempt(&steps(["ana", "bo", "cy"].map(create_user)));
    assert_eq!(endings(&outcome), ["done", "pending", "pending"]);
    assert_eq!(outcome.stopped.as_deref(), Some("refused"));
    assert!(outcome.in_doubt.is_empty());
    assert!(run.history().unconfirmed.is_empty());
}

#[test]
fn steps_that_wait_for_each_other_stop_the_run() {
    let plan = needing(
        steps(["ana", "bo"].map(create_user)),
        &[(0, Need::Order, 1), (1, Need::Order, 0)],
    );
    let outcome = Run::on(&Fake::new(1)).attempt(&plan);
    assert!(outcome.stopped.unwrap().contains("wait for each other"));
}

#[test]
fn once_seats_run_out_no_more_users_are_sent() {
    let fake = Fake::new(1);
    fake.script("write ana", [Fault::refuse(ErrorKind::OutOfSeats)]);
    let plan = steps([create_user("ana"), create_user("bo"), create_group("chess")]);
    let outcome = Run::on(&fake).attempt(&plan);
    let no_seats = "failed: no seats are left; add licences, then import the row again";
    assert_eq!(endings(&outcome), [no_seats, no_seats, "done"]);
    assert_eq!(fake.requests(), ["ana", "chess"]);
    assert_eq!(outcome.warnings, ["no more users are created: refused"]);
}

#[test]
fn lanes_run_side_by_side_with_one_request_in_flight_each() {
    let names = ["ana", "bo", "cy"];
    let fake = Fake::new(8);
    fake.edit(names.map(create_user));
    let mut changes = Vec::new();
    for name in names {
        changes.extend((0..20).map(|number| add_alias(&format!("{name}{number}"), name)));
    }
    let outcome = Run::on(&fake).attempt(&steps(changes));
    assert_eq!(endings(&outcome), ["done"; 60]);
    assert!(!fake.had_overlap_on_one_target());
    assert!(fake.most_requests_in_flight() > 1);
}

#[test]
fn a_step_that_backs_off_holds_neither_a_worker_nor_its_lane() {
    let fake = Fake::new(1);
    fake.edit([create_user("ana"), create_user("bo")]);
    let mut error = Error::new(ErrorKind::Conflict, "busy");
    error.retry_after = Some(Duration::from_secs(600));
    fake.script("write a1", [Fault::Fail(error)]);
    let mut run = Run::on(&fake);
    run.interrupt_after = 2;
    let plan = steps([
        add_alias("a1", "ana"),
        add_alias("a2", "ana"),
        add_alias("b1", "bo"),
    ]);
    assert_eq!(endings(&run.attempt(&plan)), ["pending", "done", "done"]);
}

#[test]
fn batches_are_halved_after_half_their_parts_conflict() {
    let fake = Fake::new(1);
    fake.edit([create_group("chess")]);
    for call in ["write chess m0", "write chess m1"] {
        fake.script(call, [Fault::refuse(ErrorKind::Conflict)]);
    }
    let plan = steps((0..8).map(|number| add_member("chess", &format!("m{number}"))));
    assert_eq!(endings(&Run::on(&fake).attempt(&plan)), ["done"; 8]);
    let requests = fake.requests();
    assert_eq!(requests[0], "chess m0 + chess m1 + chess m2 + chess m3");
    assert_eq!(requests[1], "chess m4 + chess m5");
}

#[test]
fn a_creation_whose_answer_was_lost_is_credited_with_its_id() {
    let fake = Fake::new(1);
    fake.script("write ana", [Fault::LoseAnswer]);
    let run = Run::on(&fake);
    assert_eq!(
        endings(&run.attempt(&steps([create_user("ana")]))),
        ["done"]
    );
    assert_eq!(fake.reads(), ["find ana"]);
    assert_eq!(run.history().applied[0].id.as_deref(), Some("id0"));
}

#[test]
fn someone_elses_account_is_not_credited_even_after_a_lost_answer() {
    let fake = Fake::new(1);
    fake.edit([create_user_called("ana", "Anastasia")]);
    fake.script("write ana", [Fault::lose_request()]);
    let run = Run::on(&fake);
    let outcome = run.attempt(&steps([create_user("ana")]));
    assert!(endings(&outcome)[0].starts_with("failed: someone else has taken the address"));
    assert!(run.history().applied.is_empty());
}

#[test]
fn a_member_who_joined_meanwhile_is_promoted_but_never_demoted() {
    let fake = Fake::new(1);
    fake.edit([
        create_group("chess"),
        add_member("chess", "ana"),
        change_role("chess", "bo", None, Some(Role::Owner)),
    ]);
    let plan = steps([
        change_role("chess", "ana", None, Some(Role::Owner)),
        add_member("chess", "bo"),
    ]);
    let run = Run::on(&fake);
    assert_eq!(endings(&run.attempt(&plan)), ["done", "not needed"]);
    assert!(
        fake.domain()
            .roles
            .values()
            .all(|role| *role == Role::Owner)
    );
    // An undo must make ana a member again, and not remove her.
    let promotion = change_role("chess", "ana", Some(Role::Member), Some(Role::Owner));
    let applied = run.history().applied;
    assert_eq!(applied.len(), 1);
    assert_eq!(format!("{:?}", applied[0].change), format!("{promotion:?}"));
}

#[test]
fn a_write_that_cannot_be_read_back_is_unconfirmed() {
    let fake = Fake::new(1);
    fake.script("write ana", [Fault::LoseAnswer]);
    fake.script("find ana", [Fault::refuse(ErrorKind::Forbidden)]);
    let run = Run::on(&fake);
    let outcome = run.attempt(&steps([create_user("ana")]));
    assert!(endings(&outcome)[0].contains("whether it took effect could not be checked"));
    assert_eq!(outcome.in_doubt, [0]);
    assert_eq!(run.history().unconfirmed.len(), 1);
}
