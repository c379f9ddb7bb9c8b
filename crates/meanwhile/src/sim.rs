//! The host's side: making a simulation, driving it and looking into it.

use crate::day::ClockTime;
use crate::inspect::{AgentView, Snapshot, deadlocks, each_agent};
use crate::kernel::{Kernel, Reach, Until, current};
use crate::misuse::Misuse;
use crate::monitor::{self, Report};
use crate::param::{ParamInfo, ParamList};
use crate::time::{Delay, invalid_delay, past_the_end};
use crate::trace::Event;
use crate::{Agent, Error, ErrorKind, IntoSpan, IntoTime, Outcome, Resource, Signal};
use crate::{Container, Port, SimBuilder, Store, Suspender, Time, TimeUnit, Watched};
use std::cell::Cell;
use std::fmt;
use std::io::Write;
use std::mem::ManuallyDrop;
use std::panic::Location;
use std::rc::Rc;

/// A simulation: its clock, its calendar and its agents. A host drives it with plain calls.
///
/// Any call that runs agents returns early if the model [stops](crate::stop) or [asks](Port) something. Any way of
/// cutting a run into calls gives the same run. Dropping it drops every agent and
/// whatever its stores and watched values hold.
///
/// # Errors
/// Every call that runs agents returns the [`Error`] with which the model failed, if it did: a
/// panic, a bad delay or other input, or a livelock. From then on each such call returns the same
/// error, though the simulation can still be inspected. A bad argument to the call itself is an
/// error that changes nothing.
pub struct Sim {
    pub(crate) kernel: Rc<Kernel>,
    /// Whether the host has had word of any deadlock since agents last ran.
    has_looked: Cell<bool>,
    /// Its parameters, if the host has set any.
    params: Option<Rc<ParamList>>,
}

impl Default for Sim {
    fn default() -> Self {
        Self::new()
    }
}

/// Setting up.
impl Sim {
    /// A simulation with the default settings.
    pub fn new() -> Self {
        Self::builder().build()
    }

    pub(crate) fn of(kernel: Rc<Kernel>, params: Option<Rc<ParamList>>) -> Self {
        Self { kernel, has_looked: Cell::new(true), params }
    }

    /// Starts from the default settings.
    pub fn builder() -> SimBuilder {
        SimBuilder::default()
    }

    /// Starts an agent, as [`spawn`](crate::spawn) does inside the simulation.
    pub fn spawn<F: Future + 'static>(&self, name: impl AsRef<str>, future: F) -> Agent<F::Output> {
        Agent::spawn(Rc::clone(&self.kernel), name.as_ref(), ManuallyDrop::new(future))
    }

    /// Runs `body` inside the simulation, so that it can make signals, resources and the like.
    pub fn enter<R>(&self, body: impl FnOnce() -> R) -> R {
        self.kernel.prepare_for_host();
        current::enter(&self.kernel, body)
    }

    /// [`enter`](Self::enter), for values that come from the host's own users.
    ///
    /// # Errors
    /// If `body` gives the library bad input, or panics. The run can go on.
    pub fn try_enter<R>(&self, body: impl FnOnce() -> R) -> Result<R, Error> {
        self.kernel.prepare_for_host();
        self.kernel.catch(body)
    }

    /// Calls `observer`, inside the simulation, with every [`Event`] from now on. A resource or a
    /// store is in mid-change while it tells of an event, and using it then is an error.
    pub fn observe(&self, mut observer: impl FnMut(&Event) + 'static) {
        self.observe_with_capacities(move |event| {
            if !event.is_creation {
                observer(event);
            }
        });
    }

    /// [`observe`](Self::observe), with a further `Capacity` event as each resource is made.
    pub fn observe_with_capacities(&self, observer: impl FnMut(&Event) + 'static) {
        self.kernel.add_observer(Box::new(observer));
    }

    /// Keeps what agents [`note`](crate::note) from now on, for [`Agent::note`] and [`each_agent`](Self::each_agent).
    pub fn keep_notes(&self) {
        self.kernel.keeps_notes.set(true);
    }

    /// Gives every random stream a new future, numbered `future`, whether it has been used or not.
    ///
    /// That depends on the seed, the replication, the stream's name and `future` alone. So two plans that are
    /// tried on one future see the same chances, and taking a number twice in one run repeats its draws. What
    /// has been drawn already is common to all futures.
    pub fn branch(&mut self, future: u64) {
        crate::random::branch(&self.kernel, future);
    }
}

