//! The layout of a table of rates: which columns give its periods and its rates, and in what unit.

use std::path::Path;
use std::sync::Arc;

use jiff::SignedDuration;
use meanwhile::day::{ClockTime, Rates, ScheduleError};

use super::counted::COUNT_COLUMNS;
use crate::data::cell::length::{is_length, length, unit_length};
use crate::data::cell::moment::Moment;
use crate::data::cell::number::Numerals;
use crate::data::cell::number::is_number;
use crate::data::error::{Fault, quoted_list};
use crate::data::file::text::{self, words_of};
use crate::data::table::header::{Column, Header, Wanted};
use crate::data::{DataError, DataErrorKind, Format, Row, Table};
use meanwhile::reading::is_digits;

const DAY: &str = "day|weekday|day of week|day of the week|date";
const START: &str = "period|time|t|hour|hours|hr|start|from|interval|slot|time of day|hour of day|\
                     start time|start hour|begin|time slot|time period|hour starting";
const END: &str = "end|to|until|end time|end hour|finish";
pub(crate) const VARIATION: &str = "daily variation";
const WANTED: Wanted = Wanted::All(&[START, END, DAY, "rate|arrivals|arrival rate"]);

/// The table's columns are those that give the period, in order, and then those of rates.
#[derive(Clone, Debug)]
pub(super) struct Sheet {
    pub(super) table: Arc<Table>,
    /// What each row's rates are multiplied by.
    pub(super) factors: Vec<f64>,
    header_row: usize,
    /// What goes before each of the period's cells.
    joints: Vec<&'static str>,
    rate_columns: usize,
}

impl Sheet {
    pub(super) fn parse(
        path: &Path,
        text: &text::Text,
        format: &Format,
    ) -> Result<Self, DataError> {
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
        let rows = header.first_rows(&text.content);
        let is_filled =
            |at: &usize| rows.iter().any(|row| row.get(*at).is_some_and(|it| !it.is_empty()));
        let first = (0..header.cells.len()).find(is_filled).unwrap_or(0);
        let day = named(DAY).filter(|day| {
            !header.headings().any(|it| it.eq_ignore_ascii_case("weekend")) || *day == first
        });
        let start = named(START).or(day.is_none().then_some(first));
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
        let has_counts = COUNT_COLUMNS[..2].iter().all(|name| named(name).is_some());
        let counts = COUNT_COLUMNS.iter().filter(|_| has_counts);
        let counts = Vec::from_iter(counts.filter_map(|name| header.matching(name, WANTED).next()));
        let is_free = |at: &usize| {
            !header.cells[*at].is_empty()
                && columns.iter().chain(&counts).all(|it| it.position != *at)
                && Some(*at) != named(VARIATION)
        };
        let others = (0..header.cells.len()).filter(is_free).map(column).collect::<Vec<_>>();
        let rates = rate_columns(others).ok_or_else(|| {
            refuse("needs a column of periods, such as 06:00, and just one of arrivals, such as \"arrival rate per hour\"")
        })?;
        let rate_columns = rates.len();
        columns.extend(rates);
        columns.extend(header.matching(VARIATION, WANTED).next());
        columns.extend(counts);
        let count = columns.len();
        let table = Table::with_columns(path, text, (&header, columns, count), WANTED, format)?;
        let factors = vec![1.0; table.rows().len()];
        Ok(Self {
            table: Arc::new(table),
            factors,
            header_row: header.row.max(1),
            joints,
            rate_columns,
        })
    }

    pub(super) fn rates(&self) -> Result<Rates, DataError> {
        let heading = &self.table.columns[self.joints.len()].heading;
        // A column for each weekday leaves only the first heading to give the unit.
        let unit =
            Unit::of(if is_weekday(heading) { &self.table.columns[0].heading } else { heading });
        match self.elapsed_starts(unit) {
            Some(starts) => self.since_start(&starts, unit),
            None => self.by_clock(unit),
        }
    }

    pub(super) fn variation(&self) -> Result<f64, DataError> {
        let Ok(column) = self.table.column(VARIATION) else { return Ok(0.0) };
        let mut variation = None;
        for row in self.table.rows().filter(|row| !row.cell(column).is_empty()) {
            let own = row.number(VARIATION)?;
            if !(0.0..=10.0).contains(&own) {
                return Err(row.error(VARIATION, "is not from 0 to 10; write 0.2 for 20%"));
            } else if *variation.get_or_insert(own) != own {
                return Err(row.error(
                    VARIATION,
                    "differs from the rows above; give one figure for the table",
                ));
            }
        }
        Ok(variation.unwrap_or(0.0))
    }

