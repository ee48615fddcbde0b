//! Generated passwords, and `passwords.csv`, which holds each before it is sent.

use std::{
    collections::{BTreeMap, HashSet},
    path::PathBuf,
};

use anyhow::{Context, Result};
use secrecy::{ExposeSecret, SecretString};

use crate::{
    model::{Address, Applied, Change, Password, Step, UserChange, cell},
    platform::{self, Access},
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PasswordStyle {
    /// Sixteen small letters and digits in fours, without look-alikes: k7mx-4tqp-9wza-3hne
    #[default]
    Strong,
    /// Three short words and two digits, which a child can type: fox-lamp-pear-47
    Words,
}

const WORDS: &str = include_str!("words.txt");

/// One of `choices`, by the operating system's random source.
fn pick<T: Copy>(choices: &[T]) -> Result<T> {
    // With 64 bits and a few hundred choices the bias is far below notice.
    let number = getrandom::u64().context("the system gives no random numbers")?;
    Ok(choices[(number % choices.len() as u64) as usize])
}

impl PasswordStyle {
    fn generate(self) -> Result<SecretString> {
        let characters = |alphabet: &[u8], count| {
            (0..count)
                .map(|_| pick(alphabet).map(char::from))
                .collect::<Result<String>>()
        };
        let parts: Result<Vec<String>> = match self {
            Self::Strong => (0..4)
                .map(|_| characters(b"abcdefghjkmnpqrstuvwxyz23456789", 4))
                .collect(),
            Self::Words => {
                let words: Vec<&str> = WORDS.split_whitespace().collect();
                (0..3)
                    .map(|_| pick(&words).map(str::to_owned))
                    .chain([characters(b"23456789", 2)])
                    .collect()
            }
        };
        Ok(parts?.join("-").into())
    }
}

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
        let mut by_account = BTreeMap::new();
        if path.exists() {
            for row in csv::Reader::from_path(&path)?.deserialize() {
                let (email, password): (String, String) =
                    row.with_context(|| format!("cannot read {}", path.display()))?;
                by_account.insert(Address::new(cell::unprotect(&email)), password.into());
            }
        }
        let mut passwords = Self { path, by_account };
        passwords.follow_renames(earlier.iter().map(|applied| &applied.change));
        let by_account = &mut passwords.by_account;
        for (account, slot) in steps
            .iter_mut()
            .filter_map(|step| step.change.password_mut())
            .filter(|(_, slot)| slot.is_none())
        {
            let secret = by_account
                .remove(account)
                .map_or_else(|| style.generate(), Ok)?;
            by_account.insert(account.clone(), SecretString::clone(&secret));
            *slot = Some(Password {
                secret,
                hash_function: None,
            });
        }
        passwords.save()?;
        Ok(passwords)
    }

    fn save(&self) -> Result<()> {
        if self.by_account.is_empty() {
            return if self.path.exists() {
                Ok(std::fs::remove_file(&self.path)?)
            } else {
                Ok(())
            };
        }
        let mut csv = csv::Writer::from_writer(Vec::new());
        csv.write_record(["email", "password"])?;
        for (account, secret) in &self.by_account {
            csv.write_record([&*cell::protect(account.as_str()), secret.expose_secret()])?;
        }
        Ok(platform::replace(
            &self.path,
            &csv.into_inner()?,
            Access::Private,
        )?)
    }

    /// An old address is only an alias, with which nobody can sign in.
    fn follow_renames<'a>(&mut self, done: impl Iterator<Item = &'a Change>) {
        for change in done {
            if let Change::User(UserChange::Rename { user, to }) = change
                && let Some(secret) = self.by_account.remove(&user.email)
            {
                self.by_account.entry(to.clone()).or_insert(secret);
            }
        }
    }

    /// Files each password under the address that its account has after the changes that are `done`, and drops
    /// those of all other addresses than `accounts`.
    pub fn keep_only(&mut self, done: &[&Change], accounts: &HashSet<&Address>) -> Result<()> {
        let filed: Vec<Address> = self.by_account.keys().cloned().collect();
        self.follow_renames(done.iter().copied());
        self.by_account
            .retain(|account, _| accounts.contains(account));
        if self.by_account.keys().eq(&filed) {
            Ok(())
        } else {
            self.save()
        }
    }

    pub fn of(&self, account: &Address) -> Option<&SecretString> {
        self.by_account.get(account)
    }

    pub fn is_empty(&self) -> bool {
        self.by_account.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_word_list_has_the_size_that_the_manual_states() {
        assert_eq!(WORDS.split_whitespace().collect::<HashSet<_>>().len(), 256);
    }

    #[test]
    fn passwords_differ_and_need_no_shift_key() {
        for style in [PasswordStyle::Strong, PasswordStyle::Words] {
            let made: HashSet<String> = (0..20)
                .map(|_| style.generate().unwrap().expose_secret().to_owned())
                .collect();
            assert_eq!(made.len(), 20);
            assert!(made.iter().all(|text| {
                text.len() >= 12
                    && text
                        .bytes()
                        .all(|byte| matches!(byte, b'a'..=b'z' | b'2'..=b'9' | b'-'))
            }));
        }
    }
}