/// Running.
impl Sim {
    /// Runs until nothing more can happen, and leaves the clock at the last thing that did.
    ///
    /// # Errors
    /// If [the model fails](Self#errors), or if it ends in a deadlock, which the host may resolve
    /// before it goes on.
    pub fn run(&mut self) -> Result<Outcome, Error> {
        self.run_to_end(None)
    }

    /// Runs all that comes before `time` and nothing at it, and leaves the clock there.
    /// With an infinite time, it is [`run`](Self::run).
    ///
    /// A deadlock is no error here. It shows in the report and the snapshot, and on standard error
    /// if the simulation is dropped before either has been taken.
    ///
    /// # Errors
    /// If `time` is in the past, NaN or beyond the clock, or if [the model fails](Self#errors).
    #[track_caller]
    pub fn run_until(&mut self, time: impl IntoTime) -> Result<Outcome, Error> {
        match self.checked_end(time)? {
            Time::NEVER => self.run(),
            end => self.kernel.drive_until(end, Reach::ALL),
        }
    }

    /// [`run_until`](Self::run_until) the time that lies `span` from now.
    ///
    /// # Errors
    /// If `span` is negative, NaN or beyond the clock, or if [the model fails](Self#errors).
    #[track_caller]
    pub fn run_for(&mut self, span: impl IntoSpan) -> Result<Outcome, Error> {
        let end = self.end_after(self.kernel.clock.delay(span, Location::caller()))?;
        self.run_until(end)
    }

    /// Runs until `condition` holds or nothing more can happen. It is tested inside the simulation,
    /// at the start and after each resume.
    ///
    /// # Errors
    /// As [`run`](Self::run).
    pub fn run_until_true(
        &mut self,
        mut condition: impl FnMut() -> bool,
    ) -> Result<Outcome, Error> {
        self.kernel.check_failure()?;
        if !self.kernel.is_in_mid_resume() && self.try_enter(&mut condition)? {
            return Ok(Outcome::ConditionMet);
        }
        self.run_to_end(Some(&mut condition))
    }

    /// PicoLisp's `des`: runs ready agents until there are none, then moves the clock to the
    /// earliest timer and resumes those due then. Agents that they make ready wait for the next
    /// step. If an earlier call left off among those due, this finishes that step.
    ///
    /// Gives [`Outcome::Stepped`] if any agent ran, unless the model stopped. Once the simulation
    /// [is idle](Self::is_idle), it gives [`Outcome::Finished`], shifts or no shifts.
    ///
    /// # Errors
    /// If [the model fails](Self#errors).
    pub fn step(&mut self) -> Result<Outcome, Error> {
        self.kernel.close_spent_step();
        self.run_briefly(Reach { one_step: true, ..Reach::BRIEF }, None)
    }

    /// Resumes the next agent only, moving the clock if need be. Gives [`Outcome::Stepped`] if there
    /// was one, unless it stopped the model.
    ///
    /// # Errors
    /// If [the model fails](Self#errors).
    pub fn resume_one(&mut self) -> Result<Outcome, Error> {
        self.run_briefly(Reach::BRIEF, Some(&mut || true))
    }

    fn run_briefly(&mut self, reach: Reach, until: Until<'_>) -> Result<Outcome, Error> {
        let before = self.kernel.progress();
        Ok(match self.drive(reach, until)? {
            outcome if outcome.is_early() => outcome,
            _ if self.kernel.progress() > before => Outcome::Stepped,
            _ => Outcome::Finished,
        })
    }

