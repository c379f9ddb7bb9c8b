//! The monitors that a model feeds itself.

use super::own::{Data, Observations, Own, Total};
use super::registry::{Registry, find_meter};
use super::{Gauge, Monitor, Query, Summary};
use crate::Number;
use crate::kernel::{Kernel, current};
use crate::misuse::invalid;
use crate::number::sealed::{Observation, Whole};
use crate::time::{Span, Time, billionths};
use arrayvec::ArrayString;
use std::cell::{RefCell, RefMut};
use std::fmt::{self, Write};
use std::panic::Location;
use std::rc::Rc;

/// The counter of this name, which starts at zero.
///
/// # Panics
/// Outside a simulation.
#[inline(always)]
#[track_caller]
pub fn counter(name: impl AsRef<str>) -> Counter {
    Counter(Handle::find("counter", name.as_ref()))
}

/// The tally of this name: observations that each have the same weight, such as times in system.
///
/// ```
/// use meanwhile::prelude::*;
///
/// let mut sim = Sim::new();
/// for stay in [2, 4, 9] {
///     sim.spawn("guest", async move {
///         let arrived = now();
///         pause(stay).await;
///         tally("stay").record(now() - arrived);
///     });
/// }
/// sim.run()?;
/// assert_eq!(sim.report().metric("stay.mean"), Some(5.0));
/// # Ok::<(), meanwhile::Error>(())
/// ```
///
/// # Panics
/// Outside a simulation.
#[inline(always)]
#[track_caller]
pub fn tally(name: impl AsRef<str>) -> Tally {
    Tally(Handle::find("tally", name.as_ref()))
}

/// The level of this name: a value weighted by how long it holds, such as a stock. It is zero from
/// the start of the run until it is first changed.
///
/// # Panics
/// Outside a simulation.
#[inline(always)]
#[track_caller]
pub fn level(name: impl AsRef<str>) -> Level {
    Level(Handle::find("level", name.as_ref()))
}

/// A handle on a [`counter`].
#[derive(Clone)]
pub struct Counter(Handle<Total>);

/// A handle on a [`tally`].
#[derive(Clone)]
pub struct Tally(Handle<Observations>);

/// A handle on a [`level`].
#[derive(Clone)]
pub struct Level(Handle<Gauge>);

impl Counter {
    /// Counts one.
    #[inline]
    #[track_caller]
    pub fn increment(&self) {
        self.add(1);
    }

    /// Counts several, given as any kind of integer. A negative one ends the run with an error.
    #[inline]
    #[track_caller]
    pub fn add(&self, count: impl Whole) {
        let Ok(count) = count.try_into() else {
            let name = &self.0.monitor.name;
            invalid(format!("counter \"{name}\" cannot add {count}. To go down, use a `level`"))
        };
        let total = &mut *self.0.data();
        total.count = total.count.saturating_add(count);
        total.over_time.touch_present();
        total.over_time.set(total.count as f64, self.0.kernel.now());
    }

    /// The total since the last reset.
    pub fn count(&self) -> u64 {
        self.0.monitor.data.borrow().count
    }
}

impl Tally {
    /// Adds an observation: a [`Number`], or a `bool` as 0 or 1, so that the mean is the share that
    /// are true. One that is NaN or infinite ends the run with an error.
    ///
    /// A [`Span`] is taken to end now. That decides its period, and what counts of it in a run that has
    /// [working hours](crate::SimBuilder::working_hours).
    #[inline]
    #[track_caller]
    pub fn record<N: Observation>(&self, value: N) {
        self.observe(None, value);
    }

    #[inline]
    #[track_caller]
    fn observe<N: Observation>(&self, class: Option<&str>, value: N) {
        let (value, now) = (self.0.finite(value.to_f64()), self.0.kernel.now());
        let (observations, began) = (&mut *self.0.data(), move || began::<N>(value, now));
        if N::IS_TIME && !observations.is_time {
            observations.take_times(now);
        }
        let value = match &observations.recorder {
            Some(recorder) if N::IS_LENGTH && recorder.working_time.is_some() => {
                Span(recorder.counted(billionths(value) as u64, now)).as_f64()
            }
            _ => value,
        };
        if let Some(class) = class {
            observations.recorder(now).classify(class, value, &began, now);
        }
        observations.figures.observe(value);
        if let Some(recorder) = &mut observations.recorder {
            recorder.observe(value, &began, now);
        }
    }

    /// [`record`](Self::record), and the same in the tally of one class, which a report calls
    /// `name[class]`. More than [`MAX_CLASSES`](super::MAX_CLASSES) end the run with an error.
    ///
    /// ```
    /// # use meanwhile::prelude::*;
    /// let sim = Sim::new();
    /// for (class, stay) in [("minor", 2), ("major", 9), ("minor", 4)] {
    ///     sim.enter(|| tally("stay").target(4).record_as(class, stay));
    /// }
    /// assert_eq!(sim.report().metric("stay[minor].mean"), Some(3.0));
    /// assert_eq!(sim.report().metric("stay.within"), Some(2.0 / 3.0));
    /// ```
    #[track_caller]
    pub fn record_as<N: Observation>(&self, class: impl fmt::Display, value: N) {
        // Most labels are short, and need no allocation.
        let mut short = ArrayString::<48>::new();
        match write!(short, "{class}") {
            Ok(()) => self.observe(Some(&short), value),
            Err(_) => self.observe(Some(&class.to_string()), value),
        }
    }

