//! Trials against systems whose truth is known, for the tests and the benchmark of calibration.
//!
//! Each trial takes a seed, makes up its own data, and says whether each of its claims held.

use meanwhile::day::Rates;
use meanwhile::prelude::*;
use meanwhile_lab::data::{Distribution, Format, RateFile, Table};
use meanwhile_lab::{Estimate, Experiment, RateFit};
use std::path::Path;
use std::sync::LazyLock;
use std::time::Duration;
use tempfile::TempDir;

const CUSTOMERS: usize = 200;
const HOURLY: [f64; 8] = [15.0, 25.0, 35.0, 25.0, 15.0, 25.0, 35.0, 25.0];
/// Data and truths come from seeds that no study uses.
const APART: u64 = 1 << 40;

/// For each claim, the number of the first `trials` seeds in which it holds.
pub fn count<const N: usize>(trials: u64, trial: impl Fn(u64) -> [bool; N] + Sync) -> [u64; N] {
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let share = |first: usize| Vec::from_iter((first as u64..trials).step_by(threads).map(&trial));
    let results = std::thread::scope(|scope| {
        let handles = Vec::from_iter((0..threads).map(|first| scope.spawn(move || share(first))));
        Vec::from_iter(handles.into_iter().flat_map(|it| it.join().expect("no trial panics")))
    });
    std::array::from_fn(|claim| results.iter().filter(|it| it[claim]).count() as u64)
}

fn study(seed: u64, build: fn()) -> Experiment {
    Experiment::from_fn(build).seed(seed).threads(1)
}

/// A day of 200 customers at one server, by Lindley's recursion. By default the load is 0.8.
pub fn queue() {
    let gap = param_as::<Distribution>("gap", "exponential(1.25)");
    let service = param_as::<Distribution>("service", "exponential(1)");
    let (speed, copy) = (param("speed", 1.0), param("copy", 0));
    let [gaps, work] = ["gaps", "work"].map(|name| stream(format!("{name} {copy}")));
    let (waits, mut wait) = (tally("wait"), 0.0_f64);
    for _ in 0..CUSTOMERS {
        waits.record(wait);
        wait = (wait + service.draw(&work) / speed - gap.draw(&gaps)).max(0.0);
    }
}

/// For each number of customers that an arrival can find in that M/M/1 queue, its chance over the day.
fn found_in_queue(speed: f64) -> Vec<f64> {
    let leaves_first = speed / (speed + 0.8);
    let (mut found, mut day) = (vec![1.0], vec![0.0; CUSTOMERS]);
    for _ in 0..CUSTOMERS {
        day.iter_mut().zip(&found).for_each(|(sum, it)| *sum += it / CUSTOMERS as f64);
        found.insert(0, 0.0);
        for present in (1..found.len()).rev() {
            found[present - 1] += found[present] * leaves_first;
            found[present] *= 1.0 - leaves_first;
        }
    }
    day
}

/// Exactly. Each customer who is found adds an exponential service.
pub fn mean_wait(speed: f64) -> f64 {
    found_in_queue(speed)
        .iter()
        .zip(0..)
        .map(|(chance, found)| chance * f64::from(found) / speed)
        .sum()
}

/// The exact share of the day's waits that are over `limit`.
fn share_over(limit: f64) -> f64 {
    let (mut poisson, mut fewer, mut share) = ((-limit).exp(), 0.0, 0.0);
    for (chance, found) in found_in_queue(1.0).iter().zip(1..) {
        share += chance * fewer;
        (fewer, poisson) = (fewer + poisson, poisson * limit / f64::from(found));
    }
    share
}

fn wait_quantile(share: f64) -> f64 {
    let halve = |(low, high): (f64, f64), _| match low.midpoint(high) {
        middle if share_over(middle) > 1.0 - share => (middle, high),
        middle => (low, middle),
    };
    (0..30).fold((0.0, 100.0), halve).0
}

fn wait_std_dev() -> f64 {
    let square = |(chance, found): (&f64, u32)| chance * f64::from(found * (found + 1));
    (found_in_queue(1.0).iter().zip(0..).map(square).sum::<f64>() - mean_wait(1.0).powi(2)).sqrt()
}

fn write_column(path: &Path, heading: &str, values: impl Iterator<Item = f64>) {
    let rows = String::from_iter(values.map(|value| format!("{value:.6}\n")));
    std::fs::write(path, format!("{heading}\n{rows}")).expect("the folder is writable");
}

