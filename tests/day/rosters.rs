//! Clock times and rosters.

use crate::{ending, starting};
use meanwhile::day::{ClockTime, Roster, Weekday, clock_time, next_at};
use meanwhile::prelude::*;
use meanwhile_tests::assert_says;
use std::time::Duration;

/// The capacity half-way through each of the first hours.
fn hours(roster: &str, start: &str, count: u32) -> String {
    let mut sim = starting(start, TimeUnit::Minute).build();
    let staff = sim.enter(|| Resource::rostered("staff", &roster.parse().unwrap()));
    let capacity = |hour| {
        sim.run_until(hour * 60 + 30).unwrap();
        staff.capacity().to_string()
    };
    (0..count).map(capacity).collect()
}

#[test]
fn a_roster_is_read_as_people_write_it() {
    let office =
        ["Mon-Fri 09:00-17:00 3", "weekdays 9am–5pm x3", "Monday to Friday: 9-5pm = 3", "9-17 3"];
    for roster in office {
        assert_eq!(hours(roster, "Tue 07:00", 12), "003333333300", "{roster}");
    }
    assert_eq!(hours("Mon-Fri 08:00-17:00 3, Sat 09:00-13:00 1", "Sat 07:00", 8), "00111100");
    assert_eq!(hours("Sat,Sun 8-10 11-12 2; 9-12 +1", "2026-03-08 07:00", 6), "023130");
    assert_eq!(hours("4", "13:00", 3), "444");
    assert_eq!(hours("Fri-Mon 2", "Mon 22:00", 4), "2200");
}

#[test]
fn a_night_shift_belongs_to_the_day_on_which_it_starts() {
    assert_eq!(hours("Mon-Fri 22:00-02:00 1", "Sat 00:00", 4), "1100");
    assert_eq!(hours("Mon-Fri 22:00-02:00 1", "Sun 21:00", 6), "000000");
    assert_eq!(hours("Sun 10pm-2am 1", "Mon 00:00", 4), "1100");
    assert_eq!(hours("Fri 23-01 02:00-03:00 1", "Fri 22:00", 6), "011010");
    assert_eq!(hours("Sun 23:00-Mon 01:00 1", "Sun 22:00", 4), "0110");
}

#[test]
fn a_roster_changes_at_the_same_ticks_whenever_it_is_made_and_in_any_unit() {
    for unit in [TimeUnit::Second, TimeUnit::Hour, TimeUnit::Day, TimeUnit::Millisecond] {
        for made in ["06:01", "08:20", "23:00"] {
            let mut sim = starting("Sat 06:00", unit).build();
            sim.spawn("visitor", async move {
                pause_until(next_at(made)).await;
                let staff = Resource::rostered("staff", &"Mon 08:20-09:00 1".parse().unwrap());
                let opening = next_at("Mon 08:20");
                let _turn = staff.acquire().await;
                assert_eq!((now(), clock_time().minute()), (opening, 20));
            });
            sim.run().unwrap();
            assert_eq!(sim.clock_time().unwrap().to_string(), "week 2 Mon 08:20");
        }
    }
}

#[test]
fn with_no_start_a_run_begins_at_midnight_on_a_monday_and_shows_no_clock() {
    let mut sim = Sim::builder().unit(TimeUnit::Hour).build();
    let staff = sim.enter(|| Resource::rostered("staff", &"Tue 8-9 1".parse().unwrap()));
    let job = ending(&sim, 0, staff.acquire().work(0.5));
    sim.run().unwrap();
    assert_eq!((job(), sim.clock_time()), (32.5, None));
    assert_eq!(sim.enter(|| (clock_time().weekday(), clock_time().hour())), (Weekday::Tuesday, 8));
}

#[test]
fn a_bad_roster_names_the_entry_and_the_mend() {
    let cases = [
        ("Mon-Fri 8-17 3, Sat 09:00-13:00", "\"Sat 09:00-13:00\" does not end in a whole number"),
        ("Mon-Fri 8-17 3, Fri 12-20 2", "both cover Fri 12:00. Part their hours"),
        ("Sun 22:00-06:00 1, Mon 05:00-09:00 1", "both cover Mon 05:00"),
        ("8-17 1, Mon-Fri 9-5 3", "\"Mon-Fri 9-5 3\" could end in the afternoon or at night"),
        ("8-17 1, Mno 9-17 3", "\"Mno 9-17 3\" is not a period. Write each entry"),
        ("8-17 1, 18:00 3", "not a range"),
        ("8-17 1, 18-26 3", "not on the clock"),
        ("8-17 1, 12-13 -1", "cannot take units away"),
        ("8-12 1, 1-5 1", "in the afternoon or at night; write 1pm"),
        ("8-17 1, 2026-03-07 8-9 1", "repeats each week"),
    ];
    for (roster, says) in cases {
        let error = roster.parse::<Roster>().unwrap_err();
        assert_says(&error, &[says]);
        assert_eq!(error.entry(), Some(1), "{roster}");
    }
    assert_says(" ".parse::<Roster>().unwrap_err(), &["empty"]);
}

/// The weekdays and the number of days are from Python's `datetime`.
#[test]
fn dates_follow_the_calendar() {
    let read = |text: &str| text.parse::<ClockTime>();
    let first = read("1899-12-31 6:30 pm").unwrap();
    let last = read("2100-03-01T18:30:00").unwrap();
    assert_eq!(first.to_string(), "Sun 1899-12-31 18:30");
    assert_eq!(last.to_string(), "Mon 2100-03-01 18:30");
    assert_eq!(first.until(last), Some(Duration::from_secs(73_109 * 86_400)));
    for day in (0..73_109).map(|days| first.after(Duration::from_secs(days * 86_400))) {
        assert_eq!(read(&day.to_string()), Ok(day));
    }
    for wrong in ["2100-02-29", "Tue 2026-03-07", "6", "13pm", "06:60", "", "Mon 6:00 sharp"] {
        assert_says(read(wrong).unwrap_err(), &[wrong, "Write it like 06:00"]);
    }
}
