//! A plan in the making: its steps, its rejected rows, and the domain as it will be.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::{Options, Plan};
use crate::model::{
    Account, Action, Address, AliasChange, Change, Desired, Existing, Field, FieldType, Holder,
    Kind, Need, OrgUnitChange, Role, Row, RowId, Schema, SchemaChange, Status, Step, StepId,
    UserChange, Values, org_unit,
};

/// A user or group, as steps that come after its own will find it.
#[derive(Clone, Debug)]
pub struct PlannedHolder {
    pub holder: Holder,
    /// Its address in the member lists that were read.
    pub listed_as: Address,
    /// The step that creates or renames it.
    pub ready: Option<StepId>,
}

/// What the plan does about an address.
#[derive(Clone, Debug)]
pub enum Fate {
    Stays(PlannedHolder),
    Deleted(StepId),
    /// The row that would have created it, or that meant someone other than its holder, is rejected.
    RowFailed(RowId),
}

/// Why a row cannot go ahead.
pub enum Obstacle {
    /// A fault of its own.
    Fault(String),
    /// This other row is rejected.
    Row(RowId),
}

impl<T: Into<String>> From<T> for Obstacle {
    fn from(fault: T) -> Self {
        Self::Fault(fault.into())
    }
}

/// An org unit that exists or is planned.
#[derive(Clone)]
pub struct Place {
    pub path: String,
    pub ready: Option<StepId>,
}

pub struct Draft<'a> {
    pub desired: &'a Desired,
    pub existing: &'a Existing,
    pub options: &'a Options,
    pub earlier: &'a super::Earlier,
    pub plan: Plan,
    /// Only for addresses that the plan touches.
    pub fates: HashMap<Address, Fate>,
    /// Aliases that a step removes, so that another may take the address.
    pub released: HashMap<Address, StepId>,
    /// By [`org_unit::key`]. The error is the rejected row that would have created it.
    pub places: HashMap<String, Result<Place, RowId>>,
    /// By name in lower case, with the step that creates or changes it.
    pub schemas: HashMap<String, (Schema, Option<StepId>)>,
    /// If the first row is rejected, the second is skipped.
    pub ties: Vec<(RowId, RowId)>,
    /// The nearest existing group to each missing one, since thousands of rows may name it.
    pub suggestions: HashMap<Address, Option<String>>,
    unstored: BTreeSet<Field>,
}

impl<'a> Draft<'a> {
    pub fn new(
        desired: &'a Desired,
        existing: &'a Existing,
        options: &'a Options,
        earlier: &'a super::Earlier,
    ) -> Self {
        let mut plan = Plan::default();
        for (id, row) in desired
            .rows
            .iter()
            .enumerate()
            .filter(|(_, row)| !row.faults.is_empty())
        {
            let faults: Vec<String> = row.faults.iter().map(ToString::to_string).collect();
            plan.rejected
                .insert(id, (Status::Failed, faults.join("; ")));
        }
        let (fates, released, places, schemas, ties, suggestions, unstored) = Default::default();
        Self {
            desired,
            existing,
            options,
            earlier,
            plan,
            fates,
            released,
            places,
            schemas,
            ties,
            suggestions,
            unstored,
        }
    }

