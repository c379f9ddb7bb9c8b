//! All that a monitor keeps only on request. Most have no recorder, and pay one test for that.

use super::Summary;
use super::figures::Figures;
use super::periods::{Periods, reach};
use super::requests::{Asked, Requests};
use super::series::Series;
use super::shape::{Shape, Wishes};
use crate::misuse::invalid;
use crate::time::Time;
use std::ops::Range;
use std::rc::Rc;

/// The most classes that a tally or a wait can be split into.
pub const MAX_CLASSES: usize = 100;

/// Time that leaves out nights, weekends and holidays.
pub(crate) struct WorkingTime {
    /// As the hours were written.
    pub(crate) text: String,
    /// How many ticks count, of so many that end at this time.
    pub(crate) count: Box<dyn Fn(u64, Time) -> u64>,
}

/// When a summary is taken, and how much of it is wanted.
#[derive(Clone)]
pub(crate) struct Query {
    pub(crate) now: Time,
    /// The indices of the periods. With `None`, classes are left out too.
    pub(super) parts: Option<Range<usize>>,
}

impl Query {
    pub(super) fn without_parts(now: Time) -> Self {
        Self { now, parts: None }
    }
}

/// One tally or level.
pub(crate) trait Monitor {
    fn summary(&self, query: &Query) -> Summary;

    fn reset(&self, now: Time);

    /// The doors close at `time`, which is now unless the monitor was made later.
    fn close(&self, _time: Time) {}

    /// Gives it a recorder, and `equip` that and the time from which the recorder will see its data.
    fn equip(&self, now: Time, equip: &mut dyn FnMut(&mut Recorder, Time));
}

#[derive(Clone, Default)]
pub(crate) struct Recorder {
    shape: Shape,
    series: Option<Series>,
    /// Whether the target is the host's, which wins over the model's.
    is_target_fixed: bool,
    /// Whether a wait's class is the name of its agent.
    pub(super) is_by_agent: bool,
    /// What counts of a length of time.
    pub(super) working_time: Option<Rc<WorkingTime>>,
    cut: Option<Periods>,
    /// The last reset. Of what began before it only the longest is seen, so no period counts that.
    since: Time,
    periods: Vec<(Figures, Shape)>,
    classes: Vec<Class>,
    /// The host's requests and the monitor's name, if some of them may be about its classes.
    class_requests: Option<Rc<(Rc<Requests>, String)>>,
}

#[derive(Clone)]
struct Class {
    label: String,
    figures: Figures,
    recorder: Recorder,
}

/// Setting up.
impl Recorder {
    pub(super) fn cut_into(&mut self, periods: Option<Periods>, last_reset: Time) {
        (self.cut, self.since) = (periods, last_reset);
    }

    /// Keeps quantiles, a histogram and a series from `since` on.
    pub(super) fn keep_detail(&mut self, since: Time, is_asked: bool) {
        let wishes = self.shape.wishes();
        let wants_detail = wishes.wants_detail || is_asked;
        self.follow(Wishes { has_detail: true, wants_detail, ..wishes }, since);
    }

    pub(super) fn set_target(&mut self, target: f64, now: Time) {
        self.follow(Wishes { target: Some(target), ..self.shape.wishes() }, now);
    }

    /// Notes that the values are rounded to billionths.
    pub(super) fn round_target(&mut self, now: Time) {
        self.follow(Wishes { is_rounded: true, ..self.shape.wishes() }, now);
    }

    /// Does what the host has asked, from `since` on.
    pub(super) fn grant(&mut self, asked: Asked, since: Time) {
        let wishes = self.shape.wishes();
        let target = asked.target.or(wishes.target);
        self.follow(Wishes { target, wants_at_least: asked.at_least, ..wishes }, since);
        self.is_target_fixed |= asked.target.is_some();
        if asked.detail {
            self.keep_detail(since, true);
        }
    }

    pub(super) fn ask_about_classes(&mut self, requests: &Rc<Requests>, name: String) {
        self.class_requests = Some(Rc::new((Rc::clone(requests), name)));
    }

    /// Its periods and classes follow too. A class keeps what was asked of it alone.
    fn follow(&mut self, mut wishes: Wishes, since: Time) {
        let own = self.shape.wishes();
        wishes.has_detail |= own.has_detail;
        wishes.wants_detail |= own.wants_detail;
        if self.is_target_fixed {
            wishes.target = own.target;
        }
        if wishes == own {
            return;
        }
        if wishes.has_detail {
            self.series.get_or_insert_with(|| Series::new(since));
        }
        self.shape.follow(wishes);
        self.periods.iter_mut().for_each(|(_, shape)| shape.follow(wishes));
        self.classes.iter_mut().for_each(|class| class.recorder.follow(wishes, since));
    }

    /// Forgets its history, and keeps its wishes.
    pub(super) fn reset(&mut self, now: Time) {
        self.shape = Shape::new(self.shape.wishes());
        self.series = self.series.as_ref().map(|_| Series::new(now));
        (self.periods, self.classes, self.since) = (Vec::new(), Vec::new(), now);
    }
}

