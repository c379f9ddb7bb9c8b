//! What a user hands to the lab.

use super::fields::{self, Blank, BuildFn};
use super::flags::argument_error;
use super::program::{Look, Program};
use super::{configured, named};
use clap::{Args, Command};
use meanwhile::day::WorkingHours;
use meanwhile::{IntoTime, Sim, Ties, Time, TimeUnit};
use meanwhile_study::internal::{Build, Clock, Headline, ModelInfo, Params, Result, Wishes};
use meanwhile_study::internal::{flag_name, into_result, parse_amount};
use meanwhile_study::{Built, Error, Scenario};
use std::collections::HashMap;
use std::ffi::OsString;
use std::fmt;
use std::sync::Arc;

/// A model: a function that builds a simulation, and its parameters.
///
/// [`main`](Self::main) makes it a program, with a console, experiments and reports. Each parameter is a
/// `--flag`.
///
/// ```no_run
/// use meanwhile::prelude::*;
/// use meanwhile_lab::Model;
///
/// fn build() {
///     let tellers = Resource::new("tellers", param("tellers", 2));
///     spawn("door", async move {
///         loop {
///             pause(stream("arrivals").exponential(3)).await;
///             spawn("customer", tellers.acquire().work(stream("service").exponential(5)));
///         }
///     });
/// }
///
/// fn main() -> std::process::ExitCode {
///     Model::from_fn("bank", build).unit(TimeUnit::Minute).until(480).main()
/// }
/// ```
#[must_use = "a model does nothing until `main` or `scenario` is called"]
pub struct Model<P> {
    info: ModelInfo,
    about: Option<String>,
    looks: HashMap<String, Look>,
    build: Arc<BuildFn<P>>,
    ties: fn(&P) -> Ties,
    /// If it has no struct: what builds it, with a given order of ties.
    function: Option<AsFunction<P>>,
}

type AsFunction<P> = fn(&Model<P>) -> Arc<dyn Build>;

impl Model<()> {
    /// A model that asks for its parameters by name, with [`param`](meanwhile::param()).
    ///
    /// `build` is called inside a new simulation for each run, perhaps on several threads at once. It is
    /// also called a few times beforehand, to list the parameters. `name` goes into help, reports and stored
    /// results.
    pub fn from_fn<B: Built>(
        name: impl Into<String>,
        build: impl Fn() -> B + Send + Sync + 'static,
    ) -> Self {
        let function: AsFunction<()> =
            |model| Arc::new(Function(Arc::clone(&model.build), model.ties));
        Self { function: Some(function), ..Self::new(name, move |(): &()| build()) }
    }
}

struct Function(Arc<BuildFn<()>>, fn(&()) -> Ties);

impl Build for Function {
    fn build(&self) -> Result<(), String> {
        self.0(&())
    }

    fn ties(&self) -> Ties {
        self.1(&())
    }
}

