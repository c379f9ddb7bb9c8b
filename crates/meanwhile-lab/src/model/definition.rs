//! What a user hands to the lab.

use super::{Build, Defaults, Headline, Program, Scenario};
use crate::base::{Error, Result};
use crate::data::{Clock, parse_amount};
use clap::{Args, Command};
use meanwhile::{IntoTime, Sim, Ties, Time, TimeUnit};
use std::fmt;
use std::sync::Arc;

type BuildFn<P> = dyn Fn(&P) -> Result<(), String> + Send + Sync;

/// A model: a struct of parameters, and a function that builds a simulation from them.
///
/// [`main`](Self::main) makes it a program, with a console, experiments and reports. The struct's doc
/// comment and its fields' become `--help`, and each field is a `--flag`.
///
/// ```no_run
/// use meanwhile::prelude::*;
/// use meanwhile_lab::{Model, clap};
///
/// /// A bank with one queue for all its tellers.
/// #[derive(clap::Args)]
/// struct Bank {
///     /// How many tellers there are
///     #[arg(long, default_value_t = 2)]
///     tellers: usize,
/// }
///
/// fn build(bank: &Bank) {
///     let tellers = Resource::new("tellers", bank.tellers);
///     spawn("door", async move {
///         loop {
///             pause(stream("arrivals").exponential(3)).await;
///             spawn("customer", tellers.acquire().work(stream("service").exponential(5)));
///         }
///     });
/// }
///
/// fn main() -> std::process::ExitCode {
///     Model::new("bank", build).unit(TimeUnit::Minute).until(480).main()
/// }
/// ```
#[must_use = "a model does nothing until `main` or `scenario` is called"]
pub struct Model<P> {
    name: String,
    unit: TimeUnit,
    defaults: Defaults,
    build: Arc<BuildFn<P>>,
    ties: fn(&P) -> Ties,
}

/// What a model's build function returns: `()`, or a `Result<(), E>` whose error is shown to the user
/// as a mistake in the parameters.
pub trait Built: sealed::IntoResult {}

mod sealed {
    pub trait IntoResult {
        fn into_result(self) -> Result<(), String>;
    }
}

impl Built for () {}
impl sealed::IntoResult for () {
    fn into_result(self) -> Result<(), String> {
        Ok(())
    }
}

impl<E: fmt::Display> Built for Result<(), E> {}
impl<E: fmt::Display> sealed::IntoResult for Result<(), E> {
    fn into_result(self) -> Result<(), String> {
        self.map_err(|error| error.to_string())
    }
}

