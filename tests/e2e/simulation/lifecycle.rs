//! Joiners and then leavers, from a Google Sheet and with every feature on, in calm and in a storm.

use serde_json::{Value, json};

use super::{
    dice::Dice,
    storm::{self, NO_GUARDS},
    tally::Tally,
};
use crate::{crash::assert_same, harness::World, welcome::assert_mails_open_accounts};

const URL: &str = "https://docs.google.com/spreadsheets/d/1people/edit#gid=0";
const COMMAND: [&str; 11] = [
    "import",
    URL,
    "--licenses",
    "--offboard",
    "--create-missing",
    "--welcome-to",
    "{recovery_email}",
    "--transfer-to",
    "manager",
    "--suspend-missing",
    "/",
];
const HEADER: [&str; 8] = [
    "email",
    "first_name",
    "last_name",
    "manager",
    "recovery_email",
    "groups",
    "licenses",
    "action",
];
const LICENSES: [&str; 4] = [
    "",
    "Business Starter",
    "Business Plus",
    "Business Plus;Google Vault",
];

type Rows = Vec<[String; 8]>;

struct Worlds {
    calm: World,
    stormy: World,
    dice: Dice,
    tally: Tally,
}

/// Panics if any check fails.
pub fn run(seed: u64) -> Tally {
    let mut worlds = Worlds {
        calm: World::new("directory"),
        stormy: World::new("directory"),
        dice: Dice::new(seed),
        tally: Tally::default(),
    };
    let mut rows = invent_joiners(&mut worlds.dice);
    worlds.import(&rows, "joiners");
    assert_mails_open_accounts(&worlds.stormy);
    let mails = worlds.stormy.mails();
    for (row, result) in rows.iter().zip(worlds.stormy.csv("joiners/results.csv")) {
        let has_mail = mails
            .iter()
            .any(|mail| mail.contains(&format!("To: {}", row[4])));
        assert!(
            has_mail || result["detail"].contains("may have been sent"),
            "{result:?}"
        );
    }

    for row in &rows {
        let access = json!({
            "is_signed_in": true,
            "has_backup_codes": true,
            "tokens": worlds.dice.some(&["mail.example", "chat.example"], 2),
            "app_passwords": worlds.dice.some(&[1, 2], 2),
        });
        for world in [&worlds.calm, &worlds.stormy] {
            world.control(&format!("access/{}@example.com", row[0]), access.clone());
        }
    }
    let leavers = choose_leavers(&mut rows, &mut worlds.dice);
    worlds.import(&rows, "leavers");
    assert_eq!(worlds.stormy.mails(), mails);
    let transfers = worlds.stormy.transfers();
    let mut handed_over = Vec::from_iter(
        transfers
            .iter()
            .map(|transfer| transfer["from"].as_str().unwrap()),
    );
    handed_over.sort_unstable();
    assert_eq!(handed_over, leavers);
    for transfer in &transfers {
        assert_eq!(
            [&transfer["has_failed"], &transfer["lost_files"]],
            [false, false],
            "{transfer}"
        );
    }

    worlds.tally.take_faults(&worlds.stormy);
    worlds.stormy.control("conditions", json!({}));
    worlds
        .stormy
        .run(&[&COMMAND[..], &["--yes"]].concat())
        .exits(0);
    assert_eq!(worlds.stormy.take_stats()["writes"], 0, "the night after");
    worlds.tally
}

/// The first is everyone's manager.
fn invent_joiners(dice: &mut Dice) -> Rows {
    let mut rows = Vec::new();
    for number in 0..4 + dice.below(5) {
        rows.push([
            format!("person{number}"),
            "Kim".to_owned(),
            format!("Number{number}"),
            "person0".to_owned(),
            format!("kim{number}@example.org"),
            dice.some(&["chess", "choir"], 2).join(";"),
            dice.pick(&LICENSES).to_owned(),
            String::new(),
        ]);
    }
    rows
}

/// Gives the addresses of those who are now deleted, suspended or absent. Others change edition.
fn choose_leavers(rows: &mut Rows, dice: &mut Dice) -> Vec<String> {
    let mut leavers = Vec::new();
    for mut row in rows.split_off(1) {
        let fate = if leavers.is_empty() {
            "delete"
        } else {
            dice.pick(&["delete", "suspend", "absent", ""])
        };
        if fate.is_empty() {
            row[6] = dice.pick(&LICENSES).to_owned();
        } else {
            leavers.push(format!("{}@example.com", row[0]));
        }
        if fate != "absent" {
            row[7] = fate.to_owned();
            rows.push(row);
        }
    }
    leavers
}

impl Worlds {
    /// The storm may change nothing, but that it leaves some mails in doubt.
    fn import(&mut self, rows: &Rows, out: &str) {
        let mut cells = vec![json!(HEADER)];
        cells.extend(rows.iter().map(|row| json!(row)));
        let sheet: Value = json!({"id": "1people", "tabs": [{"title": "People", "rows": cells}]});
        for world in [&self.calm, &self.stormy] {
            world.control("spreadsheet", sheet.clone());
        }
        self.calm
            .run(&[&COMMAND[..], &["--yes"], &NO_GUARDS].concat())
            .exits(0);
        let output = storm::run(&self.stormy, &mut self.dice, &mut self.tally, &COMMAND, out);
        assert!(matches!(output.code, 0 | 1), "{}", output.stderr);
        for result in self.stormy.csv(&format!("{out}/results.csv")) {
            let is_done = !matches!(result["status"].as_str(), "failed" | "skipped" | "pending");
            assert!(
                is_done || result["detail"].contains("may have been sent"),
                "{result:?}"
            );
        }
        assert_same(&self.stormy.state(), &self.calm.state(), out);
    }
}