impl<P: Args + Send + Sync + 'static> Model<P> {
    /// A model whose parameters are the fields of a `clap` struct. The struct's doc comment and its fields'
    /// become `--help`.
    ///
    /// ```
    /// use meanwhile::prelude::*;
    /// use meanwhile_lab::{Model, clap};
    ///
    /// /// A baker's oven.
    /// #[derive(clap::Args)]
    /// struct Oven {
    ///     /// How long a loaf takes
    ///     #[arg(long, default_value_t = 40)]
    ///     minutes: u32,
    /// }
    ///
    /// let model = Model::new("oven", |oven: &Oven| {
    ///     spawn("loaf", Resource::new("oven", 1).acquire().work(oven.minutes));
    /// });
    /// let report = model.unit(TimeUnit::Minute).scenario(["--minutes=30", "--until=2h"])?.run()?;
    /// assert_eq!(report.metric("oven.utilisation"), Some(0.25));
    /// # Ok::<(), meanwhile_lab::Error>(())
    /// ```
    ///
    /// `build` is called inside a new simulation for each run, perhaps on several threads at once.
    /// `name` goes into help, reports and stored results.
    pub fn new<B: Built>(
        name: impl Into<String>,
        build: impl Fn(&P) -> B + Send + Sync + 'static,
    ) -> Self {
        Self {
            info: ModelInfo { name: name.into(), ..ModelInfo::default() },
            about: None,
            looks: HashMap::new(),
            build: Arc::new(move |params| into_result(build(params))),
            ties: |_| Ties::Scheduled,
            function: None,
        }
    }

    /// A line that says what the model is, for `--help` and for pages.
    pub fn about(self, about: impl Into<String>) -> Self {
        Self { about: Some(about.into()), ..self }
    }

    /// What one unit of time stands for. The default is a second. Set it before giving any time as a
    /// `Duration`.
    pub fn unit(mut self, unit: TimeUnit) -> Self {
        self.info.unit = unit;
        self
    }

    /// The default for `--start`: what the clock on the wall shows at time zero, such as `06:00`,
    /// `Mon 06:00` or `2026-03-07 06:00`.
    ///
    /// # Panics
    /// If `start` is no [`ClockTime`](meanwhile::day::ClockTime).
    #[track_caller]
    pub fn start(mut self, start: impl ToString) -> Self {
        match start.to_string().parse() {
            Ok(start) => self.info.defaults.start = Some(start),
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
        if let Err(why) = Clock::new(self.info.unit, self.info.defaults.start).moment(&time) {
            panic!("the model's closing time: {why}");
        }
        self.info.defaults.close = Some(time);
        self
    }

    /// The default for `--until`. Without one, a run goes on until nothing more can happen.
    ///
    /// # Panics
    /// If `time` is negative, NaN or finite and past the clock's end.
    #[track_caller]
    pub fn until(mut self, time: impl IntoTime) -> Self {
        self.info.defaults.until = Some(self.time(time)).filter(|time| time.as_f64().is_finite());
        self
    }

    /// The default for `--warm-up`.
    ///
    /// # Panics
    /// As [`until`](Self::until).
    #[track_caller]
    pub fn warm_up(mut self, time: impl IntoTime) -> Self {
        self.info.defaults.warm_up = self.time(time);
        self
    }

    /// The default for `--working-hours`, such as `"Mon-Fri 06:00-22:00"`. See
    /// [`SimBuilder::working_hours`](meanwhile::SimBuilder::working_hours).
    ///
    /// # Panics
    /// If they are no [`WorkingHours`].
    #[track_caller]
    pub fn working_hours(mut self, hours: impl ToString) -> Self {
        match hours.to_string().parse::<WorkingHours>() {
            Ok(hours) => self.info.defaults.working_hours = Some(hours.to_string()),
            Err(why) => panic!("the model's working hours: {why}"),
        }
        self
    }

    /// A default for `--target`: gives the tally or the wait of this name the metric `NAME.within`. The
    /// target is a number, or text such as `"4h"`.
    ///
    /// # Panics
    /// If it is neither.
    #[track_caller]
    pub fn target(mut self, name: impl Into<String>, target: impl ToString) -> Self {
        match parse_amount(&target.to_string(), self.info.unit) {
            Ok(target) => self.info.defaults.targets.push((name.into(), target)),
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
        self.info.headlines.push(Headline { metric, label, unit });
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
        self.looks.entry(name.into()).or_default().position = Some((x, y));
        self
    }

    /// What the map calls it.
    pub fn label(mut self, name: impl Into<String>, label: impl Into<String>) -> Self {
        self.looks.entry(name.into()).or_default().label = Some(label.into());
        self
    }

    /// A letter or an emoji for the map to show with it.
    pub fn icon(mut self, name: impl Into<String>, icon: impl Into<String>) -> Self {
        self.looks.entry(name.into()).or_default().icon = Some(icon.into());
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
        let mut args: Vec<OsString> = args.into_iter().map(|arg| arg.into().into()).collect();
        let program = self.program(self.info.name.clone(), &args)?;
        program.tidy(&mut args);
        let command = program.command(&[]).no_binary_name(true);
        let args = [configured(&program, &command, &args)?, args].concat();
        let refuse = |error| program.unknown_flag(&error).unwrap_or_else(|| argument_error(&error));
        program.scenario(&command.try_get_matches_from(args).map_err(refuse)?)
    }

    pub(crate) fn name(&self) -> &str {
        &self.info.name
    }

    pub(crate) fn has_function(&self) -> bool {
        self.function.is_some()
    }

    fn time(&self, time: impl IntoTime) -> Time {
        Sim::builder().unit(self.info.unit).build().enter(|| Time::new(time))
    }

    /// `word` is how the program was called. Its `args` may decide which parameters it has.
    pub(crate) fn program(&self, word: String, args: &[OsString]) -> Result<Program> {
        let mut model =
            ModelInfo { word: Some(word), cache: Default::default(), ..self.info.clone() };
        let declared = self.about.iter().fold(fields::declare::<P>(&model.name), Command::about);
        let looks = self.looks.clone();
        let Some(build) = self.function.map(|function| function(self)) else {
            model.taken =
                declared.get_arguments().filter_map(|it| Some(it.get_long()?.to_owned())).collect();
            let (model, build, ties) = (Arc::new(model), Arc::clone(&self.build), self.ties);
            let blank = Arc::new(Blank {
                model: Arc::clone(&model),
                declared: declared.clone(),
                build,
                ties,
            });
            let parse = Box::new(move |matches: &_| {
                let (fields, build) = blank.fill(matches)?;
                Ok((Params { list: fields.into(), hint: None }, build))
            });
            return Ok(Program { model, looks, declared, discovery: None, parse });
        };
        // The model's own end and warm-up may not go together until the flags have had their say.
        let wishes = Wishes { warm_up: Some("0".to_owned()), ..Wishes::default() };
        let bare =
            Scenario::new(Arc::new(model.clone()), Arc::clone(&build), Params::default(), wishes)?;
        let discovery = named::discover(&bare, args);
        let params = discovery.list(&bare)?;
        model.taken = discovery.params.iter().map(|it| flag_name(&it.name)).collect();
        Ok(Program {
            model: Arc::new(model),
            looks,
            declared: named::declare(declared, &discovery.params),
            discovery: Some(discovery),
            parse: Box::new(move |_| Ok((params.clone(), Arc::clone(&build)))),
        })
    }
}

impl<P> fmt::Debug for Model<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").field("name", &self.info.name).finish_non_exhaustive()
    }
}
