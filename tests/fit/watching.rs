//! Rates over the time that was really watched, and days that vary.

use meanwhile::day::{ClockTime, Rates};
use meanwhile::prelude::*;
use meanwhile_lab::RateFit;
use meanwhile_lab::data::{Format, RateFile, Table};
use meanwhile_tests::assert_says;
use std::time::Duration;

const HOUR: Duration = Duration::from_secs(3_600);

/// The hours from Monday 2 March at which people come, over so many days.
fn arrivals(seed: u64, days: u32, rates: Rates) -> Vec<f64> {
    let mut sim = Sim::builder().unit(TimeUnit::Hour).seed(seed).close(24 * days).build();
    let door = sim.spawn("door", async move {
        let (mut arrivals, mut times) = (rates.arrivals("arrivals"), Vec::new());
        while arrivals.next().await {
            times.push(now().as_f64());
        }
        times
    });
    sim.run().unwrap();
    door.take_result().unwrap().unwrap()
}

fn open(hours: &str, rate: f64) -> Rates {
    Rates::per_hour([(hours, rate)]).unwrap()
}

/// To the minute. One row in 200 is of the class `rare`.
fn table(times: impl IntoIterator<Item = f64>) -> Table {
    let start: ClockTime = "2026-03-02 00:00".parse().unwrap();
    let row = |(place, time): (usize, f64)| {
        let class = if place % 200 == 150 { "rare" } else { "usual" };
        format!("\n{},{class}", start.after(Duration::from_secs((time * 60.0) as u64 * 60)))
    };
    let file = format!("at,class{}", String::from_iter(times.into_iter().enumerate().map(row)));
    Table::parse("log.csv", file, &["at", "class"], &Format::new()).unwrap()
}

fn fit(times: impl IntoIterator<Item = f64>) -> RateFit {
    RateFit::new(&table(times), "at", HOUR).unwrap()
}

/// The periods in which anyone comes, with their rates.
fn rates(fit: &RateFit) -> Vec<(String, f64)> {
    let row = |line: &str| {
        let mut cells = line.split(',');
        (cells.next().unwrap().to_owned(), cells.next().unwrap().parse().unwrap())
    };
    fit.to_csv().lines().skip(1).map(row).filter(|it| it.1 > 0.0).collect()
}

/// Its periods' mean rate is within a tenth of `rate`, and they run from `first` to `last`.
#[track_caller]
fn assert_table(fit: &RateFit, rate: f64, [first, last]: [&str; 2]) {
    let rates = rates(fit);
    let mean = rates.iter().map(|it| it.1).sum::<f64>() / rates.len() as f64;
    assert!((mean / rate - 1.0).abs() < 0.1, "{mean}: {fit}");
    assert!(rates[0].0.starts_with(first) && rates[rates.len() - 1].0.ends_with(last), "{fit}");
}

#[test]
fn periods_are_cut_where_the_doors_open_and_shut() {
    let half_past = fit(arrivals(1, 20, open("08:30-16:30", 20.0)));
    assert_table(&half_past, 20.0, ["08:30", "16:30"]);
    assert_table(&half_past.by(HOUR * 4, HOUR * 24).unwrap(), 20.0, ["08:30", "16:30"]);
    assert_eq!(half_past.warnings(), [""; 0]);
    let day = Rates::per_hour([("07:45-12:15", 30), ("12:15-12:45", 0), ("12:45-17:10", 30)]);
    let lunch = fit(arrivals(2, 20, day.unwrap()));
    assert_table(&lunch, 30.0, ["07:45", "17:10"]);
    assert_says(lunch.to_csv(), &["12:15-12:45,0\n"]);
    let night = fit(arrivals(3, 20, open("22:30-05:30", 20.0)));
    assert_says(night.to_csv(), &["05:00-05:30", "22:30-23:00"]);
}

#[test]
fn weeks_that_are_missing_lower_no_rate_and_hide_no_weekend() {
    let is_logged = |time: &f64| !(14.0..35.0).contains(&(time / 24.0));
    for rate in [0.25, 1.0, 30.0] {
        let gap = fit(arrivals(4, 250, open("08:00-17:00", rate)).into_iter().filter(is_logged));
        assert_table(&gap, rate, ["08:00", "17:00"]);
        assert_says(&gap, &["days with no arrivals"]);
        assert_eq!(gap.warnings().len(), 1, "{gap}");
    }
    let office =
        arrivals(5, 56, open("08:00-17:00", 6.0)).into_iter().filter(|it| it % 168.0 < 120.0);
    let office = fit(office.filter(is_logged));
    assert_table(&office, 6.0, ["Mon 08:00", "Fri 16:00-17:00"]);
    let quiet = office.watched(["00:00-24:00"]).unwrap();
    assert_table(&quiet, 6.0 * 5.0 / 8.0, ["Mon 08:00", "17:00"]);
    assert_says(quiet, &["count as watched"]);
}

