use meanwhile_study::data::DataError;
use meanwhile_study::data::DataErrorKind::*;

use crate::{MINUTE, refused, table};

fn numbers(file: &str, format: &str) -> Result<Vec<f64>, DataError> {
    table(file, &["x"], format)?.numbers("x")
}

#[test]
fn a_number_with_one_reading_needs_no_help() {
    for cell in
        ["1234.5", "1234,5", "1,234.5", "1.234,5", "1 234,5", "1'234.5", "+1,2345E+03", "1234,500"]
    {
        assert_eq!(numbers(&format!("x\n{cell}"), ""), Ok(vec![1234.5]), "{cell}");
    }
    assert_eq!(numbers("x\n0,125\n\u{2212}.5\n1.234.567", "").unwrap(), [0.125, -0.5, 1_234_567.0]);
}

#[test]
fn a_number_with_two_readings_is_settled_by_the_file_or_the_format() {
    for file in ["x\n1.234", "x;y\n1,234;a", "x,y\n\"1,234\",a", "x\n1.234\n0.5\n0,5"] {
        refused(numbers(file, ""), Ambiguous, 2, "write 1.2340 or 1234");
    }
    assert_eq!(numbers("x,y\n1.234,a", "").unwrap(), [1.234]);
    assert_eq!(numbers("x\n1.234\n0.5", "").unwrap(), [1.234, 0.5]);
    assert_eq!(numbers("x\n1.234\n0,5", "").unwrap(), [1234.0, 0.5]);
    assert_eq!(numbers("x\n1,234", "decimal-point").unwrap(), [1234.0]);
    assert_eq!(numbers("x\n1,234", "decimal-comma").unwrap(), [1.234]);
    refused(numbers("x\n1.5", "decimal-comma"), Value, 2, "decimal-comma");
}

#[test]
fn other_text_is_not_a_number() {
    for cell in ["NaN", "inf", "#DIV/0!", "-", "1 2", "1,23,4", "1.2.3", "12%", "--1", "1e999", "e"]
    {
        refused(numbers(&format!("x\n1\n{cell}"), ""), Value, 3, cell);
    }
}

#[test]
fn lengths_of_time_are_converted() {
    let spans = |file: &str| table(file, &["x"], "")?.spans("x", MINUTE);
    let file = "x\n90\n1:30:00\n1h 30m\n90 Min\n1,5 hours\nPT90M";
    assert_eq!(spans(file).unwrap(), [90.0; 6]);
    for file in ["x (s)\n5400", "X [hours]\n1.5", "x (days)\n0.0625", "x (h:mm:ss)\n1:30:00"] {
        assert_eq!(spans(file), Ok(vec![90.0]), "{file}");
    }
    refused(spans("x\n1:30"), Ambiguous, 2, "1:30:00 or 0:01:30");
    refused(spans("x\n1,500 s"), Ambiguous, 2, "1500");
    refused(spans("x (kg)\n1"), Value, 2, "not a unit of time");
    refused(spans("x\n-1"), Value, 2, "negative");
    refused(spans("x\n-5m"), Value, 2, "negative");
}
