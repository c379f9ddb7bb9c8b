//! `fitted(..)`, `scaled(..)` and `resampled(..)`.

use crate::Centre;
use meanwhile::day::Rates;
use meanwhile::prelude::*;
use meanwhile_lab::data::{Distribution, RateFile};
use meanwhile_tests::{assert_close, assert_says};

fn draws(text: &str, count: usize) -> Vec<f64> {
    let distribution: Distribution = text.parse().unwrap();
    let sim = Sim::builder().unit(TimeUnit::Minute).build();
    sim.enter(|| (0..count).map(|_| distribution.draw(&stream("x"))).collect())
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

impl Centre {
    /// As a distribution's text takes it.
    fn quoted(&self, name: &str) -> String {
        format!("\"{}\"", self.0.path().join(name).display())
    }
}

#[test]
fn fit_prints_a_form_that_draws_as_its_estimates_do() {
    let centre = Centre::new();
    let shifted = draws("exponential(3, shift=10)", 200);
    centre.write("floor.csv", String::from_iter(shifted.iter().map(|it| format!("{it:.4}\n"))));
    let stay = |(length, day): (&f64, u32)| match f64::from(day) + length {
        end if end < 100.0 => format!("{day},{end:.4}\n"),
        _ => format!("{day},\n"),
    };
    centre.write(
        "stays.csv",
        "in,out\n".to_owned()
            + &String::from_iter(draws("gamma(3, 5)", 100).iter().zip(0..).map(stay)),
    );
    for (file, flags, form) in [
        (
            "visits.xlsx",
            "--column 'exam start' --end 'exam end'",
            "fitted(gamma, visits.xlsx, exam start, end=exam end)",
        ),
        ("floor.csv", "", "fitted(shifted exponential, floor.csv)"),
        ("stays.csv", "--column in --end out --censored-at last", "end=out, censored=last"),
    ] {
        assert_says(centre.says(&format!("fit {file} {flags}")), &[form]);
        let fit = centre.json(&format!("fit {file} {flags}"));
        let fitted = fit["fitted"].as_str().unwrap().replace(file, &centre.quoted(file));
        for (own, rounded) in
            draws(&fitted, 20).iter().zip(draws(fit["best"].as_str().unwrap(), 20))
        {
            assert!((own / rounded - 1.0).abs() < 1e-3, "{fitted}: {own} is not {rounded}");
        }
    }
}

#[test]
fn scaling_multiplies_each_draw_and_each_rate() {
    for text in ["gamma(2, 3, shift=1)", "normal(5, 4, min=0)", "7"] {
        let scaled = draws(&format!("scaled({text}, 1.5)"), 50);
        scaled.iter().zip(draws(text, 50)).for_each(|(it, own)| assert_close(*it, 1.5 * own));
    }
    assert_eq!(draws("scaled(poisson(4), 1.5)", 50), draws("poisson(6)", 50));
    assert!(
        draws("truncated(scaled(uniform(0, 1), 10), min=8)", 50)
            .iter()
            .all(|it| (8.0..10.0).contains(it))
    );

    let centre = Centre::new();
    centre.write("plans/r.csv", "period,mean gap (min)\n08:00-09:00,6\n09:00-10:00,3\n");
    let scaled: RateFile = format!("scaled({}, 2)", centre.quoted("plans/r.csv")).parse().unwrap();
    assert_eq!(*scaled, Rates::per_hour([("08:00-09:00", 20), ("09:00-10:00", 40)]).unwrap());
    centre.write("plans/p.toml", "rates = 'scaled(r.csv, 2)'");
    let study = centre.json("experiment --vary 'rates=plans/r.csv,scaled(plans/r.csv, 2)'");
    let configured = centre.json("experiment --config plans/p.toml --out r");
    assert_eq!(configured["scenarios"][0]["metrics"], study["scenarios"][1]["metrics"]);
    centre.write("plans/r.csv", "period,rate\n08:00-09:00,6\n");
    assert_says(centre.refusal("experiment --config plans/p.toml --out r"), &["other contents"]);
}

/// The bootstrap's variance of a mean is that of the values over their number: 833.25 / 100 for 1 to 100.
#[test]
fn resamples_vary_as_the_bootstrap_says() {
    let centre = Centre::new();
    centre.write("x.csv", String::from_iter((1..=100).map(|it| format!("{it}\n"))));
    let resample = |it| format!("resampled(samples({}), {it})", centre.quoted("x.csv"));
    let squares =
        Vec::from_iter((0..400).map(|it| (mean(&draws(&resample(it), 5_000)) - 50.5).powi(2)));
    assert!((mean(&squares) / 8.33 - 1.0).abs() < 0.25, "{}", mean(&squares));
}

#[test]
fn mistakes_say_what_to_write() {
    let centre = Centre::new();
    centre.write("signed.csv", "x\n-1\n2\n3\n7\n");
    for (text, says) in [
        ("fitted(beta, FILE)", "no family to fit"),
        ("fitted(gamma, FILE)", "cannot be fitted"),
        ("fitted(gamma)", "fitted(gamma, log.csv, work)"),
        ("samples(FILE, x, censored=last)", "samples(log.csv, work)"),
        ("scaled(exponential(1), 0)", "a factor above zero"),
        ("scaled(exponential(1))", "a factor above zero"),
        ("resampled(exponential(1), 3)", "no data to resample"),
    ] {
        let text = text.replace("FILE", &centre.quoted("signed.csv"));
        assert_says(text.parse::<Distribution>().unwrap_err(), &[says]);
    }
    for name in ["scaled(", "Scaled (", "truncated(scaled("] {
        let deep = name.repeat(5_000) + "1" + &", 1)".repeat(5_000 * name.matches('(').count());
        assert!(deep.parse::<Distribution>().is_err());
    }
}
