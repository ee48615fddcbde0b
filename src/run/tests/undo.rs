//! Imports some CSV into the fake, and takes it back.

use std::fs;

use super::{Run, endings, steps};
use crate::{
    backend::{
        Read,
        fake::{Fake, build::*},
        fetch,
    },
    input,
    model::{
        Applied, Change, Existing, Field, OrgUnit, OrgUnitChange, ReadSet, Role, Schema,
        SchemaChange,
    },
    plan::{
        self, Earlier, Options, Plan,
        undo::{self, NetChanges},
    },
};

/// Ana, who has an alias, and Bo are in chess. Cy is in no group.
fn school() -> Fake {
    let fake = Fake::new(2);
    fake.edit(["ana", "bo", "cy"].map(create_user));
    fake.edit([
        set_title("ana", "Cook"),
        add_alias("help", "ana"),
        create_group("chess"),
        add_member("chess", "ana"),
        change_role("chess", "bo", None, Some(Role::Owner)),
    ]);
    fake
}

/// The signed-in admin is named, since otherwise no admin could be demoted.
fn options() -> Options {
    Options {
        admin: Some(address("boss")),
        ..Options::default()
    }
}

/// Everything but the deleted users.
fn state(fake: &Fake) -> String {
    let mut domain = fake.domain().clone();
    domain.deleted_users.clear();
    format!("{domain:#?}")
}

/// Fetches in rounds, until nothing more is wanted.
fn read(fake: &Fake, existing: &mut Existing, wanted: impl Fn(&Existing) -> ReadSet) {
    loop {
        let unread = wanted(existing).without(&existing.read);
        if unread.is_empty() {
            return;
        }
        fetch(fake, unread, existing).unwrap();
    }
}

/// Sends the plan, all of which must succeed, and gives its journal.
#[track_caller]
fn apply(fake: &Fake, plan: &Plan) -> Vec<Applied> {
    assert!(plan.rejected.is_empty(), "{:?}", plan.rejected);
    let run = Run::on(fake);
    for ending in endings(&run.attempt(&plan.steps)) {
        assert!(ending == "done" || ending == "not needed", "{ending}");
    }
    run.history().applied
}

#[track_caller]
fn import(fake: &Fake, files: &[&str]) -> Vec<Applied> {
    let folder = tempfile::tempdir().unwrap();
    for (number, content) in files.iter().enumerate() {
        fs::write(folder.path().join(format!("{number}.csv")), content).unwrap();
    }
    let input = input::read(&[folder.path().to_owned()], &input::Options::default());
    let mut desired = input.unwrap().desired;
    desired.move_to("example.com", None);
    let options = options();
    let mut existing = Existing::new("example.com", fake.abilities());
    read(fake, &mut existing, |existing| {
        plan::read_set(&desired, &options, existing)
    });
    let plan = plan::plan(&desired, &existing, &options, &Earlier::default());
    apply(fake, &plan)
}

struct Undone {
    writes: usize,
    /// Why rows were left alone, in the order of the rows.
    left_alone: Vec<String>,
}

#[track_caller]
fn undo(fake: &Fake, journal: &[Applied]) -> Undone {
    let changes = NetChanges::of(journal);
    let options = options();
    let earlier = Earlier::default();
    let mut existing = Existing::new("example.com", fake.abilities());
    read(fake, &mut existing, |_| undo::read_set(&changes));
    let reversal = undo::reverse(&changes, &existing, "journal", &earlier);
    read(fake, &mut existing, |existing| {
        plan::read_set(&reversal.desired, &options, existing)
    });
    let plan = reversal.plan(&existing, &options, &earlier);
    let mut rows = Vec::from_iter(&plan.left_alone);
    rows.sort();
    let notes = rows.into_iter().flat_map(|row| &plan.notes[row]);
    Undone {
        writes: apply(fake, &plan).len(),
        left_alone: notes.map(ToString::to_string).collect(),
    }
}