impl<P: Args + Send + Sync + 'static> Model<P> {
    /// `build` is called inside a new simulation for each run, perhaps on several threads at once.
    /// `name` goes into help, reports and stored results.
    pub fn new<B: Built>(
        name: impl Into<String>,
        build: impl Fn(&P) -> B + Send + Sync + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            unit: TimeUnit::Second,
            defaults: Defaults::default(),
            build: Arc::new(move |params| build(params).into_result()),
            ties: |_| Ties::Scheduled,
        }
    }

    /// What one unit of time stands for. The default is a second. Set it before giving any time as a
    /// `Duration`.
    pub fn unit(self, unit: TimeUnit) -> Self {
        Self { unit, ..self }
    }

    /// The default for `--start`: what the clock on the wall shows at time zero, such as `06:00`,
    /// `Mon 06:00` or `2026-03-07 06:00`.
    ///
    /// # Panics
    /// If `start` is no [`ClockTime`](meanwhile::day::ClockTime).
    #[track_caller]
    pub fn start(mut self, start: impl ToString) -> Self {
        match start.to_string().parse() {
            Ok(start) => self.defaults.start = Some(start),
            Err(why) => panic!("the model's start: {why}"),
        }
        self
    }

    /// The default for `--close`, written as that is: `480`, `"8h"` or `"17:00"`. Set any
    /// [`start`](Self::start) first. See [`SimBuilder::close`](meanwhile::SimBuilder::close).
    ///
    /// # Panics
    /// If `time` is no time.
    #[track_caller]
    pub fn close(mut self, time: impl ToString) -> Self {
        let time = time.to_string();
        if let Err(why) = Clock::new(self.unit, self.defaults.start).moment(&time) {
            panic!("the model's closing time: {why}");
        }
        self.defaults.close = Some(time);
        self
    }

    /// The default for `--until`. Without one, a run goes on until nothing more can happen.
    ///
    /// # Panics
    /// If `time` is negative, NaN or finite and past the clock's end.
    #[track_caller]
    pub fn until(mut self, time: impl IntoTime) -> Self {
        self.defaults.until = Some(self.time(time)).filter(|time| time.as_f64().is_finite());
        self
    }

    /// The default for `--warm-up`.
    ///
    /// # Panics
    /// As [`until`](Self::until).
    #[track_caller]
    pub fn warm_up(mut self, time: impl IntoTime) -> Self {
        self.defaults.warm_up = self.time(time);
        self
    }

    /// A default for `--target`: gives the tally or the wait of this name the metric `NAME.within`. The
    /// target is a number, or text such as `"4h"`.
    ///
    /// # Panics
    /// If it is neither.
    #[track_caller]
    pub fn target(mut self, name: impl Into<String>, target: impl ToString) -> Self {
        match parse_amount(&target.to_string(), self.unit) {
            Ok(target) => self.defaults.targets.push((name.into(), target)),
            Err(why) => panic!("the model's target: {why}"),
        }
        self
    }

    /// Has a run, a study and their pages show this metric first, in the order of these calls.
    ///
    /// `unit` follows the figure. A time is converted to one such as `"h"`, and a share to `"%"`; `""`
    /// keeps the metric's own. Only a wait or a recorded `Span` is a time: for a plain number, `unit` is
    /// just a label.
    pub fn headline(
        mut self,
        metric: impl Into<String>,
        label: impl Into<String>,
        unit: impl Into<String>,
    ) -> Self {
        let (metric, label, unit) = (metric.into(), label.into(), unit.into());
        self.defaults.headlines.push(Headline { metric, label, unit });
        self
    }

    /// Where the map on a run's page puts the resource, the store or the kind of agent of this name. One
    /// step, to the right or down, is room for one. Once any has a position, the rest go in a row below.
    ///
    /// # Panics
    /// If either is not from -100 to 100.
    #[track_caller]
    pub fn position(
        mut self,
        name: impl Into<String>,
        x: impl Into<f64>,
        y: impl Into<f64>,
    ) -> Self {
        let (x, y) = (x.into(), y.into());
        assert!(
            x.abs() <= 100.0 && y.abs() <= 100.0,
            "a position is from -100 to 100, not ({x}, {y})"
        );
        self.defaults.looks.entry(name.into()).or_default().position = Some((x, y));
        self
    }

    /// What the map calls it.
    pub fn label(mut self, name: impl Into<String>, label: impl Into<String>) -> Self {
        self.defaults.looks.entry(name.into()).or_default().label = Some(label.into());
        self
    }

    /// A letter or an emoji for the map to show with it.
    pub fn icon(mut self, name: impl Into<String>, icon: impl Into<String>) -> Self {
        self.defaults.looks.entry(name.into()).or_default().icon = Some(icon.into());
        self
    }

    /// The default for `--ties`, which may depend on the parameters.
    pub fn ties(self, ties: fn(&P) -> Ties) -> Self {
        Self { ties, ..self }
    }

    /// The model with these parameters and settings, written as on its command line.
    ///
    /// # Errors
    /// If an argument is unknown or its value is wrong.
    pub fn scenario(
        &self,
        args: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Scenario, Error> {
        Scenario::parse(&self.program(None), args.into_iter().map(Into::into))
    }

    fn time(&self, time: impl IntoTime) -> Time {
        Sim::builder().unit(self.unit).build().enter(|| Time::new(time))
    }

    /// `word` is how the program was called, if it was from a shell.
    pub(crate) fn program(&self, word: Option<String>) -> Arc<Program> {
        let declared = P::augment_args(Command::new(self.name.clone())).mut_args(|arg| {
            let long = arg
                .get_long()
                .map_or_else(|| arg.get_id().as_str().replace('_', "-"), str::to_owned);
            let heading = arg.get_help_heading().unwrap_or("Parameters").to_owned();
            let takes_value = arg.get_action().takes_values();
            arg.long(long).help_heading(heading).allow_negative_numbers(takes_value)
        });
        let (build, ties) = (Arc::clone(&self.build), self.ties);
        let parse = move |matches: &clap::ArgMatches| -> Result<Arc<dyn Build>, _> {
            Ok(Arc::new(Parsed {
                params: P::from_arg_matches(matches)?,
                build: build.clone(),
                ties,
            }))
        };
        let (unit, defaults) = (self.unit, self.defaults.clone());
        Arc::new(Program {
            name: self.name.clone(),
            word: word.unwrap_or_else(|| self.name.clone()),
            unit,
            defaults,
            declared,
            parse: Box::new(parse),
        })
    }
}

struct Parsed<P> {
    params: P,
    build: Arc<BuildFn<P>>,
    ties: fn(&P) -> Ties,
}

impl<P: Send + Sync> Build for Parsed<P> {
    fn build(&self) -> Result<(), String> {
        (self.build)(&self.params)
    }

    fn ties(&self) -> Ties {
        (self.ties)(&self.params)
    }
}

impl<P> fmt::Debug for Model<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").field("name", &self.name).finish_non_exhaustive()
    }
}
