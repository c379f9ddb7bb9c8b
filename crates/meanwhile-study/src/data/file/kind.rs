//! What a workbook knows of a cell, beyond its text.

/// What spreadsheets write in a CSV file for an error cell.
const ERRORS: [&str; 9] =
    ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"];

/// A cell's type. The text of a number, a date or a time is always written in one way, so it has one reading.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(not(feature = "workbooks"), expect(dead_code))]
pub(crate) enum Kind {
    /// As it was typed. Its meaning is to be found from its look.
    Text,
    /// With a decimal point, and no separator of thousands.
    Number,
    /// A date, a time of day or both, as `2026-03-04 08:15:00`.
    Moment,
    /// A length of time, as `25:10:00`.
    Duration,
    Error,
    /// A formula with no stored value.
    Unworked,
    /// It is merged with the cell on its left.
    Merged,
}

impl Kind {
    pub fn of_text(cell: &str) -> Self {
        if cell.starts_with('#') && ERRORS.contains(&cell) { Self::Error } else { Self::Text }
    }

    /// Why such a cell has no value, worded to follow its text.
    pub fn complaint(self) -> Option<&'static str> {
        match self {
            Self::Error => Some("is a spreadsheet's error; correct its formula, or type the value"),
            Self::Unworked => {
                Some("was never worked out; open the workbook in a spreadsheet, and save it")
            }
            _ => None,
        }
    }
}
