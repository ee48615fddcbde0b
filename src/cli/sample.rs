//! `rollbook sample`: writes out the samples, for those who have no checkout.

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use include_dir::{Dir, include_dir};

use super::{console, exit::Exit};

static SAMPLES: Dir = include_dir!("$CARGO_MANIFEST_DIR/samples");

fn names() -> Vec<String> {
    SAMPLES
        .dirs()
        .map(|dir| dir.path().to_string_lossy().into_owned())
        .collect()
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rollbook sample onboarding
  rollbook sample semester --out try/semester")]
pub struct Args {
    /// The sample; leave it out to list them
    #[arg(value_parser = clap::builder::PossibleValuesParser::new(names()))]
    name: Option<String>,
    /// The folder to write [default: the sample's name]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<Exit> {
    match args.name.and_then(|name| SAMPLES.get_dir(name)) {
        Some(sample) => write(sample, args.out.as_deref().unwrap_or(sample.path()))?,
        None => console::data(|out| writeln!(out, "{}", names().join("\n")))?,
    }
    Ok(Exit::Done)
}

/// Writes nothing if that would overwrite a file that someone has edited.
fn write(sample: &Dir, folder: &Path) -> Result<()> {
    let mut files = Vec::new();
    for file in sample.files() {
        let path = folder.join(file.path().strip_prefix(sample.path())?);
        let is_unchanged = fs::read(&path).is_ok_and(|held| held == file.contents());
        ensure!(
            is_unchanged || !path.exists(),
            "{} exists and differs; choose another folder with --out",
            path.display()
        );
        files.push((path, file.contents()));
    }
    fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))?;
    for (path, content) in files {
        fs::write(&path, content).with_context(|| format!("cannot write {}", path.display()))?;
        console::say(&format!("Wrote {}", path.display()));
    }
    Ok(())
}
