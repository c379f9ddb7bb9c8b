//! `long-run`: batch means, and a suggested warm-up.

use super::experiment::parse_confidence;
use super::terminal::{Diversion, Progress, print, take_interrupt};
use super::verb::{Verb, args_of};
use super::watch::show_progress;
use crate::base::{Error, ErrorKind, Result};
use crate::model::{Heartbeat, Run, Scenario};
use crate::study::long_run::LongRun;
use clap::{ArgMatches, Args};

pub(super) const VERB: Verb = Verb {
    name: "long-run",
    about: "Get confidence intervals from one long run by batch means, and a suggested warm-up",
    add_args: LongRunArgs::augment_args,
    run,
};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Analysis")]
#[group(skip)]
struct LongRunArgs {
    /// How many batches to cut the run into, after its warm-up
    #[arg(id = "lab.batches", long = "batches", value_name = "N", default_value_t = 20)]
    batches: usize,
    /// The level of the intervals
    #[arg(id = "lab.confidence", long = "confidence", value_name = "LEVEL")]
    #[arg(default_value = "95%", value_parser = parse_confidence)]
    confidence: f64,
    /// Print JSON
    #[arg(id = "lab.json", long = "json")]
    json: bool,
}

fn run(scenario: &Scenario, matches: &ArgMatches) -> Result<()> {
    let args: LongRunArgs = args_of(matches)?;
    let long_run = LongRun::new(scenario.clone()).batches(args.batches).confidence(args.confidence);
    let steady = {
        let (_muted, mut progress) = (Diversion::to_nowhere()?, Progress::new());
        let watch = |run: &Run| {
            let now = run.sim.now();
            show_progress(&mut progress, run);
            match take_interrupt() {
                true => {
                    Err(Error::new(ErrorKind::Interrupted, format!("interrupted at time {now}")))
                }
                false => Ok(()),
            }
        };
        long_run.run_watched(|run| Heartbeat::start(run.sim.suspender()), watch)?
    };
    if args.json { print(steady.to_json()) } else { print(steady) }
}
