//! Accounts that no row claims, and that may be the person's all the same. A second account is a
//! wrong write too.

use std::{
    cell::OnceCell,
    collections::{BTreeMap, HashSet},
};

use super::{
    accounts::has_no_id,
    context::{Claimed, Context, Finding},
    name_index::NameIndex,
    names::Name,
    objections,
    typos::{self, Spellings},
    verdict::{Cause, Doubt, Evidence, Verdict, describe_accounts, describe_person},
};
use crate::model::{Action, Address, User, org_unit};

/// Turns each new person who may have an account into an undecided one.
pub fn hold_back<'a>(context: &Context<'a>, claimed: &Claimed<'a>, findings: &mut [Finding<'a>]) {
    let search = Lookalikes::new(context, claimed);
    for row in findings {
        let is_resumed = context.earlier.created(row.row).is_some();
        let insists = row.action != Action::Match || row.is_backup || context.is_declared_new(row);
        if !row.verdict.has_no_account() || insists || is_resumed {
            continue;
        }
        if row.would_create() {
            if let Some(doubt) = search.doubt(row) {
                row.verdict = Verdict::Undecided(doubt);
            }
        } else if row.is_plain_leaver() {
            let mut accounts = search.namesakes(row, &Name::of(&row.record.values));
            accounts.retain(|account| account.is_active());
            if !accounts.is_empty() {
                row.note = Some(format!(
                    "if this is {}, give the row that address",
                    describe_accounts(&accounts)
                ));
            }
        }
    }
}

/// A row may reach outside the population by its address, but not past a namesake inside it: the
/// school's list may have the teacher's address for the pupil.
pub fn prefer_the_population<'a>(context: &Context<'a>, findings: &mut [Finding<'a>]) {
    if !findings
        .iter()
        .any(|row| account_outside(context, row).is_some())
    {
        return;
    }
    let claimed = Claimed::by(findings);
    for row in findings {
        let (Some(account), Some(org_unit)) = (account_outside(context, row), row.org_unit())
        else {
            continue;
        };
        let mut namesakes = context
            .accounts
            .by_name()
            .called(&Name::of(&row.record.values));
        namesakes.retain(|other| {
            other.is_active() && !claimed.has(other) && context.is_in_population(other.org_unit())
        });
        if context.is_in_population(org_unit) && !namesakes.is_empty() {
            let objection = format!("the row fits {} better", describe_accounts(&namesakes));
            row.verdict =
                Verdict::conflict_among(namesakes, objections::explain(row, account, &objection));
        }
    }
}

/// The row's account, if only its address leads there and it lies outside the population.
fn account_outside<'a>(context: &Context, row: &Finding<'a>) -> Option<&'a User> {
    let Verdict::Account(account, Evidence::Address) = row.verdict else {
        return None;
    };
    let is_expected = context.is_in_population(account.org_unit()) || row.puts_in_unit_of(account);
    (!is_expected && !objections::insists(row)).then_some(account)
}

/// Searches the accounts that no row claims.
pub struct Lookalikes<'c, 'a> {
    context: &'c Context<'a>,
    claimed: &'c Claimed<'a>,
    unlinked_spellings: OnceCell<Spellings<'a>>,
    /// By [`org_unit::key`].
    unlinked_by_org_unit: OnceCell<BTreeMap<String, NameIndex<'a>>>,
}

impl<'c, 'a> Lookalikes<'c, 'a> {
    pub fn new(context: &'c Context<'a>, claimed: &'c Claimed<'a>) -> Self {
        Self {
            context,
            claimed,
            unlinked_spellings: OnceCell::new(),
            unlinked_by_org_unit: OnceCell::new(),
        }
    }

    /// Why the row's person may not be new.
    pub fn doubt(&self, row: &Finding) -> Option<Doubt<'a>> {
        let context = self.context;
        let name = Name::of(&row.record.values);
        let mut suspects = self.namesakes(row, &name);
        let namesakes: HashSet<&Address> = suspects.iter().map(|account| &account.email).collect();
        let relatives = self.absent_relatives(row, &name).into_iter();
        suspects.extend(relatives.filter(|account| !namesakes.contains(&account.email)));
        let mistyped = self.mistyped(row, &name);

