//! A distribution or a table of rates, as a study scales and resamples it.
//!
//! A study holds each parameter as text. So a changed input is text too, which any command can take.

use super::calls::Call;
use super::distribution::Distribution;
use super::rates::RateFile;
use super::resample::DataSize;
use std::any::Any;
use std::path::Path;

#[doc(hidden)]
#[derive(Clone, Debug)]
pub enum Input {
    Distribution(Distribution),
    Rates(RateFile),
}

impl Input {
    pub(crate) fn of(value: &dyn Any) -> Option<Self> {
        let rates = || value.downcast_ref().cloned().map(Self::Rates);
        value.downcast_ref().cloned().map(Self::Distribution).or_else(rates)
    }

    pub(crate) fn file(&self) -> Option<&Path> {
        match self {
            Self::Distribution(it) => it.data().map(|data| &*data.column.file),
            Self::Rates(it) => Some(it.path()),
        }
    }

    /// How much data it rests on, if it is known to come from any.
    pub(crate) fn data_size(&self) -> Option<DataSize> {
        match self {
            Self::Distribution(it) => it.data().map(|data| DataSize::Values(data.len())),
            Self::Rates(it) => it.days_logged().map(DataSize::Days),
        }
    }

    /// Its level and its variation, in some unit that all its resamples share.
    pub(crate) fn moments(&self) -> Vec<f64> {
        match self {
            Self::Distribution(it) => it.moments().into(),
            Self::Rates(it) => it.moments(),
        }
    }

    /// `text` is that of any input.
    pub(crate) fn scaled(text: &str, factor: &str) -> String {
        Call::of("scaled", [text, factor]).to_string()
    }

    /// `text` is its own, which stays as it is if it has no data.
    pub(crate) fn resampled(&self, text: &str, number: u64) -> String {
        match self.data_size() {
            Some(_) => Call::of("resampled", [text, &number.to_string()]).to_string(),
            None => text.to_owned(),
        }
    }
}
