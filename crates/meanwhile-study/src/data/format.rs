//! The user's word on what a file leaves open.

use std::fmt;
use std::str::FromStr;

use encoding_rs::Encoding;

use super::error::quoted;

/// Settles what a file leaves open: the order of day and month, the decimal mark, the code page, what
/// its numbers are, and which sheet to read.
///
/// The default settles nothing. A format also parses from words joined by commas, so it can be the
/// value of a command-line flag.
///
/// ```
/// use meanwhile_study::data::Format;
///
/// let format = Format::new().day_first().decimal_comma().encoding("windows-1250")?;
/// assert_eq!(format, "day-first,decimal-comma,windows-1250".parse()?);
/// # Ok::<(), meanwhile_study::data::FormatError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Format {
    pub(super) order: Option<DateOrder>,
    pub(super) mark: Option<DecimalMark>,
    pub(super) encoding: Option<&'static Encoding>,
    /// Whether numbers in a column of times are clock times.
    pub(super) has_clock_numbers: Option<bool>,
    pub(super) sheet: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DateOrder {
    DayFirst,
    MonthFirst,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DecimalMark {
    Point,
    Comma,
}

impl Format {
    /// A format that leaves everything to the file.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads 03/04/2026 as 3 April. As a word: `day-first`.
    pub fn day_first(self) -> Self {
        Self { order: Some(DateOrder::DayFirst), ..self }
    }

    /// Reads 03/04/2026 as 4 March. As a word: `month-first`.
    pub fn month_first(self) -> Self {
        Self { order: Some(DateOrder::MonthFirst), ..self }
    }

    /// Reads 1.234 as a fraction and 1,234 as thousands. As a word: `decimal-point`.
    pub fn decimal_point(self) -> Self {
        Self { mark: Some(DecimalMark::Point), ..self }
    }

    /// Reads 1,234 as a fraction and 1.234 as thousands. As a word: `decimal-comma`.
    pub fn decimal_comma(self) -> Self {
        Self { mark: Some(DecimalMark::Comma), ..self }
    }

    /// Reads 0755 and 7.55, in a column of times, as five to eight. As a word: `clock-numbers`.
    pub fn clock_numbers(self) -> Self {
        Self { has_clock_numbers: Some(true), ..self }
    }

    /// Reads numbers as numbers, however much they look like clock times or dates. As a word:
    /// `plain-numbers`.
    pub fn plain_numbers(self) -> Self {
        Self { has_clock_numbers: Some(false), ..self }
    }

    /// Chooses a workbook's sheet, as a path such as `log.xlsx#March` does. As a word: `sheet=March`.
    pub fn sheet(self, name: impl Into<String>) -> Self {
        Self { sheet: Some(name.into()), ..self }
    }

    /// Sets the encoding of a file that has no byte-order mark. As a word: the label itself.
    ///
    /// # Errors
    ///
    /// If `label` is not one that web browsers know, such as `windows-1252` or `shift_jis`.
    pub fn encoding(self, label: &str) -> Result<Self, FormatError> {
        let encoding = Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
            FormatError(format!("{} is not a known encoding; try windows-1252", quoted(label)))
        })?;
        Ok(Self { encoding: Some(encoding), ..self })
    }

    /// The words that parse as this format.
    pub(crate) fn words(&self) -> String {
        let order = self.order.map(|order| match order {
            DateOrder::DayFirst => "day-first",
            DateOrder::MonthFirst => "month-first",
        });
        let mark = self.mark.map(|mark| match mark {
            DecimalMark::Point => "decimal-point",
            DecimalMark::Comma => "decimal-comma",
        });
        let numbers =
            self.has_clock_numbers.map(|it| if it { "clock-numbers" } else { "plain-numbers" });
        let sheet = self.sheet.as_ref().map(|name| format!("sheet={name}"));
        let words = [order, mark, numbers, self.encoding.map(Encoding::name), sheet.as_deref()];
        words.into_iter().flatten().collect::<Vec<_>>().join(",")
    }
}

impl FromStr for Format {
    type Err = FormatError;

    fn from_str(words: &str) -> Result<Self, FormatError> {
        fn changed<T: PartialEq>(old: Option<T>, new: Option<T>) -> bool {
            old.is_some() && old != new
        }
        let mut format = Self::new();
        for word in words.split(',').map(str::trim).filter(|word| !word.is_empty()) {
            let old = format.clone();
            format = match word.to_ascii_lowercase().as_str() {
                "day-first" => format.day_first(),
                "month-first" => format.month_first(),
                "decimal-point" => format.decimal_point(),
                "decimal-comma" => format.decimal_comma(),
                "clock-numbers" => format.clock_numbers(),
                "plain-numbers" => format.plain_numbers(),
                plain if plain.starts_with("sheet=") => format.sheet(word["sheet=".len()..].trim()),
                label => format.encoding(label).map_err(|_| {
                    FormatError(format!(
                        "{} is not a format; use day-first, month-first, decimal-point, \
                         decimal-comma, clock-numbers, plain-numbers, sheet=NAME or an encoding such as windows-1252, joined by commas",
                        quoted(word)
                    ))
                })?,
            };
            if changed(old.order, format.order)
                || changed(old.mark, format.mark)
                || changed(old.encoding, format.encoding)
                || changed(old.has_clock_numbers, format.has_clock_numbers)
                || changed(old.sheet.as_ref(), format.sheet.as_ref())
            {
                let word = quoted(word);
                return Err(FormatError(format!("{word} contradicts an earlier word; keep one")));
            }
        }
        Ok(format)
    }
}

/// A word that does not describe a [`Format`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FormatError(String);

impl fmt::Display for FormatError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for FormatError {}

/// What a file's unambiguous values say of a convention.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Evidence<T> {
    Silent,
    Shows(T),
    Conflicting,
}

impl<T: PartialEq> FromIterator<T> for Evidence<T> {
    fn from_iter<I: IntoIterator<Item = T>>(signs: I) -> Self {
        let mut signs = signs.into_iter();
        match signs.next() {
            None => Self::Silent,
            Some(first) if signs.all(|sign| sign == first) => Self::Shows(first),
            Some(_) => Self::Conflicting,
        }
    }
}
