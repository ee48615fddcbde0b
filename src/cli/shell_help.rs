//! `rollbook completions` and `rollbook man`, which both describe the commands to other programs.

use std::{fs, path::Path};

use anyhow::{Context, Result};
use clap::Command;
use clap_complete::Shell;

use super::{console, exit::Exit};

pub fn print_completions(mut commands: Command, shell: Shell) -> Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut commands, "rollbook", &mut script);
    console::data(|out| out.write_all(&script))?;
    Ok(Exit::Done)
}

pub fn write_man_pages(commands: Command, folder: &Path) -> Result<Exit> {
    fs::create_dir_all(folder)
        .and_then(|()| clap_mangen::generate_to(commands, folder))
        .with_context(|| format!("cannot write in {}", folder.display()))?;
    console::say(&format!("Wrote the man pages to {}.", folder.display()));
    Ok(Exit::Done)
}
