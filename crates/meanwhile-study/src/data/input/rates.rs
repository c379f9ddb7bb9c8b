//! A table of arrival rates, from a file.

use std::fmt;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::{Mutex, PoisonError};

use jiff::SignedDuration;
use meanwhile::day::{ClockTime, Rates, ScheduleError};

use crate::data::cell::length::{length, unit_length};
use crate::data::cell::number::Numerals;
use crate::data::cell::number::is_number;
use crate::data::error::{Fault, quoted_list};
use crate::data::file::source::read_text;
use crate::data::file::text;
use crate::data::table::header::{Column, Header, Wanted};
use crate::data::{DataError, DataErrorKind, Format, Row, Table};
use meanwhile::reading::is_digits;

const DAY: &str = "day|weekday|day of week|day of the week|date";
const START: &str = "period|time|hour|hours|hr|start|from|interval|slot|time of day|hour of day|\
                     start time|start hour|begin|time slot|time period|hour starting";
const END: &str = "end|to|until|end time|end hour|finish";
const WANTED: Wanted = Wanted::All(&[START, END, DAY, "rate|arrivals|arrival rate"]);

/// A file of arrival rates. As a model's parameter it is read before anything runs, once for all
/// replications, and a study notices when it has changed. It dereferences to its [`Rates`].
///
/// ```
/// use meanwhile::day::Rates;
/// use meanwhile_study::data::{Format, RateFile};
///
/// let text = "Period,Calls per hour\n6AM-7AM,12\n7AM-9AM,30\n";
/// let file = RateFile::parse("calls.csv", text, &Format::new())?;
/// assert_eq!(*file, Rates::per_hour([("06:00-07:00", 12), ("07:00-09:00", 30)])?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// The file has a column of periods, as [`Rates::per_hour`] takes them, and perhaps others for their
/// days and their ends. It has one column of rates, or one for each weekday. A heading may give their
/// unit, as `per minute` or `per period` does; one that just says `rate` means an hour.
#[derive(Clone, Debug)]
pub struct RateFile {
    path: PathBuf,
    rates: Rates,
}

impl RateFile {
    /// Reads the file at `path`. Parsing a path does the same, with the default format.
    ///
    /// # Errors
    ///
    /// If the file cannot be read or its columns are in doubt, and at the first row that is wrong,
    /// leaves a gap or overlaps another.
    pub fn read(path: impl AsRef<Path>, format: &Format) -> Result<Self, DataError> {
        Self::parse(&path, text::load(path.as_ref())?, format)
    }

    /// Like [`read`](Self::read), for a file's contents. Errors call the file `name`.
    ///
    /// # Errors
    ///
    /// As for [`read`](Self::read).
    pub fn parse(
        name: impl AsRef<Path>,
        contents: impl AsRef<[u8]>,
        format: &Format,
    ) -> Result<Self, DataError> {
        let read = |path: &Path, text: &text::Text| Sheet::parse(path, text, format)?.rates();
        let rates = read_text((name.as_ref(), contents.as_ref()), format, &read)?;
        Ok(Self { path: name.as_ref().to_owned(), rates })
    }
}

impl FromStr for RateFile {
    type Err = DataError;

    fn from_str(path: &str) -> Result<Self, DataError> {
        // Arguments are parsed for each scenario, and a pipe can be read only once.
        static PIPED: Mutex<Vec<RateFile>> = Mutex::new(Vec::new());
        let (path, mut piped) =
            (Path::new(path), PIPED.lock().unwrap_or_else(PoisonError::into_inner));
        if let Some(known) = piped.iter().find(|known| known.path == path) {
            return Ok(known.clone());
        }
        let file = Self::read(path, &Format::new()).map_err(DataError::without_format)?;
        piped.extend((!text::file_and_sheet(path).0.is_file()).then(|| file.clone()));
        Ok(file)
    }
}

impl Deref for RateFile {
    type Target = Rates;

    fn deref(&self) -> &Rates {
        &self.rates
    }
}

impl fmt::Display for RateFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path.display().fmt(f)
    }
}

/// The table's columns are those that give the period, in order, and then those of rates.
struct Sheet {
    table: Table,
    header_row: usize,
    /// What goes before each of the period's cells.
    joints: Vec<&'static str>,
    rate_columns: usize,
}

