//! What is behind the handles on a model's own monitors.

use super::figures::Figures;
use super::{Count, Gauge, Meter, Monitor, MonitorKind, Place, Query, Readings, Recorder, Summary};
use crate::time::Time;
use std::cell::RefCell;

pub(super) struct Own<D> {
    pub(super) name: String,
    pub(super) data: RefCell<D>,
}

pub(super) trait Data: 'static {
    fn new(since: Time) -> Self;

    /// A counter's.
    fn count(&self) -> Option<u64> {
        None
    }
}

impl<D: Data> Meter for Own<D>
where
    RefCell<D>: Monitor,
{
    fn each_monitor(&self, each: &mut dyn FnMut(Place, &dyn Monitor)) {
        each(None, &self.data);
    }

    fn read(&self, readings: &mut Readings) {
        readings.add(None, self.data.summary(&readings.query));
    }

    fn counts(&self, _: Time, each: &mut dyn FnMut(Count)) {
        self.data.borrow().count().into_iter().for_each(|count| each(Count::Sum(count as f64)));
    }
}

impl Data for Gauge {
    fn new(since: Time) -> Self {
        Self::new(since)
    }
}

pub(super) struct Total {
    pub(super) count: u64,
    pub(super) over_time: Gauge,
}

impl Data for Total {
    fn new(since: Time) -> Self {
        Self { count: 0, over_time: Gauge::new(since) }
    }

    fn count(&self) -> Option<u64> {
        Some(self.count)
    }
}

impl Monitor for RefCell<Total> {
    fn summary(&self, query: &Query) -> Summary {
        let Total { count, over_time } = &*self.borrow();
        // Its periods come from the registry, as all counts' do.
        let over_time = over_time.summary(&Query::without_parts(query.now));
        let (kind, count, at_least) = (MonitorKind::Counter, *count, Vec::new());
        Summary { kind, count, at_least, target: None, within: None, ..over_time }
    }

    fn reset(&self, now: Time) {
        let total = &mut *self.borrow_mut();
        (total.count, total.over_time.value) = (0, 0.0);
        total.over_time.reset(now);
    }

    fn equip(&self, _: Time, equip: &mut dyn FnMut(&mut Recorder, Time)) {
        self.borrow_mut().over_time.equip(&mut |recorder, since| {
            equip(recorder, since);
            recorder.cut_into(None, since);
        });
    }
}

#[derive(Default)]
pub(super) struct Observations {
    pub(super) figures: Figures,
    pub(super) is_time: bool,
    pub(super) recorder: Option<Box<Recorder>>,
}

impl Observations {
    pub(super) fn recorder(&mut self, now: Time) -> &mut Recorder {
        self.recorder.get_or_insert_with(|| {
            let mut recorder = Box::<Recorder>::default();
            if self.is_time {
                recorder.round_target(now);
            }
            recorder
        })
    }

    #[cold]
    pub(super) fn take_times(&mut self, now: Time) {
        self.is_time = true;
        self.recorder.iter_mut().for_each(|recorder| recorder.round_target(now));
    }
}

impl Data for Observations {
    fn new(_: Time) -> Self {
        Self::default()
    }
}

impl Monitor for RefCell<Observations> {
    fn summary(&self, query: &Query) -> Summary {
        let Observations { figures, is_time, recorder } = &*self.borrow();
        let mut summary = figures.summary(MonitorKind::Tally, *is_time);
        recorder.iter().for_each(|recorder| recorder.complete(&mut summary, query));
        summary
    }

    fn reset(&self, now: Time) {
        let observations = &mut *self.borrow_mut();
        observations.figures = Figures::default();
        observations.recorder.iter_mut().for_each(|recorder| recorder.reset(now));
    }

    fn equip(&self, now: Time, equip: &mut dyn FnMut(&mut Recorder, Time)) {
        equip(self.borrow_mut().recorder(now), now);
    }
}
