//! The mail that tells a new user how to sign in.

use secrecy::SecretString;

use super::{Address, Values};

/// What goes into one welcome mail. No journal or result holds it.
#[derive(Clone, Debug, Default)]
pub struct Welcome {
    /// The new account's.
    pub values: Values,
    /// The password in the account's row, unless that is a digest.
    pub given_password: Option<SecretString>,
    /// Written just before the run starts, when the generated passwords are known.
    pub letter: Option<Letter>,
}

#[derive(Clone, Debug)]
pub struct Letter {
    pub from: Address,
    /// One line.
    pub subject: String,
    pub body: SecretString,
}
