use std::fs;

use insta::assert_snapshot;

use super::{examples::email, without_assets};
use crate::{
    model::{
        AccountState, AccountSummary, Address, Candidate, Clue, Hesitation, Link, Links,
        ListedPerson, Unclaimed, Undecided,
    },
    output::{LINKS_FILE, LINKS_PAGE_FILE, LinksPage, REVIEW_FILE, UNCLAIMED_FILE, write_links},
};

fn person(id: &str, name: &str) -> ListedPerson {
    ListedPerson {
        employee_id: id.into(),
        name: name.into(),
        org_unit: "/Pupils".into(),
        groups: vec![Address::new(&email("class-9"))],
        source: format!("pupils.csv:{id}"),
    }
}

fn candidate(user: &str, name: &str, state: AccountState) -> Candidate {
    Candidate {
        account: AccountSummary {
            email: Address::new(&email(user)),
            employee_id: String::new(),
            name: name.into(),
            org_unit: "/".into(),
            groups: Vec::new(),
            last_sign_in: Some("2025-12-01T09:30:00Z".into()),
            state,
        },
        evidence: vec![Clue::SameName, Clue::SharedGroups(2)],
    }
}

fn links() -> Links {
    let bo = || candidate("bo", "Bo Lind", AccountState::Suspended);
    Links {
        sure: vec![Link {
            person: person("2", "Ana Ruiz"),
            candidate: candidate("ana", "Ana Ruiz", AccountState::Active),
        }],
        undecided: vec![
            Undecided {
                person: person("3", "Bo Lind"),
                why: Hesitation::Suspended,
                candidates: vec![bo()],
            },
            Undecided {
                person: person("4", "Cy Marsh"),
                why: Hesitation::RowFails("<b>the id is taken".into()),
                candidates: Vec::new(),
            },
        ],
        newcomers: vec![person("5", "<i>Di\u{202e} Voss")],
        unclaimed: vec![Unclaimed {
            account: bo().account,
            candidate_for: vec!["3".into()],
        }],
        already_linked: 1200,
        ..Links::default()
    }
}

#[test]
fn the_page_and_the_tables_list_everyone() {
    let folder = tempfile::tempdir().unwrap();
    let page = LinksPage {
        domain: "example.com",
        sandbox: false,
        time: "2026-01-05T08:00:00Z",
        inputs: &["pupils.csv".into()],
        warnings: &[],
        links: &links(),
    };
    write_links(folder.path(), &page).unwrap();
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    assert_snapshot!("page", without_assets(read(LINKS_PAGE_FILE)));
    let tables = [LINKS_FILE, REVIEW_FILE, UNCLAIMED_FILE].map(read);
    assert_snapshot!("tables", tables.join("\n").replace('\u{feff}', ""));
}
