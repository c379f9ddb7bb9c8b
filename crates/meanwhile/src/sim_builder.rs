//! The settings of a simulation.

use crate::day::{ClockTime, WorkingHours, schedule_closing};
use crate::kernel::{Kernel, Settings};
use crate::monitor::{Periods, Requests, plan_statistics};
use crate::param::{ParamCache, ParamList};
use crate::time::ExactSpan;
use crate::{IntoSpan, IntoTime, Number, Sim, Span, Ties, Time, TimeUnit};
use std::fmt::Display;

/// The settings of a [`Sim`].
#[derive(Clone, Debug)]
#[must_use = "call `build` to get the simulation"]
pub struct SimBuilder {
    settings: Settings,
    requests: Requests,
    period: Option<ExactSpan>,
    cycle: Option<ExactSpan>,
    working_hours: Option<WorkingHours>,
    params: Vec<(String, String)>,
    param_cache: Option<ParamCache>,
}

impl Default for SimBuilder {
    fn default() -> Self {
        let settings = Settings {
            seed: 0,
            replication: 0,
            unit: TimeUnit::Second,
            ties: Ties::Scheduled,
            instant_limit: 10_000_000,
            detailed: false,
            start: None,
            closing: None,
        };
        let (requests, period, cycle, working_hours, params, param_cache) = Default::default();
        Self { settings, requests, period, cycle, working_hours, params, param_cache }
    }
}

impl SimBuilder {
    /// The seed of every [`stream`](crate::stream). The default is 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// Which of the seed's independent sets of streams to use. The default is 0.
    pub fn replication(mut self, replication: u64) -> Self {
        self.settings.replication = replication;
        self
    }

    /// Sets the [parameter](crate::param()) of this full name, such as `bays` or `east/beds`. The value is
    /// printed, and parsed as the type that the model asks for.
    ///
    /// If the model never asks for it, the report warns of that. With no report, the warning goes to
    /// standard error when the simulation is dropped.
    pub fn param(mut self, name: impl Into<String>, value: impl Display) -> Self {
        self.params.push((name.into(), value.to_string()));
        self
    }

    /// Shares parameters' parsed values with other simulations.
    pub fn param_cache(self, cache: &ParamCache) -> Self {
        Self { param_cache: Some(cache.clone()), ..self }
    }

    /// What one unit of time stands for. The default is a second.
    pub fn unit(mut self, unit: TimeUnit) -> Self {
        self.settings.unit = unit;
        self
    }

    /// The order of agents that are due at one instant. The default is [`Ties::Scheduled`].
    pub fn ties(mut self, ties: Ties) -> Self {
        self.settings.ties = ties;
        self
    }

    /// How many resumes at one instant are taken for a livelock. The default is 10 million.
    pub fn instant_limit(mut self, resumes: u64) -> Self {
        self.settings.instant_limit = resumes;
        self
    }

    /// Whether every monitor keeps quantiles, a histogram and a time series. By default only those
    /// that ask to do.
    pub fn detailed(mut self, detailed: bool) -> Self {
        self.settings.detailed = detailed;
        self
    }

    /// What the clock on the wall shows at time zero. [Rosters and rates](crate::day) go by it, and
    /// reports then show clock times. Without this, time zero is the midnight that starts a Monday.
    pub fn start(mut self, start: ClockTime) -> Self {
        self.settings.start = Some(start);
        self
    }

    /// When the doors close. [`Arrivals`](crate::day::Arrivals) stop then, and the run goes on until
    /// whoever is inside has finished. Levels and utilisation cover the time up to closing; tallies
    /// and counts go on to the end. Set the [`unit`](Self::unit) before giving a `Duration`.
    ///
    /// # Panics
    /// If `time` is negative, NaN or finite and past the clock's end.
    #[track_caller]
    pub fn close(mut self, time: impl IntoTime) -> Self {
        self.settings.closing = self.span(time.since_start()).map(|span| Time(span.0));
        self
    }

