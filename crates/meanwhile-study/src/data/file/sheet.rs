//! A sheet's typed cells, whichever format they came from.

use std::collections::{BTreeMap, BTreeSet};

use super::kind::Kind;
use super::text::{MAX_ROWS, Text};

/// What each cell counts against the limit on size, besides its text.
const CELL_BYTES: usize = 12;

/// A row and a column, from 0.
pub(super) type Place = (u32, u32);

pub(super) enum Trouble {
    Damaged(String),
    /// What the file is instead, and the mend.
    Unreadable(&'static str),
    TooLarge,
    NoSuchSheet(Vec<String>),
}

impl<E: std::error::Error> From<E> for Trouble {
    fn from(error: E) -> Self {
        Self::Damaged(error.to_string())
    }
}

/// How many more bytes a workbook may come to.
pub(super) struct Room(pub usize);

impl Room {
    pub fn spend(&mut self, bytes: usize) -> Result<(), Trouble> {
        self.0 = self.0.checked_sub(bytes).ok_or(Trouble::TooLarge)?;
        Ok(())
    }
}

#[derive(Clone)]
pub(super) struct Cell(pub Kind, pub String);

impl Cell {
    /// To the 15 digits that a spreadsheet shows.
    pub fn number(number: f64) -> Self {
        Self(Kind::Number, format!("{number:.14e}").parse().unwrap_or(number).to_string())
    }

    pub fn unworked() -> Self {
        Self(Kind::Unworked, "a formula with no stored value".to_owned())
    }

    /// A time of day, unless its format or its size shows a duration. It is rounded to the millisecond,
    /// which is all that a spreadsheet's fraction of a day is good for.
    pub fn time(seconds: f64, is_duration: bool) -> Self {
        let is_duration = is_duration || !(0.0..=86_400.0).contains(&seconds);
        let (sign, millis) =
            (if seconds < 0.0 { "-" } else { "" }, (seconds.abs() * 1e3).round() as u64);
        let [hours, minutes, seconds] =
            [millis / 3_600_000, millis / 60_000 % 60, millis / 1_000 % 60];
        let text = format!("{sign}{hours:02}:{minutes:02}:{seconds:02}.{:03}", millis % 1_000);
        let kind = if is_duration { Kind::Duration } else { Kind::Moment };
        Self(kind, text.trim_end_matches(".000").to_owned())
    }

    /// `seconds` are since midnight.
    pub fn date(date: String, seconds: f64) -> Self {
        let time = Self::time(seconds, false).1;
        Self(Kind::Moment, if seconds == 0.0 { date } else { format!("{date} {time}") })
    }
}

#[derive(Default)]
pub(super) struct Sheet {
    pub name: String,
    pub is_hidden: bool,
    cells: BTreeMap<Place, Cell>,
    /// The first and the last place of each merged cell.
    pub merged: Vec<[Place; 2]>,
}

impl Sheet {
    pub fn named(name: String, is_hidden: bool) -> Self {
        Self { name, is_hidden, ..Self::default() }
    }

    pub fn put(&mut self, place: Place, cell: Cell, room: &mut Room) -> Result<(), Trouble> {
        if place.0 as usize > MAX_ROWS {
            return Err(Trouble::TooLarge);
        } else if !cell.1.is_empty() || cell.0 == Kind::Merged {
            room.spend(cell.1.len() + CELL_BYTES)?;
            self.cells.insert(place, cell);
        }
        Ok(())
    }

    /// Gives a merged cell's value to each row that it covers. A row with no cell of its own stays blank,
    /// since it is only the lower half of a tall one.
    fn unmerge(&mut self, room: &mut Room) -> Result<(), Trouble> {
        let rows = BTreeSet::from_iter(self.cells.keys().map(|place| place.0));
        let last_column = self.cells.keys().map(|place| place.1).max().unwrap_or(0);
        for [(top, left), (bottom, right)] in std::mem::take(&mut self.merged) {
            let Some(cell) = self.cells.get(&(top, left)).cloned() else { continue };
            for &row in rows.range(top..=bottom.max(top)) {
                self.put((row, left), cell.clone(), room)?;
                for column in (left..=right.min(last_column)).skip(1) {
                    self.put((row, column), Cell(Kind::Merged, String::new()), room)?;
                }
            }
        }
        Ok(())
    }

    /// From its first column that has a cell. Every row has the same width, as when a spreadsheet saves CSV.
    pub fn text(mut self, room: &mut Room) -> Result<Text, Trouble> {
        self.unmerge(room)?;
        let columns = || self.cells.keys().map(|place| place.1);
        let (first, last) = (columns().min().unwrap_or(0), columns().max().unwrap_or(0));
        let (mut content, mut kinds, mut lines) = (String::new(), Vec::new(), 0);
        let cells = Vec::from_iter(self.cells);
        for cells in cells.chunk_by(|a, b| a.0.0 == b.0.0) {
            let (row, mut position) = (cells[0].0.0, first);
            room.spend((row - lines) as usize + (last - first) as usize)?;
            content.extend((lines..row).map(|_| '\n'));
            for &((_, column), Cell(kind, ref text)) in cells {
                content.extend((position..column).map(|_| ','));
                match text.contains([',', ';', '|', '\t', '"', '\n', '\r']) {
                    true => {
                        content += &format!("\"{}\"", text.replace('"', "\"\"").replace('\r', ""))
                    }
                    false => content += text,
                }
                kinds.extend((kind != Kind::Text).then_some(((row + 1, column - first), kind)));
                position = column;
            }
            content.extend((position..last).map(|_| ',').chain(['\n']));
            lines = row + 1;
        }
        Ok(Text { content, unknown_code_page: false, is_sheet: true, kinds })
    }
}
