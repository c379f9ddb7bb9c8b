//! What a run is asked to measure, beyond what its model does.

use super::info::ModelInfo;
use super::settings::Settings;
use super::wishes::Wishes;
use crate::base::{Error, Result, distinct};
use crate::data::{parse_amount, parse_time, unrounded_time};
use meanwhile::day::WorkingHours;
use meanwhile::monitor::{MAX_PERIODS, Statistic};
use meanwhile::{SimBuilder, Span, TimeUnit};
use serde_json::{Map, Value, json};

/// The length of a period or a cycle.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Length {
    /// As the settings record it.
    rounded: Span,
    /// Multiples of this do not drift from the clock on the wall.
    pub exact: f64,
}

impl Length {
    fn parse(text: &str, unit: TimeUnit) -> Result<Self, String> {
        let rounded = Span::from_ticks(parse_time(text, unit)?.ticks());
        Ok(Self { rounded, exact: unrounded_time(text, unit).unwrap_or(rounded.as_f64()) })
    }
}

/// The metrics that a flag should bring.
#[doc(hidden)]
#[derive(Debug)]
pub struct Expected {
    /// As it was typed.
    pub(crate) monitor: String,
    /// As `--metric` takes it.
    pub pattern: String,
    pub(crate) statistic: Statistic,
    /// What to say if there are none.
    pub(crate) complaint: String,
}

#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Measures {
    pub period: Option<Length>,
    pub cycle: Option<Length>,
    working_hours: Option<WorkingHours>,
    /// By name.
    targets: Vec<(String, f64)>,
    detail: Vec<String>,
    at_least: Vec<String>,
    by_agent: bool,
    /// Those that gave them.
    pub(super) args: Vec<String>,
    pub expected: Vec<Expected>,
}

impl Measures {
    pub(super) fn new(wishes: &Wishes, model: &ModelInfo, settings: &Settings) -> Result<Self> {
        let (unit, spelt) = (model.unit, |name| model.setting(name));
        let refuse = |name, why: String| Error::input(format!("{}: {why}", spelt(name)));
        let Wishes { period, cycle, working_hours, targets, detail, at_least, by_agent, .. } =
            wishes;
        let mut measures = Self { by_agent: *by_agent, ..Self::default() };
        measures.args.extend(by_agent.then(|| model.flag("by-agent")));
        let given = [
            ("period", period.as_slice()),
            ("cycle", cycle.as_slice()),
            ("working-hours", working_hours.as_slice()),
            ("target", targets),
            ("detail", detail),
            ("at-least", at_least),
        ];
        for (name, texts) in given {
            measures.args.extend(texts.iter().map(|text| format!("{}={text}", model.flag(name))));
        }
        let [period, cycle] = [("period", period), ("cycle", cycle)].map(|(name, text)| {
            let length = text.as_ref().map(|text| Length::parse(text, unit));
            length.transpose().map_err(|why| refuse(name, why))
        });
        let expect = |flag, name: &str, (ending, statistic), kind| Expected {
            monitor: name.to_owned(),
            pattern: format!("{name}{ending}"),
            statistic,
            complaint: format!("{}: no run has a {kind} called \"{name}\"", spelt(flag)),
        };
        let hours = working_hours.as_ref().or(model.defaults.working_hours.as_ref());
        let hours = hours.filter(|text| *text != "all").map(|text| {
            text.parse().and_then(|hours: WorkingHours| hours.check(settings.start).map(|()| hours))
        });
        measures.working_hours =
            hours.transpose().map_err(|why| refuse("working-hours", why.to_string()))?;
        measures.targets.clone_from(&model.defaults.targets);
        for text in targets {
            let mend = || {
                refuse("target", "write a tally or a wait and its target, like stay=4h".to_owned())
            };
            let (name, target) = text.rsplit_once('=').ok_or_else(mend)?;
            let target = parse_amount(target, unit).map_err(|why| refuse("target", why))?;
            measures.targets.retain(|(earlier, _)| earlier != name.trim());
            measures.targets.push((name.trim().to_owned(), target));
            measures.expected.push(expect(
                "target",
                name.trim(),
                (".within", Statistic::Within),
                "tally, wait or level",
            ));
        }
        for name in detail {
            let median = ("*.p50", Statistic::Percentile(50));
            measures.expected.push(expect("detail", name, median, "tally, level or resource"));
        }
        for name in at_least {
            let first = (".at_least.1", Statistic::AtLeast(1));
            measures.expected.push(expect("at-least", name, first, "level, such as beds.in_use,"));
        }
        (measures.detail, measures.at_least) =
            (distinct(detail.clone()), distinct(at_least.clone()));
        (measures.period, measures.cycle) = (period?, cycle?);
        // A cycle alone is by the hour.
        let hour = Length::parse("1h", unit).ok();
        measures.period = measures.period.or(measures.cycle.and(hour));
        measures.check_periods(settings).map_err(|(name, why)| refuse(name, why))?;
        Ok(measures)
    }

