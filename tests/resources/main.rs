//! Resources and statistics through the public API.

mod bad_input;
mod behaviour;
mod chaos;
mod closures;
mod corners;
mod counts;
mod cuts;
mod deadlock;
mod meetings;
mod monitors;
mod names;
mod parts;
mod shifts;
mod theory;
mod traps;

use meanwhile::prelude::*;

/// The time at which `work` ends, if it is begun at `start`.
fn ending(start: u32, work: impl Future + 'static) -> Agent<f64> {
    spawn("job", async move {
        pause_until(start).await;
        work.await;
        now().as_f64()
    })
}

async fn ends(jobs: impl IntoIterator<Item = Agent<f64>>) -> Vec<f64> {
    futures::future::try_join_all(jobs).await.unwrap()
}
