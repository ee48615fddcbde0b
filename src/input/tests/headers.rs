use super::*;

#[test]
fn the_header_decides_the_kind() {
    for (header, kind) in [
        ("EMAIL", Kind::Users),
        ("email,groups,aliases", Kind::Users),
        ("Group,First name,Email", Kind::Users),
        ("org_unit,email", Kind::Users),
        ("email,alias", Kind::Aliases),
        ("alias,action", Kind::Aliases),
        ("group,action", Kind::Groups),
        ("Group Name,Email,Description", Kind::Groups),
        ("email,name,description", Kind::Groups),
        ("member,group", Kind::Members),
        ("group,email,Hire Date", Kind::Members),
        ("org_unit,description", Kind::OrgUnits),
        ("schema,definition", Kind::Schemas),
    ] {
        assert_eq!(read_text(header).desired.sources[0].kind, kind, "{header}");
    }
    assert!(
        refusal(read_with("Group Name,Email\n", &Options::default())).contains("--kind members")
    );
}

#[test]
fn lines_are_numbered_as_an_editor_does() {
    for end in ["\n", "\r\n", "\r"] {
        let text = "sep=;\nStaff, spring\n\ngroup;description\na;\"two\nlines\"\n;\n\nb c;x\n"
            .replace('\n', end);
        let input = read_text(text);
        assert_eq!(printed(&input), "group,description\na,\"two\nlines\"\n");
        assert_faults(&input, &[(9, "column group: \"b c\" is not an address")]);
    }
}

#[test]
fn a_title_block_is_not_the_header() {
    let text = "Department,Sales,Email,hr@example.com\nGroup:,all\nemail,first_name,last_name\na,Ana,Ruiz\n";
    assert_eq!(
        printed(&read_text(text)),
        "email,first_name,last_name\na,Ana,Ruiz\n"
    );
}

#[test]
fn two_columns_for_one_field_need_a_decision() {
    let text = "Email,Work Email\nana@home.test,ana@example.com\n";
    assert!(refusal(read_with(text, &Options::default())).contains("both give email"));
    let ignore = Options {
        ignore: vec!["email".into()],
        ..Options::default()
    };
    let map = Options {
        map: vec![("Work Email".into(), Target::Email)],
        ..Options::default()
    };
    for options in [ignore, map] {
        assert_eq!(
            printed(&read_with(text, &options).unwrap()),
            "email\nana@example.com\n"
        );
    }
}

#[test]
fn near_names_are_suggested_and_never_taken() {
    let input =
        read_text("email,Pasword,admn,Actions,Allergies\nana,hunter2hunter2,yes,delete,peanuts\n");
    assert_eq!(printed(&input), "email\nana\n");
    let [warning] = &input.warnings[..] else {
        panic!("{:?}", input.warnings)
    };
    assert!(
        warning.contains("--map 'Pasword=password'")
            && warning.contains("Allergies")
            && !warning.contains("peanuts")
    );
}

#[test]
fn a_mistyped_map_is_refused() {
    let options = Options {
        map: vec![("Pupil nr".into(), Target::parse("employee_id").unwrap())],
        ..Options::default()
    };
    assert!(
        refusal(read_with("email,Pupil no\na,1\n", &options)).contains("did you mean \"Pupil no\"")
    );
}

#[test]
fn a_file_without_a_header_is_refused_without_quoting_it() {
    let message = refusal(read_with(
        "ana@example.com,Ana,hunter2hunter2\n",
        &Options::default(),
    ));
    assert!(message.contains("--map") && !message.contains("hunter2"));
    let sorted = "ana@example.com,Ana\nemail,first_name\nzoe@example.com,Zoe\n";
    assert!(refusal(read_with(sorted, &Options::default())).contains("line 1 looks like data"));
}

#[test]
fn an_empty_file_has_no_rows() {
    for text in ["", "\u{feff}\r\n", "email,first_name\n"] {
        let input = read_text(text);
        assert_eq!(
            (
                input.desired.sources.len(),
                input.desired.rows.len(),
                input.warnings.len()
            ),
            (1, 0, 1)
        );
    }
}

#[test]
fn a_folder_means_its_tables_in_order() {
    let files: [(&str, &[u8]); 5] = [
        ("b.csv", b"email\nb"),
        ("a.CSV", b"email\na"),
        (".c.csv", b"?"),
        ("~$d.xlsx", b"?"),
        ("notes.txt", b"Hello"),
    ];
    let input = read_files(&files, &Options::default()).unwrap();
    assert_eq!(printed(&input), "email\na\nb\n");
    assert!(matches!(&input.warnings[..], [only] if only.contains("notes.txt")));
}

#[test]
fn a_question_is_not_admin_action_or_password() {
    let input = read_text("email,Admin?,Action?,Password?,Suspended?\nana,yes,delete,yes,no\n");
    assert_eq!(printed(&input), "email,suspended\nana,false\n");
}
