//! Journals hold these hashes. If one changes, unfinished runs are no longer found: correct the
//! code, never the hash. The legacy ones come from journals that Rollbook 0.1.0 wrote.

use std::collections::HashSet;

use super::*;
use crate::{
    input::{self, Target},
    job::options::{RemovalLimits, SlipsBy},
    plan::Allowance,
    run::{History, PasswordStyle},
};

const SANDBOX: Destination = Destination {
    api: "directory",
    server: "sandbox b9bebd128e3bc8b5c12079cfd90003a5",
    domain: "example.com",
};
const PUPILS: &str = "3926a8bd9c399edbe8962ec33c88f4eee4a3b791942cada8b5e0484e3807e4c3";
const LEGACY_SCHOOL_IMPORT: &str =
    "a45d4241cc941593c9883862617be75d1e608c8094bce461ffc14d48669cda2e";

fn of_import(content: &str, options: &ImportOptions) -> Fingerprints {
    let subject = Subject::Import {
        content,
        options,
        allowed: &options.absence,
    };
    Fingerprints::of(&subject, &SANDBOX)
}

/// The options in `tests/fixtures/formats/unfinished-1/import/job.toml`.
fn school() -> ImportOptions {
    let target = |name| Target::named(name).unwrap();
    ImportOptions {
        reading: input::Options {
            kind: "users".parse().ok(),
            encoding: "windows-1252".parse().ok(),
            delimiter: Some(b';'),
            map: vec![
                ("No".into(), target("employee_id")),
                ("Vorname".into(), target("first_name")),
                ("Nachname".into(), target("last_name")),
            ],
            ignore: vec!["Notes".into()],
            username: "{first_name}.{last_name:3}".parse().ok(),
            set: vec![
                (target("org_unit"), "/Pupils/{Grade}".parse().unwrap()),
                (target("groups"), "class-{Grade}".parse().unwrap()),
            ],
            umlauts: true,
            ..input::Options::default()
        },
        from_domain: Some("old.example".into()),
        create_missing: true,
        absence: Absence {
            sync_members: true,
            sync_groups: vec!["class-*".into()],
            sync_within: Some("/Pupils".into()),
            suspend_missing: Some("/Pupils".into()),
        },
        ..ImportOptions::default()
    }
}

#[test]
fn an_import_without_options_keeps_its_fingerprints() {
    let content = "7fbad3c662d13eedd579bc911f49dd56ac7d015b840463603f4266735e7fc143";
    let found = of_import(content, &ImportOptions::default());
    assert_eq!(
        found.current,
        "c7ea608cdf53c7f3d104451f1eff245f88e3d1f37eb8a6f6a2d2f167ae48c528"
    );
    assert_eq!(
        found.legacy,
        "9dd458437ee6982c2f12166e34d03b0c450e9fc966d1d9d60ae015daf4c536c0"
    );
}

#[test]
fn an_import_with_many_options_keeps_its_fingerprints() {
    let found = of_import(PUPILS, &school());
    assert_eq!(
        found.current,
        "44d0cd481d2f12700353d134e78d50a2492945e04ce2b0295d31b6bcd136016f"
    );
    assert_eq!(found.legacy, LEGACY_SCHOOL_IMPORT);
}

#[test]
fn an_undo_keeps_its_fingerprints() {
    let mut undone = History::default();
    undone.header.fingerprint = LEGACY_SCHOOL_IMPORT.into();
    undone.header.started = "2026-12-24T10:17:42Z".into();
    undone.last_change = 22;
    let found = Fingerprints::of(&Subject::Undo { undone: &undone }, &SANDBOX);
    assert_eq!(
        found.current,
        "ccd2ed148144e8a621e32b2ad7cc0d007d1567b40d32fcf461b1d43a744a20c2"
    );
    assert_eq!(
        found.legacy,
        "0d70f5e500ee0527da21e4099b2efd175f72cc1158a53bd83e306a524b3135ce"
    );
}

#[test]
fn each_option_that_shapes_the_plan_makes_another_run() {
    let edits: [fn(&mut ImportOptions); 8] = [
        |_| {},
        |options| options.reading.umlauts = false,
        |options| options.from_domain = None,
        |options| options.create_missing = false,
        |options| options.absence.sync_members = false,
        |options| options.absence.sync_groups.clear(),
        |options| options.absence.sync_within = None,
        |options| options.absence.suspend_missing = None,
    ];
    let mut seen = HashSet::new();
    for (number, edit) in edits.into_iter().enumerate() {
        let mut options = school();
        edit(&mut options);
        let found = of_import(PUPILS, &options);
        assert!(seen.insert(found.current), "edit {number}");
        assert!(seen.insert(found.legacy), "edit {number}");
    }
}

#[test]
fn answering_a_refusal_continues_the_same_run() {
    let answered = ImportOptions {
        within: Some("/Pupils/5".into()),
        new_ids: vec!["P3".into()],
        limits: RemovalLimits {
            max_leavers: Some(Allowance::Count(500)),
            max_removals: Some(Allowance::Percent(100.0)),
        },
        strict: true,
        password_style: PasswordStyle::Words,
        slips_by: SlipsBy::OrgUnit,
        ..school()
    };
    let found = of_import(PUPILS, &answered);
    assert_eq!(found.current, of_import(PUPILS, &school()).current);
    assert_eq!(found.legacy, LEGACY_SCHOOL_IMPORT);
}
