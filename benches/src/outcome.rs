//! What a run computed, and what it cost.

use serde::{Deserialize, Serialize};
use std::{cell::Cell, fs, time::Instant};

/// A summary of what a [`Model`](crate::workload::Model) recorded.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    /// How many values were recorded.
    pub count: u64,
    /// How many of them came from customers who gave up.
    pub reneged: u64,
    /// Their mean.
    pub mean: f64,
    /// The simulated time of the last. Some engines' clocks run on to timeouts that were withdrawn.
    pub end: f64,
}

/// Gathers an [`Outcome`] from the agents of a model.
#[derive(Default)]
pub(crate) struct Tally {
    count: Cell<u64>,
    reneged: Cell<u64>,
    sum: Cell<f64>,
    end: Cell<f64>,
}

impl Tally {
    #[inline]
    pub fn record(&self, value: f64, now: f64) {
        self.count.set(self.count.get() + 1);
        self.sum.set(self.sum.get() + value);
        self.end.set(now);
    }

    /// Records a customer's time in the system.
    #[inline]
    pub fn served(&self, arrived: f64, now: f64) {
        self.record(now - arrived, now);
    }

    /// Records the time in the system of a customer who gave up.
    #[inline]
    pub fn reneged(&self, arrived: f64, now: f64) {
        self.reneged.set(self.reneged.get() + 1);
        self.record(now - arrived, now);
    }

    #[inline]
    pub fn count(&self) -> u64 {
        self.count.get()
    }

    pub fn outcome(&self) -> Outcome {
        Outcome {
            count: self.count(),
            reneged: self.reneged.get(),
            mean: self.sum.get() / self.count().max(1) as f64,
            end: self.end.get(),
        }
    }
}

/// One run of one workload on one engine.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Measurement {
    /// Wall-clock nanoseconds a customer, pause or pass, from building the model to having dropped it.
    pub ns_each: f64,
    /// The process's peak resident memory in millions of bytes, where the system reports it.
    pub peak_mb: Option<f64>,
    /// What the run computed.
    pub outcome: Outcome,
}

impl Measurement {
    pub(crate) fn of(size: u64, run: impl FnOnce() -> Outcome) -> Self {
        let start = Instant::now();
        let outcome = run();
        let ns_each = start.elapsed().as_secs_f64() * 1e9 / size as f64;
        Self { ns_each, peak_mb: peak_mb(), outcome }
    }
}

/// This process's peak resident memory in millions of bytes, where the system reports it.
pub fn peak_mb() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    let kibibytes: f64 = line.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes * 1024.0 / 1e6)
}
