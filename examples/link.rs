//! A sliding window with selective repeat, over a link that loses packets.
//!
//! It shows a race, retransmission timers, and agents that await agents. Time is in milliseconds.
//!
//! ```text
//! cargo run --release --example link -- experiment --vary window=1,4,16,64 --metric latency.count
//! ```

use meanwhile::prelude::*;
use meanwhile_lab::{Model, clap, positive};
use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::process::ExitCode;

/// A sender that always has data. A frame takes 1 ms to send, and 4 to 7 ms to travel each way.
#[derive(Clone, Copy, Debug, clap::Args)]
pub struct Link {
    /// How many frames the window spans, from the oldest that is not acknowledged
    #[arg(long, default_value = "8")]
    window: NonZeroUsize,
    /// The chance that a frame is lost, and that an acknowledgement is
    #[arg(long, default_value_t = 0.1)]
    loss: f64,
    /// How long to wait for an acknowledgement before sending again
    #[arg(long, default_value_t = 13.0, value_parser = positive)]
    timer: f64,
}

async fn sender(link: Link) {
    let wire = Resource::new("wire", 1);
    let mut window = VecDeque::new();
    loop {
        window.push_back(spawn("frame", frame(link, wire.clone())));
        if window.len() == link.window.get() {
            let oldest = window.pop_front().expect("the window is full");
            oldest.await.expect("nobody cancels a frame");
        }
    }
}

async fn frame(link: Link, wire: Resource) {
    let (began, acked) = (now(), Signal::new("acked"));
    // The loser is dropped, which stops its timer or takes it off the wire.
    race(pause(&acked), keep_sending(link, &wire, &acked)).await;
    tally("latency").record(now() - began);
}

async fn keep_sending(link: Link, wire: &Resource, acked: &Signal) {
    loop {
        wire.acquire().work(1).await;
        counter("sent").increment();
        spawn("packet", round_trip(link, acked.clone()));
        pause(link.timer).await;
    }
}

async fn round_trip(link: Link, acked: Signal) {
    for _way in ["out", "back"] {
        pause(stream("delays").uniform(4.0..7.0)).await;
        if stream("losses").chance(link.loss) {
            return;
        }
    }
    acked.event();
}

fn build(link: &Link) -> Result<(), &'static str> {
    if !(0.0..=1.0).contains(&link.loss) {
        return Err("--loss must be from 0 to 1");
    }
    spawn("sender", sender(*link));
    Ok(())
}

/// The model, for the command line or for another program.
pub fn model() -> Model<Link> {
    Model::new("link", build).unit(TimeUnit::Millisecond).until(20_000)
}

fn main() -> ExitCode {
    model().main()
}