    /// The cell's rate. A gap gives the arrivals in its unit of time, or in the model's if it has none.
    fn rate(&self, row: Row, column: &Column, unit: Unit) -> Result<f64, DataError> {
        let factor = self.factors[row.index];
        let Unit::Gaps(own) = unit else { return Ok(factor * row.number(&column.name)?) };
        let index = self.table.column(&column.name)?;
        let gap = match (row.value(index), own) {
            _ if row.cell(index).eq_ignore_ascii_case("inf") => f64::INFINITY,
            (Ok(None), Some(own)) => row.span(&column.name, own.unsigned_abs())?,
            _ => row.number(&column.name)?,
        };
        let complaint = "is no mean gap; write one above zero, or inf if nobody comes";
        if gap > 1e-100 { Ok(factor / gap) } else { Err(row.error(&column.name, complaint)) }
    }

    /// The starts, if they are numbers that count up from 0 and are not hours of the day.
    fn elapsed_starts(&self, unit: Unit) -> Option<Vec<f64>> {
        let (table, start) = (&self.table, &self.table.columns[0]);
        let starts = table.numbers(&start.name).ok()?;
        let own = time_unit_in(&start.heading);
        let is_hourly = starts.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
        let is_by_clock =
            own.map_or(is_hourly || table.cells.get(0, 0) == "0000", |it| it.as_hours() == 1);
        let is_timed = own.is_some() || matches!(unit, Unit::Gaps(_));
        let is_plain =
            self.joints[0] == " " && !is_weekday(&table.columns[self.joints.len()].heading);
        (is_plain && is_timed && starts[0] == 0.0 && !is_by_clock).then_some(starts)
    }

    /// If just one of the starts and the gaps has a unit, that is the other's too.
    fn since_start(&self, starts: &[f64], unit: Unit) -> Result<Rates, DataError> {
        let (columns, has_ends) = (&self.table.columns, self.joints.len() > 1);
        let (own, rates) = (time_unit_in(&columns[0].heading), &columns[self.joints.len()]);
        let rate_unit = match unit {
            Unit::Each(length) | Unit::Gaps(Some(length)) => Some(length),
            Unit::Gaps(None) | Unit::Period => own,
            Unit::Unstated | Unit::Wrong => {
                return Err(self.refuse_heading(DataErrorKind::Header, "does not give its unit"));
            }
        };
        let [size, rate_size] =
            [own.or(rate_unit), rate_unit].map(|it| it.map_or(1.0, |it| it.as_secs_f64()));
        let steps = Vec::from_iter(starts.windows(2).map(|pair| pair[1] - pair[0]));
        let pace =
            steps.first().filter(|first| steps.iter().all(|it| (it / *first - 1.0).abs() < 1e-9));
        let mut periods = Vec::new();
        for (row, start) in self.table.rows().zip(starts) {
            let (rate, step) = (self.rate(row, rates, unit)?, steps.get(row.index));
            let stated =
                has_ends.then(|| row.number(&columns[1].name)).transpose()?.map(|end| end - start);
            let refuse = |column: &Column, complaint| Err(row.error(&column.name, complaint));
            let length = match stated.or(step.or(pace).copied()) {
                None if rate == 0.0 && row.index > 0 => break,
                None => return refuse(&columns[0], "has no end; add a column \"end\""),
                Some(length) if length < 1e-6 || step.is_some_and(|it| *it != length) => {
                    return refuse(
                        &columns[0],
                        "must end later, where the next row starts; correct the times",
                    );
                }
                Some(length) => length,
            };
            let rate = rate / rate_size / if matches!(unit, Unit::Period) { length } else { 1.0 };
            if !(0.0..1e100).contains(&rate) || length > 1e15 {
                return refuse(
                    rates,
                    "or its period is out of range; write a rate of zero or more",
                );
            }
            periods.push((length * size, rate));
        }
        Ok(if rate_unit.is_some() { Rates::in_seconds(&periods) } else { Rates::new(periods) })
    }

    /// What the row's cells say of its period.
    fn period(&self, row: Row, has_times: bool) -> Result<String, DataError> {
        let mut period = String::new();
        for (index, joint) in self.joints.iter().enumerate() {
            let cell = row.read(index, Ok)?;
            let dated = Moment::parse(cell).filter(|it| it.date.is_some());
            let is_day = joint.is_empty() && self.joints.len() > 1;
            period += joint;
            period += &match dated {
                Some(it) if !it.has_real_date() => format!(
                    "{:02}:{:02}:{:02}",
                    it.clock.as_hours(),
                    it.clock.as_mins() % 60,
                    it.clock.as_secs() % 60
                ),
                // Databases export a date with a time of 00:00:00.
                Some(it) if is_day && it.clock.is_zero() => {
                    it.date.unwrap_or_default().into_owned()
                }
                // Spreadsheets and R leave out a time of 00:00:00.
                Some(it) if has_times && it.date.as_deref() == Some(cell) => {
                    format!("{cell} 00:00:00")
                }
                _ => cell.to_owned(),
            };
        }
        Ok(period)
    }

