//! What a host pays to read a frame, to make a decision and to fork a week.

use anyhow::Result;
use meanwhile::prelude::*;
use meanwhile::{Replayable, Session};
use meanwhile_benches::median;
use std::hint::black_box;
use std::time::Instant;

/// The median of 21 calls, in milliseconds.
fn time<T>(mut work: impl FnMut() -> T) -> f64 {
    let once = |_| {
        let began = Instant::now();
        black_box(work());
        began.elapsed().as_secs_f64() * 1e3
    };
    median((0..21).map(once)).expect("there are calls")
}

/// One arrival a minute.
struct Shop;

impl Replayable for Shop {
    const NAME: &str = "shop";
    type Command = ();

    fn build(_: &Sim) -> Self {
        let till = Resource::new("till", 1);
        spawn("door", async move {
            loop {
                pause(stream("gaps").exponential(1)).await;
                spawn("shopper", till.acquire().work(stream("work").exponential(0.8)));
            }
        });
        Self
    }

    fn apply(&mut self, (): &()) {}
}

fn main() -> Result<()> {
    let mut sim = Sim::new();
    sim.keep_notes();
    let berths = sim.enter(|| Resource::new("berths", 5_000));
    for number in 0..10_000 {
        let visit = berths.acquire().work(10 + number);
        sim.spawn("ship", async move {
            meanwhile::note("cargo", number);
            visit.await
        });
    }
    sim.run_until(1)?;
    let frame = time(|| {
        sim.each_agent(|it| {
            _ = black_box((it.name(), it.activity(), it.waits_for(), it.note("cargo")))
        });
    });
    println!("10,000 agents: each_agent {frame:.2} ms, snapshot {:.2} ms", time(|| sim.snapshot()));

    let mut sim = Sim::new();
    let port = sim.enter(|| Port::<u32, u32>::new("port"));
    let asker = port.clone();
    sim.spawn("asker", async move {
        loop {
            pause(asker.ask(1).await).await;
        }
    });
    let decisions = time(|| {
        (0..100_000).all(|_| {
            sim.run() == Ok(Outcome::Asked) && port.question().is_some_and(|it| port.answer(it))
        })
    });
    println!("decisions: {:.1} million a second", 100.0 / decisions);

    let mut week = Session::<Shop>::new(Sim::builder())?;
    week.sim_mut().run_until(7 * 1_440)?;
    println!("forking a week: {:.1} ms", time(|| week.fork().expect("it repeats")));
    Ok(())
}
