//! `slips.html`: a cut-out slip with the first password of each account.

use std::{
    cmp::Ordering,
    io::{self, Write},
    path::Path,
};

use secrecy::{ExposeSecret, SecretString};

use super::{
    html::{self, Text},
    words::counted,
};
use crate::platform::{self, Access};

pub struct Slip {
    pub name: String,
    pub email: String,
    pub password: SecretString,
    /// The class or org unit. Each starts a new page.
    pub section: String,
    pub must_change: bool,
}

pub fn write_slips(path: &Path, slips: &[Slip]) -> io::Result<()> {
    let mut slips: Vec<&Slip> = slips.iter().collect();
    slips.sort_by(|a, b| section_order(&a.section, &b.section).then_with(|| a.email.cmp(&b.email)));
    let page = html::page("Password slips", include_str!("slips.css"), None, |out| {
        writeln!(
            out,
            "<header><h1>Password slips</h1><p>Print this page and cut along the dashed lines. \
             It holds passwords: delete the file once the slips are handed out.</p></header>"
        )?;
        slips
            .chunk_by(|a, b| a.section == b.section)
            .try_for_each(|slips| write_section(out, slips))
    })?;
    platform::replace(path, &page, Access::Private)
}

/// Alphabetical, but with class 9 before class 10.
fn section_order(a: &str, b: &str) -> Ordering {
    fn parts(text: &str) -> impl Iterator<Item = (usize, &[u8])> {
        let runs = text
            .as_bytes()
            .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
        runs.map(|run| (run.iter().filter(|byte| byte.is_ascii_digit()).count(), run))
    }
    parts(a).cmp(parts(b))
}

fn write_section(out: &mut Vec<u8>, slips: &[&Slip]) -> io::Result<()> {
    let section = slips.first().map_or("", |slip| &slip.section);
    let section = Text(if section == "/" { "" } else { section });
    let count = counted(slips.len(), "slip", "slips");
    writeln!(
        out,
        "<section><h2><bdi>{section}</bdi> <small>{count}</small></h2><div class=\"slips\">"
    )?;
    for slip in slips {
        let advice = if slip.must_change {
            "Sign in to Google, then choose a new password."
        } else {
            "Sign in to Google. Keep this slip safe."
        };
        writeln!(
            out,
            "<article><h3><bdi>{}</bdi> <small><bdi>{section}</bdi></small></h3>\
             <dl><dt>Address</dt><dd class=\"email\">{}</dd><dt>Password</dt><dd class=\"password\">{}</dd></dl>\
             <p>{advice}</p></article>",
            Text(&slip.name),
            Text(&slip.email),
            Text(slip.password.expose_secret()),
        )?;
    }
    writeln!(out, "</div></section>")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slips_are_private_escaped_and_in_class_order() {
        let slip = |name: &str, section: &str| Slip {
            name: name.into(),
            email: "kit@example.com".into(),
            password: "a<b&c".into(),
            section: section.into(),
            must_change: true,
        };
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("slips.html");
        write_slips(
            &path,
            &[
                slip("Ana", "class-10"),
                slip("<b>Bo", "class-9"),
                slip("Cy", "class-10"),
            ],
        )
        .unwrap();
        let page = std::fs::read_to_string(&path).unwrap();
        assert_eq!(page.matches("<section>").count(), 2);
        assert!(page.find("&lt;b&gt;Bo").unwrap() < page.find("Ana").unwrap());
        assert!(page.contains("a&lt;b&amp;c"));
        #[cfg(unix)]
        assert_eq!(
            std::os::unix::fs::MetadataExt::mode(&path.metadata().unwrap()) & 0o777,
            0o600
        );
    }
}
