use meanwhile_study::data::DataError;
use meanwhile_study::data::DataErrorKind::*;

use crate::{MINUTE, refused, table};

const DAY: f64 = 1440.0;

fn times(rows: &str, format: &str) -> Result<Vec<f64>, DataError> {
    times_of(&format!("at\n{rows}"), format)
}

fn times_of(file: &str, format: &str) -> Result<Vec<f64>, DataError> {
    let table = table(file, &["at"], format)?;
    Ok(table.by_time("at", MINUTE)?.iter().map(|&(at, _)| at).collect())
}

#[test]
fn clock_times_count_from_midnight() {
    let rows = "8:15\n12:00 AM\n12:30 p.m.\n1:00:30\u{202f}PM\n00:00:07,5\n25:00";
    assert_eq!(times(rows, "").unwrap(), [0.0, 0.125, 495.0, 750.0, 780.5, 1500.0]);
}

#[test]
fn dates_count_from_the_first_midnight() {
    for rows in [
        "2024-03-01 08:00\n2024-02-28T09:30:00",
        "01/03/2024 08:00\n28/02/2024 09:30",
        "3/1/2024, 8:00 AM\n2/28/2024 9:30 AM",
        "01.03.2024 08:00\n2024/02/28 09:30",
        "01-Mar-24 08:00\nFebruary 28, 2024 09:30",
        "2024-03-01T07:00Z\n2024-02-28 09:30:00 +0100",
    ] {
        assert_eq!(times(rows, ""), Ok(vec![570.0, 2.0 * DAY + 480.0]), "{rows}");
    }
    let apart = "Date,At\n2024-03-01,08:00\n2024-02-28 00:00:00,09:30";
    assert_eq!(times_of(apart, "").unwrap(), [570.0, 2.0 * DAY + 480.0]);
}

#[test]
fn offsets_carry_a_log_over_a_change_of_clocks() {
    let rows = "2026-11-01 01:10-05:00\n2026-11-01 01:50-04:00";
    assert_eq!(times(rows, "").unwrap(), [110.0, 130.0]);
}

#[test]
fn the_order_of_day_and_month_is_never_guessed() {
    let rows = "04/04/2026\n03/04/2026";
    refused(times(rows, ""), Ambiguous, 3, "3 April or 4 March");
    assert_eq!(times(rows, "day-first").unwrap(), [0.0, DAY]);
    assert_eq!(times(rows, "month-first").unwrap(), [0.0, 31.0 * DAY]);
    assert_eq!(times(&rows.replace('/', "."), "").unwrap(), [0.0, DAY]);
    refused(times("13/04/2026\n04/13/2026", ""), Ambiguous, 2, "some dates");
    refused(times("25/03/26", ""), Ambiguous, 2, "two-digit year");
    assert_eq!(times("31/12/99\n01/01/00", "day-first").unwrap(), [0.0, DAY]);
    refused(times("13/04/2026", "month-first"), Value, 2, "month 13");
}

#[test]
fn a_column_with_two_readings_is_refused() {
    refused(times("23:00\n23:50\n00:10", ""), Ambiguous, 4, "after midnight");
    assert_eq!(times("23:50\n00:10\n12:00\n11:00", "").unwrap(), [10.0, 660.0, 720.0, 1430.0]);
    refused(times("46085.25\n46085.5", ""), Ambiguous, 2, "serial number");
    assert_eq!(times_of("at (min)\n46085.25", "").unwrap(), [46085.25]);
}

#[test]
fn wrong_and_mixed_times_are_refused() {
    for cell in
        ["8:60", "13:00 PM", "2026-02-29 08:00", "2026-03-04 25:00", "2026-03-04 8:00 soon", "-1"]
    {
        refused(times(cell, ""), Value, 2, cell);
    }
    refused(times("08:00\n8.30", ""), Value, 3, "row 2 has a clock time");
    refused(times("2026-03-04 08:00Z\n2026-03-04 09:00", ""), Value, 3, "no UTC offset");
}

#[test]
fn equal_times_keep_the_order_of_the_file() {
    let rows: Vec<_> = (0..200).map(|i| ["1", "0", "-0"][i % 3]).collect();
    let table = table(format!("at\n{}", rows.join("\n")), &["at"], "").unwrap();
    let sorted = table.by_time("at", MINUTE).unwrap();
    assert_eq!(sorted.len(), 200);
    assert!(sorted.is_sorted_by_key(|(at, row)| (*at, row.position())));
}