    /// Runs ready agents until there are none, without moving the clock. That gives
    /// [`Outcome::TimeReached`], unless the model stops first.
    ///
    /// # Errors
    /// If [the model fails](Self#errors).
    pub fn run_ready(&mut self) -> Result<Outcome, Error> {
        self.run_without_moving(Reach::READY)
    }

    /// Runs all that is ready or due now, which [`run_until`](Self::run_until) leaves for later. That
    /// gives [`Outcome::TimeReached`], unless the model stops first.
    ///
    /// # Errors
    /// If [the model fails](Self#errors).
    pub fn run_instant(&mut self) -> Result<Outcome, Error> {
        self.run_without_moving(Reach { through: Some(self.now().ticks()), ..Reach::BRIEF })
    }

    fn run_without_moving(&mut self, reach: Reach) -> Result<Outcome, Error> {
        let outcome = self.drive(reach, None)?;
        Ok(if outcome.is_early() { outcome } else { Outcome::TimeReached })
    }

    /// A handle with which another thread can make a long run return early.
    pub fn suspender(&self) -> Suspender {
        Suspender(self.kernel.inbox.clone())
    }

    fn drive(&mut self, reach: Reach, until: Until<'_>) -> Result<Outcome, Error> {
        self.has_looked.set(false);
        self.kernel.drive(reach, until)
    }

    fn run_to_end(&mut self, until: Until<'_>) -> Result<Outcome, Error> {
        let outcome = self.kernel.drive(Reach::TO_END, until)?;
        self.has_looked.set(outcome == Outcome::Finished);
        match self.has_looked.get().then(|| self.deadlock_message()).flatten() {
            Some(message) => Err(Error::new(ErrorKind::Deadlock, message).at_time(self.now())),
            None => Ok(outcome),
        }
    }

    fn deadlock_message(&self) -> Option<String> {
        let cycles: Vec<String> = deadlocks(&self.kernel).iter().map(ToString::to_string).collect();
        let mend = "Take resources in one agreed order, or all at once with `acquire_all`";
        (!cycles.is_empty()).then(|| format!("deadlock: {}. {mend}", cycles.join(". Also: ")))
    }

    /// The time at which a run that is about to start should end.
    #[track_caller]
    pub(crate) fn checked_end(&self, time: impl IntoTime) -> Result<Time, Error> {
        self.has_looked.set(false);
        let delay = self.kernel.clock.until(time, Location::caller());
        self.end_after(delay.map_err(|misuse| Error::of(misuse).at_time(self.now()))?)
    }

    #[track_caller]
    fn end_after(&self, delay: Delay) -> Result<Time, Error> {
        let site = Location::caller();
        let misuse = match delay {
            Delay::Never => return Ok(Time::NEVER),
            Delay::Ticks(ticks) if ticks < u64::MAX - self.now().ticks() => {
                return Ok(Time::from_ticks(self.now().ticks() + ticks));
            }
            Delay::Invalid(span) => invalid_delay(span, site),
            _ => Misuse {
                kind: ErrorKind::ClockOverflow,
                message: past_the_end("the end of the run"),
                site,
            },
        };
        Err(Error::of(misuse).at_time(self.now()))
    }
}

/// Looking in. None of this changes the run.
impl Sim {
    /// The simulated time.
    pub fn now(&self) -> Time {
        self.kernel.now()
    }

    /// What the clock on the wall shows, if the run has a [start](SimBuilder::start).
    pub fn clock_time(&self) -> Option<ClockTime> {
        Some(self.kernel.wall.shown_start()?.at(self.now(), self.unit()))
    }

    /// When something next happens: now if an agent is ready, and `None` if nothing is due.
    pub fn next_time(&self) -> Option<Time> {
        self.kernel.next_time()
    }

    /// Whether nothing more can happen unless the host makes it, so that [`run`](Self::run) would
    /// return at once. Changes of shift count only if they will let an agent run.
    pub fn is_idle(&self) -> bool {
        self.kernel.is_idle()
    }

    /// What one unit of time stands for.
    pub fn unit(&self) -> TimeUnit {
        self.kernel.settings.unit
    }

    /// How many times an agent has been resumed so far.
    pub fn resumes(&self) -> u64 {
        self.kernel.resumes()
    }

