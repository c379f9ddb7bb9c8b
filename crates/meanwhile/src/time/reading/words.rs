//! Text, made ready for reading.

/// What is wrong, worded to follow the text.
pub(crate) type Complaint = &'static str;

/// With one spelling for spaces, dashes, `am` and `pm`.
pub fn lower_case(text: &str) -> String {
    let text = Vec::from_iter(text.split_whitespace()).join(" ").to_lowercase();
    let dashes = [("–", "-"), ("—", "-"), ("−", "-"), (" to ", "-")];
    let halves = [
        ("a.m.", "am"),
        ("p.m.", "pm"),
        ("a. m.", "am"),
        ("p. m.", "pm"),
        ("a.m", "am"),
        ("p.m", "pm"),
    ];
    let respell =
        |text: String, (from, to)| if text.contains(from) { text.replace(from, to) } else { text };
    dashes.into_iter().chain(halves).fold(text, respell)
}

/// Also drops any spaces after it.
pub(crate) fn take(rest: &mut &str, start: &str) -> bool {
    rest.strip_prefix(start).map(|after| *rest = after.trim_start()).is_some()
}

pub(super) fn take_digits<'a>(rest: &mut &'a str) -> &'a str {
    let digits;
    (digits, *rest) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    digits
}

/// Whether it has digits and nothing else.
pub fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}
