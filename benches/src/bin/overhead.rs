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
const ROUNDS: usize = 201;
const MOST: f64 = 0.15;

fn main() -> Result<()> {
    let scenario = centre::model().scenario(None::<String>)?;
    let experiment = Experiment::new(scenario.clone()).replications(DAYS);
    let cores = thread::available_parallelism()?.get();
    let time_days = || {
        let (began, next) = (Instant::now(), AtomicU64::new(0));
        let work = || {
            while let day @ ..DAYS = next.fetch_add(1, Ordering::Relaxed) {
                let mut sim = scenario.replication(day).sim().expect("it builds");
                sim.run().expect("it runs");
            }
        };
        // Every core is busy, so that none can do the study's own work unseen.
        thread::scope(|scope| (0..cores).for_each(|_| drop(scope.spawn(work))));
        began.elapsed().as_secs_f64()
    };
    let mut shares = Vec::new();
    let mut before = time_days();
    for _ in 0..ROUNDS {
        let began = Instant::now();
        let table = experiment.run()?.to_string();
        let (study, after) = (began.elapsed().as_secs_f64(), time_days());
        ensure!(table.contains("Mean stay"), "{table}");
        // The machine's pace drifts, so the days alone are timed on both sides of the study.
        let bare = f64::midpoint(std::mem::replace(&mut before, after), after);
        shares.push(1.0 - bare / study);
        let [bare, study] = [bare, study].map(|it| it * 1e6 / DAYS as f64);
        println!("a day takes {bare:.0} µs alone, and {study:.0} in a study");
    }
    let outside = median(shares.into_iter()).expect("there are rounds");
    println!("median share outside the model: {:.1}%", outside * 100.0);
    ensure!(outside <= MOST, "that is over {:.0}%", MOST * 100.0);
    Ok(())
}
