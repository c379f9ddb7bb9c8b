use meanwhile::prelude::*;
use meanwhile_lab::RateFit;
use meanwhile_lab::data::{Format, RateFile, Table};
use meanwhile_tests::assert_says;
use std::time::Duration;

const HOUR: Duration = Duration::from_secs(3_600);

/// Four weeks from Wednesday 4 March, with `rate` an hour by the day and the hour.
fn fit(seed: u64, rate: impl Fn(u32, u32) -> f64) -> RateFit {
    let mut log = "at".to_owned();
    Sim::builder().seed(seed).build().enter(|| {
        for (day, hour) in (0..28).flat_map(|day| (0..24).map(move |hour| (day, hour))) {
            let count = Some(rate(day, hour))
                .filter(|it| *it > 0.0)
                .map_or(0, |it| stream("count").poisson(it));
            let mut minutes = Vec::from_iter((0..count).map(|_| stream("minute").uniform(0..60)));
            minutes.sort_unstable();
            log.extend(
                minutes
                    .iter()
                    .map(|minute| format!("\n2026-03-{:02} {hour:02}:{minute:02}", day + 4)),
            );
        }
    });
    RateFit::new(&Table::parse("log.csv", log, &["at"], &Format::new()).unwrap(), "at", HOUR)
        .unwrap()
}

fn office(hour: u32) -> f64 {
    if (8..17).contains(&hour) { f64::from(hour) } else { 0.0 }
}

#[track_caller]
fn assert_rate(fit: &RateFit, period: &str, rate: f64, days: f64) {
    let csv = fit.to_csv();
    let found: f64 = csv
        .lines()
        .find_map(|line| line.strip_prefix(period)?.strip_prefix(','))
        .expect(&csv)
        .parse()
        .unwrap();
    assert!((found - rate).abs() <= 4.0 * (rate / days).sqrt(), "{found} for {rate} at {period}");
}

#[test]
fn like_days_give_a_table_by_the_hour_that_reads_back() {
    let fit = fit(0, |_, hour| office(hour));
    (8..17).for_each(|hour| {
        assert_rate(&fit, &format!("{hour:02}:00-{:02}:00", hour + 1), office(hour), 28.0)
    });
    for fit in [fit.by(HOUR / 2, HOUR * 168).unwrap(), fit] {
        assert_eq!(
            *RateFile::parse("rates.csv", fit.to_csv(), &Format::new()).unwrap(),
            fit.rates()
        );
    }
}

#[test]
fn unlike_days_give_a_week() {
    let fit =
        fit(1, |day, hour| office(hour) * [1.0, 1.0, 1.0, 0.0, 0.0, 3.0, 1.0][day as usize % 7]);
    for (period, rate) in
        [("Mon 09:00-10:00", 27.0), ("Tue 09:00-10:00", 9.0), ("Mon 23:00-24:00", 0.0)]
    {
        assert_rate(&fit, period, rate, 4.0);
    }
    assert!(!fit.to_csv().contains("Sat"));
    let daily = fit.by(HOUR, HOUR * 24).unwrap();
    assert_says(daily, &["days of the week differ", "8 days with no arrivals"]);
}

#[test]
fn hours_before_a_log_began_and_days_that_it_missed_lower_no_rate() {
    let fit = fit(
        2,
        |day, hour| if day == 1 || day > 3 || (day == 0 && hour < 14) { 0.0 } else { 400.0 },
    );
    assert_rate(&fit, "03:00-04:00", 400.0, 2.0);
    assert_rate(&fit, "20:00-21:00", 400.0, 3.0);
}

#[test]
fn counts_that_vary_too_much_draw_a_warning_and_poisson_ones_seldom_do() {
    let warns = |fit: RateFit| fit.warnings().iter().any(|it| it.contains("as much as Poisson"));
    assert!(warns(fit(3, |day, hour| office(hour) * [0.7, 1.0, 1.3][day as usize % 3])));
    assert!((0..60).filter(|seed| warns(fit(*seed, |_, hour| office(hour)))).count() <= 4);
}

#[test]
fn each_row_counts_by_its_own_clock_and_a_stray_one_is_named() {
    let read = |log: &str| {
        RateFit::new(&Table::parse("log.csv", log, &["at"], &Format::new()).unwrap(), "at", HOUR)
    };
    let summer = read("at\n2026-03-28 08:10+01:00\n2026-03-29 08:10+02:00").unwrap();
    assert_eq!(summer.to_csv(), "period,arrivals per hour\n08:00-09:00,1\n");
    assert_says(read("at\n2026-03-28\n2026-03-29").unwrap_err(), &["no time of day"]);
    let stray = format!("at\n{}2025-03-28 08:10", "2026-03-28 08:10\n".repeat(30));
    assert_says(read(&stray).unwrap_err(), &["row 32", "far from all the others"]);
}

#[test]
fn days_that_were_not_watched_do_not_make_the_weekdays_differ() {
    let log =
        fit(3, |day, hour| if (day + 2) % 7 < 5 && (8..16).contains(&hour) { 6.0 } else { 0.0 });
    let differs = |log: &RateFit| {
        log.by(HOUR, 24 * HOUR).unwrap().warnings().iter().any(|it| it.contains("week differ"))
    };
    assert!(differs(&log) && !differs(&log.watched(["Mon-Fri 08:00-16:00"]).unwrap()));
}
