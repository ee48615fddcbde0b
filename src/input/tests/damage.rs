use secrecy::ExposeSecret;

use super::*;
use crate::model::Record;

#[test]
fn cells_are_read_as_people_write_them() {
    let input = read_text(
        "email,org_unit,suspended,employee_id,title,groups\n\
         \"Ruiz, Ana\" <Ana@Example.com>, Sales / EU/ ,Oui,=\"007\",'=Boss,\"a; Bo B <b@example.com>,c d\"\n\
         mailto:bo@example.com\u{a0},,FALSCH,10045.0,<Clear>,\n\
         cy,,,,'<clear>\n",
    );
    assert_eq!(
        printed(&input),
        "email,org_unit,suspended,employee_id,title,groups\n\
         ana@example.com,/Sales/EU,true,007,'=Boss,a;b@example.com;c;d\n\
         bo@example.com,,false,10045,<clear>,\n\
         cy,,,,'<clear>,\n"
    );
}

#[test]
fn a_bad_cell_fails_its_row_alone() {
    let input = read_text(
        "email,first_name,employee_id,admin,action\n\
         a,JosÃ©,,,\nb,,1.23E+11,,\nc,<clear>,,maybe,remove\nd,Jos?,#N/A,,\nNULL,,,,\n,Eve,,,\nok,SÃO Åsa,12E45,,\n",
    );
    let expected = [
        (2, "double-encoded"),
        (3, "rounded"),
        (4, "not an action"),
        (4, "<clear> cannot"),
        (4, "neither yes nor no"),
        (5, "lost a letter"),
        (5, "error value"),
        (6, "missing value"),
        (7, "--username"),
    ];
    assert_faults(&input, &expected);
    assert_faults(&read_again(&input, &Options::default()), &expected);
}

#[test]
fn a_stray_quote_swallows_nothing() {
    for (closing, bad_lines) in [("Bo", &[2][..]), ("\"Bo\"", &[2]), ("Bo\"", &[2, 4])] {
        let input = read_text(format!(
            "email,notes,title\na,\"Ana,x\nc,Cy,x\nb,{closing},x\nd,Di,x\n"
        ));
        assert_eq!(input.desired.rows.len(), 4);
        assert_faults(
            &input,
            &bad_lines
                .iter()
                .map(|line| (*line, "quote"))
                .collect::<Vec<_>>(),
        );
    }
    assert_faults(
        &read_text("email,work_address\na,\"1 Mill Lane\nLeeds, UK\"\n"),
        &[],
    );
}

#[test]
fn shifted_cells_are_refused_and_never_shown() {
    let input = read_text(
        "email,title,password,admin\na@example.com,Lead,Sales,hunter2hunter2,no\nb,Lead, Sales,,\nc,,,,\nd,,,\n",
    );
    assert_faults(
        &input,
        &[(2, "5 cells but the header has 4"), (3, "5 cells")],
    );
    assert!(!format!("{:?}", input.desired).contains("hunter2"));
    assert!(matches!(&input.desired.rows[0].record, Record::User(user) if user.email.is_some()));
}

#[test]
fn a_short_row_is_a_fault_only_where_the_file_is_cut_off() {
    let cut = read_text("email,first_name,last_name\na,Ana,Ruiz\nb,B");
    assert_faults(&cut, &[(3, "cut off")]);
    assert_faults(&read_again(&cut, &Options::default()), &[(3, "cut off")]);
    assert_faults(
        &read_text("email,first_name,last_name\na,Ana,Ruiz\nb,B\n"),
        &[],
    );
    assert_faults(&read_text("email,first_name,last_name\na,Ana\nb,B"), &[]);
}

#[test]
fn a_second_header_is_not_a_person() {
    let input = read_text("email,first_name\na,Ana\nemail,first_name\nb,Bo\nemail,last_name\n");
    assert_eq!(printed(&input), "email,first_name\na,Ana\nb,Bo\n");
    assert_faults(&input, &[(5, "another table")]);
}

#[test]
fn a_rule_or_a_total_is_not_a_group() {
    assert_eq!(
        printed(&read_text("group,name\n-----,----\ntotal,Oil\nTotal:,1\n")),
        "group,name\ntotal,Oil\n"
    );
}

#[test]
fn passwords_are_kept_exactly_and_never_quoted() {
    let input = read_text(
        "email,password,hash_function\na,'=pass word ,\nb,-hunter2,\nc,****,\nd,hunter2,MD5\ne,x,hunter2\n",
    );
    assert_faults(&input, &[(5, "32 hexadecimal"), (6, "use MD5")]);
    assert!(!format!("{:?}{}", faults(&input), printed(&input)).contains("hunter2"));
    for input in [&read_again(&input, &Options::default()), &input] {
        let password = |row: usize| match &input.desired.rows[row].record {
            Record::User(user) => user
                .password
                .as_ref()
                .map(|password| password.secret.expose_secret()),
            _ => None,
        };
        assert_eq!(
            [0, 1, 2].map(password),
            [Some("'=pass word "), Some("-hunter2"), None]
        );
    }
}

#[test]
fn limits_are_named() {
    let wide = format!("email{}\n", ",x".repeat(limits::COLUMNS));
    assert!(refusal(read_with(wide, &Options::default())).contains("1,000 columns"));
    let long = format!("email,title\na,{}\n", "x".repeat(limits::CELL_BYTES + 1));
    assert!(refusal(read_with(long, &Options::default())).contains("line 2 has a cell larger"));
}

#[test]
fn failed_rows_keep_their_columns_and_get_distinct_names() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("users.csv");
    fs::write(&path, "Title\nEmail;Note\na;x\nb;=1+1\n").unwrap();
    let files = read(&[path.clone(), path], &Options::default())
        .unwrap()
        .failed_files(&[2, 1]);
    assert_eq!(
        files[0],
        (
            "users.csv".into(),
            "\u{feff}Email;Note\r\nb;'=1+1\r\n".into()
        )
    );
    assert_eq!(files[1].0, "users-2.csv");
}
