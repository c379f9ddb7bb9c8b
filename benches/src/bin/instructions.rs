//! Counts instructions with callgrind, and holds them against the figures in the manual.

#[allow(dead_code, reason = "it is also a program")]
#[path = "../../../examples/centre.rs"]
mod centre;

use anyhow::{Context, Result, bail, ensure};
use clap::{Parser, ValueEnum};
use meanwhile_benches::engines::ENGINES;
use meanwhile_benches::ways::Way;
use meanwhile_benches::workload::Workload;
use meanwhile_lab::Experiment;
use std::hint::black_box;
use std::process::Command;

const MANUAL: &str = include_str!("../../../docs/performance.md");
const HEADER: &str = "| row | instructions |";
const TOLERANCE: f64 = 0.05;
/// The smaller run's cost is taken from the larger's, which leaves out starting up.
const SIZES: [u64; 2] = [20_000, 120_000];
/// The row for a day of a study, which has about this many customers.
const DAY: (&str, u64) = ("centre-day", 200);

/// Counts the instructions that a customer, job, pause, pass or day takes in each row of the manual's
/// table, and fails if any is more than 5% above its figure there. It needs valgrind.
#[derive(Parser)]
struct Cli {
    /// Runs this row alone, with no counting: for profilers
    row: Option<String>,
    /// How many customers, jobs, pauses, passes or days that has
    size: Option<u64>,
}

fn main() -> Result<()> {
    let Cli { row, size } = Cli::parse();
    if let Some(row) = row {
        return run(&row, size.unwrap_or(sizes(&row)[1]));
    }
    ensure!(!cfg!(debug_assertions), "the figures are for `--release`");
    let mut risen = Vec::new();
    println!("{HEADER} recorded |\n|---|--:|--:|");
    for (row, recorded) in recorded()? {
        let [small, large] = sizes(row);
        let each = (count(row, large)? - count(row, small)?) / (large - small) as f64;
        println!("| {row} | {each:.0} | {recorded} |");
        risen.extend((each > recorded * (1.0 + TOLERANCE)).then_some(row));
    }
    ensure!(risen.is_empty(), "over 5% above docs/performance.md: {}", risen.join(", "));
    Ok(())
}

fn sizes(row: &str) -> [u64; 2] {
    SIZES.map(|size| if row == DAY.0 { size / DAY.1 } else { size })
}

fn recorded() -> Result<Vec<(&'static str, f64)>> {
    let table = MANUAL.lines().skip_while(|line| !line.starts_with(HEADER)).skip(2);
    let parse = |line: &'static str| {
        let mut cells = line.split('|').skip(1).map(str::trim);
        Some((cells.next()?, cells.next()?.replace(',', "").parse().ok()?))
    };
    let rows: Option<Vec<_>> = table.take_while(|line| !line.is_empty()).map(parse).collect();
    rows.filter(|rows| !rows.is_empty()).context("cannot read the table in docs/performance.md")
}

fn run(row: &str, size: u64) -> Result<()> {
    match (Way::from_str(row, false), Workload::from_str(row, false)) {
        _ if row == DAY.0 => {
            let study = Experiment::new(centre::model().scenario(None::<String>)?);
            black_box(study.replications(size).threads(1).run()?);
        }
        (Ok(way), _) => _ = black_box(way.run(size)),
        (_, Ok(workload)) => _ = black_box(ENGINES[0].measure(workload, size as f64 / 1e7)?),
        _ => bail!("{row:?} is no row of the table in docs/performance.md"),
    }
    Ok(())
}

fn count(row: &str, size: u64) -> Result<f64> {
    let output = Command::new("valgrind")
        .args(["--tool=callgrind", "--callgrind-out-file=/dev/null"])
        .arg(std::env::current_exe().context("cannot find this program")?)
        .args([row, &size.to_string()])
        .output()
        .context("cannot start valgrind. Is it installed?")?;
    let log = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{row} failed:\n{log}");
    let total = log.lines().find_map(|line| line.split_once("Collected :"));
    total.and_then(|(_, count)| count.trim().parse().ok()).context("callgrind gave no count")
}
