//! A command as someone can paste it into a shell.

/// The words, each quoted if it has to be.
pub fn command_line(words: &[String]) -> String {
    let quoted: Vec<String> = words.iter().map(|word| quoted(word)).collect();
    quoted.join(" ")
}

fn quoted(word: &str) -> String {
    let is_plain = |c: char| {
        let is_separator = cfg!(windows) && c == '\\';
        c.is_alphanumeric() || "-_./:=+".contains(c) || is_separator
    };
    let is_expanded_in_quotes = |c: char| "$`\"!".contains(c) || (c == '\\' && !cfg!(windows));
    if !word.is_empty() && word.chars().all(is_plain) {
        word.to_owned()
    } else if word.contains(is_expanded_in_quotes) {
        format!("'{}'", word.replace('\'', r"'\''"))
    } else {
        // Double quotes are the only ones that every shell knows, cmd.exe included.
        format!("\"{word}\"")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shell_splits_the_line_into_the_same_words() {
        let words = [
            "import",
            "new staff.csv",
            "",
            "groups=class-{Class};all",
            "title=O'Neil's $5 \"menu\"",
            "`reboot`",
        ]
        .map(str::to_owned);
        let line = command_line(&words);
        assert!(line.starts_with("import \"new staff.csv\" \"\" "), "{line}");
        assert!(line.ends_with(" '`reboot`'"), "{line}");
        assert_eq!(shlex::split(&line).unwrap(), words);
    }
}
