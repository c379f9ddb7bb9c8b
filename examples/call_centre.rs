//! A call centre with three shifts, a limited number of lines, and callers who hang up.
//!
//! It shows a roster, balking, timeouts, a warm-up and quantiles. Time is in minutes.

use meanwhile::day::Roster;
use meanwhile::prelude::*;

const DAY: u32 = 24 * 60;

async fn caller(operators: Resource, patience: f64, talk: f64) {
    let rang = now();
    match timeout(patience, operators.acquire().or_balk()).await {
        Ok(Ok(_operator)) => {
            tally("time_to_answer").record(now() - rang);
            pause(talk).await;
        }
        Ok(Err(_balked)) => counter("engaged_tone").increment(),
        Err(_timed_out) => counter("hung_up").increment(),
    }
}

fn build(roster: &Roster) {
    tally("time_to_answer").detailed();
    let operators = Resource::builder("operators", 0).roster(roster).queue_limit(4).build();
    poisson_arrivals("calls", 1, move || {
        let (patience, talk) = (stream("patience").exponential(6), stream("talk").log_normal(4, 3));
        spawn("caller", caller(operators.clone(), patience, talk))
    });
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut sim = Sim::builder().unit(TimeUnit::Minute).build();
    let roster = "00:00-08:00 4, 08:00-16:00 7, 16:00-24:00 5".parse()?;
    sim.enter(|| build(&roster));
    sim.run_until(DAY)?;
    sim.reset_statistics();
    sim.run_for(28 * DAY)?;
    println!("{}", sim.report());
    Ok(())
}
