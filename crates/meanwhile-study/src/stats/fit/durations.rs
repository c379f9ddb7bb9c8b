//! Distributions fitted to a sample, and ranked.

use super::candidate::{Candidate, shifted};
use super::doubts::doubts;
use super::number_text;
use crate::base::{Error, aligned, counted};
use crate::data::estimation::{ESTIMATORS, Sample, moments};
use serde_json::{Map, Value, json};
use std::fmt;

const JSON_VERSION: u32 = 1;

/// Seven families fitted to a sample by maximum likelihood: the library's form of `MODEL fit`. `Display`
/// gives a table.
///
/// ```
/// use meanwhile::prelude::*;
/// use meanwhile_study::Fit;
///
/// let sample = Sim::new().enter(|| Vec::from_iter((0..500).map(|_| stream("x").exponential(3))));
/// let fit = Fit::new(&sample)?;
/// assert_eq!(fit.best().unwrap().name, "exponential");
/// # Ok::<(), meanwhile_study::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Fit {
    /// If some had not ended, these are an estimate of how all would have.
    #[doc(hidden)]
    pub sorted: Vec<f64>,
    /// What the values are rounded to, or zero.
    #[doc(hidden)]
    pub step: f64,
    unfinished: usize,
    /// The mean and the standard deviation.
    moments: (f64, f64),
    rests_on_tail: bool,
    candidates: Vec<Candidate>,
    shifted: Vec<Candidate>,
    #[doc(hidden)]
    pub warnings: Vec<String>,
    /// The distribution that draws the values themselves, if they are from a file.
    #[doc(hidden)]
    pub samples: Option<String>,
    /// The distribution that fits the advised family to that file.
    #[doc(hidden)]
    pub fitted: Option<String>,
}

impl Fit {
    /// Give the values in the order in which they happened. The same values always give the same fit.
    ///
    /// # Errors
    /// If there are fewer than three, they are all the same, or one is not a finite number.
    pub fn new(values: &[f64]) -> Result<Self, Error> {
        Self::in_unit(values, &[], 1.0)
    }

    /// A fit to right-censored data. `values` are the lengths that ended, and `unfinished` how long each of
    /// the others had lasted when the log stopped. Triangular and uniform distributions are not tried.
    ///
    /// ```
    /// let fit = meanwhile_study::Fit::censored(&[1.0, 2.0, 4.0], &[3.0, 5.0])?;
    /// let exponential = fit.candidates().iter().find(|it| it.name == "exponential").unwrap();
    /// assert_eq!(exponential.mean, 5.0); // 15 in all, for 3 ends
    /// # Ok::<(), meanwhile_study::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`new`](Self::new), or if an unfinished length is negative or not finite.
    pub fn censored(values: &[f64], unfinished: &[f64]) -> Result<Self, Error> {
        Self::in_unit(values, unfinished, 1.0)
    }

    /// `unit` is that of the values, in seconds.
    #[doc(hidden)]
    pub fn in_unit(values: &[f64], unfinished: &[f64], unit: f64) -> Result<Self, Error> {
        if let Some(length) = unfinished.iter().find(|it| !(0.0..=1e100).contains(*it)) {
            return Err(Error::input(format!(
                "an unfinished length is {length:e}. Correct or remove it"
            )));
        }
        if let Some(place) = values.iter().position(|it| it.is_nan() || it.abs() > 1e100) {
            return Err(Error::input(format!(
                "value {} is {:e}. Correct or remove it",
                place + 1,
                values[place]
            )));
        } else if values.len() < 3 {
            return Err(Error::input(format!(
                "a fit takes 3 values or more, not {}",
                values.len()
            )));
        }
        let Some(all) = Sample::new(values, unfinished, unit) else {
            let (count, value) = (values.len(), values[0] + 0.0);
            return Err(Error::input(format!(
                "all {count} values are {value}. Use that as a constant"
            )));
        };
        let (data, sample) = (all.moments(), all.clone().without_stray_zeros());
        let fitted = ESTIMATORS.into_iter().filter_map(|it| Candidate::fit(it, &sample, data));
        let mut candidates = Vec::from_iter(fitted.filter(|it| it.bic.is_finite()));
        candidates.sort_by(|a, b| a.bic.total_cmp(&b.bic));
        let mut shifted = shifted(&sample, data, &candidates);
        shifted.sort_by(|a, b| a.bic.total_cmp(&b.bic));
        let mut fit = Self {
            sorted: all.values(),
            step: all.step,
            unfinished: all.unfinished.len(),
            moments: data,
            rests_on_tail: all.rests_on_tail(),
            candidates,
            shifted,
            warnings: doubts(values, &all, moments(&all.ended).1),
            samples: None,
            fitted: None,
        };
        if let Some(best) = fit.best().filter(|it| fit.sorted[0] >= 0.0 && it.cdf(0.0) > 0.005) {
            fit.warnings.push(format!(
                "{:.1}% of the fitted {} is below zero. Cutting that off raises its mean",
                100.0 * best.cdf(0.0),
                best.name
            ));
        }
        Ok(fit)
    }

