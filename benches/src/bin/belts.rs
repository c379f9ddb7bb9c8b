//! What a ride costs on a short belt and on a long one, and how many agents a stop wakes.

use anyhow::{Result, ensure};
use meanwhile::prelude::*;
use meanwhile::transport::Conveyor;
use meanwhile_benches::median;
use std::time::Instant;

const RIDES: u32 = 200_000;
const ROUNDS: usize = 5;

/// Nanoseconds and resumes for each ride. The belt is kept full, and every item stops at its end.
fn ride(places: u32, accumulates: bool) -> Result<[f64; 2]> {
    let mut sim = Sim::new();
    let belt = sim.enter(|| Conveyor::builder("belt", places).accumulating(accumulates).build());
    sim.spawn("feeder", async move {
        for _ in 0..RIDES {
            let mut item = belt.get_on("start").await;
            spawn("item", async move {
                item.ride_to("end").await;
                pause(stream("unloading").exponential(2)).await;
            });
        }
    });
    let began = Instant::now();
    sim.run()?;
    let totals = [began.elapsed().as_secs_f64() * 1e9, sim.resumes() as f64];
    Ok(totals.map(|total| total / f64::from(RIDES)))
}

fn main() -> Result<()> {
    println!("| belt | ns at 10 places | ns at 10,000 | ratio | resumes at 10 | at 10,000 |");
    println!("|---|--:|--:|--:|--:|--:|");
    for (name, accumulates) in [("accumulating", true), ("not accumulating", false)] {
        let round = |_| Ok([ride(10, accumulates)?, ride(10_000, accumulates)?]);
        let rounds = (0..ROUNDS).map(round).collect::<Result<Vec<_>>>()?;
        let [short, long] = [0, 1].map(|belt| median(rounds.iter().map(|it| it[belt][0])));
        let (short, long) = short.zip(long).expect("there are rounds");
        let [[_, few], [_, many]] = rounds[0];
        println!(
            "| {name} | {short:.0} | {long:.0} | {:.2} | {few:.1} | {many:.1} |",
            long / short
        );
        ensure!(many < few + 1.0, "a stop on the long belt wakes the items behind it");
    }
    Ok(())
}
