//! The commands in the README and the docs, run as a reader would: page by page, in order, in a fresh folder.
//!
//! A line of a `sh` block runs if it has `--sandbox` or works offline. It must exit with 0, or as its `# exit N` says.
//! A `text` block right after the block is output that the last command must print.

use std::fs;

use crate::harness::{Output, output, repository, rollbook};

const OFFLINE: [&str; 4] = ["check", "diff", "init", "sample"];

/// Each fenced block's language and text, with whether nothing but blank lines came before it since the last block.
fn blocks(page: &str) -> Vec<(&str, &str, bool)> {
    let parts: Vec<&str> = page.split("```").collect();
    parts
        .chunks_exact(2)
        .filter_map(|pair| {
            pair[1]
                .split_once('\n')
                .map(|(language, text)| (language, text, pair[0].trim().is_empty()))
        })
        .collect()
}

/// Runs a page's commands, and returns how many there were.
fn follow(name: &str) -> usize {
    let (page, folder) = (
        fs::read_to_string(repository().join(name)).unwrap(),
        tempfile::tempdir().unwrap(),
    );
    let run = |arguments: &[String]| output(rollbook(folder.path()).args(arguments));
    if page.contains("samples/") {
        let sample =
            |name: &str| ["sample", name, "--out", &format!("samples/{name}")].map(String::from);
        for name in ["onboarding", "movers", "leavers", "semester"] {
            run(&sample(name)).exits(0);
        }
    }
    let (mut count, mut last) = (0, None::<Output>);
    for (language, text, follows) in blocks(&page) {
        if let Some(output) = last.take().filter(|_| language == "text" && follows) {
            let printed = output.stderr + &output.stdout;
            for line in text.lines().filter(|line| line.trim() != "...") {
                assert!(
                    printed.contains(line),
                    "{name} shows {line:?}, which is not in\n{printed}"
                );
            }
        }
        for line in text
            .replace("\\\n", " ")
            .lines()
            .filter(|_| language == "sh")
        {
            let Some(command) = line
                .strip_prefix("rollbook ")
                .or(line.strip_prefix("cargo run -- "))
            else {
                continue;
            };
            let arguments = shlex::split(command).unwrap();
            if OFFLINE.contains(&&*arguments[0])
                || arguments
                    .iter()
                    .any(|argument| argument.starts_with("--sandbox"))
            {
                let code = line
                    .split_once("# exit ")
                    .map_or(0, |(_, rest)| rest[..1].parse().unwrap());
                let output = run(&arguments);
                assert_eq!(output.code, code, "{name}: {line}\n{}", output.stderr);
                (count, last) = (count + 1, Some(output));
            }
        }
    }
    count
}

#[test]
fn the_commands_in_the_manual_do_what_it_shows() {
    for page in [
        "README.md",
        "docs/adopt.md",
        "docs/approval.md",
        "docs/leavers.md",
        "docs/licenses.md",
        "docs/onboarding.md",
        "docs/rules.md",
        "docs/semester.md",
        "docs/backup.md",
        "docs/switching.md",
        "docs/welcome.md",
    ] {
        assert!(follow(page) >= 3, "{page} has lost its commands");
    }
}

#[cfg(unix)]
#[test]
fn the_cron_line_is_silent_on_a_good_night_and_speaks_on_a_bad_one() {
    let page = fs::read_to_string(repository().join("docs/backup.md")).unwrap();
    let line = page
        .lines()
        .find_map(|line| line.strip_prefix("30 2 * * * "));
    let script = line.unwrap().replacen("rollbook", "\"$0\"", 1);
    let script = script.replacen(" ||", " \"$@\" ||", 1);
    let world = crate::harness::World::new("directory");
    world.control("populate", serde_json::json!({"users": 2, "groups": 1}));
    let night = || {
        let connected = world.command(&[]);
        let mut shell = std::process::Command::new("sh");
        shell
            .arg("-c")
            .arg(&script)
            .arg(connected.get_program())
            .args(connected.get_args());
        shell.envs(
            connected
                .get_envs()
                .filter_map(|(name, value)| Some((name, value?))),
        );
        let printed = output(shell.current_dir(world.path("")));
        printed.stdout + &printed.stderr
    };
    assert_eq!(night() + &night(), "");
    assert!(world.path("backups/nightly/earlier").is_dir());
    world.quirks(&["groups-forbidden"]);
    assert!(night().contains("The backup needs a look: exit code 2"));
}

#[test]
fn the_commands_page_names_every_flag() {
    let pages = ["commands", "sandbox"]
        .map(|name| fs::read_to_string(repository().join(format!("docs/{name}.md"))));
    let pages = pages.map(Result::unwrap).concat();
    for command in [
        "init",
        "check",
        "import",
        "link",
        "export",
        "diff",
        "undo",
        "show",
        "login",
        "doctor",
        "sample",
        "sandbox serve",
    ] {
        let help = output(
            rollbook(repository())
                .args(command.split(' '))
                .arg("--help"),
        )
        .exits(0)
        .says("Examples:");
        let flags = help
            .stdout
            .split(|c: char| !c.is_ascii_lowercase() && c != '-');
        for flag in flags.filter(|word| word.starts_with("--") && word.len() > 2) {
            assert!(
                pages.contains(flag),
                "{flag} of {command} is not in docs/commands.md"
            );
        }
    }
}
