//! A distribution as a model's parameter.

use std::fmt;
use std::ops::RangeInclusive;
use std::path::Path;
use std::str::FromStr;
use std::time::Duration;

use meanwhile::Stream;

use super::calls::Call;
use super::observed::{Fitted, Observed};
use super::resample::Alteration;
use super::samples::{Amount, SampleColumn};
use crate::data::Family;

/// With less of it than this between its bounds, a draw would take too many tries.
const LEAST_KEPT: f64 = 1e-4;
const EVERYTHING: RangeInclusive<f64> = f64::NEG_INFINITY..=f64::INFINITY;
const KINDS: &str = "Write a number, or one like exponential(3), gamma(2, 1.5), weibull(2, 10), \
    lognormal(mean=30, sd=2), normal(16, 2, min=0), triangular(4, 5, 9), uniform(1, 3), poisson(4), \
    samples(log.csv, work) or fitted(gamma, log.csv, work)";

/// A distribution that is written as text, so that a flag or a file can change it.
///
/// ```
/// use meanwhile::prelude::*;
/// use meanwhile_study::data::Distribution;
///
/// let exam: Distribution = "normal(16, 2, min=15)".parse()?;
/// assert_eq!(exam.to_string(), "normal(mean=16, sd=2, min=15)");
/// assert!(Sim::new().enter(|| exam.draw(&stream("exams"))) >= 15.0);
/// # Ok::<(), meanwhile_study::data::DistributionError>(())
/// ```
///
/// | written | or by |
/// |---|---|
/// | `12.5` | |
/// | `exponential(mean)` | `rate` |
/// | `gamma(shape, scale)` | `rate` in place of `scale`; `mean` and `sd` |
/// | `weibull(shape, scale)`, `triangular(min, mode, max)`, `uniform(min, max)`, `poisson(mean)` | |
/// | `normal(mean, sd)` | `variance` in place of `sd`, here and in the others |
/// | `lognormal(mean, sd)`, those of its draws | `mu` and `sigma`, those of their logarithms |
/// | `samples(file, column)`, any of whose values is as likely as another | `end=COLUMN`, `where=COLUMN=VALUE`, `blanks=skip`, `format="WORDS"` |
/// | `fitted(family, file, column)`, with the estimates that `fit` gives | the same, and `censored=TIME` |
/// | `scaled(distribution, factor)`, whose draws are so many times as large | |
/// | `resampled(distribution, number)`, on one of the resamples of its data | |
///
/// `shift` adds a fixed amount to each draw of a named family: `exponential(3, shift=10)` has a mean of 13.
///
/// `min` and `max` cut it off, as [`Stream::truncated`] does. One that has those already takes them as in
/// `truncated(uniform(0, 9), max=5)`.
#[derive(Clone)]
pub struct Distribution {
    text: String,
    source: Source,
    range: RangeInclusive<f64>,
    /// What each draw is multiplied by, once it is in the range.
    factor: f64,
}

#[derive(Clone)]
enum Source {
    /// With what is added to each draw.
    Family(Family, f64),
    Samples(Observed),
    Fitted(Box<Fitted>),
}

/// Text that is no [`Distribution`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DistributionError(String);

impl Distribution {
    /// One value, by the stream's own method for that distribution.
    #[track_caller]
    pub fn draw(&self, stream: &Stream) -> f64 {
        let draw = |stream: &Stream| match &self.source {
            Source::Family(family, 0.0) => family.draw(stream),
            Source::Family(family, shift) => family.draw(stream) + shift,
            Source::Samples(data) => data.draw(stream).in_model(),
            Source::Fitted(fitted) => fitted.draw(stream).in_model(),
        };
        let value = if self.range == EVERYTHING {
            draw(stream)
        } else {
            stream.truncated(self.range.clone(), draw)
        };
        value * self.factor
    }

    /// The data that it comes from.
    pub(super) fn data(&self) -> Option<&Observed> {
        match &self.source {
            Source::Samples(data) => Some(data),
            Source::Fitted(fitted) => Some(&fitted.data),
            Source::Family(..) => None,
        }
    }

