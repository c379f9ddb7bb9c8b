//! Making runs on several threads. Only the calling thread sees what they give.

use crate::base::{Error, ErrorKind, Result};
use crate::model::{BEAT, STACK_BYTES, Scenario, deadlock_error};
use crate::study::results::{Measured, Record, RunId};
use meanwhile::{Outcome, Suspender};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{RecvTimeoutError, sync_channel};
use std::sync::{Mutex, MutexGuard, PoisonError};

const THREAD_NAME: &str = "meanwhile-study";
const MAX_THREADS: usize = 4_096;
/// How many ended runs may wait to be recorded.
const BACKLOG: usize = 256;

/// How far a study has got, in runs.
#[derive(Clone, Copy)]
pub(crate) struct Headway {
    pub(crate) done: u64,
    /// With a goal for precision, a forecast.
    pub(crate) total: u64,
}

pub(crate) fn is_worker_thread() -> bool {
    std::thread::current().name() == Some(THREAD_NAME)
}

pub(super) struct Crew(ThreadPool);

impl Crew {
    /// Has no more threads than `runs`.
    pub(super) fn new(threads: Option<usize>, runs: u64) -> Result<Self> {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let threads = threads.unwrap_or_else(|| cores().min(MAX_THREADS));
        if !(1..=MAX_THREADS).contains(&threads) {
            let message = format!("a study takes from 1 to {MAX_THREADS} threads, not {threads}");
            return Err(Error::input(message));
        }
        let builder = ThreadPoolBuilder::new().num_threads(threads.min(runs as usize));
        let pool = builder.stack_size(STACK_BYTES).thread_name(|_| THREAD_NAME.to_owned()).build();
        pool.map(Self).map_err(|error| {
            let message = format!("cannot start {threads} threads: {error}. Ask for fewer");
            Error::new(ErrorKind::System, message)
        })
    }

    /// An item whose test panics is passed over.
    pub(super) fn find_first<T: Sync, R: Send>(
        &self,
        items: &[T],
        test: impl Fn(&T) -> Option<R> + Sync,
    ) -> Option<R> {
        let test = |item| catch_unwind(AssertUnwindSafe(|| test(item))).ok().flatten();
        self.0.install(|| items.par_iter().find_map_first(test))
    }

    /// Starts the runs in order. `hear` gets each as it ends, and `None` now and then. Once it
    /// returns false or an error, the runs under way are abandoned.
    pub(super) fn run(
        &self,
        scenarios: &[Scenario],
        ids: &[RunId],
        mut hear: impl FnMut(Option<(RunId, Record)>) -> Result<bool>,
    ) -> Result<()> {
        let next = AtomicUsize::new(0);
        let brakes = Vec::from_iter((0..self.0.current_num_threads()).map(|_| Brake::default()));
        let (sender, receiver) = sync_channel(BACKLOG);
        self.0.in_place_scope(|scope| {
            for brake in &brakes {
                let (sender, next) = (sender.clone(), &next);
                scope.spawn(move |_| {
                    while let Some(&id) = ids.get(next.fetch_add(1, SeqCst))
                        && let Some(record) = replicate(&scenarios[id.scenario], id, brake)
                        && sender.send((id, record)).is_ok()
                    {}
                });
            }
            drop(sender);
            let halt = || brakes.iter().for_each(Brake::apply);
            // Owned here, so that an early return frees the workers that are waiting to send.
            let receiver = receiver;
            loop {
                let ended = match receiver.recv_timeout(BEAT) {
                    Err(RecvTimeoutError::Disconnected) => return Ok(()),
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
struct Brake {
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

/// `None` if the brake stopped it.
fn replicate(scenario: &Scenario, id: RunId, brake: &Brake) -> Option<Record> {
    let scenario = scenario.replication(id.replication);
    let error = match catch_unwind(AssertUnwindSafe(|| measure(&scenario, brake))) {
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
    let mut run = scenario.start(|b| b, |sim| *brake.suspender() = Some(sim.suspender()))?;
    while !brake.is_on.load(SeqCst) {
        if run.advance(None)? != Outcome::Suspended {
            let mut report = run.sim.report();
            deadlock_error(&report)?;
            report.warnings.extend(run.warm_up_warning());
            return Ok(Some(Measured::of(report)));
        }
    }
    Ok(None)
}
