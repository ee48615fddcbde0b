//! What the slips of password resets say.

use std::fs;

use crate::{
    crash::{Held, Snag},
    harness::World,
    probes::on_both_apis,
    relay::{Relay, reply},
    resume::IMPORT,
};

const MUST_CHANGE: &str = "choose a new password";

/// The HTML of the one slip for this address.
#[track_caller]
fn slip(world: &World, address: &str) -> String {
    let page = fs::read_to_string(world.path("run/slips.html")).unwrap();
    let slips: Vec<&str> = page
        .split("<article")
        .filter(|slip| slip.contains(address))
        .collect();
    assert_eq!(slips.len(), 1, "slips for {address} in\n{page}");
    slips[0].to_owned()
}

#[track_caller]
fn assert_must_change(world: &World, address: &str, name: &str) {
    let slip = slip(world, address);
    assert!(slip.contains(name) && slip.contains(MUST_CHANGE), "{slip}");
}

#[track_caller]
fn assert_may_keep(world: &World, address: &str, name: &str) {
    let slip = slip(world, address);
    assert!(slip.contains(name) && !slip.contains(MUST_CHANGE), "{slip}");
}

#[test]
fn a_reset_slip_has_the_name_and_says_whether_the_password_must_be_changed() {
    on_both_apis(|world| {
        // Ana and Bo have yet to change their first passwords, and Cy need not.
        world.applies(
            "email,change_password,action\ncy,false,update\n",
            &["updated"],
        );
        let resets = "email,new_email,last_name,change_password,action\n\
                      ana,,,,reset-password\n\
                      bo,,,false,reset-password\n\
                      cy,cy.rowan,Rowan,,reset-password\n";
        world.applies(resets, &["updated"; 3]);
        assert_must_change(world, "ana@example.com", "Ana Quill");
        assert_may_keep(world, "bo@example.com", "Bo Fenwick");
        assert_must_change(world, "cy.rowan@example.com", "Cy Rowan");
    });
}

#[test]
fn the_slips_of_a_resumed_run_are_as_complete() {
    on_both_apis(|world| {
        let settled = "email,change_password,action\nana,false,update\nbo,false,update\n";
        world.applies(settled, &["updated"; 2]);
        world.write(
            "in.csv",
            "email,new_email,action\nana,ann,reset-password\nbo,bob,reset-password\n",
        );
        // Ana's row is done, and Bo's has only its rename to go.
        let snag = Snag::new(world, Held::Dropped, |call| {
            !call.is("GET", "/") && call.body.contains("bob")
        });
        snag.kill(world, &IMPORT);
        snag.relay.run(world, &IMPORT).exits(0).says("Continuing");
        assert_must_change(world, "ann@example.com", "Ana Quill");
        assert_must_change(world, "bob@example.com", "Bo Fenwick");
    });
}

#[test]
fn a_slip_does_not_announce_a_forced_change_that_the_server_refused() {
    let world = World::with_people("directory");
    world.applies(
        "email,change_password,action\nana,false,update\n",
        &["updated"],
    );
    world.write("in.csv", "email,action\nana,reset-password\n");
    let relay = Relay::start(&world, |call| {
        if call.body.contains("changePasswordAtNextLogin") {
            reply(400, r#"{"error":{"code":400,"message":"Invalid Input"}}"#)
        } else {
            call.forward()
        }
    });
    relay.run(&world, &IMPORT).exits(1);
    assert_may_keep(&world, "ana@example.com", "Ana Quill");
}

#[test]
fn a_reset_slip_goes_on_the_page_of_its_org_unit() {
    let world = World::new("directory");
    let pupil = "email,first_name,last_name,org_unit\nana,Ana,Quill,/Year5\n";
    world.import(&[pupil], &["--create-missing"]).exits(0);
    // The password is to be changed already, so the reset is the row's only change.
    world.applies("email,action\nana,reset-password\n", &["updated"]);
    let page = fs::read_to_string(world.path("run/slips.html")).unwrap();
    assert!(page.contains("/Year5"), "{page}");
}
