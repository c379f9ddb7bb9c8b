//! Making runs on several threads. Only the calling thread sees what they give.

use crate::base::{Error, ErrorKind, Result};
use crate::model::{BEAT, Run, STACK_BYTES, Scenario, deadlock_error};
use crate::results::{Measured, Record, RunId};
use meanwhile::{Outcome, Report, Sim, Suspender, Time};
use std::cell::Cell;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{TryRecvError, sync_channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};

const THREAD_NAME: &str = "meanwhile-study";
const MAX_THREADS: usize = 4_096;
/// How many ended runs may wait to be recorded.
const BACKLOG: usize = 256;

/// How far a study or an optimisation has got, in runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The runs that have ended, counting those that were taken from a file.
    pub done: u64,
    /// The runs that there will be. With a goal for precision, this is a forecast. In an optimisation, it
    /// goes only to the end of the present round.
    pub total: u64,
}

/// Called often while a study runs. Once it breaks, the study ends with the runs that are done.
pub type Listener<'a> = dyn FnMut(Progress) -> ControlFlow<()> + 'a;

/// What watches one run from its start.
pub trait Recorder: Default {
    /// What it makes of the run.
    type Record: Default + Send + Sync + 'static;

    /// Called before the model is built.
    fn listen_to(&self, sim: &Sim);

    /// Called when the run has ended or failed.
    fn finish(self, now: Time) -> Self::Record;
}

/// Makes a run, unless the brake stops it.
pub(crate) type Make<T> = fn(&Scenario, &Brake) -> Option<T>;

/// Whether this thread makes a study's runs.
pub fn is_worker_thread() -> bool {
    thread::current().name() == Some(THREAD_NAME)
}

#[derive(Debug)]
pub(crate) struct Workers {
    pub(super) threads: usize,
}

impl Workers {
    /// Has no more threads than `runs`.
    pub(crate) fn new(threads: Option<usize>, runs: u64) -> Result<Self> {
        let cores = || thread::available_parallelism().map_or(1, usize::from);
        let threads = threads.unwrap_or_else(|| cores().min(MAX_THREADS));
        if !(1..=MAX_THREADS).contains(&threads) {
            let message = format!("a study takes from 1 to {MAX_THREADS} threads, not {threads}");
            return Err(Error::input(message));
        }
        Ok(Self { threads: threads.min(runs as usize) })
    }

    fn start<'scope>(
        &self,
        scope: &'scope Scope<'scope, '_>,
        work: Box<dyn FnOnce() + Send + 'scope>,
    ) -> Result<()> {
        let builder = thread::Builder::new().name(THREAD_NAME.to_owned()).stack_size(STACK_BYTES);
        builder.spawn_scoped(scope, work).map(drop).map_err(|error| {
            let message = format!("cannot start {} threads: {error}. Ask for fewer", self.threads);
            Error::new(ErrorKind::System, message)
        })
    }

    /// The error of the earliest item that has one. An item whose test panics is passed over.
    pub(crate) fn first_error(
        &self,
        items: &[usize],
        test: &(dyn Fn(usize) -> Option<Error> + Sync),
    ) -> Result<()> {
        let (next, found) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
        let work = || {
            while let place = next.fetch_add(1, SeqCst)
                && let Some(&item) = items.get(place)
            {
                if let Ok(Some(error)) = catch_unwind(AssertUnwindSafe(|| test(item))) {
                    // Every earlier item has been taken already.
                    next.store(items.len(), SeqCst);
                    found.lock().unwrap_or_else(PoisonError::into_inner).push((place, error));
                }
            }
        };
        let threads = self.threads.min(items.len());
        thread::scope(|scope| (0..threads).try_for_each(|_| self.start(scope, Box::new(work))))?;
        let found = found.into_inner().unwrap_or_else(PoisonError::into_inner);
        found.into_iter().min_by_key(|(place, _)| *place).map_or(Ok(()), |(_, error)| Err(error))
    }

    /// Starts the runs in order. `hear` gets each as it ends, and `None` now and then. Once it
    /// returns false or an error, the runs under way are abandoned.
    pub(crate) fn run<T: Send + Sync + 'static>(
        &self,
        (scenarios, make): (&[Scenario], Make<T>),
        ids: &[RunId],
        hear: &mut dyn FnMut(Option<(RunId, Arc<T>)>) -> Result<bool>,
    ) -> Result<()> {
        let next = AtomicUsize::new(0);
        let brakes = (0..self.threads.min(ids.len())).map(|_| Brake::default()).collect::<Vec<_>>();
        let halt = || brakes.iter().for_each(Brake::apply);
        thread::scope(|scope| {
            // Made here, so that an early return frees the workers that are waiting to send.
            let (sender, receiver) = sync_channel(BACKLOG);
            for brake in &brakes {
                let (sender, next, listener) = (sender.clone(), &next, thread::current());
                let work = move || {
                    // Memory that another thread frees takes the allocator's lock from this one.
                    let mut lent = Vec::new();
                    while let place = next.fetch_add(1, SeqCst)
                        && let Some(&id) = ids.get(place)
                        && let Some(record) =
                            make(&scenarios[id.scenario].replication(id.replication), brake)
                                .map(Arc::new)
                        && sender.send((id, Arc::clone(&record))).is_ok()
                    {
                        lent.retain(|it| Arc::strong_count(it) > 1);
                        lent.push(record);
                        if (place + 1) % (BACKLOG / 2) == 0 {
                            listener.unpark();
                        }
                    }
                    drop(sender);
                    listener.unpark();
                };
                self.start(scope, Box::new(work)).inspect_err(|_| halt())?;
            }
            drop(sender);
            loop {
                let mut ended = receiver.try_recv();
                if matches!(ended, Err(TryRecvError::Empty)) {
                    // Waking for each small run would take a core from the workers.
                    thread::park_timeout(BEAT);
                    ended = receiver.try_recv();
                }
                let ended = match ended {
                    Err(TryRecvError::Disconnected) => return Ok(()),
                    ended => ended.ok(),
                };
                if !hear(ended).inspect_err(|_| halt())? {
                    halt();
                }
            }
        })
    }
}

