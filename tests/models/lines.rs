//! Production lines, for the page's bottleneck and for pictures. `--extra` gives one station another unit.

use meanwhile::day::{Rates, Roster};
use meanwhile::prelude::*;
use meanwhile::transport::{Conveyor, Fleet, Paths};
use meanwhile_lab::Model;

fn units(name: &str, units: usize) -> usize {
    units + usize::from(param("extra", "none".to_owned()) == name)
}

fn station(name: &str, count: usize) -> Resource {
    Resource::new(name, units(name, count))
}

fn draw(name: &str, mean: f64) -> f64 {
    stream(name).gamma(2, mean / 2.0)
}

fn arrivals<F: Future + 'static>(part: impl Fn() -> F + 'static) {
    spawn("dock", async move {
        loop {
            pause(stream("arrivals").exponential(1)).await;
            let (came, part) = (now(), part());
            spawn("part", async move { (part.await, tally("flow").record(now() - came)) });
        }
    });
}

/// Each step has its units and its mean time. If the line `blocks`, a part keeps each until it has the next.
fn line(steps: &[(&'static str, usize, f64)], blocks: bool) {
    let steps = Vec::from_iter(steps.iter().map(|it| (station(it.0, it.1), it.2)));
    arrivals(move || {
        let steps = steps.clone();
        async move {
            let mut _held = None;
            for (station, mean) in steps {
                _held = _held.filter(|_| blocks);
                _held = Some(station.acquire().await);
                pause(if mean > 0.0 { draw(station.name(), mean) } else { 0.0 }).await;
            }
        }
    });
}

/// The filler always has a part waiting. The longest queue is at the capper, which has time to spare.
fn never_starved() {
    let (filler, capper) = (station("filler", 1), station("capper", 1));
    spawn("feeder", async move {
        loop {
            let (mut filling, capper) = (filler.acquire().await, capper.clone());
            spawn("part", async move {
                _ = filling.work(draw("filler", 1.0)).await;
                drop(filling);
                capper.acquire().work(draw("capper", 0.85)).await;
            });
        }
    });
}

/// Operators take parts from bounded buffers.
fn operators() {
    let inbox = Store::new("inbox");
    let buffers =
        [inbox.clone(), Store::bounded("first buffer", 3), Store::bounded("second buffer", 3)];
    for (place, (name, mean)) in
        [("cut", 0.7), ("weld", 0.9), ("paint", 0.5)].into_iter().enumerate()
    {
        let machine = station(name, 1);
        for _ in 0..machine.capacity() {
            let (machine, from, to) =
                (machine.clone(), buffers[place].clone(), buffers.get(place + 1).cloned());
            spawn(format!("{name} operator"), async move {
                loop {
                    let came = from.get().await;
                    let _machine = machine.acquire().await;
                    pause(draw(name, mean)).await;
                    match &to {
                        Some(to) => to.put(came).await,
                        None => tally("flow").record(now() - came),
                    }
                }
            });
        }
    }
    spawn("dock", async move {
        loop {
            pause(stream("arrivals").exponential(1)).await;
            inbox.put(now()).await;
        }
    });
}

fn forklifts_in_a_store() {
    let (trucks, wrapper) = (Store::new("forklifts"), station("wrapper", 1));
    (0..units("forklifts", 2)).for_each(|_| _ = trucks.try_put(()));
    arrivals(move || {
        let (trucks, wrapper) = (trucks.clone(), wrapper.clone());
        async move {
            trucks.get().await;
            pause(draw("trips", 1.8)).await;
            trucks.put(()).await;
            wrapper.acquire().work(0.5).await
        }
    });
}

/// A part keeps the press until a trolley has taken it to a belt, on which it is packed.
fn transport(trip: f64, packing: f64) {
    let trolleys =
        Fleet::builder("trolleys", units("trolleys", 2), &Paths::new([("press", "belt", trip)]))
            .build();
    let (press, packer, belt) =
        (station("press", 2), station("packer", 1), Conveyor::builder("belt", 4).speed(10).build());
    arrivals(move || {
        let (press, trolleys, belt, packer) =
            (press.clone(), trolleys.clone(), belt.clone(), packer.clone());
        async move {
            let at_press = press.acquire().await;
            pause(draw("press", 0.6)).await;
            let mut trolley = trolleys.acquire("press").await;
            drop(at_press);
            trolley.carry("press", "belt").await;
            drop(trolley);
            let _item = belt.ride().await;
            // There is one place at the belt's end, so packers share the work on one part.
            packer.acquire().work(draw("packer", packing) / packer.capacity() as f64).await
        }
    });
}

/// A plant on two shifts, with porters and classes of part.
fn plant() {
    let staffed = |name: &str, count| {
        let roster: Roster =
            format!("Mon-Fri 06:00-14:00 {count}, Mon-Fri 14:00-22:00 {count}").parse().unwrap();
        Resource::builder(name, 0).roster(&roster).handover()
    };
    let stations =
        [("cutting", 2), ("welding", 1), ("painting", 3)].map(|it| staffed(it.0, it.1).build());
    let paths = Paths::new([("cutting", "welding", 80), ("welding", "painting", 120)]);
    let porters = Fleet::builder("porters", 0, &paths)
        .speed(50)
        .resource(|_| staffed("porters", 2).transport())
        .build();
    let mut arrivals = Rates::per_hour([("Mon-Fri 06:00-22:00", 4)]).unwrap().arrivals("arrivals");
    spawn("dock", async move {
        while arrivals.next().await {
            let (stations, porters, came) = (stations.clone(), porters.clone(), now());
            spawn("part", async move {
                let size = stream("sizes").choose(&[10, 2, 5]);
                let mut at = stations[0].acquire().await;
                for (step, mean) in [12.0, 10.0, 33.0].into_iter().enumerate() {
                    pause(draw(stations[step].name(), mean)).await;
                    let Some(next) = stations.get(step + 1) else { break };
                    let mut porter = porters.acquire(stations[step].name()).await;
                    drop(at);
                    porter.carry(stations[step].name(), next.name()).await;
                    drop(porter);
                    at = next.acquire().await;
                }
                counter("shipped").increment();
                tally("flow").record_as(format!("size {size}"), now() - came);
            });
        }
    });
}

fn build() {
    match &*param("line", "plant".to_owned()) {
        "saw" => line(&[("saw", 1, 0.3), ("rack", 2, 0.0), ("oven", 1, 0.92)], true),
        "slow saw" => line(&[("saw", 1, 0.88), ("rack", 2, 0.0), ("oven", 1, 0.4)], true),
        "middle" => line(&[("a", 1, 0.45), ("b", 1, 0.78), ("c", 1, 0.35)], true),
        "long" => {
            line(&[("a", 1, 0.5), ("r", 3, 0.0), ("b", 2, 1.0), ("s", 2, 0.0), ("c", 3, 2.7)], true)
        }
        "open" => line(&[("a", 1, 0.6), ("b", 1, 0.85), ("c", 2, 1.5)], false),
        "many hands" => line(&[("hall", 20, 18.2), ("desk", 1, 0.83)], false),
        "operators" => operators(),
        "never starved" => never_starved(),
        "forklifts" => forklifts_in_a_store(),
        "trolleys" => transport(0.9, 0.5),
        "packer" => transport(0.4, 0.85),
        _ => plant(),
    }
}

fn main() -> std::process::ExitCode {
    let model = Model::from_fn("lines", build).unit(TimeUnit::Minute).until(20_160);
    model.headline("flow.mean", "Flow time", "").main()
}