    /// Each of the seven families that can give the values, from the lowest [`bic`](Candidate::bic).
    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    /// Likewise, the families that start at a floor above zero. There are none unless the values call for one.
    pub fn shifted_candidates(&self) -> &[Candidate] {
        &self.shifted
    }

    /// Both kinds of candidate.
    #[doc(hidden)]
    pub fn ranked(&self) -> Vec<&Candidate> {
        let mut all = Vec::from_iter(self.candidates.iter().chain(&self.shifted));
        all.sort_by(|a, b| a.bic.total_cmp(&b.bic));
        all
    }

    /// The candidate to use. It has the lowest BIC of those, shifted or not, that the test does not reject
    /// and that [keep the data's moments](Candidate::keeps_moments).
    ///
    /// In a censored sample, the moments may rest on a tail that was never seen. There is then a warning, and
    /// a candidate may exceed them.
    pub fn best(&self) -> Option<&Candidate> {
        let ranked = self.ranked();
        let is_longer = |it: &&Candidate| it.mean >= self.moments.0 && it.std_dev >= self.moments.1;
        let likeliest = ranked.iter().copied().find(|it| !it.is_rejected());
        let longer = likeliest.filter(|it| self.rests_on_tail && is_longer(it));
        ranked.into_iter().find(|it| it.is_advisable()).or(longer)
    }

