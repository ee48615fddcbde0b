//! What `link` is sure of, and what it leaves for a reader.

use super::{Case, NONE, ROSTER};
use crate::model::{Hesitation, Links};

/// Each sure link as `id address`.
fn sure(links: &Links) -> Vec<String> {
    let pairs = links.sure.iter();
    pairs
        .map(|link| {
            format!(
                "{} {}",
                link.person.employee_id,
                link.candidate.account.email.local()
            )
        })
        .collect()
}

/// Each undecided person as `id address address`.
fn undecided(links: &Links) -> Vec<String> {
    let mut lines = Vec::new();
    for each in &links.undecided {
        let mut words = vec![each.person.employee_id.as_str()];
        words.extend(
            each.candidates
                .iter()
                .map(|candidate| candidate.account.email.local()),
        );
        lines.push(words.join(" "));
    }
    lines
}

/// Accounts as `address First Last year`, with further values behind.
fn school(accounts: &[&str]) -> Case {
    let accounts = accounts.iter().map(|text| {
        let mut words: Vec<String> = text.split(' ').map(String::from).collect();
        if !words[3].starts_with('/') {
            words[3].insert_str(0, "/Pupils/");
        }
        words[3].insert_str(0, "org_unit=");
        words.join(" ")
    });
    Case::new(accounts).school_job()
}

fn link(case: &Case, rows: &str) -> Links {
    case.link(&format!("{ROSTER}{}\n", rows.replace(' ', "\n")))
}

#[test]
fn names_that_agree_are_linked_and_the_rest_are_accounted_for() {
    let case = school(&[
        "bray Bob Ray 7",
        "zw Zhang Wei 8",
        "old Ola Gone 9",
        "ann Ann Lee 7 employee_id=4",
        "t Nia New /Staff",
    ]);
    let links = link(
        &case,
        "1,Robert,Ray,7,7a 2,Wei,Zhang,8,8a 3,Nia,New,7,7a 4,Ann,Lee,7,7a",
    );
    assert_eq!(sure(&links), ["1 bray", "2 zw"]);
    assert_eq!(undecided(&links), NONE);
    assert_eq!((links.newcomers.len(), links.already_linked), (1, 1));
    assert!(links.warnings[0].contains("(Nia New)"));
    assert_eq!(
        Vec::from_iter(
            links
                .unclaimed
                .iter()
                .map(|left| left.account.email.local())
        ),
        ["old"]
    );
}

#[test]
fn namesakes_are_told_apart_by_org_unit_class_or_an_id_in_the_address() {
    let by_year = school(&["a Sam Carter 7", "b Sam Carter 9"]);
    assert_eq!(
        sure(&link(&by_year, "1,Sam,Carter,9,9a 2,Sam,Carter,7,7a")),
        ["1 b", "2 a"]
    );
    let rows = "1045,Sam,Carter,7,7b 1046,Sam,Carter,7,7a";
    let one_year = || school(&["a Sam Carter 7", "b Sam Carter 7"]);
    assert_eq!(
        sure(&link(
            &one_year().group("class-7a", "a").group("class-7b", "b"),
            rows
        )),
        ["1045 b", "1046 a"]
    );
    assert_eq!(
        sure(&link(
            &school(&["sc1046 Sam Carter 7", "sc Sam Carter 7"]),
            rows
        )),
        ["1045 sc", "1046 sc1046"]
    );
    assert_eq!(
        undecided(&link(&one_year(), rows)),
        ["1045 a b", "1046 a b"]
    );
}

#[test]
fn a_closer_name_alone_does_not_win_an_account() {
    let rows = "1,Chris,Parker,7,7a 2,Christopher,Parker,7,7a";
    assert_eq!(
        undecided(&link(&school(&["cp Chris Parker 7"]), rows)),
        ["1 cp", "2 cp"]
    );
    let each_has_one = school(&["cp Chris Parker 7", "cp2 Christopher Parker 7"]);
    assert_eq!(sure(&link(&each_has_one, rows)), ["1 cp", "2 cp2"]);
}

