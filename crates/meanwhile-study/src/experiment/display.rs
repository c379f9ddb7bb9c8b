//! Which of a study's metrics are shown, in what order, and under what names.

use super::{Metric, Study};
use crate::base::printable;
use crate::data::unit_named;
use crate::model::Timing;
use crate::stats::{Estimate, Interval};
use meanwhile::monitor::{MonitorKind, Part, Statistic};
use std::ops::Range;

/// A metric as people see it.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Shown {
    /// Its index in every scenario.
    pub place: usize,
    /// The model's own words for it, if it is a headline.
    pub label: Option<String>,
    pub unit: String,
    /// What turns its values into that unit.
    pub factor: f64,
}

impl Shown {
    pub fn scaled(&self, estimate: Option<Estimate>) -> Option<Estimate> {
        estimate.map(|Estimate { mean, half_width, n }| Estimate {
            mean: mean * self.factor,
            half_width: half_width.map(|it| it * self.factor),
            n,
        })
    }

    /// Such as `18 to 23`, or nothing.
    pub fn range(&self, interval: Option<Interval>) -> String {
        interval.map(|it| it.times(self.factor).to_string()).unwrap_or_default()
    }

    /// With its unit.
    pub fn title(&self, metric: &Metric) -> String {
        let name = self.label.as_ref().unwrap_or(&metric.name);
        if self.unit.is_empty() { name.clone() } else { format!("{name} ({})", self.unit) }
    }
}

/// Sorts each run of items that have a class by its label, with numbers in order: `plan 2` before `plan 10`.
pub fn sort_classes<'a, T>(items: &mut [T], class: impl Fn(&T) -> Option<&'a str>) {
    let key = |label: &'a str| {
        let runs = label.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
        Vec::from_iter(
            runs.map(|run| (if run[0].is_ascii_digit() { run.len() } else { usize::MAX }, run)),
        )
    };
    let runs = items.chunk_by_mut(|a, b| class(a).is_some() && class(b).is_some());
    runs.for_each(|run| run.sort_by_cached_key(|item| class(item).map(key)));
}

impl Study {
    /// The derived metrics, then the model's headlines, then its own monitors, then its resources'.
    #[doc(hidden)]
    pub fn shown(&self) -> Vec<Shown> {
        let metrics = &self.scenarios[0].metrics;
        let headline =
            |metric: &Metric| self.headlines.iter().position(|it| it.metric == metric.name);
        let mut places = (0..metrics.len())
            .filter(|it| metrics[*it].is_headline || headline(&metrics[*it]).is_some())
            .collect::<Vec<_>>();
        let rank = |place: usize| {
            let metric = &metrics[place];
            let place = headline(metric).unwrap_or(usize::MAX);
            (metric.definition.is_none(), place, metric.info.owner.is_some())
        };
        sort_classes(&mut places, |place| metrics[*place].info.class.as_deref());
        places.sort_by_key(|it| rank(*it));
        places.into_iter().map(|place| self.shown_at(place)).collect()
    }

    pub(crate) fn shown_at(&self, place: usize) -> Shown {
        let (metric, own_unit) = (&self.scenarios[0].metrics[place], &*self.header.unit);
        let headline = self.headlines.iter().find(|it| it.metric == metric.name);
        let unit = match headline.map_or("", |it| &it.unit) {
            "" if matches!(metric.info.statistic, Statistic::Within | Statistic::AtLeast(_)) => "%",
            "" | "%" if metric.is_time => own_unit,
            unit => unit,
        };
        let factor = match unit_named(own_unit).zip(unit_named(unit)) {
            Some((own, wanted)) if metric.is_time => {
                own.duration().div_duration_f64(wanted.duration())
            }
            _ if unit == "%" => 100.0,
            _ => 1.0,
        };
        Shown { place, label: headline.map(|it| it.label.clone()), unit: unit.to_owned(), factor }
    }

