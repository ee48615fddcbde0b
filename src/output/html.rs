//! What the HTML pages share: escaping, and a frame that lets nothing else load or run.

use std::{
    fmt::{self, Write},
    io,
};

use base64::{Engine, engine::general_purpose::STANDARD};
use sha2::{Digest, Sha256};

use super::terminal::is_unprintable;

/// Whether a page must spell the character out, because it would show as nothing or reorder its neighbours.
pub fn is_hidden(c: char) -> bool {
    is_unprintable(c) && c != '\n'
}

/// Text to show as it is, in an element or a quoted attribute.
pub struct Text<'a>(pub &'a str);

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            _ if is_hidden(c) => write!(f, "{}", c.escape_default()),
            _ => f.write_char(c),
        })
    }
}

/// A whole page around what `body` writes. Its policy admits `style` and `script` by checksum, and nothing else.
pub fn page(
    title: &str,
    style: &str,
    script: Option<&str>,
    body: impl FnOnce(&mut Vec<u8>) -> io::Result<()>,
) -> io::Result<Vec<u8>> {
    let mut page = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src {}; script-src {}; \
         base-uri 'none'; form-action 'none'\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{}</title>\n<style>{style}</style>\n</head>\n<body>\n",
        checksum(style),
        script.map_or("'none'".into(), checksum),
        Text(title),
    )
    .into_bytes();
    body(&mut page)?;
    page.extend(
        script
            .map(|script| format!("<script type=\"module\">{script}</script>\n"))
            .unwrap_or_default()
            .bytes(),
    );
    page.extend(b"</body>\n</html>\n");
    Ok(page)
}

fn checksum(source: &str) -> String {
    // A browser turns CRLF, which a checkout on Windows may have, into LF before it checks.
    format!(
        "'sha256-{}'",
        STANDARD.encode(Sha256::digest(source.replace("\r\n", "\n")))
    )
}
