//! Arrivals that follow a table of rates.

use crate::{assert_mean, starting};
use meanwhile::day::{Rates, next_at};
use meanwhile::prelude::*;
use meanwhile_tests::{assert_close, assert_says, failure};

fn times(mut sim: Sim, rates: &Rates, until: f64) -> Vec<f64> {
    let (times, rates) = (sim.enter(|| Store::new("times")), rates.clone());
    let log = times.clone();
    sim.spawn("door", async move {
        let mut arrivals = rates.arrivals("arrivals");
        while arrivals.next().await {
            log.put(now().as_f64()).await;
        }
    });
    sim.run_until(until).unwrap();
    times.to_vec()
}

/// The expected values solve the forward equations of M(t)/M/3.
#[test]
fn a_day_with_varying_rates_is_as_theory_has_it() {
    const QUEUE: [f64; 8] = [0.0262, 0.4049, 4.0383, 7.8015, 3.2857, 1.1654, 0.9163, 0.1172];
    const WAIT: [f64; 8] = [0.2974, 2.4449, 16.1964, 29.0475, 0.0, 5.4563, 4.3374, 0.6302];
    const IN_USE: [f64; 8] = [0.8270, 1.7419, 2.7178, 2.8630, 1.6552, 2.0189, 1.8286, 0.7594];
    const RATES: [f64; 8] = [6.0, 12.0, 24.0, 18.0, 0.0, 15.0, 9.0, 3.0];
    let rates = Rates::per_hour((0..).zip(RATES)).unwrap().once();
    let mut hours = vec![[const { Vec::new() }; 4]; 8];
    for replication in 0..20_000 {
        let mut sim = Sim::builder().unit(TimeUnit::Minute).replication(replication).build();
        let (servers, mut arrivals) =
            sim.enter(|| (Resource::new("servers", 3), rates.arrivals("a")));
        let door = sim.spawn("door", async move {
            let mut visits = Vec::new();
            while arrivals.next().await {
                let visit = servers.acquire().work(stream("service").exponential(10));
                visits.push((now().as_f64(), spawn("customer", visit)));
            }
            visits
        });
        for hour in &mut hours {
            sim.run_for(60).unwrap();
            let report = sim.report();
            for (place, name) in ["queue.mean", "in_use.mean", "arrived"].iter().enumerate() {
                hour[place].push(report.metric(&format!("servers.{name}")).unwrap());
            }
            hour[3].push(0.0);
            sim.reset_statistics();
        }
        sim.run().unwrap();
        for (arrived, visit) in door.take_result().unwrap().unwrap() {
            let wait = visit.take_result().unwrap().unwrap().started.as_f64() - arrived;
            *hours[arrived as usize / 60][3].last_mut().unwrap() += wait;
        }
    }
    for (hour, [queue, in_use, arrived, waited]) in hours.iter().enumerate() {
        assert_mean(queue, QUEUE[hour], 0.3);
        assert_mean(in_use, IN_USE[hour], 0.05);
        assert_mean(arrived, RATES[hour], 0.05);
        assert_mean(waited, WAIT[hour] * RATES[hour], 0.3);
    }
}

#[test]
fn a_quiet_night_hides_no_rush_and_counts_are_poisson() {
    let rates = Rates::per_hour([("00:00-08:00", 0.01), ("08:00-09:00", 60.0), ("9-24", 0.0)]);
    let days = 3_000;
    let mut counts = vec![0.0; days];
    for time in
        times(starting("07:00", TimeUnit::Hour).build(), &rates.unwrap(), days as f64 * 24.0)
    {
        assert!((time + 7.0) % 24.0 < 9.0);
        counts[time as usize / 24] += 1.0;
    }
    assert_mean(&counts, 60.08, 0.01);
    assert_mean(&Vec::from_iter(counts.iter().map(|it| (it - 60.08).powi(2))), 60.08, 0.15);
}

