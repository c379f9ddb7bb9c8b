//! A planning tool with no command line of ours. It reads a plant's stations from JSON, studies the plant as
//! it is, and finds the cheapest number of machines. Time is in minutes.

use meanwhile::prelude::*;
use meanwhile_study::data::Distribution;
use meanwhile_study::{Experiment, Progress};
use serde::Deserialize;
use std::error::Error;
use std::ops::ControlFlow;

#[derive(Clone, Deserialize)]
struct Plant {
    arrivals: String,
    cost_of_a_minute: f64,
    stations: Vec<Station>,
}

#[derive(Clone, Deserialize)]
struct Station {
    name: String,
    machines: usize,
    cost: f64,
    work: String,
}

fn build(plant: &Plant) {
    let station = |it: &Station| {
        let machines = Resource::new(&it.name, param(&it.name, it.machines));
        (machines, param_as::<Distribution>(format!("{} work", it.name), &it.work))
    };
    let route: Vec<_> = plant.stations.iter().map(station).collect();
    let gaps: Distribution = param_as("arrivals", &plant.arrivals);
    spawn("orders", async move {
        let orders = stream("orders");
        while meanwhile::day::before_closing(pause(gaps.draw(&orders))).await.is_some() {
            let steps = route.iter().map(|(machines, work)| (machines.clone(), work.draw(&orders)));
            spawn("job", job(steps.collect()));
        }
    });
}

async fn job(steps: Vec<(Resource, f64)>) {
    let arrived = now();
    for (machines, minutes) in steps {
        machines.acquire().work(minutes).await;
    }
    tally("flow").record(now() - arrived);
}

/// A real tool would draw a bar, and break when its Cancel button is pressed.
fn show(progress: Progress) -> ControlFlow<()> {
    if progress.done.is_multiple_of(50) {
        eprint!("\r{} of {} runs", progress.done, progress.total);
    }
    ControlFlow::Continue(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let json = match std::env::args_os().nth(1) {
        Some(path) => std::fs::read_to_string(path)?,
        None => include_str!("plant.json").to_owned(),
    };
    let plant: Plant = serde_json::from_str(&json)?;
    let captured = plant.clone();
    let day =
        Experiment::from_fn(move || build(&captured)).unit(TimeUnit::Minute).close("8h").seed(1);

    let study = day.clone().replications(200).run_with(show)?;
    let flow = study.scenarios()[0].pooled("flow.mean").ok_or("no job was finished")?;
    eprintln!();
    println!("Today a job takes {:.1} ± {:.1} minutes.", flow.mean, flow.half_width.unwrap_or(0.0));

    let costs: String =
        plant.stations.iter().map(|it| format!(" + {} * \"{}\"", it.cost, it.name)).collect();
    let mut search = day.minimise(format!("{} * flow.mean{costs}", plant.cost_of_a_minute));
    for station in &plant.stations {
        search = search.vary(&station.name, station.machines..=station.machines + 2);
    }
    let decision = search.run_with(show)?;
    eprintln!();
    let best = decision.best().ok_or("no design will do")?;
    println!("The cheapest plant has {}, and costs {:.1}.", best.label, best.objective.mean);
    Ok(())
}
