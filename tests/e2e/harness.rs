//! A sandbox server, a scratch folder, and the binary pointed at both.

use std::{
    collections::BTreeMap,
    fs,
    io::{BufRead, BufReader},
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
    sync::{
        OnceLock,
        atomic::{AtomicBool, Ordering},
    },
};

use serde_json::Value;
use tempfile::TempDir;

pub const APIS: [&str; 2] = ["directory", "provisioning"];

/// A row of a CSV file, by column.
pub type Row = BTreeMap<String, String>;

pub struct Output {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.stderr.contains(text) || self.stdout.contains(text),
            "no {text:?} in\n{}{}",
            self.stdout,
            self.stderr
        );
        self
    }
}

pub fn output(command: &mut Command) -> Output {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Output {
        code: output.status.code().unwrap_or(-1),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

/// The binary in `folder`, cut off from the settings of whoever runs the tests.
pub fn rollbook(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rollbook"));
    for (name, _) in std::env::vars_os() {
        if name.to_string_lossy().starts_with("ROLLBOOK_") {
            command.env_remove(name);
        }
    }
    command
        .current_dir(folder)
        .env("HOME", folder)
        .env("XDG_CONFIG_HOME", folder.join(".config"))
        .env("APPDATA", folder.join(".config"))
        .stdin(Stdio::null());
    command
}

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn read_csv(path: &Path) -> Vec<Row> {
    csv::Reader::from_path(path)
        .unwrap()
        .deserialize()
        .map(Result::unwrap)
        .collect()
}

/// An empty domain, example.com, on a server of its own.
pub struct World {
    pub api: &'static str,
    /// What `sandbox serve --json` printed: url, admin, password, token, credentials, authorized_user.
    pub details: Value,
    folder: TempDir,
    /// Where the server keeps its state and its credentials.
    _state: TempDir,
    server: Child,
    is_hurried: AtomicBool,
    agent: ureq::Agent,
}

impl World {
    pub fn new(api: &'static str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let state = tempfile::tempdir().unwrap();
        // Making an RSA key costs more than most tests, and a server keeps the key that it finds.
        static KEY: OnceLock<Vec<u8>> = OnceLock::new();
        let key_file = state.path().join("sandbox-service-account.json");
        if let Some(key) = KEY.get() {
            fs::write(&key_file, key).unwrap();
        }
        let mut serve = rollbook(folder.path());
        serve.args(["sandbox", "serve", "--json", "--domain", "example.com"]);
        serve.env("ROLLBOOK_SANDBOX", state.path());
        let mut server = serve.stdout(Stdio::piped()).spawn().unwrap();
        let line = BufReader::new(server.stdout.take().unwrap())
            .lines()
            .next()
            .unwrap()
            .unwrap();
        KEY.get_or_init(|| fs::read(&key_file).unwrap());
        let agent = ureq::Agent::config_builder()
            .proxy(None)
            .http_status_as_error(false)
            .build()
            .into();
        Self {
            api,
            details: serde_json::from_str(&line).unwrap(),
            folder,
            _state: state,
            server,
            is_hurried: AtomicBool::new(false),
            agent,
        }
    }

    pub fn detail(&self, name: &str) -> &str {
        self.details[name].as_str().unwrap()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn csv(&self, name: &str) -> Vec<Row> {
        read_csv(&self.path(name))
    }

    /// The binary, connected through the environment, without rate limits and with a fast clock for back-off.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = rollbook(self.folder.path());
        command.args(arguments).envs([
            ("ROLLBOOK_API", self.api),
            ("ROLLBOOK_ENDPOINT", self.detail("url")),
            ("ROLLBOOK_ADMIN", self.detail("admin")),
            ("ROLLBOOK_CREDENTIALS", self.detail("credentials")),
            ("ROLLBOOK_PASSWORD", self.detail("password")),
            ("ROLLBOOK_QUOTA", "0"),
            ("ROLLBOOK_CREATE_RATE", "0"),
            ("ROLLBOOK_ORG_UNIT_RATE", "0"),
            ("ROLLBOOK_LICENSE_RATE", "0"),
            ("ROLLBOOK_MAIL_RATE", "0"),
            // Starting the usual 32 is a third of a short command's time. The simulation uses more.
            ("ROLLBOOK_WORKERS", "4"),
            (
                "ROLLBOOK_CLOCK_SPEED",
                if self.is_hurried.load(Ordering::Relaxed) {
                    "1000"
                } else {
                    "50"
                },
            ),
        ]);
        command
    }

    /// Speeds the clock up further, for a test that waits until Rollbook gives up.
    pub fn hurry(&self) {
        self.is_hurried.store(true, Ordering::Relaxed);
    }

    pub fn run(&self, arguments: &[&str]) -> Output {
        output(&mut self.command(arguments))
    }

    /// Imports these files' contents as one plan, into the run folder `run`.
    pub fn import(&self, contents: &[&str], flags: &[&str]) -> Output {
        let names: Vec<String> = (1..=contents.len())
            .map(|number| format!("in{number}.csv"))
            .collect();
        for (name, content) in names.iter().zip(contents) {
            self.write(name, content);
        }
        output(
            self.command(&["import", "--yes", "--out", "run"])
                .args(names)
                .args(flags),
        )
    }

    /// The `status` column of the last import's results.
    pub fn statuses(&self) -> Vec<String> {
        self.csv("run/results.csv")
            .into_iter()
            .map(|row| row["status"].clone())
            .collect()
    }

    /// A call to the server with every scope. A body of `null` sends none.
    pub fn call(&self, method: &str, path: &str, body: Value) -> Value {
        let request = ureq::http::Request::builder()
            .method(method)
            .uri(format!("{}{path}", self.detail("url")));
        let request = request
            .header("Authorization", format!("Bearer {}", self.detail("token")))
            .header("Content-Type", "application/json");
        let body = if body.is_null() {
            String::new()
        } else {
            body.to_string()
        };
        let mut response = self.agent.run(request.body(body).unwrap()).unwrap();
        let text = response
            .body_mut()
            .with_config()
            .limit(1 << 30)
            .read_to_string()
            .unwrap();
        assert!(response.status().is_success(), "{method} {path}: {text}");
        serde_json::from_str(&text).unwrap_or_default()
    }

    /// One of the sandbox's controls, which `docs/sandbox-server.md` lists.
    pub fn control(&self, name: &str, body: Value) -> Value {
        self.call("POST", &format!("/_sandbox/{name}"), body)
    }

    /// Switches these quirks on, and the others off.
    pub fn quirks(&self, names: &[&str]) {
        self.control("conditions", serde_json::json!({"quirks": names}));
    }

    /// The `detail` column of the last import's results, as one text.
    pub fn details_text(&self) -> String {
        let rows = self.csv("run/results.csv").into_iter();
        rows.map(|row| row["detail"].clone() + "\n").collect()
    }

    /// The domain's content, without ids, times or passwords.
    pub fn state(&self) -> Value {
        self.call("GET", "/_sandbox/state", Value::Null)
    }

    /// Each transfer's `from`, `to`, `applications`, `has_failed` and `lost_files`.
    pub fn transfers(&self) -> Vec<Value> {
        serde_json::from_value(self.call("GET", "/_sandbox/transfers", Value::Null)).unwrap()
    }

    /// The text of each mail, with its headers.
    pub fn mails(&self) -> Vec<String> {
        let mails = self.call("GET", "/_sandbox/mail", Value::Null);
        let mails = mails.as_array().unwrap().iter();
        mails
            .map(|mail| mail["text"].as_str().unwrap().to_owned())
            .collect()
    }

    /// The server's counters since the last call of this method.
    pub fn take_stats(&self) -> Value {
        let stats = self.call("GET", "/_sandbox/stats", Value::Null);
        self.control("stats/reset", Value::Null);
        stats
    }
}

impl Drop for World {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}