    /// Reasons to doubt the fit, each as a sentence.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn document(&self) -> Value {
        let candidate = |it: &Candidate| {
            json!({
                "name": it.name,
                "distribution": it.distribution.to_string(),
                "parameters": Map::from_iter(it.parameters.iter().map(|(name, value)| ((*name).to_owned(), json!(value)))),
                "log_likelihood": it.log_likelihood,
                "bic": it.bic,
                "distance": it.distance,
                "p_value": it.p_value,
                "rejected": it.is_rejected(),
                "mean": it.mean,
                "std_dev": it.std_dev,
                "keeps_moments": it.keeps_moments(),
            })
        };
        let (mean, sd) = self.mean_and_sd();
        json!({
            "format": "meanwhile-fit",
            "version": JSON_VERSION,
            "kind": "durations",
            "count": self.sorted.len(),
            "unfinished": self.unfinished,
            "mean": mean,
            "std_dev": sd,
            "best": self.best().map(|it| it.distribution.to_string()),
            "samples": self.samples,
            "fitted": self.fitted,
            "advice": self.verdict().1,
            "candidates": Value::from_iter(self.ranked().into_iter().map(candidate)),
            "warnings": self.warnings,
        })
    }

    fn mean_and_sd(&self) -> (f64, f64) {
        let (count, (mean, sd)) = (self.sorted.len() as f64, self.moments);
        (mean, sd * (count / (count - 1.0)).sqrt())
    }

    #[doc(hidden)]
    pub fn summary(&self) -> String {
        let ((mean, sd), count) = (self.mean_and_sd(), self.sorted.len());
        let figures = 4 + (mean.abs() / sd).log10().floor().max(0.0) as usize;
        let [mean, least, greatest] =
            [mean, self.sorted[0], self.sorted[count - 1]].map(|it| number_text(it, figures));
        let values = match self.unfinished {
            0 => format!("{} from {least} to {greatest}, with a", counted(count, "value")),
            open => {
                format!("{}, {open} of them unfinished, with an estimated", counted(count, "value"))
            }
        };
        format!("{values} mean of {mean} and a standard deviation of {}", number_text(sd, 4))
    }

    /// A sentence, and what to paste.
    #[doc(hidden)]
    pub fn verdict(&self) -> (String, Option<String>) {
        let ranked = self.ranked();
        let likeliest = ranked.iter().find(|it| !it.is_rejected());
        let passed_over = likeliest.filter(|it| Some(**it) != self.best()).map(|it| {
            let effect = match it.wait_ratio {
                0.9..1.1 => String::new(),
                f64::INFINITY => " A queue at 80% load would grow without end.".to_owned(),
                ratio => format!(
                    " A queue at 80% load would wait {} times as long.",
                    number_text(ratio, 2)
                ),
            };
            format!(
                "The test does not reject {}, but its mean or spread is not the data's.{effect} ",
                it.name
            )
        });
        let Some(best) = self.best() else {
            let gap = ranked.iter().min_by(|a, b| a.distance.total_cmp(&b.distance));
            let nearest = gap.map(|it| {
                format!(
                    "The nearest, {}, is out by up to {:.1}% of the values. ",
                    it.name,
                    100.0 * it.distance
                )
            });
            let why =
                format!("None of these fits. {}", passed_over.or(nearest).unwrap_or_default());
            if self.unfinished == 0 {
                return (why + "Draw from the samples themselves", self.samples.clone());
            }
            let [mean, sd] = <[f64; 2]>::from(self.mean_and_sd()).map(|it| number_text(it, 5));
            let mend = "The samples lack the unfinished values, so use a gamma with the estimated mean and spread";
            return (why + mend, Some(format!("gamma(mean={mean}, sd={sd})")));
        };
        let is_rival =
            |it: &&Candidate| *it != best && it.is_advisable() && it.bic < best.bic + 2.0;
        let rivals =
            Vec::from_iter(ranked.iter().copied().filter(is_rival).map(|it| it.name)).join(" or ");
        let tie = if rivals.is_empty() {
            rivals
        } else {
            format!(", though the data cannot tell it from {rivals}")
        };
        let lead = match passed_over {
            Some(why) => why + "The best fit that keeps both",
            None => "The best fit that the test does not reject".to_owned(),
        };
        (format!("{lead} is {}{tie}", best.name), Some(best.distribution.to_string()))
    }

    /// With their headings, and the data's own moments last.
    #[doc(hidden)]
    pub fn rows(&self) -> Vec<Vec<String>> {
        let (ranked, (mean, sd)) = (self.ranked(), self.mean_and_sd());
        let figures = 4 + (mean.abs() / sd).log10().floor().max(0.0) as usize;
        let row = |it: &&Candidate| {
            let p =
                if it.p_value < 0.003 { "<0.01".to_owned() } else { format!("{:.3}", it.p_value) };
            vec![
                it.distribution.to_string(),
                format!("+{:.1}", it.bic - ranked[0].bic),
                format!("{:.1}%", 100.0 * it.distance),
                p,
                if it.is_rejected() { "rejected" } else { "" }.to_owned(),
                number_text(it.mean, figures),
                number_text(it.std_dev, 4),
                if it.keeps_moments() { "" } else { "off" }.to_owned(),
            ]
        };
        let headings = ["distribution", "BIC", "gap", "p", "", "mean", "sd", ""];
        let data =
            ["the data", "", "", "", "", &number_text(mean, figures), &number_text(sd, 4), ""];
        let [headings, data] = [headings, data].map(|row| row.map(str::to_owned).to_vec());
        [headings].into_iter().chain(ranked.iter().map(row)).chain([data]).collect()
    }

    #[doc(hidden)]
    pub const FITTED: &str =
        "To let a study allow for the error in these estimates, give it this in their place";

    #[doc(hidden)]
    pub const LEGEND: &str = "BIC is over the best: lower is better, and under 2 means little. The gap is the greatest between \
        the cumulative\nshares of the data and of the fit, and p is how often the family's own samples lie as far from their fits.\n\
        A queue depends on the mean and the standard deviation (sd). \"off\" marks those that are too far from the data's.";
}

impl fmt::Display for Fit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sentence, pasteable) = self.verdict();
        write!(
            f,
            "{}\n\n{}\n\n{}\n\n{sentence}",
            self.summary(),
            aligned("<>>>+>>+", &self.rows()),
            Self::LEGEND
        )?;
        pasteable.map_or(Ok(()), |text| write!(f, ":\n\n    {text}"))?;
        if let Some(fitted) = &self.fitted {
            write!(f, "\n\n{}:\n\n    {fitted}", Self::FITTED)?;
        }
        if !self.warnings.is_empty() {
            writeln!(f)?;
        }
        self.warnings.iter().try_for_each(|warning| write!(f, "\nWarning: {warning}"))
    }
}
