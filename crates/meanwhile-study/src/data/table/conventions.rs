//! Which notation a column is in, by its heading, its format and the look of its cells.

use std::ops::Range;
use std::time::Duration;

use jiff::civil::date;

use crate::data::Table;
use crate::data::cell::length::unit_length;
use crate::data::cell::moment::DAY;
use crate::data::cell::notation::{Notation, is_serial_date};
use crate::data::error::Fault;
use crate::data::file::text::is_missing;
use meanwhile::reading::is_digits;

/// Seconds since 1970, from 2001 to 2065.
const UNIX_TIMES: Range<f64> = 1e9..3e9;
/// That so many remainders all fall below 60 has a chance of 0.2%.
const TELLING_REMAINDERS: u32 = 12;
/// Fewer will do if none is before six in the morning either.
const TELLING_BY_DAY: u32 = 7;

impl Table {
    fn filled(&self, column: usize) -> impl Iterator<Item = &str> {
        self.cells.column(column).filter(|cell| !is_missing(cell))
    }

    /// Each filled cell, with its value if it is a number.
    fn values(&self, column: usize) -> impl Iterator<Item = (&str, Option<f64>)> {
        let filled = self.rows().filter(move |row| !is_missing(row.cell(column)));
        filled.map(move |row| (row.cell(column), row.value(column).ok().flatten()))
    }

    fn sixtieths(&self, column: usize, size: u32) -> Notation {
        Notation::Sixtieths(size, Some(self.filled(column).any(|cell| cell.contains(['.', ',']))))
    }

    /// How a column of lengths is written.
    pub(crate) fn notation(&self, column: usize) -> Result<Notation, Fault> {
        let find = || match self.columns[column].unit.as_ref().map(|unit| unit.to_lowercase()) {
            Some(unit) => {
                let fields = unit
                    .split([':', '.'])
                    .filter_map(|it| it.trim().chars().next())
                    .collect::<Vec<_>>();
                Ok(match (&*unit, &fields[..]) {
                    (_, ['h', 'm', ..]) if unit.contains(':') => Notation::Sixtieths(3_600, None),
                    (_, ['m', 's', ..]) if unit.contains(':') => Notation::Sixtieths(60, None),
                    ("hhmm" | "hmm" | "hhmmss", _) | (_, ['h', 'm']) => {
                        self.sixtieths(column, 3_600)
                    }
                    ("mmss", _) | (_, ['m', 's']) => self.sixtieths(column, 60),
                    _ => Notation::Plain,
                })
            }
            None if self.format.has_clock_numbers != Some(false)
                && self.look_like_clock(&[column]) =>
            {
                Err(Fault::ambiguous(
                    "is in a column whose numbers look like hours and minutes; put (hhmm), (mmss) or a unit such as \
                 (min) in the heading, or set the format to plain-numbers",
                ))
            }
            None if self.format.has_clock_numbers != Some(false)
                && self.looks_like_days(column) =>
            {
                Err(Fault::ambiguous(
                    "is in a column that looks like fractions of a day, as pandas puts in a workbook; put (days) or \
                 another unit in the heading, or set the format to plain-numbers",
                ))
            }
            None => Ok(Notation::Plain),
        };
        self.columns[column].notation.get_or_init(find).clone()
    }

