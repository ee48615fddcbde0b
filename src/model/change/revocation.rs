//! Taking away a way into an account that does not need its password.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::{Access, Account, Effect, Facts, Lane, Loss, Power, Repeat, Risk};
use crate::model::Kind;

/// `name` is what the user's own security page calls it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Credential {
    /// What the user has allowed an app to do.
    Token {
        client_id: String,
        name: String,
    },
    AppPassword {
        code_id: String,
        name: String,
    },
}

impl Credential {
    /// Tells it from the user's other credentials.
    pub fn id(&self) -> &str {
        match self {
            Self::Token { client_id, .. } => client_id,
            Self::AppPassword { code_id, .. } => code_id,
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Revocation {
    pub user: Account,
    pub credential: Credential,
}

impl Facts for Revocation {
    fn kind(&self) -> Kind {
        Kind::Users
    }

    fn target(&self) -> &str {
        self.user.email.as_str()
    }

    fn key(&self) -> Cow<'_, str> {
        self.target().into()
    }

    fn lane(&self) -> Lane<'_> {
        self.user.lane()
    }

    fn effect(&self) -> Effect<'_> {
        Effect::Demotes
    }

    fn risk(&self) -> Risk<'_> {
        Risk {
            // The guards count the suspension that comes with it.
            access: Access::Kept,
            power: Power::Unchanged,
            losses: vec![Loss::Credentials],
        }
    }

    fn repeat(&self) -> Repeat {
        Repeat::Refused
    }
}
