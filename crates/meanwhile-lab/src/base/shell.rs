//! Commands for the user to paste.

/// Words quoted for a POSIX shell, where they need it.
pub(crate) fn shell_line(words: impl IntoIterator<Item = impl AsRef<str>>) -> String {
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
