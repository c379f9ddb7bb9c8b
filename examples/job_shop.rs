//! A job shop, after Law and Kelton's *Simulation Modeling and Analysis*. Time is in hours.

use meanwhile::prelude::*;
use meanwhile_lab::Model;

/// Stations, and the mean time at each.
type Route = &'static [(usize, f64)];

/// Each kind's share of the jobs, and its route.
const KINDS: [(&str, u32, Route); 3] = [
    ("axle", 30, &[(2, 0.5), (0, 0.6), (1, 0.85), (4, 0.5)]),
    ("bracket", 50, &[(3, 1.1), (0, 0.8), (2, 0.75)]),
    ("casing", 20, &[(1, 1.2), (4, 0.25), (0, 0.7), (3, 0.9), (2, 1.0)]),
];
const STATIONS: [(&str, usize); 5] =
    [("lathes", 3), ("mills", 2), ("drills", 4), ("presses", 3), ("grinder", 1)];

async fn job(kind: &str, route: Vec<(Resource, f64)>) {
    let arrived = now();
    for (station, hours) in route {
        station.acquire().work(hours).await;
    }
    tally("time_in_shop").record_as(kind, now() - arrived);
}

fn build() {
    let stations = STATIONS.map(|(name, machines)| Resource::new(name, machines));
    let gap = Param::new("gap").help("The mean hours between jobs").or(0.28);
    poisson_arrivals("arrivals", gap, move || {
        let (kind, _, route) = stream("kinds").choose_weighted(&KINDS.map(|it| (it, it.1)));
        let step = |&(station, mean): &(usize, f64)| {
            (stations[station].clone(), stream("work").gamma(2, mean / 2.0))
        };
        spawn(kind, job(kind, route.iter().map(step).collect()))
    });
}

fn main() -> std::process::ExitCode {
    Model::from_fn("job_shop", build)
        .about("Three kinds of job take their own routes through five stations")
        .unit(TimeUnit::Hour)
        .until(400)
        .main()
}
