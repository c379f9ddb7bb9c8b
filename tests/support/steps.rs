//! Short ways to write a small model from the host's side.

use meanwhile::prelude::*;

/// One of the report's metrics.
pub fn metric(sim: &Sim, name: &str) -> Option<f64> {
    sim.report().metric(name)
}

/// What an agent that has ended returned.
#[track_caller]
pub fn result<T: 'static>(agent: &Agent<T>) -> T {
    agent.take_result().expect("the agent ended").unwrap()
}

/// The report's warnings, a line for each.
pub fn warnings(sim: &Sim) -> String {
    sim.report().warnings.join("\n")
}

/// A resource that evicts at the end of a shift.
pub fn evicting(name: &str, shifts: [(u32, usize); 2]) -> Resource {
    Resource::builder(name, 0).shifts(shifts).shrink(Shrink::Evict).build()
}

/// A resource that follows a roster.
pub fn rostered(name: &str, roster: &str) -> Resource {
    Resource::rostered(name, &roster.parse().unwrap())
}

/// An agent called `job` that awaits `future` from the time `at`.
pub fn start_at<F: Future + 'static>(sim: &Sim, at: f64, future: F) -> Agent<F::Output> {
    sim.spawn("job", async move {
        pause_until(at).await;
        future.await
    })
}

/// The same, giving the time at which that ends.
pub fn end_of(sim: &Sim, at: f64, work: impl Future + 'static) -> Agent<f64> {
    start_at(sim, at, async {
        work.await;
        now().as_f64()
    })
}

/// Has one unit break down at the time `at`, for `span`.
pub fn break_at(sim: &Sim, resource: &Resource, at: f64, span: f64) {
    let resource = resource.clone();
    start_at(sim, at, async move {
        let _outage = resource.break_down();
        pause(span).await;
    });
}
