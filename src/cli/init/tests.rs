use std::{collections::VecDeque, fs};

use anyhow::{Context, Result};

use super::*;
use crate::{cli::flags::ImportArgs, input};

/// Each answer is the start of a choice, or a line of text.
struct Script(VecDeque<&'static str>);

impl Answers for Script {
    fn choose(&mut self, question: &str, choices: &[String], _: usize) -> Result<usize> {
        let answer = self.edit(question, "")?;
        let found = choices
            .iter()
            .position(|choice| choice.starts_with(&answer));
        found.with_context(|| format!("{question} has no choice {answer:?} in {choices:?}"))
    }

    fn edit(&mut self, question: &str, _: &str) -> Result<String> {
        let answer = self
            .0
            .pop_front()
            .with_context(|| format!("no answer to {question}"))?;
        Ok(answer.to_owned())
    }
}

/// The job's text, and the good rows that it makes of the file. With no answers, nobody is asked.
fn init(content: &str, answers: &[&'static str]) -> (String, String) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("list.csv");
    fs::write(&file, content).unwrap();
    let mut script = Script(answers.iter().copied().collect());
    let mut interview = Interview {
        file: &file,
        spreadsheets: Default::default(),
        domain: Some("example.org".into()),
        answers: (!answers.is_empty()).then_some(&mut script as &mut dyn Answers),
        job: Job::new(Path::new("list.csv"), Path::new("list.toml")),
    };
    assert!(interview.hold().unwrap());
    let text = interview.job.text();
    assert_eq!(script.0, [""; 0], "answers were left over");
    let options = ImportArgs::from_job_text(&text)
        .unwrap()
        .reading
        .options()
        .unwrap();
    let mut rows = Vec::new();
    input::read(&[file], &options)
        .unwrap()
        .print(&mut rows)
        .unwrap();
    (text, String::from_utf8(rows).unwrap())
}

const PUPILS: &str = "Number,Pupil Name,Klas,Status\n\
                      7001,Noor Lena Aalders,3a,Active\n\
                      7002,Wim de Groot,3a,Op proef\n\
                      7003,Pia Ek,3b,Left\n";

#[test]
fn the_answers_become_a_job_that_reads_the_file() {
    let answers = [
        "Staff or student number",
        "No, go on",
        "\"Op proef\" is someone who is here",
        "The first name is Noor Lena",
        "{first_name:1}",
        "One for each Klas",
        "/Pupils/{Nothing}",
        "/Pupils/{Klas:1}",
        "One for each Klas",
        "class-{Klas}",
        "Yes",
    ];
    let (job, rows) = init(PUPILS, &answers);
    assert!(
        !job.contains("CHECK") && job.contains("create-missing = true"),
        "{job}"
    );
    assert_eq!(
        rows,
        "email,first_name,last_name,org_unit,employee_id,groups,person_status\n\
         naalders,Noor Lena,Aalders,/Pupils/3,7001,class-3a,\n\
         wdegroot,Wim,de Groot,/Pupils/3,7002,class-3a,\n\
         pek,Pia,Ek,/Pupils/3,7003,class-3b,left\n"
    );
}

#[test]
fn unasked_it_marks_its_doubts_and_guesses_no_status_word_or_name_order() {
    let (job, rows) = init(PUPILS, &[]);
    insta::assert_snapshot!(job);
    assert_eq!(
        rows,
        "email,first_name,last_name,employee_id,person_status\npia.ek,Pia,Ek,7003,left\n"
    );
}

#[test]
fn a_list_without_a_header_is_read_by_number() {
    let list = "55001,Aalders,Noor\n55002,Groot,Wim\n55003,Ek,Pia\n";
    let answers = [
        "A person",
        "Staff or",
        "Last name",
        "First name",
        "No, go on",
        "{first_name}.",
        "Leave people",
        "No groups",
        "Yes",
    ];
    let (_, rows) = init(list, &answers);
    assert!(rows.contains("noor.aalders,Noor,Aalders,55001\n"), "{rows}");
}

#[test]
fn text_from_the_file_cannot_add_a_line_to_the_job() {
    let list = "email,Status\nnoor@example.org,Active\nwim@example.org,\"x\nstrict = 5\"\n";
    let (job, _) = init(list, &[]);
    assert!(!job.lines().any(|line| line.starts_with("strict")), "{job}");
}
