//! `rollbook diff`: what changed between two exports.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail, ensure};
use console::style;
use serde_json::{Map, Value, json};

use crate::{
    diff::{Comparison, Event, Finding, Snapshot, compare},
    input,
    model::{Desired, Difference, MANIFEST_FILE, Manifest, PENDING_EXPORT_DIR, cell},
    output::printable,
};

const COLUMNS: [&str; 6] = ["kind", "key", "change", "field", "old", "new"];
const MOST_FAULTS: usize = 20;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rollbook diff backups/monday backups/friday
  rollbook diff backups/monday backups/friday --csv > changes.csv")]
pub struct Args {
    /// The earlier export's folder
    old: PathBuf,
    /// The later export's folder
    new: PathBuf,
    /// Print the differences as CSV: kind,key,change,field,old,new
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Print the totals and the differences as JSON
    #[arg(long)]
    json: bool,
}

/// Returns whether the two exports are alike.
pub fn run(args: Args) -> Result<bool> {
    let (old, new) = (read_export(&args.old)?, read_export(&args.new)?);
    let comparison = compare(
        &Snapshot::new(&old.0, &old.1),
        &Snapshot::new(&new.0, &new.1),
    );
    comparison
        .notes
        .iter()
        .for_each(|note| super::console::say(&format!("note: {note}")));
    let write = match args {
        Args { csv: true, .. } => write_csv,
        Args { json: true, .. } => write_json,
        _ => write_text,
    };
    super::console::data(|out| write(out, &comparison))?;
    Ok(comparison.findings.is_empty())
}

fn read_export(dir: &Path) -> Result<(Desired, Manifest)> {
    let not_an_export = || {
        format!(
            "{} is not an export: give a folder that `rollbook export` wrote, with its {MANIFEST_FILE}",
            dir.display()
        )
    };
    ensure!(
        [dir, &dir.join(PENDING_EXPORT_DIR)]
            .iter()
            .any(|dir| dir.join(MANIFEST_FILE).is_file()),
        not_an_export()
    );
    let input = input::read(&[dir.to_owned()], &input::Options::default())?;
    input
        .warnings
        .iter()
        .for_each(|warning| super::console::warn(warning));
    let manifest = input
        .manifests
        .into_iter()
        .next()
        .with_context(not_an_export)?;

    // Whatever was passed over would give a false answer.
    let desired = input.desired;
    ensure!(
        desired.sources.len() >= manifest.files.len(),
        "{} lacks a file that its manifest lists",
        dir.display()
    );
    let rows = desired.rows.iter().enumerate();
    let faults: Vec<_> = rows
        .flat_map(|(id, row)| row.faults.iter().map(move |fault| (id, fault)))
        .collect();
    for (id, fault) in faults.iter().take(MOST_FAULTS) {
        super::console::error(&format!("{}: {fault}", desired.place(*id)));
    }
    if !faults.is_empty() {
        bail!(
            "{0} has rows that cannot be read; `rollbook check {0}` lists every fault",
            dir.display()
        );
    }
    Ok((desired, manifest))
}

fn cells(finding: &Finding) -> [&str; 6] {
    let Difference { field, old, new } = &finding.difference;
    [
        finding.kind.singular(),
        &finding.key,
        finding.event.name(),
        field,
        old,
        new,
    ]
}

/// The findings of each thing that was added, removed, renamed or changed.
fn things(comparison: &Comparison) -> impl Iterator<Item = &[Finding]> {
    comparison
        .findings
        .chunk_by(|a, b| (a.kind, &a.key, a.event) == (b.kind, &b.key, b.event))
}

