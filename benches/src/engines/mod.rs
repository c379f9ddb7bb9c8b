//! The engines. To add one, write a module with `fn run(Model) -> Outcome` and list it in [`ENGINES`].

mod hand;
mod meanwhile;
#[cfg(feature = "peers")]
mod odem;
mod simpy;
#[cfg(feature = "peers")]
mod simu;

use crate::workload::{Model, Workload};
use crate::{Measurement, Outcome};
use anyhow::Result;

/// Every engine in this build, in the order of the table's columns.
pub const ENGINES: &[Engine] = &[
    Engine::rust("meanwhile", Role::Ours, meanwhile::run),
    #[cfg(feature = "peers")]
    Engine::rust("odem-rs", Role::Peer, odem::run),
    #[cfg(feature = "peers")]
    Engine::rust("simu-des", Role::Peer, simu::run),
    Engine::rust("hand-loop", Role::HandLoop, hand::run),
    Engine { name: "simpy", role: Role::SimPy, runner: Runner::SimPy },
];

/// Something that can simulate every [`Model`].
#[derive(Debug)]
pub struct Engine {
    /// Its name on the command line and in the table.
    pub name: &'static str,
    /// Which ratio it counts towards.
    pub role: Role,
    runner: Runner,
}

/// The part that an engine plays in the comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// This project's engine.
    Ours,
    /// Another process-oriented simulator in Rust.
    Peer,
    /// An event loop without agents.
    HandLoop,
    /// The simulator that most users come from.
    SimPy,
}

#[derive(Debug)]
enum Runner {
    Rust(fn(Model) -> Outcome),
    SimPy,
}

impl Engine {
    const fn rust(name: &'static str, role: Role, run: fn(Model) -> Outcome) -> Self {
        Self { name, role, runner: Runner::Rust(run) }
    }

    /// Whether it can run on this machine.
    pub fn is_installed(&self) -> bool {
        match self.runner {
            Runner::Rust(_) => true,
            Runner::SimPy => simpy::is_installed(),
        }
    }

    /// The model that it runs for a workload: SimPy's is a tenth of the size.
    pub fn model(&self, workload: Workload, scale: f64) -> Model {
        match self.runner {
            Runner::Rust(_) => workload.model(scale),
            Runner::SimPy => workload.model(scale / 10.0),
        }
    }

    /// Runs a workload once. A Rust engine runs in this process, whose peak memory is reported.
    ///
    /// # Errors
    /// If SimPy is not installed, or its script fails.
    pub fn measure(&self, workload: Workload, scale: f64) -> Result<Measurement> {
        let model = self.model(workload, scale);
        match self.runner {
            Runner::Rust(run) => Ok(Measurement::of(model.size(), || run(model))),
            Runner::SimPy => simpy::measure(model),
        }
    }

    pub(crate) fn shares_draws(&self) -> bool {
        matches!(self.runner, Runner::Rust(_))
    }
}