/// Recording.
impl Recorder {
    /// The working time in so many ticks up to `now`.
    pub(super) fn counted(&self, ticks: u64, now: Time) -> u64 {
        self.working_time.as_ref().filter(|_| ticks > 0).map_or(ticks, |it| (it.count)(ticks, now))
    }

    /// `began` is when what was observed did, which decides its period.
    pub(super) fn observe(&mut self, value: f64, began: &dyn Fn() -> Time, now: Time) {
        self.shape.weigh(value, 1);
        if let Some(series) = &mut self.series {
            series.add(value, now, 1.0);
        }
        if let Some(cut) = self.cut
            && let began = began()
            && began >= self.since
        {
            let (figures, shape) = self.period(cut.index(began));
            figures.observe(value);
            shape.weigh(value, 1);
        }
    }

    /// Counts an observation in its class alone.
    #[track_caller]
    pub(super) fn classify(
        &mut self,
        label: &str,
        value: f64,
        began: &dyn Fn() -> Time,
        now: Time,
    ) {
        let index = match self.classes.iter().position(|class| class.label == label) {
            Some(index) => index,
            None => self.add_class(label, now),
        };
        self.classes[index].figures.observe(value);
        self.classes[index].recorder.observe(value, began, now);
    }

    #[track_caller]
    fn add_class(&mut self, label: &str, now: Time) -> usize {
        if self.classes.len() == MAX_CLASSES {
            invalid(format!(
                "\"{label}\" is one class too many for a tally or a wait, whose limit is {MAX_CLASSES}. \
                 Use a label, or a name for agents, that many share"
            ));
        }
        let mut recorder = Self { cut: self.cut, since: self.since, ..Self::default() };
        recorder.follow(self.shape.wishes(), now);
        if let Some((requests, name)) = self.class_requests.as_deref() {
            recorder.grant(requests.of_class(name, label), now);
        }
        self.classes.push(Class { label: label.to_owned(), figures: Figures::default(), recorder });
        self.classes.len() - 1
    }

    fn period(&mut self, index: usize) -> &mut (Figures, Shape) {
        reach(&mut self.periods, index, || (Figures::default(), Shape::new(self.shape.wishes())))
    }

    /// A level was `value` for so many ticks in all.
    pub(super) fn weigh(&mut self, value: f64, ticks: u64) {
        self.shape.weigh(value, ticks);
    }

    /// A level was `value` from `start` to a later `end`. Periods count that up to `closing`.
    #[inline(always)]
    pub(super) fn follow_course(&mut self, value: f64, start: Time, end: Time, closing: Time) {
        if let Some(series) = &mut self.series {
            series.hold(value, start, end);
        }
        if let Some(cut) = self.cut {
            self.share_out(cut, value, start, end.min(closing));
        }
    }

    fn share_out(&mut self, cut: Periods, value: f64, mut start: Time, end: Time) {
        while start < end {
            let edge = cut.end(start).min(end);
            let (figures, shape) = self.period(cut.index(start));
            figures.hold(value, start, edge);
            shape.weigh(value, edge.0 - start.0);
            start = edge;
        }
    }

    /// A level is `value` at `time`, perhaps for no time. If `counts`, so it is in that period.
    pub(super) fn touch(&mut self, value: f64, time: Time, counts: bool) {
        if let Some(series) = &mut self.series {
            series.add(value, time, 0.0);
        }
        if let Some(cut) = self.cut.filter(|_| counts) {
            self.period(cut.index(time)).0.touch(value);
        }
    }
}

/// Reading.
impl Recorder {
    /// A copy of all that `query` needs.
    pub(super) fn copy_for(&self, query: &Query) -> Self {
        if query.parts.is_some() {
            return self.clone();
        }
        Self { shape: self.shape.clone(), series: self.series.clone(), ..Self::default() }
    }

    /// Adds to its monitor's summary what it has kept.
    pub(super) fn complete(&self, summary: &mut Summary, query: &Query) {
        self.shape.complete(summary);
        if let Some((detail, series)) = summary.detail.as_mut().zip(self.series.as_ref()) {
            detail.add_series(series.clone(), query.now);
        }
        let Some(indices) = query.parts.clone() else { return };
        let (kind, is_time, levels) = (summary.kind, summary.is_time, summary.at_least.len());
        let empty =
            (!indices.is_empty()).then(|| (Figures::default(), Shape::new(self.shape.wishes())));
        let period = |index| {
            let (figures, shape) = self.periods.get(index).or(empty.as_ref())?;
            let mut period = figures.summary(kind, is_time);
            shape.complete(&mut period);
            period.at_least.resize(levels, 0.0);
            Some(period)
        };
        summary.periods = indices.filter_map(period).collect();
        let class = |Class { label, figures, recorder }: &Class| {
            let mut class =
                Summary { class: Some(label.clone()), ..figures.summary(kind, is_time) };
            recorder.complete(&mut class, query);
            class
        };
        summary.classes = self.classes.iter().map(class).collect();
    }
}
