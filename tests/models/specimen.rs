//! Models that behave, and misbehave, in the ways that the command line and the console must handle.

use meanwhile::prelude::*;
use meanwhile_lab::{Key, Model, clap, key};
use std::process::ExitCode;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

/// A specimen for tests.
#[derive(clap::Args)]
struct Specimen {
    /// Which model
    #[arg(long, default_value = "shop")]
    kind: String,
}

/// It never ends. Times are whole, so that many things happen at each instant.
fn shop() {
    let (till, bell) = (Resource::new("till", 1), Signal::new("bell"));
    let (gap, batch, open) =
        (Watched::new("gap", 4.0), Watched::new("batch", 2_u8), Watched::new("open", true));
    spawn("door", async move {
        loop {
            open.until(|open| *open).await;
            for _ in 0..batch.get() {
                spawn("customer", customer(till.clone()));
            }
            pause(gap.get()).await;
        }
    });
    spawn("manager", async move {
        loop {
            race(pause((6, &bell)), key()).await;
            tally("inspection").record(stream("service").uniform(0.0..1.0));
        }
    });
}

async fn customer(till: Resource) {
    let _till = till.acquire().await;
    pause(stream("service").uniform(1..=3)).await;
    counter("served").increment();
    println!("served at {}", now());
    eprintln!("logged at {}", now());
}

/// Each takes one lock at 0 and wants the other at 1.
fn deadlock() {
    let [a, b] = ["a", "b"].map(|name| Resource::new(name, 1));
    for (name, first, second) in [("left", a.clone(), b.clone()), ("right", b, a)] {
        spawn(name, async move {
            let _first = first.acquire().await;
            pause(1).await;
            let _second = second.acquire().await;
        });
    }
}

/// Counts a tick at each whole time from 1, and then calls `also`.
fn clock(mut also: impl FnMut() + 'static) {
    spawn("clock", async move {
        loop {
            pause(1).await;
            counter("ticks").increment();
            also();
        }
    });
}

async fn keys() {
    println!("listening");
    loop {
        match key().await {
            Key::Char('s') => stop(),
            Key::Char('p') => panic!("as asked"),
            Key::Char('x') => std::process::exit(7),
            Key::Char('h') => {
                println!("hanging");
                loop {
                    std::thread::park();
                }
            }
            key => println!("heard {key:?}"),
        }
    }
}

fn build(specimen: &Specimen) -> Result<(), String> {
    static BUILDS: AtomicU32 = AtomicU32::new(0);
    match &*specimen.kind {
        "shop" => shop(),
        "deadlock" => deadlock(),
        "keys" => _ = spawn("listener", keys()),
        "clock" => clock(|| {
            if now() == 1 {
                println!("ticking")
            }
        }),
        "stop" => clock(|| (now() == 5).then(stop).unwrap_or_default()),
        "fragile" => {
            let limit = Watched::new("limit", 5);
            clock(move || assert!(now() < limit.get(), "worn out"));
        }
        "fickle" => (0..=BUILDS.fetch_add(1, Ordering::Relaxed)).for_each(|_| clock(|| ())),
        "slow-again" => {
            let delay = Duration::from_millis(20) * BUILDS.fetch_add(1, Ordering::Relaxed);
            clock(move || std::thread::sleep(delay));
        }
        "crowd" => (0..5_000).for_each(|n| _ = spawn("person", pause(n + 1))),
        "twins" => ["east", "west"].into_iter().for_each(|side| scope(side, shop)),
        "ties" => ["b", "c", "a"].into_iter().for_each(|name| {
            spawn(name, async move {
                pause(1).await;
                print!("{name}");
            });
        }),
        other => return Err(format!("there is no kind \"{other}\"")),
    }
    Ok(())
}

fn main() -> ExitCode {
    Model::new("specimen", build).unit(TimeUnit::Minute).main()
}