    /// The mean and the standard deviation, in its data's unit and before any bounds or scaling.
    pub(super) fn moments(&self) -> [f64; 2] {
        match &self.source {
            Source::Samples(data) => data.moments(),
            Source::Fitted(it) => [it.family.mean() + it.shift, it.family.std_dev()],
            Source::Family(family, shift) => [family.mean() + shift, family.std_dev()],
        }
    }

    fn altered(mut self, alteration: Alteration) -> Result<Self, String> {
        match (alteration, &mut self.source) {
            // Its draws stay whole numbers.
            (Alteration::Scaled(factor), Source::Family(Family::Poisson { mean }, _)) => {
                *mean *= factor
            }
            (Alteration::Scaled(factor), _) => self.factor *= factor,
            (Alteration::Resampled(number), Source::Samples(data)) => {
                *data = data.resampled(number)
            }
            (Alteration::Resampled(number), Source::Fitted(it)) => **it = it.resampled(number),
            _ => {
                return Err(format!(
                    "{self} has no data to resample. Use samples(..) or fitted(..)"
                ));
            }
        }
        Ok(self)
    }

    /// Whether enough lies between its bounds. For lengths of time in a file, that takes the model's unit.
    pub(crate) fn check_bounds(&self, unit: Option<Duration>) -> Result<(), DistributionError> {
        let (min, max) = (*self.range.start(), *self.range.end());
        let is_kept = |amount: &Amount| match (amount, unit) {
            (Amount::Seconds(_), None) => true,
            _ => self.range.contains(&amount.in_units(unit.unwrap_or_default())),
        };
        let between = |family: Family, shift: f64, size: f64| {
            family.cdf(max / size - shift) - family.cdf((min / size - shift).next_down())
        };
        let kept = match &self.source {
            _ if self.range == EVERYTHING => 1.0,
            Source::Family(family, shift) => between(*family, *shift, 1.0),
            Source::Fitted(it) => match (it.amount(1.0), unit) {
                (Amount::Seconds(_), None) => 1.0,
                (one, _) => between(it.family, it.shift, one.in_units(unit.unwrap_or_default())),
            },
            Source::Samples(data) => {
                data.amounts().filter(is_kept).count() as f64 / data.len() as f64
            }
        };
        let why = || format!("next to nothing of {self} lies between its bounds. Widen them");
        (kept >= LEAST_KEPT).then_some(()).ok_or_else(|| DistributionError(why()))
    }

    /// The same text, with any file taken to be in `folder`.
    #[doc(hidden)]
    pub fn text_within(text: &str, folder: &Path) -> String {
        let Some(mut call) = Call::parse(text) else { return text.to_owned() };
        let wanted = usize::from(call.name == "fitted");
        let is_first = |(place, (name, _)): &(usize, &mut (String, String))| {
            name == "file" || (*place == wanted && name.is_empty())
        };
        if let Some((_, (_, first))) = call.args.iter_mut().enumerate().find(is_first) {
            match &*call.name {
                "truncated" | "scaled" | "resampled" => *first = Self::text_within(first, folder),
                "samples" | "fitted" => *first = folder.join(&*first).display().to_string(),
                _ => return text.to_owned(),
            }
        }
        call.to_string()
    }

