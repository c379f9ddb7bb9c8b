//! Small models, most with a planted fault, for the tests of recordings and of `check`.

use futures::future::LocalBoxFuture;
use futures::{FutureExt, join, select};
use meanwhile::prelude::*;
use meanwhile_lab::{Model, clap};
use std::collections::HashSet;

/// Specimens for tests.
#[derive(clap::Args)]
struct Specimens {
    #[arg(long, value_enum, default_value = "bank")]
    kind: Kind,
    /// What the bank calls its customers, its tellers and a tally
    #[arg(long, default_value = "teller")]
    name: String,
    /// How many tellers the bank has
    #[arg(long, default_value_t = 2)]
    tellers: usize,
    /// When the bank's one-off rush comes
    #[arg(long)]
    rush: Option<f64>,
    /// A file that the model would read
    #[arg(long)]
    input: Option<std::path::PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    Bank,
    Tour,
    Fates,
    Panic,
    Deadlock,
    HashSet,
    HiddenHashSet,
    Select,
    Race,
    SilentRace,
    DeadlyRace,
    HarmlessTies,
    Exchangeable,
}

fn bank(specimens: &Specimens) {
    let (name, tellers) =
        (specimens.name.clone(), Resource::new(&specimens.name, specimens.tellers));
    if let Some(time) = specimens.rush {
        let tellers = tellers.clone();
        schedule("timer", time, move || {
            (0..77).for_each(|_| drop(spawn("rusher", tellers.acquire().work(1))))
        });
    }
    spawn("door", async move {
        loop {
            pause(stream("arrivals").exponential(1)).await;
            let (work, arrived) =
                (tellers.acquire().work(stream("service").exponential(1.2)), now());
            let stay = tally(format!("{name} stay")).detailed();
            spawn(&name, async move {
                work.await;
                stay.record(now() - arrived);
                counter("served").increment();
            });
        }
    });
}

/// Every kind of stretch, at times that can be worked out by hand.
fn tour() {
    let (desk, bell, tray) = (Resource::new("desk", 1), Signal::new("bell"), Store::new("tray"));
    spawn("first", desk.acquire().work(3));
    let (second, third) = ((desk.clone(), bell.clone(), tray.clone()), desk.clone());
    spawn("second", async move {
        let (desk, bell, tray) = second;
        desk.acquire().work(2).await;
        bell.event();
        tray.put(()).await;
    });
    spawn("third", async move {
        let _ = timeout(1, third.acquire()).await;
        join!(pause(&bell), tray.get());
    });
}

/// Every way in which a visit can end. "twice" waits 0 and then 2, and "last" never has its turn.
fn fates(name: &str) {
    let desk = Resource::builder(name, 1).queue_limit(3).build();
    let visitor = |name, delay: u32, visit: fn(Resource) -> LocalBoxFuture<'static, ()>| {
        let desk = desk.clone();
        spawn(name, pause(delay).then(move |_| visit(desk)))
    };
    visitor("twice", 0, |desk| {
        Box::pin(async move {
            meanwhile::note("age", -3);
            meanwhile::note("remark", "=1+1, \"two\"");
            desk.acquire().work(3).await;
            desk.acquire().work(20).await;
        })
    });
    visitor("second", 1, |desk| desk.acquire().work(2).map(drop).boxed_local());
    visitor("hasty", 1, |desk| timeout(1, desk.acquire()).map(drop).boxed_local());
    let doomed = visitor("doomed", 1, |desk| desk.acquire().map(drop).boxed_local());
    visitor("fourth", 1, |desk| desk.acquire().or_balk().map(drop).boxed_local());
    visitor("last", 6, |desk| desk.acquire().map(drop).boxed_local());
    schedule("timer", 2, move || _ = doomed.cancel());
}

/// Each takes one resource and then wants the other's, after these delays.
fn crossing(delays: [(f64, f64); 2]) {
    let [pen, ink] = ["pen", "ink"].map(|name| Resource::new(name, 1));
    let wants = [("Ann", pen.clone(), ink.clone()), ("Bob", ink, pen)];
    for ((name, first, second), (start, gap)) in wants.into_iter().zip(delays) {
        spawn(name, async move {
            if start > 0.0 {
                pause(start).await;
            }
            let _first = first.acquire().await;
            pause(gap).await;
            let _second = second.acquire().await;
        });
    }
}

/// Two agents act at time 5 and at time 10, with `act` told who and when.
fn rivals<F: Future<Output = ()>>(act: impl Fn(u32, u32) -> F + Clone + 'static) {
    for (name, who) in [("hare", 1), ("tortoise", 2)] {
        let act = act.clone();
        spawn(name, async move {
            for time in [5, 10] {
                pause_until(time).await;
                act(who, time).await;
            }
        });
    }
}

fn build(specimens: &Specimens) {
    match specimens.kind {
        Kind::Bank => bank(specimens),
        Kind::Tour => tour(),
        Kind::Fates => fates(&specimens.name),
        Kind::Panic => {
            bank(specimens);
            schedule("timer", 20, || panic!("the roof fell in"));
        }
        Kind::Deadlock => crossing([(0.0, 2.0), (1.0, 2.0)]),
        Kind::DeadlyRace => crossing([(0.0, 2.0), (2.0, 1.0)]),
        Kind::HashSet => {
            schedule("timer", 7, || {
                HashSet::<u32>::from_iter(0..20)
                    .into_iter()
                    .for_each(|n| drop(spawn(format!("job {n}"), pause(n))));
            });
        }
        Kind::HiddenHashSet => HashSet::<u32>::from_iter(0..1_000)
            .into_iter()
            .take(1)
            .for_each(|n| tally("pick").record(n)),
        Kind::Select => {
            spawn("chooser", async {
                loop {
                    let (mut left, mut right) =
                        (Box::pin(async {}.fuse()), Box::pin(async {}.fuse()));
                    pause(select! { () = left => 1, () = right => 2 }).await;
                }
            });
        }
        Kind::Race => {
            let gate = Resource::new("gate", 1);
            rivals(move |who, time| {
                let work = (time == 10).then(|| {
                    gate.acquire()
                        .work(f64::from(who * who) + stream(format!("s{who}")).exponential(0.5))
                });
                async {
                    if let Some(work) = work {
                        work.await;
                    }
                }
            });
        }
        Kind::SilentRace => {
            let last = level("last");
            rivals(move |who, time| {
                last.set(if time == 10 { who } else { 0 });
                async {}
            });
        }
        Kind::HarmlessTies => rivals(|who, _| async move {
            tally("draw").record(stream(format!("s{who}")).exponential(1));
            counter("acts").increment();
        }),
        Kind::Exchangeable => {
            let gate = Resource::new("gate", 1);
            for who in 0..4 {
                let (gate, work) = (gate.clone(), stream(format!("s{who}")).exponential(1));
                spawn("runner", async move {
                    pause(5).await;
                    gate.acquire().work(work).await;
                    tally("end").record(now().as_f64());
                });
            }
        }
    }
}

fn main() -> std::process::ExitCode {
    Model::new("specimens", build).unit(TimeUnit::Minute).until(100).main()
}
