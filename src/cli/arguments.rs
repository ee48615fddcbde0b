//! The words of the command line, as the user meant them.

use std::{ffi::OsString, path::Path};

const QUOTE: char = '\'';

/// The process's arguments, starting with the program's name.
pub fn of_process() -> Vec<OsString> {
    without_single_quotes(&Vec::from_iter(std::env::args_os()))
}

/// cmd.exe knows only double quotes. It leaves single ones on a value, and splits it at its spaces.
fn without_single_quotes(mut words: &[OsString]) -> Vec<OsString> {
    let mut meant = Vec::new();
    while let Some(first) = words.first() {
        let (word, count) = match take_quoted(words) {
            Some((text, count)) => (text.into(), count),
            None => (first.clone(), 1),
        };
        meant.push(word);
        words = &words[count..];
    }
    meant
}

/// The value that the first word opens, as `'a` or `--flag='a`, and how many words it takes up.
fn take_quoted(words: &[OsString]) -> Option<(String, usize)> {
    let first = words.first()?.to_str()?;
    let (flag, start) = first.split_once(QUOTE)?;
    let is_after_flag = flag.starts_with("--") && flag.find('=') == Some(flag.len() - 1);
    if !(flag.is_empty() || is_after_flag) || Path::new(first).exists() {
        return None;
    }
    let mut value = start.to_owned();
    let mut count = 1;
    while !value.ends_with(QUOTE) {
        let next = words.get(count)?.to_str()?;
        // A flag ends the search: the first word began with a mere apostrophe.
        if next.starts_with("--") {
            return None;
        }
        value = format!("{value} {next}");
        count += 1;
    }
    value.pop();
    Some((format!("{flag}{value}"), count))
}

/// For `--sandbox foo`: the word `foo`, and the command with `--sandbox=foo` in its place.
pub fn with_sandbox_joined(words: &[OsString]) -> Option<(&str, Vec<OsString>)> {
    let at = words.iter().position(|word| word == "--sandbox")?;
    let folder = words.get(at + 1)?.to_str()?;
    if folder.starts_with('-') || Path::new(folder).is_file() {
        return None;
    }
    let mut joined = words.to_vec();
    joined.splice(at..=at + 1, [format!("--sandbox={folder}").into()]);
    Some((folder, joined))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The line split at its spaces, as cmd.exe does, and then mended.
    fn meant(line: &str) -> Vec<OsString> {
        without_single_quotes(&Vec::from_iter(line.split(' ').map(OsString::from)))
    }

    #[test]
    fn single_quotes_come_off_a_value() {
        assert_eq!(meant("--set 'a={b}' x"), ["--set", "a={b}", "x"]);
        assert_eq!(meant("--set='a={b}' ''"), ["--set=a={b}", ""]);
    }

    #[test]
    fn a_value_with_spaces_is_one_word_again() {
        assert_eq!(
            meant("--map 'Pupil's First Name=first_name' --delimiter ' ' a.csv"),
            [
                "--map",
                "Pupil's First Name=first_name",
                "--delimiter",
                " ",
                "a.csv"
            ]
        );
    }

    #[test]
    fn an_apostrophe_stays() {
        for line in [
            "show o'neil@example.com",
            "--delimiter ' a.csv",
            "--ignore 't --ignore Pupils'",
            "--set title='Head'",
            "--set=title='Head'",
        ] {
            assert_eq!(meant(line), Vec::from_iter(line.split(' ')));
        }
    }
}
