//! Groups, members, `show` and whole exports, on both APIs.

use serde_json::json;

use crate::{
    harness::{APIS, World},
    probes::{DIRECTORY, on_both_apis},
};

const GROUPS: &str = "group,name,description,email_permission\nstaff,Staff,\"Teachers, and others\",member\nall,All,,anyone\n";
const MEMBERS: &str = "group,member,role\nstaff,ana,owner\nstaff,bo,\nstaff,kit@other.test,\nall,staff,member\nall,cy,member\n";
const MEMBERSHIPS: [&str; 5] = [
    "all cy member",
    "all staff member",
    "staff ana owner",
    "staff bo member",
    "staff kit@other.test member",
];

#[test]
fn groups_are_created_updated_and_deleted() {
    on_both_apis(|world| {
        world.settles(GROUPS, &["created"; 2]);
        world.settles(
            "group,description,email_permission\nstaff,<clear>,\nall,Everyone,owner\n",
            &["updated"; 2],
        );
        world.run(&["export", "backup"]).exits(0);
        let groups = world.lines_of(
            "backup/groups.csv",
            &["group", "name", "email_permission", "description"],
        );
        assert_eq!(groups, ["all All owner Everyone", "staff Staff member"]);
        world.settles("group,action\nall,delete\n", &["deleted"]);
        assert_eq!(world.names_of("groups"), ["staff"]);
    });
}

#[test]
fn members_and_owners_come_change_and_go() {
    on_both_apis(|world| {
        world.import(&[MEMBERS, GROUPS], &[]).exits(0);
        assert_eq!(world.memberships(), MEMBERSHIPS);
        world.applies("group,member,role\nstaff,ana,\n", &["unchanged"]);
        world.settles(
            "group,member,role\nstaff,ana,member\nstaff,bo,owner\n",
            &["updated"; 2],
        );
        world.settles(
            "group,member,action\nstaff,bo,delete\nstaff,kit@other.test,delete\nall,staff,delete\n",
            &["deleted"; 3],
        );
        assert_eq!(world.memberships(), ["all cy member", "staff ana member"]);
    });
}

#[test]
fn a_row_that_the_server_refuses_fails_alone() {
    on_both_apis(|world| {
        world.import(&[MEMBERS, GROUPS], &[]).exits(0);
        world
            .import(&["group,member\nstaff,all\nstaff,cy\n"], &[])
            .exits(1);
        assert_eq!(world.statuses(), ["failed", "created"]);
        assert!(
            world.result_detail(0).contains("contain itself"),
            "{}",
            world.result_detail(0)
        );
        assert_eq!(world.lines_of("run/failed/in1.csv", &["member"]), ["all"]);
    });
}

#[test]
fn an_export_through_one_api_restores_through_the_other() {
    on_both_apis(|world| {
        let users = "email,suspended,admin,aliases\nana,true,,\nbo,,true,bob;bobby\n";
        world.import(&[MEMBERS, GROUPS, users], &[]).exits(0);
        for api in APIS {
            assert_eq!(world.copied_to(api).state(), world.state(), "into {api}");
        }
        assert_eq!(
            world.lines_of("backup/members.csv", &["group", "member", "role"]),
            MEMBERSHIPS
        );
    });
}

#[test]
fn an_owner_who_is_no_member_is_restored_as_such() {
    let world = World::with_people("provisioning");
    world.applies(GROUPS, &["created"; 2]);
    let owners =
        "group,member,role,owner_only\nstaff,all,owner,\nstaff,ana,owner,true\nstaff,bo,owner,\n";
    world.settles(owners, &["created"; 3]);
    let copy = world.copied_to("provisioning");
    assert_eq!(
        copy.memberships(),
        ["staff all owner", "staff ana owner_only", "staff bo owner"]
    );
    copy.settles("group,member,action\nstaff,ana,delete\n", &["deleted"]);
    assert_eq!(copy.memberships(), ["staff all owner", "staff bo owner"]);
}

