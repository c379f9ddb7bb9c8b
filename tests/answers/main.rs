//! The questions that a study is asked, and the figures that could mislead it.

mod agents;
mod coverage;
mod flattering;
mod measures;
mod parameters;
mod periods;
mod reuse;

use meanwhile::prelude::*;
use meanwhile_lab::{Experiment, Model, Scenario, Study, clap};
use meanwhile_tests::example;
use meanwhile_tests::process::{Finished, feed};
use serde_json::Value;
use std::collections::HashMap;

#[derive(clap::Args)]
struct NoParameters {}

/// A model in minutes with no parameters, under these flags.
fn scenario(build: impl Fn() + Send + Sync + 'static, args: &str) -> Scenario {
    let model = Model::new("model", move |_: &NoParameters| build());
    model.unit(TimeUnit::Minute).scenario(args.split_whitespace()).unwrap()
}

fn study(scenario: Scenario, replications: u64) -> Study {
    Experiment::new(scenario).replications(replications).threads(1).run().unwrap()
}

/// Exponential arrivals and services, with a mean service of 1.
fn queue(rate: f64, servers: usize) {
    let desk = Resource::new("desk", servers);
    spawn("door", async move {
        let (arrivals, service) = (stream("arrivals"), stream("service"));
        loop {
            pause(arrivals.exponential(1.0 / rate)).await;
            let (work, arrived) = (desk.acquire().work(service.exponential(1)), now());
            spawn("customer", async move {
                work.await;
                tally("stay").record(now() - arrived);
            });
        }
    });
}

/// A scratch folder in which to run the examples.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn with(self, name: &str, contents: &str) -> Self {
        std::fs::write(self.0.path().join(name), contents).unwrap();
        self
    }

    /// The first word names the example.
    fn run(&self, line: &str) -> Finished {
        let (name, args) = line.split_once(' ').unwrap();
        feed(example(name).current_dir(&self.0).args(args.split_whitespace()), "")
    }

    #[track_caller]
    fn out(&self, line: &str) -> String {
        let finished = self.run(line);
        assert_eq!(finished.code, Some(0), "{line}: {}", finished.err);
        finished.out
    }

    #[track_caller]
    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.out(&format!("{line} --json"))).unwrap()
    }

    #[track_caller]
    fn refuses(&self, line: &str, parts: &[&str]) {
        let finished = self.run(line);
        assert_eq!(finished.code, Some(2), "{line}: {}", finished.err);
        meanwhile_tests::assert_says(finished.err, parts);
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }
}

fn rows(csv: &str) -> Vec<HashMap<String, String>> {
    csv::Reader::from_reader(csv.as_bytes()).deserialize().map(Result::unwrap).collect()
}

/// The reference is within twice the half-width, or four standard errors, and that is narrow enough
/// to tell.
#[track_caller]
fn assert_agrees(figure: &Value, reference: f64, widest: f64) {
    let [value, half_width] = ["value", "half_width"].map(|key| figure[key].as_f64().unwrap());
    assert!((value - reference).abs() <= 2.0 * half_width, "{figure} misses {reference}");
    assert!(half_width <= widest, "{figure} is too wide");
}
