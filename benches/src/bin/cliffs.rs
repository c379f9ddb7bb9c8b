//! Time per event in the cases where simulators tend to fall off a cliff, at a size and at ten times
//! that size.

use clap::Parser;
use meanwhile::monitor::MAX_PERIODS;
use meanwhile::prelude::*;
use std::hint::black_box;
use std::time::Instant;

/// Prints the median time per event of each case, at SIZE / 10 and at SIZE.
#[derive(Parser)]
struct Options {
    /// Only the cases whose names contain this
    #[arg(default_value = "")]
    filter: String,
    /// The larger size
    #[arg(long, default_value_t = 1_000_000)]
    size: u32,
    /// How many times to run each
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
}

/// Runs at a size, and returns the number of events.
type Case = fn(u32) -> u64;

const CASES: [(&str, Case); 15] = [
    ("agents due at one instant, scheduled", |size| crowd(size, Ties::Scheduled)),
    ("agents due at one instant, by name", |size| crowd(size, Ties::ByName)),
    ("agents due at one instant, shuffled", |size| crowd(size, Ties::Shuffled(1))),
    ("waiters on one signal", one_signal),
    ("a queue with random abandonment", |size| long_queue(size, false)),
    ("a queue with random changes of priority", |size| long_queue(size, true)),
    ("a queue for any of two, after a preempting request", |size| joint_queue(size, false)),
    ("the same, with a change of priority for each", |size| joint_queue(size, true)),
    ("reading a tally in a run with periods", reading_with_periods),
    ("periods that end after closing", periods_after_closing),
    ("a filter store with items that nobody wants", filter_store),
    ("waiters on one watched value", one_watched_value),
    ("delays from nanoseconds to years", mixed_delays),
    ("empty simulations", |size| (0..size).map(|_| black_box(Sim::new()).resumes() + 1).sum()),
    ("tiny simulations: a resource and three jobs", tiny_simulations),
];

const REPEATS: u32 = 4;

fn resumes(builder: meanwhile::SimBuilder, model: impl Future + 'static) -> u64 {
    let mut sim = builder.instant_limit(u64::MAX).build();
    sim.spawn("model", model);
    sim.run().expect("the cases are sound");
    sim.resumes()
}

fn crowd(size: u32, ties: Ties) -> u64 {
    resumes(Sim::builder().ties(ties), async move {
        for _ in 0..size {
            spawn(format!("agent {}", stream("names").uniform(0..size)), async {
                for _ in 0..REPEATS {
                    pause(1).await;
                }
            });
        }
    })
}

fn one_signal(size: u32) -> u64 {
    resumes(Sim::builder(), async move {
        let bell = Signal::new("bell");
        for _ in 0..size {
            let bell = bell.clone();
            spawn("waiter", async move { while !pause((10, &bell)).await.elapsed() {} });
        }
        for _ in 0..REPEATS {
            pause(1).await;
            bell.event();
        }
    })
}

fn long_queue(size: u32, changes_priority: bool) -> u64 {
    resumes(Sim::builder(), async move {
        let (desk, dice) = (Resource::new("desk", 1), stream("dice"));
        let join = |_| spawn("job", timeout(dice.exponential(size), desk.acquire().work(3)));
        let jobs: Vec<_> = (0..size).map(join).collect();
        for _ in 0..if changes_priority { size } else { 0 } {
            pause(1).await;
            desk.set_priority(&dice.choose(&jobs), dice.uniform(-5..5));
        }
    })
}

fn joint_queue(size: u32, changes_priority: bool) -> u64 {
    resumes(Sim::builder(), async move {
        let tills = ["a", "b"].map(|name| Resource::new(name, 1));
        spawn("first", tills[0].acquire().preempt().work(1));
        let jobs: Vec<_> = (0..size).map(|_| spawn("job", acquire_any(&tills).work(2))).collect();
        pause(1.5).await;
        jobs.iter().filter(|_| changes_priority).for_each(|job| _ = tills[0].set_priority(job, -1));
    })
}

/// There is a period for each 500 events, so their number grows with the size.
fn periods(size: u32) -> meanwhile::SimBuilder {
    Sim::builder().period(size.div_ceil(MAX_PERIODS as u32 - 1).max(500))
}

fn reading_with_periods(size: u32) -> u64 {
    resumes(periods(size), async move {
        for _ in 0..size {
            pause(1).await;
            tally("stay").record(1);
            black_box(tally("stay").summary());
        }
    })
}

fn periods_after_closing(size: u32) -> u64 {
    resumes(periods(size).close(size / 2), async move {
        let desk = Resource::new("desk", 1);
        for _ in 0..size {
            desk.acquire().work(1).await;
        }
    })
}

/// A getter waits for each new item, behind a backlog that its filter refuses.
fn filter_store(size: u32) -> u64 {
    resumes(Sim::builder(), async move {
        let store = Store::new("store");
        let picky = spawn("picky", store.get_where(move |item| *item == size));
        for item in 0..=size {
            pause(1).await;
            store.put(item).await;
        }
        assert_eq!(picky.await, Ok(size));
        for remainder in (0..3).rev().cycle().take(size as usize / 3 * 3) {
            pause(1).await;
            store.get_where(move |item| item % 3 == remainder).await;
        }
    })
}

fn one_watched_value(size: u32) -> u64 {
    resumes(Sim::builder(), async move {
        let tide = Watched::new("tide", 0);
        for ship in 0..size {
            spawn("ship", tide.until(move |depth| *depth > ship % REPEATS));
        }
        for depth in 1..=REPEATS {
            pause(1).await;
            tide.set(depth);
        }
    })
}

fn mixed_delays(size: u32) -> u64 {
    resumes(Sim::builder(), async move {
        for _ in 0..size {
            spawn("agent", async {
                for _ in 0..REPEATS {
                    pause(10_f64.powf(stream("powers").uniform(-9.0..8.5))).await;
                }
            });
        }
    })
}

fn tiny_simulations(size: u32) -> u64 {
    for _ in 0..size {
        black_box(resumes(Sim::builder(), async {
            let desk = Resource::new("desk", 1);
            (0..3).for_each(|_| drop(spawn("job", desk.acquire().work(1))));
        }));
    }
    size.into()
}

fn nanoseconds_each(case: Case, size: u32) -> f64 {
    let start = Instant::now();
    let events = case(size);
    start.elapsed().as_secs_f64() * 1e9 / events as f64
}

fn main() {
    let Options { filter, size, rounds } = Options::parse();
    println!("| case | ns at {} | ns at {size} | ratio |\n|---|--:|--:|--:|", size / 10);
    for (name, case) in CASES.into_iter().filter(|(name, _)| name.contains(&filter)) {
        let pairs = (0..rounds).map(|_| [size / 10, size].map(|size| nanoseconds_each(case, size)));
        let pairs: Vec<[f64; 2]> = pairs.collect();
        let [small, large] = [0, 1].map(|side| {
            meanwhile_benches::median(pairs.iter().map(|pair| pair[side]))
                .expect("one round or more")
        });
        println!("| {name} | {small:.0} | {large:.0} | {:.2} |", large / small);
    }
}