    /// Those that are worth showing for each period.
    #[doc(hidden)]
    pub fn shown_by_period(&self) -> Vec<Shown> {
        let mut shown = if self.periods.is_empty() { Vec::new() } else { self.shown() };
        shown.retain(|it| {
            let info = &self.scenarios[0].metrics[it.place].info;
            let is_main = match (info.part, info.statistic) {
                (_, Statistic::AtLeast(_)) => false,
                (None | Some(Part::Utilisation | Part::Overtime | Part::BlockedShare), _)
                | (_, Statistic::Within) => true,
                (Some(Part::Wait | Part::Queue | Part::Items | Part::Level), Statistic::Mean) => {
                    info.class.is_none()
                }
                _ => false,
            };
            self.is_narrowed || it.label.is_some() || is_main
        });
        shown
    }

    /// What it takes to read the waits and times, if they leave some hours out.
    #[doc(hidden)]
    pub fn working_hours_note(&self) -> Option<String> {
        let hours = self.header.settings.get("working_hours")?.as_str()?;
        Some(format!(
            "Waits and other lengths of time count working hours only: {}",
            printable(hours)
        ))
    }

    /// Whether a figure by period is a sum over all the cycles of a run.
    #[doc(hidden)]
    pub fn is_summed(&self, metric: &Metric) -> bool {
        let is_sum = match metric.info.kind {
            MonitorKind::Counter | MonitorKind::Total => metric.info.part != Some(Part::InProgress),
            _ => matches!(metric.info.statistic, Statistic::Count | Statistic::Total),
        };
        is_sum && self.header.setting("cycle").is_some()
    }

    /// What such a sum is over, as in `the 10 days of a run`.
    #[doc(hidden)]
    pub fn cycles_in_words(&self) -> String {
        let (setting, cycle) =
            (|name| self.header.setting(name), self.header.setting("cycle").unwrap_or(1.0));
        let word = match (cycle * self.timing().unit_seconds()).round() {
            86_400.0 => "days",
            604_800.0 => "weeks",
            _ => "cycles",
        };
        let length = setting("close")
            .or(setting("until"))
            .map(|end| end - setting("warm_up").unwrap_or(0.0));
        let count = length.map(|it| format!("{} ", (it / cycle * 100.0).round() / 100.0));
        format!("the {}{word} of a run", count.unwrap_or_default())
    }

    #[doc(hidden)]
    pub fn timing(&self) -> Timing {
        let (settings, unit) =
            (&self.header.settings, unit_named(&self.header.unit).unwrap_or_default());
        let start = settings.get("start").and_then(|start| start.as_str()?.parse().ok());
        Timing { unit, start }
    }

    /// Such as `60 to 120`, or `07:00 to 08:00`. Over a cycle of one day, it names no day.
    #[doc(hidden)]
    pub fn period_label(&self, period: &Range<f64>) -> String {
        let (timing, length) = (self.timing(), period.end - period.start);
        let cycle = self.header.setting("cycle");
        let is_daily = cycle.is_some_and(|cycle| cycle * timing.unit_seconds() < 86_401.0);
        let Some((from, to)) =
            timing.clock(period.start, length).zip(timing.clock(period.end, length))
        else {
            return format!("{} to {}", period.start, period.end);
        };
        let [from, to] = [from, to].map(|time| time.to_string());
        let hour = |text: &str| text.rsplit(' ').next().unwrap_or_default().to_owned();
        let from = match cycle.is_some_and(|it| it * timing.unit_seconds() < 7.1 * 86_400.0) {
            true => from.trim_start_matches("week 2 ").to_owned(),
            false => from,
        };
        match is_daily {
            true => format!("{} to {}", hour(&from), hour(&to)),
            false if length * timing.unit_seconds() < 86_400.0 => {
                format!("{from} to {}", hour(&to))
            }
            false => format!("{from} to {to}"),
        }
    }
}