fn schema(fields: &[&str]) -> Schema {
    let fields = fields
        .iter()
        .map(|name| serde_json::json!({"fieldName": name, "fieldType": "STRING"}));
    Schema {
        name: "HR".into(),
        definition: [("fields".to_owned(), fields.collect())]
            .into_iter()
            .collect(),
    }
}

fn put_schema(before: Option<Schema>, after: Schema) -> Change {
    Change::Schema(SchemaChange::Put {
        before,
        after,
        users_with_values: Default::default(),
    })
}

fn create_org_unit(path: &str) -> Change {
    let unit = OrgUnit {
        path: path.into(),
        ..OrgUnit::default()
    };
    Change::OrgUnit(OrgUnitChange::Create { unit })
}

/// Runs these changes without a planner, and gives their journal.
fn send(fake: &Fake, changes: impl IntoIterator<Item = Change>) -> Vec<Applied> {
    let run = Run::on(fake);
    run.attempt(&steps(changes));
    run.history().applied
}

#[test]
fn each_kind_of_change_is_taken_back_and_a_second_undo_writes_nothing() {
    let imports: [&[&str]; 10] = [
        &["email,first_name,last_name,aliases,groups\ndi,Di,Dale,dale,chess\n"],
        &["email,title,department,admin,action\nana,Head,Kitchen,true,update\n"],
        &["email,action\ncy,suspend\n"],
        &["email,new_email,action\nana,anna,update\n"],
        &["email,action\nana,delete\n"],
        &["alias,email,action\nhelp,ana,delete\ndesk,bo,\n"],
        &["group,name\nchoir,Choir\nchess,Chess club\n"],
        &["group,action\nchess,delete\n"],
        &["group,member,role,action\nchess,ana,,delete\nchess,bo,member,\nchess,cy,owner,\n"],
        &[
            "org_unit,description\n/Staff,Adults\n/Staff/Kitchen,Cooks\n",
            "email,org_unit,action\nana,/Staff/Kitchen,update\n",
        ],
    ];
    for files in imports {
        let fake = school();
        let start = state(&fake);
        let journal = import(&fake, files);
        assert_ne!(state(&fake), start, "{files:?}");
        let undone = undo(&fake, &journal);
        assert!(undone.left_alone.is_empty(), "{:?}", undone.left_alone);
        assert_eq!(state(&fake), start, "{files:?}");
        assert_eq!(undo(&fake, &journal).writes, 0, "{files:?}");
    }
}

#[test]
fn a_field_that_was_changed_since_stays_and_the_others_go_back() {
    let fake = school();
    let file = "email,title,department,action\nana,Head,Kitchen,update\n";
    let journal = import(&fake, &[file]);
    fake.edit([set_title("ana", "Bursar")]);
    assert_eq!(
        undo(&fake, &journal).left_alone,
        ["left alone: title changed since the run"]
    );
    let values = &fake.domain().users[&address("ana")].values;
    assert_eq!(values.get(&Field::Title), Some("Bursar"));
    assert_eq!(values.get(&Field::Department), None);
}

#[test]
fn what_the_run_made_stays_once_someone_has_built_on_it() {
    let account = "left alone: the account was changed since the run";
    let group = "left alone: the group was changed since the run";
    let since = "left alone: changed since the run";
    let promotion = change_role("chess", "cy", Some(Role::Member), Some(Role::Owner));
    let cases = [
        (create_user("di"), set_title("di", "Cook"), account),
        (create_user("di"), add_alias("dale", "di"), account),
        (create_user("di"), add_member("chess", "di"), account),
        (create_user("di"), rename_user("di", "diana"), account),
        (create_group("choir"), add_member("choir", "cy"), group),
        (create_group("choir"), add_member("chess", "choir"), group),
        (add_member("chess", "cy"), promotion, since),
        (remove_alias("help", "ana"), add_alias("help", "bo"), since),
        (
            create_org_unit("/Staff"),
            create_org_unit("/Staff/Kitchen"),
            "left alone: the org unit is not empty",
        ),
    ];
    for (change, edit, reason) in cases {
        let fake = school();
        let journal = send(&fake, [change]);
        fake.edit([edit]);
        let undone = undo(&fake, &journal);
        assert_eq!(undone.left_alone, [reason]);
        assert_eq!(undone.writes, 0);
    }
}

