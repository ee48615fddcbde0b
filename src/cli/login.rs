//! `rollbook login`: signs in through the browser, and stores the sign-in.

use std::{
    borrow::Cow,
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use serde::Serialize;

use super::{
    console,
    exit::Exit,
    flags::{ConnectArgs, FeatureArgs},
};
use crate::{
    backend::auth::{BrowserLogin, Mode, Scope, scopes},
    platform::{self, Access},
};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rollbook login --client client_secret.json
  rollbook login --client client_secret.json --licenses --welcome-to --offboard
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
    features: FeatureArgs,
    #[command(flatten)]
    connect: ConnectArgs,
}

/// What `--json` prints.
#[derive(Serialize)]
struct Summary<'a> {
    account: Option<&'a str>,
    credentials: Cow<'a, str>,
}

pub fn run(args: Args) -> Result<Exit> {
    let connect = args.connect.with_config()?;
    ensure!(
        connect.sandbox_folder().is_none(),
        "the sandbox needs no sign-in"
    );
    let client = args.client.or(connect.credentials.clone()).context(
        "pass --client with the JSON of a Desktop OAuth client; \
         create one in the Cloud console under APIs & Services > Credentials",
    )?;
    let path = match args.out {
        Some(path) => path,
        None => connect.login_file()?,
    };
    ensure!(
        !platform::is_same_path(&path, &client),
        "the sign-in would replace the OAuth client {}; pass another --out",
        client.display()
    );
    let mode = if args.read_only {
        Mode::Read
    } else {
        Mode::Write
    };
    let mut scopes = scopes::for_login(mode);
    scopes.extend(scopes::for_features(&args.features.asked()?.features, mode));
    let login = start_login(&client, scopes)
        .with_context(|| format!("cannot use the OAuth client {}", client.display()))?;

    let http = connect.http()?;
    let url = login.url(&http)?;
    console::show(&format!(
        "Open this address in a browser on this computer, and sign in as an admin:\n\n{url}\n\n"
    ));
    if !args.no_browser {
        // A text browser would not return until it is closed, and we must be listening by then.
        std::thread::spawn(move || webbrowser::open(&url));
    }
    let signed_in = login.finish(&http, connect.admin.as_deref())?;
    store(&path, &signed_in.credentials)?;

    warn_of_missing_scopes(&signed_in.not_granted);
    if let Some(other) = &connect.credentials
        && *other != path
        && *other != client
    {
        console::warn(&format!(
            "commands will go on using {}, while the settings name it as the credentials",
            other.display()
        ));
    }
    let summary = Summary {
        account: signed_in.account.as_deref(),
        credentials: path.to_string_lossy(),
    };
    show(&summary);
    console::warn_unless_private(&path);
    if args.json {
        console::json(&summary)?;
    }
    Ok(Exit::Done)
}

fn start_login(client: &Path, scopes: Vec<Scope>) -> Result<BrowserLogin> {
    let text = fs::read_to_string(client)?;
    Ok(BrowserLogin::start(&text, scopes)?)
}

fn store(path: &Path, credentials: &str) -> Result<()> {
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder)
            .with_context(|| format!("cannot create the folder of {}", path.display()))?;
    }
    Ok(platform::replace(
        path,
        credentials.as_bytes(),
        Access::Private,
    )?)
}

fn warn_of_missing_scopes(not_granted: &[Scope]) {
    if !not_granted.is_empty() {
        console::warn(&format!(
            "not granted, so jobs that need them will fail: {}",
            Scope::join(not_granted, ", ")
        ));
    }
}

fn show(summary: &Summary) {
    let who = match summary.account {
        Some(account) => format!(" as {account}"),
        None => String::new(),
    };
    console::say(&format!(
        "Signed in{who}. The sign-in is stored in {}; test it with `rollbook doctor`.",
        summary.credentials
    ));
}
