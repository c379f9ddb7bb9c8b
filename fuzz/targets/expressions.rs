//! Any objective or constraint is refused or taken, with no panic.
#![no_main]

use meanwhile::prelude::*;
use meanwhile_lab::{Model, Optimisation, clap};

#[derive(clap::Args)]
struct Counter {
    #[arg(long, default_value_t = 1)]
    clerks: u8,
    #[arg(long, default_value_t = 1)]
    free_seats: u8,
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let model = Model::new("counter", |it: &Counter| tally("desk.wait").record(it.clerks + it.free_seats));
    let scenario = model.scenario(None::<String>).unwrap();
    let bounded = Optimisation::minimise(scenario.clone(), "clerks").subject_to(text);
    for optimisation in [Optimisation::minimise(scenario, text), bounded] {
        let small = optimisation.vary("clerks", 1..3).replications(5).budget(40).threads(1);
        let _ = small.run().map(|decision| (decision.to_string(), decision.to_json()));
    }
});
