//! The questions in their order, and what is assumed when nobody is asked.

use std::{path::Path, sync::Arc};

use anyhow::{Result, bail};

use super::{answers::Answers, job::Job, preview};
use crate::{
    cli::{console, flags::ImportArgs},
    input::{self, Doubt, Setting, Survey, SurveyedColumn, Target, Topic},
    model::{Field, Spreadsheet},
};

/// What a column can be read as, with the words for it.
const FIELDS: [(&str, &str); 15] = [
    ("email", "The account's address"),
    ("first_name", "First name"),
    ("last_name", "Last name"),
    ("full_name", "Whole name"),
    ("employee_id", "Staff or student number"),
    ("status", "Status, such as Active or Left"),
    ("termination_date", "Last day"),
    ("hire_date", "First day"),
    ("title", "Job title"),
    ("department", "Department"),
    ("manager_address", "Manager"),
    ("org_unit", "Org unit"),
    ("group_names", "Groups"),
    ("recovery_email", "Private address, for recovery"),
    ("password", "First password"),
];
const ORG_UNIT: Target = Target::Field(Field::OrgUnit);
const EMPLOYEE_ID: Target = Target::Field(Field::EmployeeId);

pub struct Interview<'a> {
    pub file: &'a Path,
    /// What `file` names, if it is the URL of a Google Sheet.
    pub spreadsheets: Arc<[Spreadsheet]>,
    pub domain: Option<String>,
    /// `None` under `--yes`.
    pub answers: Option<&'a mut dyn Answers>,
    pub job: Job,
}