/// Stops one thread's present run, and any that it would start.
#[derive(Default)]
pub(crate) struct Brake {
    is_on: AtomicBool,
    suspender: Mutex<Option<Suspender>>,
}

impl Brake {
    fn apply(&self) {
        self.is_on.store(true, SeqCst);
        self.suspender().iter().for_each(Suspender::suspend);
    }

    fn suspender(&self) -> MutexGuard<'_, Option<Suspender>> {
        self.suspender.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// As far as the run went, if it failed.
pub(super) fn record<R: Recorder>(scenario: &Scenario, brake: &Brake) -> Option<R::Record> {
    let list = || {
        let log = R::default();
        let prepare = |sim: &Sim| {
            *brake.suspender() = Some(sim.suspender());
            log.listen_to(sim);
        };
        let mut run = scenario.start_with(false, &prepare).ok()?;
        let _ = run_to_end(&mut run, brake);
        Some(log.finish(run.sim.now()))
    };
    let rows = catch_unwind(AssertUnwindSafe(list)).ok().flatten().unwrap_or_default();
    (!brake.is_on.load(SeqCst)).then_some(rows)
}

pub(crate) fn replicate(scenario: &Scenario, brake: &Brake) -> Option<Record> {
    let error = match catch_unwind(AssertUnwindSafe(|| measure(scenario, brake))) {
        Ok(Ok(measured)) => return measured.map(Record::Measured),
        Ok(Err(error)) => error.to_string(),
        Err(_) => "panicked outside any agent".to_owned(),
    };
    Some(Record::Failed { error, command: scenario.command_line() })
}

fn measure(scenario: &Scenario, brake: &Brake) -> Result<Option<Measured>> {
    if brake.is_on.load(SeqCst) {
        return Ok(None);
    }
    let mut run = scenario.start_with(false, &|sim| *brake.suspender() = Some(sim.suspender()))?;
    if !run_to_end(&mut run, brake)? {
        return Ok(None);
    }
    thread_local! {
        /// Making a report afresh is a large part of a small run.
        static LAST: Cell<Option<Report>> = const { Cell::new(None) };
    }
    let mut last = LAST.take();
    last.iter_mut().for_each(|last| run.sim.report_into(last));
    let mut report = last.unwrap_or_else(|| run.sim.report());
    deadlock_error(&report)?;
    report.warning_details.extend(run.warnings());
    let measured = Measured::of(&report, scenario);
    LAST.set(Some(report));
    Ok(Some(measured))
}

/// Returns false if the brake stopped it first.
fn run_to_end(run: &mut Run, brake: &Brake) -> Result<bool> {
    while !brake.is_on.load(SeqCst) {
        if run.advance(None)? != Outcome::Suspended {
            return Ok(true);
        }
    }
    Ok(false)
}
