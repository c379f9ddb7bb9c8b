//! An M/M/n queue for studies to be tested on, which misbehaves when asked.

use meanwhile::prelude::*;
use meanwhile_lab::{Model, clap};
use std::path::PathBuf;
use std::time::Duration;

/// A queue whose mean service time is 1.
#[derive(Debug, clap::Args)]
pub struct Subject {
    #[arg(long, default_value_t = 1)]
    servers: usize,
    /// Arrivals in a unit of time
    #[arg(long, default_value_t = 0.5)]
    rate: f64,
    /// The share of replications that panic
    #[arg(long, default_value_t = 0.0)]
    panics: f64,
    /// Any text; the counter `letters` has its length
    #[arg(long, default_value = "")]
    note: String,
    /// Any file; the counter `bytes` has its length
    #[arg(long)]
    log: Option<PathBuf>,
    #[arg(long, value_parser = ["day", "night"], default_value = "day")]
    shift: String,
    /// Print a line for each customer
    #[arg(long)]
    chatty: bool,
}

/// The model, which runs until 200.
pub fn model() -> Model<Subject> {
    Model::new("subject", build).until(200)
}

fn build(subject: &Subject) -> Result<(), String> {
    let Subject { servers, rate, panics, chatty, .. } = *subject;
    if servers == 0 {
        return Err("--servers must be 1 or more".to_owned());
    }
    counter("letters").add(subject.note.len() as u64);
    if let Some(log) = &subject.log {
        counter("bytes").add(log.metadata().map_err(|error| error.to_string())?.len());
    }
    if stream("rarity").chance(0.3) {
        counter("rare").add(10);
        tally("seldom").record(4);
    }
    spawn("saboteur", async move { assert!(!stream("sabotage").chance(panics), "sabotage") });
    spawn("gate", wait_at_gate());
    let desk = Resource::new("desk", servers);
    spawn("door", async move {
        loop {
            pause(stream("arrivals").exponential(1.0 / rate)).await;
            let (desk, service) = (desk.clone(), stream("service").exponential(1));
            spawn("customer", async move {
                let arrived = now();
                desk.acquire().work(service).await;
                tally("stay").record(now() - arrived);
                if chatty {
                    println!("served");
                }
            });
        }
    });
    Ok(())
}

/// While the file that `SUBJECT_GATE` names exists, one replication in five never ends. Its
/// figures stay the same, so a test can stop a study part of the way without a race.
async fn wait_at_gate() {
    let gate = std::env::var_os("SUBJECT_GATE").filter(|_| stream("gate").chance(0.2));
    while gate.as_ref().is_some_and(|gate| std::fs::exists(gate).unwrap_or(false)) {
        std::thread::sleep(Duration::from_millis(5));
        pause(1e-9).await;
    }
}

fn main() -> std::process::ExitCode {
    model().main()
}
