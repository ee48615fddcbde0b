//! Short ways to set a domain up and to look at it, for the tests of the back ends.

use std::path::Path;

use serde_json::{Value, json};

use crate::harness::{APIS, World};

pub const DIRECTORY: &str = "/admin/directory/v1";
pub const PEOPLE: &str = "email,first_name,last_name\nana,Ana,Quill\nbo,Bo,Fenwick\ncy,Cy,Thorne\n";

/// Runs a test on each API, in a domain that holds [`PEOPLE`].
pub fn on_both_apis(test: impl Fn(&World)) {
    for api in APIS {
        println!("on the {api} API");
        test(&World::with_people(api));
    }
}

#[cfg(unix)]
#[track_caller]
pub fn assert_private(path: &Path) {
    use std::os::unix::fs::PermissionsExt;

    let mode = path.metadata().unwrap().permissions().mode();
    assert_eq!(mode & 0o777, 0o600, "{path:?}");
}

#[cfg(windows)]
#[track_caller]
pub fn assert_private(path: &Path) {
    use windows_permissions::{
        constants::{SeObjectType::SE_FILE_OBJECT, SecurityInformation},
        wrappers,
    };

    let part = SecurityInformation::Dacl;
    let descriptor = wrappers::GetNamedSecurityInfo(path, SE_FILE_OBJECT, part).unwrap();
    let list = wrappers::ConvertSecurityDescriptorToStringSecurityDescriptor(&descriptor, part);
    let list = list.unwrap().into_string().unwrap();
    assert!(list.contains("(A;"), "{path:?}: {list}");
    // Everyone, authenticated users, and the computer's users.
    for group in [";WD)", ";AU)", ";BU)"] {
        assert!(!list.contains(group), "{path:?}: {list}");
    }
}

impl World {
    pub fn with_people(api: &'static str) -> Self {
        Self::new(api).and_people()
    }

    pub fn and_people(self) -> Self {
        self.applies(PEOPLE, &["created"; 3]);
        self
    }

    /// Imports one file, of which no row fails.
    #[track_caller]
    pub fn applies(&self, content: &str, statuses: &[&str]) {
        self.import(&[content], &[]).exits(0);
        assert_eq!(self.statuses(), statuses);
    }

    /// As [`World::applies`], and a second import writes nothing.
    #[track_caller]
    pub fn settles(&self, content: &str, statuses: &[&str]) {
        self.applies(content, statuses);
        self.take_stats();
        self.applies(content, &vec!["unchanged"; statuses.len()]);
        assert_eq!(self.take_stats()["writes"], 0);
    }

    /// The `detail` of one row of the last results.
    pub fn result_detail(&self, row: usize) -> String {
        self.csv("run/results.csv")[row]["detail"].clone()
    }

    /// A user as the Directory API shows it, whichever API wrote it.
    pub fn stored_user(&self, name: &str) -> Value {
        self.call(
            "GET",
            &format!("{DIRECTORY}/users/{name}@example.com?projection=full"),
            Value::Null,
        )
    }

    /// The keys of one part of the state, without `@example.com`.
    pub fn names_of(&self, part: &str) -> Vec<String> {
        self.state()[part]
            .as_object()
            .unwrap()
            .keys()
            .map(|key| key.replace("@example.com", ""))
            .collect()
    }

    /// Some columns of a CSV file, joined by spaces and without `@example.com`.
    pub fn lines_of(&self, file: &str, columns: &[&str]) -> Vec<String> {
        let line = |row: crate::harness::Row| {
            let cells: Vec<&str> = columns.iter().map(|column| row[*column].as_str()).collect();
            cells.join(" ").trim_end().replace("@example.com", "")
        };
        self.csv(file).into_iter().map(line).collect()
    }

    /// Every membership as `group member role`.
    pub fn memberships(&self) -> Vec<String> {
        let state = self.state();
        let groups = state["groups"].as_object().unwrap().iter();
        let lines = groups.flat_map(|(group, content)| {
            let members = content["members"].as_object().unwrap().iter();
            members.map(move |(member, role)| {
                format!("{group} {member} {}", role.as_str().unwrap().to_lowercase())
            })
        });
        lines.map(|line| line.replace("@example.com", "")).collect()
    }

    pub fn accepts_password(&self, name: &str, password: &str) -> bool {
        self.control(
            "check-password",
            json!({"email": format!("{name}@example.com"), "password": password}),
        )["ok"]
            == true
    }

    pub fn shown(&self, arguments: &[&str]) -> Value {
        serde_json::from_str(
            &self
                .run(&[&["show", "--json"], arguments].concat())
                .exits(0)
                .stdout,
        )
        .unwrap()
    }

    /// Exports this domain and imports the backup into an empty one on `api`.
    pub fn copied_to(&self, api: &'static str) -> World {
        self.run(&["export", "backup"]).exits(0);
        let copy = World::new(api);
        copy.run(&[
            "import",
            self.path("backup").to_str().unwrap(),
            "--yes",
            "--out",
            "run",
        ])
        .exits(0);
        copy
    }
}