/// The queue with both its inputs from so many real values, as `samples(` or `fitted(gamma, ` takes them.
pub fn queue_from_data(
    seed: u64,
    form: &str,
    [gaps, services]: [usize; 2],
) -> (Experiment, TempDir) {
    let (folder, mut queue) = (tempfile::tempdir().expect("there is room"), study(seed, queue));
    Sim::builder().seed(APART + seed).build().enter(|| {
        for (name, mean, count) in [("gap", 1.25, gaps), ("service", 1.0, services)] {
            let file = folder.path().join(format!("{name}.csv"));
            write_column(&file, "value", (0..count).map(|_| stream(name).exponential(mean)));
            queue = queue.clone().param(name, format!("{form}\"{}\")", file.display()));
        }
    });
    (queue, folder)
}

/// Whether the plain interval covers the true wait, and whether that with input error does.
pub fn input_error(seed: u64, form: &str, values: usize) -> [bool; 2] {
    let (queue, _folder) = queue_from_data(seed, form, [values; 2]);
    let study = queue.input_error(true).replications(100).run().expect("it runs");
    let (wait, truth) = (study.scenarios()[0].metric("wait.mean").unwrap(), mean_wait(1.0));
    [
        wait.estimate.unwrap().covers(truth),
        wait.input_error.as_ref().unwrap().interval.covers(truth),
    ]
}

/// The same for the gain from a server that is a fifth faster.
pub fn input_error_of_difference(seed: u64, values: usize) -> [bool; 2] {
    let (queue, _folder) = queue_from_data(seed, "samples(", [values; 2]);
    let study =
        queue.vary("speed", [1.0, 1.2]).input_error(true).replications(100).run().expect("it runs");
    let (wait, truth) =
        (study.scenarios()[1].metric("wait.mean").unwrap(), mean_wait(1.2) - mean_wait(1.0));
    let wide = wait.difference_input_error.as_ref().unwrap().interval;
    [wait.difference.unwrap().covers(truth), wide.covers(truth)]
}

fn true_rates(variation: f64) -> Rates {
    Rates::per_hour((8..).zip(HOURLY)).expect("it has no gap").with_daily_variation(variation)
}

/// Eight hours at one till, with about 200 customers.
fn shop() {
    let (file, variation) = (Param::new("rates").optional::<RateFile>(), param("variation", 0.0));
    let mut arrivals =
        file.map_or_else(|| true_rates(variation), |it| Rates::clone(&it)).arrivals("in");
    spawn("door", async move {
        let (work, waits, mut free) = (stream("work"), tally("wait"), 0.0_f64);
        while arrivals.next().await {
            waits.record((free - now().as_f64()).max(0.0));
            free = free.max(now().as_f64()) + work.exponential(1.7);
        }
    });
}

fn shop_day(seed: u64) -> Experiment {
    study(seed, shop).unit(TimeUnit::Minute).close("24h")
}

/// From so many days that its own error is under 1%.
pub fn true_shop_wait(variation: f64) -> f64 {
    let study = shop_day(APART).param("variation", variation).replications(20_000).run();
    study.expect("it runs").scenarios()[0].estimate("wait.mean").unwrap().mean
}

/// The same two claims for rates that are fitted to a log of so many days.
pub fn input_error_of_rates(seed: u64, days: u32, variation: f64, truth: f64) -> [bool; 2] {
    let mut sim =
        Sim::builder().seed(APART + seed).unit(TimeUnit::Minute).close(days * 1_440).build();
    let log = sim.spawn("log", async move {
        let (mut arrivals, mut log) = (true_rates(variation).arrivals("in"), "minute\n".to_owned());
        while arrivals.next().await {
            log += &format!("{:.3}\n", now().as_f64());
        }
        log
    });
    sim.run().expect("it runs");
    let log = Table::parse("log", log.take_result().unwrap().unwrap(), &["minute"], &Format::new())
        .unwrap();
    let fit = RateFit::new(&log, "minute", Duration::from_secs(60)).unwrap();
    let file = tempfile::NamedTempFile::new().expect("there is room");
    std::fs::write(&file, fit.to_csv_with_counts()).unwrap();
    let shop = shop_day(seed).param("rates", file.path().display());
    let study = shop.input_error(true).replications(40).run().expect("it runs");
    let wait = study.scenarios()[0].metric("wait.mean").unwrap();
    [
        wait.estimate.unwrap().covers(truth),
        wait.input_error.as_ref().unwrap().interval.covers(truth),
    ]
}

/// The mean wait of each of so many days of the true queue.
fn real_days(seed: u64, days: u64, speed: f64) -> Vec<f64> {
    let study = study(2 * APART + seed, queue).param("speed", speed).replications(days).run();
    study.expect("it runs").scenarios()[0]
        .metric("wait.mean")
        .unwrap()
        .values
        .iter()
        .flatten()
        .copied()
        .collect()
}

