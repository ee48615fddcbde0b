//! What retry and resume need to know of a change, drawn from its facts alone.

use crate::model::{Change, Effect, Kind, Loss, Repeat};

/// What a change sets out to do, as far as that alters the meaning of a refusal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    AddUser,
    AddGroup,
    AddAlias,
    AddMember,
    /// Deletes or demotes, so "not found" may mean that nothing is left to do.
    TakeAway,
    /// Renames or undeletes, so a repeat no longer finds the user where the first try did.
    MoveUser,
    /// Sets a state, for which it does not matter who brought it about.
    SetState,
    Perform,
}

#[derive(Clone, Copy, Debug)]
pub struct Policy {
    pub aim: Aim,
    pub repeat: Repeat,
    /// Google applies changes to a member list late, even some that it refused with a conflict.
    pub is_membership: bool,
    /// The old password is lost if the change took effect.
    pub replaces_password: bool,
    pub sends_mail: bool,
}

impl Policy {
    pub fn of(change: &Change) -> Self {
        let aim = match change.effect() {
            Effect::Creates => aim_of_creating(change.kind()),
            Effect::Deletes | Effect::Demotes => Aim::TakeAway,
            Effect::Renames { .. } | Effect::Restores => Aim::MoveUser,
            Effect::SetsValues { .. } | Effect::Updates => Aim::SetState,
            Effect::Performs => Aim::Perform,
        };
        Self {
            aim,
            repeat: change.repeat(),
            is_membership: change.kind() == Kind::Members,
            replaces_password: change.risk().losses.contains(&Loss::OldPassword),
            sends_mail: change.risk().losses.contains(&Loss::SentMail),
        }
    }

    /// Whether the change may be sent again after a try that may have taken effect.
    pub fn may_repeat(&self) -> bool {
        match self.repeat {
            Repeat::Harmless | Repeat::Refused | Repeat::AfterLooking => true,
            Repeat::Harmful => false,
        }
    }

    /// Whether the server would refuse a repeat with some other error than "exists".
    pub fn repeat_is_refused_obscurely(&self) -> bool {
        self.repeat == Repeat::Refused && self.aim == Aim::MoveUser
    }

    /// Whether the change creates a user or group. One found at its address may be someone else's.
    pub fn creates_account(&self) -> bool {
        match self.aim {
            Aim::AddUser | Aim::AddGroup => true,
            Aim::AddAlias
            | Aim::AddMember
            | Aim::TakeAway
            | Aim::MoveUser
            | Aim::SetState
            | Aim::Perform => false,
        }
    }

    /// What to tell the user of a change that may have landed and does not show.
    pub fn doubt(&self) -> &'static str {
        if self.aim == Aim::AddUser {
            "the account may have been created all the same"
        } else if self.replaces_password {
            "the new password may have been set all the same"
        } else if self.sends_mail {
            "it may have been sent, and is never sent twice; if it has not arrived, pass on the password yourself"
        } else {
            "it may have been done all the same"
        }
    }
}

fn aim_of_creating(kind: Kind) -> Aim {
    match kind {
        Kind::Users => Aim::AddUser,
        Kind::Groups => Aim::AddGroup,
        Kind::Aliases => Aim::AddAlias,
        Kind::Members => Aim::AddMember,
        Kind::OrgUnits | Kind::Schemas | Kind::Licenses => Aim::SetState,
    }
}
