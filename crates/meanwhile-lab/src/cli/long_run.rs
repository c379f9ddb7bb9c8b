//! `long-run`: batch means, and a suggested warm-up.

use super::experiment::CONFIDENCE;
use super::study_output::JSON;
use super::terminal::{Diversion, ProgressBar, print, remark, take_interrupt};
use super::verb::Verb;
use super::watch::show_progress;
use crate::model::{Flag, Program, whole};
use clap::ArgMatches;
use meanwhile_study::internal::{Heartbeat, Result, Run};
use meanwhile_study::{Error, ErrorKind, LongRun, Scenario};

pub(super) const VERB: Verb = Verb {
    name: "long-run",
    about: "Get confidence intervals from one long run by batch means, and a suggested warm-up",
    flags: &[("Analysis", &[&BATCHES, &CONFIDENCE, &JSON])],
    run,
};

const BATCHES: Flag<usize> =
    Flag::new("batches", "N", whole, "How many batches to cut the run into, after its warm-up")
        .or("20");

fn run(_: &Program, scenario: &Scenario, matches: &ArgMatches) -> Result<()> {
    let (batches, confidence) = (BATCHES.value(matches), CONFIDENCE.value(matches));
    let long_run = LongRun::new(scenario.clone()).batches(batches).confidence(confidence);
    if scenario.measures.period.is_some() || !scenario.measures.expected.is_empty() {
        remark(
            "Note: long-run gives means only. For periods, targets and quantiles, use `experiment`",
        );
    }
    let steady = {
        let (_muted, mut progress) = (Diversion::to_nowhere()?, ProgressBar::new());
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
    if JSON.is_given(matches) { print(steady.to_json()) } else { print(steady) }
}
