//! Real days: varying arrivals, rosters, outages, closing time, batches and levels.

mod arrivals;
mod batches;
mod closing;
mod outages;
mod rosters;

use meanwhile::SimBuilder;
use meanwhile::prelude::*;

fn starting(start: &str, unit: TimeUnit) -> SimBuilder {
    Sim::builder().unit(unit).start(start.parse().unwrap())
}

/// The time at which `work` ends, if it is begun at `start`.
fn ending(sim: &Sim, start: u32, work: impl Future + 'static) -> impl Fn() -> f64 + 'static {
    let agent = sim.spawn("job", async move {
        pause(start).await;
        work.await;
        now().as_f64()
    });
    move || agent.take_result().expect("it has ended").unwrap()
}

/// The mean is within four standard errors of `expected`, and those are within `share` of it.
#[track_caller]
fn assert_mean(values: &[f64], expected: f64, share: f64) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
    let margin = 4.0 * (variance / count).sqrt();
    assert!((mean - expected).abs() <= margin, "{mean} ± {margin} misses {expected}");
    assert!(margin <= share * expected, "{mean} ± {margin} is too wide to tell");
}