fn totals(comparison: &Comparison) -> [(&'static str, usize); 4] {
    Event::ALL.map(|event| {
        (
            event.name(),
            things(comparison)
                .filter(|thing| thing[0].event == event)
                .count(),
        )
    })
}

fn write_text(out: &mut dyn Write, comparison: &Comparison) -> io::Result<()> {
    for thing in things(comparison) {
        let Finding {
            kind,
            key,
            event,
            difference,
        } = &thing[0];
        let (word, key) = (style(event.name()), printable(key));
        let [field, old, new] =
            [&difference.field, &difference.old, &difference.new].map(|text| printable(text));
        let kind = kind.singular();
        let value = if field.is_empty() {
            String::new()
        } else {
            format!(" ({field}: {old}{new})")
        };
        match event {
            Event::Added => writeln!(out, "{:<7} {kind} {key}{value}", word.green())?,
            Event::Removed => writeln!(out, "{:<7} {kind} {key}{value}", word.red())?,
            Event::Renamed => writeln!(out, "{:<7} {kind} {old} -> {new}", word.yellow())?,
            Event::Changed => {
                writeln!(out, "{:<7} {kind} {key}", word.cyan())?;
                for Finding {
                    difference: Difference { field, old, new },
                    ..
                } in thing
                {
                    writeln!(
                        out,
                        "          {}: \"{}\" -> \"{}\"",
                        printable(field),
                        printable(old),
                        printable(new)
                    )?;
                }
            }
        }
    }
    if comparison.findings.is_empty() {
        return writeln!(out, "No differences.");
    }
    writeln!(
        out,
        "\n{}",
        totals(comparison)
            .map(|(name, count)| format!("{count} {name}"))
            .join(", ")
    )
}

fn write_csv(out: &mut dyn Write, comparison: &Comparison) -> io::Result<()> {
    // The crate's own conversion hides the kind of error, by which a closed pipe is known.
    let plain = |error: csv::Error| match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
        _ => error.into(),
    };
    let mut writer = csv::Writer::from_writer(out);
    for row in [COLUMNS]
        .into_iter()
        .chain(comparison.findings.iter().map(cells))
    {
        writer
            .write_record(row.map(cell::protect).iter().map(|text| text.as_bytes()))
            .map_err(plain)?;
    }
    writer.flush()
}

fn write_json(out: &mut dyn Write, comparison: &Comparison) -> io::Result<()> {
    let object = |finding| Value::from_iter(COLUMNS.into_iter().zip(cells(finding)));
    let totals: Map<_, _> = totals(comparison)
        .into_iter()
        .map(|(name, count)| (name.into(), count.into()))
        .collect();
    let mut summary = json!({"totals": totals, "notes": comparison.notes});
    summary["differences"] = comparison.findings.iter().map(object).collect();
    writeln!(out, "{summary:#}")
}

#[cfg(test)]
mod tests {
    use std::fs;

    use sha2::{Digest, Sha256};
    use tempfile::TempDir;

    use super::*;
    use crate::model::{EXPORT_FORMAT, FileEntry};

    /// An export of these files, in which `@` stands for `@example.com`.
    fn export(files: &[(&str, &str)]) -> TempDir {
        let dir = tempfile::tempdir().unwrap();
        let mut manifest = Manifest {
            format_version: EXPORT_FORMAT,
            ..Manifest::default()
        };
        for (kind, text) in files {
            let (name, text) = (
                format!("{kind}.csv"),
                format!("{text}\n").replace('@', "@example.com"),
            );
            fs::write(dir.path().join(&name), &text).unwrap();
            let (rows, sha256) = (text.lines().count() - 1, hex::encode(Sha256::digest(&text)));
            manifest.files.insert(
                name,
                FileEntry {
                    rows,
                    sha256,
                    ..FileEntry::default()
                },
            );
        }
        fs::write(
            dir.path().join(MANIFEST_FILE),
            serde_json::to_vec(&manifest).unwrap(),
        )
        .unwrap();
        dir
    }

    /// The rows of `--csv` without the domain, and the notes.
    fn diff(old: &[(&str, &str)], new: &[(&str, &str)]) -> (Vec<String>, String) {
        let [old, new] = [old, new].map(|files| read_export(export(files).path()).unwrap());
        let comparison = compare(
            &Snapshot::new(&old.0, &old.1),
            &Snapshot::new(&new.0, &new.1),
        );
        let mut out = Vec::new();
        write_csv(&mut out, &comparison).unwrap();
        let text = String::from_utf8(out).unwrap().replace("example.com", "");
        (
            text.lines().skip(1).map(String::from).collect(),
            comparison.notes.join("\n"),
        )
    }

