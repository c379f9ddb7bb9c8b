//! How often `optimise` chooses within its tolerance, and with how many runs, where the answer is known.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../../tests/models/optima.rs"]
mod optima;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use meanwhile_benches::median;
use optima::Problem;

const LINE_TOLERANCE: f64 = 0.02;

#[derive(Parser)]
struct Args {
    #[arg(long, default_value_t = 100)]
    seeds: u64,
    /// Only the problem of this name
    only: Option<String>,
}

fn main() -> Result<()> {
    let args = Args::parse();
    let line: fn(u64) -> Problem = |seed| optima::line(seed, 20, 5.7761);
    let problems = [
        ("line", line, LINE_TOLERANCE, 500_000),
        ("search", line, 0.05, 20_000),
        ("inventory", |seed| optima::inventory(seed, 1), 0.1, 500_000),
        ("staffing", optima::staffing, 0.5, 500_000),
        ("rare", optima::rare_cost, 0.5, 500_000),
    ];
    for (name, problem, tolerance, budget) in problems {
        if args.only.as_ref().is_some_and(|only| only != name) {
            continue;
        }
        let (mut right, mut runs) = (0, Vec::new());
        for seed in 0..args.seeds {
            let Problem { optimisation, loss } = problem(seed);
            let decision =
                optimisation.replications(20).tolerance(tolerance).budget(budget).run()?;
            right += u64::from(decision.best().is_some_and(|best| loss(best) <= tolerance));
            runs.push(decision.runs() as f64);
        }
        let most = runs.iter().copied().fold(0.0, f64::max);
        let usual = median(runs.into_iter()).context("there are no seeds")?;
        println!(
            "{name}: within {tolerance} for {right} of {} seeds, in {usual} runs (at most {most})",
            args.seeds
        );
        ensure!(right * 100 >= args.seeds * 95, "that is less often than it claims");
        if name == "line" {
            let equal = equal_allocation()?;
            println!(
                "  an equal allocation needs {equal:.0} runs, which is {:.1} times the median",
                equal / usual
            );
            ensure!(most * 10.0 <= equal, "it used over a tenth of that");
        }
    }
    Ok(())
}

/// The runs of Nelson and Matejcik's procedure on the flow line, with the same common random numbers.
fn equal_allocation() -> Result<f64> {
    const RUNS: usize = 100;
    let mut table = Vec::new();
    for (r1, r2, b2) in
        (1..19).flat_map(|a| (1..20 - a).flat_map(move |b| (1..20).map(move |c| (a, b, c))))
    {
        let args = format!("--r1={r1} --r2={r2} --r3={} --b2={b2} --b3={}", 20 - r1 - r2, 20 - b2);
        let scenario = optima::line_model().scenario(args.split(' '))?;
        let run = |number| -> Result<f64> {
            let report = scenario.replication(number).sim()?.report();
            report.metric("throughput.mean").context("it has a throughput")
        };
        let row = (0..RUNS as u64).map(run).collect::<Result<Vec<_>>>()?;
        let mean = row.iter().sum::<f64>() / RUNS as f64;
        table.push(Vec::from_iter(row.iter().map(|it| it - mean)));
    }
    let designs = table.len() as f64;
    let squares = |run: usize| {
        let mean = table.iter().map(|row| row[run]).sum::<f64>() / designs;
        table.iter().map(|row| (row[run] - mean).powi(2)).sum::<f64>()
    };
    let variance =
        2.0 * (0..RUNS).map(squares).sum::<f64>() / ((designs - 1.0) * (RUNS - 1) as f64);
    Ok(designs * (critical_point(designs - 1.0).powi(2) * variance / LINE_TOLERANCE.powi(2)).ceil())
}

/// What the greatest of `count` standard normals with correlations of a half is below, 95% of the time.
fn critical_point(count: f64) -> f64 {
    const STEP: f64 = 0.005;
    let density = Vec::from_iter((-2_000..4_000).map(|it| {
        (-(f64::from(it) * STEP).powi(2) / 2.0).exp() * STEP / std::f64::consts::TAU.sqrt()
    }));
    let below = Vec::from_iter(density.iter().scan(0.0, |sum, it| {
        *sum += it;
        Some(*sum - it / 2.0)
    }));
    let chance = |shift: usize| -> f64 {
        density.iter().zip(&below[shift..]).map(|(it, below)| it * below.powf(count)).sum()
    };
    (0..2_000).take_while(|shift| chance(*shift) < 0.95).count() as f64 * STEP / 2.0_f64.sqrt()
}
