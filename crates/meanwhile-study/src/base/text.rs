//! Plain text for messages and tables.

/// The most items that a message lists.
const MOST_NAMED: usize = 12;

/// A share, such as 0.95, as `95%`.
pub fn percent(share: f64) -> String {
    format!("{}%", (share * 1e10).round() / 1e8)
}

/// Such as `1 run` or `3 runs`.
pub fn counted(count: impl std::fmt::Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// Text from a model or a file, with control characters escaped.
pub fn printable(text: &str) -> String {
    let escape =
        |c: char| if c.is_control() { c.escape_default().collect() } else { c.to_string() };
    text.chars().map(escape).collect()
}

/// Rows as lines. `layout` has a character for each column: `<` or `>` for its side, or `+` to the
/// left and close to the one before. A row of one cell is a heading, and sets no width.
pub(crate) fn aligned(layout: &str, rows: &[Vec<String>]) -> String {
    let rows: Vec<Vec<String>> =
        rows.iter().map(|row| row.iter().map(|cell| printable(cell)).collect()).collect();
    let width = |column: usize| {
        let cells = rows.iter().filter(|row| row.len() > 1).filter_map(|row| row.get(column));
        cells.map(|cell| cell.chars().count()).max().unwrap_or(0).min(200)
    };
    let widths: Vec<usize> = (0..layout.len()).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(layout.chars()).zip(&widths).enumerate();
        let cells = cells.map(|(column, ((cell, side), &width))| match side {
            _ if column == 0 => format!("{cell:width$}"),
            _ if width == 0 => String::new(),
            '>' => format!("   {cell:>width$}"),
            '+' => format!(" {cell:width$}"),
            _ => format!("   {cell:width$}"),
        });
        String::from_iter(cells).trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// Whether `text` fits `pattern`, in which `*` is any run of characters and `?` any one.
pub(crate) fn fits_pattern(pattern: &str, text: &str) -> bool {
    let (pattern, text) = (pattern.chars().collect::<Vec<_>>(), text.chars().collect::<Vec<_>>());
    let (mut at, mut read, mut star) = (0, 0, None);
    while read < text.len() {
        match (pattern.get(at), star) {
            (Some('*'), _) => (at, star) = (at + 1, Some((at + 1, read))),
            (Some(&wanted), _) if wanted == '?' || wanted == text[read] => {
                (at, read) = (at + 1, read + 1)
            }
            (_, Some((after, from))) => {
                (at, read, star) = (after, from + 1, Some((after, from + 1)))
            }
            _ => return false,
        }
    }
    pattern[at..].iter().all(|wanted| *wanted == '*')
}

/// The first few of `items`, and how many more there are.
pub(crate) fn abridged(mut items: impl Iterator<Item = String>, between: &str) -> String {
    first_few(&mut items, MOST_NAMED, between, between)
}

/// At most `most` of `items`, with `before_rest` before the number of any others.
pub fn first_few(
    items: &mut dyn Iterator<Item = String>,
    most: usize,
    between: &str,
    before_rest: &str,
) -> String {
    let shown = items.take(most).collect::<Vec<_>>().join(between);
    match items.count() {
        0 => shown,
        more => format!("{shown}{before_rest}and {more} more"),
    }
}

/// An agent called `customer 17` is a `customer`.
pub fn kind_of(name: &str) -> &str {
    let kind =
        name.trim_end_matches(|c: char| c.is_ascii_digit()).trim_end_matches([' ', '-', '_', '#']);
    if kind.is_empty() { "agents" } else { kind }
}
