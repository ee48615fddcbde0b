//! `rollbook sample`: writes out the samples, for those who have no checkout.

use std::{fs, path::PathBuf};

use anyhow::{Context, Result, ensure};
use include_dir::{Dir, include_dir};

use super::console;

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

pub fn run(args: Args) -> Result<()> {
    let Some(sample) = args.name.and_then(|name| SAMPLES.get_dir(name)) else {
        return console::data(|out| names().iter().try_for_each(|name| writeln!(out, "{name}")));
    };
    let folder = args.out.unwrap_or_else(|| sample.path().to_owned());
    let files: Vec<_> = sample
        .files()
        .filter_map(|file| Some((folder.join(file.path().file_name()?), file.contents())))
        .collect();
    for (path, content) in &files {
        ensure!(
            !path.exists() || fs::read(path).is_ok_and(|held| held == *content),
            "{} exists and differs; choose another folder with --out",
            path.display()
        );
    }
    fs::create_dir_all(&folder).with_context(|| format!("cannot create {}", folder.display()))?;
    for (path, content) in files {
        fs::write(&path, content).with_context(|| format!("cannot write {}", path.display()))?;
        console::say(&format!("Wrote {}", path.display()));
    }
    Ok(())
}
