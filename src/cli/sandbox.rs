//! `rollbook sandbox`: runs the stand-in for Google as a server, or empties it.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use anyhow::Context;
use serde::Serialize;

use super::config::DEFAULT_SANDBOX;
use crate::sandbox::{self, Conditions, Options, Sandbox};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Serve both of Google's APIs on this machine, until Ctrl-C
    #[command(after_help = "Examples:
  rollbook sandbox serve --port 8080
  rollbook sandbox serve --memory --latency --quotas --faults=5%")]
    Serve(Box<Serve>),
    /// Forget everything in the sandbox
    #[command(after_help = "Examples:
  rollbook sandbox reset
  rollbook sandbox reset --sandbox=rehearsal")]
    Reset(Folder),
}

#[derive(clap::Args)]
struct Folder {
    /// The folder that keeps the sandbox's state
    #[arg(long = "sandbox", env = "ROLLBOOK_SANDBOX", value_name = "DIR")]
    #[arg(num_args = 0..=1, default_value = DEFAULT_SANDBOX, default_missing_value = DEFAULT_SANDBOX)]
    dir: PathBuf,
}

#[derive(clap::Args)]
struct Serve {
    #[command(flatten)]
    folder: Folder,
    /// Start empty and keep nothing
    #[arg(long, conflicts_with = "dir")]
    memory: bool,
    /// The port on 127.0.0.1; 0 picks a free one
    #[arg(long, default_value_t = 0)]
    port: u16,
    /// The primary domain [default: the first one seen, else example.com]
    #[arg(long)]
    domain: Option<String>,
    /// How long a read and a write take; one number sets both [alone: 150,300]
    #[arg(long, value_name = "READ_MS,WRITE_MS", value_parser = latency)]
    #[arg(num_args = 0..=1, default_missing_value = "150,300")]
    latency: Option<(u64, u64)>,
    /// Calls a minute and new users a second, with one org-unit write a second [alone: 2400,10]
    #[arg(long, value_name = "CALLS,CREATES", num_args = 0..=1, default_missing_value = "2400,10", value_parser = quotas)]
    quotas: Option<(u32, u32)>,
    /// The share of calls that fail, as 0.15 or 15% [alone: 15%]
    #[arg(long, value_name = "RATE", num_args = 0..=1, default_missing_value = "15%", value_parser = rate)]
    faults: Option<f64>,
    /// Chooses which calls fail
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How long a new user or group cannot be found, as 500ms or 30s
    #[arg(long, value_name = "MS", value_parser = milliseconds)]
    lag: Option<u64>,
    /// The most users that the domain may hold
    #[arg(long, value_name = "N")]
    seats: Option<u32>,
    /// The most calls at once
    #[arg(long, value_name = "N")]
    concurrent: Option<u32>,
    /// How long a token lasts [default: an hour, or a day for ClientLogin]
    #[arg(long, value_name = "SECONDS")]
    token_lifetime: Option<u64>,
    /// Print the address and the credentials as one line of JSON
    #[arg(long)]
    json: bool,
}

/// All that a client needs to connect.
#[derive(Serialize)]
struct Details<'a> {
    url: &'a str,
    domain: &'a str,
    admin: &'a str,
    password: &'a str,
    token: &'a str,
    credentials: &'a Path,
    authorized_user: &'a Path,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    match args.command {
        Command::Serve(args) => serve(&args),
        Command::Reset(Folder { dir }) => {
            sandbox::reset(&dir)?;
            super::console::say(&format!("The sandbox in {} is empty.", dir.display()));
            Ok(())
        }
    }
}