    /// How a column of times is written.
    pub(crate) fn notation_of_times(
        &self,
        column: usize,
        unit: Duration,
    ) -> Result<Notation, Fault> {
        let heading = self.columns[column].unit.as_deref();
        let all = |test: &dyn Fn(&str, f64) -> bool| {
            self.values(column).all(|(cell, value)| value.is_some_and(|it| test(cell, it)))
        };
        let own = heading.and_then(unit_length).map(|it| it.as_secs_f64());
        let unix = [1.0, 1e-3, 1e-6, 1e-9]
            .into_iter()
            .find(|size| all(&|_, it| UNIX_TIMES.contains(&(it * size))));
        let is_serial = all(&|_, number| is_serial_date(number));
        let is_whole_second = |cell: &str, number: f64| {
            number < 1.0 && (cell.len() < 8 || (number * 86_400.0 + 0.05).fract() < 0.1)
        };
        match self.format.has_clock_numbers {
            Some(true) if heading.is_none() => Ok(self.sixtieths(column, 3_600)),
            Some(false) => self.notation(column),
            _ if is_serial && own == Some(DAY.as_secs_f64()) => Ok(Notation::serial()),
            _ if let Some(size) =
                unix.filter(|size| own.is_some_and(|own| (own / size - 1.0).abs() < 1e-6)) =>
            {
                Ok(Notation::Since(date(1970, 1, 1).into(), size))
            }
            _ if heading.is_some() => self.notation(column),
            _ if all(&|cell, number| Notation::Digits.moment(cell, number).is_some()) => {
                Ok(Notation::Digits)
            }
            _ if is_serial => Err(Fault::ambiguous(
                "could be a spreadsheet's serial number for a date; if it is, format the column as dates and \
                 times, or add (days) to the heading. If not, add its unit, such as (min)",
            )),
            _ if unix.is_some() => Err(Fault::ambiguous(
                "could be a Unix time; if it is, add (s) or (ms) to the heading. If not, add its unit, such as (min)",
            )),
            _ if unit.as_secs() < 3_600
                && all(&is_whole_second)
                && self.filled(column).filter(|it| it.len() >= 8).count() > 1 =>
            {
                Err(Fault::ambiguous(
                    "could be a spreadsheet's fraction of a day; format the column as times, or add its unit to \
                 the heading, such as (days) or (min)",
                ))
            }
            _ if self.look_like_clock(&[column]) => Err(Fault::ambiguous(
                "could be a number, or a clock time with no colon; write it like 07:55, or set the format to \
                 clock-numbers or plain-numbers",
            )),
            _ => Ok(Notation::Plain),
        }
    }

    /// Whether its long numbers are whole seconds if they are days, and not if they are hours.
    fn looks_like_days(&self, column: usize) -> bool {
        let long = self.values(column).take(1_000).filter(|(cell, _)| cell.len() >= 9);
        let long = long.filter_map(|(_, value)| value).collect::<Vec<_>>();
        let are_whole =
            |size: f64| long.iter().all(|it| *it < 1_000.0 && (it * size + 0.005).fract() < 0.01);
        long.len() > 1 && are_whole(86_400.0) && !are_whole(3_600.0)
    }

    /// Whether all its cells could be `0755`, or all `7.55`, and something speaks for that: a leading zero,
    /// or many last parts and none past 59.
    pub(crate) fn look_like_clock(&self, columns: &[usize]) -> bool {
        let cells = || columns.iter().flat_map(|column| self.filled(*column));
        let is_dotted = cells().take(1_000).any(|cell| cell.contains(['.', ',']));
        let (mut remainders, mut is_padded) = ([0_u64; 25], false);
        for cell in cells() {
            let (whole, fraction) = cell.split_once(['.', ',']).unwrap_or((cell, ""));
            let digits = if is_dotted { format!("{whole}{fraction:0<2}") } else { cell.to_owned() };
            let has_seconds = !is_dotted && digits.len() == 6 && digits.as_bytes()[4] < b'6';
            let Some(number) =
                digits.parse::<usize>().ok().filter(|_| fraction.len() <= 2 && is_digits(&digits))
            else {
                return false;
            };
            let number = if has_seconds { number / 100 } else { number };
            if number % 100 >= 60 || number > 2_400 {
                return false;
            }
            remainders[number / 100] |= 1 << (number % 100);
            is_padded |= cell.starts_with('0')
                && if is_dotted {
                    whole.len() == 2 && fraction.len() == 2
                } else {
                    cell.len() == 4 || has_seconds
                };
        }
        let is_by_day = remainders[..6] == [0; 6];
        // Small numbers crowd into one hundred whatever they are, so the fullest is left out.
        let fullest =
            (0..remainders.len()).max_by_key(|it| remainders[*it].count_ones()).unwrap_or(0);
        remainders[fullest] = 0;
        is_padded
            || remainders.iter().fold(0, |all, it| all | it).count_ones()
                >= if is_by_day { TELLING_BY_DAY } else { TELLING_REMAINDERS }
    }
}
