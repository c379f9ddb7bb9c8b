//! Commands for a shell: for the user to paste, or for a script.

/// Words quoted for the user's own shell: `cmd` on Windows, unless this runs under Git Bash or MSYS2.
pub fn pasteable(words: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let is_cmd = cfg!(windows) && std::env::var_os("MSYSTEM").is_none();
    if is_cmd { cmd_line(words) } else { shell_line(words) }
}

/// Words quoted for a POSIX shell, where they need it.
pub fn shell_line(words: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let quote = |word: &str| {
        let is_plain = |c: char| {
            c.is_ascii_alphanumeric()
                || "-_./:,+@".contains(c)
                || (c == '=' && word.starts_with('-'))
        };
        match !word.is_empty() && word.chars().all(is_plain) {
            true => word.to_owned(),
            false => format!("'{}'", word.replace('\'', r"'\''")),
        }
    };
    words.into_iter().map(|word| quote(word.as_ref())).collect::<Vec<_>>().join(" ")
}

/// Words quoted for `cmd`.
fn cmd_line(words: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let quote = |(place, word): (usize, &str)| {
        // `cmd` ends a program's name at a slash, a comma or an equals sign.
        let is_plain = |c: char| {
            c.is_ascii_alphanumeric() || r"-_.:\+".contains(c) || (place > 0 && "/,=".contains(c))
        };
        match !word.is_empty() && word.chars().all(is_plain) {
            true => word.to_owned(),
            false => cmd_quoted(word),
        }
    };
    let words = words.into_iter().enumerate().map(|(place, word)| quote((place, word.as_ref())));
    words.collect::<Vec<_>>().join(" ")
}

/// `cmd` reads the line first, and then the program splits it, each by its own rules.
fn cmd_quoted(word: &str) -> String {
    let may_name_a_variable = word.matches('%').count() > 1;
    let (mut quoted, mut backslashes) = (String::from('"'), 0);
    for character in word.chars() {
        let escape = match character {
            // Unlike `\"`, this leaves `cmd` inside the quotes.
            '"' => Some("\"\""),
            // Quotes do not stop `%NAME%`, but no variable has quotes in its name.
            '%' if may_name_a_variable => Some("\"%\""),
            // A caret works only outside quotes. It drops one line end and keeps the next.
            '\n' => Some("\"^\n\n\""),
            _ => None,
        };
        match escape {
            // Backslashes count double before a quote, and only there.
            Some(escape) => quoted += &(r"\".repeat(backslashes) + escape),
            None => quoted.push(character),
        }
        backslashes = if character == '\\' { backslashes + 1 } else { 0 };
    }
    quoted + &r"\".repeat(backslashes) + "\""
}

#[cfg(test)]
mod tests {
    use super::cmd_line;

    #[test]
    fn words_are_quoted_for_cmd() {
        let cases = [
            (r"--log=C:\data/a.csv", r"--log=C:\data/a.csv"),
            ("", r#""""#),
            ("--vary=servers=1,2", "--vary=servers=1,2"),
            ("--precision=wait=5%", r#""--precision=wait=5%""#),
            ("it's <a> & b|c ^", r#""it's <a> & b|c ^""#),
            (r#"say "a&b""#, r#""say ""a&b""""#),
            (r"C:\my data\", r#""C:\my data\\""#),
            (r#"a\"b"#, r#""a\\""b""#),
            (r"\%OS%", r#""\\"%"OS"%"""#),
            ("a\nb", "\"a\"^\n\n\"b\""),
        ];
        for (word, quoted) in cases {
            assert_eq!(cmd_line(["model", word]), format!("model {quoted}"));
        }
        assert_eq!(cmd_line([r"target\model.exe"]), r"target\model.exe");
        assert_eq!(cmd_line(["target/model.exe"]), r#""target/model.exe""#);
    }
}