fn serve(args: &Serve) -> anyhow::Result<()> {
    let (interrupt, interrupted) = mpsc::channel();
    ctrlc::set_handler(move || interrupt.send(()).unwrap_or_default())
        .context("listening for Ctrl-C")?;

    let state = (!args.memory).then(|| args.folder.dir.clone());
    let sandbox = Sandbox::start(Options {
        port: args.port,
        state,
        conditions: args.conditions(),
    })?;
    if let Some(domain) = &args.domain {
        sandbox.add_domain(domain)?;
    }
    let domain = args
        .domain
        .clone()
        .or_else(|| sandbox.first_domain())
        .unwrap_or_else(|| "example.com".into());
    let scratch = args
        .memory
        .then(tempfile::tempdir)
        .transpose()
        .context("creating a folder for the credentials")?;
    let dir = std::path::absolute(
        scratch
            .as_ref()
            .map_or(&*args.folder.dir, |scratch| scratch.path()),
    )?;
    let (credentials, authorized_user) = sandbox.write_credentials(&dir)?;
    let details = Details {
        url: sandbox.url(),
        domain: &domain,
        admin: &format!("admin@{domain}"),
        password: sandbox.password(),
        token: sandbox.token(),
        credentials: &credentials,
        authorized_user: &authorized_user,
    };
    let text = if args.json {
        serde_json::to_string(&details)?
    } else {
        details.for_a_person()
    };
    writeln!(std::io::stdout(), "{text}")?;
    Ok(interrupted.recv()?)
}

impl Serve {
    fn conditions(&self) -> Conditions {
        let (read_latency_ms, write_latency_ms) = self.latency.unwrap_or_default();
        let (calls_per_minute, creates_per_second) = self.quotas.unwrap_or_default();
        Conditions {
            read_latency_ms,
            write_latency_ms,
            calls_per_minute,
            creates_per_second,
            org_unit_writes_per_second: self.quotas.is_some().into(),
            concurrent_calls: self.concurrent.unwrap_or_default(),
            fault_rate: self.faults.unwrap_or_default(),
            seed: self.seed,
            lag_ms: self.lag.unwrap_or_default(),
            token_lifetime_s: self.token_lifetime.unwrap_or_default(),
            seats: self.seats.unwrap_or_default(),
            ..Conditions::default()
        }
    }
}

impl Details<'_> {
    fn for_a_person(&self) -> String {
        let Details {
            url,
            domain,
            admin,
            password,
            token,
            ..
        } = self;
        let (credentials, authorized_user) =
            (self.credentials.display(), self.authorized_user.display());
        format!(
            "The sandbox is running. It is a stand-in: nothing reaches Google. Ctrl-C stops it.

  URL                   {url}
  Existing                {domain}
  Admin                 {admin}
  Service-account key   {credentials}
  authorized_user file  {authorized_user}
  ClientLogin password  {password}
  Bearer token          {token}

Try it from another terminal:

  rollbook export backup --endpoint {url} --admin {admin} --credentials \"{credentials}\""
        )
    }
}

fn milliseconds(text: &str) -> Result<u64, String> {
    let text = text.trim();
    let (number, unit) = match (text.strip_suffix("ms"), text.strip_suffix('s')) {
        (None, Some(seconds)) => (seconds, 1000),
        (number, _) => (number.unwrap_or(text), 1),
    };
    let time = number
        .parse::<u64>()
        .ok()
        .and_then(|number| number.checked_mul(unit));
    time.ok_or_else(|| "expected a time such as 150, 150ms or 2s".into())
}

fn latency(text: &str) -> Result<(u64, u64), String> {
    let (read, write) = text.split_once(',').unwrap_or((text, text));
    Ok((milliseconds(read)?, milliseconds(write)?))
}

fn quotas(text: &str) -> Result<(u32, u32), String> {
    let (calls, creates) = text.split_once(',').unwrap_or((text, "10"));
    let numbers = calls.trim().parse().ok().zip(creates.trim().parse().ok());
    numbers.ok_or_else(|| "expected calls a minute and new users a second, such as 2400,10".into())
}

fn rate(text: &str) -> Result<f64, String> {
    let (number, whole) = text
        .strip_suffix('%')
        .map_or((text, 1.0), |percent| (percent, 100.0));
    let rate = number
        .parse::<f64>()
        .ok()
        .map(|number| number / whole)
        .filter(|rate| (0.0..=1.0).contains(rate));
    rate.ok_or_else(|| "expected a share from 0 to 1, or a percentage such as 15%".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conditions_are_read_in_each_spelling() {
        assert_eq!(latency("20ms"), Ok((20, 20)));
        assert_eq!(latency("150,1s"), Ok((150, 1000)));
        assert_eq!(quotas("1200"), Ok((1200, 10)));
        assert_eq!(rate("15%"), rate("0.15"));
        assert!(rate("15").is_err() && rate("NaN").is_err() && latency("fast").is_err());
    }
}