    /// How many periods there will be at least.
    pub(crate) fn periods(&self, settings: &Settings) -> u64 {
        let end = settings.until.or(settings.close).map(|it| it.as_f64());
        let lengths = self.cycle.map(|it| it.exact).or(end).zip(self.period);
        lengths.map_or(0, |(end, period)| (end / period.exact).round() as u64)
    }

    /// The length of a period, if the settings have it rounded.
    pub(crate) fn exact_period(&self) -> Option<f64> {
        self.period.filter(|it| it.exact != it.rounded.as_f64()).map(|it| it.exact)
    }

    fn check_periods(&self, settings: &Settings) -> Result<(), (&'static str, String)> {
        let count = self.periods(settings);
        let Some(Length { rounded: period, .. }) = self.period else { return Ok(()) };
        if period == Span::ZERO {
            Err(("period", "it must be longer than zero".into()))
        } else if count > MAX_PERIODS as u64 {
            let mend = "Make them longer, or fold them over a short cycle";
            Err((
                "period",
                format!("that makes {count} periods, and the limit is {MAX_PERIODS}. {mend}"),
            ))
        } else if self.cycle.is_some_and(|it| {
            count == 0 || (count * period.ticks()).abs_diff(it.rounded.ticks()) > count
        }) {
            let mend = "Make it a multiple of the period, which is an hour unless you give one";
            Err(("cycle", format!("it must be a whole number of periods of {period}. {mend}")))
        } else {
            Ok(())
        }
    }

    pub(super) fn ask(&self, mut builder: SimBuilder) -> SimBuilder {
        builder = self.period.iter().map(|it| it.exact).fold(builder, SimBuilder::period);
        builder = self.cycle.iter().map(|it| it.exact).fold(builder, SimBuilder::cycle);
        builder =
            self.targets.iter().fold(builder, |builder, (name, it)| builder.target(name, *it));
        builder = self.working_hours.iter().cloned().fold(builder, SimBuilder::working_hours);
        builder = self.detail.iter().fold(builder, SimBuilder::detail);
        self.at_least.iter().fold(builder, SimBuilder::at_least).by_agent(self.by_agent)
    }

    /// Adds those that are set.
    pub(super) fn record_in(&self, settings: &mut Map<String, Value>) {
        let targets =
            Map::from_iter(self.targets.iter().map(|(name, it)| (name.clone(), json!(it))));
        let all = [
            ("period", self.period.map(|it| json!(it.rounded.as_f64()))),
            ("cycle", self.cycle.map(|it| json!(it.rounded.as_f64()))),
            ("working_hours", self.working_hours.as_ref().map(|it| json!(it.to_string()))),
            ("targets", (!targets.is_empty()).then_some(Value::Object(targets))),
            ("detail", (!self.detail.is_empty()).then(|| json!(self.detail))),
            ("at_least", (!self.at_least.is_empty()).then(|| json!(self.at_least))),
            ("by_agent", self.by_agent.then_some(Value::Bool(true))),
        ];
        for (name, value) in all {
            settings.extend(value.map(|value| (name.to_owned(), value)));
        }
    }
}
