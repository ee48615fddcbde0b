//! Flags that switch a job file's options off.

use serde_json::json;

use crate::harness::World;

const JOB: &str = "create-missing = true\nstrict = true\nsync-members = true\n\
                   sync-groups = 'class-*'\nsuspend-missing = '/Pupils'\n\
                   [set]\norg_unit = '/Pupils'\ngroups = 'class-5'\n";
const HEADER: &str = "email,first_name,last_name\n";

#[test]
fn a_late_joiner_is_imported_with_the_job_and_nobody_is_removed() {
    let world = World::new("directory");
    world.write("job.toml", JOB);
    let pupils = format!("{HEADER}ana,Ana,Ash\nbo,Bo,Birch\n");
    world.import(&[&pupils], &["--job", "job.toml"]).exits(0);

    let joiner = format!("{HEADER}cy,Cy,Cedar\n");
    world
        .import(&[&joiner], &["--job", "job.toml", "--dry-run"])
        .exits(0)
        .says("suspend");
    let off = [
        "--job",
        "job.toml",
        "--sync-members=false",
        "--suspend-missing=",
    ];
    world.import(&[&joiner], &off).exits(0);
    assert_eq!(world.statuses(), ["created"]);
    assert_eq!(
        world.state()["groups"]["class-5@example.com"]["members"],
        json!({
            "ana@example.com": "member",
            "bo@example.com": "member",
            "cy@example.com": "member",
        })
    );
}

#[test]
fn strict_can_be_turned_off_for_one_run() {
    let world = World::new("directory");
    world.write("job.toml", "strict = true\n");
    let rows = format!("{HEADER}ana,Ana,Ash\nnot an address,Bo,Birch\n");
    world.import(&[&rows], &["--job", "job.toml"]).exits(2);
    world
        .import(&[&rows], &["--job", "job.toml", "--strict=false"])
        .exits(1);
    assert_eq!(world.statuses(), ["created", "failed"]);
}