    fn refuse_heading(&self, kind: DataErrorKind, why: &str) -> DataError {
        let mend =
            "head the column \"arrivals per hour\", \"arrivals per period\" or \"mean gap (min)\"";
        self.table
            .refuse_column(kind, self.joints.len(), format!("{why}; {mend}"))
            .in_row(self.header_row)
    }

    fn by_clock(&self, unit: Unit) -> Result<Rates, DataError> {
        let (table, first_rate) = (&self.table, self.joints.len());
        self.check_bare_numbers()?;
        // Gaps such as 0:12:00 have their own units.
        let has_own_units = table.cells.column(first_rate).any(is_length);
        let unit = match unit {
            Unit::Gaps(None) if has_own_units && !table.cells.column(first_rate).any(is_number) => {
                Unit::Gaps(Some(SignedDuration::from_hours(1)))
            }
            unit => unit,
        };
        // Then a bare date is a midnight, and not a whole day.
        let is_timed = |cell: &str| {
            Moment::parse(cell).is_some_and(|it| it.date.is_some() && !it.clock.is_zero())
        };
        let has_times = (0..first_rate).any(|column| table.cells.column(column).any(is_timed))
            || (self.joints == [" ", "-"] && table.rows().len() > 1);
        let (mut periods, mut rows) = (Vec::new(), Vec::new());
        for column in &table.columns[first_rate..first_rate + self.rate_columns] {
            let day = if is_weekday(&column.heading) { &*column.heading } else { "" };
            for row in table.rows() {
                let period = format!("{day}{}", self.period(row, has_times)?);
                periods.push((period.trim().to_owned(), self.rate(row, column, unit)?));
                rows.push(row.position());
            }
        }
        let blame = |error: ScheduleError| {
            let blamed = DataError::new(DataErrorKind::Value, &table.path, error.to_string());
            error.entry().into_iter().fold(blamed, |blamed, entry| blamed.in_row(rows[entry]))
        };
        let scaled = |factor: f64| periods.iter().map(move |(period, it)| (period, it * factor));
        let refuse = |kind, why| self.refuse_heading(kind, why);
        let (hourly, counted) =
            (Rates::per_hour(scaled(1.0)).map_err(blame)?, Rates::per_period(scaled(1.0)));
        match unit {
            Unit::Each(length) | Unit::Gaps(Some(length)) => {
                Rates::per_hour(scaled(3600.0 / length.as_secs_f64())).map_err(blame)
            }
            Unit::Period => counted.map_err(blame),
            Unit::Unstated if counted.as_ref() == Ok(&hourly) => Ok(hourly),
            Unit::Unstated => Err(refuse(
                DataErrorKind::Ambiguous,
                "could be the arrivals in each period, or in an hour, and not all periods last an hour",
            )),
            Unit::Gaps(None) => {
                Err(refuse(DataErrorKind::Header, "holds mean gaps, and does not give their unit"))
            }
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
        let complaint = "may not be an hour of the day; write it like 06:00, or head the column \"hour\", or \"minutes\" if it counts from 0 at the start";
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
    let has_gaps = |column: &Column| matches!(Unit::of(&column.heading), Unit::Gaps(_));
    if others.len() > 1 {
        let has_rates = others.iter().any(|it| is_likely(it) && !has_gaps(it));
        others.retain(|it| if has_rates { is_likely(it) && !has_gaps(it) } else { has_gaps(it) });
    }
    (others.len() == 1).then_some(others)
}

/// The unit of time that a heading names, anywhere in it.
fn time_unit_in(heading: &str) -> Option<SignedDuration> {
    // "Time of day", "h:mm", "Slot (15 min)" and "Heure d'arrivée" name none.
    let is_plain = !heading.contains(|c: char| c == ':' || c.is_ascii_digit());
    let words = words_of(heading);
    let may_be_unit =
        |word: &&String| *word != "day" && (word.len() > 1 || words.last() == Some(word));
    words.iter().filter(may_be_unit).find_map(|word| unit_length(word)).filter(|_| is_plain)
}

/// What a heading says that its numbers are.
#[derive(Clone, Copy)]
enum Unit {
    /// Arrivals in this length of time.
    Each(SignedDuration),
    Period,
    Unstated,
    /// Mean gaps between arrivals, in this unit if the heading gives one.
    Gaps(Option<SignedDuration>),
    /// Shares of a total, or a unit that is not known.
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
            _ if says("percent share proportion weight") => Self::Wrong,
            _ if says("gap gaps iat inter interarrival between headway") => {
                match says("per rate") {
                    true => Self::Wrong,
                    false => Self::Gaps(time_unit_in(&heading)),
                }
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
