//! Files that hold a sign that the plain reading is wrong: each is read by it, or refused.

use meanwhile_study::data::DataError;
use meanwhile_study::data::DataErrorKind::*;

use crate::{MINUTE, refused, table};

fn times(file: &str, format: &str) -> Result<Vec<f64>, DataError> {
    let table = table(file, &["at|arrival time|end time"], format)?;
    Ok(table.by_time("at", MINUTE)?.iter().map(|&(at, _)| at).collect())
}

fn lengths(file: &str) -> Result<Vec<f64>, DataError> {
    table(file, &["work"], "")?.spans("work", MINUTE)
}

#[test]
fn clock_times_take_their_days_from_whichever_column_has_them() {
    for file in [
        "Visit date,at\n2026-03-02,08:00\n2026-03-03,08:00",
        "at;Wann\n08:00;02.03.2026\n08:00;03.03.2026",
        "visitDate,at\n20260302,08:00\n20260303,08:00",
        "Datum,at\n46083,08:00\n46084,08:00",
        "Day,at\n1,08:00\n2,08:00",
        "Weekday,Seen,at\nMon,2 Mar 2026,08:00\nTue,3 Mar 2026,08:00",
        "Booked,Arrived on,Arrival time\n2026-01-09,2026-03-02,08:00\n2026-01-02,2026-03-03,08:00",
        "Date,End date,End time\n2026-03-01,2026-03-02,08:00\n2026-03-01,2026-03-03,08:00",
    ] {
        assert_eq!(times(file, ""), Ok(vec![480.0, 1920.0]), "{file}");
    }
    for file in [
        "Date of birth,at\n1961-07-02,08:00\n1990-01-03,09:00",
        "Booking date,at\n2026-02-01,08:00\n2026-02-12,09:00",
        "Printed,at\n03/04/2026,08:00\n03/04/2026,09:00",
        "Days waiting,Day case,at\n12,1,08:00\n3,0,09:00",
    ] {
        assert_eq!(times(file, ""), Ok(vec![480.0, 540.0]), "{file}");
    }
    let two = "One,Other,at\n2026-03-02,2026-03-05,08:00\n2026-03-03,2026-03-05,08:00";
    refused(times(two, ""), Ambiguous, 2, r#""One", "Other""#);
    refused(times("When,at\nMon,08:00\nTue,08:00", ""), Value, 2, "seems to give each row's day");
    refused(
        times("Visit date,at\n2026-03-02,08:00\n,09:00\n2026-03-03,08:00", ""),
        Value,
        3,
        "empty",
    );
}

#[test]
fn numbers_beside_dates_must_count_from_the_start() {
    for last in [480, 500] {
        let file = format!("date,at\n2026-03-02,480\n2026-03-03,{last}");
        refused(times(&file, ""), Ambiguous, 3, "its own day");
    }
    assert_eq!(times("date,at\n2026-03-02,480\n2026-03-03,1920", ""), Ok(vec![480.0, 1920.0]));
}

#[test]
fn a_table_has_one_time_zero_and_gives_its_lengths() {
    for file in [
        "start,end\n2026-03-02 23:50,2026-03-03 00:20\n2026-03-03 08:00,2026-03-03 08:10",
        "date,start,left on,end\n2026-03-02,23:50,2026-03-03,00:20\n2026-03-03,08:00,2026-03-03,08:10",
        "date,start,end\n2026-03-02,23:50,00:20\n2026-03-03,08:00,08:10",
        "end date,end,start date,start\n2026-03-03,00:20,2026-03-02,23:50\n2026-03-03,08:10,2026-03-03,08:00",
    ] {
        let log = table(file, &["end", "start"], "").unwrap();
        let ends = Vec::from_iter(log.by_time("end", MINUTE).unwrap().iter().map(|it| it.0));
        assert_eq!(ends, [1460.0, 1930.0], "{file}");
        assert_eq!(log.spans_between("start", "end", MINUTE), Ok(vec![30.0, 10.0]), "{file}");
    }
    let between = |file| table(file, &["start", "end"], "")?.spans_between("start", "end", MINUTE);
    assert_eq!(
        between("date,start,left on,end\n2026-03-02,09:00,2026-03-04,10:00"),
        Ok(vec![2940.0])
    );
    assert_eq!(between("start,end\n19:00,07:00"), Ok(vec![720.0]));
    refused(
        between("start,end\n830,905\n950,1010\n1045,1115\n1150,1220\n1340,1405\n1455,1510"),
        Ambiguous,
        2,
        "clock-numbers",
    );
    let log = table("start,end\n12:50,1:10", &["start", "end"], "").unwrap();
    refused(log.spans_between("start", "end", MINUTE), Value, 2, "before its start");
}

#[test]
fn a_summary_is_refused_by_its_form_or_its_value() {
    for last in [
        ",54",
        "Total time,54",
        "Yhteensä,54",
        "Durchschnitt,18",
        ",18",
        "Stale total,55",
        "Longest,30",
    ] {
        refused(lengths(&format!("id,work\n1,10\n2,30\n3,14\n{last}")), Layout, 5, "summary");
    }
    refused(lengths("work\n10\n30\n14\n54"), Layout, 5, "total");
    refused(
        lengths("who,work\nAl,0:10:00\nBo,0:30:00\nCy,0:14:00\nKaikki,0:54:00"),
        Layout,
        5,
        "total",
    );
    refused(lengths("id,work\n1,10\n2,30\nMonday,40\n3,14\n4,5\n5,6\n6,9"), Layout, 4, "total");
    refused(lengths("id,work\nEveryone,54\n1,10\n2,30\n3,14"), Layout, 2, "total");
    for sound in [
        "id,work\n1,10\n2,30\n3,14\n4,54",
        "work\n0\n5\n10\n15",
        "id,work\n1,10\n2,30\n3,14\n,12",
        "who,work\nAl,10\nBo,20\nCy,30",
    ] {
        assert!(lengths(sound).is_ok(), "{sound}");
    }
}

#[test]
fn an_order_that_speaks_of_midnight_or_noon_is_refused() {
    let days = "8:00 9:10 11:00 13:30 16:00 ".repeat(2);
    for (rows, row, says) in [
        ("23:40 23:52 23:50 00:10 00:30", 5, "after midnight"),
        ("20:00 22:00 05:00", 4, "after midnight"),
        ("00:30 00:10 23:50", 3, "after midnight"),
        (&days, 7, "after midnight"),
        ("11:40 12:30 1:15 2:05", 4, "afternoon"),
        ("02:05 01:15 12:30 11:40", 3, "afternoon"),
        ("2026-03-02T11:40 2026-03-02T01:15", 3, "afternoon"),
    ] {
        refused(times(&format!("at\n{}", rows.replace(' ', "\n")), ""), Ambiguous, row, says);
    }
    let by_room = String::from_iter(
        days.split_whitespace().enumerate().map(|(i, at)| format!("\n{at},{}", i / 5)),
    );
    for sound in ["at\n16:00\n08:00\n12:00", "at\n00:10\n23:50", &format!("at,room{by_room}")] {
        assert!(times(sound, "").is_ok(), "{sound}");
    }
}

#[test]
fn a_heading_says_how_times_are_written() {
    assert_eq!(times("At (mm:ss)\n00:45\n01:30\n75:00", ""), Ok(vec![0.75, 1.5, 75.0]));
    assert_eq!(times("At (hhmm)\n5\n755", ""), Ok(vec![5.0, 475.0]));
    assert_eq!(times("at,half\n12:30,AM\n1:30,PM", ""), Ok(vec![30.0, 810.0]));
    assert_eq!(
        table("work_seconds\n90", &["work seconds"], "").unwrap().spans("work seconds", MINUTE),
        Ok(vec![1.5])
    );
    refused(lengths("work\n0.003472222222\n0.008680555556"), Ambiguous, 2, "(days)");
    assert!(lengths("work\n0.333333333\n1.166666667").is_ok());
    refused(times("At (min)\n01:30", ""), Ambiguous, 2, "(mm:ss)");
    for (file, minutes) in
        [("Work (mm:ss)\n12:30", 12.5), ("Work [h:mm]\n1:30", 90.0), ("Work (min.sec)\n12.3", 12.5)]
    {
        assert_eq!(lengths(file), Ok(vec![minutes]), "{file}");
    }
    refused(lengths("Work (mm:ss)\n12:30:00"), Ambiguous, 2, "taken for hours");
}

#[test]
fn numbers_that_look_like_clock_times_need_a_word() {
    let stripped =
        String::from_iter((0..30).map(|row| format!("\n{}", 800 + row / 3 * 100 + row * 17 % 60)));
    for (rows, first) in [
        ("\n0755\n0805\n1310", 475.0),
        ("\n08.55\n09.05", 535.0),
        ("\n075530", 475.5),
        (&stripped, 480.0),
    ] {
        let file = format!("at{rows}");
        refused(times(&file, ""), Ambiguous, 2, "clock-numbers or plain-numbers");
        assert_eq!(times(&file, "clock-numbers").unwrap()[0], first);
    }
    assert_eq!(times("at\n0755", "plain-numbers"), Ok(vec![755.0]));
    assert_eq!(times("at\n0005\n0075", ""), Ok(vec![5.0, 75.0]));
    refused(lengths("work\n0130\n0045"), Ambiguous, 2, "(hhmm)");
}

#[test]
fn numbers_that_stand_for_dates_start_on_the_first_day() {
    for (bare, heading) in [
        ("46109.9791666667\n46110.03125", "days"),
        ("1774740600\n1774745100", "s"),
        ("1774740600000\n1774745100000", "ms"),
    ] {
        refused(times(&format!("at\n{bare}"), ""), Ambiguous, 2, &format!("({heading})"));
        assert_eq!(times(&format!("at ({heading})\n{bare}"), ""), Ok(vec![1410.0, 1485.0]));
    }
    assert_eq!(times("at\n202603282330\n202603290045", ""), Ok(vec![1410.0, 1485.0]));
    refused(times("at\n0.333333333\n0.354166667", ""), Ambiguous, 2, "fraction of a day");
}

#[test]
fn rows_names_with_no_heading_do_not_shift_the_columns() {
    assert_eq!(
        lengths("\"id\"\t\"work\"\t\"note\"\n\"1\"\t101\t10\t\"\"\n\"2\"\t102\t30\t\"\""),
        Ok(vec![10.0, 30.0])
    );
    refused(lengths("id\twork\tnote\n1\t101\t10\t\n2\t102\t30\t"), Layout, 1, "one cell fewer");
    assert_eq!(lengths("\"id\",\"work\"\n\"1\",\"10\",\n\"2\",\"30\","), Ok(vec![10.0, 30.0]));
}

#[test]
fn lengths_may_have_days() {
    for cell in [
        "1 days 01:10:00",
        "1 day, 1:10:00",
        "@ 1 day 1 hour 10 mins",
        "P1DT1H10M0S",
        "1d 1H 10M",
        "1.01:10:00",
        "+01 01:10:00.000",
        "1:01:10:00",
        "90600s (~1.05 days)",
    ] {
        assert_eq!(lengths(&format!("work;x\n{cell};")), Ok(vec![1510.0]), "{cell}");
    }
    assert_eq!(lengths("work\n2 days\n1.5d\nP1W"), Ok(vec![2880.0, 2160.0, 10_080.0]));
    refused(lengths("work\n-1 days +23:00:00"), Value, 2, "negative");
    refused(lengths("work\nP1M"), Value, 2, "not a length");
}

#[test]
fn dates_may_have_weekdays_and_zones() {
    for cell in [
        "Saturday, March 28, 2026 23:30",
        "Sat 28th Mar 2026 at 11:30 PM",
        "Sat Mar 28 23:30:00 CET 2026",
        "28MAR2026:23:30:00",
        "Sat Mar 28 2026 23:30:00 GMT+0100 (Central European Time)",
        "2026-03-28 23:30 IST",
        "2026-03-28 23:30 America/Lima",
    ] {
        assert_eq!(times(&format!("at;x\n{cell};"), ""), Ok(vec![1410.0]), "{cell}");
    }
    assert_eq!(
        times("at\n2026-03-28 23:30 CET\n2026-03-29 03:15 CEST", ""),
        Ok(vec![1410.0, 1575.0])
    );
    refused(times("at\n2026-03-28 23:30 GMT\n2026-03-29 03:15 IST", ""), Value, 3, "offset");
    refused(times("at\nFri 2026-03-28 23:30", ""), Value, 2, "Saturday");
}

#[test]
fn bare_samples_need_no_header() {
    for file in [
        "12.5\n7\n30.25",
        "# Cuts\n12,5\n7\n30,25\n",
        "12.5,\n7,\n30.25,",
        "0:12:30\n0:07:00\n0:30:15",
    ] {
        assert_eq!(lengths(file), Ok(vec![12.5, 7.0, 30.25]), "{file}");
    }
    refused(lengths("1,12\n2,7"), Ambiguous, 1, "two cells");
    refused(lengths("wait\n12\n7"), Header, 1, "no column");
}

#[test]
fn a_dummy_date_gives_way_to_a_column_of_real_ones() {
    let file = |dummy| {
        format!("date,at\n2026-03-28 00:00:00,{dummy} 08:00:00\n2026-03-29,{dummy} 08:00:00")
    };
    for dummy in ["1899-12-30", "1899-12-31", "1900-01-01", "30/12/1899"] {
        assert_eq!(times(&file(dummy), ""), Ok(vec![480.0, 1920.0]), "{dummy}");
    }
    for dummy in ["1970-01-01", "2026-10-09"] {
        refused(times(&file(dummy), ""), Ambiguous, 2, "gives other days");
    }
    assert_eq!(times("at\n1899-12-30 23:50\n1899-12-31 00:10", ""), Ok(vec![1430.0, 1450.0]));
    let log = table("day,in,out\n2026-03-28,1899-12-30 23:50,1899-12-30 00:20", &["in", "out"], "");
    assert_eq!(log.unwrap().spans_between("in", "out", MINUTE), Ok(vec![30.0]));
}
