//! A test-and-repair shop whose porters carry parts between stations. Time is in minutes, and distance in metres.
//! After section 8.3 of Manuel Rossetti's *Simulation Modeling using the Kotlin Simulation Library*.

use meanwhile::prelude::*;
use meanwhile::transport::{Fleet, Paths};
use meanwhile_lab::Model;

const STATIONS: [(&str, usize); 5] =
    [("diagnosis", 2), ("test1", 1), ("test2", 1), ("test3", 1), ("repair", 3)];
const METRES: [[u32; 5]; 5] = [
    [0, 40, 70, 90, 100],
    [43, 0, 10, 60, 80],
    [70, 15, 0, 65, 20],
    [90, 80, 60, 0, 25],
    [110, 85, 25, 30, 0],
];

/// Each test's station, mean and standard deviation; then the least, likeliest and greatest repair.
type Plan = (&'static [(usize, u32, f64)], [u32; 3]);
const PLANS: [(Plan, f64); 4] = [
    ((&[(2, 20, 4.1), (3, 12, 4.2), (2, 18, 4.3), (1, 16, 4.0)], [30, 60, 80]), 0.25),
    ((&[(3, 12, 4.0), (1, 15, 4.0)], [45, 55, 70]), 0.125),
    ((&[(1, 18, 4.2), (3, 14, 4.4), (1, 12, 4.3)], [30, 40, 60]), 0.375),
    ((&[(2, 24, 4.0), (3, 30, 4.0)], [35, 65, 75]), 0.25),
];

async fn part(stations: [Resource; 5], porters: Fleet) {
    let (arrived, (tests, [least, mode, most])) = (now(), stream("plans").choose_weighted(&PLANS));
    let mut steps =
        Vec::from_iter(tests.iter().map(|it| (it.0, stream("tests").log_normal(it.1, it.2))));
    steps.push((4, stream("repairs").triangular(least, mode, most)));
    let mut here = 0;
    stations[here].acquire().work(stream("diagnoses").exponential(30)).await;
    for (next, minutes) in steps {
        porters.carry(STATIONS[here].0, STATIONS[next].0).await;
        stations[next].acquire().work(minutes).await;
        here = next;
    }
    tally("flow").record(now() - arrived);
}

fn build() {
    let stations = STATIONS.map(|(name, units)| Resource::new(name, param(name, units)));
    let paths = Paths::table(STATIONS.map(|it| it.0), METRES);
    let walk = || stream("walks").triangular(22.86, 45.72, 52.5);
    let porters = Fleet::builder("porters", param("porters", 3), &paths).speed_with(walk).build();
    poisson_arrivals("arrivals", 20, move || {
        spawn("part", part(stations.clone(), porters.clone()))
    });
}

/// The model, for the command line or for another program.
pub fn model() -> Model<()> {
    Model::from_fn("porters", build).unit(TimeUnit::Minute).until(249_600).target("flow", "8h")
}

fn main() -> std::process::ExitCode {
    model().main()
}
