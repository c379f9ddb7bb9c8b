//! An urgent-care centre, after Barry Nelson's *Foundations and Methods of Stochastic Simulation*, as
//! Thomas Monks and Alison Harper built it in `treat-sim`. Time is in minutes.

use meanwhile::day::Rates;
use meanwhile::prelude::*;
use meanwhile_lab::data::{Distribution, RateFile};
use meanwhile_lab::{Model, clap};
use std::sync::LazyLock;

/// Arrivals an hour, from 06:00.
static RATES: LazyLock<Rates> = LazyLock::new(|| {
    let morning = [2.3667, 2.8, 8.8333, 10.4333, 14.8, 26.2667];
    let afternoon = [31.4, 18.0667, 16.4667, 12.0333, 11.6, 28.8667];
    let evening = [18.0333, 11.5, 5.3, 4.0667, 2.2, 2.1];
    Rates::per_hour((6..).zip([morning, afternoon, evening].concat())).expect("there is no gap")
});

/// An urgent-care centre that opens at six, closes at midnight and sees everyone who is inside.
#[derive(clap::Args, Clone, Debug)]
pub struct Centre {
    /// A table of periods and their arrivals an hour, in place of the usual day's
    #[arg(long, value_name = "FILE")]
    rates: Option<RateFile>,
    /// Triage bays
    #[arg(long, default_value_t = 1)]
    triage: usize,
    /// Registration clerks
    #[arg(long, default_value_t = 1)]
    registration: usize,
    /// Examination rooms
    #[arg(long, default_value_t = 3)]
    exam: usize,
    /// Treatment cubicles
    #[arg(long, default_value_t = 1)]
    cubicles: usize,
    /// Trauma rooms
    #[arg(long, default_value_t = 2)]
    trauma: usize,
    /// Treatment cubicles for trauma
    #[arg(long, default_value_t = 1)]
    trauma_cubicles: usize,
    /// Minutes of triage
    #[arg(long, default_value = "exponential(3)")]
    triage_time: Distribution,
    /// Minutes of registration
    #[arg(long, default_value = "lognormal(mean=5, variance=2)")]
    registration_time: Distribution,
    /// Minutes of examination
    #[arg(long, default_value = "normal(mean=16, variance=3, min=0.5)")]
    exam_time: Distribution,
    /// Minutes of treatment
    #[arg(long, default_value = "lognormal(mean=13.3, variance=2)")]
    cubicles_time: Distribution,
    /// Minutes in a trauma room
    #[arg(long, default_value = "exponential(90)")]
    trauma_time: Distribution,
    /// Minutes of treatment for trauma
    #[arg(long, default_value = "lognormal(mean=30, variance=4)")]
    trauma_cubicles_time: Distribution,
}

async fn patient(route: Vec<(Resource, f64)>) {
    let arrived = now();
    for (stage, minutes) in route {
        stage.acquire().work(minutes).await;
    }
    tally("stay").record(now() - arrived);
}

fn build(centre: &Centre) {
    let mut arrivals = centre.rates.as_deref().unwrap_or(&RATES).arrivals("arrivals");
    let triage = Resource::new("triage", centre.triage);
    let registration = Resource::new("registration", centre.registration);
    let exam = Resource::new("exam", centre.exam);
    let cubicles = Resource::new("cubicles", centre.cubicles);
    let trauma = Resource::new("trauma", centre.trauma);
    let trauma_cubicles = Resource::new("trauma-cubicles", centre.trauma_cubicles);
    tally("stay").detailed();
    let centre = centre.clone();
    spawn("door", async move {
        let patients = stream("patients");
        while arrivals.next().await {
            let mut route = vec![(triage.clone(), centre.triage_time.draw(&patients))];
            if patients.chance(0.12) {
                route.push((trauma.clone(), centre.trauma_time.draw(&patients)));
                route.push((trauma_cubicles.clone(), centre.trauma_cubicles_time.draw(&patients)));
                spawn("trauma patient", patient(route));
                continue;
            }
            route.push((registration.clone(), centre.registration_time.draw(&patients)));
            route.push((exam.clone(), centre.exam_time.draw(&patients)));
            if patients.chance(0.6) {
                route.push((cubicles.clone(), centre.cubicles_time.draw(&patients)));
            }
            spawn("patient", patient(route));
        }
    });
}

/// The model, for tests and other programs.
pub fn model() -> Model<Centre> {
    let day = Model::new("centre", build).unit(TimeUnit::Minute).start("06:00").close("24:00");
    day.target("stay", "4h")
        .headline("stay.mean", "Mean stay", "min")
        .headline("stay.within", "Stays within target", "%")
        .headline("stay.p95", "95% of stays are up to", "min")
}

fn main() -> std::process::ExitCode {
    model().main()
}
