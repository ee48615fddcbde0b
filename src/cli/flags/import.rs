//! The flags that say what an import does. A job file can hold the same options.

use anyhow::{Result, bail, ensure};
use clap::{ValueEnum, builder::PossibleValue};
use serde::Deserialize;

use super::{
    approval::ApprovalArgs,
    connect::domain_name,
    guards::GuardArgs,
    lifecycle::LifecycleArgs,
    overlay::{self, Switch},
    reading::{ReadingArgs, parse_value},
    toml_file,
};
use crate::{
    job::{Absence, ImportOptions, SlipsBy},
    model::org_unit,
    run::PasswordStyle,
};

#[derive(clap::Args, Clone, Default, Deserialize)]
#[serde(default)]
#[command(next_help_heading = "What to do")]
pub struct ImportArgs {
    /// The org unit that holds the job's people; no name is matched outside it [default: that of --suspend-missing, then of --sync-within]
    #[arg(long, value_name = "ORG_UNIT")]
    within: Option<String>,
    /// The person with this employee_id has no account, whoever they resemble; repeat it for several
    #[arg(long, value_name = "ID")]
    #[serde(deserialize_with = "toml_file::strings")]
    new: Vec<String>,
    /// Make the org units and groups that rows name and the domain lacks
    #[arg(long, switch())]
    create_missing: Option<bool>,
    /// In the groups that the files name, remove those whom they do not list, in the roles that they list
    #[arg(long, switch())]
    sync_members: Option<bool>,
    /// Widen --sync-members to the groups that fit this pattern: --sync-groups 'class-*'
    #[arg(long, value_name = "PATTERN")]
    #[serde(deserialize_with = "toml_file::strings")]
    sync_groups: Vec<String>,
    /// Let --sync-members remove only people in this org unit or below it
    #[arg(long, value_name = "ORG_UNIT")]
    sync_within: Option<String>,
    /// Suspend the users in this org unit or below it whom the files do not list; an empty value overrides the job file and suspends nobody
    #[arg(long, value_name = "ORG_UNIT")]
    suspend_missing: Option<String>,
    /// Move whoever is suspended as absent or as left to this org unit: --leavers-to '/Alumni/{year}'
    #[arg(long, value_name = "ORG_UNIT")]
    leavers_to: Option<String>,
    /// Unsuspend a listed person whose account is in the org unit of --leavers-to
    #[arg(long, switch())]
    unsuspend_returners: Option<bool>,
    /// Rewrite addresses in this domain to --domain, for a move
    #[arg(long, value_name = "OLD")]
    from_domain: Option<String>,
    /// Apply nothing if any row is bad
    #[arg(long, switch())]
    strict: Option<bool>,
    /// What generated passwords look like [default: strong]
    #[arg(long, value_name = "STYLE")]
    password_style: Option<PasswordStyle>,
    /// How slips.html is sorted into pages: group, org-unit, or a column such as Form [default: group]
    #[arg(long, value_name = "WHAT")]
    slips_by: Option<String>,
    #[command(flatten)]
    #[serde(flatten)]
    guards: GuardArgs,
    #[command(flatten)]
    #[serde(flatten)]
    pub approval: ApprovalArgs,
    #[command(flatten)]
    #[serde(flatten)]
    pub(super) lifecycle: LifecycleArgs,
    #[command(flatten)]
    #[serde(flatten)]
    pub reading: ReadingArgs,
}

impl ValueEnum for PasswordStyle {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Strong, Self::Words]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(match self {
            Self::Strong => PossibleValue::new("strong").help(
                "Sixteen small letters and digits in fours, without look-alikes: k7mx-4tqp-9wza-3hne",
            ),
            Self::Words => PossibleValue::new("words")
                .help("Three short words and two digits, which a child can type: fox-lamp-pear-47"),
        })
    }
}

