//! A time that is accepted reads back from its display, and a refusal says why.
#![no_main]

use meanwhile::TimeUnit;
use meanwhile_lab::fuzzing::time;

libfuzzer_sys::fuzz_target!(|text: &str| {
    for unit in [TimeUnit::Nanosecond, TimeUnit::Minute, TimeUnit::Year] {
        match time(text, unit) {
            Ok(read) => assert_eq!(time(&read.to_string(), unit), Ok(read)),
            Err(why) => assert!(!why.is_empty()),
        }
    }
    // The standard library is the reference for a plain number.
    if let (Ok(read), Ok(number)) = (time(text, TimeUnit::Minute), text.trim().parse::<f64>()) {
        assert!((read.as_f64() - number).abs() <= 1e-9 + number * 1e-15, "{read} for {number}");
    }
});
