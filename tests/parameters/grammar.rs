//! Flags, files and rosters read times and lengths alike.

use meanwhile::day::{ClockTime, Rates, Roster};
use meanwhile::prelude::*;
use meanwhile_study::Experiment;
use meanwhile_study::data::{Format, Table};
use std::time::Duration;

const MINUTE: Duration = Duration::from_secs(60);

fn column(cell: &str) -> Table {
    Table::parse("log.csv", format!("id,it\n1,\"{cell}\"\n"), &["it"], &Format::new()).unwrap()
}

#[test]
fn a_length_is_the_same_as_a_setting_and_as_a_cell() {
    let lengths = [
        (10_080.0, &["1wk", "1 week", "P1W", "7d", "168:00:00", "6 days 24 hrs"][..]),
        (
            150.0,
            &["PT2H30M", "2h30m", "2 hours, 30 minutes", "30min 2h", "2,5 h", "2:30:00", "9 000 s"],
        ),
        (
            1_590.0,
            &["1 day, 2:30:00", "1.02:30:00", "+01 02:30:00", "1:02:30:00", "P1DT150M", "1d 2:30"],
        ),
        (0.025, &["1500 millis", "1.5 secs", "0:00:01.5", "@ 1.5s", "1.5s (~0.03 minutes)"]),
        (525_960.0, &["1y", "365.25 days"]),
    ];
    for (minutes, text) in
        lengths.iter().flat_map(|(it, texts)| texts.iter().map(move |text| (*it, *text)))
    {
        let run =
            Experiment::from_fn(|| ()).unit(TimeUnit::Minute).until(text).base().unwrap().run();
        assert_eq!(run.unwrap().time.as_f64(), minutes, "{text}");
        assert_eq!(column(text).spans("it", MINUTE).unwrap(), [minutes], "{text}");
    }
    for text in
        ["P1M", "-2h", "2h ago", "1h30", "2 fortnights", "1y6m", "1.02:30", "1.25:00:00", "5m 2:30"]
    {
        assert!(Experiment::from_fn(|| ()).until(text).base().is_err(), "{text}");
        assert!(column(text).spans("it", MINUTE).is_err(), "{text}");
    }
}

#[test]
fn a_moment_is_the_same_as_a_start_in_a_roster_and_as_a_cell() {
    let days = [
        "2026-03-25",
        "25/03/2026",
        "03/25/2026",
        "25.3.2026",
        "25 Mar 2026",
        "Wed March 25th 2026",
    ];
    let hours = [("17:00", 17), ("5pm", 17), ("5:00 p.m.", 17), ("noon", 12), ("17:00:00.000", 17)];
    for (day, (time, hour)) in days.into_iter().flat_map(|day| hours.map(|it| (day, it))) {
        let text = format!("{day} {time}");
        let start: ClockTime = text.parse().unwrap();
        assert_eq!(start.to_string(), format!("Wed 2026-03-25 {hour}:00"));
        for cell in [&text, time] {
            assert_eq!(
                column(cell).by_time("it", MINUTE).unwrap()[0].0,
                f64::from(60 * hour),
                "{cell}"
            );
        }
        let roster: Roster = format!("Wed {time}-18:00 3").parse().unwrap();
        let mut sim =
            Sim::builder().unit(TimeUnit::Hour).start("2026-03-25".parse().unwrap()).build();
        let desk = sim.enter(|| Resource::builder("desk", 0).roster(&roster).build());
        for (at, capacity) in [(f64::from(hour) - 0.5, 0), (17.5, 3)] {
            sim.run_until(at).unwrap();
            assert_eq!(desk.capacity(), capacity, "{text}");
        }
        let rates = |from: &str| {
            format!("{:?}", Rates::per_hour([(format!("{from}-18:00"), 2.0)]).unwrap())
        };
        assert_eq!(rates(&text), rates(&format!("2026-03-25 {hour}:00")));
    }
    assert!(
        "03/04/2026".parse::<ClockTime>().unwrap_err().to_string().contains("either way round")
    );
}
