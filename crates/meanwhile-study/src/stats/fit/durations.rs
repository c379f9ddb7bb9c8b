//! Distributions fitted to a sample, and ranked.

use super::doubts::{doubts, rounding_step};
use super::goodness::{distance, p_value};
use super::likelihood::{ESTIMATORS, moments};
use super::number_text;
use crate::base::{Error, aligned, counted};
use crate::data::{Distribution, Family};
use serde_json::{Map, Value, json};
use std::fmt;

const JSON_VERSION: u32 = 1;
/// A family is rejected if its p-value is no more than this.
const LEVEL: f64 = 0.05;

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
    #[doc(hidden)]
    pub sorted: Vec<f64>,
    /// What the values are rounded to, or zero.
    #[doc(hidden)]
    pub step: f64,
    candidates: Vec<Candidate>,
    #[doc(hidden)]
    pub warnings: Vec<String>,
    /// The distribution that draws the values themselves, if they are from a file.
    #[doc(hidden)]
    pub samples: Option<String>,
}

/// One family, as it best fits a sample.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// Such as `gamma`.
    pub name: &'static str,
    /// Its estimates, under their names in a [`Distribution`].
    pub parameters: Vec<(&'static str, f64)>,
    /// The same, rounded, and cut off at zero if it could go below where the sample does not.
    pub distribution: Distribution,
    /// The logarithm of the sample's likelihood.
    pub log_likelihood: f64,
    /// Schwarz's information criterion. Lower is better, and a gap of under 2 means little.
    pub bic: f64,
    /// The greatest gap between the sample's cumulative shares and its own.
    pub distance: f64,
    /// How often its own samples lie that far from their fits.
    pub p_value: f64,
    #[doc(hidden)]
    pub family: Family,
}

impl Candidate {
    /// Whether the test at 5% finds that the sample is not from this family.
    pub fn is_rejected(&self) -> bool {
        self.p_value <= LEVEL
    }
}

impl Fit {
    /// Give the values in the order in which they happened. The same values always give the same fit.
    ///
    /// # Errors
    /// If there are fewer than three, they are all the same, or one is not a finite number.
    pub fn new(values: &[f64]) -> Result<Self, Error> {
        Self::in_unit(values, 1.0)
    }

    /// `unit` is that of the values, in seconds.
    #[doc(hidden)]
    pub fn in_unit(values: &[f64], unit: f64) -> Result<Self, Error> {
        let mut sorted = values.iter().map(|value| value + 0.0).collect::<Vec<_>>();
        sorted.sort_unstable_by(f64::total_cmp);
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
        let (count, (mean, sd)) = (values.len(), moments(&sorted));
        if sd <= (mean.abs() * 1e-14).max(1e-100) {
            return Err(Error::input(format!(
                "all {count} values are {}. Use that as a constant",
                sorted[0]
            )));
        }
        let step = rounding_step(&sorted, sd, unit);
        let lifted = (sorted[0] == 0.0 && step > sd / 50.0)
            .then(|| sorted.iter().map(|x| x.max(step / 4.0)).collect::<Vec<_>>());
        let figures = 4 + (mean.abs() / sd).log10().ceil().max(0.0) as usize;
        let mut candidates = Vec::new();
        for estimator in ESTIMATORS {
            let fitted = |values| Some((estimator(values)?, values));
            let Some((family, used)) = fitted(&sorted[..]).or_else(|| fitted(lifted.as_deref()?))
            else {
                continue;
            };
            let Some(distribution) = written(family, figures, sorted[0] >= 0.0) else { continue };
            let ((name, parameters), distance) = (family.parts(), distance(&sorted, family, step));
            let log_likelihood: f64 = used.iter().map(|x| family.log_density(*x)).sum();
            let bic = parameters.len() as f64 * (count as f64).ln() - 2.0 * log_likelihood;
            let p_value = p_value((estimator, family), count, distance, step);
            candidates.push(Candidate {
                name,
                parameters,
                distribution,
                log_likelihood,
                bic,
                distance,
                p_value,
                family,
            });
        }
        candidates.sort_by(|a, b| a.bic.total_cmp(&b.bic));
        let mut warnings = doubts(values, &sorted, (step, sd));
        let best = candidates.iter().find(|it| !it.is_rejected()).filter(|_| sorted[0] >= 0.0);
        if let Some(best) = best.filter(|it| it.family.cdf(0.0) > 0.005) {
            warnings.push(format!(
                "{:.1}% of the fitted {} is below zero. Cutting that off raises its mean",
                100.0 * best.family.cdf(0.0),
                best.name
            ));
        }
        Ok(Self { sorted, step, candidates, warnings, samples: None })
    }

