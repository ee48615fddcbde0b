//! What a reader sees, as snapshots. `INSTA_UPDATE=always cargo test --lib output` rewrites them.

mod examples;
mod links;
mod report;
mod results;
mod slips;
mod terminal;

use std::{fs, io, path::Path};

/// Markup, a formula, and characters that drive a terminal or reorder text.
const HOSTILE: &str = "=\"></script><img src=x onerror=alert(1)>\u{1b}[2J\r\u{202e}";

/// What `write` puts in the file that it is given.
fn written(write: impl FnOnce(&Path) -> io::Result<()>) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("file");
    write(&path).unwrap();
    fs::read_to_string(path).unwrap()
}

/// Leaves a page's style sheet, its script and their checksums out of the snapshots in `test`.
fn without_assets(test: impl FnOnce()) {
    let mut settings = insta::Settings::clone_current();
    settings.add_filter("(?s)<style>.*</style>", "[style]");
    settings.add_filter(r#"(?s)<script type="module">.*</script>"#, "[script]");
    settings.add_filter("sha256-[^']+", "[checksum]");
    settings.bind(test);
}
