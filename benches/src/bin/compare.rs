//! Runs the workloads on each engine, side by side.

use anyhow::{Context, Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use meanwhile_benches::engines::{ENGINES, Engine, Role};
use meanwhile_benches::table::{self, Row};
use meanwhile_benches::workload::Workload;
use meanwhile_benches::{Measurement, check};
use std::num::NonZeroUsize;
use std::process::{Command, Stdio};

const OURS: &str = "meanwhile";

/// Runs each workload on each engine, checks that the results agree, and prints times and memory.
#[derive(Parser)]
#[command(name = "compare", args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    action: Option<Action>,
    #[command(flatten)]
    comparison: Comparison,
    /// The size, as a multiple of ten million customers, pauses or passes (1,000 at the least).
    /// Where hold's agents would have under ten pauses each, there are fewer agents
    #[arg(long, global = true, default_value_t = 1.0, value_parser = scale)]
    scale: f64,
}

#[derive(Subcommand)]
enum Action {
    /// Runs one workload once on one engine, in this process, and prints JSON: for profilers
    One {
        #[arg(value_parser = engine())]
        engine: &'static Engine,
        workload: Workload,
    },
}

#[derive(Args)]
struct Comparison {
    /// The workloads to run [default: all]
    #[arg(value_name = "WORKLOAD")]
    workloads: Vec<Workload>,
    /// How many times each engine runs each workload
    #[arg(long, default_value = "5")]
    rounds: NonZeroUsize,
    /// The engines to run, with commas between them [default: all]
    #[arg(long, value_delimiter = ',', value_parser = engine())]
    engines: Vec<&'static Engine>,
    /// The engine that ratios are taken against [default: meanwhile]
    #[arg(long, value_parser = engine())]
    baseline: Option<&'static Engine>,
}

fn engine() -> impl TypedValueParser<Value = &'static Engine> {
    PossibleValuesParser::new(ENGINES.iter().map(|engine| engine.name))
        .try_map(|name| ENGINES.iter().find(|engine| engine.name == name).ok_or("no such engine"))
}

fn scale(text: &str) -> Result<f64, &'static str> {
    // Beyond the limit, the queues outlast a 64-bit clock of billionths.
    let scale = text.parse().ok().filter(|&scale| scale > 0.0 && scale <= 100.0);
    scale.ok_or("give a number above 0 and at most 100, such as 0.1")
}

fn main() -> Result<()> {
    let Cli { action, comparison, scale } = Cli::parse();
    match action {
        Some(Action::One { engine, workload }) => {
            println!("{}", serde_json::to_string(&engine.measure(workload, scale)?)?);
            Ok(())
        }
        None => comparison.run(scale),
    }
}

impl Comparison {
    fn run(&self, scale: f64) -> Result<()> {
        let wanted: Vec<_> =
            if self.engines.is_empty() { ENGINES.iter().collect() } else { self.engines.clone() };
        let (engines, missing): (Vec<_>, Vec<_>) =
            wanted.into_iter().partition(|engine| engine.is_installed());
        for engine in missing {
            println!("Skipped {}, which is not installed.\n", engine.name);
        }
        ensure!(!engines.is_empty(), "there is no engine to run: name others with --engines");

        let workloads =
            if self.workloads.is_empty() { Workload::value_variants() } else { &self.workloads };
        let mut rows: Vec<_> =
            workloads.iter().map(|&workload| Row { workload, rounds: Vec::new() }).collect();
        for round in 0..self.rounds.get() {
            for row in &mut rows {
                eprintln!("round {} of {}: {}", round + 1, self.rounds, row.workload);
                row.rounds.push(run_round(&engines, row.workload, scale, round)?);
            }
        }

        let baseline = self.baseline.map_or(OURS, |engine| engine.name);
        println!("{}", table::markdown(&engines, baseline, &rows));
        println!("Scale: {scale}. Rounds: {}. All results passed their checks.", self.rounds);
        print_caveats(&engines, baseline);
        Ok(())
    }
}

fn print_caveats(engines: &[&Engine], baseline: &str) {
    if engines.iter().any(|engine| engine.role == Role::SimPy) {
        println!("SimPy ran a tenth of the size, and so at most a tenth of hold-1m's agents.");
    }
    if engines.iter().all(|engine| engine.name != baseline) {
        println!("There are no ratios, as {baseline} did not run: see --baseline.");
    }
    if cfg!(not(feature = "peers")) {
        println!("To include odem-rs and simu-des, build with `--features peers`.");
    }
    if cfg!(debug_assertions) {
        println!("This is a debug build, whose times mean little: build with `--release`.");
    }
}

/// Runs each engine once, with a different one going first in each round, and checks the results.
fn run_round(
    engines: &[&Engine],
    workload: Workload,
    scale: f64,
    round: usize,
) -> Result<Vec<Measurement>> {
    let first = round % engines.len();
    let order = engines[first..].iter().chain(&engines[..first]);
    let mut runs =
        order.map(|engine| run_child(engine, workload, scale)).collect::<Result<Vec<_>>>()?;
    runs.rotate_right(first);
    let outcomes: Vec<_> =
        engines.iter().zip(&runs).map(|(&engine, run)| (engine, run.outcome)).collect();
    check::agreement(workload, scale, &outcomes)?;
    Ok(runs)
}

/// A process for each run gives it a fresh heap and a peak of its own.
fn run_child(engine: &Engine, workload: Workload, scale: f64) -> Result<Measurement> {
    let run = format!("{workload} on {}", engine.name);
    let output = Command::new(std::env::current_exe().context("cannot find this program")?)
        .args(["one", engine.name, &workload.to_string(), "--scale", &scale.to_string()])
        .stderr(Stdio::inherit())
        .output()
        .with_context(|| format!("cannot start {run}"))?;
    ensure!(output.status.success(), "{run} failed ({})", output.status);
    serde_json::from_slice(&output.stdout).with_context(|| format!("cannot read {run}"))
}