    /// Who is ready, who is due when, who waits for what and who holds it.
    pub fn snapshot(&self) -> Snapshot {
        self.has_looked.set(true);
        Snapshot::take(&self.kernel)
    }

    /// Shows `visit` each agent that has not ended, in no order. It is quick enough to call for every frame.
    ///
    /// ```
    /// use meanwhile::prelude::*;
    ///
    /// let mut sim = Sim::new();
    /// sim.keep_notes();
    /// sim.spawn("ship", async {
    ///     meanwhile::note("cargo", "timber");
    ///     Resource::new("berth", 1).acquire().work(5).await;
    /// });
    /// sim.run_until(1)?;
    /// sim.each_agent(|ship| assert_eq!((ship.holds(), ship.note("cargo")), (Some("berth"), Some("timber"))));
    /// # Ok::<(), meanwhile::Error>(())
    /// ```
    pub fn each_agent(&self, mut visit: impl FnMut(&AgentView<'_>)) {
        each_agent(&self.kernel, &mut visit);
    }

    /// The name of the [`Port`] whose question awaits an answer, if one does.
    pub fn asking_port(&self) -> Option<String> {
        self.kernel.asking_port().map(|name| name.to_string())
    }

    /// The statistics so far.
    pub fn report(&self) -> Report {
        self.has_looked.set(true);
        Report::take(&self.kernel, Vec::new())
    }

    /// Replaces `report` with the statistics so far, reusing its memory. It may be from any simulation.
    /// For a host that takes very many, this is quicker than [`report`](Self::report).
    pub fn report_into(&self, report: &mut Report) {
        self.has_looked.set(true);
        *report = Report::take(&self.kernel, std::mem::take(&mut report.monitors));
    }

    /// Ends a warm-up, as [`reset_statistics`](crate::reset_statistics) does inside the simulation.
    pub fn reset_statistics(&mut self) {
        self.enter(monitor::reset_statistics);
    }

    /// The parameters that the model has asked for so far, in that order.
    pub fn params(&self) -> Vec<ParamInfo> {
        ParamList::of(&self.kernel).asked()
    }

    /// Handles on the agents that have not ended, oldest first.
    pub fn agents(&self) -> Vec<Agent> {
        self.kernel.live_agents().into_iter().map(|id| Agent::share(&self.kernel, id)).collect()
    }

    /// Handles on the signals, oldest first.
    pub fn signals(&self) -> Vec<Signal> {
        Signal::all(&self.kernel)
    }

    /// Handles on the resources, oldest first.
    pub fn resources(&self) -> Vec<Resource> {
        Resource::all(&self.kernel)
    }

    /// Handles on the stores of `T`, oldest first.
    pub fn stores<T: 'static>(&self) -> Vec<Store<T>> {
        Store::all(&self.kernel)
    }

    /// Handles on the containers, oldest first.
    pub fn containers(&self) -> Vec<Container> {
        Container::all(&self.kernel)
    }

    /// Handles on the ports with these types of question and answer, oldest first.
    pub fn ports<Q: 'static, A: 'static>(&self) -> Vec<Port<Q, A>> {
        Port::all(&self.kernel)
    }

    /// Handles on the watched values of type `T`, oldest first.
    pub fn watched<T: 'static>(&self) -> Vec<Watched<T>> {
        Watched::all(&self.kernel)
    }
}

impl Drop for Sim {
    fn drop(&mut self) {
        if !self.has_looked.get()
            && !std::thread::panicking()
            && let Some(message) = self.deadlock_message()
        {
            let _ = writeln!(std::io::stderr(), "warning: at time {}: {message}", self.now());
        }
        let params = self.params.iter().filter(|_| !std::thread::panicking());
        for warning in params.flat_map(|params| params.untold_warnings()) {
            let _ = writeln!(std::io::stderr(), "warning: {warning}");
        }
        self.kernel.tear_down();
    }
}

impl fmt::Debug for Sim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sim").field("now", &self.now()).finish_non_exhaustive()
    }
}
