//! From connection flags to a back end.

use std::{fs, time::Duration};

use anyhow::{Context, Result, anyhow, bail, ensure};
use secrecy::SecretString;

use super::{
    config::{Api, ConnectArgs},
    console, progress,
};
use crate::{
    backend::{
        self, Clock, Connection, Directory, Http, Limits, Origin, Provisioning, Read, Write,
        auth::{ClientLogin, Credentials, OAuth, Scope},
    },
    model::{Address, Existing, ReadSet},
    sandbox::{self, Sandbox},
};

const DEFAULT_WORKERS: usize = 32;
const MOST_WORKERS: usize = 256;

pub enum Backend {
    Directory(Box<Directory>),
    Provisioning(Box<Provisioning>),
}

pub struct Session {
    pub backend: Backend,
    pub api: Api,
    pub domain: String,
    /// Tells this server from any other: Google, an endpoint, or one particular sandbox.
    pub server: String,
    named_admin: Option<Address>,
    sandbox: Option<Sandbox>,
}

/// A domain's name in lower case, without a leading `@`.
pub fn domain_name(flag: &str, text: &str) -> Result<String> {
    let name = text.trim().trim_start_matches('@').to_lowercase();
    Address::parse(&format!("name@{name}"))
        .map_err(|_| anyhow!("{flag} {text:?} is not a domain name"))?;
    Ok(name)
}

impl ConnectArgs {
    pub fn endpoint(&self) -> Result<Option<Origin>> {
        self.endpoint
            .as_deref()
            .map(str::parse)
            .transpose()
            .map_err(|fault| anyhow!("--endpoint: {fault}"))
    }

    pub fn http(&self, endpoint: Option<Origin>) -> Http {
        let timeout = Duration::from_secs(self.timeout.unwrap_or(30).max(1).into());
        Http::new(
            endpoint,
            self.workers.unwrap_or(DEFAULT_WORKERS).min(MOST_WORKERS),
            timeout,
            console::trace,
        )
    }

    fn connection(&self, endpoint: Option<Origin>, is_sandbox: bool) -> Result<Connection> {
        let workers = self.workers.unwrap_or(DEFAULT_WORKERS);
        ensure!(
            (1..=MOST_WORKERS).contains(&workers),
            "--workers must be between 1 and {MOST_WORKERS}"
        );
        let rate =
            |flag: Option<u32>, googles| flag.unwrap_or(if is_sandbox { 0 } else { googles });
        let limits = Limits {
            workers,
            calls_per_minute: rate(self.quota, 2400),
            new_users_per_second: rate(self.create_rate, 10),
            org_units_per_second: rate(self.org_unit_rate, 1),
        };
        // For tests. Against a real server a fast clock would break every limit, so it needs loopback.
        let speed = std::env::var("ROLLBOOK_CLOCK_SPEED")
            .ok()
            .filter(|_| endpoint.as_ref().is_some_and(Origin::is_loopback));
        let clock = Clock::new(
            speed
                .and_then(|speed| speed.parse::<u16>().ok())
                .unwrap_or(1)
                .into(),
        );
        Ok(Connection::new(self.http(endpoint), limits, clock)?)
    }

    fn read_credentials(&self) -> Result<Credentials> {
        let path = self
            .credentials
            .clone()
            .map_or_else(|| self.login_file(), Ok)?;
        ensure!(
            self.credentials.is_some() || path.exists(),
            "there are no credentials: pass --credentials KEY.json and --admin, or run `rollbook \
             login`; to try Rollbook without an account, pass --sandbox"
        );
        let text = fs::read_to_string(&path)
            .with_context(|| format!("cannot read the credentials {}", path.display()))?;
        Credentials::parse(&text)
            .map_err(|fault| anyhow!("cannot use the credentials {}: {fault}", path.display()))
    }
}

fn password(admin: &Address) -> Result<SecretString> {
    // An empty one is a script's unset secret, and trying it would count towards a lock-out.
    match std::env::var("ROLLBOOK_PASSWORD")
        .ok()
        .filter(|password| !password.is_empty())
    {
        Some(password) => Ok(password.into()),
        None if console::is_interactive() => {
            Ok(rpassword::prompt_password(format!("Password for {admin}: "))?.into())
        }
        None => bail!(
            "the Provisioning API needs the password of {admin}: put it in ROLLBOOK_PASSWORD, or run in \
             a terminal to be asked"
        ),
    }
}

fn ask_captcha(url: &str) -> Option<String> {
    let question = format!("Google wants a CAPTCHA solved. Open {url} and type what it shows: ");
    console::is_interactive()
        .then(|| console::ask(&question))
        .flatten()
        .filter(|answer| !answer.is_empty())
}