#[test]
fn one_table_gives_the_same_arrivals_however_it_is_written() {
    let minutes = || starting("Mon 22:00", TimeUnit::Minute).build();
    let expected = times(minutes(), &Rates::new([(60, 0.0), (60, 0.5), (60, 0.25)]), 1_000.0);
    assert!(expected.len() > 25);
    let forms: [&[(&str, f64)]; 7] = [
        &[("23:00", 30.0), ("00:00", 15.0)],
        &[("11PM-12AM", 30.0), ("12 a.m. to 1 a.m.", 15.0)],
        &[("2300-2359", 30.0), ("0000–0059", 15.0)],
        &[("Monday 23:00", 30.0), ("Tue 00:00", 15.0)],
        &[("Mon-Fri 23:00-24:00", 30.0), ("Tue-Sat 0:00-1:00", 15.0)],
        &[("2026-03-02 23:00:00", 30.0), ("2026-03-03T00:00", 15.0)],
        &[("23:00", 30.0), ("23:20", 30.0), ("00:00", 15.0), ("01:00", 0.0)],
    ];
    for form in forms {
        let found = times(minutes(), &Rates::per_hour(form.iter().copied()).unwrap(), 1_000.0);
        assert_eq!(found.len(), expected.len(), "{form:?}");
        found.iter().zip(&expected).for_each(|(a, b)| assert!((a - b).abs() < 1e-6, "{form:?}"));
    }
    let halves = [("23:00", 15), ("23:30", 15)];
    assert_eq!(Rates::per_period(halves), Rates::per_hour(halves.map(|(at, _)| (at, 30))));
}

#[test]
fn a_table_repeats_or_ends() {
    let hours = || starting("Sat 00:00", TimeUnit::Hour).build();
    let days = |rates: &Rates| {
        let mut days =
            Vec::from_iter(times(hours(), rates, 240.0).iter().map(|it| *it as u32 / 24));
        days.dedup();
        days
    };
    let daily = Rates::per_hour([("08:00-09:00", 50)]).unwrap();
    assert_eq!(days(&daily), Vec::from_iter(0..10));
    assert_eq!(days(&daily.once()), [0]);
    assert_eq!(days(&Rates::per_hour([("Mon-Wed 8-9", 50)]).unwrap()), [2, 3, 4, 9]);
    let plain = Rates::new([(1, 50), (119, 0)]);
    assert_eq!((days(&plain), days(&plain.repeating())), (vec![0], vec![0, 5]));
    assert_eq!(days(&Rates::new([(24, 0)]).repeating()), [0_u32; 0]);
    assert_eq!(days(&Rates::new([(200.0, 0), (f64::INFINITY, 9)])), [8, 9]);
}

#[test]
fn no_arrival_is_lost_or_moved_by_a_timeout_a_wake_or_a_late_call() {
    let rates = Rates::new([(100, 1)]);
    let expected = times(Sim::new(), &rates, 200.0);
    let mut sim = Sim::new();
    let door = sim.spawn("door", async move {
        let (mut arrivals, mut seen) = (rates.arrivals("arrivals"), Vec::new());
        pause(10).await;
        loop {
            match timeout(0.3, arrivals.next()).await {
                Ok(true) => seen.push(now().as_f64()),
                Ok(false) => return seen,
                Err(_) => {}
            }
        }
    });
    sim.run_until(50.05).unwrap();
    assert!(!door.wake());
    sim.run().unwrap();
    let late = Vec::from_iter(expected.iter().map(|time| time.max(10.0)));
    assert_eq!(door.take_result().unwrap().unwrap(), late);
}

#[test]
fn a_bad_table_names_the_period_and_the_mend() {
    let cases: [(&[&str], usize, &str); 9] = [
        (
            &["06:00", "07:00", "08:00", "10:00"],
            3,
            "gap after \"08:00\", from 09:00 to 10:00. Add a row",
        ),
        (&["6AM-7AM", "8AM-9AM"], 1, "gap after \"6AM-7AM\", from 07:00 to 08:00"),
        (&["6-8", "7-9"], 1, "overlaps \"6-8\" at 07:00"),
        (&["06:00", "07:00", "07:00"], 2, "overlaps"),
        (&["06:00-18:00", "18:00-07:00"], 1, "overlaps \"06:00-18:00\" at 06:00"),
        (&["06:00", "09:30", "17:00"], 2, "has no end"),
        (&["Mon 06:00", "07:00"], 1, "Write them all alike"),
        (&["06:00", "25:00"], 1, "not on the clock"),
        (&["Mon 8-17", "Wed 8-17"], 1, "from Mon 17:00 to Wed 08:00"),
    ];
    for (periods, entry, says) in cases {
        let error = Rates::per_hour(periods.iter().map(|period| (period, 1))).unwrap_err();
        assert_says(&error, &[periods[entry], says]);
        assert_eq!(error.entry(), Some(entry));
    }
    assert_says(Rates::per_hour([("6-7", -1)]).unwrap_err(), &["rate of -1"]);
    assert_says(failure(async { Rates::new([(5, 1), (0, 1)]) }), &["period 2", "above zero"]);
    assert_says(failure(async { next_at("2026-01-01") }), &["start the run on a date"]);
    let endless = async {
        let mut arrivals = Rates::new([(5, 1)]).arrivals("arrivals");
        loop {
            arrivals.next().await;
        }
    };
    assert_says(failure(endless), &["while arrivals.next().await"]);
}

