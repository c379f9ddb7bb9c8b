//! The dining philosophers. Time is in minutes. Nothing here knows of the browser.

use meanwhile::prelude::*;
use meanwhile::{Replayable, note};
use serde::{Deserialize, Serialize};

const PHILOSOPHERS: [&str; 5] = ["Aristotle", "Kant", "Spinoza", "Marx", "Russell"];
const FORKS: [&str; 5] = ["fork A", "fork B", "fork C", "fork D", "fork E"];

/// The run ends after ten years. That bounds the time that a restore takes to replay it.
pub const END: u32 = 10 * 365 * 24 * 60;

async fn philosopher(left: Resource, right: Resource) {
    let mut meals = 0;
    while now() <= END {
        note("meals", meals);
        note("state", "thinking");
        pause(stream("thoughts").uniform(180..=240)).await;
        note("state", "hungry");
        // Taking both forks at once rules out a deadlock.
        let _forks = acquire_all([&left, &right]).await;
        note("state", "eating");
        pause(20).await;
        meals += 1;
    }
}

pub struct Dining {
    pub philosophers: [Agent; 5],
}

/// What a visitor can do to a run. A save holds these, so never rename one.
#[derive(Clone, Serialize, Deserialize)]
pub enum Command {
    /// Ends the thought or the meal of the philosopher in this seat.
    Wake(usize),
}

impl Replayable for Dining {
    const NAME: &str = "dining";
    type Command = Command;

    fn build(sim: &Sim) -> Self {
        // This belongs here, so that a restore keeps the notes of its replay too.
        sim.keep_notes();
        let forks = FORKS.map(|name| Resource::new(name, 1));
        let philosophers = std::array::from_fn(|seat| {
            let (left, right) = (forks[seat].clone(), forks[(seat + 1) % 5].clone());
            spawn(PHILOSOPHERS[seat], philosopher(left, right))
        });
        Self { philosophers }
    }

    fn apply(&mut self, &Command::Wake(seat): &Command) {
        // A damaged save may name any seat.
        if let Some(philosopher) = self.philosophers.get(seat) {
            philosopher.wake();
        }
    }
}
