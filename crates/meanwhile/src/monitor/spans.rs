//! Lengths of time as observations, such as waits. They are summed exactly, in ticks.

use super::moments::Moments;
use super::{MAX_CLASSES, Monitor, MonitorKind, Query, Recorder, Summary};
use crate::kernel::current;
use crate::name::kind_of;
use crate::time::{Span, TICKS_PER_UNIT, Time};
use std::cell::{Cell, OnceCell, RefCell};

pub(crate) struct Spans {
    /// Those known to be zero are only counted.
    zeros: Cell<u64>,
    others: Cell<u64>,
    sum: Cell<u128>,
    /// The sum of the squares: its low 128 bits, and the rest.
    squares: Cell<u128>,
    carries: Cell<u64>,
    min: Cell<u64>,
    max: Cell<u64>,
    recorder: OnceCell<Box<RefCell<Recorder>>>,
    /// If it is split by agents: how many of each class left with no wait to record.
    lost: RefCell<Vec<(String, u64)>>,
}

impl Default for Spans {
    fn default() -> Self {
        let (zeros, others, sum, squares, carries, max, recorder, lost) = Default::default();
        Self { zeros, others, sum, squares, carries, min: u64::MAX.into(), max, recorder, lost }
    }
}

impl Spans {
    #[inline(always)]
    pub(crate) fn record(&self, ticks: u64, now: Time) {
        let ticks = self.recorder.get().map_or(ticks, |recorder| observe(recorder, ticks, now));
        self.others.update(|count| count + 1);
        self.sum.update(|sum| sum + u128::from(ticks));
        let (squares, carry) = self.squares.get().overflowing_add(u128::from(ticks).pow(2));
        self.squares.set(squares);
        if carry {
            std::hint::cold_path();
            self.carries.update(|carries| carries + 1);
        }
        if ticks > self.max.get() || ticks < self.min.get() {
            std::hint::cold_path();
            self.max.update(|max| max.max(ticks));
            self.min.update(|min| min.min(ticks));
        }
    }

    #[inline(always)]
    pub(crate) fn record_zero(&self, now: Time) {
        self.zeros.update(|count| count + 1);
        if let Some(recorder) = self.recorder.get() {
            observe(recorder, 0, now);
        }
    }

    /// The running agent gave up or balked.
    pub(crate) fn note_lost(&self) {
        if self.recorder.get().is_some_and(|recorder| recorder.borrow().is_by_agent) {
            let (class, lost) = (running_kind(), &mut *self.lost.borrow_mut());
            match lost.iter().position(|(known, _)| *known == class) {
                Some(index) => lost[index].1 += 1,
                None if lost.len() < MAX_CLASSES => lost.push((class, 1)),
                None => {}
            }
        }
    }

    pub(crate) fn lost_in(&self, class: &str) -> u64 {
        self.lost.borrow().iter().find(|(known, _)| known == class).map_or(0, |(_, count)| *count)
    }

    /// With `sum = count * whole + rest`, this is `squares - whole * (sum + rest) - rest² / count`. The
    /// first difference is taken in 192 bits, so that no spread is lost beside a large mean.
    fn squared_deviations(&self, count: u64) -> f64 {
        let (whole, rest) =
            (self.sum.get() / u128::from(count), self.sum.get() % u128::from(count));
        let (low, high) = whole.carrying_mul(self.sum.get() + rest, 0);
        let (low, borrow) = self.squares.get().overflowing_sub(low);
        let high = u128::from(self.carries.get()) - high - u128::from(borrow);
        let about_whole = high as f64 * u128::MAX as f64 + low as f64;
        (about_whole - rest.pow(2) as f64 / count as f64).max(0.0)
    }
}

impl Monitor for Spans {
    fn reset(&self, now: Time) {
        [&self.zeros, &self.others, &self.carries, &self.max].into_iter().for_each(|it| it.set(0));
        [&self.sum, &self.squares].into_iter().for_each(|it| it.set(0));
        self.min.set(u64::MAX);
        self.lost.take();
        self.recorder.get().inspect(|recorder| recorder.borrow_mut().reset(now));
    }

    fn summary(&self, query: &Query) -> Summary {
        let (count, sum) = (self.zeros.get() + self.others.get(), self.sum.get());
        let min = if self.zeros.get() > 0 { 0 } else { self.min.get() };
        let extreme = |ticks| (count > 0).then(|| Span(ticks).as_f64());
        let unit = u128::from(TICKS_PER_UNIT);
        let total = (sum / unit) as f64 + (sum % unit) as f64 / unit as f64;
        let (min, max) = (extreme(min), extreme(self.max.get()));
        let variance = (count > 1).then(|| self.squared_deviations(count) / (count - 1) as f64);
        let mut summary = Summary {
            is_time: true,
            count,
            total,
            mean: min.zip(max).map(|(min, max)| (total / count as f64).clamp(min, max)),
            std_dev: variance.map(|variance| variance.sqrt() / unit as f64),
            min,
            max,
            weight: count as f64,
            ..Summary::of(MonitorKind::Tally, &Moments::default())
        };
        self.recorder.get().inspect(|recorder| recorder.borrow().complete(&mut summary, query));
        summary
    }

    fn equip(&self, now: Time, equip: &mut dyn FnMut(&mut Recorder, Time)) {
        let recorder = &mut *self.recorder.get_or_init(Box::default).borrow_mut();
        recorder.round_target(now);
        equip(recorder, now);
    }
}

/// Returns the ticks that count.
#[cold]
fn observe(recorder: &RefCell<Recorder>, ticks: u64, now: Time) -> u64 {
    let recorder = &mut *recorder.borrow_mut();
    let counted = recorder.counted(ticks, now);
    let (value, began) = (Span(counted).as_f64(), || Time(now.0.saturating_sub(ticks)));
    recorder.observe(value, &began, now);
    if recorder.is_by_agent {
        recorder.classify(&running_kind(), value, &began, now);
    }
    counted
}

fn running_kind() -> String {
    let label = current::try_with(|kernel| Some(kernel.label(kernel.running().if_any()?)));
    label.flatten().map_or_else(|| "host".to_owned(), |label| kind_of(&label.name).to_owned())
}