    fn read(text: &str) -> Result<Self, String> {
        if let Ok(value) = number(text) {
            return Ok(Self {
                text: format!("{value}"),
                source: Source::Family(Family::Constant(value), 0.0),
                range: EVERYTHING,
                factor: 1.0,
            });
        } else if let Some((inner, alteration)) = Alteration::read(text)? {
            return Ok(Self {
                text: text.trim().to_owned(),
                ..Self::read(&inner)?.altered(alteration)?
            });
        }
        let mut call = Call::parse(text)
            .ok_or_else(|| format!("\"{text}\" is not a distribution. {KINDS}"))?;
        let (name, order) = signature(&call.name)
            .ok_or_else(|| format!("there is no distribution \"{}\". {KINDS}", call.name))?;
        call.name_arguments(name, order)?;
        let bound = |name: &str, none| match call.get(name).filter(|_| !order.contains(&name)) {
            Some(text) => number(text),
            None => Ok(none),
        };
        let mut range = bound("min", f64::NEG_INFINITY)?..=bound("max", f64::INFINITY)?;
        let (mut own, mut factor) = (call.clone(), 1.0);
        own.args.retain(|(name, _)| order.contains(&&**name) || !["min", "max"].contains(&&**name));
        let source = match (name, &own.args[..]) {
            ("truncated", [(key, inner)]) if key == order[0] && !inner.contains("truncated") => {
                let inner = Self::read(inner)?;
                factor = inner.factor;
                let (min, max) = (range.start() / factor, range.end() / factor);
                range = min.max(*inner.range.start())..=max.min(*inner.range.end());
                call.args.retain(|(name, _)| name != order[0]);
                call.args.insert(0, (String::new(), inner.text));
                inner.source
            }
            ("truncated", _) => {
                return Err("write it like truncated(uniform(0, 9), min=1, max=5)".to_owned());
            }
            ("samples", _) => Source::Samples(Observed::read(sample_column(&own)?)?),
            ("fitted", _) => {
                let data = Observed::read(sample_column(&own)?)?;
                Source::Fitted(Box::new(Fitted::new(own.get("family").unwrap_or_default(), data)?))
            }
            _ => {
                own.args.retain(|(name, _)| name != "shift");
                Source::Family(family(&own, order)?, call.get("shift").map_or(Ok(0.0), number)?)
            }
        };
        Ok(Self { text: call.to_string(), source, range, factor })
    }
}

impl SampleColumn {
    /// The distribution that draws from it or, given a `family`, that is fitted to it.
    pub fn text(&self, family: Option<&str>) -> String {
        let args = [
            ("", family.map(str::to_owned)),
            ("", Some(self.file.display().to_string())),
            ("", self.column.clone()),
            ("end", self.end.clone()),
            ("censored", self.censored_at.clone()),
            ("blanks", self.skips_blanks.then(|| "skip".to_owned())),
            ("format", Some(self.format.words()).filter(|words| !words.is_empty())),
        ];
        let args = args.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?)));
        let condition =
            |(column, value): &(String, String)| ("where".to_owned(), format!("{column}={value}"));
        let args = args.chain(self.conditions.iter().map(condition));
        Call {
            name: if family.is_some() { "fitted" } else { "samples" }.to_owned(),
            args: args.collect(),
        }
        .to_string()
    }
}

fn number(text: &str) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|it: &f64| it.abs() < 1e300);
    number.ok_or_else(|| {
        format!("\"{text}\" is not a number. Write one like 12.5, in the model's unit")
    })
}