impl Interview<'_> {
    /// Returns whether the job is to be written.
    pub fn hold(&mut self) -> Result<bool> {
        self.find_header()?;
        self.review_columns()?;
        self.settle_doubts()?;
        if let Some(survey) = self.survey()?.filter(|survey| survey.lists_people) {
            self.choose_usernames(&survey)?;
            self.place_people(&survey, ORG_UNIT)?;
            self.place_people(&survey, Target::Groups)?;
        }
        match input::read(&[self.file.to_owned()], &self.options()?) {
            Ok(input) => preview::show_people(input, self.domain.as_deref()),
            Err(error) if error.is::<Doubt>() => console::warn(&format!("{error:#}")),
            Err(error) => return Err(error),
        }
        let Some(answers) = &mut self.answers else {
            return Ok(true);
        };
        let choices = ["Yes".to_owned(), "No".to_owned()];
        Ok(answers.choose("Write the job file?", &choices, 0)? == 0)
    }

    /// Read back from the job's text, so that what is shown is what the file will do.
    fn options(&self) -> Result<input::Options> {
        let mut options = ImportArgs::from_job_text(&self.job.text())?
            .reading
            .options()?;
        options.domains.extend(self.domain.clone());
        options.spreadsheets = self.spreadsheets.clone();
        Ok(options)
    }

    fn survey(&self) -> Result<Option<Survey>> {
        input::survey(self.file, &self.options()?)
    }

    fn first_doubt(&self, is_wanted: impl Fn(&Doubt) -> bool) -> Result<Option<Doubt>> {
        let doubts = self
            .survey()?
            .map(|survey| survey.doubts)
            .unwrap_or_default();
        Ok(doubts.into_iter().find(is_wanted))
    }

    fn find_header(&mut self) -> Result<()> {
        if let Some(doubt) = self.first_doubt(|doubt| doubt.topic == Topic::Kind)? {
            self.settle(&doubt)?;
        }
        let about_header = |doubt: &Doubt| matches!(doubt.topic, Topic::Header | Topic::NoHeader);
        let Some(doubt) = self.first_doubt(about_header)? else {
            return Ok(());
        };
        let mut is_data = doubt.topic == Topic::NoHeader;
        let mut mark = Some("the first line looks like data".to_owned());
        if let Some(survey) = self.survey()?
            && let Some(answers) = &mut self.answers
        {
            preview::show_first_line(&survey);
            let choices = ["The names of the columns".to_owned(), "A person".to_owned()];
            is_data =
                answers.choose("What is this first line?", &choices, usize::from(is_data))? == 1;
            mark = None;
        }
        if is_data {
            self.job.add(Setting::NoHeader, mark);
        }
        Ok(())
    }

    /// Takes the guesses, shows every column, and lets the user correct any.
    fn review_columns(&mut self) -> Result<()> {
        let Some(survey) = self.survey()? else {
            return Ok(());
        };
        if self.answers.is_some() && survey.columns.iter().any(|column| column.guess.is_some()) {
            preview::show_columns(&survey);
        }
        if !survey.lists_people {
            preview::show_columns(&survey);
            return Ok(());
        }
        for column in &survey.columns {
            match (&column.guess, self.answers.is_some()) {
                (Some(_), true) => self.ask_about_column(column)?,
                (Some(target), false) => {
                    let doubt = format!(
                        "column {:?} is taken for {} by its values alone",
                        column.heading,
                        target.name()
                    );
                    self.job.add(
                        Setting::Map(column.heading.clone(), target.clone()),
                        Some(doubt),
                    );
                }
                (None, _) => {}
            }
        }
        while let Some(survey) = self.survey()? {
            preview::show_columns(&survey);
            let Some(answers) = &mut self.answers else {
                break;
            };
            let mut choices = vec!["No, go on".to_owned()];
            choices.extend(survey.columns.iter().map(|column| column.heading.clone()));
            let answer = answers.choose("Change how a column is read?", &choices, 0)?;
            let Some(index) = answer.checked_sub(1) else {
                break;
            };
            self.ask_about_column(&survey.columns[index])?;
        }
        if let Some(doubt) = self.first_doubt(|doubt| doubt.topic == Topic::Header)? {
            bail!("cannot read {}: {doubt}", self.file.display());
        }
        Ok(())
    }

    fn ask_about_column(&mut self, column: &SurveyedColumn) -> Result<()> {
        let Some(answers) = &mut self.answers else {
            return Ok(());
        };
        let mut choices: Vec<String> = FIELDS
            .iter()
            .map(|(_, words)| (*words).to_owned())
            .collect();
        choices.push("None of these: do not read it".to_owned());
        let likeliest = column
            .target
            .as_ref()
            .or(column.guess.as_ref())
            .map(Target::name);
        let default = FIELDS
            .iter()
            .position(|(name, _)| likeliest.as_deref() == Some(name));
        let question = format!("What is in column {:?}?", column.heading);
        let answer = answers.choose(&question, &choices, default.unwrap_or(FIELDS.len()))?;
        let heading = column.heading.clone();
        let setting = match FIELDS.get(answer).and_then(|(name, _)| Target::named(name)) {
            Some(target) => Setting::Map(heading, target),
            None => Setting::Ignore(heading),
        };
        self.job.add(setting, None);
        Ok(())
    }

    /// An answer can raise a new doubt, so the file is looked at again after each.
    fn settle_doubts(&mut self) -> Result<()> {
        let mut seen: Vec<String> = Vec::new();
        while let Some(doubt) = self.first_doubt(|doubt| !seen.contains(&doubt.problem))? {
            self.settle(&doubt)?;
            seen.push(doubt.problem);
        }
        Ok(())
    }

    fn settle(&mut self, doubt: &Doubt) -> Result<()> {
        let Some(likeliest) = doubt.choices.first() else {
            bail!("cannot read {}: {doubt}", self.file.display());
        };
        let (choice, mark) = match &mut self.answers {
            Some(answers) => {
                console::show_wrapped(&format!("\n{}.\n", preview::sentence(&doubt.problem)));
                let mut choices: Vec<String> = doubt
                    .choices
                    .iter()
                    .map(|choice| preview::sentence(&choice.meaning))
                    .collect();
                choices.push("I do not know: mark it in the job file".to_owned());
                (
                    doubt
                        .choices
                        .get(answers.choose("Which is right?", &choices, 0)?),
                    None,
                )
            }
            None if matches!(doubt.topic, Topic::Leavers | Topic::NameOrder) => (None, None),
            None => (
                Some(likeliest),
                Some(format!(
                    "{}; this assumes that {}",
                    doubt.problem, likeliest.meaning
                )),
            ),
        };
        match choice {
            Some(choice) => {
                for setting in &choice.settings {
                    self.job.add(setting.clone(), mark.clone());
                }
            }
            None => self.job.leave_open(doubt),
        }
        Ok(())
    }

    fn choose_usernames(&mut self, survey: &Survey) -> Result<()> {
        let filled = |target: &Target| {
            let mut columns = survey.columns.iter();
            columns.find(|column| {
                column.target.as_ref() == Some(target) && !column.examples.is_empty()
            })
        };
        if filled(&Target::Email).is_some() {
            return Ok(());
        }
        let mut templates = Vec::new();
        let names = filled(&Target::Field(Field::LastName)).or(filled(&Target::FullName));
        if names.is_some() {
            templates.extend(["{first_name}.{last_name}", "{first_name:1}{last_name}"]);
        }
        if filled(&EMPLOYEE_ID).is_some() {
            let are_latin = names.is_some_and(|column| {
                column.examples[0].contains(|c: char| c.is_ascii_alphabetic())
            });
            templates.insert(if are_latin { templates.len() } else { 0 }, "{employee_id}");
        }
        let Some(likeliest) = templates.first() else {
            return Ok(());
        };
        let Some(answers) = &mut self.answers else {
            let doubt = "the file has no addresses, and this pattern is a guess".to_owned();
            self.job.set_username((*likeliest).to_owned(), Some(doubt));
            return Ok(());
        };
        let mut choices: Vec<String> = templates
            .iter()
            .map(|template| (*template).to_owned())
            .collect();
        choices.push("Another pattern".to_owned());
        match templates.get(answers.choose(
            "The file has no addresses. What should they look like?",
            &choices,
            0,
        )?) {
            Some(template) => self.job.set_username((*template).to_owned(), None),
            None => self.ask_for_template("The pattern", likeliest, |job, text| {
                job.set_username(text, None)
            })?,
        }
        Ok(())
    }

    /// Asks for the org unit or the groups, unless a column gives them.
    fn place_people(&mut self, survey: &Survey, target: Target) -> Result<()> {
        let is_org_unit = target == ORG_UNIT;
        let gives_it =
            |given: &Target| *given == target || (!is_org_unit && *given == Target::GroupNames);
        if survey
            .columns
            .iter()
            .filter_map(|column| column.target.as_ref())
            .any(gives_it)
        {
            return Ok(());
        }
        let mut categories: Vec<&SurveyedColumn> = survey
            .columns
            .iter()
            .filter(|column| may_name_places(column))
            .collect();
        categories.sort_by_key(|column| !column.is_class);
        let template_of = |column: &SurveyedColumn| match (is_org_unit, column.is_class) {
            (true, true) => format!("/Pupils/{{{}}}", column.heading),
            (true, false) => format!("/{{{}}}", column.heading),
            (false, true) => format!("class-{{{}}}", column.heading),
            (false, false) => format!("{{{}}}", column.heading),
        };
        let (noun, none, for_all) = if is_org_unit {
            ("org unit", "Leave people where they are", "/Staff")
        } else {
            ("group", "No groups", "everyone")
        };
        let Some(answers) = &mut self.answers else {
            let example = categories
                .first()
                .map_or(for_all.to_owned(), |column| template_of(column));
            self.job.offer(Setting::Set(target, example), None);
            return Ok(());
        };
        let mut choices = vec![none.to_owned(), format!("One {noun} for everybody")];
        choices.extend(categories.iter().map(|column| {
            format!(
                "One for each {} ({})",
                column.heading,
                column.examples.join(", ")
            )
        }));
        let proposal =
            match answers.choose(&format!("Which {noun} should people go in?"), &choices, 0)? {
                0 => return Ok(()),
                1 => for_all.to_owned(),
                answer => template_of(categories[answer - 2]),
            };
        self.ask_for_template(&format!("The {noun}"), &proposal, |job, text| {
            job.add(Setting::Set(target.clone(), text), None);
        })
    }

    /// Asks until the job can use the answer, or it is empty.
    fn ask_for_template(
        &mut self,
        question: &str,
        proposal: &str,
        enter: impl Fn(&mut Job, String),
    ) -> Result<()> {
        let before = self.job.clone();
        let mut text = proposal.to_owned();
        while let Some(answers) = &mut self.answers {
            text = answers.edit(question, &text)?;
            if text.trim().is_empty() {
                break;
            }
            enter(&mut self.job, text.clone());
            match self
                .options()
                .and_then(|options| input::read(&[self.file.to_owned()], &options))
            {
                Err(error) if !error.is::<Doubt>() => console::error(&format!("{error:#}")),
                _ => break,
            }
            self.job = before.clone();
        }
        Ok(())
    }
}

fn may_name_places(column: &SurveyedColumn) -> bool {
    let is_descriptive = matches!(
        column.target,
        None | Some(Target::Field(Field::Department | Field::EmployeeType))
    );
    column.is_category && is_descriptive
}
