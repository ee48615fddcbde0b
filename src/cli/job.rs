//! The options that say what an import does, from flags or from a job file.

use std::{fs, path::Path};

use anyhow::{Context, Result, anyhow, bail};
use clap::Args;
use serde::Deserialize;

use super::{config::parse_toml, connect::domain_name, reading::ReadingArgs};
use crate::{
    model::{nearest, org_unit},
    plan::{self, Allowance},
    run::PasswordStyle,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SlipsBy {
    /// The account's first group, or its org unit if it joins none
    #[value(alias = "class")]
    #[serde(alias = "class")]
    Group,
    #[value(alias = "org_unit")]
    #[serde(alias = "org-unit")]
    OrgUnit,
}

#[derive(Args, Clone, Default, Deserialize)]
#[serde(default)]
#[command(next_help_heading = "Large removals")]
pub struct GuardArgs {
    /// Allow deleting, suspending or unsuspending this many users, or this share of the active ones
    #[arg(long, value_name = "N|P%")]
    pub max_leavers: Option<Allowance>,
    /// Allow deleting this many groups, or removing this many members from one group, or this share
    #[arg(long, value_name = "N|P%")]
    pub max_removals: Option<Allowance>,
}

#[derive(Args, Clone, Default, Deserialize)]
#[serde(default)]
#[command(next_help_heading = "What to do")]
pub struct JobArgs {
    /// The org unit that holds the job's people; no name is matched outside it [default: that of --suspend-missing, then of --sync-within]
    #[arg(long, value_name = "ORG_UNIT")]
    pub within: Option<String>,
    /// The person with this employee_id has no account, whoever they resemble; repeat it for several
    #[arg(long, value_name = "ID")]
    #[serde(deserialize_with = "super::reading::strings")]
    pub new: Vec<String>,
    /// Make the org units and groups that rows name and the domain lacks
    #[arg(long)]
    pub create_missing: bool,
    /// In the groups that the files name, remove those whom they do not list, in the roles that they list
    #[arg(long)]
    pub sync_members: bool,
    /// Widen --sync-members to the groups that fit this pattern: --sync-groups 'class-*'
    #[arg(long, value_name = "PATTERN")]
    #[serde(deserialize_with = "super::reading::strings")]
    pub sync_groups: Vec<String>,
    /// Let --sync-members remove only people in this org unit or below it
    #[arg(long, value_name = "ORG_UNIT")]
    pub sync_within: Option<String>,
    /// Suspend the users in this org unit or below it whom the files do not list
    #[arg(long, value_name = "ORG_UNIT")]
    pub suspend_missing: Option<String>,
    /// Rewrite addresses in this domain to --domain, for a move
    #[arg(long, value_name = "OLD")]
    pub from_domain: Option<String>,
    /// Apply nothing if any row is bad
    #[arg(long)]
    pub strict: bool,
    /// What generated passwords look like [default: strong]
    #[arg(long, value_name = "STYLE")]
    pub password_style: Option<PasswordStyle>,
    /// How slips.html is sorted into pages [default: group]
    #[arg(long, value_name = "WHAT")]
    pub slips_by: Option<SlipsBy>,
    #[command(flatten)]
    #[serde(flatten)]
    pub guards: GuardArgs,
    #[command(flatten)]
    #[serde(flatten)]
    pub reading: ReadingArgs,
}

impl JobArgs {
    pub fn read(path: &Path) -> Result<Self> {
        let text = fs::read_to_string(path).map_err(anyhow::Error::from);
        text.and_then(|text| Self::parse(&text))
            .with_context(|| format!("cannot use the job file {}", path.display()))
    }

    fn parse(text: &str) -> Result<Self> {
        let mut table = parse_toml(text)?;
        // A mistyped safety option must not be passed over.
        let command = Self::augment_args(clap::Command::new("job"));
        let known: Vec<&str> = command
            .get_arguments()
            .map(|argument| argument.get_id().as_str())
            .collect();
        if let Some(key) = table.keys().find(|key| !known.contains(&key.as_str())) {
            let hint = nearest(key, known.iter().copied()).map_or_else(
                || format!("it takes {}", known.join(", ")),
                |near| format!("did you mean {near}?"),
            );
            bail!("there is no option {key:?}; {hint}");
        }
        for (_, value) in table
            .iter_mut()
            .filter(|(key, value)| key.starts_with("max_") && value.is_integer())
        {
            *value = value.to_string().into();
        }
        table.try_into().map_err(|error: toml::de::Error| {
            anyhow!("{}", error.to_string().trim().replace('\n', " "))
        })
    }

    /// These flags laid over the job file at `path`, if there is one.
    pub fn over_file(self, path: Option<&Path>) -> Result<Self> {
        let job = path.map(Self::read).transpose()?;
        Ok(self.over(job.unwrap_or_default()))
    }

    fn over(self, job: Self) -> Self {
        Self {
            within: self.within.or(job.within),
            new: [job.new, self.new].concat(),
            create_missing: self.create_missing || job.create_missing,
            sync_members: self.sync_members || job.sync_members,
            sync_groups: if self.sync_groups.is_empty() {
                job.sync_groups
            } else {
                self.sync_groups
            },
            sync_within: self.sync_within.or(job.sync_within),
            suspend_missing: self.suspend_missing.or(job.suspend_missing),
            from_domain: self.from_domain.or(job.from_domain),
            strict: self.strict || job.strict,
            password_style: self.password_style.or(job.password_style),
            slips_by: self.slips_by.or(job.slips_by),
            guards: GuardArgs {
                max_leavers: self.guards.max_leavers.or(job.guards.max_leavers),
                max_removals: self.guards.max_removals.or(job.guards.max_removals),
            },
            reading: self.reading.over(job.reading),
        }
    }

    pub fn old_domain(&self) -> Result<Option<String>> {
        self.from_domain
            .as_deref()
            .map(|domain| domain_name("--from-domain", domain))
            .transpose()
    }

    /// The planner's options, apart from the guards: raising one does not make it another run.
    pub fn plan_options(&self) -> Result<plan::Options> {
        if !self.sync_members && (self.sync_within.is_some() || !self.sync_groups.is_empty()) {
            bail!("--sync-groups and --sync-within shape --sync-members; pass that too");
        }
        if self.new.iter().any(|id| id.trim().is_empty()) {
            bail!("--new needs an employee_id");
        }
        // An unset shell variable must not widen these to the whole domain.
        let subtree = |flag: &str, path: &Option<String>| match path {
            Some(path) if path.trim().is_empty() => {
                bail!("{flag} needs an org unit; / is the whole domain")
            }
            _ => Ok(path.as_deref().map(org_unit::tidy)),
        };
        Ok(plan::Options {
            within: subtree("--within", &self.within)?,
            new_ids: self.new.iter().map(|id| id.trim().to_owned()).collect(),
            create_missing: self.create_missing,
            sync_members: self.sync_members,
            sync_groups: self.sync_groups.clone(),
            sync_within: subtree("--sync-within", &self.sync_within)?,
            suspend_missing: subtree("--suspend-missing", &self.suspend_missing)?,
            ..plan::Options::default()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn format_1_opens() {
        let job = JobArgs::parse(include_str!("../../tests/fixtures/formats/job-1.toml")).unwrap();
        assert_eq!(
            (job.guards.max_leavers, job.guards.max_removals),
            (Some(Allowance::Count(250)), Some(Allowance::Percent(100.0)))
        );
        assert_eq!(
            (job.sync_within.as_deref(), job.password_style),
            (Some("/Pupils"), Some(PasswordStyle::Words))
        );
        assert_eq!(
            job.reading.set,
            ["groups=class-{Class}", "org_unit=/Pupils/{Grade}"]
        );
    }

    #[test]
    fn a_mistyped_option_is_refused() {
        let fault = JobArgs::parse("sync-withn = '/Pupils'")
            .err()
            .unwrap()
            .to_string();
        assert!(fault.contains("did you mean sync_within?"), "{fault}");
    }
}