    #[test]
    fn every_kind_is_compared_field_by_field() {
        let old = [
            (
                "users",
                "email,title,extra,id,last_login\nana@,Cook,\"{\"\"a\"\":1,\"\"b\"\":2}\",1,\nbo@,,,2,",
            ),
            ("aliases", "alias,email\na@,ana@"),
            ("groups", "group,name\ng@,Old"),
            ("members", "group,member,role\ng@,ana@,member\ng@,bo@,owner"),
            ("org_units", "org_unit,description\n/A,x\n/B,"),
            ("schemas", "schema,definition\nS,\"{\"\"fields\"\":[]}\""),
        ];
        let new = [
            (
                "users",
                "email,title,custom.S.F,extra,id,last_login\nana@,'=1,7,\"{\"\"a\"\":1}\",1,2026\ncy@,,,,3,",
            ),
            ("aliases", "alias,email\na@,cy@"),
            ("groups", "group,name\ng@,"),
            ("members", "group,member,role\ng@,ana@,owner"),
            ("org_units", "org_unit,description\n/A,y"),
            (
                "schemas",
                "schema,definition\nS,\"{\"\"fields\"\":[{\"\"fieldName\"\":\"\"F\"\"}]}\"",
            ),
        ];
        let expected = [
            "user,ana@,changed,title,Cook,'=1",
            "user,ana@,changed,extra.b,2,",
            "user,ana@,changed,custom.S.F,,7",
            "user,bo@,removed,,,",
            "user,cy@,added,,,",
            "alias,a@,changed,email,ana@,cy@",
            "group,g@,changed,name,Old,",
            "member,g@ ana@,changed,role,member,owner",
            "member,g@ bo@,removed,role,owner,",
            "org_unit,/A,changed,description,x,y",
            "org_unit,/B,removed,,,",
            "schema,S,changed,fields.F,,\"{\"\"fieldName\"\":\"\"F\"\"}\"",
        ];
        assert_eq!(diff(&old, &new).0, expected);
        assert_eq!(diff(&new, &new), (Vec::new(), String::new()));
    }

    #[test]
    fn a_rename_is_one_difference_with_the_same_id_another_or_none() {
        let old = [
            ("users", "email,last_name,id\nana@,Ruiz,1"),
            ("aliases", "alias,email\na@,ana@\nann@,ana@"),
            ("groups", "group,name\ng@,G"),
            ("members", "group,member,role\ng@,ana@,owner\nk@,ana@,owner"),
        ];
        for users in [
            "email,last_name,id\nann@,Ruiz,1",
            "email,last_name,id\nann@,Ruiz,9",
            "email,last_name\nann@,Ruiz",
        ] {
            let new = [
                ("users", users),
                ("aliases", "alias,email\na@,ann@\nana@,ann@\ng@,h@"),
                ("groups", "group,name\nh@,G"),
                ("members", "group,member,role\nh@,ann@,owner\nk@,ana@,owner"),
            ];
            assert_eq!(
                diff(&old, &new).0,
                [
                    "user,ann@,renamed,email,ana@,ann@",
                    "group,h@,renamed,group,g@,h@"
                ]
            );
        }
    }

    #[test]
    fn an_address_that_changed_hands_is_two_people() {
        let old = [("users", "email,last_name,id\nana@,Ruiz,1\nbo@,Lind,2")];
        let new = [("users", "email,last_name,id\nana@,Ruiz,1\nbo@,Marsh,3")];
        assert_eq!(
            diff(&old, &new).0,
            ["user,bo@,removed,,,", "user,bo@,added,,,"]
        );
    }

    #[test]
    fn what_one_side_lacks_is_named_and_not_compared() {
        let old = [
            ("users", "email,last_name,title\nana@,Ruiz,Cook"),
            ("groups", "group,name\ng@,G"),
        ];
        let (rows, notes) = diff(&old, &[("users", "email,last_name\nana@,Ruiz")]);
        assert!(
            rows.is_empty() && notes.contains("title") && notes.contains("groups are not compared"),
            "{notes}"
        );
    }

    #[test]
    fn having_none_of_a_kind_is_compared() {
        let users = ("users", "email,last_name\nana@,Ruiz");
        let (rows, _) = diff(
            &[users],
            &[
                users,
                ("schemas", "schema,definition\nS,\"{\"\"fields\"\":[]}\""),
            ],
        );
        assert_eq!(rows, ["schema,S,added,,,"]);
        let (rows, _) = diff(
            &[("aliases", "alias,email\na@,ana@")],
            &[("aliases", "alias,email")],
        );
        assert_eq!(rows, ["alias,a@,removed,email,ana@,"]);
    }

    #[test]
    fn only_readable_exports_are_compared() {
        let dir = export(&[("users", "email,suspended\nana@,perhaps")]);
        assert!(
            read_export(dir.path())
                .unwrap_err()
                .to_string()
                .contains("cannot be read")
        );
        fs::remove_file(dir.path().join("users.csv")).unwrap();
        assert!(
            read_export(dir.path())
                .unwrap_err()
                .to_string()
                .contains("lacks a file")
        );
        fs::remove_file(dir.path().join(MANIFEST_FILE)).unwrap();
        assert!(
            read_export(dir.path())
                .unwrap_err()
                .to_string()
                .contains("not an export")
        );
    }
}
