//! Two workers along one conveyor. Time is in minutes, and distance in feet.
//! After section 8.4.2 of Manuel Rossetti's *Simulation Modeling using the Kotlin Simulation Library*.

use meanwhile::prelude::*;
use meanwhile::transport::Conveyor;
use meanwhile_lab::Model;

async fn part(belt: Conveyor, workers: [Resource; 2], stays_on: bool) {
    let (arrived, mut item) = (now(), belt.get_on("start").await);
    for (worker, mean) in workers.iter().zip([0.7, 0.9]) {
        item.ride_to(worker.name()).await;
        let kept = stays_on.then_some(item); // otherwise the part is taken off here
        worker.acquire().work(stream(worker.name()).exponential(mean)).await;
        item = if let Some(item) = kept { item } else { belt.get_on(worker.name()).await };
    }
    item.ride_to("end").await;
    tally("flow").record(now() - arrived);
}

fn build() {
    let belt = Conveyor::builder("belt", 170).speed(30).accumulating(param("accumulating", true));
    let belt = belt.station("worker A", 70).station("worker B", 110).build();
    let workers = ["worker A", "worker B"].map(|name| Resource::new(name, 1));
    let stays_on = param("work_on_belt", false);
    let arrive = move || spawn("part", part(belt.clone(), workers.clone(), stays_on));
    poisson_arrivals("arrivals", 1, arrive);
}

/// The model, for the command line or for another program.
pub fn model() -> Model<()> {
    Model::from_fn("belt", build).unit(TimeUnit::Minute).warm_up(5_000).until(20_000)
}

fn main() -> std::process::ExitCode {
    model().main()
}