    /// Has it report `within`: the exact share of its observations from now on that are at most
    /// `target`. One that the host [sets](crate::SimBuilder::target) wins.
    #[track_caller]
    pub fn target(self, target: impl Number) -> Self {
        let target = self.0.finite(target.to_f64());
        let now = self.0.kernel.now();
        self.0.data().recorder(now).set_target(target, now);
        self
    }

    /// The number of observations since the last reset.
    pub fn count(&self) -> u64 {
        self.0.monitor.data.borrow().figures.count()
    }
}

/// A length of time belongs to the moment at which it began.
fn began<N: Observation>(value: f64, now: Time) -> Time {
    let ticks = if N::IS_LENGTH { billionths(value) } else { 0 };
    Time(now.0.saturating_sub(ticks.try_into().unwrap_or(u64::MAX)))
}

impl Level {
    /// Sets the value: a [`Number`], or a `bool` as 0 or 1. One that is NaN or infinite ends the run
    /// with an error.
    #[inline]
    #[track_caller]
    pub fn set(&self, value: impl Observation) {
        let value = self.0.finite(value.to_f64());
        self.0.data().show(value, self.0.kernel.now());
    }

    /// Changes the value by this much, up or down.
    #[inline]
    #[track_caller]
    pub fn add(&self, change: impl Number) {
        self.set(self.get() + change.to_f64());
    }

    /// The present value.
    #[inline]
    pub fn get(&self) -> f64 {
        self.0.monitor.data.borrow().value
    }

    /// Its value summed over the time since the last reset, such as the customer-hours that a cost is charged on.
    pub fn integral(&self) -> f64 {
        self.0.monitor.data.borrow().integral(self.0.kernel.now())
    }
}

macro_rules! shared_methods {
    ($($type:ident),*) => {$(
        impl $type {
            /// Has it keep quantiles, a histogram and a time series, of what comes from now on.
            #[track_caller]
            pub fn detailed(self) -> Self {
                let now = self.0.kernel.now();
                self.0.checked().equip(now, &mut |recorder, since| recorder.keep_detail(since, true));
                self
            }

            /// Its statistics up to now.
            pub fn summary(&self) -> Summary {
                let Own { name, data } = &*self.0.monitor;
                Summary { name: name.clone(), ..data.summary(&Query::without_parts(self.0.kernel.now())) }
            }

            /// Clears the history of this monitor alone.
            #[track_caller]
            pub fn reset(&self) {
                self.0.checked().reset(self.0.kernel.now());
                self.0.kernel.singleton::<Registry>().forget(&*self.0.monitor);
            }
        }

        crate::wait::same_handle!($type, |handle| Rc::as_ptr(&handle.0.monitor));

        impl fmt::Debug for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($type)).field(&self.0.monitor.name).finish()
            }
        }
    )*};
}

shared_methods!(Counter, Tally, Level);

struct Handle<D> {
    kernel: Rc<Kernel>,
    monitor: Rc<Own<D>>,
}

impl<D> Clone for Handle<D> {
    fn clone(&self) -> Self {
        Self { kernel: Rc::clone(&self.kernel), monitor: Rc::clone(&self.monitor) }
    }
}

impl<D: Data> Handle<D>
where
    RefCell<D>: Monitor,
{
    #[inline(always)]
    #[track_caller]
    fn find(caller: &'static str, name: &str) -> Self {
        let kernel = current::get(caller);
        let monitor = find_meter(&kernel, name, |since| Own {
            name: kernel.scope().full_name(name),
            data: D::new(since).into(),
        });
        Self { kernel, monitor }
    }

    #[inline]
    #[track_caller]
    fn checked(&self) -> &RefCell<D> {
        self.kernel.check_use(Location::caller(), || self.description());
        &self.monitor.data
    }

    #[inline]
    #[track_caller]
    fn data(&self) -> RefMut<'_, D> {
        self.checked().borrow_mut()
    }

    #[inline]
    #[track_caller]
    fn finite(&self, value: f64) -> f64 {
        if !value.is_finite() {
            self.reject(value);
        }
        value
    }

    #[cold]
    #[track_caller]
    fn reject(&self, value: f64) -> ! {
        let mend = "Look for a division by zero in what computed it";
        invalid(format!("{} takes finite numbers only, not {value}. {mend}", self.description()))
    }

    fn description(&self) -> String {
        format!("monitor \"{}\"", self.monitor.name)
    }
}
