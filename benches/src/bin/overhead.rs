//! What share of a study of small runs goes on anything but the model.

#[allow(dead_code, reason = "it is also a program")]
#[path = "../../../examples/centre.rs"]
mod centre;

use anyhow::{Result, ensure};
use meanwhile_benches::median;
use meanwhile_lab::Experiment;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;
use std::time::Instant;

const DAYS: u64 = 2_000;
const ROUNDS: usize = 15;
const MOST: f64 = 0.15;

fn main() -> Result<()> {
    let scenario = centre::model().scenario(None::<String>)?;
    let experiment = Experiment::new(scenario.clone()).replications(DAYS);
    let cores = thread::available_parallelism()?.get();
    let mut shares = Vec::new();
    for _ in 0..ROUNDS {
        let began = Instant::now();
        // Every core is busy in both, so that none can do the study's own work unseen.
        let next = AtomicU64::new(0);
        let work = || {
            while let day @ ..DAYS = next.fetch_add(1, Ordering::Relaxed) {
                scenario.replication(day).sim().expect("it builds").run().expect("it runs");
            }
        };
        thread::scope(|scope| (0..cores).for_each(|_| drop(scope.spawn(work))));
        let (model, began) = (began.elapsed().as_secs_f64(), Instant::now());
        let table = experiment.run()?.to_string();
        let study = began.elapsed().as_secs_f64();
        ensure!(table.contains("Mean stay"), "{table}");
        println!(
            "the model alone {:.0} µs a day, in a study {:.0}",
            model * 1e6 / DAYS as f64,
            study * 1e6 / DAYS as f64
        );
        shares.push(1.0 - model / study);
    }
    let share = median(shares.into_iter()).expect("there are rounds");
    println!("median share outside the model: {:.1}%", share * 100.0);
    ensure!(share <= MOST, "that is over {:.0}%", MOST * 100.0);
    Ok(())
}
