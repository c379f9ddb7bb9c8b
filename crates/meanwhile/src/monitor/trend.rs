//! The one test for a growing backlog: of requests in a line, items in a store or an amount in a container.
//!
//! The size of a backlog says little, since nights, weekends and batches all leave large ones. What tells
//! is its floor: the least that it has been since some time. That stays down in a line that is cleared.

use crate::time::Time;
use arrayvec::ArrayVec;

/// A queue at the edge of stability wanders by about the root of its arrivals. One that is this many
/// times as long is hardly stable.
const SIGNIFICANT: f64 = 2.2;
/// This is enough if its floor has risen steadily too.
const SUSPECT: f64 = 1.4;
/// Fewer than this can be chance, in a run of any length.
pub(super) const FEWEST: f64 = 10.0;
/// A weekend is under this many times as long as a night.
pub(super) const NIGHTS_IN_A_WEEKEND: f64 = 6.0;
const SLICES: usize = 32;

/// How a backlog has gone, from the start of the run. A reset leaves it alone.
#[derive(Clone)]
pub(crate) struct History {
    start: Time,
    /// The lowest point in each slice of the arrivals, and in the present slice.
    lows: ArrayVec<(Time, f64), SLICES>,
    low: (Time, f64),
    /// The arrivals in a slice, and how many the present one still takes.
    slice: u64,
    room: u64,
    /// The highest point, when it was first reached.
    peak: (Time, f64),
    /// The most that it has ever fallen from a peak.
    fall: f64,
    /// Its size after the last arrival.
    last: f64,
    /// The point at which it began its present rise, in which nothing has left.
    rise_from: (Time, f64),
    /// The largest earlier rise of that kind.
    largest_rise: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Trend {
    /// It is small, or it has been cleared before from such a size.
    Settled,
    /// It has not been cleared for most of the run, though it does not grow.
    Standing,
    /// It has lately grown far beyond any that was cleared.
    Surging,
    /// Its floor has risen all through the run.
    Growing,
}

/// How much chance alone moves a backlog.
#[derive(Clone, Copy)]
pub(crate) struct Noise {
    /// How many have arrived, and the usual size of one.
    pub(crate) arrivals: u64,
    pub(crate) size: f64,
}

impl Noise {
    fn wander(self) -> f64 {
        self.size * (self.arrivals as f64).sqrt()
    }

    pub(super) fn is_exceeded_by(self, growth: f64) -> bool {
        growth >= FEWEST * self.size && growth > SIGNIFICANT * self.wander()
    }
}

impl History {
    pub(crate) fn new(start: Time) -> Self {
        let origin = (start, 0.0);
        Self {
            start,
            lows: ArrayVec::new(),
            low: origin,
            slice: 4,
            room: 4,
            peak: origin,
            fall: 0.0,
            last: 0.0,
            rise_from: origin,
            largest_rise: 0.0,
        }
    }

    /// An arrival takes the backlog from one size to another. Every low point comes just before one.
    #[inline]
    pub(crate) fn arrive(&mut self, before: f64, after: f64, now: Time) {
        if before != self.last || before == 0.0 {
            self.largest_rise = larger(self.largest_rise, self.last - self.rise_from.1);
            self.fall = larger(self.fall, self.peak.1 - before);
            self.rise_from = (now, before);
        }
        self.last = after;
        if before <= self.low.1 {
            self.low = (now, before);
        }
        if after > self.peak.1 {
            self.peak = (now, after);
        }
        self.room -= 1;
        if self.room == 0 {
            self.end_slice();
        }
    }

    #[cold]
    fn end_slice(&mut self) {
        self.lows.push(std::mem::replace(&mut self.low, (Time::NEVER, f64::INFINITY)));
        if self.lows.is_full() {
            for place in 0..SLICES / 2 {
                let (earlier, later) = (self.lows[2 * place], self.lows[2 * place + 1]);
                self.lows[place] = if earlier.1 < later.1 { earlier } else { later };
            }
            self.lows.truncate(SLICES / 2);
            self.slice *= 2;
        }
        self.room = self.slice;
    }

    /// `is_rest` says whether a night or a weekend explains that nothing has left since some time.
    pub(super) fn trend(
        &self,
        (now, size): (Time, f64),
        noise: Noise,
        is_rest: &dyn Fn(Time) -> bool,
    ) -> Trend {
        if size < FEWEST * noise.size || size < SUSPECT * noise.wander() {
            return Trend::Settled;
        }
        let at = |share: f64| Time(self.start.0 + ((now.0 - self.start.0) as f64 * share) as u64);
        let floor = |share: f64| {
            let later = self.lows.iter().chain([&self.low]).filter(|(time, _)| *time > at(share));
            later.fold(size, |least, (_, low)| least.min(*low))
        };
        // A sound line can take all its second week to clear its first weekend's arrivals.
        let is_uncleared = floor(0.4) > noise.wander() / 4.0 && at(0.4) < now;
        let has_new_peak = self.peak.0 > at(0.2);
        let is_rising = floor(0.6) - floor(0.2) > larger(noise.wander() / 2.0, floor(0.6) / 4.0);

        let (rise_began, rise) = (self.rise_from.0, self.last - self.rise_from.1);
        let is_usual = size < self.last || rise <= NIGHTS_IN_A_WEEKEND * self.largest_rise;
        let rise = if is_usual || is_rest(rise_began) { rise } else { 0.0 };
        let fall = larger(self.fall, self.peak.1 - size);
        let explained = larger(1.5 * fall, larger(rise, self.largest_rise));

        if fall == 0.0 && is_rest(self.start) {
            Trend::Settled
        } else if has_new_peak && is_uncleared && is_rising {
            Trend::Growing
        } else if has_new_peak && noise.is_exceeded_by(size - floor(0.2) - explained) {
            Trend::Surging
        } else if is_uncleared && noise.is_exceeded_by(size) {
            Trend::Standing
        } else {
            Trend::Settled
        }
    }
}

/// No size is NaN, which `f64::max` would take three times as long to allow for.
#[inline]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
