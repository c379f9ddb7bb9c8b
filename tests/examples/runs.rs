//! Replications of a model, and what can be asserted of them.

use meanwhile::Report;
use meanwhile_lab::{Model, clap};

pub struct Runs(pub Vec<Report>);

impl Runs {
    /// `args` are split at spaces.
    pub fn new<P>(model: &Model<P>, args: &str, replications: u64) -> Self
    where
        P: clap::Args + Send + Sync + 'static,
    {
        let scenario = model.scenario(args.split_whitespace()).unwrap();
        Self((0..replications).map(|n| scenario.replication(n).run().unwrap()).collect())
    }

    pub fn sample(&self, value: impl Fn(&Report) -> f64) -> Sample {
        Sample(self.0.iter().map(value).collect())
    }

    pub fn metric(&self, name: &str) -> Sample {
        self.sample(|report| metric(report, name))
    }
}

pub fn metric(report: &Report, name: &str) -> f64 {
    report.metric(name).unwrap_or_else(|| panic!("no {name} in:\n{report}"))
}

/// One value from each of several independent runs.
pub struct Sample(pub Vec<f64>);

impl Sample {
    pub fn mean(&self) -> f64 {
        self.0.iter().sum::<f64>() / self.0.len() as f64
    }

    pub fn std_dev(&self) -> f64 {
        let mean = self.mean();
        let squares: f64 = self.0.iter().map(|value| (value - mean).powi(2)).sum();
        (squares / (self.0.len() - 1) as f64).sqrt()
    }

    /// Four standard errors. From 30 runs up, that is a confidence of over 99.9%.
    pub fn margin(&self) -> f64 {
        4.0 * self.std_dev() / (self.0.len() as f64).sqrt()
    }

    /// Run by run.
    pub fn minus(&self, other: &Self) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(a, b)| a - b).collect())
    }

    /// The mean is within the margin of `expected`, and the margin is at most this share of it.
    #[track_caller]
    pub fn assert_mean(&self, expected: f64, precision: f64) {
        let (mean, margin) = (self.mean(), self.margin());
        assert!((mean - expected).abs() <= margin, "{mean} ± {margin} misses {expected}");
        assert!(margin <= precision * expected, "{mean} ± {margin} is too wide to tell");
    }

    #[track_caller]
    pub fn assert_above_zero(&self) {
        assert!(self.mean() > self.margin(), "{} ± {}", self.mean(), self.margin());
    }
}

/// The mean wait in an M/M/n queue, by Erlang's C formula.
pub fn erlang_wait(mean_gap: f64, mean_service: f64, servers: u32) -> f64 {
    let (load, n) = (mean_service / mean_gap, f64::from(servers));
    let blocked = (1..=servers).fold(1.0, |b, k| load * b / (f64::from(k) + load * b));
    let waits = blocked / (1.0 - load / n * (1.0 - blocked));
    waits * mean_service / (n - load)
}
