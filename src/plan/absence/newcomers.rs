//! The accounts that a plan creates, as far as they bear on who is absent.

use crate::{
    model::{Address, Change, StepId, User, UserChange},
    plan::{draft::Steps, identity::Identities},
};

pub struct Newcomer<'a> {
    pub step: StepId,
    pub email: Address,
    /// If the server turns the new account down, its row may be a mistyped one for one of these.
    pub unclaimed_namesakes: Vec<&'a User>,
}

pub fn of<'a>(steps: &Steps, people: &Identities<'a>) -> Vec<Newcomer<'a>> {
    let mut newcomers = Vec::new();
    for (id, step) in steps.iter() {
        if let Change::User(UserChange::Create { email, .. }) = &step.change {
            let rows = step.rows.iter();
            let namesakes = rows.flat_map(|row| people.unclaimed_namesakes(*row));
            newcomers.push(Newcomer {
                step: id,
                email: email.clone(),
                unclaimed_namesakes: namesakes.collect(),
            });
        }
    }
    newcomers
}
