//! All that a monitor keeps only on request. Most have no recorder, and pay one test for that.

use super::histogram::Histogram;
use super::periods::{Periods, reach};
use super::quantiles::Sketch;
use super::series::Series;
use super::{Detail, MonitorKind, Samples, Summary};
use crate::misuse::invalid;
use crate::time::Time;

/// The most classes that a tally or a wait can be split into.
pub const MAX_CLASSES: usize = 100;
/// The greatest value for which a level gives the chance of being at or above it.
pub const MAX_AT_LEAST: usize = 2_000;

#[derive(Clone, Copy, Default)]
pub(super) struct Wishes {
    /// Whether detail was asked for by name, as against for every monitor.
    pub(super) wants_detail: bool,
    target: Option<f64>,
    /// Whether that is the host's, which wins over the model's.
    is_target_fixed: bool,
    pub(super) wants_at_least: bool,
    /// Whether a wait's class is the name of its agent.
    pub(super) is_by_agent: bool,
    pub(super) periods: Option<Periods>,
}

#[derive(Clone, Default)]
pub(crate) struct Recorder {
    pub(super) wishes: Wishes,
    sketch: Option<Sketch>,
    picture: Option<Picture>,
    /// The weight that has been held against the target, and how much of it was within.
    judged: (u64, u64),
    /// The ticks spent at or just above each whole number.
    ticks_at: Vec<u64>,
    periods: Vec<Samples>,
    classes: Vec<(String, Samples)>,
    /// The host's targets for single classes.
    pub(super) class_targets: Vec<(String, f64)>,
    /// The last reset. Of what began before it only the longest is seen, so no period counts that.
    since: Time,
}

#[derive(Clone)]
struct Picture {
    histogram: Histogram,
    series: Series,
    all_whole: bool,
}

impl Recorder {
    /// Keeps quantiles, a histogram and a series from `since` on.
    pub(super) fn keep_detail(&mut self, since: Time, is_asked: bool) {
        self.sketch.get_or_insert_default();
        let (histogram, series) = (Histogram::default(), Series::new(since));
        self.picture.get_or_insert(Picture { histogram, series, all_whole: true });
        self.wishes.wants_detail |= is_asked;
        self.pass_on_wishes();
    }

    pub(super) fn set_target(&mut self, target: f64, is_hosts: bool) {
        if (is_hosts || !self.wishes.is_target_fixed) && self.wishes.target != Some(target) {
            (self.wishes.target, self.judged) = (Some(target), (0, 0));
            self.pass_on_wishes();
        }
        self.wishes.is_target_fixed |= is_hosts;
    }

    fn pass_on_wishes(&mut self) {
        let classes = self.classes.iter_mut().map(|(_, class)| class);
        for part in self.periods.iter_mut().chain(classes) {
            part.recorder().follow(self.wishes);
        }
    }

    /// For a period's or a class's recorder, which has no picture.
    fn follow(&mut self, wishes: Wishes) {
        self.wishes.wants_at_least = wishes.wants_at_least;
        self.wishes.wants_detail = wishes.wants_detail;
        if wishes.wants_detail {
            self.sketch.get_or_insert_default();
        }
        wishes.target.inspect(|target| self.set_target(*target, false));
        self.pass_on_wishes();
    }

    fn new_part(wishes: Wishes, periods: Option<Periods>) -> Samples {
        let mut part = Samples::default();
        if wishes.wants_detail
            || wishes.wants_at_least
            || wishes.target.is_some()
            || periods.is_some()
        {
            part.recorder().wishes.periods = periods;
            part.recorder().follow(wishes);
        }
        part
    }

    /// Forgets its history, and keeps its wishes.
    pub(super) fn reset(&mut self, now: Time) {
        let old = std::mem::replace(self, Self { wishes: self.wishes, ..Self::default() });
        (self.class_targets, self.since) = (old.class_targets, now);
        self.sketch = old.sketch.map(|_| Sketch::default());
        old.picture.inspect(|_| self.keep_detail(now, false));
    }

    #[cold]
    #[inline(never)]
    pub(super) fn observe(&mut self, value: f64, now: Time) {
        self.weigh(value, 1);
        self.touch(value, now, 1.0);
    }

    /// An observation that is a length of time `began` that long ago.
    #[cold]
    #[inline(never)]
    pub(super) fn observe_in_period(&mut self, value: f64, began: Time, now: Time) {
        if let Some(periods) = self.wishes.periods.filter(|_| began >= self.since) {
            self.period(periods.index(began)).record(value, || began, now);
        }
    }

