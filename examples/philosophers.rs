//! The dining philosophers, after Alexander Burger's demo for PicoLisp. Time is in minutes.

use meanwhile::{day::clock_time, prelude::*};

/// Whether it is in use, and the signal that it has been put down.
type Fork = (Watched<bool>, Signal);

async fn philosopher(forks: [Fork; 2]) {
    let say = |state| println!("{} {} {state}", clock_time(), me().name());
    loop {
        say("thinking");
        pause(stream("thoughts").uniform(180..=240)).await;
        let hungry_since = now();
        while forks.iter().any(|(in_use, _)| in_use.get()) {
            say("waiting");
            pause((&forks[0].1, &forks[1].1)).await; // until either fork is put down
        }
        forks.iter().for_each(|(in_use, _)| in_use.set(true));
        tally("hunger").record(now() - hungry_since);
        say("eating");
        pause(20).await;
        forks.iter().for_each(|(in_use, _)| in_use.set(false));
        forks.iter().for_each(|(_, put_down)| _ = put_down.event());
    }
}

fn main() -> Result<(), meanwhile::Error> {
    let mut sim = Sim::builder().unit(TimeUnit::Minute).build();
    let forks = sim.enter(|| ["fork"; 5].map(|it| (Watched::new(it, false), Signal::new(it))));
    for (seat, name) in ["Aristotle", "Kant", "Spinoza", "Marx", "Russell"].iter().enumerate() {
        sim.spawn(name, philosopher([forks[seat].clone(), forks[(seat + 1) % 5].clone()]));
    }
    sim.run_until(24 * 60).map(|_| println!("\n{}", sim.report()))
}
