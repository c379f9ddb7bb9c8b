//! A column's values or a resample of them, and the family that fits them.

use super::resample::mix;
use super::samples::{Amount, SampleColumn};
use crate::data::Family;
use crate::data::estimation::{ESTIMATORS, FAMILIES, SHIFTABLE, Sample, moments};
use meanwhile::Stream;
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct Observed {
    pub(super) column: Arc<SampleColumn>,
    /// Those that had not ended come last.
    amounts: Arc<[Amount]>,
    ended: usize,
    /// What chooses a resample's values. It is a rule and no copy, so a hundred resamples take no memory.
    key: Option<u64>,
}

impl Observed {
    pub(super) fn read(column: SampleColumn) -> Result<Self, String> {
        let (amounts, ended) = column.read_once().map_err(|error| {
            error
                .to_string()
                .replace("set the format to", "add format= with")
                .replace("or delete the row", "or add blanks=skip")
        })?;
        Ok(Self { column: Arc::new(column), amounts, ended, key: None })
    }

    pub(super) fn len(&self) -> usize {
        self.amounts.len()
    }

    /// As many values, drawn from its own with replacement. The same data always give the same resample of a
    /// number, and other data an independent one.
    pub(super) fn resampled(&self, number: u64) -> Self {
        let words = self.amounts.iter().take(1_000).map(|it| it.bare().to_bits());
        Self { key: Some(words.fold(mix(0, number), mix)), ..self.clone() }
    }

    fn place(&self, index: usize) -> usize {
        self.key.map_or(index, |key| (mix(key, index as u64) % self.len() as u64) as usize)
    }

    pub(super) fn amounts(&self) -> impl Iterator<Item = Amount> {
        (0..self.len()).map(|index| self.amounts[self.place(index)])
    }

    #[track_caller]
    pub(super) fn draw(&self, stream: &Stream) -> Amount {
        self.amounts[self.place(stream.uniform(0..self.len()))]
    }

    pub(super) fn moments(&self) -> [f64; 2] {
        moments(&Vec::from_iter(self.amounts().map(Amount::bare))).into()
    }
}

/// One family, with the estimates that `fit` gives it.
#[derive(Clone)]
pub(super) struct Fitted {
    pub(super) data: Observed,
    /// Its place among the estimators, and whether it starts at a floor.
    kind: (usize, bool),
    pub(super) family: Family,
    pub(super) shift: f64,
    /// Whether it could go below zero, where the data do not.
    is_cut: bool,
}

impl Fitted {
    pub(super) fn new(name: &str, data: Observed) -> Result<Self, String> {
        let plain = name.to_lowercase().replace(['-', '_', ' '], "");
        let (base, is_shifted) =
            plain.strip_prefix("shifted").map_or((&*plain, false), |it| (it, true));
        let place =
            FAMILIES.iter().position(|it| *it == base).filter(|it| !is_shifted || *it < SHIFTABLE);
        let place = place.ok_or_else(|| {
            format!(
                "\"{name}\" is no family to fit. Write it like fitted(gamma, log.csv, work), with one of {}. \
                 The first four can be shifted, as in `shifted gamma`",
                FAMILIES.join(", ")
            )
        })?;
        let file = data.column.file.display().to_string();
        let is_plain = |it: &Amount| matches!(it, Amount::Plain(_));
        if data.amounts.iter().any(is_plain) && !data.amounts.iter().all(is_plain) {
            return Err(format!(
                "only some values in {file} have a unit. Give one in the heading, as in `work (min)`"
            ));
        }
        Self::estimate((place, is_shifted), data).ok_or_else(|| {
            format!(
                "{name} cannot be fitted to the values in {file}. See what `fit` advises for them"
            )
        })
    }

    fn estimate(kind @ (place, is_shifted): (usize, bool), data: Observed) -> Option<Self> {
        let (mut ended, mut unfinished) = (Vec::new(), Vec::new());
        for place in (0..data.len()).map(|index| data.place(index)) {
            if place < data.ended { &mut ended } else { &mut unfinished }
                .push(data.amounts[place].bare());
        }
        let sample = Sample::new(&ended, &unfinished, 1.0)?.without_stray_zeros();
        let shift = if is_shifted && sample.ended[0] > 0.0 { sample.floor(place) } else { 0.0 };
        let above = if shift > 0.0 { sample.above(shift) } else { sample.clone() };
        let family = above.estimate(ESTIMATORS[place])?;
        let is_cut = sample.ended[0] >= 0.0 && family.cdf(0.0) > 1e-15;
        let is_sound = family.mean().is_finite() && family.std_dev().is_finite();
        is_sound.then_some(Self { data, kind, family, shift, is_cut })
    }

    /// Fitted afresh. A resample that cannot be, as when all its values are the same, keeps the estimates.
    pub(super) fn resampled(&self, number: u64) -> Self {
        Self::estimate(self.kind, self.data.resampled(number)).unwrap_or_else(|| self.clone())
    }

    /// An amount of this size, in the data's unit.
    pub(super) fn amount(&self, size: f64) -> Amount {
        self.data.amounts[0].with_size(size)
    }

    #[track_caller]
    pub(super) fn draw(&self, stream: &Stream) -> Amount {
        self.amount(match self.is_cut {
            true => stream.truncated(0.0.., |stream| self.family.draw(stream)) + self.shift,
            false => self.family.draw(stream) + self.shift,
        })
    }
}
