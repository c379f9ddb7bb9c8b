//! An urgent-care centre from Barry Nelson's textbook, as in Monks and Harper's `treat-sim`.

use meanwhile::{day::Rates, prelude::*};
use meanwhile_lab::{Model, data::Distribution, data::RateFile};

/// Each stage's name, its units, and its minutes for a patient.
const STAGES: [(&str, usize, &str); 6] = [
    ("triage", 1, "exponential(3)"),
    ("registration", 1, "lognormal(mean=5, variance=2)"),
    ("exam", 3, "normal(mean=16, variance=3, min=0.5)"),
    ("cubicles", 1, "lognormal(mean=13.3, variance=2)"),
    ("trauma", 2, "exponential(90)"),
    ("trauma-cubicles", 1, "lognormal(mean=30, variance=4)"),
];

/// Arrivals an hour, from 06:00.
static RATES: std::sync::LazyLock<Rates> = std::sync::LazyLock::new(|| {
    let early = [2.3667, 2.8, 8.8333, 10.4333, 14.8, 26.2667, 31.4, 18.0667, 16.4667];
    let late = [12.0333, 11.6, 28.8667, 18.0333, 11.5, 5.3, 4.0667, 2.2, 2.1];
    Rates::per_hour((6..).zip([early, late].concat())).expect("there is no gap")
});

async fn patient(route: impl Iterator<Item = (Resource, f64)>) {
    let arrived = now();
    for (stage, minutes) in route {
        stage.acquire().work(minutes).await;
    }
    tally("stay").record(now() - arrived);
}

fn build() {
    let file = Param::new("rates").help("A file of arrivals an hour").optional::<RateFile>();
    let mut arrivals = file.as_deref().unwrap_or(&RATES).arrivals("arrivals");
    let stages = STAGES.map(|(name, units, _)| Resource::new(name, param(name, units)));
    let times = STAGES.map(|(name, _, it)| param_as::<Distribution>(format!("{name}-time"), it));
    tally("stay").detailed();
    spawn("door", async move {
        let patients = stream("patients");
        let visit = |stage: usize| (stages[stage].clone(), times[stage].draw(&patients));
        while arrivals.next().await {
            let (triage, is_trauma) = (visit(0), patients.chance(0.12));
            let [second, third] = if is_trauma { [4, 5] } else { [1, 2] }.map(visit);
            let cubicle = (!is_trauma && patients.chance(0.6)).then(|| visit(3));
            let route = [triage, second, third].into_iter().chain(cubicle);
            spawn(if is_trauma { "trauma patient" } else { "patient" }, patient(route));
        }
    });
}

/// The model, for tests and other programs.
pub fn model() -> Model<()> {
    let day = Model::from_fn("centre", build).unit(TimeUnit::Minute).start("06:00").close("24:00");
    day.about("An urgent-care centre that opens at six, closes at midnight and sees everyone who is inside")
        .target("stay", "4h")
        .headline("stay.mean", "Mean stay", "min")
        .headline("stay.within", "Stays within target", "%")
        .headline("stay.p95", "95% of stays are up to", "min")
}

fn main() -> std::process::ExitCode {
    model().main()
}
