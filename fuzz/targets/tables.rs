//! Any file is read or refused, and what its cells give is fit to simulate with.
#![no_main]

use meanwhile_lab::RateFit;
use meanwhile_lab::data::{DataError, Format, PathFile, RateFile, Table};
use std::time::Duration;

const MINUTE: Duration = Duration::from_secs(60);

fn value_of<T>(result: Result<T, DataError>) -> Option<T> {
    result.inspect_err(|error| assert!(!error.to_string().is_empty())).ok()
}

fn is_span(value: f64) -> bool {
    value.is_finite() && value >= 0.0
}

fn read(bytes: &[u8], format: &Format) {
    if let Some(site) = value_of(PathFile::parse("site.csv", bytes, format)) {
        let first = site.places().next().unwrap();
        assert!(site.places().all(|place| site.distance(first, place) >= 0.0));
    }
    if let Some(pair) = value_of(Table::parse("log.csv", bytes, &["at|arrival|start", "work|end"], format)) {
        assert!(value_of(pair.spans_between("at", "work", MINUTE)).into_iter().flatten().all(is_span));
        assert!(value_of(pair.by_time("work", MINUTE)).into_iter().flatten().all(|it| is_span(it.0)));
    }
    let table = Table::parse("log.csv", bytes, &["at|arrival"], format);
    let Some(table) = value_of(table) else { return };
    for row in table.rows() {
        value_of(row.text("at"));
        value_of(row.choice("at", &[("yes", true), ("no", false)]));
        assert!(value_of(row.number("at")).is_none_or(f64::is_finite));
        assert!(value_of(row.span("at", MINUTE)).is_none_or(is_span));
    }
    value_of(table.groups("at"));
    if let Ok(fit) = RateFit::new(&table, "at", MINUTE) {
        let file = RateFile::parse("rates.csv", fit.to_csv(), &Format::new());
        assert_eq!(*file.unwrap(), fit.rates());
        let _ = fit.watched(["08:30-16:30", "22:00-02:00"]);
    }
    if let Some(rows) = value_of(table.by_time("at", MINUTE)) {
        assert_eq!(rows.len(), table.rows().len());
        assert!(rows.iter().all(|(time, _)| is_span(*time)));
        assert!(rows.is_sorted_by_key(|(time, _)| *time));
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    read(bytes, &Format::new());
    read(bytes, &Format::new().clock_numbers().day_first().decimal_comma());
    read(bytes, &Format::new().month_first().decimal_point().encoding("shift_jis").unwrap());
});
