//! Logs in a run that has a start or a roster.

use crate::{MINUTE, refused, table};
use meanwhile::prelude::*;
use meanwhile_study::data::{DataError, DataErrorKind};

/// The seventh is a Saturday.
const DATED: &str = "at\n2026-03-07 10:00\n2026-03-09 09:00\n";

fn sim(start: Option<&str>) -> Sim {
    let builder = Sim::builder().unit(TimeUnit::Minute);
    start.iter().fold(builder, |builder, start| builder.start(start.parse().unwrap())).build()
}

fn times(file: &str) -> Result<Vec<f64>, DataError> {
    Ok(table(file, &["at"], "")?.by_time("at", MINUTE)?.iter().map(|(at, _)| *at).collect())
}

fn weekdays() -> Resource {
    Resource::rostered("staff", &"Mon-Fri 08:00-17:00 1".parse().unwrap())
}

#[test]
fn a_log_that_begins_on_a_saturday_waits_for_monday() {
    let starts = [
        (None, 600.0),
        (Some("06:00"), 240.0),
        (Some("Sat 06:00"), 240.0),
        (Some("Thu 06:00"), 3120.0),
        (Some("2026-03-06 22:00"), 720.0),
    ];
    for (start, first) in starts {
        let mut sim = sim(start);
        sim.enter(|| {
            let (times, staff) = (times(DATED).unwrap(), weekdays());
            assert_eq!(times, [first, first + 47.0 * 60.0]);
            spawn("patient", async move {
                pause_until(first).await;
                staff.acquire().work(5).await;
            });
        });
        sim.run().unwrap();
        assert_eq!(sim.report().metric("staff.wait.max"), Some(46.0 * 60.0), "{start:?}");
    }
}

#[test]
fn what_cannot_line_up_is_refused() {
    assert_eq!(sim(Some("06:00")).enter(|| times("at\n08:15\n")), Ok(vec![135.0]));
    for (start, file) in [("11:00", DATED), ("2026-03-08", DATED), ("09:00", "at\n08:15\n")] {
        let times = sim(Some(start)).enter(|| times(file));
        refused(times, DataErrorKind::Value, 2, "is before the run starts");
    }
    let error = sim(None).try_enter(|| (weekdays(), times(DATED))).unwrap_err().to_string();
    assert!(error.contains("a start such as \"Sat 00:00\""), "{error}");
}
