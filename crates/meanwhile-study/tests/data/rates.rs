//! Tables of arrival rates.

use crate::refused;
use meanwhile::day::Rates;
use meanwhile::prelude::*;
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
    assert_eq!(
        read("Open (per hour),Weekday,Weekend\n8-17,9,2\n").ok(),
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

/// The arrivals in each of the first four hours of a run in `unit`, which starts at 06:00, over 200 runs.
fn hourly_means(file: &str, unit: TimeUnit) -> [f64; 4] {
    let (rates, mut means) = (read(file).unwrap(), [0.0; 4]);
    for seed in 0..200 {
        let mut sim = Sim::builder().unit(unit).start("06:00".parse().unwrap()).seed(seed).build();
        let mut arrivals = sim.enter(|| rates.arrivals("arrivals"));
        sim.spawn("door", async move {
            while arrivals.next().await {
                counter("came").add(1);
            }
        });
        let mut before = 0.0;
        for mean in &mut means {
            sim.run_for(std::time::Duration::from_secs(3_600)).unwrap();
            let count = sim.report().metric("came").unwrap_or(0.0);
            (*mean, before) = (*mean + (count - before) / 200.0, count);
        }
    }
    means
}

#[test]
fn mean_gaps_and_times_from_the_start_give_rates() {
    for (file, unit) in [
        ("t,mean_iat\n0,12\n60,6\n120,20", TimeUnit::Minute),
        ("t,mean_iat\n0,720\n3600,360\n7200,1200", TimeUnit::Second),
        ("t,mean gap (min)\n0,12\n60,6\n120,20", TimeUnit::Hour),
        ("minute,arrivals per hour\n0,5\n60,10\n120,3", TimeUnit::Second),
        ("from (min),to (min),gap (s)\n0,60,720\n60,120,360\n120,180,1200", TimeUnit::Day),
        ("t,mean_iat\n0,12\n30,12\n60,6\n120,20\n180,inf", TimeUnit::Minute),
        ("time,Minutes between arrivals\n06:00,12\n07:00,6\n08:00,20", TimeUnit::Hour),
        ("time,mean gap\n06:00,0:12:00\n07:00,6 min\n08:00,20m", TimeUnit::Minute),
    ] {
        for (mean, rate) in hourly_means(file, unit).into_iter().zip([5.0, 10.0, 3.0, 0.0_f64]) {
            assert!(
                (mean - rate).abs() <= 4.0 * (rate / 200.0).sqrt(),
                "{mean} for {rate}: {file}"
            );
        }
    }
    assert_eq!(read("Heure d'arrivée,rate\n0,1\n1,2").ok(), Rates::per_hour([(0, 1), (1, 2)]).ok());
    refused(read("t,mean_iat\n0,12\n60,0"), Value, 3, "no mean gap");
    refused(read("t,mean_iat\n0,12\n60,6\n90,6"), Value, 4, "has no end");
    refused(read("t,mean_iat\n0,12\n60,6\n30,6"), Value, 3, "must end later");
    refused(read("slot (15 min),rate\n0,1\n1,1"), Ambiguous, 2, "may not be an hour");
}

#[test]
fn a_date_means_what_the_rest_of_its_table_shows() {
    let night = Rates::per_hour([("2026-03-02 23:00", 10), ("2026-03-03 00:00", 20)]).unwrap();
    for file in [
        "time,rate\n2026-03-02 23:00:00,10\n2026-03-03,20",
        "from,to,rate\n2026-03-02 23:00,2026-03-03,10\n2026-03-03,2026-03-03 01:00,20",
        "date,time,rate\n2026-03-02 00:00:00,1899-12-30 23:00:00,10\n2026-03-03 00:00:00,1899-12-30,20",
    ] {
        assert_eq!(read(file), Ok(night.clone()), "{file}");
    }
    let days = Rates::per_hour([("2026-03-02 00:00-24:00", 10), ("2026-03-03 00:00-24:00", 20)]);
    assert_eq!(read("date,rate\n2026-03-02,10\n2026-03-03,20").ok(), days.ok());
}

#[test]
fn a_table_has_one_daily_variation() {
    let file = |second| format!("time,calls,Daily variation\n06:00,5,0.2\n07:00,9,{second}");
    let expected = Rates::per_hour([(6, 5), (7, 9)]).unwrap().with_daily_variation(0.2);
    assert_eq!([read(&file("")), read(&file("0.2"))], [Ok(expected.clone()), Ok(expected)]);
    refused(read(&file("0.3")), Value, 3, "one figure");
    refused(read(&file("20")), Value, 3, "0.2 for 20%");
}
