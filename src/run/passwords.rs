//! `passwords.csv`, which holds each generated password before it is sent.

use std::{
    collections::{BTreeMap, HashSet},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use secrecy::{ExposeSecret, SecretString};

use super::password_style::PasswordStyle;
use crate::{
    model::{Address, Applied, Change, Effect, Password, Step, cell},
    platform::{self, Access},
};

pub struct Passwords {
    path: PathBuf,
    by_account: BTreeMap<Address, SecretString>,
}

impl Passwords {
    /// Gives each step that needs a password one, and puts them all on disk. Those that an earlier
    /// attempt filed are used again, since they may be in force.
    pub fn provide(
        path: PathBuf,
        steps: &mut [Step],
        earlier: &[Applied],
        style: PasswordStyle,
    ) -> Result<Self> {
        let mut passwords = Self::read(path)?;
        for applied in earlier {
            passwords.follow_rename(&applied.change);
        }
        for step in steps {
            if let Some((account, password)) = step.change.password_mut()
                && password.is_none()
            {
                *password = Some(Password {
                    secret: passwords.filed_or_new(account, style)?,
                    hash_function: None,
                });
            }
        }
        passwords.save()?;
        Ok(passwords)
    }

    /// The passwords on file at `path`.
    pub fn read(path: PathBuf) -> Result<Self> {
        Ok(Self {
            by_account: load(&path)?,
            path,
        })
    }

    /// Files passwords that another run generated.
    pub fn adopt(
        &mut self,
        others: impl IntoIterator<Item = (Address, SecretString)>,
    ) -> Result<()> {
        let count = self.by_account.len();
        self.by_account.extend(others);
        if self.by_account.len() > count {
            self.save()?;
        }
        Ok(())
    }

    fn filed_or_new(&mut self, account: &Address, style: PasswordStyle) -> Result<SecretString> {
        if let Some(secret) = self.of(account) {
            return Ok(secret.clone());
        }
        let secret = style.generate()?;
        self.by_account.insert(account.clone(), secret.clone());
        Ok(secret)
    }

    /// Files each password under the address that its account has after the changes that are
    /// `done`, and drops those of all other addresses than `accounts`.
    pub fn keep_only(&mut self, done: &[&Change], accounts: &HashSet<&Address>) -> Result<()> {
        let filed: Vec<Address> = self.by_account.keys().cloned().collect();
        for change in done {
            self.follow_rename(change);
        }
        self.by_account
            .retain(|account, _| accounts.contains(account));
        if !self.by_account.keys().eq(&filed) {
            self.save()?;
        }
        Ok(())
    }

    /// After a rename the old address is only an alias, with which nobody can sign in.
    fn follow_rename(&mut self, change: &Change) {
        if let Effect::Renames { to } = change.effect()
            && let Some(secret) = self.by_account.remove(&Address::new(change.target()))
        {
            self.by_account.entry(to.clone()).or_insert(secret);
        }
    }

    pub fn of(&self, account: &Address) -> Option<&SecretString> {
        self.by_account.get(account)
    }

    pub fn is_empty(&self) -> bool {
        self.by_account.is_empty()
    }

    fn save(&self) -> Result<()> {
        if self.is_empty() {
            if self.path.exists() {
                platform::remove_file(&self.path)?;
            }
            return Ok(());
        }
        let mut csv = csv::Writer::from_writer(Vec::new());
        csv.write_record(["email", "password"])?;
        for (account, secret) in &self.by_account {
            csv.write_record([&*cell::protect(account.as_str()), secret.expose_secret()])?;
        }
        platform::replace(&self.path, &csv.into_inner()?, Access::Private)?;
        Ok(())
    }
}

fn load(path: &Path) -> Result<BTreeMap<Address, SecretString>> {
    let mut by_account = BTreeMap::new();
    if path.exists() {
        for row in csv::Reader::from_path(path)?.deserialize() {
            let (email, password): (String, String) =
                row.with_context(|| format!("cannot read {}", path.display()))?;
            by_account.insert(Address::new(cell::unprotect(&email)), password.into());
        }
    }
    Ok(by_account)
}
