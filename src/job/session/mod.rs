//! A back end that is connected to one domain on one server.

mod options;
mod sign_in;

use anyhow::Result;

pub use self::options::{Api, Callbacks, ConnectOptions, Server};
use self::sign_in::{Backend, SignIn, SignedIn};
use super::observer::{Notice, Observer, Phase};
use crate::{
    backend::{self, Clock, Connection, Directory, Http, Origin, Read, Write, auth::Scope},
    model::{Address, Existing, Feature, ReadSet},
    sandbox::{self, Sandbox},
};

pub struct Session {
    backend: Backend,
    pub api: Api,
    pub domain: String,
    /// Tells this server from any other: Google, an endpoint, or one particular sandbox. Journals
    /// store it.
    pub server: String,
    /// The admin whom the options name.
    named_admin: Option<Address>,
    /// Runs until the session is dropped.
    sandbox: Option<Sandbox>,
}

impl Session {
    /// `scopes` are those that the job will need. `domain_hint` names a new sandbox's domain.
    pub fn open(
        options: &ConnectOptions,
        scopes: Vec<Scope>,
        domain_hint: Option<&str>,
        observer: &mut dyn Observer,
    ) -> Result<Self> {
        let Reached {
            name: server,
            endpoint,
            sandbox,
        } = reach(&options.server, observer)?;
        let connection = connect(options, endpoint)?;
        let sign_in = SignIn::new(options, sandbox.as_ref(), domain_hint);
        let SignedIn { backend, domain } = sign_in.finish(connection, scopes)?;
        Ok(Self {
            backend,
            api: options.api,
            domain,
            server,
            named_admin: sign_in.admin,
            sandbox,
        })
    }

    pub fn reader(&self) -> &dyn Read {
        match &self.backend {
            Backend::Directory(directory) => directory.as_ref(),
            Backend::Provisioning(provisioning) => provisioning.as_ref(),
        }
    }

    /// Only a [`ReadyRun`](super::ReadyRun) asks for this.
    pub(super) fn writer(&self) -> &dyn Write {
        match &self.backend {
            Backend::Directory(directory) => directory.as_ref(),
            Backend::Provisioning(provisioning) => provisioning.as_ref(),
        }
    }

    /// For what only the Directory API has, such as scopes.
    pub fn directory(&self) -> Option<&Directory> {
        match &self.backend {
            Backend::Directory(directory) => Some(directory),
            Backend::Provisioning(_) => None,
        }
    }

    /// Refuses by name the first of these features that the back end lacks.
    pub fn require(&self, features: &[Feature]) -> Result<()> {
        let abilities = self.reader().abilities();
        for &feature in features {
            abilities.require(feature).map_err(anyhow::Error::msg)?;
        }
        Ok(())
    }

    pub fn is_sandbox(&self) -> bool {
        self.sandbox.is_some()
    }

    /// The signed-in admin, if we can tell. Google's word counts before that of the options, but
    /// may come only with the first token.
    pub fn admin(&self) -> Option<Address> {
        if !self.is_sandbox()
            && let Some(directory) = self.directory()
            && let Some(account) = directory.oauth.account()
        {
            return Some(Address::new(&account));
        }
        self.named_admin.clone()
    }

    /// The domain before any of it has been read.
    pub fn nothing_read(&self) -> Existing {
        Existing::new(&self.domain, self.reader().abilities())
    }

    /// Reads into `existing` until `read_set` asks for nothing more.
    pub fn read(
        &self,
        existing: &mut Existing,
        read_set: impl Fn(&Existing) -> ReadSet,
        observer: &mut dyn Observer,
    ) -> Result<()> {
        let mut unread = read_set(existing).without(&existing.read);
        if unread.is_empty() {
            return Ok(());
        }
        let domain = &self.domain;
        if existing.read.is_empty() {
            observer.begin(Phase::Reading { domain });
        } else {
            observer.begin(Phase::ReadingMore { domain });
        }
        while !unread.is_empty() {
            if let Err(error) = backend::fetch(self.reader(), unread, existing) {
                observer.end();
                return Err(error.into());
            }
            unread = read_set(existing).without(&existing.read);
        }
        observer.end();
        Ok(())
    }
}

/// A server that can be called.
struct Reached {
    name: String,
    /// `None` for Google's own origins.
    endpoint: Option<Origin>,
    sandbox: Option<Sandbox>,
}

/// Starts the server, if it is the sandbox.
fn reach(server: &Server, observer: &mut dyn Observer) -> Result<Reached> {
    match server {
        Server::Google => Ok(Reached {
            name: "google".to_owned(),
            endpoint: None,
            sandbox: None,
        }),
        Server::Endpoint(endpoint) => Ok(Reached {
            name: endpoint.as_str().to_owned(),
            endpoint: Some(endpoint.clone()),
            sandbox: None,
        }),
        Server::Sandbox(folder) => {
            let sandbox = Sandbox::start(sandbox::Options {
                state: Some(folder.clone()),
                ..sandbox::Options::default()
            })?;
            observer.notice(Notice::UsingSandbox(folder));
            Ok(Reached {
                name: format!("sandbox {}", sandbox.id()),
                endpoint: Some(sandbox.url().parse().map_err(anyhow::Error::msg)?),
                sandbox: Some(sandbox),
            })
        }
    }
}

fn connect(options: &ConnectOptions, endpoint: Option<Origin>) -> Result<Connection> {
    // Against a real server a fast clock would break every rate limit.
    let is_loopback = endpoint.as_ref().is_some_and(Origin::is_loopback);
    let clock_speed = if is_loopback { options.clock_speed } else { 1 };
    let mut http = Http::new(
        endpoint,
        options.limits.workers,
        options.timeout,
        options.callbacks.trace,
    );
    http.call_log = options.call_log.clone();
    let clock = Clock::new(clock_speed.into());
    Ok(Connection::new(http, options.limits, clock))
}