    /// Counts an observation in its class alone.
    #[track_caller]
    pub(super) fn classify(&mut self, class: &str, value: f64, began: Time, now: Time) {
        let known = self.classes.iter().position(|(known, _)| known == class);
        if known.is_none() && self.classes.len() == MAX_CLASSES {
            invalid(format!(
                "\"{class}\" is one class too many for a tally or a wait, whose limit is {MAX_CLASSES}. \
                 Use a label, or a name for agents, that many share"
            ));
        }
        let index = known.unwrap_or_else(|| {
            let mut part = Self::new_part(self.wishes, self.wishes.periods);
            if self.wishes.periods.is_some() {
                part.recorder().since = self.since;
            }
            if let Some((_, target)) = self.class_targets.iter().rfind(|(name, _)| name == class) {
                part.recorder().set_target(*target, true);
            }
            self.classes.push((class.to_owned(), part));
            self.classes.len() - 1
        });
        self.classes[index].1.record(value, || began, now);
    }

    fn period(&mut self, index: usize) -> &mut Samples {
        reach(&mut self.periods, index, || Self::new_part(self.wishes, None))
    }

    /// A level was `value` from `start` to a later `end`.
    #[cold]
    pub(super) fn hold(&mut self, value: f64, start: Time, end: Time) {
        self.weigh(value, end.0 - start.0);
        self.follow_course(value, start, end);
    }

    /// The part of [`Self::hold`] that depends on when it was.
    #[inline(always)]
    pub(super) fn follow_course(&mut self, value: f64, start: Time, end: Time) {
        if let Some(picture) = &mut self.picture {
            picture.series.hold(value, start, end);
        }
        if self.wishes.periods.is_some() {
            self.share_out(value, start, end);
        }
    }

    #[inline(never)]
    fn share_out(&mut self, value: f64, mut start: Time, end: Time) {
        let Some(periods) = self.wishes.periods else { return };
        let end = end.min(periods.closing);
        while start < end {
            let cut = periods.end(start).min(end);
            self.period(periods.index(start)).hold(value, start, cut);
            start = cut;
        }
    }

    /// Shows a value in the series.
    #[inline(always)]
    pub(super) fn touch(&mut self, value: f64, time: Time, weight: f64) {
        if let Some(picture) = &mut self.picture {
            picture.series.add(value, time, weight);
        }
    }

    /// The part that does not.
    #[inline(always)]
    pub(super) fn weigh(&mut self, value: f64, weight: u64) {
        if let Some(sketch) = &mut self.sketch {
            sketch.add(value, weight);
        }
        if let Some(Picture { histogram, all_whole, .. }) = &mut self.picture {
            histogram.add(value, weight);
            *all_whole = *all_whole && value as i64 as f64 == value;
        }
        if self.wishes.target.is_some() || self.wishes.wants_at_least {
            self.judge(value, weight);
        }
    }

    #[inline(never)]
    fn judge(&mut self, value: f64, weight: u64) {
        if let Some(target) = self.wishes.target {
            self.judged =
                (self.judged.0 + weight, self.judged.1 + if value <= target { weight } else { 0 });
        }
        if self.wishes.wants_at_least {
            *reach(&mut self.ticks_at, (value as usize).min(MAX_AT_LEAST), u64::default) += weight;
        }
    }

    /// Adds to its monitor's summary what it has kept.
    pub(super) fn complete(&self, summary: &mut Summary, now: Time) {
        let (kind, is_time) = (summary.kind, summary.is_time);
        summary.wants_detail = self.wishes.wants_detail;
        summary.detail = self.sketch.as_ref().map(|sketch| Detail::of(sketch.quantiles()));
        if let Some((detail, picture)) = summary.detail.as_mut().zip(self.picture.as_ref()) {
            let bins = picture.histogram.clone().bins(picture.all_whole);
            detail.add_picture(bins, picture.series.clone(), now);
        }
        summary.target = self.wishes.target;
        summary.within = (self.judged.0 > 0).then(|| self.judged.1 as f64 / self.judged.0 as f64);
        if kind == MonitorKind::Level {
            let total = self.ticks_at.iter().sum::<u64>() as f64;
            let above = |value| self.ticks_at[value..].iter().sum::<u64>() as f64 / total;
            summary.at_least = (1..self.ticks_at.len()).map(above).collect();
            let was_always_zero = self.wishes.wants_at_least && summary.at_least.is_empty();
            summary.at_least.extend(was_always_zero.then_some(0.0));
        }
        let of = |part: &Samples| match kind {
            MonitorKind::Level => part.summary_of_level(now),
            _ => part.summary(is_time, now),
        };
        if self.wishes.periods.is_some() {
            // The last is for the periods that have had nothing.
            let empty = Self::new_part(self.wishes, None);
            summary.periods = self.periods.iter().chain([&empty]).map(of).collect();
        }
        let named =
            |(name, class): &(String, Samples)| Summary { class: Some(name.clone()), ..of(class) };
        summary.classes = self.classes.iter().map(named).collect();
    }
}