impl Sheet {
    fn parse(path: &Path, text: &text::Text, format: &Format) -> Result<Self, DataError> {
        let mut header = Header::find(path, &text.content, WANTED)?;
        if matches!(&header.cells[..], [_, rate] if is_number(rate)) {
            (header.row, header.cells) = (0, vec!["time".to_owned(), "arrivals".to_owned()]);
        }
        header.allow_for_row_names(path, &text.content)?;
        let column = |at: usize| Column::new(at.to_string(), &header.cells[at], at);
        let refuse = |why: &str| {
            let message = format!("{why}; this row has {}", quoted_list(header.headings()));
            DataError::new(DataErrorKind::Header, path, message).in_row(header.row.max(1))
        };
        let named = |names| header.matching(names, WANTED).next().map(|it| it.position);
        let start = named(START).or(named(DAY).is_none().then_some(0));
        let day = named(DAY).filter(|day| {
            !header.headings().any(|it| it.eq_ignore_ascii_case("weekend")) || *day == 0
        });
        if start.is_some_and(|at| {
            Some(at) == named(END) || header.cells[at].to_lowercase().contains("end")
        }) {
            return Err(refuse(
                "gives the ends of its periods and not their starts. Add a column \"start\"",
            ));
        }
        let (mut columns, mut joints) = (Vec::new(), Vec::new());
        for (position, joint) in [(day, ""), (start, " "), (named(END), "-")] {
            columns.extend(position.map(column));
            joints.extend(position.map(|_| joint));
        }
        let is_free = |at: &usize| {
            !header.cells[*at].is_empty() && columns.iter().all(|it| it.position != *at)
        };
        let others = (0..header.cells.len()).filter(is_free).map(column).collect::<Vec<_>>();
        let rates = rate_columns(others).ok_or_else(|| {
            refuse("needs a column of periods, such as 06:00, and just one of arrivals, such as \"arrival rate per hour\"")
        })?;
        let rate_columns = rates.len();
        columns.extend(rates);
        let count = columns.len();
        let table = Table::with_columns(path, text, (&header, columns, count), WANTED, format)?;
        Ok(Self { table, header_row: header.row.max(1), joints, rate_columns })
    }

    fn rates(&self) -> Result<Rates, DataError> {
        let (table, first_rate) = (&self.table, self.joints.len());
        self.check_bare_numbers()?;
        let (mut periods, mut rows) = (Vec::new(), Vec::new());
        for column in &table.columns[first_rate..first_rate + self.rate_columns] {
            for row in table.rows() {
                let mut period = String::new();
                period.extend(is_weekday(&column.heading).then_some(&*column.heading));
                for (index, joint) in self.joints.iter().enumerate() {
                    period.extend([joint, row.read(index, Ok)?]);
                }
                periods.push((period.trim().to_owned(), row.number(&column.name)?));
                rows.push(row.position());
            }
        }
        let blame = |error: ScheduleError| {
            let blamed = DataError::new(DataErrorKind::Value, &table.path, error.to_string());
            error.entry().into_iter().fold(blamed, |blamed, entry| blamed.in_row(rows[entry]))
        };
        let scaled = |factor: f64| periods.iter().map(move |(period, it)| (period, it * factor));
        let heading = &table.columns[first_rate].heading;
        let refuse = |kind, why: &str| {
            let mend = "head the column \"arrivals per hour\" or \"arrivals per period\"";
            let error = DataError::new(kind, &table.path, format!("{why}; {mend}"));
            error.in_row(self.header_row).in_column(heading)
        };
        // A column for each weekday leaves only the first heading to give the unit.
        let wording = if is_weekday(heading) { &table.columns[0].heading } else { heading };
        let (hourly, counted) =
            (Rates::per_hour(scaled(1.0)).map_err(blame)?, Rates::per_period(scaled(1.0)));
        match Unit::of(wording) {
            Unit::Each(length) => {
                Rates::per_hour(scaled(3600.0 / length.as_secs_f64())).map_err(blame)
            }
            Unit::Period => counted.map_err(blame),
            Unit::Unstated if counted.as_ref() == Ok(&hourly) => Ok(hourly),
            Unit::Unstated => Err(refuse(
                DataErrorKind::Ambiguous,
                "could be the arrivals in each period, or in an hour, and not all periods last an hour",
            )),
            Unit::Wrong => Err(refuse(
                DataErrorKind::Header,
                "does not seem to hold a number of arrivals in a length of time. Convert it if need be",
            )),
        }
    }

