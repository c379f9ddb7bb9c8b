//! A model as plain data, which either crate can run.

use std::fmt;

/// How many signals, stores, containers and watched values a model has, of each.
pub const EACH: usize = 2;

#[derive(Clone, Debug)]
pub struct Model {
    pub ties: Order,
    pub detailed: bool,
    pub day: Day,
    pub questions: Questions,
    pub pools: Vec<Pool>,
    /// Each store's capacity, and whether its items are sorted.
    pub stores: [(Option<usize>, bool); EACH],
    /// Each container's capacity and first level.
    pub tanks: [(f64, f64); EACH],
    /// What the host does: deeds and drives.
    pub host: Script,
}

#[derive(Clone, Copy, Debug)]
pub enum Order {
    Scheduled,
    ByName,
    Shuffled(u64),
}

/// The clock on the wall. The unit of time is an hour.
#[derive(Clone, Copy, Debug)]
pub struct Day {
    pub start: Option<&'static str>,
    pub close: Option<f64>,
}

/// What the host asks of the reports.
#[derive(Clone, Debug, Default)]
pub struct Questions {
    pub period: Option<f64>,
    pub cycle: Option<f64>,
    pub targets: Vec<(&'static str, f64)>,
    pub detail: Option<&'static str>,
    pub at_least: Option<&'static str>,
    pub by_agent: bool,
}

/// A resource.
#[derive(Clone, Debug)]
pub struct Pool {
    pub name: String,
    pub capacity: usize,
    pub service: Service,
    pub limit: Option<usize>,
    pub evicts: bool,
    pub is_measured: bool,
    pub shifts: Vec<(f64, usize)>,
    pub roster: Option<String>,
}

impl Pool {
    pub fn has_shifts(&self) -> bool {
        !self.shifts.is_empty() || self.roster.is_some()
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Service {
    Priority,
    Fifo,
    Lifo,
    ShortestWork,
    MostUnits,
}

pub type Script = Vec<Step>;

/// An operation, with the scripts that it runs or starts.
#[derive(Clone, Debug)]
pub struct Step(pub Op, pub Vec<Script>);

#[derive(Clone, Debug)]
pub enum Op {
    Deed(Deed),
    Wait(Wait),
    Drive(Drive),
}

/// What takes no time, so that the host, an agent or a closure can do it. An agent is given by its
/// place among those kept so far, counted round and round.
#[derive(Clone, Debug)]
pub enum Deed {
    Spawn {
        name: &'static str,
        scope: Option<&'static str>,
        is_kept: bool,
    },
    Schedule {
        delay: f64,
        is_absolute: bool,
    },
    /// Responds once, when the watched value is at least this.
    Trigger {
        watched: usize,
        at_least: u32,
    },
    Wake(usize, Option<u32>),
    Interrupt(usize, u32),
    Cancel(usize),
    Event(usize, Option<u32>),
    EventOne(usize),
    SetCapacity(usize, usize),
    SetPriority {
        pool: usize,
        agent: usize,
        priority: i32,
    },
    /// Takes units without waiting, and leaves the guard where anybody can `GiveBack`.
    Borrow(usize, usize),
    GiveBack,
    TryPut(usize, u32),
    TryGet(usize, Option<u32>),
    TryFill(usize, f64),
    TryDrain(usize, f64),
    Set(usize, u32),
    Record(u32),
    RecordAs(&'static str, u32),
    Note(u32),
    ReadClock,
    Draw(&'static str),
    Look,
    Report,
    Reset,
    Stop,
}

/// What only an agent can do.
#[derive(Clone, Debug)]
pub enum Wait {
    /// For a span, for the signals whose bits are set, or for both.
    Pause(Option<f64>, usize),
    /// Until the next multiple of this.
    PauseUntil(f64),
    Yield,
    Repeat(usize),
    Timeout(f64),
    Race,
    SelectBiased,
    Join,
    /// So many branches, which take the scripts in turn.
    JoinAll(usize),
    /// Until so many of the scripts have ended.
    Unordered(usize),
    Interruptible,
    AwaitChild,
    AwaitAgent(usize),
    Hold(Ask, Stay),
    /// Changes its priority after this long in the queue.
    Escalate(Ask, f64, i32),
    Work {
        ask: Ask,
        span: f64,
        restarts: bool,
    },
    All {
        parts: Vec<(usize, usize)>,
        priority: i32,
        work: Option<f64>,
        splits: bool,
    },
    Any {
        parts: Vec<(usize, usize)>,
        priority: i32,
    },
    /// Works with all of the parts, or with any.
    WorkJointly {
        parts: Vec<(usize, usize)>,
        needs_all: bool,
        priority: i32,
        span: f64,
    },
    /// Keeps a unit out of service while its script runs.
    BreakDown(usize),
    TakeBreak(usize),
    BusyFor(usize, f64),
    /// Spawns its script at each arrival, up to so many times.
    Arrivals(Table, usize),
    Closing,
    BeforeClosing,
    NextAt(&'static str),
    /// Records how long its script takes, in this class.
    Timed(&'static str),
    Put {
        store: usize,
        item: u32,
        priority: i32,
        patience: Option<f64>,
    },
    /// With a filter, an item that it divides.
    Get {
        store: usize,
        filter: Option<u32>,
        priority: i32,
    },
    GetMany {
        store: usize,
        count: usize,
        priority: i32,
    },
    Fill {
        tank: usize,
        amount: f64,
        priority: i32,
    },
    Drain {
        tank: usize,
        amount: f64,
        priority: i32,
    },
    Until {
        watched: usize,
        at_least: u32,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Ask {
    pub pool: usize,
    pub units: usize,
    pub priority: Option<i32>,
    pub preempts: bool,
}

/// A table of arrival rates.
#[derive(Clone, Copy, Debug)]
pub enum Table {
    Once,
    Repeating,
    PerHour,
    PerPeriod,
}

/// What a holder does.
#[derive(Clone, Copy, Debug)]
pub enum Stay {
    Script,
    ScriptUnlessEvicted,
    WorkThenScript(f64),
}

/// What only the host can do.
#[derive(Clone, Copy, Debug)]
pub enum Drive {
    Run,
    For(f64),
    Until(f64),
    UntilAtLeast(usize, u32),
    Steps(usize),
    Resumes(usize),
    Ready,
    Instant,
}

impl Model {
    /// The smallest model that still `fails`, of those that dropping or unwrapping steps leads to.
    pub fn shrunk(mut self, fails: impl Fn(&Self) -> bool) -> Self {
        loop {
            let mut candidates = simpler(&self.host).map(|host| Self { host, ..self.clone() });
            let found = candidates.find(&fails);
            drop(candidates);
            match found {
                Some(smaller) => self = smaller,
                None => return self,
            }
        }
    }
}

fn simpler(script: &Script) -> Box<dyn Iterator<Item = Script> + '_> {
    Box::new(script.iter().enumerate().flat_map(move |(place, Step(op, bodies))| {
        let unwrapped = bodies.iter().filter(move |_| matches!(op, Op::Wait(_))).cloned();
        let inside = bodies.iter().enumerate().flat_map(move |(which, body)| {
            simpler(body).map(move |body| {
                let mut bodies = bodies.clone();
                bodies[which] = body;
                vec![Step(op.clone(), bodies)]
            })
        });
        let replacements = [Vec::new()].into_iter().chain(unwrapped).chain(inside);
        replacements.map(move |steps| [&script[..place], &steps, &script[place + 1..]].concat())
    }))
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { ties, detailed, day, questions, pools, stores, tanks, host } = self;
        writeln!(f, "ties {ties:?}, detailed {detailed}, stores {stores:?}, tanks {tanks:?}")?;
        writeln!(f, "{day:?}\n{questions:?}")?;
        pools.iter().try_for_each(|pool| writeln!(f, "{pool:?}"))?;
        write_script(f, host, 0)
    }
}

fn write_script(f: &mut fmt::Formatter<'_>, script: &Script, indent: usize) -> fmt::Result {
    for Step(op, bodies) in script {
        let op: &dyn fmt::Debug = match op {
            Op::Deed(deed) => deed,
            Op::Wait(wait) => wait,
            Op::Drive(drive) => drive,
        };
        writeln!(f, "{:indent$}{op:?}", "")?;
        for (which, body) in bodies.iter().enumerate() {
            if which > 0 {
                writeln!(f, "{:indent$}beside", "")?;
            }
            write_script(f, body, indent + 4)?;
        }
    }
    Ok(())
}