#[test]
fn a_truncated_draw_is_not_a_clamped_one() {
    let draws = Sim::new().enter(|| {
        Vec::from_iter((0..20_000).map(|_| stream("s").truncated(0.0.., |it| it.normal(0, 1))))
    });
    // The half-normal distribution. Clamping would give half of this.
    assert_mean(&draws, (2.0 / std::f64::consts::PI).sqrt(), 0.03);
    assert_close(Sim::new().enter(|| stream("s").truncated(3..=3, |it| it.poisson(2))) as f64, 3.0);
    let hopeless = async { stream("s").truncated(..0.0, |it| it.exponential(1)) };
    assert_says(failure(hopeless), &["truncated(..0.0, ..)", "holds more of the distribution"]);
}

/// A Poisson count whose mean is m times a gamma level has the variance m + (m × variation)².
#[test]
fn each_day_from_midnight_has_a_level_of_its_own() {
    let plain = Rates::per_hour([("20:00-04:00", 10)]).unwrap();
    let sim = || starting("22:00", TimeUnit::Hour).build();
    let mut halves = vec![0.0; 2 * 3_000];
    for time in times(sim(), &plain.clone().with_daily_variation(0.3), 2.0 + 24.0 * 3_000.0) {
        assert!(!(4.0..20.0).contains(&((time + 22.0) % 24.0)), "{time}");
        if time >= 2.0 {
            halves[((time - 2.0) / 12.0) as usize] += 1.0;
        }
    }
    assert_mean(&halves, 40.0, 0.03);
    let days = Vec::from_iter(halves.chunks(2).map(|day| (day[0] + day[1] - 80.0_f64).powi(2)));
    assert_mean(&days, 80.0 + 24.0 * 24.0, 0.15);
    // The two sides of a midnight are independent.
    let nights = halves[1..].chunks_exact(2).map(|night| (night[0] + night[1] - 80.0_f64).powi(2));
    assert_mean(&Vec::from_iter(nights), 80.0 + 2.0 * 12.0 * 12.0, 0.15);
    assert_eq!(
        times(sim(), &plain.clone().with_daily_variation(0.0), 99.0),
        times(sim(), &plain, 99.0)
    );
}

#[test]
fn scenarios_share_their_busy_days_and_a_table_with_levels_still_ends() {
    let counts = |rate: f64| {
        let rates = Rates::new([(1.0, 0.0), (19.0, rate), (f64::INFINITY, 0.0)]);
        let sim = Sim::builder().unit(TimeUnit::Day).build();
        let times = times(sim, &rates.with_daily_variation(0.5), 1e9);
        Vec::from_iter(times.chunk_by(|a, b| a.floor() == b.floor()).map(|day| day.len() as f64))
    };
    let (quiet, busy) = (counts(1_000.0), counts(2_000.0));
    assert_eq!((quiet.len(), busy.len()), (19, 19));
    for (quiet, busy) in quiet.into_iter().zip(busy) {
        assert!((busy - 2.0 * quiet).abs() < 4.0 * (6.0 * quiet).sqrt(), "{quiet} and {busy}");
    }
    let percent = failure(async { Rates::new([(1, 1)]).with_daily_variation(20.0) });
    assert_says(percent, &["daily variation of 20", "give 0.2"]);
}
