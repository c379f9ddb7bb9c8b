//! Times one study on one thread and on several, turn about.

use anyhow::{Result, ensure};
use clap::Parser;
use meanwhile::prelude::*;
use meanwhile_lab::{Experiment, Model, Study};
use std::num::NonZeroUsize;
use std::time::Instant;

/// Prints how many times the throughput of one thread a study has on several. Run it in release
/// mode, on cores that have nothing else to do.
#[derive(Parser)]
#[command(name = "threads")]
struct Cli {
    /// How many threads to compare with one
    #[arg(long, default_value_t = 2)]
    threads: usize,
    /// How many times to time each
    #[arg(long, default_value = "7")]
    rounds: NonZeroUsize,
    /// Replications in the study
    #[arg(long, default_value_t = 200)]
    replications: u64,
    /// Customers in each, on average
    #[arg(long, default_value_t = 50_000)]
    customers: u32,
    /// Fail if the median ratio is below this
    #[arg(long, value_name = "RATIO")]
    at_least: Option<f64>,
}

#[derive(clap::Args)]
struct NoParameters {}

/// M/M/1 at 80% load, with an agent for each customer.
fn shop(_: &NoParameters) {
    let till = Resource::new("till", 1);
    spawn("door", async move {
        let (arrivals, service) = (stream("arrivals"), stream("service"));
        loop {
            pause(arrivals.exponential(1)).await;
            spawn("customer", till.acquire().work(service.exponential(0.8)));
        }
    });
}

fn main() -> Result<()> {
    let cli = Cli::parse();
    let scenario = Model::new("shop", shop).until(cli.customers).scenario(None::<String>)?;
    let experiment = Experiment::new(scenario).replications(cli.replications);
    let timed = |threads| -> Result<(f64, Study)> {
        let began = Instant::now();
        let study = experiment.clone().threads(threads).run()?;
        Ok((began.elapsed().as_secs_f64(), study))
    };

    let mut ratios = Vec::new();
    for round in 1..=cli.rounds.get() {
        // Each goes first in turn, so that a drift in the machine's speed favours neither.
        let ((alone, expected), (together, study)) = match round % 2 {
            1 => (timed(1)?, timed(cli.threads)?),
            _ => timed(cli.threads).and_then(|several| Ok((timed(1)?, several)))?,
        };
        ensure!(study.is_complete() && study == expected, "the threads changed the answer");
        let (threads, ratio) = (cli.threads, alone / together);
        println!(
            "round {round}: {alone:.3} s on 1, {together:.3} s on {threads}, ratio {ratio:.2}"
        );
        ratios.push(ratio);
    }
    ratios.sort_by(f64::total_cmp);
    let last = ratios.len() - 1;
    let median = meanwhile_benches::median(ratios.iter().copied()).expect("one round or more");
    println!("median ratio {median:.2}, from {:.2} to {:.2}", ratios[0], ratios[last]);
    ensure!(cli.at_least.is_none_or(|least| median >= least), "the median ratio is too low");
    Ok(())
}