#[test]
fn a_suspended_account_is_never_sure() {
    let former = "old Sam Carter 7 suspended=true";
    let links = link(&school(&[former]), "1,Sam,Carter,7,7a");
    assert_eq!(
        (sure(&links).len(), &links.undecided[0].why),
        (0, &Hesitation::Suspended)
    );
    let by_address = school(&[former]).link("email,employee_id\nold,1\n");
    assert_eq!(undecided(&by_address), ["1 old"]);
    assert_eq!(
        sure(&link(
            &school(&[former, "sc Samuel Carter 7"]),
            "1,Sam,Carter,7,7a"
        )),
        ["1 sc"]
    );
}

#[test]
fn a_newcomer_does_not_get_the_account_of_a_namesake_in_another_year() {
    assert_eq!(
        undecided(&link(&school(&["sc Sam Carter 11"]), "1,Sam,Carter,7,7a")),
        ["1 sc"]
    );
}

#[test]
fn org_units_that_are_a_year_behind_neither_stop_links_nor_decide_them() {
    let case = school(&[
        "a Amy Ash 7",
        "b Ben Bell 7",
        "c Cat Cole 7",
        "sc Sam Carter 7",
    ]);
    let links = link(
        &case,
        "1,Amy,Ash,8,8a 2,Ben,Bell,8,8a 3,Cat,Cole,8,8a 4,Sam,Carter,8,8a 5,Sam,Carter,7,7a",
    );
    assert_eq!(sure(&links), ["1 a", "2 b", "3 c"]);
    assert_eq!(undecided(&links), ["4 sc", "5 sc"]);
}

#[test]
fn other_names_are_candidates_and_never_sure() {
    let case = school(&[
        "dp Digger Parker 7",
        "lea Lea Dubois 8",
        "omar.aziz New Pupil 9",
    ])
    .group("class-8a", "lea");
    let links = link(
        &case,
        "1,Christopher,Parker,7,7a 2,Lea,Martin,8,8a 3,Omar,Aziz,9,9a",
    );
    assert_eq!(undecided(&links), ["1 dp", "2 lea", "3 omar.aziz"]);
    assert_eq!(links.unclaimed[0].candidate_for, ["1"]);
}

#[test]
fn an_id_that_a_teacher_has_is_not_given_to_a_second_account() {
    let case = school(&["js John Smith /Staff employee_id=1045", "as Amy Smith 7"]);
    assert_eq!(
        undecided(&link(&case, "1045,Amy,Smith,7,7a")),
        ["1045 js as"]
    );
}

#[test]
fn leavers_rows_without_ids_and_faulty_rows_compete_for_an_account() {
    let case = Case::new(["js John Smith"]);
    for rival in ["2,John,Smith,left", ",John,Smith,", "2,John,Smith,nonsense"] {
        let links = case.link(&format!(
            "employee_id,first_name,last_name,person_status\n1,John,Smith,\n{rival}\n"
        ));
        assert_eq!(sure(&links), NONE, "{rival}");
    }
}

#[test]
fn someone_declared_new_competes_for_nothing() {
    let case = school(&["sc Sam Carter 7"]).with(|options| options.new_ids = vec!["2".into()]);
    let links = link(&case, "1,Sam,Carter,7,7a 2,Sam,Carter,7,7a");
    assert_eq!(
        (sure(&links), links.newcomers.len()),
        (vec!["1 sc".to_owned()], 1)
    );
}

#[test]
fn an_address_in_the_row_links_unless_the_names_or_another_row_object() {
    let case = Case::new(["bray Bob Ray", "jsmith Jack Smith", "cw Cy Wu"]);
    let rows = "bray,1,Robert,Ray\njsmith,2,Jane,Smith\ncw,3,Cy,Wu\ncw,4,Cy,Wu\n";
    let links = case.link(&format!("email,employee_id,first_name,last_name\n{rows}"));
    assert_eq!(sure(&links), ["1 bray"]);
    assert_eq!(undecided(&links), ["2 jsmith", "3 cw", "4 cw"]);
}

#[test]
fn an_address_under_another_surname_or_outside_the_population_is_for_review() {
    let case = school(&[
        "asmith Amy Smith 7",
        "akhan Amy Khan 9",
        "hj Hannah Jones /Staff",
    ]);
    let rows = "asmith,7,Amy,Khan\n,8,Amy,Smith\nhj,9,Hannah,Jones\n";
    let links = case.link(&format!("email,employee_id,first_name,last_name\n{rows}"));
    assert_eq!(undecided(&links), ["7 asmith akhan", "8 asmith", "9 hj"]);
}
