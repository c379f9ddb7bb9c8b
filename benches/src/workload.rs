//! The workloads and their parameters.

use clap::ValueEnum;
use serde::Serialize;
use std::fmt;

/// Mean time between arrivals, which puts a load of 0.9 on the server.
pub const MEAN_GAP: f64 = MEAN_SERVICE / 0.9;
/// Mean time that serving a customer takes.
pub const MEAN_SERVICE: f64 = 1.0;
/// Mean time that a customer will queue for, at which a third of them give up.
pub const MEAN_PATIENCE: f64 = 1.1;
/// Mean length of a pause in `hold`.
pub const MEAN_PAUSE: f64 = 1.0;
/// How long an agent of `ring` keeps the signal.
pub const RING_PAUSE: f64 = 1.0;
/// The machines at each station of the job shop, and the mean time that one takes over a job.
pub const STATIONS: [(usize, f64); 5] = [(3, 2.7), (2, 3.6), (4, 3.6), (3, 3.9), (1, 1.9)];
/// The stations that each kind of job visits, and the share of the jobs that are of that kind.
pub const ROUTES: [(&[usize], f64); 3] =
    [(&[2, 0, 1, 4], 0.3), (&[3, 0, 2], 0.5), (&[1, 4, 0, 3, 2], 0.2)];

const FULL_SIZE: f64 = 1e7;
/// The least size at which results can be held against steady-state theory.
const LEAST_SIZE: u64 = 1_000;
/// With fewer pauses an agent, `hold` would mostly measure spawning.
const LEAST_PAUSES_EACH: u64 = 10;

/// A row of the comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Workload {
    /// A source and a server joined by a store
    Mm1,
    /// The same, with `meanwhile` on a bare deque and no statistics, as its Rust peers are in both
    Mm1Bare,
    /// The same queue with an agent for each customer, and a resource
    Shop,
    /// 1,000 agents looping on exponential pauses
    #[value(name = "hold-1k")]
    Hold1k,
    /// 100,000 agents looping on exponential pauses
    #[value(name = "hold-100k")]
    Hold100k,
    /// 1,000,000 agents looping on exponential pauses
    #[value(name = "hold-1m")]
    Hold1m,
    /// The shop with a timeout on every request, a third of which fire
    Renege,
    /// 1,000 agents passing a signal round
    Ring,
    /// Three kinds of job, each with its own route through five stations
    JobShop,
}

impl Workload {
    /// The model at `scale` times the full ten million customers, pauses or passes, and no fewer
    /// than a thousand. `hold` keeps its agents while each has ten pauses, and has fewer below that.
    pub fn model(self, scale: f64) -> Model {
        let size = ((FULL_SIZE * scale).round() as u64).max(LEAST_SIZE);
        let hold = |agents: u64| Model::Hold {
            agents: agents.min(size / LEAST_PAUSES_EACH),
            pauses: size,
        };
        match self {
            Self::Mm1 => Model::Mm1 { customers: size },
            Self::Mm1Bare => Model::Mm1Bare { customers: size },
            Self::Shop => Model::Shop { customers: size },
            Self::Hold1k => hold(1_000),
            Self::Hold100k => hold(100_000),
            Self::Hold1m => hold(1_000_000),
            Self::Renege => Model::Renege { customers: size },
            Self::Ring => Model::Ring { agents: 1_000, passes: size },
            Self::JobShop => Model::JobShop { jobs: size },
        }
    }
}

impl fmt::Display for Workload {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}

/// What an engine is asked to simulate, until nothing more can happen.
///
/// In the queues, a source pauses for a gap and then draws all that the next customer needs, so
/// that no draw depends on the order of events.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "model", rename_all = "lowercase")]
pub enum Model {
    /// A source puts customers into a store, and a server takes them out and serves them.
    /// Each customer's time in the system is recorded.
    Mm1 {
        /// How many arrive.
        customers: u64,
    },
    /// The same, where `meanwhile` uses a deque and a signal in place of its store.
    #[serde(rename = "mm1")]
    Mm1Bare {
        /// How many arrive.
        customers: u64,
    },
    /// A source spawns customers, who queue for a resource, hold it, and record their time in the
    /// system.
    Shop {
        /// How many arrive.
        customers: u64,
    },
    /// The shop, but a customer whose patience runs out before service begins leaves.
    Renege {
        /// How many arrive.
        customers: u64,
    },
    /// Agents take pauses from one supply until it is empty. Each records when it ended.
    Hold {
        /// How many pause side by side.
        agents: u64,
        /// The size of the supply.
        pauses: u64,
    },
    /// Each agent waits for its own signal, pauses, records its seat (from 0) and signals the next.
    /// Seat 0 is signalled at time 0, and the agent that makes the last pass signals no one.
    Ring {
        /// How many sit in the ring.
        agents: usize,
        /// How many pauses are made in all.
        passes: u64,
    },
    /// A source spawns jobs, which queue for a machine at each station of their route in turn, and
    /// record their time in the system.
    JobShop {
        /// How many arrive.
        jobs: u64,
    },
}

impl Model {
    /// The number of customers, pauses or passes, which times are divided by.
    pub fn size(self) -> u64 {
        match self {
            Self::Mm1 { customers }
            | Self::Mm1Bare { customers }
            | Self::Shop { customers }
            | Self::Renege { customers } => customers,
            Self::Hold { pauses, .. } => pauses,
            Self::Ring { passes, .. } => passes,
            Self::JobShop { jobs } => jobs,
        }
    }
}