/// Its proper name, and the arguments that need no names.
fn signature(name: &str) -> Option<(&'static str, &'static [&'static str])> {
    Some(match name {
        "constant" | "fixed" => ("constant", &["value"]),
        "exponential" | "exp" | "expon" => ("exponential", &["mean"]),
        "gamma" => ("gamma", &["shape", "scale"]),
        "weibull" => ("weibull", &["shape", "scale"]),
        "lognormal" => ("lognormal", &["mean", "sd"]),
        "normal" => ("normal", &["mean", "sd"]),
        "triangular" => ("triangular", &["min", "mode", "max"]),
        "uniform" => ("uniform", &["min", "max"]),
        "poisson" => ("poisson", &["mean"]),
        "samples" => ("samples", &["file", "column"]),
        "fitted" => ("fitted", &["family", "file", "column"]),
        "truncated" => ("truncated", &["distribution"]),
        _ => return None,
    })
}

fn sample_column(call: &Call) -> Result<SampleColumn, String> {
    let is_known = |(name, value): &(String, String)| {
        ["file", "column", "end", "format", "where"].contains(&&**name)
            || (name == "blanks" && value == "skip")
            || (call.name == "fitted"
                && (name == "family" || (name == "censored" && call.get("end").is_some())))
    };
    let is_whole = call.args.iter().all(is_known)
        && (call.get("end").or(call.get("where")).is_none() || call.get("column").is_some());
    let file = call.get("file").filter(|_| is_whole);
    let start = if call.name == "fitted" { "fitted(gamma, " } else { "samples(" };
    let file = file.ok_or_else(|| {
        format!("write it like {start}log.csv, work), or {start}log.csv, start, end=finish, where=step=exam, blanks=skip)")
    })?;
    let [column, end] = ["column", "end"].map(|name| call.get(name).map(str::to_owned));
    let format = call
        .get("format")
        .unwrap_or_default()
        .parse()
        .map_err(|error: crate::data::FormatError| error.to_string())?;
    let conditions = call.args.iter().filter(|(name, _)| name == "where");
    Ok(SampleColumn {
        conditions: conditions
            .map(|it| SampleColumn::condition(&it.1))
            .collect::<Result<_, _>>()?,
        file: file.into(),
        column,
        end,
        format,
        skips_blanks: call.get("blanks").is_some(),
        censored_at: call.get("censored").map(str::to_owned),
    })
}

fn family(call: &Call, order: &[&str]) -> Result<Family, String> {
    let mut args = Vec::new();
    for (name, text) in &call.args {
        let value = number(text)?;
        let may_be_any = ["value", "min", "mode", "max", "mu"].contains(&&**name)
            || (call.name == "normal" && name == "mean");
        if !may_be_any && value <= 0.0 {
            return Err(format!("the {name} of {} must be above zero, not {text}", call.name));
        }
        args.push(if name == "variance" { ("sd", value.sqrt()) } else { (&**name, value) });
    }
    args.sort_by(|a, b| a.0.cmp(b.0));
    let family = match (&*call.name, &args[..]) {
        ("constant", &[("value", value)]) => Family::Constant(value),
        ("exponential", &[("mean", mean)]) => Family::Exponential { mean },
        ("exponential", &[("rate", rate)]) => Family::Exponential { mean: 1.0 / rate },
        ("gamma", &[("scale", scale), ("shape", shape)]) => Family::Gamma { shape, scale },
        ("gamma", &[("rate", rate), ("shape", shape)]) => {
            Family::Gamma { shape, scale: 1.0 / rate }
        }
        ("gamma", &[("mean", mean), ("sd", sd)]) => {
            Family::Gamma { shape: (mean / sd) * (mean / sd), scale: sd * sd / mean }
        }
        ("weibull", &[("scale", scale), ("shape", shape)]) => Family::Weibull { shape, scale },
        ("lognormal", &[("mean", mean), ("sd", sd)]) => Family::LogNormal { mean, sd },
        ("lognormal", &[("mu", mu), ("sigma", sigma)]) => {
            // The system's own functions could give other draws on another system.
            let mean = libm::exp(mu + sigma * sigma / 2.0);
            Family::LogNormal { mean, sd: mean * libm::expm1(sigma * sigma).sqrt() }
        }
        ("normal", &[("mean", mean), ("sd", sd)]) => Family::Normal { mean, sd },
        ("triangular", &[("max", max), ("min", min), ("mode", mode)])
            if min < max && (min..=max).contains(&mode) =>
        {
            Family::Triangular { min, mode, max }
        }
        ("uniform", &[("max", max), ("min", min)]) if min < max => Family::Uniform { min, max },
        ("poisson", &[("mean", mean)]) => Family::Poisson { mean },
        (name, _) => {
            let rule = match name {
                "triangular" | "uniform" => ", from least to greatest",
                "lognormal" => " for its draws, or mu= and sigma= for their logarithms",
                _ => "",
            };
            return Err(format!("{call} will not do. Write {name}({}){rule}", order.join(", ")));
        }
    };
    let is_in_range = |(name, value): &(&str, f64)| {
        value.abs() < 1e150 && (value.abs() > 1e-150 || !["shape", "scale", "sd"].contains(name))
    };
    let is_countable = !matches!(family, Family::Poisson { mean } if mean > 1e15)
        && !matches!(family, Family::LogNormal { mean, sd } if sd / mean > 1e100);
    match family.parts().1.iter().all(is_in_range) && is_countable {
        true => Ok(family),
        false => Err(format!("{call} is too large or too small to draw from. Use another unit")),
    }
}

impl FromStr for Distribution {
    type Err = DistributionError;

    fn from_str(text: &str) -> Result<Self, DistributionError> {
        let distribution = Self::read(text).map_err(DistributionError)?;
        distribution.check_bounds(None).map(|()| distribution)
    }
}

impl PartialEq for Distribution {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl fmt::Display for Distribution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

impl fmt::Debug for Distribution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Display for DistributionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for DistributionError {}
