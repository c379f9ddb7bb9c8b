//! One telephone line with places on hold, after Rose's CODESIM example.
//!
//! It shows statistics of both kinds, and live parameters, which the console can change in mid-run.
//!
//! ```text
//! cargo run --release --example telephone
//! cargo run --release --example telephone -- console
//! ```

use meanwhile::prelude::*;
use meanwhile_lab::{Model, clap, positive};
use std::process::ExitCode;

/// Calls come in on one line. They are held while it is busy, and aborted when the hold is full.
#[derive(Debug, clap::Args)]
pub struct Telephone {
    /// The mean time between calls, which is uniform from 0 to twice this; live, as mean_gap
    #[arg(long, default_value_t = 0.6, value_parser = positive)]
    mean_gap: f64,
    /// The mean length of a call, which is uniform from 0 to twice this; live, as call_length
    #[arg(long, default_value_t = 0.75, value_parser = positive)]
    call_length: f64,
    /// How many calls can be on hold
    #[arg(long, default_value_t = 4)]
    places: usize,
}

async fn call(line: Resource, places: usize, talk: f64) {
    let rang = now();
    let _line = match line.try_acquire() {
        Some(line) => line,
        None if line.queue_len() < places => hold(&line).await,
        None => return counter("aborted").increment(),
    };
    pause(talk).await;
    tally("call_time").record(now() - rang);
}

async fn hold(line: &Resource) -> Guard {
    let held = now();
    level("on_hold").add(1);
    let line = line.acquire().await;
    level("on_hold").add(-1);
    tally("hold_time").record(now() - held);
    line
}

fn build(telephone: &Telephone) {
    // Named now, so that the report has them from the start, in this order.
    tally("hold_time");
    level("on_hold");
    counter("aborted");
    tally("call_time");

    let (line, places) = (Resource::new("line", 1), telephone.places);
    let mean_gap = Watched::new("mean_gap", telephone.mean_gap);
    let call_length = Watched::new("call_length", telephone.call_length);
    spawn("exchange", async move {
        loop {
            let talk = call_length.get() * stream("talk").uniform(0.0..2.0);
            spawn("call", call(line.clone(), places, talk));
            pause(mean_gap.get() * stream("gaps").uniform(0.0..2.0)).await;
        }
    });
}

/// The model, for the command line or for another program.
pub fn model() -> Model<Telephone> {
    Model::new("telephone", build).until(20)
}

fn main() -> ExitCode {
    model().main()
}
