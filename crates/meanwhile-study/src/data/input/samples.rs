//! A file's column of lengths, as `samples(..)` draws from it and `fit` reads it.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use crate::data::cell::length::unit_length;
use crate::data::cell::moment::Moment;
use crate::data::cell::notation::Notation;
use crate::data::file::text::file_and_sheet;
use crate::data::table::header::first_name;
use crate::data::{DataError, Format, Table};

/// What a file of one column calls it.
const LONE: &str = "value";
const SECOND: Duration = Duration::from_secs(1);

/// Where samples are to be had.
#[doc(hidden)]
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SampleColumn {
    pub file: PathBuf,
    pub column: Option<String>,
    /// If the column has starts, that of their ends.
    pub end: Option<String>,
    pub format: Format,
    pub skips_blanks: bool,
}

#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Amount {
    /// In whatever unit the model has.
    Plain(f64),
    Seconds(f64),
}

impl Amount {
    #[doc(hidden)]
    pub fn in_units(self, unit: Duration) -> f64 {
        match self {
            Self::Plain(amount) => amount,
            Self::Seconds(seconds) => seconds / unit.as_secs_f64(),
        }
    }
}

impl SampleColumn {
    pub fn name(&self) -> &str {
        self.column.as_deref().unwrap_or(LONE)
    }

    /// Also gives the number of rows that were skipped.
    pub fn table(&self) -> Result<(Table, usize), DataError> {
        let names = [self.name()].into_iter().chain(self.end.as_deref()).collect::<Vec<_>>();
        let mut table = match self.column {
            Some(_) => Table::read_with(&self.file, &names, &self.format)?,
            None => Table::read_lone(&self.file, LONE, &self.format)?,
        };
        let mut blanks = 0;
        for name in names.into_iter().filter(|_| self.skips_blanks) {
            blanks += table.drop_blanks(first_name(name))?;
        }
        Ok((table, blanks))
    }

    /// Whether the column has times of arrival, as against lengths, to judge by its first cells.
    pub fn has_moments(&self, table: &Table) -> bool {
        let cells = table.cells.column(0).take(200).collect::<Vec<_>>();
        let moments = cells.iter().map_while(|cell| Moment::parse(cell)).collect::<Vec<_>>();
        let heading = table.columns[0].heading.to_lowercase();
        let rising = moments.windows(2).filter(|pair| pair[0].clock <= pair[1].clock).count();
        let is_timed = (heading.contains("arriv") && !heading.contains("inter"))
            || 5 * rising >= 4 * moments.len();
        let is_stamp = matches!(
            table.notation_of_times(0, SECOND),
            Ok(Notation::Since(..) | Notation::Digits)
        );
        let is_clock = |first: &Moment| {
            first.date.is_some() || first.has_half || (is_timed && !heading.contains("m:s"))
        };
        self.end.is_none() && (is_stamp || moments.first().is_some_and(is_clock))
    }

    /// In the file's order.
    pub fn amounts(&self, table: &Table) -> Result<Vec<Amount>, DataError> {
        let name = first_name(self.name());
        let has_unit = table.columns[0].unit.as_deref().and_then(unit_length).is_some();
        if let Some(end) = &self.end {
            let is_plain = table.first_day(name, SECOND)?.1 && table.columns[0].unit.is_none();
            let lengths = table.spans_between(name, first_name(end), SECOND)?.into_iter();
            return Ok(lengths
                .map(if is_plain { Amount::Plain } else { Amount::Seconds })
                .collect());
        }
        let is_plain = !has_unit && matches!(table.notation(0), Ok(Notation::Plain));
        let amount = |row: crate::data::Row| match table.numerals.value(row.cell(0)) {
            Ok(Some(number)) if is_plain => Ok(Amount::Plain(number)),
            _ => row.span(name, SECOND).map(Amount::Seconds),
        };
        table.rows().map(amount).collect()
    }

    /// Arguments are parsed again for each scenario, so it keeps the last few files that are unchanged.
    pub(crate) fn read_once(&self) -> Result<Arc<[Amount]>, DataError> {
        type Known = (SampleColumn, Option<(u64, SystemTime)>, Arc<[Amount]>);
        static KNOWN: Mutex<Vec<Known>> = Mutex::new(Vec::new());
        let about = file_and_sheet(&self.file).0.metadata().ok().filter(|it| it.is_file());
        let version = about.and_then(|it| Some((it.len(), it.modified().ok()?)));
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((.., amounts)) =
            known.iter().find(|(own, then, _)| own == self && *then == version)
        {
            return Ok(Arc::clone(amounts));
        }
        let amounts = Arc::<[Amount]>::from(self.amounts(&self.table()?.0)?);
        known.insert(0, (self.clone(), version, Arc::clone(&amounts)));
        known.truncate(16);
        Ok(amounts)
    }
}