#[test]
fn sessions_are_found_and_asked_about_or_can_be_given() {
    let all = arrivals(6, 12, open("08:00-16:00", 60.0));
    let is_watched = |time: &f64| (time % 24.0 - 8.0) as u32 / 2 == (time / 24.0) as u32 % 4;
    let sessions = fit(all.iter().copied().filter(is_watched));
    assert_table(&sessions, 60.0, ["08:00", "16:00"]);
    assert_says(
        &sessions,
        &["was anyone counting from Mon 2026-03-02 10:00 to Tue 2026-03-03 10:00?"],
    );
    assert_table(&sessions.watched(["08:00-16:00"]).unwrap(), 15.0, ["08:00", "16:00"]);

    // The first session was before anyone came.
    let given = fit(all).watched([
        "2026-02-20 09:15-12:00",
        "2026-03-03 09:15-12:00",
        "2026-03-09 09:15-12:00",
    ]);
    let given = given.unwrap();
    assert_table(&given, 40.0, ["09:15", "12:00"]);
    assert_says(&given, &["on 3 days", "outside the time that was watched"]);
    for (period, says) in
        [("08:00", "has no end"), ("soon", "not a period"), ("01:00-02:00", "no arrival")]
    {
        assert_says(sessions.watched([period]).unwrap_err(), &[says]);
    }
}

#[test]
fn crowds_rounded_times_and_quiet_days_are_not_taken_for_sessions() {
    for seed in 0..6 {
        let all = arrivals(seed, 11, open("08:00-16:00", 40.0));
        let in_groups = |size| all.iter().step_by(size).flat_map(move |time| vec![*time; size]);
        let groups =
            |size| arrivals(seed, 11, open("08:00-16:00", 40.0 / size as f64)).repeat(size);
        let varied = arrivals(seed, 11, open("08:00-16:00", 40.0).with_daily_variation(0.3));
        let hourly = all.iter().map(|time| time.floor()).collect();
        for mut times in [groups(4), groups(15), in_groups(80).collect(), varied, hourly] {
            times.sort_by(f64::total_cmp);
            let (count, fit) = (times.len() as f64, fit(times).by(HOUR, HOUR * 24).unwrap());
            let modelled =
                arrivals(0, 110, fit.rates().with_daily_variation(0.0)).len() as f64 / 10.0;
            assert!((modelled / count - 1.0).abs() < 0.07, "{modelled} for {count}: {fit}");
        }
    }
}

#[test]
fn the_variation_of_the_days_is_estimated_and_goes_into_the_table() {
    let fits = |variation| {
        let rates = open("08:00-16:00", 20.0).with_daily_variation(variation);
        Vec::from_iter((0..20).map(|seed| fit(arrivals(seed, 30, rates.clone()))))
    };
    let varied = fits(0.2);
    // One estimate has a standard error of about 0.03.
    assert!((varied.iter().map(RateFit::daily_variation).sum::<f64>() / 20.0 - 0.2).abs() < 0.02);
    assert!(varied.iter().filter(|it| it.to_string().contains("groups")).count() <= 1);
    assert!(fits(0.0).iter().filter(|it| it.daily_variation() > 0.0).count() <= 1);
    let read = RateFile::parse("rates.csv", varied[0].to_csv(), &Format::new()).unwrap();
    assert_eq!(*read, varied[0].rates());
    assert_ne!(*read, varied[0].rates().with_daily_variation(0.0));

    let mut triples = arrivals(0, 30, open("08:00-16:00", 7.0)).repeat(3);
    triples.sort_by(f64::total_cmp);
    let triples = fit(triples);
    assert_eq!(triples.daily_variation(), 0.0);
    assert_says(triples, &["People may come in groups"]);
}

#[test]
fn a_rare_group_is_counted_over_all_the_days_that_were_watched() {
    let log = table(arrivals(7, 10, open("08:00-09:00", 42.0)));
    let whole = RateFit::new(&log, "at", HOUR).unwrap();
    let groups = log.groups("class").unwrap();
    let parts =
        Vec::from_iter(groups.iter().map(|(_, rows)| rates(&whole.part(rows).unwrap())[0].1));
    assert_eq!(parts[1], 0.2);
    assert!((parts[0] + parts[1] - rates(&whole)[0].1).abs() < 1e-9);
}
