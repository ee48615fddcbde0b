use std::path::PathBuf;

use clap::Parser;

use super::*;
use crate::{
    job::{Absence, ImportOptions},
    plan::Allowance,
    run::PasswordStyle,
};

const FORMAT_1: &str = include_str!("../../../../tests/fixtures/formats/job-1.toml");

#[derive(Parser)]
struct CommandLine {
    files: Vec<PathBuf>,
    #[command(flatten)]
    flags: ImportArgs,
}

fn command_line(words: &[&str]) -> CommandLine {
    CommandLine::try_parse_from([&["import"], words].concat()).unwrap()
}

fn options(job: &str, flags: &[&str]) -> Result<ImportOptions> {
    command_line(flags).flags.over(parse(job)?).options()
}

#[track_caller]
fn assert_refused(job: &str, flags: &[&str], reason: &str) {
    let refusal = options(job, flags).err().unwrap().to_string();
    assert!(refusal.contains(reason), "{refusal}");
}

#[test]
fn format_1_opens() {
    let job = options(FORMAT_1, &[]).unwrap();
    assert_eq!(job.limits.max_leavers, Some(Allowance::Count(250)));
    assert_eq!(job.limits.max_removals, Some(Allowance::Percent(100.0)));
    assert_eq!(job.absence.sync_within.as_deref(), Some("/Pupils"));
    assert_eq!(job.password_style, PasswordStyle::Words);
    let sets = [
        "--set=groups=class-{Class}",
        "--set=org_unit=/Pupils/{Grade}",
    ];
    assert_eq!(job.reading.set, options("", &sets).unwrap().reading.set);
}

#[test]
fn a_mistyped_option_is_refused() {
    assert_refused("sync-withn = '/Pupils'", &[], "did you mean sync_within?");
}

#[test]
fn every_switch_of_a_job_file_can_be_turned_off_and_on() {
    let names = ["create-missing", "sync-members", "strict", "umlauts"];
    let switches = |options: ImportOptions| {
        [
            options.create_missing,
            options.absence.sync_members,
            options.strict,
            options.reading.umlauts,
        ]
    };
    for name in names {
        let only_this = names.map(|other| other == name);
        let on = format!("{name} = true");
        let off = format!("{name} = false");
        let flag = format!("--{name}");
        assert_eq!(switches(options(&on, &[]).unwrap()), only_this);
        assert_eq!(switches(options(&off, &[&flag]).unwrap()), only_this);
        let flag_off = format!("{flag}=false");
        assert_eq!(switches(options(&on, &[&flag_off]).unwrap()), [false; 4]);
        // A file name after the switch is still a file name, even this one.
        assert_eq!(command_line(&[&flag, "false"]).files, [Path::new("false")]);
    }
}

#[test]
fn no_option_of_a_job_file_is_a_flag_that_takes_no_value() {
    let command = ImportArgs::augment_args(clap::Command::new("job"));
    for flag in command.get_arguments() {
        assert!(
            flag.get_action().takes_values(),
            "{flag} cannot be turned off"
        );
    }
}

#[test]
fn switching_removals_off_keeps_the_job_to_its_org_unit() {
    let job = options(FORMAT_1, &["--sync-members=false", "--suspend-missing="]).unwrap();
    assert_eq!(job.absence, Absence::default());
    assert_eq!(job.within.as_deref(), Some("/Pupils"));

    let sync = "sync-members = true\nsync-within = '/Staff'";
    let job = options(sync, &["--sync-members=false"]).unwrap();
    assert_eq!(job.absence, Absence::default());
    assert_eq!(job.within.as_deref(), Some("/Staff"));

    let job = options(FORMAT_1, &["--suspend-missing=", "--within", "/Pupils/5"]).unwrap();
    assert_eq!(job.within.as_deref(), Some("/Pupils/5"));
    assert!(job.absence.sync_members);
}

#[test]
fn an_empty_value_never_stands_for_the_whole_domain() {
    assert_refused(FORMAT_1, &["--sync-within="], "needs an org unit");
    assert_refused("within = '/Pupils'", &["--within="], "needs an org unit");
    assert_refused("", &["--suspend-missing="], "needs an org unit");
    assert_refused("suspend-missing = ''", &[], "needs an org unit");
    assert_refused(FORMAT_1, &["--suspend-missing= "], "needs an org unit");
}

#[test]
fn an_empty_value_drops_what_would_let_the_job_do_more() {
    let job = "new = ['P1']\nmax-leavers = 500\nmax-removals = '90%'\n\
               sync-members = true\nsync-groups = 'class-*'";
    let flags = [
        "--new=",
        "--new=P2",
        "--max-leavers=",
        "--max-removals=",
        "--sync-groups=",
    ];
    let job = options(job, &flags).unwrap();
    assert_eq!(job.new_ids, ["P2"]);
    assert_eq!(job.limits.max_leavers, None);
    assert_eq!(job.limits.max_removals, None);
    assert!(job.absence.sync_members && job.absence.sync_groups.is_empty());
}

#[test]
fn an_empty_value_never_changes_how_the_files_are_read() {
    let job = "ignore = 'suspended'\nmap = 'No=employee_id'\nset = 'groups=class-{Class}'";
    let reading = options(job, &["--ignore="]).unwrap().reading;
    assert!(reading.fingerprint_text().contains("suspended"));
    for flag in ["--map=", "--set="] {
        assert!(options(job, &[flag]).is_err(), "{flag}");
    }
}
