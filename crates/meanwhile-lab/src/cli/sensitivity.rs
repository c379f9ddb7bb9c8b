//! `sensitivity`: which parameters matter most.

use super::analysis::{Forms, analyse};
use super::experiment::{CONFIDENCE, OUT, THREADS, basic_settings, parse_share};
use super::study_output::{DEFINE, HTML, JSON};
use super::terminal::warn;
use super::verb::Verb;
use crate::model::{Flag, Program, parsed, whole};
use crate::page::ranking_page;
use clap::ArgMatches;
use meanwhile_study::internal::Result;
use meanwhile_study::{Ranking, Scenario, Sensitivity};

pub(super) const VERB: Verb = Verb {
    name: "sensitivity",
    about: "Move each parameter down and up, and rank the parameters by their effect on a metric",
    flags: &[
        ("Analysis", &[&METRIC, &DEFINE, &STEP, &ONLY]),
        ("Runs", &[&REPLICATIONS, &CONFIDENCE, &THREADS, &OUT]),
        ("Output", &[&JSON, &HTML]),
    ],
    run,
};

const METRIC: Flag<String> =
    Flag::new("metric", "NAME", parsed, "The metric to rank by [default: the model's main one]");
const STEP: Flag<f64> =
    Flag::new("step", "SHARE", parse_share, "How far to move each parameter [default: 15%]");
const ONLY: Flag<String> =
    Flag::new("only", "PARAMETER", parsed, "Move only this parameter. May be repeated").repeated();
const REPLICATIONS: Flag<u64> =
    Flag::new("replications", "N", whole, "How many times to run each value [default: 50]");

fn run(program: &Program, scenario: &Scenario, matches: &ArgMatches) -> Result<()> {
    let metric = METRIC.get(matches);
    let experiment =
        basic_settings(scenario, matches).expect(Vec::from_iter(metric.clone()), |it| warn(it));
    let mut analysis = metric.into_iter().fold(experiment.sensitivity(), Sensitivity::metric);
    analysis = STEP.get(matches).into_iter().fold(analysis, Sensitivity::step);
    analysis = ONLY.all(matches).into_iter().fold(analysis, Sensitivity::only);
    let forms =
        Forms { json: Ranking::to_json, page: ranking_page, warnings: |it| it.study().warnings() };
    analyse((program, scenario, matches), None, &|watch| analysis.run_with(watch), forms)
}