        let id = row.employee_id();
        let if_new = match id {
            "" => "set action to create".to_owned(),
            id => format!("pass --new {}", shell_word(id)),
        };
        let person = describe_person(&row.record.values);
        let (cause, explanation) = if suspects.is_empty() {
            let explanation = format!(
                "this looks like {}, who is absent, with a mistyped employee_id, address or name; \
                 correct it, or {if_new} if {person} is someone else",
                describe_accounts(mistyped.get(..1)?),
            );
            (Cause::Conflict, explanation)
        } else if context.has_stored_id(row) {
            let explanation = format!(
                "{person} may be {}, who has no employee_id; run `rollbook link` to give accounts \
                 their ids, or {if_new} if this is someone else",
                describe_accounts(&suspects),
            );
            (Cause::Unlinked, explanation)
        } else {
            let explanation = format!(
                "{person} may be {}; give the row that address, or {if_new} if this is someone else",
                describe_accounts(&suspects),
            );
            (Cause::Conflict, explanation)
        };
        suspects.extend(mistyped);
        Some(Doubt {
            cause,
            suspects,
            explanation,
        })
    }

    /// The accounts whose names agree with the row's, unless an id or an address tells them apart.
    fn namesakes(&self, row: &Finding, name: &Name) -> Vec<&'a User> {
        let has_id = !row.employee_id().is_empty();
        // With no id, a new address is the admin's own word that this is a new person.
        if !has_id && row.record.email.is_some() {
            return Vec::new();
        }
        let agreeing = self.context.accounts.by_name().agreeing(name);
        let mut accounts: Vec<&User> = agreeing
            .filter(|account| !has_id || has_no_id(account))
            .filter(|account| self.is_open_to(row, account))
            .collect();
        accounts
            .sort_by_cached_key(|account| (!row.puts_in_unit_of(account), !account.is_active()));
        accounts
    }

    /// The accounts with no id that are about to count as absent, and have the row's surname and
    /// org unit. No table knows every nickname.
    fn absent_relatives(&self, row: &Finding, name: &Name) -> Vec<&'a User> {
        let context = self.context;
        if !context.has_stored_id(row) || !context.options.notices_absence() {
            return Vec::new();
        }
        let by_org_unit = self.unlinked_by_org_unit();
        let indexes: Vec<&NameIndex> = match row.org_unit() {
            Some(path) => Vec::from_iter(by_org_unit.get(&org_unit::key(path))),
            None => by_org_unit.values().collect(),
        };
        let relatives = indexes
            .into_iter()
            .flat_map(|index| index.with_surname(name));
        relatives
            .filter(|account| {
                self.is_in_reach(row, account) && self.would_count_as_absent(row, account)
            })
            .collect()
    }

    fn would_count_as_absent(&self, row: &Finding, account: &User) -> bool {
        let Context {
            existing, options, ..
        } = self.context;
        if options.suspends_absent_in(account.org_unit()) && !account.is_any_admin() {
            return true;
        }
        let mut groups = row.record.groups.iter();
        options.sync_members && groups.any(|group| existing.is_member(account, group))
    }

    /// The absent accounts that the row would mean, but for one keystroke.
    fn mistyped(&self, row: &Finding, name: &Name) -> Vec<&'a User> {
        if !self.context.options.notices_absence() {
            return Vec::new();
        }
        let mut accounts = self.context.accounts.by_name().called(name);
        accounts.retain(|account| typos::has_mistyped_key(row.record, account));
        // With no address to go by, the name is all that ties a row to an account that has no id.
        if row.record.email.is_none() {
            accounts.extend(self.unlinked_spellings().one_keystroke_from(name));
        }
        accounts.retain(|account| account.is_active() && self.is_open_to(row, account));
        accounts
    }

    /// The active accounts that have neither an id nor a row.
    fn unlinked(&self) -> impl Iterator<Item = &'a User> {
        let accounts = self.context.existing.users.iter();
        accounts.filter(|account| {
            has_no_id(account) && account.is_active() && !self.claimed.has(account)
        })
    }

    fn unlinked_spellings(&self) -> &Spellings<'a> {
        self.unlinked_spellings
            .get_or_init(|| Spellings::of(self.unlinked()))
    }

    fn unlinked_by_org_unit(&self) -> &BTreeMap<String, NameIndex<'a>> {
        self.unlinked_by_org_unit.get_or_init(|| {
            let mut units: BTreeMap<String, Vec<&User>> = BTreeMap::new();
            for account in self.unlinked() {
                units
                    .entry(org_unit::key(account.org_unit()))
                    .or_default()
                    .push(account);
            }
            let units = units.into_iter();
            units
                .map(|(unit, accounts)| (unit, NameIndex::new(accounts.into_iter())))
                .collect()
        })
    }

    fn is_open_to(&self, row: &Finding, account: &User) -> bool {
        !self.claimed.has(account) && self.is_in_reach(row, account)
    }

    /// Whether the account lies where this row's person could be.
    fn is_in_reach(&self, row: &Finding, account: &User) -> bool {
        let context = self.context;
        let path = account.org_unit();
        if context.is_in_population(path) || context.options.suspends_absent_in(path) {
            return true;
        }
        match row.org_unit() {
            // The population says nothing of someone whom the row itself puts outside it.
            Some(destination) => !context.is_in_population(destination),
            // The account would be made in the root, and without an id be made again the next night.
            None => !context.has_stored_id(row) && path == "/",
        }
    }
}

/// An id as it must be typed after a flag.
fn shell_word(id: &str) -> String {
    if id
        .chars()
        .all(|c| c.is_alphanumeric() || "-_./".contains(c))
    {
        id.to_owned()
    } else {
        format!("{id:?}")
    }
}