#[test]
fn email_lists_use_their_own_feeds() {
    let world = World::with_people("provisioning");
    world.control("record", json!(null));
    world
        .import(
            &[
                "group,name\nnews,\nold,\n",
                "group,member\nnews,ana\nnews,bo\nnews,kit@other.test\n",
            ],
            &["--email-lists"],
        )
        .exits(0);
    world
        .import(
            &[
                "group,member,action\nnews,bo,delete\n",
                "group,action\nold,delete\n",
            ],
            &["--email-lists"],
        )
        .exits(0);
    world.run(&["export", "backup", "--email-lists"]).exits(0);
    assert_eq!(world.lines_of("backup/groups.csv", &["group"]), ["news"]);
    assert_eq!(
        world.lines_of("backup/members.csv", &["group", "member"]),
        ["news ana", "news kit@other.test"]
    );
    assert_eq!(
        world.shown(&["ana", "--email-lists"])["groups"],
        json!(["news@example.com"])
    );
    assert_eq!(
        world.shown(&["news", "--email-lists"])["members"],
        json!(["ana@example.com", "kit@other.test"])
    );
    let requests = world
        .call("GET", "/_sandbox/requests", json!(null))
        .to_string();
    assert!(requests.contains("/recipient") && !requests.contains("/feeds/group/"));
}

#[test]
fn show_tells_of_users_groups_aliases_and_outsiders() {
    on_both_apis(|world| {
        world
            .import(&[MEMBERS, GROUPS, "alias,email\nbob,bo\n"], &[])
            .exits(0);
        let bo = world.shown(&["bob"]);
        assert_eq!(
            (&bo["email"], &bo["last_name"]),
            (&json!("bo@example.com"), &json!("Fenwick"))
        );
        assert_eq!(
            bo["groups"],
            json!(["all@example.com", "staff@example.com"])
        );
        assert_eq!(
            world.shown(&["bo", "--direct-only"])["groups"],
            json!(["staff@example.com"])
        );
        let staff = world.shown(&["staff"]);
        assert_eq!(
            (&staff["owners"], &staff["email_permission"]),
            (&json!(["ana@example.com"]), &json!("member"))
        );
        assert_eq!(
            staff["members"],
            json!(["bo@example.com", "kit@other.test"])
        );
        assert_eq!(
            world.shown(&["kit@other.test", "--direct-only"])["groups"],
            json!(["staff@example.com"])
        );
        world.run(&["show", "bo"]).exits(0).says("bob@example.com");
        world
            .run(&["show", "nobody"])
            .exits(1)
            .says("no user, group or alias nobody@example.com");
    });
}

#[test]
fn every_page_is_read_even_when_some_are_short_or_empty() {
    for (api, short_pages) in APIS.into_iter().flat_map(|api| [(api, false), (api, true)]) {
        let world = World::new(api);
        world.control(
            "populate",
            json!({"domain": "example.com", "users": 520, "groups": 2, "members_per_group": 410}),
        );
        let aliases: Vec<String> = (1..=110)
            .map(|number| format!("nick{number},user{number:06}\n"))
            .collect();
        world
            .import(&[&format!("alias,email\n{}", aliases.concat())], &[])
            .exits(0);
        // The last page is where a link that lost its query would hide a suspended member.
        world.call(
            "PUT",
            &format!("{DIRECTORY}/users/user000409@example.com"),
            json!({"suspended": true}),
        );
        world.control("conditions", json!({"short_pages": short_pages}));
        world.run(&["export", "backup"]).exits(0);
        let rows = ["users", "aliases", "groups", "members"]
            .map(|kind| world.csv(&format!("backup/{kind}.csv")).len());
        assert_eq!(
            rows,
            [520, 110, 2, 820],
            "{api}, short pages: {short_pages}"
        );
    }
}

#[test]
fn writes_to_one_group_never_overlap_and_different_groups_do() {
    for api in APIS {
        let world = World::new(api);
        world.control(
            "populate",
            json!({"domain": "example.com", "users": 0, "groups": 4, "members_per_group": 0}),
        );
        // Several requests for each group, whether they are batches or not.
        let size = if api == "directory" { 110 } else { 8 };
        let rows: Vec<String> = (0..size * 4)
            .map(|n| format!("group{:04},guest{n}@other.test\n", n / size + 1))
            .collect();
        world.control("conditions", json!({"write_latency_ms": 40}));
        world
            .import(&[&format!("group,member\n{}", rows.concat())], &[])
            .exits(0);
        let stats = world.take_stats();
        assert_eq!(
            (&stats["overlapping_writes_to_one_group"], &stats["writes"]),
            (&json!(0), &json!(size * 4))
        );
        assert!(
            stats["max_groups_written_at_once"].as_u64().unwrap() > 1,
            "{stats}"
        );
    }
}