    /// The rows that `pick` recognises, rejected ones too.
    pub fn rows<T>(&self, pick: impl Fn(&'a Row) -> Option<T>) -> Vec<(RowId, T)> {
        self.desired
            .rows
            .iter()
            .enumerate()
            .filter_map(|(id, row)| Some((id, pick(row)?)))
            .collect()
    }

    pub fn action(&self, row: RowId) -> Action {
        self.desired.rows[row].action
    }

    pub fn is_backup(&self, row: RowId) -> bool {
        self.desired.sources[self.desired.rows[row].source].backup
    }

    pub fn is_rejected(&self, row: RowId) -> bool {
        self.plan.rejected.contains_key(&row)
    }

    pub fn reject(&mut self, rows: &[RowId], obstacle: impl Into<Obstacle>) {
        let verdict = match obstacle.into() {
            Obstacle::Fault(fault) => (Status::Failed, fault),
            Obstacle::Row(other) => (
                Status::Skipped,
                format!("depends on {}, which failed", self.desired.place(other)),
            ),
        };
        for row in rows {
            self.plan
                .rejected
                .entry(*row)
                .or_insert_with(|| verdict.clone());
        }
    }

    pub fn note(&mut self, row: RowId, note: impl Into<String>) {
        self.plan.notes.entry(row).or_default().push(note.into());
    }

    pub fn warn_once(&mut self, warning: &str) {
        if !self.plan.warnings.iter().any(|given| given == warning) {
            self.plan.warnings.push(warning.to_owned());
        }
    }

    pub fn push(
        &mut self,
        rows: &[RowId],
        change: Change,
        needs: impl IntoIterator<Item = StepId>,
    ) -> StepId {
        let needs = needs
            .into_iter()
            .map(|step| (Need::Success, step))
            .collect();
        self.plan.steps.push(Step {
            change,
            rows: rows.to_vec(),
            needs,
            completes_move: false,
        });
        self.plan.steps.len() - 1
    }

    pub fn order(&mut self, first: impl IntoIterator<Item = StepId>, then: StepId) {
        self.plan.steps[then]
            .needs
            .extend(first.into_iter().map(|step| (Need::Order, step)));
    }

    /// Gathers the valid rows that are about one thing, and rejects those that disagree.
    pub fn agreeing<K: Ord>(
        &mut self,
        keyed: impl IntoIterator<Item = (K, RowId)>,
    ) -> Vec<(K, Vec<RowId>)> {
        let mut sets: BTreeMap<K, Vec<RowId>> = BTreeMap::new();
        for (key, row) in keyed.into_iter().filter(|(_, row)| !self.is_rejected(*row)) {
            sets.entry(key).or_default().push(row);
        }
        sets.retain(|_, rows| {
            let faults = super::contradictions::among(self.desired, rows);
            faults
                .iter()
                .for_each(|(row, fault)| self.reject(&[*row], fault));
            faults.is_empty()
        });
        let mut sets: Vec<_> = sets.into_iter().collect();
        sets.sort_by_key(|(_, rows)| rows[0]);
        sets
    }

    /// Takes out of `values` what the back end cannot store, and says so.
    pub fn drop_unstored(
        &mut self,
        row: RowId,
        values: &mut Values,
        stores: impl Fn(&Field) -> bool,
    ) {
        let mut dropped = Vec::new();
        values.retain(|field, value| {
            if !stores(field) && !field.same(value, "") {
                dropped.push(field.clone());
            }
            stores(field)
        });
        if !dropped.is_empty() {
            self.note(row, crate::model::words::not_stored(&dropped));
            self.unstored.extend(dropped);
        }
    }

    /// The user or group at an address or alias, once the plan has run.
    pub fn party(&self, address: &Address) -> Result<Option<PlannedHolder>, Obstacle> {
        let primary = self.existing.primary(address);
        match self.fates.get(address).or_else(|| self.fates.get(primary)) {
            Some(Fate::Stays(party)) => Ok(Some(party.clone())),
            Some(Fate::Deleted(_)) => Err(format!(
                "{address} is deleted by this import; take out one of the two rows"
            )
            .into()),
            Some(Fate::RowFailed(row)) => Err(Obstacle::Row(*row)),
            None => Ok(self.existing_holder(primary).map(|holder| PlannedHolder {
                holder,
                listed_as: primary.clone(),
                ready: None,
            })),
        }
    }

    pub fn existing_holder(&self, primary: &Address) -> Option<Holder> {
        let user = self
            .existing
            .users
            .get(primary)
            .map(|user| Holder::User(Account::from(user)));
        user.or_else(|| {
            self.existing
                .groups
                .contains_key(primary)
                .then(|| Holder::Group(primary.clone()))
        })
    }

    /// Remembers that a rejected row would have created `address`, so that rows which name it are skipped.
    pub fn mark_unborn(&mut self, address: &Address, row: RowId) {
        if !self.existing.has(address) {
            self.fates
                .entry(address.clone())
                .or_insert(Fate::RowFailed(row));
        }
    }

    /// Checks that a new user, group or alias may have this address. With `deliberate`, the row accepts
    /// that a deleted user can then no longer come back.
    pub fn check_free(
        &mut self,
        address: &Address,
        rows: &[RowId],
        deliberate: bool,
    ) -> Result<(), Obstacle> {
        if let Some(domain) = self
            .existing
            .abilities
            .only_domain
            .as_deref()
            .filter(|domain| address.domain() != Some(domain))
        {
            return Err(format!(
                "{address} is not in {domain}, and {} works on one domain; check it, or --domain",
                self.existing.abilities.api
            )
            .into());
        }
        if let Some(fault) = address
            .name_fault()
            .filter(|_| !rows.iter().any(|row| self.is_backup(*row)))
        {
            return Err(format!("{address} cannot be used: {fault}").into());
        }
        let primary = self.existing.primary(address);
        let vacated = matches!(self.fates.get(primary), Some(Fate::Deleted(_)));
        if let Some(Fate::Stays(PlannedHolder {
            ready: Some(step), ..
        })) = self
            .fates
            .get(address)
            .filter(|_| !self.existing.has(address))
        {
            let others = self.plan.steps[*step].rows.clone();
            if let Some((row, other)) = rows.first().zip(others.first()) {
                self.reject(
                    &others,
                    format!(
                        "{address} is also claimed by {}; one address has one holder",
                        self.desired.place(*row)
                    ),
                );
                return Err(format!(
                    "{address} is also claimed by {}; one address has one holder",
                    self.desired.place(*other)
                )
                .into());
            }
            return Err(
                format!("{address} is also named as a group; one address has one holder").into(),
            );
        }
        if self.existing.has(address) && !vacated && !self.released.contains_key(address) {
            let kind = if self.existing.users.contains_key(primary) {
                "user"
            } else {
                "group"
            };
            let whose = if primary == address {
                format!("a {kind}'s address")
            } else {
                format!("an alias of the {kind} {primary}")
            };
            return Err(format!("{address} is already {whose}; choose another address").into());
        }
        let ends_undelete = self.existing.deleted_users.contains_key(address)
            || vacated && self.existing.users.contains_key(address);
        if ends_undelete && self.existing.abilities.undelete && !deliberate {
            return Err(format!(
                "{address} belongs to a recently deleted user, who could no longer be restored; set action \
                 to undelete in a users row to bring them back, or to create to use the address anyway"
            )
            .into());
        }
        Ok(())
    }

    /// Makes `step`, which gives `address` a holder, wait until the address is free. If that takes an
    /// alias from someone and `step` then fails, they get it back.
    pub fn claim(&mut self, address: &Address, step: StepId) {
        let Some(&release) = self.released.get(address) else {
            if let Some(Fate::Deleted(deletion)) = self.fates.get(self.existing.primary(address)) {
                self.plan.steps[step].needs.push((Need::Success, *deletion));
            }
            return;
        };
        let Step { needs, rows, .. } = self.plan.steps[step].clone();
        self.ties.extend(
            self.plan.steps[release]
                .rows
                .iter()
                .filter_map(|other| Some((*rows.first()?, *other))),
        );
        self.plan.steps[release].needs.extend(needs);
        self.plan.steps[step].needs.push((Need::Success, release));
        self.plan.steps[step].completes_move = true;
        if let Change::Alias(AliasChange::Remove { alias, holder }) =
            self.plan.steps[release].change.clone()
        {
            let repair = self.push(
                &rows,
                Change::Alias(AliasChange::Add { alias, holder }),
                [release],
            );
            self.plan.steps[repair].needs.push((Need::Failure, step));
            self.plan.steps[repair].completes_move = true;
        }
    }

    /// Drops the steps of rejected rows, and rejects in turn the rows that needed them.
    pub fn withdraw_rejected(&mut self) {
        let count = self.plan.steps.len();
        let mut withdrawn = vec![false; count];
        loop {
            let rejected = self.plan.rejected.len();
            for (row, tied) in self.ties.clone() {
                if self.is_rejected(row) {
                    self.reject(&[tied], Obstacle::Row(row));
                }
            }
            for (id, step) in self.plan.steps.iter().enumerate() {
                withdrawn[id] =
                    !step.rows.is_empty() && step.rows.iter().all(|row| self.is_rejected(*row));
            }
            for id in (0..count).filter(|id| !withdrawn[*id]) {
                let step = &self.plan.steps[id];
                if let Some((_, needed)) = step
                    .needs
                    .iter()
                    .find(|(need, needed)| *need == Need::Success && withdrawn[*needed])
                {
                    self.reject(
                        &step.rows.clone(),
                        Obstacle::Row(self.plan.steps[*needed].rows[0]),
                    );
                }
            }
            if self.plan.rejected.len() == rejected {
                break;
            }
        }
        // What --create-missing makes is wanted only as long as a row needs it. It comes before that row's steps.
        let mut needed = vec![false; count];
        for (id, step) in self.plan.steps.iter().enumerate().rev() {
            withdrawn[id] |= step.rows.is_empty() && !needed[id];
            step.needs
                .iter()
                .filter(|_| !withdrawn[id])
                .for_each(|(_, other)| needed[*other] = true);
        }
        let mut kept = 0..;
        let new_ids: Vec<Option<StepId>> = withdrawn
            .iter()
            .map(|gone| if *gone { None } else { kept.next() })
            .collect();
        let mut ids = new_ids.iter();
        self.plan.steps.retain_mut(|step| {
            step.rows
                .retain(|row| !self.plan.rejected.contains_key(row));
            step.needs = step
                .needs
                .iter()
                .filter_map(|(need, other)| Some((*need, new_ids[*other]?)))
                .collect();
            ids.next().is_some_and(Option::is_some)
        });
        self.fates.retain(|_, fate| match fate {
            Fate::Stays(PlannedHolder {
                ready: Some(step), ..
            })
            | Fate::Deleted(step) => new_ids[*step].inspect(|id| *step = *id).is_some(),
            _ => true,
        });
    }

    /// An org unit can be deleted once it is empty, and a schema once its values are cleared.
    pub fn order_deletions(&mut self) {
        let mut leaving: HashMap<String, Vec<StepId>> = HashMap::new();
        let mut user_writes = Vec::new();
        for (id, step) in self.plan.steps.iter().enumerate() {
            let left = match &step.change {
                Change::User(UserChange::Delete { before, .. }) => before.org_unit(),
                Change::User(UserChange::Update { before, .. }) => before.text(&Field::OrgUnit),
                Change::OrgUnit(OrgUnitChange::Delete { before }) => {
                    org_unit::split(&before.path).unwrap_or_default().0
                }
                _ => continue,
            };
            leaving.entry(org_unit::key(left)).or_default().push(id);
            user_writes.extend((step.change.kind() == Kind::Users).then_some(id));
        }
        for id in 0..self.plan.steps.len() {
            match &self.plan.steps[id].change {
                Change::OrgUnit(OrgUnitChange::Delete { before }) => self.order(
                    leaving
                        .remove(&org_unit::key(&before.path))
                        .unwrap_or_default(),
                    id,
                ),
                Change::Schema(SchemaChange::Delete { .. }) => {
                    self.order(user_writes.iter().copied(), id)
                }
                _ => {}
            }
        }
    }

    /// The groups that `member` is in, with its role in each, for an undo to restore.
    pub fn memberships(&self) -> HashMap<&'a Address, Vec<(Address, Role)>> {
        let mut memberships: HashMap<_, Vec<_>> = HashMap::new();
        let wanted = &self.existing.read.groups_of;
        for (group, members) in self.existing.members.iter().filter(|_| !wanted.is_empty()) {
            for member in members {
                let primary = self.existing.primary(&member.address);
                if wanted.covers(primary) {
                    memberships
                        .entry(primary)
                        .or_default()
                        .push((group.clone(), member.role));
                }
            }
        }
        memberships
    }

    pub fn finish(mut self) -> Plan {
        if !self.unstored.is_empty() {
            let names: Vec<_> = self.unstored.iter().map(Field::name).collect();
            let reason = self
                .existing
                .settings_unavailable
                .as_ref()
                .filter(|_| self.unstored.iter().any(is_setting));
            self.plan.warnings.push(match reason {
                Some(reason) => format!(
                    "not stored: {}; group settings are not available: {reason}",
                    names.join(", ")
                ),
                None => {
                    format!(
                        "not stored, since {} has no such field: {}",
                        self.existing.abilities.api,
                        names.join(", ")
                    )
                }
            });
        }
        self.plan
    }
}

/// Whether a group's field belongs to its settings.
pub fn is_setting(field: &Field) -> bool {
    matches!(field.field_type(), FieldType::Choice(_) | FieldType::Json)
}
