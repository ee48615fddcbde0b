//! `rollbook login`: signs in through the browser, and stores the sign-in.

use std::{fs, path::PathBuf};

use anyhow::{Context, Result, ensure};

use super::{config::ConnectArgs, console};
use crate::{
    backend::auth::{Area, BrowserLogin, Scope},
    platform::{self, Access},
};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rollbook login --client client_secret.json
  rollbook login --client client_secret.json --read-only --out backup-sign-in.json")]
pub struct Args {
    /// The JSON of a Desktop OAuth client, from the Cloud console [default: --credentials]
    #[arg(long, env = "ROLLBOOK_CLIENT", value_name = "FILE")]
    client: Option<PathBuf>,
    /// Ask only for what a backup and a dry run need
    #[arg(long)]
    read_only: bool,
    /// Print the address to open instead of opening a browser
    #[arg(long)]
    no_browser: bool,
    /// Store the sign-in in this file [default: in the system's configuration folder]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    connect: ConnectArgs,
}

pub fn run(args: Args) -> Result<()> {
    let connect = args.connect.with_config()?;
    ensure!(
        connect.sandbox_dir().is_none(),
        "the sandbox needs no sign-in"
    );
    let client = args.client.or(connect.credentials.clone());
    let client = client.context(
        "pass --client with the JSON of a Desktop OAuth client; \
         create one in the Cloud console under APIs & Services > Credentials",
    )?;
    let path = args.out.map_or_else(|| connect.login_file(), Ok)?;
    let is_client = |path| {
        fs::canonicalize(path)
            .is_ok_and(|path| fs::canonicalize(&client).is_ok_and(|client| client == path))
    };
    ensure!(
        !is_client(&path),
        "the sign-in would replace the OAuth client {}; pass another --out",
        client.display()
    );
    let scopes = Area::WRITABLE.map(|area| {
        if args.read_only {
            area.read()
        } else {
            area.write()
        }
    });
    let context = || format!("cannot use the OAuth client {}", client.display());
    let text = fs::read_to_string(&client).with_context(context)?;
    let login = BrowserLogin::start(
        &text,
        scopes.into_iter().chain([Area::Domains.read()]).collect(),
    )
    .with_context(context)?;

    let http = connect.http(connect.endpoint()?);
    let url = login.url(&http)?;
    console::show(&format!(
        "Open this address in a browser on this computer, and sign in as an admin:\n\n{url}\n\n"
    ));
    if !args.no_browser {
        // A text browser would not return until it is closed, and we must be listening by then.
        std::thread::spawn(move || webbrowser::open(&url));
    }
    let signed_in = login.finish(&http, connect.admin.as_deref())?;
    path.parent()
        .map(fs::create_dir_all)
        .transpose()
        .with_context(|| format!("cannot create the folder of {}", path.display()))?;
    platform::replace(&path, signed_in.credentials.as_bytes(), Access::Private)?;
    if !signed_in.not_granted.is_empty() {
        console::warn(&format!(
            "not granted, so jobs that need them will fail: {}",
            Scope::join(&signed_in.not_granted, ", ")
        ));
    }
    if let Some(other) = connect
        .credentials
        .filter(|other| *other != path && *other != client)
    {
        console::warn(&format!(
            "commands will go on using {}, while the settings name it as the credentials",
            other.display()
        ));
    }
    let who = signed_in
        .account
        .as_ref()
        .map(|account| format!(" as {account}"))
        .unwrap_or_default();
    console::say(&format!(
        "Signed in{who}. The sign-in is stored in {}; test it with `rollbook doctor`.",
        path.display()
    ));
    if args.json {
        console::json(
            &serde_json::json!({"account": signed_in.account, "credentials": path.to_string_lossy()}),
        )
    } else {
        Ok(())
    }
}