    /// Each family that can give the values, from the lowest [`bic`](Candidate::bic).
    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    /// The first that is not rejected.
    pub fn best(&self) -> Option<&Candidate> {
        self.candidates.iter().find(|it| !it.is_rejected())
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
            })
        };
        let (mean, sd) = self.mean_and_sd();
        json!({
            "format": "meanwhile-fit",
            "version": JSON_VERSION,
            "kind": "durations",
            "count": self.sorted.len(),
            "mean": mean,
            "std_dev": sd,
            "best": self.best().map(|it| it.distribution.to_string()),
            "samples": self.samples,
            "candidates": Value::from_iter(self.candidates.iter().map(candidate)),
            "warnings": self.warnings,
        })
    }

    fn mean_and_sd(&self) -> (f64, f64) {
        let (count, (mean, sd)) = (self.sorted.len() as f64, moments(&self.sorted));
        (mean, sd * (count / (count - 1.0)).sqrt())
    }

    #[doc(hidden)]
    pub fn summary(&self) -> String {
        let ((mean, sd), count) = (self.mean_and_sd(), self.sorted.len());
        let figures = 4 + (mean.abs() / sd).log10().floor().max(0.0) as usize;
        let [mean, least, greatest] =
            [mean, self.sorted[0], self.sorted[count - 1]].map(|it| number_text(it, figures));
        format!(
            "{} from {least} to {greatest}, with a mean of {mean} and a standard deviation of {}",
            counted(count, "value"),
            number_text(sd, 4)
        )
    }

    /// A sentence, and what to paste.
    #[doc(hidden)]
    pub fn verdict(&self) -> (String, Option<String>) {
        let Some(best) = self.best() else {
            let gap = self.candidates.iter().min_by(|a, b| a.distance.total_cmp(&b.distance));
            let nearest = gap.map(|it| {
                format!(
                    " The nearest, {}, is out by up to {:.1}% of the values.",
                    it.name,
                    100.0 * it.distance
                )
            });
            return (
                format!(
                    "None of these fits.{} Draw from the samples themselves",
                    nearest.unwrap_or_default()
                ),
                self.samples.clone(),
            );
        };
        let is_rival =
            |it: &&Candidate| it.name != best.name && !it.is_rejected() && it.bic < best.bic + 2.0;
        let rivals = self
            .candidates
            .iter()
            .filter(is_rival)
            .map(|it| it.name)
            .collect::<Vec<_>>()
            .join(" or ");
        let tie = if rivals.is_empty() {
            rivals
        } else {
            format!(", though the data cannot tell it from {rivals}")
        };
        (
            format!("The best fit that the test does not reject is {}{tie}", best.name),
            Some(best.distribution.to_string()),
        )
    }

    /// With their headings.
    #[doc(hidden)]
    pub fn rows(&self) -> Vec<Vec<String>> {
        let row = |it: &Candidate| {
            let p =
                if it.p_value < 0.003 { "<0.01".to_owned() } else { format!("{:.3}", it.p_value) };
            let mark = if it.is_rejected() { "rejected" } else { "" };
            vec![
                it.distribution.to_string(),
                format!("+{:.1}", it.bic - self.candidates[0].bic),
                format!("{:.1}%", 100.0 * it.distance),
                p,
                mark.to_owned(),
            ]
        };
        let headings = ["distribution", "BIC", "gap", "p", ""].map(str::to_owned).to_vec();
        [headings].into_iter().chain(self.candidates.iter().map(row)).collect()
    }

    #[doc(hidden)]
    pub const LEGEND: &str = "BIC is over the best: lower is better, and under 2 means little. The gap is the greatest between \
        the cumulative\nshares of the data and of the fit, and p is how often the family's own samples lie as far from their fits.";
}

/// `None` if it is beyond what can be drawn.
fn written(family: Family, figures: usize, is_length: bool) -> Option<Distribution> {
    let (name, parameters) = family.parts();
    let parameters = parameters
        .iter()
        .map(|(name, value)| format!("{name}={}", number_text(*value, figures)))
        .collect::<Vec<_>>()
        .join(", ");
    let text = match is_length && family.cdf(0.0) > 1e-15 {
        true if name == "normal" => format!("{name}({parameters}, min=0)"),
        true => format!("truncated({name}({parameters}), min=0)"),
        false => format!("{name}({parameters})"),
    };
    text.parse().ok()
}

impl fmt::Display for Fit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sentence, pasteable) = self.verdict();
        write!(
            f,
            "{}\n\n{}\n\n{}\n\n{sentence}",
            self.summary(),
            aligned("<>>>+", &self.rows()),
            Self::LEGEND
        )?;
        pasteable.map_or(Ok(()), |text| write!(f, ":\n\n    {text}"))?;
        if !self.warnings.is_empty() {
            writeln!(f)?;
        }
        self.warnings.iter().try_for_each(|warning| write!(f, "\nWarning: {warning}"))
    }
}
