//! `rollbook sandbox serve`: the stand-in for Google as a server for other programs.

use std::{
    io::{self, Write},
    path::{self, Path},
    sync::mpsc,
};

use anyhow::{Context, Result, ensure};
use serde::Serialize;

use super::{conditions::ConditionArgs, folder::FolderArgs};
use crate::sandbox::{Options, Sandbox};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    folder: FolderArgs,
    /// Start empty and keep nothing
    #[arg(long)]
    memory: bool,
    /// The port on 127.0.0.1; 0 picks a free one
    #[arg(long, default_value_t = 0)]
    port: u16,
    /// The primary domain [default: the first one seen, else example.com]
    #[arg(long)]
    domain: Option<String>,
    #[command(flatten)]
    conditions: ConditionArgs,
    /// Print the address and the credentials as one line of JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let (interrupt, interrupted) = mpsc::channel();
    ctrlc::set_handler(move || {
        let _ = interrupt.send(());
    })
    .context("listening for Ctrl-C")?;

    // Clients need the credentials as files, even if the state is in memory.
    let scratch;
    let folder = if args.memory {
        ensure!(
            !args.folder.names_a_folder(),
            "--memory keeps nothing, so it cannot be used with --sandbox or ROLLBOOK_SANDBOX"
        );
        scratch = tempfile::tempdir().context("creating a folder for the credentials")?;
        scratch.path().to_owned()
    } else {
        args.folder.resolve()?
    };
    let sandbox = Sandbox::start(Options {
        port: args.port,
        state: if args.memory {
            None
        } else {
            Some(folder.clone())
        },
        conditions: args.conditions.conditions(),
    })?;
    if let Some(domain) = &args.domain {
        sandbox.add_domain(domain)?;
    }
    let domain = args.domain.or(sandbox.first_domain());
    let domain = domain.as_deref().unwrap_or("example.com");
    let (credentials, authorized_user) = sandbox.write_credentials(&path::absolute(folder)?)?;
    let details = Details {
        url: sandbox.url(),
        domain,
        admin: &format!("admin@{domain}"),
        password: sandbox.password(),
        token: sandbox.token(),
        credentials: &credentials,
        authorized_user: &authorized_user,
    };
    let text = if args.json {
        serde_json::to_string(&details)?
    } else {
        details.to_text()
    };
    writeln!(io::stdout(), "{text}")?;
    Ok(interrupted.recv()?)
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

impl Details<'_> {
    fn to_text(&self) -> String {
        let Details {
            url,
            domain,
            admin,
            password,
            token,
            ..
        } = self;
        let credentials = self.credentials.display();
        let authorized_user = self.authorized_user.display();
        format!(
            "The sandbox is running. It is a stand-in: nothing reaches Google. Ctrl-C stops it.

  URL                   {url}
  Domain                {domain}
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