/// Whether the mean's interval covers a further day, and whether the spread does.
pub fn spread(seed: u64, replications: u64) -> [bool; 2] {
    let study = study(seed, queue).spread(true).replications(replications).run().expect("it runs");
    let (wait, tomorrow) =
        (study.scenarios()[0].metric("wait.mean").unwrap(), real_days(seed, 1, 1.0)[0]);
    [wait.estimate.unwrap().covers(tomorrow), wait.spread.unwrap().covers(tomorrow)]
}

/// Whether the level is flagged, and the variation, for real days whose server has this speed. The model's
/// inputs are from so many `values`, or exact.
pub fn alarms(seed: u64, values: Option<usize>, days: u64, speed: f64) -> [bool; 2] {
    let (from_data, folder) = queue_from_data(seed, "samples(", [values.unwrap_or(3); 2]);
    let (model, table) =
        (values.map_or(study(seed, queue), |_| from_data), folder.path().join("days.csv"));
    write_column(&table, "wait.mean", real_days(seed, days, speed).into_iter());
    let validity = model.validation().table(table).run().expect("it runs");
    [0, 1].map(|place| validity.checks().get(place).is_some_and(|it| !it.agrees))
}

/// Whether the pooled interval covers a ratio of sums, and whether that of the runs' own ratios does. A shift
/// costs 100, and 5 more for each of its 10 or 30 parts, so a part costs 10.
pub fn ratio(seed: u64, replications: u64) -> [bool; 2] {
    let shift = || {
        let parts = stream("parts").poisson(stream("demand").choose(&[10, 30]));
        counter("parts").add(parts);
        counter("cost").add(100 + 5 * parts);
    };
    let study = study(seed, shift)
        .define("unit", "cost/parts")
        .replications(replications)
        .run()
        .expect("it runs");
    let unit = study.scenarios()[0].metric("unit").unwrap();
    [unit.pooled, unit.estimate].map(|it| it.unwrap().covers(10.0))
}

/// Nine designs cost 10. The tenth costs 11, but gains so much in 1 run of `rarity` that its mean is 9.
pub fn finds_rare_gain(seed: u64, rarity: u32) -> [bool; 1] {
    let designs = || {
        let (design, rarity) = (param("k", 1), param("rarity", 20.0));
        let luck = stream(format!("design {design}"));
        let gain = if luck.chance(1.0 / rarity) { 2.0 * rarity } else { 0.0 };
        tally("y").record(luck.normal(if design == 10 { 11.0 - gain } else { 10.0 }, 0.3));
    };
    let search = study(seed, designs).param("rarity", rarity).vary("k", 1..=10).minimise("y.mean");
    let decision = search.tolerance(0.3).run().expect("it runs");
    [decision.best().is_some_and(|it| it.parameter("k") == Some(10.0))]
}

/// Whether the interval of a share of 99.3% has no width, and whether it covers. The misses come in spells.
pub fn share_near_all(seed: u64, replications: u64) -> [bool; 2] {
    static LIMIT: LazyLock<f64> = LazyLock::new(|| wait_quantile(0.993));
    let study = study(seed, queue)
        .target("wait", *LIMIT)
        .replications(replications)
        .run()
        .expect("it runs");
    let share = study.scenarios()[0].pooled("wait.within").unwrap();
    [share.half_width == Some(0.0), share.covers(0.993)]
}

/// For the pooled p95, p99 and standard deviation in turn: whether it has an interval, and whether that covers.
pub fn pooled_tails(seed: u64, replications: u64) -> [bool; 6] {
    static TRUTHS: LazyLock<[f64; 3]> =
        LazyLock::new(|| [wait_quantile(0.95), wait_quantile(0.99), wait_std_dev()]);
    let study =
        study(seed, queue).detail("wait").replications(replications).run().expect("it runs");
    let figures: [Estimate; 3] =
        ["wait.p95", "wait.p99", "wait.std_dev"].map(|it| study.scenarios()[0].pooled(it).unwrap());
    std::array::from_fn(|claim| match claim % 2 {
        0 => figures[claim / 2].half_width.is_some(),
        _ => figures[claim / 2].covers(TRUTHS[claim / 2]),
    })
}

/// Whether any of eleven equal scenarios has a star.
pub fn false_star(seed: u64) -> [bool; 1] {
    let table =
        study(seed, queue).vary("copy", 0..11).replications(30).run().expect("it runs").to_string();
    [table.lines().any(|line| line.starts_with("  copy=") && line.contains('*'))]
}
