//! Sets up a back end for either API, and settles the domain.

use std::{fs, path::Path};

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::options::{Api, ConnectOptions};
use crate::{
    backend::{
        Connection, Directory, GroupFeeds, Provisioning,
        auth::{ClientLogin, Credentials, OAuth, Scope},
    },
    model::Address,
    sandbox::Sandbox,
};

/// The domain of an empty sandbox, when nothing names another.
const SANDBOX_DOMAIN: &str = "example.com";

pub enum Backend {
    Directory(Box<Directory>),
    Provisioning(Box<Provisioning>),
}

pub struct SignedIn {
    pub backend: Backend,
    pub domain: String,
}

/// Who signs in, and to which domain, as far as that is known before any call.
pub struct SignIn<'a> {
    options: &'a ConnectOptions,
    sandbox: Option<&'a Sandbox>,
    domain: Option<String>,
    pub admin: Option<Address>,
}

impl<'a> SignIn<'a> {
    /// `domain_hint` names the domain of a sandbox that has none yet.
    pub fn new(
        options: &'a ConnectOptions,
        sandbox: Option<&'a Sandbox>,
        domain_hint: Option<&str>,
    ) -> Self {
        let admins_domain = options.admin.as_ref().and_then(Address::domain);
        let domain = match (&options.domain, sandbox) {
            (Some(domain), _) => Some(domain.clone()),
            (None, None) => admins_domain.map(str::to_owned),
            (None, Some(sandbox)) => {
                let new_domain = domain_hint.or(admins_domain).unwrap_or(SANDBOX_DOMAIN);
                let held_domain = sandbox.first_domain();
                Some(held_domain.unwrap_or_else(|| new_domain.to_owned()))
            }
        };
        let mut admin = options.admin.clone();
        if admin.is_none() && sandbox.is_some() {
            admin = Some(Address::new("sandbox-admin"));
        }
        if let Some(domain) = &domain {
            admin = admin.map(|admin| admin.or_at(domain));
        }
        Self {
            options,
            sandbox,
            domain,
            admin,
        }
    }

    pub fn finish(&self, connection: Connection, scopes: Vec<Scope>) -> Result<SignedIn> {
        match self.options.api {
            Api::Directory => self.with_oauth(connection, scopes),
            Api::Provisioning => self.with_password(connection),
        }
    }

    fn with_password(&self, connection: Connection) -> Result<SignedIn> {
        let (Some(admin), Some(domain)) = (&self.admin, &self.domain) else {
            bail!("the Provisioning API needs --admin, the full address of the admin who signs in");
        };
        let callbacks = self.options.callbacks;
        let password = match self.sandbox {
            Some(sandbox) => sandbox.password().into(),
            None => (callbacks.password)(admin)?,
        };
        let login = ClientLogin::new(admin.to_string(), password, callbacks.captcha);
        let group_feeds = if self.options.email_lists {
            GroupFeeds::EmailLists
        } else {
            GroupFeeds::Groups
        };
        let provisioning = Provisioning::new(connection, login, domain.clone(), group_feeds);
        // Sign in before any phase begins, or a spinner would draw over a CAPTCHA's question.
        provisioning.sign_in()?;
        Ok(SignedIn {
            backend: Backend::Provisioning(Box::new(provisioning)),
            domain: domain.clone(),
        })
    }

    fn with_oauth(&self, connection: Connection, scopes: Vec<Scope>) -> Result<SignedIn> {
        let credentials = match self.sandbox {
            Some(sandbox) => {
                Credentials::parse(&sandbox.authorized_user()).map_err(anyhow::Error::msg)?
            }
            None => read_credentials(self.options.credentials.as_deref())?,
        };
        ensure!(
            self.admin.is_some() || !credentials.is_service_account(),
            "a service account acts as an admin: pass --admin with that admin's address"
        );
        let account = credentials.account.as_deref().map(Address::new);
        let accounts_domain = account.as_ref().and_then(Address::domain);

        let oauth = OAuth::new(credentials, self.admin.as_ref().map(Address::to_string));
        let directory = Directory::new(connection, oauth);
        directory.oauth.expect(scopes);
        let domain = match self.domain.as_deref().or(accounts_domain) {
            Some(domain) => domain.to_owned(),
            None => primary_domain(&directory)?,
        };
        Ok(SignedIn {
            backend: Backend::Directory(Box::new(directory)),
            domain,
        })
    }
}

fn read_credentials(path: Option<&Path>) -> Result<Credentials> {
    let path = path.context(
        "there are no credentials: pass --credentials KEY.json and --admin, or run `rollbook \
         login`; to try Rollbook without an account, pass --sandbox",
    )?;
    let text = fs::read_to_string(path)
        .with_context(|| format!("cannot read the credentials {}", path.display()))?;
    Credentials::parse(&text)
        .map_err(|fault| anyhow!("cannot use the credentials {}: {fault}", path.display()))
}

fn primary_domain(directory: &Directory) -> Result<String> {
    let domains = match directory.domains() {
        Ok(domains) => domains,
        Err(error) if error.is_denial() => {
            bail!("the domain is not known: pass --domain or --admin")
        }
        Err(error) => return Err(error.into()),
    };
    let Some(primary) = domains.into_iter().next() else {
        bail!("the account has no domain yet: pass --domain");
    };
    Ok(primary.name)
}