impl Session {
    /// `scopes` are those that the job will need. `domain_hint` names a new sandbox's domain.
    pub fn open(args: ConnectArgs, scopes: Vec<Scope>, domain_hint: Option<&str>) -> Result<Self> {
        let args = args.with_config()?;
        let api = args.api.unwrap_or(Api::Directory);
        let email_lists = args.email_lists == Some(true);
        ensure!(
            api == Api::Provisioning || !email_lists,
            "--email-lists needs --api provisioning"
        );
        let mut domain = args
            .domain
            .as_deref()
            .map(|domain| domain_name("--domain", domain))
            .transpose()?;
        let admin = args
            .admin
            .as_deref()
            .map(|admin| {
                Address::parse(admin).map_err(|fault| anyhow!("--admin {admin:?}: {fault}"))
            })
            .transpose()?;

        let dir = args.sandbox_dir();
        // Given both, the sandbox wins over an endpoint: it is the one that harms nobody.
        let sandbox = dir
            .clone()
            .map(|dir| {
                Sandbox::start(sandbox::Options {
                    state: Some(dir),
                    ..sandbox::Options::default()
                })
            })
            .transpose()?;
        let (endpoint, server) = match (&sandbox, args.endpoint()?) {
            (Some(sandbox), _) => (
                Some(sandbox.url().parse().map_err(anyhow::Error::msg)?),
                format!("sandbox {}", sandbox.id()),
            ),
            (None, Some(endpoint)) => (Some(endpoint.clone()), endpoint.as_str().to_owned()),
            (None, None) => (None, "google".to_owned()),
        };
        if let Some((sandbox, dir)) = sandbox.as_ref().zip(dir) {
            console::say(&format!(
                "This is the sandbox ({}), not Google: no real account is touched.",
                dir.display()
            ));
            domain = domain
                .or(sandbox.first_domain())
                .or(domain_hint.map(str::to_owned));
        }
        let connection = args.connection(endpoint, sandbox.is_some())?;
        domain = domain
            .or(admin.as_ref().and_then(Address::domain).map(str::to_owned))
            .or(sandbox.as_ref().map(|_| "example.com".to_owned()));
        let mut named_admin = admin.map(|admin| {
            domain
                .as_deref()
                .map_or(admin.clone(), |domain| admin.or_at(domain))
        });
        if sandbox.is_some() {
            named_admin = named_admin.or(domain
                .as_deref()
                .map(|domain| Address::new("sandbox-admin").at(domain)));
        }

        let (backend, domain) = match api {
            Api::Provisioning => {
                let (admin, domain) = named_admin
                    .as_ref()
                    .zip(domain)
                    .context("the Provisioning API needs --admin, the full address of the admin who signs in")?;
                let password = sandbox
                    .as_ref()
                    .map_or_else(|| password(admin), |sandbox| Ok(sandbox.password().into()))?;
                let login = ClientLogin::new(admin.to_string(), password, ask_captcha);
                let provisioning =
                    Provisioning::new(connection, login, domain.clone(), email_lists);
                // Now, while no spinner would draw over a CAPTCHA's question.
                provisioning.sign_in()?;
                (Backend::Provisioning(Box::new(provisioning)), domain)
            }
            Api::Directory => {
                let credentials = match &sandbox {
                    Some(sandbox) => Credentials::parse(&sandbox.authorized_user())
                        .map_err(anyhow::Error::msg)?,
                    None => args.read_credentials()?,
                };
                ensure!(
                    named_admin.is_some() || !credentials.is_service_account(),
                    "a service account acts as an admin: pass --admin with that admin's address"
                );
                let domain = domain.or_else(|| {
                    Some(
                        Address::new(credentials.account.as_ref()?)
                            .domain()?
                            .to_owned(),
                    )
                });
                let directory = Directory::new(
                    connection,
                    OAuth::new(credentials, named_admin.as_ref().map(Address::to_string)),
                );
                directory.oauth.expect(scopes);
                let domain = domain.map_or_else(|| primary_domain(&directory), Ok)?;
                (Backend::Directory(Box::new(directory)), domain)
            }
        };
        Ok(Self {
            backend,
            api,
            domain,
            server,
            named_admin,
            sandbox,
        })
    }

    pub fn reader(&self) -> &dyn Read {
        match &self.backend {
            Backend::Directory(directory) => &**directory,
            Backend::Provisioning(provisioning) => &**provisioning,
        }
    }

    pub fn writer(&self) -> &dyn Write {
        match &self.backend {
            Backend::Directory(directory) => &**directory,
            Backend::Provisioning(provisioning) => &**provisioning,
        }
    }

    pub fn is_sandbox(&self) -> bool {
        self.sandbox.is_some()
    }

    /// The signed-in admin, if we can tell. Google's word counts before the flag's.
    pub fn admin(&self) -> Option<Address> {
        let known = match &self.backend {
            Backend::Directory(directory) if !self.is_sandbox() => directory.oauth.account(),
            _ => None,
        };
        known
            .as_deref()
            .map(Address::new)
            .or(self.named_admin.clone())
    }

    pub fn nothing_read(&self) -> Existing {
        Existing::new(&self.domain, self.reader().abilities())
    }

    /// Reads into `existing` until `wants` asks for nothing more.
    pub fn read(
        &self,
        existing: &mut Existing,
        wants: impl Fn(&Existing) -> ReadSet,
    ) -> Result<()> {
        let mut next = wants(existing).without(&existing.read);
        if next.is_empty() {
            return Ok(());
        }
        let more = if existing.read.is_empty() {
            ""
        } else {
            "more of "
        };
        progress::while_waiting(&format!("Reading {more}{}", self.domain), || {
            while !next.is_empty() {
                backend::fetch(self.reader(), next, existing)?;
                next = wants(existing).without(&existing.read);
            }
            Ok(())
        })
    }
}

fn primary_domain(directory: &Directory) -> Result<String> {
    let domains = directory
        .domains()
        .map_err(|error| match error.is_denial() {
            true => anyhow!("the domain is not known: pass --domain or --admin"),
            false => error.into(),
        })?;
    domains
        .into_iter()
        .next()
        .map(|domain| domain.name)
        .context("the account has no domain yet: pass --domain")
}
