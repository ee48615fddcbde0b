//! Ways to stop the binary in the middle of a run, and to see what it left.

use std::{
    collections::BTreeSet,
    fs::{self, File},
    process::{Child, Command},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    thread,
    time::Duration,
};

use serde_json::{Value, json};

use crate::{
    harness::{Output, World},
    relay::{Call, Relay, reply},
};

/// The exit code that [`Output`] has for a process that was killed.
pub const KILLED: i32 = if cfg!(windows) { 1 } else { -1 };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    Kill,
    /// Ctrl-C.
    Interrupt,
}

/// The binary at work, with its messages going to a file so that no pipe fills up.
pub struct Running {
    child: Child,
    messages: tempfile::NamedTempFile,
}

impl Running {
    pub fn start(mut command: Command) -> Self {
        let messages = tempfile::NamedTempFile::new().unwrap();
        let file = File::options().append(true).open(messages.path()).unwrap();
        Self {
            child: command
                .stdout(file.try_clone().unwrap())
                .stderr(file)
                .spawn()
                .unwrap(),
            messages,
        }
    }

    /// Waits until `reached` holds. False if the process ends first.
    pub fn until(&mut self, mut reached: impl FnMut() -> bool) -> bool {
        while self.child.try_wait().unwrap().is_none() {
            if reached() {
                return true;
            }
            thread::sleep(Duration::from_millis(2));
        }
        false
    }

    /// The code is [`KILLED`] if the signal ended the process.
    pub fn stop_when(mut self, signal: Signal, reached: impl FnMut() -> bool) -> Output {
        if self.until(reached) {
            match signal {
                Signal::Kill => self.child.kill().unwrap(),
                Signal::Interrupt => self.interrupt(),
            }
        }
        self.wait()
    }

    pub fn until_it_says(&mut self, text: &str) {
        let path = self.messages.path().to_owned();
        assert!(
            self.until(|| fs::read_to_string(&path).unwrap().contains(text)),
            "it never said {text:?}"
        );
    }

    pub fn interrupt(&self) {
        let kill = format!("kill -INT {}", self.child.id());
        assert!(
            Command::new("sh")
                .args(["-c", &kill])
                .status()
                .unwrap()
                .success()
        );
    }

    pub fn wait(mut self) -> Output {
        let code = self.child.wait().unwrap().code().unwrap_or(-1);
        Output {
            code,
            stdout: String::new(),
            stderr: fs::read_to_string(self.messages.path()).unwrap(),
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// What has become of a call while a [`Snag`] holds it.
#[derive(Clone, Copy)]
pub enum Held {
    /// It has taken effect.
    Landed,
    /// It never takes effect, and is answered 503.
    Dropped,
}

/// A relay that holds the first call of a kind, so that a test can act at exactly that point.
pub struct Snag {
    pub relay: Relay,
    caught: Arc<AtomicBool>,
    released: Arc<AtomicBool>,
}

impl Snag {
    pub fn new(
        world: &World,
        held: Held,
        is_it: impl Fn(&Call) -> bool + Send + Sync + 'static,
    ) -> Self {
        let is_taken = AtomicBool::new(false);
        let caught = Arc::new(AtomicBool::new(false));
        let released = Arc::new(AtomicBool::new(false));
        let relay = Relay::start(world, {
            let caught = caught.clone();
            let released = released.clone();
            move |call| {
                if !is_it(call) || is_taken.swap(true, Ordering::SeqCst) {
                    return call.forward();
                }
                let answer = match held {
                    Held::Landed => call.forward(),
                    Held::Dropped => reply(503, ""),
                };
                caught.store(true, Ordering::SeqCst);
                while !released.load(Ordering::SeqCst) {
                    thread::sleep(Duration::from_millis(2));
                }
                answer
            }
        });
        Self {
            relay,
            caught,
            released,
        }
    }

    /// Starts a command, and returns once its call is held.
    #[track_caller]
    pub fn catch(&self, world: &World, arguments: &[&str]) -> Running {
        let mut running =
            Running::start(world.command(&[arguments, &["--endpoint", &self.relay.url]].concat()));
        assert!(
            running.until(|| self.caught.load(Ordering::SeqCst)),
            "{}",
            running.wait().stderr
        );
        running
    }

    /// Kills a command while its call is held.
    #[track_caller]
    pub fn kill(&self, world: &World, arguments: &[&str]) {
        self.catch(world, arguments)
            .stop_when(Signal::Kill, || true)
            .exits(KILLED);
        self.release();
    }

    pub fn release(&self) {
        self.released.store(true, Ordering::SeqCst);
    }
}

/// The command, unable to write a file past this many blocks, as on a full disk.
pub fn with_full_disk(command: &Command, blocks: u32) -> Command {
    let mut limited = Command::new("sh");
    limited.arg("-c").arg(format!(
        "trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" \"$@\""
    ));
    limited
        .arg(command.get_program())
        .args(command.get_args())
        .current_dir(command.get_current_dir().unwrap());
    for (name, value) in command.get_envs() {
        match value {
            Some(value) => limited.env(name, value),
            None => limited.env_remove(name),
        };
    }
    limited
}

/// The journal in a run folder, or nothing if there is none yet.
pub fn journal(world: &World, folder: &str) -> String {
    let bytes = fs::read(world.path(folder).join("journal.jsonl")).unwrap_or_default();
    String::from_utf8_lossy(&bytes).into_owned()
}

pub fn counter(world: &World, name: &str) -> u64 {
    world.call("GET", "/_sandbox/stats", Value::Null)[name]
        .as_u64()
        .unwrap()
}

/// The accounts in a run's `passwords.csv`, each password having been tried on the server.
#[track_caller]
pub fn accounts_with_valid_passwords(world: &World, folder: &str) -> Vec<String> {
    let file = format!("{folder}/passwords.csv");
    let rows = if world.path(&file).exists() {
        world.csv(&file)
    } else {
        Vec::new()
    };
    for row in &rows {
        assert_eq!(
            world.control("check-password", json!(row))["ok"],
            true,
            "the password of {}",
            row["email"]
        );
    }
    rows.into_iter().map(|row| row["email"].clone()).collect()
}

/// Names each place where two states differ, which `assert_eq!` would bury.
#[track_caller]
pub fn assert_same(found: &Value, expected: &Value, what: &str) {
    let mut differences = Vec::new();
    list_differences("", found, expected, &mut differences);
    assert!(
        differences.is_empty(),
        "{what}:\n{}",
        differences.join("\n")
    );
}

fn list_differences(path: &str, found: &Value, expected: &Value, differences: &mut Vec<String>) {
    if let (Value::Object(found_object), Value::Object(expected_object)) = (found, expected) {
        let keys: BTreeSet<&String> = found_object.keys().chain(expected_object.keys()).collect();
        for key in keys {
            let path = format!("{path}/{key}");
            list_differences(&path, &found[key], &expected[key], differences);
        }
    } else if found != expected {
        differences.push(format!("{path}: {found}, not {expected}"));
    }
}
