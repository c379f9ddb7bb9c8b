//! A binary of its own, because `tracing` caches for all threads whether anyone listens.

use meanwhile::prelude::*;
use meanwhile::trace::Format;
use meanwhile::tracing::{self, Level};
use meanwhile::tracing_subscriber;
use std::io::{Read, Seek};

fn traced(level: Level) -> Vec<String> {
    let mut file = tempfile::tempfile().unwrap();
    let subscriber = tracing_subscriber::fmt().with_max_level(level).event_format(Format::new());
    let subscriber = subscriber.with_writer(file.try_clone().unwrap()).finish();
    tracing::subscriber::with_default(subscriber, || {
        let mut sim = Sim::new();
        let bell = sim.enter(|| Signal::new("bell"));
        let heard = bell.clone();
        let cook = sim.spawn("cook", async move {
            pause((9, &heard)).await;
            tracing::info!(eggs = 2, "boiled");
            pause(5).await;
        });
        sim.run_until(1.5).unwrap();
        bell.event();
        sim.run_until(2).unwrap();
        cook.wake();
        sim.run().unwrap();
        tracing::warn!("closing");
    });
    let mut text = String::new();
    file.rewind().and_then(|()| file.read_to_string(&mut text)).unwrap();
    text.lines().map(|line| line.trim().to_owned()).collect()
}

#[test]
fn lines_show_the_simulated_time_and_the_agent() {
    assert_eq!(traced(Level::INFO), ["1.5 cook#1: INFO boiled eggs=2", "WARN closing"]);
    let everything = [
        "0 cook#1: spawn",
        "0 cook#1: resume",
        "0 cook#1: pause bell 9",
        "1.5 host: event bell",
        "1.5 cook#1: resume",
        "1.5 cook#1: INFO boiled eggs=2",
        "1.5 cook#1: pause 5",
        "2 host: wake cook#1",
        "2 cook#1: resume",
        "2 cook#1: end",
        "WARN closing",
    ];
    assert_eq!(traced(Level::TRACE), everything);
}
