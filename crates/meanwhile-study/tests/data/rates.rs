//! Tables of arrival rates.

use crate::refused;
use meanwhile::day::Rates;
use meanwhile_study::data::{DataError, DataErrorKind::*, Format, RateFile};

fn read(file: &str) -> Result<Rates, DataError> {
    RateFile::parse("log.csv", file, &Format::new()).map(|file| (*file).clone())
}

#[test]
fn the_usual_layouts_give_the_same_rates() {
    let expected = Rates::per_hour([("06:00", 7.5), ("07:00", 30.0)]).unwrap();
    for file in [
        "period,arrival_rate\n6AM-7AM,7.5\n7AM-8AM,30\n",
        "Walk-ins\n\nHour;Patients\n6;7,5\n7;30\n",
        ",start,end,mean iat,rate\n0,06:00,07:00,8,7.5\n1,07:00,08:00,2,30\n",
        "Time,Calls (per minute),Notes\n06:00:00,0.125,quiet\n07:00:00,0.5,\n",
        "Uhrzeit\tAnkünfte\n06:00\t7.5\n07:00\t30\n",
        "Time,Calls,Abandon rate\n06:00,7.5,0.1\n07:00,30,0.2\n",
        "06:00,7.5\n07:00,30\n",
    ] {
        assert_eq!(read(file), Ok(expected.clone()), "{file}");
    }
}

#[test]
fn a_week_goes_down_or_across() {
    let rows = [("Mon 08:00", 1), ("Mon 09:00", 2), ("Tue 08:00", 3), ("Tue 09:00", 4)];
    let expected = Rates::per_hour(rows).unwrap();
    for file in [
        "Day,Time,Rate\nMonday,08:00,1\nMonday,09:00,2\nTuesday,08:00,3\nTuesday,09:00,4\n",
        "Time,Mon,Tue,Total\n08:00,1,3,4\n09:00,2,4,6\n",
    ] {
        assert_eq!(read(file), Ok(expected.clone()), "{file}");
    }
}

#[test]
fn a_weekend_may_keep_its_own_hours() {
    let rows = [("Mon-Fri 8-17", 9), ("Sat-Sun 8-17", 2)];
    assert_eq!(
        read("Time,Weekday,Weekend\n8-17,9,2\n").map(drop).map_err(|it| it.kind()),
        Err(Ambiguous)
    );
    assert_eq!(
        read("Time (per hour),Weekday,Weekend\n8-17,9,2\n").ok(),
        Rates::per_hour(rows).ok()
    );
    assert!(read("period,rate\nMon-Fri 8-17,9\nSat 9-13,2\n").is_ok());
}

#[test]
fn the_heading_must_give_the_unit_where_it_matters() {
    let file = |heading| format!("time,{heading}\n06:00,5\n06:30,10\n");
    let hourly = |first: f64| Rates::per_hour([("06:00", first), ("06:30", 2.0 * first)]).unwrap();
    for (heading, first) in
        [("rate", 5.0), ("calls/h", 5.0), ("calls per period", 10.0), ("per 15 min", 20.0)]
    {
        assert_eq!(read(&file(heading)), Ok(hourly(first)), "{heading}");
    }
    refused(read(&file("calls")), Ambiguous, 1, "arrivals per hour");
    for heading in ["mean_iat", "% of day", "rate (min)", "calls per agent"] {
        refused(read(&file(heading)), Header, 1, "arrivals per hour");
    }
}

#[test]
fn faults_are_refused_by_row() {
    refused(
        read("time,rate\n06:00,1\n07:00,1\n08:00,1\n\n10:00,1\n"),
        Value,
        6,
        "from 09:00 to 10:00",
    );
    refused(read("period,rate\n6-8,1\n7-9,1\n"), Value, 3, "overlaps");
    refused(read("time,rate\n06:00,1\n07:00,\n"), Value, 3, "needs a value");
    refused(read("time,rate\n06:00,1\n07:00,-2\n"), Value, 3, "zero or more");
    refused(read("time,rate\n06:00,1\n07:00,1\nTotal,2\n"), Value, 4, "Total");
    refused(read("time,rate\n0,1\n10,1\n20,1\n"), Ambiguous, 2, "may not be an hour");
    refused(read("period,rate\n1,1\n2,1\n"), Ambiguous, 2, "may not be an hour");
    refused(read("Hour ending,Calls\n09:00,1\n10:00,2\n"), Header, 1, "not their starts");
    refused(read("time,arrivals,rate\n06:00,1,2\n"), Header, 1, "just one of arrivals");
    refused(read("time,north,south\n06:00,1,2\n"), Header, 1, "rate per hour");
}
