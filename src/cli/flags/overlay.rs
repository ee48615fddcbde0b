//! How a flag overrides a job file's option, or switches it off.
//!
//! A switch takes `=false`. An empty value switches off a value or a list, but only one without
//! which the job does less, since an empty value may be a shell variable that was not set. Where the
//! file has nothing to switch off, the empty value is passed on to be judged like any other.

use clap::{Arg, builder::BoolishValueParser};

pub trait Switch {
    /// Makes a flag that is true by itself, and also takes `=true` or `=false`. The `=` is needed,
    /// so that a file name after the flag is not taken for its value.
    fn switch(self) -> Self;
}

impl Switch for Arg {
    fn switch(self) -> Self {
        self.value_name("BOOL")
            .value_parser(BoolishValueParser::new())
            .num_args(0..=1)
            .require_equals(true)
            .default_missing_value("true")
            .hide_possible_values(true)
    }
}

/// The flag's value, or else the file's.
pub fn value(flag: Option<String>, file: Option<String>) -> Option<String> {
    if flag.as_deref() == Some("") && file.is_some() {
        return None;
    }
    flag.or(file)
}

/// The file's entries, then those of the flags.
pub fn extended_list(mut flags: Vec<String>, mut file: Vec<String>) -> Vec<String> {
    switch_off_list(&mut flags, &mut file);
    [file, flags].concat()
}

/// The entries of the flags, or else the file's.
pub fn replaced_list(mut flags: Vec<String>, mut file: Vec<String>) -> Vec<String> {
    switch_off_list(&mut flags, &mut file);
    if flags.is_empty() { file } else { flags }
}

/// Empties the file's list if one of the flags is empty. The other flags still count.
fn switch_off_list(flags: &mut Vec<String>, file: &mut Vec<String>) {
    if !file.is_empty() && flags.iter().any(String::is_empty) {
        file.clear();
        flags.retain(|entry| !entry.is_empty());
    }
}
