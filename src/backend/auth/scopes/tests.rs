use super::*;
use crate::model::{
    Action, Address, AliasChange, GroupChange, Holder, MemberRecord, Row, Select, Values,
};

/// The scopes without what their URLs have in common.
fn names(scopes: &[Scope]) -> String {
    Scope::join(scopes, " ")
        .replace("https://www.googleapis.com/auth/", "")
        .replace("admin.directory.", "")
}

fn import(records: &[Record], missing: MissingOrgUnits, mode: Mode) -> String {
    let rows = records.iter().map(|record| Row {
        source: 0,
        line: 2,
        action: Action::Match,
        record: record.clone(),
        faults: Box::default(),
    });
    let desired = Desired {
        rows: rows.collect(),
        ..Desired::default()
    };
    names(&for_import(&desired, missing, mode))
}

fn user_with(field: Field, value: &str) -> Record {
    Record::User(Box::new(UserRecord {
        values: Values::from_iter([(field, value)]),
        ..UserRecord::default()
    }))
}

fn group_with(field: Field, value: &str) -> Record {
    Record::Group(Box::new(GroupRecord {
        values: Values::from_iter([(field, value)]),
        ..GroupRecord::default()
    }))
}

#[test]
fn a_row_asks_only_for_what_its_cells_need() {
    let with_username = Record::User(Box::new(UserRecord {
        username: Some(Address::new("ana")),
        ..UserRecord::default()
    }));
    let in_a_group = Record::User(Box::new(UserRecord {
        groups: vec![Address::new("staff")],
        ..UserRecord::default()
    }));
    let custom = Field::custom("HR", "desk");
    for (record, expected) in [
        (user_with(Field::OrgUnit, "/"), "user"),
        (user_with(Field::OrgUnit, "/A"), "user orgunit.readonly"),
        (user_with(custom, "4"), "user userschema.readonly"),
        (with_username, "user group.readonly"),
        (in_a_group, "user group"),
        (group_with(Field::EmailPermission, ""), "group"),
        (group_with(Field::Extra, "{}"), "group apps.groups.settings"),
        (
            Record::Member(MemberRecord::default()),
            "user.readonly group",
        ),
    ] {
        assert_eq!(
            import(&[record], MissingOrgUnits::Refuse, Mode::Write),
            expected
        );
    }
}

#[test]
fn writing_outranks_reading_except_in_a_dry_run() {
    let records = [
        user_with(Field::OrgUnit, "/Sales"),
        Record::Member(MemberRecord::default()),
        group_with(Field::EmailPermission, "owner"),
    ];
    assert_eq!(
        import(&records, MissingOrgUnits::Create, Mode::Write),
        "user group orgunit apps.groups.settings"
    );
    assert_eq!(
        import(&records, MissingOrgUnits::Create, Mode::Read),
        "user.readonly group.readonly orgunit.readonly apps.groups.settings"
    );
}

#[test]
fn reading_asks_for_read_only_scopes() {
    let reads = ReadSet {
        groups: Select::all(),
        members: Select::all(),
        schemas: true,
        ..ReadSet::default()
    };
    assert_eq!(
        names(&for_reads(&reads)),
        "group.readonly userschema.readonly"
    );
}

#[test]
fn a_groups_alias_and_settings_have_areas_of_their_own() {
    let staff = Address::new("staff@example.com");
    let changes = [
        Change::Group(GroupChange::UpdateSettings {
            email: staff.clone(),
            before: Values::default(),
            after: Values::default(),
        }),
        Change::Alias(AliasChange::Add {
            alias: Address::new("team@example.com"),
            holder: Holder::Group(staff),
        }),
    ];
    assert_eq!(
        names(&for_changes(&changes, Mode::Write)),
        "group apps.groups.settings"
    );
    assert_eq!(
        names(&for_changes(&changes[1..], Mode::Read)),
        "group.readonly"
    );
}

#[test]
fn a_sign_in_covers_every_job_and_reads_the_domains() {
    assert_eq!(
        names(&for_login(Mode::Write)),
        "user group orgunit userschema apps.groups.settings domain.readonly"
    );
}