#[test]
fn a_new_account_stays_once_it_has_been_signed_in_to() {
    let fake = school();
    let journal = send(&fake, [create_user("di")]);
    fake.domain().users.get_mut(&address("di")).unwrap().used = true;
    assert_eq!(
        undo(&fake, &journal).left_alone,
        ["left alone: someone has signed in to the account"]
    );
}

#[test]
fn a_new_schema_goes_only_if_nobody_has_a_value_in_it() {
    let fake = school();
    let journal = send(&fake, [put_schema(None, schema(&["desk"]))]);
    for (desk, writes) in [(Some("12"), 0), (None, 1)] {
        let field = Field::custom("HR", "desk");
        let values = desk.map(|desk| (field, desk)).into_iter().collect();
        fake.domain().users.get_mut(&address("cy")).unwrap().values = values;
        assert_eq!(undo(&fake, &journal).writes, writes);
    }
    assert!(fake.domain().schemas.is_empty());
}

#[test]
fn a_new_field_goes_even_if_its_user_has_been_renamed_back_already() {
    let fake = school();
    let old_schema = schema(&["desk"]);
    fake.edit([put_schema(None, old_schema.clone())]);
    let add_badge = put_schema(Some(old_schema.clone()), schema(&["desk", "badge"]));
    let mut journal = send(&fake, [add_badge]);
    let column = format!("custom.{}.badge", old_schema.name);
    let file = format!("email,new_email,{column}\ncy,cy.dunn,7\n");
    journal.extend(import(&fake, &[&file]));
    // As far as an interrupted undo may have come.
    import(&fake, &["email,new_email\ncy.dunn,cy\n"]);

    assert_eq!(undo(&fake, &journal).left_alone, [""; 0]);
    assert_eq!(Read::schemas(&fake).unwrap(), [old_schema]);
}

#[test]
fn a_task_is_not_taken_back_and_its_row_says_what_is_lost() {
    let fake = school();
    let undone = undo(&fake, &send(&fake, [reset_password("ana")]));
    assert_eq!(undone.left_alone, ["the old password cannot come back"]);
    assert_eq!(undone.writes, 0);
}

#[test]
fn the_warnings_count_each_loss_that_the_changes_state() {
    let fake = school();
    let old_schema = schema(&["desk", "badge"]);
    fake.edit([put_schema(None, old_schema.clone())]);
    let users = "email,action\nana,reset-password\nbo,reset-password\ncy,delete\n";
    let mut journal = import(&fake, &[users, "group,action\nchess,delete\n"]);
    let drop_badge = put_schema(Some(old_schema), schema(&["desk"]));
    journal.extend(send(&fake, [drop_badge]));
    let changes = NetChanges::of(&journal);

    let mut abilities = fake.abilities();
    let mut losses = vec![
        "the old passwords of accounts whose password was reset (2)",
        "the message archives and members' delivery settings of deleted groups (1)",
        "who may view and post in deleted groups whose settings could not be read (1)",
        "users' values in the deleted fields of schemas (1)",
    ];
    assert_eq!(changes.loss_warnings(&abilities), warnings(&losses));
    abilities.undelete = false;
    losses.insert(1, "deleted accounts, which this API cannot undelete (1)");
    assert_eq!(changes.loss_warnings(&abilities), warnings(&losses));
}

fn warnings(losses: &[&str]) -> Vec<String> {
    let warnings = losses
        .iter()
        .map(|loss| format!("cannot come back: {loss}"));
    warnings.collect()
}
