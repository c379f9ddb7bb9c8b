//! The dining philosophers, after Alexander Burger's PicoLisp demo. Time is in minutes.
//!
//! ```text
//! cargo run --release --example dining
//! cargo run --release --example dining -- --realtime 3600    # keys 1 to 5 wake a philosopher
//! ```

use meanwhile::prelude::*;
use meanwhile_lab::{Key, Model, clap, key};
use std::process::ExitCode;

const PHILOSOPHERS: [&str; 5] = ["Aristotle", "Kant", "Spinoza", "Marx", "Russell"];
const FORKS: [&str; 5] = ["fork A", "fork B", "fork C", "fork D", "fork E"];

/// Five philosophers think, grow hungry and eat, with one fork between each two.
///
/// With --realtime, the keys 1 to 5 or a philosopher's initial end that one's thought or meal, and
/// any other key ends Aristotle's.
#[derive(Debug, clap::Args)]
pub struct Dining {
    /// Break ties by name and use PicoLisp's generator, to repeat its run line for line
    #[arg(long)]
    picolisp: bool,
}

#[derive(Clone)]
struct Fork {
    fork: Resource,
    put_down: Signal,
}

async fn philosopher(left: Fork, right: Fork, thoughts: Thoughts) {
    loop {
        say("thinking");
        pause(thoughts.minutes()).await;
        say("hungry");
        let hungry_since = now();
        while left.fork.available() == 0 || right.fork.available() == 0 {
            say("waiting");
            pause((&left.put_down, &right.put_down)).await;
        }
        let forks = acquire_all([&left.fork, &right.fork]).await;
        tally("hunger").record(now() - hungry_since);
        say("eating");
        pause(20).await;
        drop(forks);
        left.put_down.event();
        right.put_down.event();
        counter("meals").increment();
    }
}

fn say(state: &str) {
    let minutes = now().as_f64() as u64;
    println!("{:02}:{:02} {} {state}", minutes / 60, minutes % 60, me().name());
}

/// How long a thought takes: 180 to 240 minutes.
#[derive(Clone)]
enum Thoughts {
    Random,
    /// The state of PicoLisp's linear congruential generator.
    PicoLisp(Watched<u128>),
}

impl Thoughts {
    fn minutes(&self) -> u64 {
        match self {
            Self::Random => stream("thoughts").uniform(180..=240),
            Self::PicoLisp(state) => state.update(|state| {
                *state = 6_364_136_223_846_793_005 * u128::from(*state as u64) + 1;
                180 + (*state >> 32) as u64 % 61
            }),
        }
    }
}

async fn keyboard(philosophers: Vec<Agent>) {
    loop {
        let seat = match key().await {
            Key::Char(key) => "12345aksmr".find(key.to_ascii_lowercase()).unwrap_or(0) % 5,
            _ => 0,
        };
        philosophers[seat].wake();
    }
}

fn build(dining: &Dining) {
    let thoughts = match dining.picolisp {
        true => Thoughts::PicoLisp(Watched::new("generator", 0)),
        false => Thoughts::Random,
    };
    let forks = FORKS.map(|name| Fork {
        fork: Resource::builder(name, 1).measure(Measure::Off).build(),
        put_down: Signal::new(name),
    });
    let seat = |(seat, name): (usize, &str)| {
        spawn(
            name,
            philosopher(forks[seat].clone(), forks[(seat + 1) % 5].clone(), thoughts.clone()),
        )
    };
    spawn("keyboard", keyboard(PHILOSOPHERS.into_iter().enumerate().map(seat).collect()));
}

/// The model, for the command line or for another program.
pub fn model() -> Model<Dining> {
    // Round the table, for the map on its page.
    let names = FORKS.into_iter().zip(PHILOSOPHERS).flat_map(<[&str; 2]>::from);
    let seat = |model: Model<Dining>, (name, tenth): (&str, i32)| {
        let across = (f64::from(tenth) * std::f64::consts::TAU / 10.0).sin();
        model.position(name, 1.6 * across, 0.85 * f64::from(tenth.min(10 - tenth)))
    };
    names
        .zip(0..)
        .fold(Model::new("dining", build), seat)
        .unit(TimeUnit::Minute)
        .until(24 * 60)
        .ties(|dining| if dining.picolisp { Ties::ByName } else { Ties::Scheduled })
}

fn main() -> ExitCode {
    model().main()
}
