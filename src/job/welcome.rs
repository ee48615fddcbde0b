//! The text of the welcome mails, and how many of them a day still allows.

use anyhow::{Result, anyhow, bail, ensure};
use jiff::{SignedDuration, Timestamp};
use secrecy::{ExposeSecret, SecretString};

use super::session::Session;
use crate::{
    input::{Part, Target, Template},
    model::{Address, Applied, Change, Field, Letter, Step, Task, USER_FIELDS, Values},
};

const DEFAULT_TEXT: &str = include_str!("welcome.txt");
const UNKNOWN_PASSWORD: &str = "(ask your administrator)";

/// Whom the mails go to is among the options for reading, since it is a template over the row.
#[derive(Clone)]
pub struct WelcomeOptions {
    /// `None` is the admin.
    pub from: Option<Address>,
    pub template: LetterTemplate,
    /// The most mails in any 24 hours.
    pub daily_limit: usize,
}

impl WelcomeOptions {
    /// Gmail shuts a sender out for a day at 2,000, and they send other mail too.
    /// <https://support.google.com/a/answer/166852>
    pub const DAILY_LIMIT: usize = 1500;
}

#[derive(Clone)]
enum Piece {
    Text(String),
    Email,
    Username,
    Domain,
    Password,
    FullName,
    Field(Field),
}

#[derive(Clone)]
pub struct LetterTemplate {
    subject: Vec<Piece>,
    body: Vec<Piece>,
}

impl LetterTemplate {
    /// `None` gives our own text. A first line that starts with `Subject:` is the subject.
    pub fn parse(text: Option<&str>) -> Result<Self> {
        let text = text.unwrap_or(DEFAULT_TEXT).trim_start_matches('\u{feff}');
        let text = text.replace("\r\n", "\n");
        let (subject, body) = match split_subject(&text) {
            Some(parts) => parts,
            None => (
                split_subject(DEFAULT_TEXT).unwrap_or_default().0,
                text.as_str(),
            ),
        };
        ensure!(!body.trim().is_empty(), "it has no text");
        let subject = pieces(subject)?;
        ensure!(
            !subject.iter().any(|piece| matches!(piece, Piece::Password)),
            "a subject shows on lock screens and in logs; put {{password}} in the text"
        );
        Ok(Self {
            subject,
            body: pieces(body)?,
        })
    }
}

fn split_subject(text: &str) -> Option<(&str, &str)> {
    let (first_line, rest) = text.split_once('\n').unwrap_or((text, ""));
    let (label, subject) = first_line.split_once(':')?;
    label
        .eq_ignore_ascii_case("subject")
        .then(|| (subject.trim(), rest.trim_start_matches('\n')))
}

fn pieces(text: &str) -> Result<Vec<Piece>> {
    let template: Template = text.parse().map_err(|why: &str| anyhow!(why))?;
    let pieces = template.parts().iter().map(|part| match part {
        Part::Text(text) => Ok(Piece::Text(text.clone())),
        Part::Placeholder { name, take: None } => placeholder(name),
        Part::Placeholder { name, .. } => {
            bail!("a mail takes all of {{{name}}}; remove the number")
        }
    });
    pieces.collect()
}

fn placeholder(name: &str) -> Result<Piece> {
    Ok(match (name, Target::named(name)) {
        ("username", _) => Piece::Username,
        ("domain", _) => Piece::Domain,
        (_, Some(Target::Email)) => Piece::Email,
        (_, Some(Target::Password)) => Piece::Password,
        (_, Some(Target::FullName)) => Piece::FullName,
        (_, Some(Target::Field(field))) if field.is_custom() || USER_FIELDS.contains(&field) => {
            Piece::Field(field)
        }
        _ => bail!(
            "there is no {{{name}}}; use {{email}}, {{password}}, {{username}}, {{domain}}, \
             {{full_name}} or a field of the account, such as {{first_name}}"
        ),
    })
}

/// Writes the mails of one run.
pub struct Mailer {
    from: Address,
    template: LetterTemplate,
    /// How many may still be sent today.
    pub allowance: usize,
}

impl Mailer {
    /// `sent_today` counts the mails of the last 24 hours.
    pub fn new(options: &WelcomeOptions, session: &Session, sent_today: usize) -> Result<Self> {
        let named = options
            .from
            .as_ref()
            .map(|from| from.or_at(&session.domain));
        if let Some((sender, directory)) = named.as_ref().zip(session.directory()) {
            directory.send_mail_as(sender);
        }
        let Some(from) = named.or_else(|| session.admin()) else {
            bail!("the sign-in does not say whose it is; name the sender with --welcome-from");
        };
        Ok(Self {
            from,
            template: options.template.clone(),
            allowance: options.daily_limit.saturating_sub(sent_today),
        })
    }

    /// Says so if the steps have more mails than today allows.
    pub fn warning(&self, steps: &[Step]) -> Option<String> {
        let mails = steps.iter().filter(|step| step.change.is_mail()).count();
        (mails > self.allowance).then(|| {
            format!(
                "only {} of the {mails} welcome mails can go today (--welcome-limit); \
                 run the same command tomorrow for the rest",
                self.allowance
            )
        })
    }

    /// Gives each welcome mail among the steps its text. `generated` finds an account's password.
    pub fn write_letters<'a>(
        &self,
        steps: &mut [Step],
        generated: impl Fn(&Address) -> Option<&'a SecretString>,
    ) {
        for step in steps {
            let Change::Task(Task::SendWelcome { user, content, .. }) = &mut step.change else {
                continue;
            };
            let password = generated(&user.email).or(content.given_password.as_ref());
            let password = password.map_or(UNKNOWN_PASSWORD, ExposeSecret::expose_secret);
            let fill = |pieces| fill(pieces, &user.email, &content.values, password);
            content.letter = Some(Letter {
                from: self.from.clone(),
                subject: fill(&self.template.subject),
                body: fill(&self.template.body).into(),
            });
        }
    }
}

fn fill(pieces: &[Piece], email: &Address, values: &Values, password: &str) -> String {
    // A value stays on its line, so that no name can add a header or a line of its own.
    let one_line = |value: &str| value.replace(char::is_control, " ");
    let mut text = String::new();
    for piece in pieces {
        text += &match piece {
            Piece::Text(text) => text.clone(),
            Piece::Email => email.to_string(),
            Piece::Username => email.local().to_owned(),
            Piece::Domain => email.domain().unwrap_or_default().to_owned(),
            Piece::Password => password.to_owned(),
            Piece::FullName => one_line(&values.full_name()),
            Piece::Field(field) => one_line(values.text(field)),
        };
    }
    text
}

/// Whether the change is a mail that still counts towards the daily limit.
pub fn is_recent_mail(sent: &Applied) -> bool {
    let time = sent.time.parse::<Timestamp>();
    sent.change.is_mail()
        && time.is_ok_and(|time| {
            time.duration_until(Timestamp::now()) < SignedDuration::from_hours(24)
        })
}
