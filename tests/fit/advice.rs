//! How often the advice would mislead a model of a queue. `docs/fitting.md` has the figures.

use crate::durations::sample;
use meanwhile_lab::Fit;

const SIZES: [usize; 4] = [45, 80, 120, 160];
const TEXTBOOK: [&str; 7] = [
    "exponential(3)",
    "gamma(3, 4)",
    "weibull(2, 10)",
    "lognormal(30, 20)",
    "normal(16, 3)",
    "triangular(4, 5, 9)",
    "uniform(1, 3)",
];

/// A distribution, and another that takes its place one time in so many.
const AWKWARD: [(&str, &str, usize); 7] = [
    ("weibull(0.7, 8)", "", 0),
    ("gamma(0.5, 20)", "", 0),
    ("lognormal(10, 15)", "", 0),
    ("lognormal(10, 30)", "", 0),
    ("exponential(3, shift=10)", "", 0),
    ("lognormal(6, 4)", "exponential(60)", 25),
    ("exponential(2)", "exponential(12)", 4),
];

/// Pollaczek and Khinchine's mean wait for one server.
fn wait(services: &[f64], rate: f64) -> f64 {
    let moment =
        |power| services.iter().map(|it| it.powi(power)).sum::<f64>() / services.len() as f64;
    rate * moment(2) / (2.0 * (1.0 - rate * moment(1)).max(0.0))
}

#[derive(Debug, Default)]
struct Tally {
    samples: u32,
    /// Those for which a family is advised, and those for which it is the true one.
    fitted: u32,
    own_family: u32,
    /// With no warning: by taking the likeliest that the test does not reject, and by taking the advice.
    misled_by_test: u32,
    misled: u32,
}

fn tally(usual: &str, rare: &str, one_in: usize) -> Tally {
    let seeds = std::env::var("MEANWHILE_SEEDS").map_or(4, |it| it.parse().unwrap());
    let mut tally = Tally::default();
    for seed in 0..seeds * SIZES.len() {
        let (count, seed) = (SIZES[seed % SIZES.len()], seed as u64);
        let mut values = sample(usual, count, seed);
        if one_in > 0 {
            let draws = sample(rare, count, !seed).into_iter().zip(sample(
                "uniform(0, 1)",
                count,
                seed + 1_000_000,
            ));
            for (value, (other, share)) in values.iter_mut().zip(draws) {
                *value = if share * (one_in as f64) < 1.0 { other } else { *value };
            }
        }
        let (fit, rate) =
            (Fit::new(&values).unwrap(), 0.8 * count as f64 / values.iter().sum::<f64>());
        // From the draws of the text that a user would paste, and not from the fit's own figures.
        let misleads = |candidate: &meanwhile_lab::Candidate| {
            let draws = sample(&candidate.distribution.to_string(), 50_000, seed);
            let ratio = wait(&draws, rate) / wait(&values, rate);
            fit.warnings().is_empty() && !(1.0 / 1.5..=1.5).contains(&ratio)
        };
        let likeliest = fit.candidates().iter().find(|it| !it.is_rejected());
        tally.samples += 1;
        tally.fitted += u32::from(fit.best().is_some());
        let floor = if usual.contains("shift") { "shifted " } else { "" };
        let own = format!("{floor}{}", usual.split('(').next().unwrap());
        tally.own_family += u32::from(fit.best().is_some_and(|it| it.name == own));
        tally.misled_by_test += u32::from(likeliest.is_some_and(misleads));
        tally.misled += u32::from(fit.best().is_some_and(misleads));
    }
    println!("{usual} {rare}: {tally:?}");
    tally
}

fn share(tallies: &[Tally], of: fn(&Tally) -> u32) -> f64 {
    f64::from(tallies.iter().map(of).sum::<u32>())
        / f64::from(tallies.iter().map(|it| it.samples).sum::<u32>())
}

#[test]
fn textbook_samples_get_their_own_family() {
    let tallies = TEXTBOOK.map(|text| tally(text, "", 0));
    assert!(share(&tallies, |it| it.misled) <= 0.02);
    assert!(share(&tallies, |it| it.fitted) >= 0.95);
    // So few values often cannot tell gamma, Weibull, normal and triangular apart.
    assert!(share(&tallies, |it| it.own_family) >= 0.6);
}

#[test]
fn long_tails_and_mixtures_mislead_at_most_one_time_in_fifty() {
    let tallies = AWKWARD.map(|(usual, rare, one_in)| tally(usual, rare, one_in));
    assert!(share(&tallies, |it| it.misled) <= 0.02);
    assert!(share(&tallies, |it| it.misled_by_test) > 0.02, "these samples are too easy");
}

#[test]
fn each_candidates_moments_are_those_of_its_draws() {
    let fit = Fit::new(&sample("gamma(1.5, 4, shift=3)", 500, 2)).unwrap();
    assert!(!fit.shifted_candidates().is_empty());
    for candidate in fit.candidates().iter().chain(fit.shifted_candidates()) {
        let draws = sample(&candidate.distribution.to_string(), 200_000, 0);
        let mean = draws.iter().sum::<f64>() / 2e5;
        let sd = (draws.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / 2e5).sqrt();
        assert!((mean / candidate.mean - 1.0).abs() < 0.01, "{mean}: {candidate:?}");
        assert!((sd / candidate.std_dev - 1.0).abs() < 0.03, "{sd}: {candidate:?}");
    }
}
