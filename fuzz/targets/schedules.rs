//! Any clock time, roster or file of rates is refused, or can be run.
#![no_main]

use meanwhile::day::{ClockTime, Roster};
use meanwhile::prelude::*;
use meanwhile_lab::data::{Format, RateFile};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut sim = Sim::builder().unit(TimeUnit::Minute).build();
    if let Ok(time) = text.parse::<ClockTime>() {
        assert_eq!(time.to_string().parse(), Ok(time));
    }
    if let Ok(roster) = text.parse::<Roster>() {
        sim.enter(|| Resource::rostered("staff", &roster));
    }
    if let Ok(rates) = RateFile::parse("rates.csv", text, &Format::new()) {
        sim.spawn("door", async move { rates.arrivals("arrivals").next().await });
    }
    sim.run_until(20_000).unwrap();
});
