//! Blocked time, working hours, workplaces' rosters, fleets and conveyors.

mod blocked;
mod conveyors;
mod fleets;
mod hours;
mod rosters;

use meanwhile::prelude::*;

/// A simulation in minutes.
fn starting(start: &str) -> Sim {
    Sim::builder().unit(TimeUnit::Minute).start(start.parse().unwrap()).build()
}

/// Starts `work` at `time`. The agent's result is when that ends.
fn at(sim: &Sim, time: u32, work: impl Future + 'static) -> Agent<f64> {
    sim.spawn("job", async move {
        pause_until(time).await;
        work.await;
        now().as_f64()
    })
}

/// Runs to the end, and gives the agents' results.
fn ends<const N: usize>(sim: &mut Sim, agents: [Agent<f64>; N]) -> [f64; N] {
    sim.run().unwrap();
    agents.map(|agent| agent.take_result().expect("it has ended").unwrap())
}

fn metric(sim: &Sim, name: &str) -> f64 {
    sim.report().metric(name).unwrap_or_else(|| panic!("no {name} in:\n{}", sim.report()))
}

/// Keeps what `guard` gives for `span`.
async fn keep(guard: impl Future, span: u32) {
    let _guard = guard.await;
    pause(span).await;
}

/// The error with which `model` ends its run.
fn error_of(model: impl Future + 'static) -> String {
    let mut sim = Sim::new();
    sim.spawn("model", model);
    sim.run().unwrap_err().to_string()
}
