use std::time::Duration;

use super::steps;
use crate::{
    backend::{Class, fake::build::*},
    model::{Change, StepId},
    run::lanes::Lanes,
};

const NONE: [StepId; 0] = [];

/// Lanes in which every step is ready.
fn lanes(changes: impl IntoIterator<Item = Change>) -> Lanes {
    let steps = steps(changes);
    let mut lanes = Lanes::new(&steps);
    for step in 0..steps.len() {
        lanes.offer(step);
    }
    lanes
}

/// The next request, of up to three steps.
fn next(lanes: &mut Lanes) -> Vec<StepId> {
    match lanes.next_size(Class::Other, 3) {
        Some(size) => lanes.take(Class::Other, size),
        None => Vec::new(),
    }
}

#[test]
fn a_lane_sends_its_steps_in_order_and_one_request_at_a_time() {
    let mut lanes = lanes([set_title("ana", "Cook"), add_alias("a", "ana")]);
    assert_eq!(next(&mut lanes), [0]);
    assert_eq!(next(&mut lanes), NONE);
    lanes.release(0);
    assert_eq!(next(&mut lanes), [1]);
}

#[test]
fn the_longest_lane_goes_first_and_then_the_earliest() {
    let mut lanes = lanes(["ana", "bo", "cy", "cy"].map(reset_password));
    for expected in [2, 0, 1] {
        assert_eq!(next(&mut lanes), [expected]);
    }
}

#[test]
fn a_renamed_user_keeps_one_lane() {
    let mut lanes = lanes([rename_user("ana", "anna"), add_alias("a", "anna")]);
    assert_eq!(next(&mut lanes), [0]);
    assert_eq!(next(&mut lanes), NONE);
}

#[test]
fn only_neighbouring_batched_changes_of_one_lane_share_a_request() {
    let mut lanes = lanes([
        add_member("chess", "ana"),
        add_member("chess", "bo"),
        add_member("chess", "cy"),
        add_member("chess", "di"),
        create_group("chess"),
        add_member("chess", "ed"),
        add_member("choir", "ana"),
    ]);
    for expected in [vec![0, 1, 2], vec![3], vec![4], vec![5]] {
        assert_eq!(next(&mut lanes), expected);
        lanes.release(expected[0]);
    }
    assert_eq!(next(&mut lanes), [6]);
}

#[test]
fn each_class_has_a_queue_of_its_own() {
    let mut lanes = lanes([create_user("ana"), set_title("bo", "Cook")]);
    assert_eq!(next(&mut lanes), [1]);
    assert_eq!(lanes.waiting(Class::NewUser), 1);
}

#[test]
fn a_delayed_step_comes_back_when_it_is_due() {
    let second = Duration::from_secs(1);
    let mut lanes = Lanes::new(&steps(["ana", "bo"].map(reset_password)));
    lanes.delay(0, second * 5);
    lanes.delay(1, second * 2);
    assert_eq!(lanes.pop_due(second), None);
    assert_eq!(lanes.pop_due(second * 2), Some(1));
    assert_eq!(lanes.next_due(), Some(second * 5));
    assert!(!lanes.is_idle());
}

#[test]
fn dropping_steps_does_not_free_a_lane_with_a_request_in_flight() {
    let mut lanes = lanes(["ana", "ana", "bo", "bo"].map(reset_password));
    assert_eq!(next(&mut lanes), [0]);
    lanes.retain(|step| step != 2);
    assert_eq!(next(&mut lanes), [3]);
    assert_eq!(next(&mut lanes), NONE);
}