impl ImportArgs {
    /// These flags laid over a job file's options.
    pub fn over(self, mut file: Self) -> Self {
        let within = self.within_over(&file);
        if self.sync_members == Some(false) {
            // These only shape the sync, so they go with it.
            file.sync_groups.clear();
            file.sync_within = None;
        }
        if self.leavers_to.as_deref() == Some("") {
            file.unsuspend_returners = None;
        }
        Self {
            within,
            new: overlay::extended_list(self.new, file.new),
            create_missing: self.create_missing.or(file.create_missing),
            sync_members: self.sync_members.or(file.sync_members),
            sync_groups: overlay::replaced_list(self.sync_groups, file.sync_groups),
            // No empty value switches this off: the sync would then reach the whole domain.
            sync_within: self.sync_within.or(file.sync_within),
            suspend_missing: overlay::value(self.suspend_missing, file.suspend_missing),
            leavers_to: overlay::value(self.leavers_to, file.leavers_to),
            unsuspend_returners: self.unsuspend_returners.or(file.unsuspend_returners),
            from_domain: self.from_domain.or(file.from_domain),
            strict: self.strict.or(file.strict),
            password_style: self.password_style.or(file.password_style),
            slips_by: self.slips_by.or(file.slips_by),
            guards: self.guards.over(file.guards),
            approval: self.approval.over(file.approval),
            lifecycle: self.lifecycle.over(file.lifecycle),
            reading: self.reading.over(file.reading),
        }
    }

    /// `--within` defaults to the org unit of `--suspend-missing`, then of `--sync-within`. When a
    /// flag switches that option off its org unit stays, or names would be matched across the whole
    /// domain.
    fn within_over(&self, file: &Self) -> Option<String> {
        if let Some(within) = self.within.as_ref().or(file.within.as_ref()) {
            return Some(within.clone());
        }
        if self.suspend_missing.as_deref() == Some("") {
            return file.suspend_missing.clone();
        }
        let suspends = self.suspend_missing.is_some() || file.suspend_missing.is_some();
        if self.sync_members == Some(false) && !suspends {
            return file.sync_within.clone();
        }
        None
    }

    pub fn old_domain(&self) -> Result<Option<String>> {
        domain_name("--from-domain", self.from_domain.as_deref())
    }

    pub fn options(&self) -> Result<ImportOptions> {
        let mut reading = self.reading.options()?;
        let slips_by = match self.slips_by.as_deref() {
            None | Some("group" | "class") => SlipsBy::Group,
            Some("org-unit" | "org_unit") => SlipsBy::OrgUnit,
            Some(column) => {
                reading.rules.slips_by = Some(column.to_owned());
                SlipsBy::Column
            }
        };
        let unsuspend_returners = self.unsuspend_returners.unwrap_or_default();
        ensure!(
            self.leavers_to.is_some() || !unsuspend_returners,
            "--unsuspend-returners tells a returner by the org unit of --leavers-to; pass that too"
        );
        let sync_members = self.sync_members.unwrap_or_default();
        let shapes_sync = self.sync_within.is_some() || !self.sync_groups.is_empty();
        ensure!(
            sync_members || !shapes_sync,
            "--sync-groups and --sync-within shape --sync-members; pass that too"
        );
        let new_ids: Vec<String> = self.new.iter().map(|id| id.trim().to_owned()).collect();
        ensure!(
            !new_ids.iter().any(String::is_empty),
            "--new needs an employee_id"
        );
        let mut options = ImportOptions {
            reading,
            within: subtree("--within", self.within.as_deref())?,
            new_ids,
            create_missing: self.create_missing.unwrap_or_default(),
            absence: Absence {
                sync_members,
                sync_groups: self.sync_groups.clone(),
                sync_within: subtree("--sync-within", self.sync_within.as_deref())?,
                suspend_missing: subtree("--suspend-missing", self.suspend_missing.as_deref())?,
            },
            from_domain: self.old_domain()?,
            leavers_to: parse_value("--leavers-to", self.leavers_to.as_deref())?,
            unsuspend_returners,
            limits: self.guards.limits(),
            strict: self.strict.unwrap_or_default(),
            password_style: self.password_style.unwrap_or_default(),
            slips_by,
            ..ImportOptions::default()
        };
        self.lifecycle.add_to(&mut options)?;
        Ok(options)
    }
}

/// The org unit that a flag names, if it was given.
fn subtree(flag: &str, path: Option<&str>) -> Result<Option<String>> {
    let Some(path) = path else {
        return Ok(None);
    };
    // An unset shell variable must not stand for the whole domain.
    if path.trim().is_empty() {
        bail!("{flag} needs an org unit; / is the whole domain");
    }
    Ok(Some(org_unit::tidy(path)))
}
