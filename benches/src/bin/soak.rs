//! A billion resumes with agents, signals and stores coming and going. Memory must stay flat.

use anyhow::{Context, Result, ensure};
use clap::Parser;
use meanwhile::prelude::*;
use meanwhile_benches::peak_mb;

/// Prints the peak memory after each tenth of the run, and fails if it grows after the first.
#[derive(Parser)]
struct Options {
    /// How many resumes to run for
    #[arg(long, default_value_t = 1_000_000_000)]
    resumes: u64,
}

/// Queues reach new peaks now and then, ever more rarely.
const ALLOWED_GROWTH_MB: f64 = 0.5;

async fn customer(desks: Resource, orders: Store<Store<u64>>) {
    let (dice, arrived) = (stream("dice"), now());
    let request = desks.acquire().priority(dice.uniform(0..3));
    let request = if dice.chance(0.1) { request.preempt() } else { request };
    let _served =
        interruptible(timeout(dice.exponential(20), request.work(dice.exponential(4)))).await;
    if dice.chance(0.05) {
        let reply = Store::new("reply");
        orders.put(reply.clone()).await;
        let _answer = timeout(1e6, reply.get()).await;
    }
    pause((dice.exponential(50), &Signal::new("reminder"))).await;
    tally("visit").detailed().record(now() - arrived);
}

async fn door() {
    let desks =
        Resource::builder("desks", 0).shifts([(500, 6), (500, 4)]).shrink(Shrink::Evict).build();
    let (orders, dice) = (Store::<Store<u64>>::new("orders"), stream("dice"));
    let kitchen = orders.clone();
    spawn("kitchen", async move {
        loop {
            kitchen.get().await.put(1).await;
        }
    });
    loop {
        let last = spawn("customer", customer(desks.clone(), orders.clone()));
        pause(dice.exponential(1)).await;
        match dice.uniform(0..10) {
            0 => _ = last.cancel(),
            1 => _ = last.interrupt("closing"),
            2 => _ = schedule("reminder", 5, move || last.wake()),
            _ => {}
        }
    }
}

fn main() -> Result<()> {
    let Options { resumes } = Options::parse();
    let mut sim = Sim::new();
    sim.spawn("door", door());
    let mut first_peak = None;
    for tenth in 1..=10 {
        while sim.resumes() < resumes / 10 * tenth {
            sim.run_for(10_000)?;
        }
        let peak = peak_mb().context("this system does not report peak memory")?;
        println!("{} resumes: {peak:.2} MB", sim.resumes());
        ensure!(peak <= *first_peak.get_or_insert(peak) + ALLOWED_GROWTH_MB, "memory has grown");
    }
    Ok(())
}
