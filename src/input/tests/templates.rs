use super::*;

fn usernames(template: &str, umlauts: bool, rows: &str) -> Vec<String> {
    let options = Options {
        umlauts,
        ..templates(Some(template), &[])
    };
    let input = read_with(format!("first_name,last_name,Number\n{rows}"), &options).unwrap();
    assert_faults(&input, &[]);
    printed(&input)
        .lines()
        .skip(1)
        .map(|line| line.split(',').next().unwrap().to_owned())
        .collect()
}

#[test]
fn usernames_are_valid_whatever_the_name() {
    let rows = "Jürgen,Groß\nMary Jo,O’Neil-Díaz Jr.\nЮлия,Ильина\n";
    assert_eq!(
        usernames("{first_name}.{last_name}", false, rows),
        ["jurgen.gross", "maryjo.oneil-diazjr", "yuliya.ilina"]
    );
    assert_eq!(
        usernames(
            "{first_name:1}{Last Name}{Number:-2}@Example.com",
            true,
            "Özil,Müller,10045\n"
        ),
        ["omueller45@example.com"]
    );
    let long = format!("{},B\n", "a".repeat(59));
    assert_eq!(
        usernames("{first_name}.{last_name}", false, &long),
        ["a".repeat(59)]
    );
}

#[test]
fn a_value_makes_one_group_and_one_level() {
    let options = templates(
        None,
        &[
            ("groups", "class-{Class}"),
            ("org_unit", "/Pupils/{Class}"),
            ("employee_id", "P{No}"),
        ],
    );
    let input = read_with("No,Class,groups\n7,5 B/é,choir\n", &options).unwrap();
    assert_eq!(
        printed(&input),
        "email,org_unit,employee_id,groups\n,/Pupils/5 B-é,P7,choir;class-5-b-e\n"
    );
    assert_eq!(input.warnings, [""; 0]);
    let whole = read_with(
        "email,Place\na,Sales/EU\n",
        &templates(None, &[("org_unit", "{Place}")]),
    )
    .unwrap();
    assert_eq!(printed(&whole), "email,org_unit\na,/Sales/EU\n");
}

#[test]
fn a_blank_placeholder_fails_the_row_unless_the_person_has_left() {
    let options = templates(
        Some("{last_name}"),
        &[("groups", "class-{Class}"), ("title", "{Class}")],
    );
    let input = read_with(
        "Employee #,last_name,Class,Status\n1,A,,Active\n2,B,,Terminated\n3,,5b,Active\n",
        &options,
    )
    .unwrap();
    assert_faults(
        &input,
        &[
            (2, "column Class: {Class} is blank"),
            (4, "{last_name} is blank"),
        ],
    );
}

#[test]
fn an_unknown_placeholder_lists_the_names() {
    for options in [
        templates(Some("{Klass}"), &[]),
        templates(None, &[("org_unit", "/{Klass}")]),
    ] {
        let message = refusal(read_with("email,Vorname,Klasse\na,b,c\n", &options));
        assert!(
            message.contains("{email}, {first_name}, {Klasse}"),
            "{message}"
        );
    }
    assert!(
        refusal(read_with(
            "email,password\na,b\n",
            &templates(None, &[("title", "{password}")])
        ))
        .contains("cannot use")
    );
}

#[test]
fn set_applies_to_the_kinds_that_have_the_field() {
    let files: [(&str, &[u8]); 2] = [
        ("a.csv", b"email,first_name\na,Ana\n"),
        ("b.csv", b"group\ng\n"),
    ];
    let input = read_files(
        &files,
        &templates(None, &[("aliases", "{first_name}"), ("suspended", "no")]),
    )
    .unwrap();
    assert_eq!(
        printed(&input),
        "email,first_name,suspended,aliases\na,Ana,false,ana\n\ngroup\ng\n"
    );
    let members = Options {
        kind: Some(Kind::Members),
        ..templates(None, &[("group", "staff")])
    };
    assert_eq!(
        printed(&read_with("email\na\n", &members).unwrap()),
        "group,member\nstaff,a\n"
    );
}

#[test]
fn a_number_that_goes_into_an_id_is_read_as_one() {
    let options = templates(None, &[("employee_id", "P{Number}")]);
    let input = read_with("email,Number\na,1002.0\nb,NULL\n", &options).unwrap();
    assert_eq!(printed(&input), "email,employee_id\na,P1002\n");
    assert_faults(&input, &[(3, "missing value")]);
}
