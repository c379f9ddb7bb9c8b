//! How often the intervals and the verdicts of studies are right, where the truth is known.
//!
//! Usage: `calibration [WORD [TRIALS]]`, where WORD chooses rows by their titles.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../../tests/models/calibration.rs"]
mod calibration;

use calibration::*;

struct Table {
    word: String,
    trials: Option<u64>,
}

impl Table {
    fn row<const N: usize>(
        &self,
        title: &str,
        trials: u64,
        trial: impl Fn(u64) -> [bool; N] + Sync,
    ) {
        if title.contains(&self.word) {
            let trials = self.trials.unwrap_or(trials);
            let shares =
                count(trials, trial).map(|it| format!("{:.1}%", 100.0 * it as f64 / trials as f64));
            println!("| {title} | {trials} | {} |", shares.join(" | "));
        }
    }
}

fn main() -> anyhow::Result<()> {
    let mut args = std::env::args().skip(1);
    let (word, trials) =
        (args.next().unwrap_or_default(), args.next().map(|it| it.parse()).transpose()?);
    let table = Table { word, trials };

    println!("Input error: trials; the plain interval covers; that with input error does");
    for (name, form) in [("samples", "samples("), ("fitted", "fitted(gamma, ")] {
        for values in [100, 500, 2_000] {
            table.row(&format!("input: {name}, {values} values"), 300, |seed| {
                input_error(seed, form, values)
            });
        }
    }
    table.row("input: a difference, 500 values", 200, |seed| input_error_of_difference(seed, 500));
    for variation in [0.0, 0.2] {
        let truth = std::sync::LazyLock::new(|| true_shop_wait(variation));
        for days in [5, 20] {
            let title = format!("input: rates, {days} days that vary by {variation}");
            table.row(&title, 200, |seed| input_error_of_rates(seed, days, variation, *truth));
        }
    }
    println!("Spread: trials; the mean's interval covers a further day; the spread does");
    for runs in [10, 40, 200] {
        table.row(&format!("spread: {runs} replications"), 2_000, |seed| spread(seed, runs));
    }
    println!("Validation: trials; the level is flagged; the variation is");
    table.row("validate: exact inputs, 1 day", 1_000, |seed| alarms(seed, None, 1, 1.0));
    for (values, name) in
        [(None, "exact inputs"), (Some(100), "100 values"), (Some(2_000), "2000 values")]
    {
        table.row(&format!("validate: {name}, 10 days"), 400, |seed| alarms(seed, values, 10, 1.0));
    }
    table.row("validate: 2000 values, 10 days, 20% slower", 100, |seed| {
        alarms(seed, Some(2_000), 10, 0.8)
    });
    println!("A ratio: trials; the pooled interval covers; that of the runs' own ratios does");
    for runs in [10, 100] {
        table.row(&format!("ratio: {runs} replications"), 2_000, |seed| ratio(seed, runs));
    }
    println!("A share of 99.3%: trials; its interval has no width; it covers");
    for runs in [5, 10, 30, 100, 300] {
        table.row(&format!("share: {runs} replications"), 1_000, |seed| share_near_all(seed, runs));
    }
    println!(
        "Pooled p95, p99 and standard deviation: trials; for each, it has an interval and that covers"
    );
    for runs in [5, 10, 20, 100, 200] {
        table.row(&format!("tails: {runs} replications"), 500, |seed| pooled_tails(seed, runs));
    }
    println!("Eleven equal scenarios: trials; any has a star");
    table.row("stars", 1_000, false_star);
    println!("A rare gain: trials; `optimise` finds it");
    for rarity in [20, 50] {
        table.row(&format!("rare: 1 run in {rarity}"), 160, |seed| finds_rare_gain(seed, rarity));
    }
    Ok(())
}
