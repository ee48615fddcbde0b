//! The commands in the README and the docs, run as a reader would: page by page, in order, in a fresh folder.
//!
//! A line of a `sh` block runs if it has `--sandbox` or works offline. It must exit with 0, or as its `# exit N` says.
//! A `text` block right after the block is output that the last command must print.
//! A `csv` block is saved if the sentence before it names the file.

use std::{fs, path::Path};

use crate::harness::{Output, output, repository, rollbook};

const OFFLINE: [&str; 4] = ["check", "diff", "init", "sample"];

/// A fenced block.
struct Block<'a> {
    language: &'a str,
    text: &'a str,
    /// The prose between the block before and this one.
    lead: &'a str,
}

impl Block<'_> {
    /// The file that the lead's last sentence names, as in "Here is `jane.csv`:".
    fn file_name(&self) -> Option<&str> {
        let last_sentence = self.lead.strip_suffix(':')?.rsplit(". ").next()?;
        let mut code = last_sentence.split('`').skip(1).step_by(2);
        code.find(|name| self.language == "csv" && name.ends_with(".csv"))
    }
}

fn blocks(page: &str) -> Vec<Block<'_>> {
    let parts: Vec<&str> = page.split("```").collect();
    let mut blocks = Vec::new();
    for pair in parts.chunks_exact(2) {
        let (language, text) = pair[1].split_once('\n').unwrap();
        blocks.push(Block {
            language,
            text,
            lead: pair[0].trim(),
        });
    }
    blocks
}

fn read(page: impl AsRef<Path>) -> String {
    let text = fs::read_to_string(repository().join(page)).unwrap();
    text.replace('\r', "")
}

/// The arguments and the expected exit code of each command in the block that is safe to run.
fn commands(block: &Block) -> Vec<(Vec<String>, i32)> {
    let mut commands = Vec::new();
    for line in block.text.replace("\\\n", " ").lines() {
        let mut starts = ["rollbook ", "cargo run -- "].into_iter();
        let Some(command) = starts.find_map(|start| line.strip_prefix(start)) else {
            continue;
        };
        let arguments = shlex::split(command).unwrap();
        let is_in_sandbox = arguments.iter().any(|word| word.starts_with("--sandbox"));
        if is_in_sandbox || OFFLINE.contains(&&*arguments[0]) {
            let comment = line.split_once("# exit ");
            let code = comment.map_or(0, |(_, rest)| rest[..1].parse().unwrap());
            commands.push((arguments, code));
        }
    }
    commands
}

/// Runs a page's commands, and returns how many there were.
fn follow(name: &str) -> usize {
    let page = read(name);
    let folder = tempfile::tempdir().unwrap();
    if page.contains("samples/") {
        let sample = ["sample", "onboarding", "--out", "samples/onboarding"];
        output(rollbook(folder.path()).args(sample)).exits(0);
    }
    let mut count = 0;
    let mut last: Option<Output> = None;
    for block in blocks(&page) {
        if let Some(output) = last.take()
            && block.language == "text"
            && block.lead.is_empty()
        {
            // The manual writes paths with forward slashes on any system.
            let printed = (output.stderr + &output.stdout).replace('\\', "/");
            for line in block.text.lines().filter(|line| line.trim() != "...") {
                assert!(
                    printed.contains(line),
                    "{name} shows {line:?}, which is not in\n{printed}"
                );
            }
        }
        if let Some(file) = block.file_name() {
            fs::write(folder.path().join(file), block.text).unwrap();
        }
        if block.language != "sh" {
            continue;
        }
        for (arguments, code) in commands(&block) {
            let output = output(rollbook(folder.path()).args(&arguments));
            assert_eq!(
                output.code, code,
                "{name}: {arguments:?}\n{}",
                output.stderr
            );
            count += 1;
            last = Some(output);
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
        "docs/safety.md",
        "docs/sandbox.md",
        "docs/semester.md",
        "docs/undo.md",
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
    let page = read("docs/backup.md");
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
    let pages = read("docs/commands.md") + &read("docs/sandbox-server.md");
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

/// What follows the `#` in a link to the heading.
fn anchor(heading: &str) -> String {
    let title = heading.trim_start_matches('#').trim().to_lowercase();
    let title = title.replace(' ', "-");
    title.replace(|c: char| !c.is_alphanumeric() && c != '-' && c != '_', "")
}

#[test]
fn every_link_leads_somewhere_and_the_readme_lists_every_page() {
    let readme = read("README.md");
    let mut pages = vec![repository().join("README.md")];
    for entry in fs::read_dir(repository().join("docs")).unwrap() {
        let name = format!("docs/{}", entry.unwrap().file_name().display());
        assert!(readme.contains(&format!("]({name})")), "{name}");
        if name.ends_with(".md") {
            pages.push(repository().join(name));
        }
    }
    for page in pages {
        for rest in read(&page).split("](").skip(1) {
            let (link, _) = rest.split_once(')').unwrap();
            if link.starts_with("https://") {
                continue;
            }
            let (file, part) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => page.clone(),
                _ => page.parent().unwrap().join(file),
            };
            assert!(target.exists(), "{page:?} links to {link}");
            if !part.is_empty() {
                let text = read(target);
                let mut headings = text.lines().filter(|line| line.starts_with('#'));
                assert!(
                    headings.any(|heading| anchor(heading) == part),
                    "{page:?} links to {link}"
                );
            }
        }
    }
}