    /// Such numbers could be minutes from the start, or just count the rows.
    fn check_bare_numbers(&self) -> Result<(), DataError> {
        let Some(column) = self.joints.iter().position(|joint| *joint == " ") else {
            return Ok(());
        };
        let is_bare = |cell: &&str| is_digits(cell) && cell.len() < 4;
        let cells = self.table.cells.column(column).map_while(|cell| Some(cell).filter(is_bare));
        let numbers = cells.filter_map(|cell| cell.parse::<u32>().ok()).collect::<Vec<_>>();
        let heading = self.table.columns[column].heading.to_lowercase();
        let says = |words: &[&str]| words.iter().any(|word| heading.contains(word));
        let is_hourly = numbers.windows(2).all(|pair| pair[1] == pair[0] + 1 || pair[1] < pair[0]);
        let is_index = says(&["period", "interval", "slot"]) && numbers.first() <= Some(&1);
        if numbers.len() < self.table.rows().len()
            || says(&["hour", "hr", "(h)"])
            || (is_hourly && !is_index && !says(&["min", "sec", "(s)"]))
        {
            return Ok(());
        }
        let complaint =
            "may not be an hour of the day; write it like 06:00, or head the column \"hour\"";
        Err(Row { table: &self.table, index: 0 }.blame(column, Fault::ambiguous(complaint)))
    }
}

fn is_weekday(heading: &str) -> bool {
    let is_group =
        ["weekday", "weekend"].iter().any(|it| heading.to_lowercase().trim_end_matches('s') == *it);
    let is_word = heading.chars().all(char::is_alphabetic);
    is_group
        || (is_word && heading.parse::<ClockTime>().is_ok_and(|day| day.to_string().contains(' ')))
}

/// Those of the weekdays, or the only one, or the only one whose heading speaks of arrivals.
fn rate_columns(mut others: Vec<Column>) -> Option<Vec<Column>> {
    if others.iter().any(|column| is_weekday(&column.heading)) {
        others.retain(|column| is_weekday(&column.heading));
        return Some(others);
    }
    let is_likely = |column: &Column| {
        let heading = column.heading.to_lowercase();
        let arrivals = ["arrival", "call", "patient", "customer", "order", "visit", "demand"];
        let is_rate = ["rate", "lambda", "per "].iter().any(|word| heading.starts_with(word));
        is_rate
            || (arrivals.iter().any(|word| heading.contains(word)) && !heading.contains("inter"))
    };
    if others.len() > 1 {
        others.retain(is_likely);
    }
    (others.len() == 1).then_some(others)
}

/// What a heading says that its numbers are.
enum Unit {
    /// Arrivals in this length of time.
    Each(SignedDuration),
    Period,
    Unstated,
    /// Gaps between arrivals, shares of a total, or a unit that is not known.
    Wrong,
}

impl Unit {
    fn of(heading: &str) -> Self {
        let heading = heading.to_lowercase().replace('/', " per ").replace('%', " percent ");
        let words = heading
            .split(|c: char| !c.is_alphanumeric())
            .filter(|it| !it.is_empty())
            .collect::<Vec<_>>();
        let says = |any: &str| any.split(' ').any(|word| words.contains(&word));
        let after = words.iter().position(|word| ["per", "an", "a", "each"].contains(word));
        let minutes = |count: i64| Self::Each(SignedDuration::from_mins(count));
        match after.map(|per| &words[per + 1..]) {
            _ if says(
                "gap gaps iat inter interarrival between percent share proportion weight",
            ) =>
            {
                Self::Wrong
            }
            Some(["period" | "interval" | "slot"]) => Self::Period,
            Some(["half", "hour"]) => minutes(30),
            Some(["quarter", "hour"]) => minutes(15),
            Some(unit) => {
                let length = unit_length(&unit.join(" "))
                    .or_else(|| length(&unit.join(" "), Numerals::unproven(None)).ok()?);
                length.filter(SignedDuration::is_positive).map_or(Self::Wrong, Self::Each)
            }
            None if says("min mins minute minutes s sec second seconds daily") => Self::Wrong,
            None if says("rate rates hourly lambda") => minutes(60),
            None => Self::Unstated,
        }
    }
}
