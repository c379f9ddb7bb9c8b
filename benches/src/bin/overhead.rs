//! What share of a study of small runs goes on anything but the model.

#[allow(dead_code, reason = "it is also a program")]
#[path = "../../../examples/centre.rs"]
mod centre;

use anyhow::{Result, ensure};
use meanwhile_benches::median;
use meanwhile_lab::Experiment;
use std::hint::black_box;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;
use std::time::Instant;

const DAYS: u64 = 2_000;
const ROUNDS: usize = 31;
const MOST: f64 = 0.15;

fn main() -> Result<()> {
    let scenario = centre::model().scenario(None::<String>)?;
    let experiment = Experiment::new(scenario.clone()).replications(DAYS);
    let cores = thread::available_parallelism()?.get();
    let time_days = |reports: bool| {
        let (began, next) = (Instant::now(), AtomicU64::new(0));
        let work = || {
            while let day @ ..DAYS = next.fetch_add(1, Ordering::Relaxed) {
                let mut sim = scenario.replication(day).sim().expect("it builds");
                sim.run().expect("it runs");
                black_box(reports.then(|| sim.report()));
            }
        };
        // Every core is busy, so that none can do the study's own work unseen.
        thread::scope(|scope| (0..cores).for_each(|_| drop(scope.spawn(work))));
        began.elapsed().as_secs_f64()
    };
    let mut shares = Vec::new();
    for _ in 0..ROUNDS {
        let (bare, reported, began) = (time_days(false), time_days(true), Instant::now());
        let table = experiment.run()?.to_string();
        let study = began.elapsed().as_secs_f64();
        ensure!(table.contains("Mean stay"), "{table}");
        shares.push([bare, reported].map(|it| 1.0 - it / study));
        let [bare, reported, study] = [bare, reported, study].map(|it| it * 1e6 / DAYS as f64);
        println!(
            "a day takes {bare:.0} µs, {reported:.0} with its report, and {study:.0} in a study"
        );
    }
    let [outside, after_report] =
        [0, 1].map(|it| median(shares.iter().map(|row| row[it])).expect("there are rounds"));
    println!(
        "median share outside the model: {:.1}%, or {:.1}% if its report counts as the model's",
        outside * 100.0,
        after_report * 100.0
    );
    ensure!(outside <= MOST, "that is over {:.0}%", MOST * 100.0);
    Ok(())
}