    /// Has waits, stays in stores and each `Span` in a tally count working time only. So do their targets. The
    /// run itself is the same, and so are its levels and utilisations.
    ///
    /// ```
    /// use meanwhile::prelude::*;
    ///
    /// let builder = Sim::builder().unit(TimeUnit::Hour).start("Fri 16:00".parse()?);
    /// let mut sim = builder.working_hours("Mon-Fri 09:00-17:00".parse()?).build();
    /// sim.spawn("order", async {
    ///     let placed = now();
    ///     pause_until(meanwhile::day::next_at("Mon 11:00")).await;
    ///     tally("lead_time").record(now() - placed);
    /// });
    /// sim.run()?;
    /// assert_eq!(sim.report().metric("lead_time.mean"), Some(3.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn working_hours(self, hours: WorkingHours) -> Self {
        Self { working_hours: Some(hours), ..self }
    }

    /// Has the monitor of this full name, or all those of this resource or store, keep detail as if
    /// the model had asked.
    pub fn detail(mut self, name: impl Into<String>) -> Self {
        self.requests.detail.push(name.into());
        self
    }

    /// Has a tally, a wait or a level, such as `nurse.wait`, report `within`: the exact share of its
    /// observations or its time that is at most `target`. The name may be of one class, as in
    /// `stay[minor]`. Here and in the other requests, a `*` stands for any text.
    pub fn target(mut self, name: impl Into<String>, target: impl Number) -> Self {
        self.requests.targets.push((name.into(), target.to_f64()));
        self
    }

    /// Has a level, such as `beds.in_use`, report the share of the time for which it is at least 1, at
    /// least 2, and so on up to [`MAX_AT_LEAST`](crate::monitor::MAX_AT_LEAST).
    pub fn at_least(mut self, name: impl Into<String>) -> Self {
        self.requests.at_least.push(name.into());
        self
    }

    /// Whether every wait is also split by its agents' names, less any scope or final number, as in
    /// `nurse.wait[patient]`.
    pub fn by_agent(mut self, by_agent: bool) -> Self {
        self.requests.by_agent = by_agent;
        self
    }

    /// Has reports give every metric for each period of this length too, counted from time zero. A wait,
    /// or a `Span` in a tally, belongs to the period in which it began. A run that passes
    /// [`MAX_PERIODS`](crate::monitor::MAX_PERIODS) ends with an error.
    ///
    /// ```
    /// use meanwhile::prelude::*;
    ///
    /// let mut sim = Sim::builder().period(60).build();
    /// let desk = sim.enter(|| Resource::new("desk", 1));
    /// for _ in 0..2 {
    ///     sim.spawn("visitor", desk.acquire().work(75));
    /// }
    /// sim.run_until(180)?;
    /// assert_eq!(sim.report().by_period("desk.wait.max"), [Some(75.0), None, None]);
    /// assert_eq!(sim.report().by_period("desk.utilisation"), [1.0, 1.0, 0.5].map(Some));
    /// # Ok::<(), meanwhile::Error>(())
    /// ```
    ///
    /// # Panics
    /// As [`close`](Self::close).
    #[track_caller]
    pub fn period(mut self, length: impl IntoSpan) -> Self {
        self.period = self.exact_span(length);
        self
    }

    /// Folds the [periods](Self::period) over a cycle, such as a day: each then takes in the same stretch
    /// of every cycle.
    ///
    /// # Panics
    /// As [`close`](Self::close).
    #[track_caller]
    pub fn cycle(mut self, length: impl IntoSpan) -> Self {
        self.cycle = self.exact_span(length);
        self
    }

    /// `None` for never.
    #[track_caller]
    fn span(&self, span: impl IntoSpan) -> Option<Span> {
        Some(Span::in_unit(span, self.settings.unit)).filter(|span| *span != Span::FOREVER)
    }

    #[track_caller]
    fn exact_span(&self, span: impl IntoSpan) -> Option<ExactSpan> {
        Some(ExactSpan::new(span, self.span(span)?, self.settings.unit))
    }

    /// The simulation, at time zero.
    ///
    /// # Panics
    /// If a period has no length, or a cycle is not a whole number of periods within their limit. If the
    /// working hours have dates, and the start has none.
    #[track_caller]
    pub fn build(self) -> Sim {
        let periods = match self.period {
            Some(length) => Some(Periods::new(length, self.cycle)),
            None => None,
        };
        let kernel = Kernel::new(self.settings);
        let working_time = self.working_hours.map(|hours| hours.in_run(&kernel));
        plan_statistics(&kernel, self.requests, periods, working_time);
        self.settings.closing.inspect(|time| schedule_closing(&kernel, *time));
        let has_params = !self.params.is_empty() || self.param_cache.is_some();
        let params = has_params.then(|| ParamList::of(&kernel));
        if let Some(params) = &params {
            params.prepare(self.params, self.param_cache);
        }
        Sim::of(kernel, params)
    }
}

/// A builder as a saved session has it. The names of these fields, and of theirs, are part of that format.
#[cfg(feature = "serde-traits")]
#[derive(serde::Serialize, serde::Deserialize)]
#[serde(remote = "SimBuilder")]
pub(crate) struct Stored {
    #[serde(rename = "run")]
    settings: Settings,
    #[serde(rename = "measures")]
    requests: Requests,
    period: Option<ExactSpan>,
    cycle: Option<ExactSpan>,
    working_hours: Option<WorkingHours>,
    params: Vec<(String, String)>,
    #[serde(skip)]
    param_cache: Option<ParamCache>,
}
