//! A stand-in for Google: a real HTTP server on loopback, with one domain behind both APIs.
//!
//! It shares no code with the back ends, so that each checks the other.
//! `docs/sandbox-server.md` describes its behaviour.
//!
//! A request travels one way, and so do the imports: `server` reads it, `gateway` routes it and
//! applies the [`Conditions`], `directory` or `provisioning` handles it, and `store` keeps the
//! result. The gateway knows an API only through the trait in `api`.

mod address;
mod api;
mod auth;
mod clock;
mod conditions;
mod directory;
mod gateway;
mod http;
mod paging;
mod provisioning;
mod quirks;
mod random;
mod server;
mod store;
mod sync;
#[cfg(test)]
mod tests;
mod traffic;

use std::fs;
use std::io::Write;
use std::net::{Ipv4Addr, TcpListener};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, bail};

use crate::platform::{self, Access};

pub use conditions::Conditions;
use gateway::Gateway;
pub use quirks::Quirk;
use server::Server;
use store::{Refusal, Store, disk};

/// How to start a sandbox.
#[derive(Clone, Default)]
pub struct Options {
    /// 0 picks a free port.
    pub port: u16,
    /// The folder that keeps the domain between runs. `None` keeps it in memory.
    pub state: Option<PathBuf>,
    pub conditions: Conditions,
}

/// A running sandbox. Dropping it stops the server and saves the state.
pub struct Sandbox {
    gateway: Arc<Gateway>,
    server: Server,
}

impl Sandbox {
    pub fn start(options: Options) -> anyhow::Result<Sandbox> {
        let store = match &options.state {
            Some(dir) => Store::open(dir)?,
            None => Store::in_memory(),
        };
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, options.port))
            .with_context(|| format!("starting the sandbox on 127.0.0.1:{}", options.port))?;
        let url = format!("http://{}", listener.local_addr()?);
        let gateway = Arc::new(Gateway::new(url, store, options.conditions));
        let server = Server::start(listener, Arc::clone(&gateway))?;
        Ok(Sandbox { gateway, server })
    }

    /// The origin, such as `http://127.0.0.1:8080`.
    pub fn url(&self) -> &str {
        &self.gateway.url
    }

    /// Tells this domain from any other, whatever the port. A reset gives a new one.
    pub fn id(&self) -> String {
        self.gateway.store().id().to_owned()
    }

    pub fn first_domain(&self) -> Option<String> {
        self.gateway.store().primary_domain().map(str::to_owned)
    }

    /// The ClientLogin password, for any admin address.
    pub fn password(&self) -> &str {
        &self.gateway.auth.password
    }

    /// The text of an `authorized_user` credentials file.
    pub fn authorized_user(&self) -> String {
        self.gateway.auth.authorized_user(self.url())
    }

    /// A bearer token that has every scope and never expires.
    pub fn token(&self) -> &str {
        &self.gateway.auth.lasting_token
    }

    /// Makes `name` one of the account's domains before any call has used it.
    pub fn add_domain(&self, name: &str) -> anyhow::Result<()> {
        match self.gateway.store().add_domain(&name.to_ascii_lowercase()) {
            Ok(()) => Ok(()),
            Err(Refusal::Disk) => bail!("cannot write the sandbox's state"),
            Err(_) => bail!("{name:?} is not a domain name"),
        }
    }

    /// Writes a service-account key and an `authorized_user` file into `dir`, and returns their
    /// paths in that order.
    pub fn write_credentials(&self, dir: &Path) -> anyhow::Result<(PathBuf, PathBuf)> {
        let key_file = dir.join(disk::SERVICE_ACCOUNT);
        let earlier_key = fs::read_to_string(&key_file).ok();
        let service_account = &self.gateway.auth.service_account;
        let key = service_account.issue(self.url(), earlier_key.as_deref())?;
        write_private(&key_file, &key)?;

        let user_file = dir.join(disk::AUTHORIZED_USER);
        write_private(&user_file, &self.authorized_user())?;
        Ok((key_file, user_file))
    }
}

impl Drop for Sandbox {
    fn drop(&mut self) {
        self.server.stop();
        self.gateway.store().close();
    }
}

/// Whether `dir` holds a sandbox's state.
pub fn is_kept_in(dir: &Path) -> bool {
    dir.join(disk::STATE).exists()
}

/// Forgets the domain kept in `dir`. Files that the sandbox did not write stay.
pub fn reset(dir: &Path) -> anyhow::Result<()> {
    disk::reset(dir)
}

fn write_private(path: &Path, text: &str) -> anyhow::Result<()> {
    platform::create(path, Access::Private)
        .and_then(|mut file| file.write_all(text.as_bytes()))
        .with_context(|| format!("writing {}", path.display()))
}
