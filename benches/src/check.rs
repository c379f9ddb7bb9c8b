//! Checks that the engines simulated the same thing, and the right thing.

use crate::Outcome;
use crate::engines::Engine;
use crate::workload::{
    MEAN_GAP, MEAN_PATIENCE, MEAN_PAUSE, MEAN_SERVICE, Model, RING_PAUSE, ROUTES, STATIONS,
    Workload,
};
use anyhow::{Context, Result, ensure};

/// The step of `meanwhile`'s clock.
const TICK: f64 = 1e-9;
/// How many standard errors a result may lie from theory.
const STANDARD_ERRORS: f64 = 5.0;

/// Checks each engine's outcome against theory, and those with the same draws against each other.
///
/// # Errors
/// Names the first engine and quantity that are out of bounds.
pub fn agreement(workload: Workload, scale: f64, outcomes: &[(&Engine, Outcome)]) -> Result<()> {
    let reference = outcomes.iter().find(|(engine, _)| engine.shares_draws());
    for (engine, outcome) in outcomes {
        let model = engine.model(workload, scale);
        fits_theory(model, outcome)
            .with_context(|| format!("{} disagrees with theory on {workload}", engine.name))?;
        if let Some((other, expected)) = reference.filter(|_| engine.shares_draws()) {
            same_run(model, outcome, expected).with_context(|| {
                format!("{} disagrees with {} on {workload}", engine.name, other.name)
            })?;
        }
    }
    Ok(())
}

/// Allows only for rounding. Each delay is out by at most half a step of the clock, be it ticks or
/// floats, and the errors add up as a random walk, of which this admits about seven deviations.
fn same_run(model: Model, found: &Outcome, expected: &Outcome) -> Result<()> {
    let half_step = (TICK + expected.end * f64::EPSILON) / 2.0;
    let drift = 4.0 * half_step * (model.size() as f64).sqrt();
    within("the number who gave up", found.reneged as f64, expected.reneged as f64, 0.0)?;
    within("the mean", found.mean, expected.mean, drift)?;
    within("the end time", found.end, expected.end, drift)
}

fn fits_theory(model: Model, found: &Outcome) -> Result<()> {
    let size = model.size() as f64;
    let near = |what, found, expected, standard_error: f64| {
        within(what, found, expected, STANDARD_ERRORS * standard_error)
    };
    let count = |expected: u64| within("the count", found.count as f64, expected as f64, 0.0);
    let queue_end = || near("the end time", found.end, size * MEAN_GAP, size.sqrt() * MEAN_GAP);
    if !matches!(model, Model::Renege { .. }) {
        within("the number who gave up", found.reneged as f64, 0.0, 0.0)?;
    }
    match model {
        Model::Mm1 { customers } | Model::Mm1Bare { customers } | Model::Shop { customers } => {
            let load = MEAN_SERVICE / MEAN_GAP;
            let mean = MEAN_SERVICE / (1.0 - load);
            // In heavy traffic, the mean of n correlated waits has a variance near 4 / (n (1 - load)⁴).
            let error = 2.0 * MEAN_SERVICE / (1.0 - load).powi(2) / size.sqrt();
            count(customers)?;
            near("the mean", found.mean, mean, error)?;
            queue_end()
        }
        Model::Renege { customers } => {
            // Independent customers would give deviations near 0.5 and 1; these allow for correlation.
            let share = found.reneged as f64 / size;
            count(customers)?;
            near("the share who gave up", share, 1.0 / 3.0, 0.7 / size.sqrt())?;
            near("the mean", found.mean, mean_stay_with_reneging(), 1.5 / size.sqrt())?;
            queue_end()
        }
        Model::Hold { agents, .. } => {
            // The agents' lives add up to the whole supply. When that is empty, the run lasts for
            // the longest of the pauses under way, whose deviation is under 1.3 means.
            let life = size * MEAN_PAUSE / agents as f64;
            let error = life / size.sqrt();
            let longest: f64 = (1..=agents).map(|rank| MEAN_PAUSE / rank as f64).sum();
            count(agents)?;
            near("the mean", found.mean, life, error)?;
            near("the end time", found.end, life - MEAN_PAUSE + longest, error + 1.3 * MEAN_PAUSE)
        }
        Model::Ring { agents, passes } => {
            let seats: u64 = (0..passes).map(|pass| pass % agents as u64).sum();
            count(passes)?;
            within("the mean", found.mean, seats as f64 / size, 0.0)?;
            within("the end time", found.end, size * RING_PAUSE, 0.0)
        }
        Model::JobShop { jobs } => {
            // The stations' errors, as for one queue in heavy traffic, are at worst in step.
            let error = |(load, _): (f64, f64)| 2.0 * MEAN_GAP * load / (1.0 - load).powi(2);
            let error: f64 = station_loads().map(error).sum();
            let present: f64 = station_loads().map(|(_, present)| present).sum();
            count(jobs)?;
            near("the mean", found.mean, present * MEAN_GAP, error / size.sqrt())?;
            queue_end()
        }
    }
}

/// Each station's load, and the mean number of jobs there. The shop is a Jackson network, so each is
/// that of an M/M/c queue.
fn station_loads() -> impl Iterator<Item = (f64, f64)> {
    STATIONS.into_iter().enumerate().map(|(index, (machines, mean))| {
        let share: f64 = ROUTES.iter().filter(|it| it.0.contains(&index)).map(|it| it.1).sum();
        let busy = share * mean / MEAN_GAP;
        let load = busy / machines as f64;
        let erlang_b = (1..=machines).fold(1.0, |lost, n| busy * lost / (n as f64 + busy * lost));
        let erlang_c = erlang_b / (1.0 - load * (1.0 - erlang_b));
        (load, busy + erlang_c * load / (1.0 - load))
    })
}

/// Little's law, on the birth-and-death chain of the number of customers present.
fn mean_stay_with_reneging() -> f64 {
    let (mut weight, mut total, mut present) = (1.0, 1.0, 0.0);
    for queueing in (0..50).map(f64::from) {
        weight /= MEAN_GAP * (1.0 / MEAN_SERVICE + queueing / MEAN_PATIENCE);
        total += weight;
        present += weight * (queueing + 1.0);
    }
    present / total * MEAN_GAP
}

fn within(what: &str, found: f64, expected: f64, tolerance: f64) -> Result<()> {
    ensure!(
        (found - expected).abs() <= tolerance,
        "{what} is {found}, not {expected} ± {tolerance:.1e}"
    );
    Ok(())
}
