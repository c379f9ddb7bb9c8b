//! A file of arrival rates as a parameter, which a study can scale and resample.

use std::fmt;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::{Arc, Mutex, PoisonError};

use meanwhile::day::Rates;

use super::calls::Call;
use super::counted::Counted;
use super::rate_sheet::Sheet;
use super::resample::Alteration;
use crate::data::file::source::read_text;
use crate::data::file::text;
use crate::data::{DataError, DataErrorKind, Format};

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
///
/// A column such as `mean gap (min)` can take the place of the rates, and times from the run's start that
/// of the periods. A column `daily variation` gives [`Rates::with_daily_variation`].
///
/// As text, `scaled(rates.csv, 1.1)` has 10% more arrivals. A table that `fit` wrote has the counts that it
/// rests on, and `resampled(rates.csv, 7)` is then another table that those counts could have come from.
#[derive(Clone, Debug)]
pub struct RateFile {
    text: String,
    path: PathBuf,
    sheet: Sheet,
    counted: Option<Arc<Counted>>,
    variation: f64,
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
        let name = name.as_ref();
        let read = |path: &Path, text: &text::Text| {
            let sheet = Sheet::parse(path, text, format)?;
            let (rates, variation) = (sheet.rates()?, sheet.variation()?);
            Ok(Self {
                text: name.display().to_string(),
                path: name.to_owned(),
                counted: Counted::read(&sheet.table)?.map(Arc::new),
                rates: rates.with_daily_variation(variation),
                variation,
                sheet,
            })
        };
        read_text((name, contents.as_ref()), format, &read)
    }

    /// The same text, with its file taken to be in `folder`.
    #[doc(hidden)]
    pub fn text_within(text: &str, folder: &Path) -> String {
        match Call::parse(text).zip(Alteration::read(text).ok().flatten()) {
            Some((mut call, (inner, _))) => {
                call.args[0].1 = Self::text_within(&inner, folder);
                call.to_string()
            }
            None => folder.join(text).display().to_string(),
        }
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn days_logged(&self) -> Option<usize> {
        self.counted.as_ref().map(|it| it.days)
    }

    /// Each weekday's arrivals over those of its file, and its daily variation.
    pub(super) fn moments(&self) -> Vec<f64> {
        let levels = self.counted.iter().flat_map(|it| it.levels(&self.sheet.factors));
        levels.chain([self.variation]).collect()
    }

    fn altered(mut self, alteration: Alteration) -> Result<Self, DataError> {
        let factors = match (alteration, &self.counted) {
            (Alteration::Scaled(factor), _) => vec![factor; self.sheet.factors.len()],
            (Alteration::Resampled(number), Some(counted)) => {
                let (factors, variation) = counted.resample(number, self.variation);
                self.variation = variation;
                factors
            }
            _ => {
                let why = "has no counts to resample; write the table with `fit --out`";
                return Err(DataError::new(DataErrorKind::Header, &self.path, why));
            }
        };
        self.sheet.factors.iter_mut().zip(factors).for_each(|(own, factor)| *own *= factor);
        Ok(Self { rates: self.sheet.rates()?.with_daily_variation(self.variation), ..self })
    }
}

impl FromStr for RateFile {
    type Err = DataError;

    fn from_str(path: &str) -> Result<Self, DataError> {
        let refuse = |why| DataError::new(DataErrorKind::Value, Path::new(path), why);
        if !Path::new(path).exists()
            && let Some((inner, alteration)) = Alteration::read(path).map_err(refuse)?
        {
            return Ok(Self {
                text: path.to_owned(),
                ..Self::from_str(&inner)?.altered(alteration)?
            });
        }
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
        f.pad(&self.text)
    }
}
