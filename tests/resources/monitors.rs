use crate::ending;
use meanwhile::prelude::*;
use meanwhile_tests::{assert_close, assert_says, simulate};

#[test]
fn moments_stay_accurate_around_a_billion() {
    let sim = simulate(async {
        for index in 0..100_000 {
            let value = 1e9 + [-0.25, 0.25][index % 2];
            tally("tally").record(value);
            level("level").set(value);
            pause(1).await;
        }
    });
    let report = sim.report();
    for (name, std_dev) in [("tally", 0.25 * (1e5_f64 / 99_999.0).sqrt()), ("level", 0.25)] {
        let monitor = report.monitor(name).unwrap();
        assert!((monitor.mean.unwrap() - 1e9).abs() < 1e-4, "{monitor:?}");
        assert!((monitor.std_dev.unwrap() / std_dev - 1.0).abs() < 1e-6, "{monitor:?}");
        assert_eq!((monitor.min, monitor.max), (Some(1e9 - 0.25), Some(1e9 + 0.25)));
    }
}

#[test]
fn an_empty_monitor_has_no_data() {
    let sim = Sim::builder().detailed(true).build();
    sim.enter(|| (tally("waits"), level("stock"), Resource::new("desk", 1)));
    let report = sim.report();
    for metric in
        ["waits.mean", "waits.min", "waits.p50", "stock.mean", "stock.p50", "desk.utilisation"]
    {
        assert!(report.metrics().contains(&(metric.to_owned(), None)), "{metric}");
    }
    assert_says(&report, &["utilisation: no data", "waits           0  no data"]);
    assert!(!report.to_string().contains("NaN"));
}

#[test]
fn a_level_is_weighted_by_time_in_its_moments_quantiles_and_histogram() {
    let sim = simulate(async {
        pause(10).await;
        for (value, span) in [(4, 60), (1, 30)] {
            level("queue").detailed().set(value);
            counter("changes").increment();
            pause(span).await;
        }
    });
    let report = sim.report();
    assert_close(report.metric("queue.mean"), 2.7);
    assert_close(report.metric("queue.std_dev"), (9.9_f64 - 2.7 * 2.7).sqrt());
    assert_close(report.monitor("changes").unwrap().mean, 1.2);
    let detail = report.monitor("queue").unwrap().detail.as_ref().unwrap();
    assert_eq!([0.05, 0.3, 0.5].map(|share| detail.quantile(share)), [0.0, 1.0, 4.0].map(Some));
    let bins = Vec::from_iter(detail.histogram().iter().map(|bin| (bin.from, bin.share)));
    assert_eq!(bins, [(0.0, 0.1), (1.0, 0.3), (2.0, 0.0), (3.0, 0.0), (4.0, 0.6)]);
}

#[test]
fn quantiles_and_bins_agree_with_the_sorted_data() {
    for (seed, scale, offset) in [(1, 1.0, 0.0), (2, 1e-6, 0.0), (3, 1e12, -1e12), (4, 1.0, 1e9)] {
        let (mut values, summary) = Sim::builder().seed(seed).build().enter(|| {
            let values =
                Vec::from_iter((0..10_001).map(|_| offset + scale * stream("x").log_normal(1, 3)));
            values.iter().for_each(|value| tally("x").detailed().record(*value));
            (values, tally("x").summary())
        });
        values.sort_by(f64::total_cmp);
        let detail = summary.detail.unwrap();
        for percent in 1..=100 {
            let (exact, estimate) =
                (values[percent * 100], detail.quantile(percent as f64 / 100.0 + 1e-9));
            let estimate = estimate.or(detail.quantile(1.0)).unwrap();
            assert!(
                (estimate - exact).abs() <= 0.01 * exact.abs(),
                "{percent}%: {estimate}, {exact}"
            );
        }
        assert!((32..=64).contains(&detail.histogram().len()));
        for bin in detail.histogram() {
            let inside = values.iter().filter(|value| (bin.from..bin.to).contains(value)).count();
            assert_close(bin.share, inside as f64 / 10_001.0);
        }
    }
}

#[test]
fn a_long_series_is_bounded_and_keeps_its_peak_and_its_mean() {
    let sim = simulate(async {
        let load = level("load").detailed();
        for step in 0..200_000 {
            load.set(if step == 123_456 { 999 } else { step % 7 });
            pause(0.5).await;
        }
    });
    let load = sim.report().monitor("load").unwrap().clone();
    let series = load.detail.as_ref().unwrap().series();
    assert!((512..=1_024).contains(&series.len()));
    let peak = series.iter().find(|point| point.max == 999.0).unwrap();
    assert!(peak.start <= 61_728 && peak.end > 61_728);
    let area: f64 =
        series.iter().map(|point| point.mean * (point.end - point.start).as_f64()).sum();
    assert_close(area / 100_000.0, load.mean.unwrap());
}

#[test]
fn namesakes_are_pooled_and_the_unmeasured_left_out() {
    let sim = simulate(async {
        let tills = [(); 2].map(|()| Resource::new("till", 1));
        let hidden = Resource::builder("hidden", 1).measure(Measure::Off).build();
        ending(0, hidden.acquire().work(1));
        ending(0, tills[0].acquire().work(10));
        tills[1].acquire().work(5).await;
    });
    assert_close(sim.report().metric("till.utilisation"), 0.75);
    assert!(!sim.report().to_string().contains("hidden"));
}

#[test]
fn the_report_is_aligned_and_has_units() {
    let mut sim = Sim::builder().unit(TimeUnit::Minute).build();
    sim.enter(|| {
        let (desk, tray) = (Resource::new("desk", 1), Store::new("tray"));
        _ = [0, 1, 2].map(|start| ending(start, desk.acquire().work(4)));
        ending(3, tray.put(()));
        ending(1, tray.get());
        counter("calls").add(3);
        _ = [1.5, 2.0].map(|span| tally("call").record(Span::new(span)));
    });
    sim.run_until(10).unwrap();
    let expected = "\
Statistics from 0 to 10 min

                  count    mean  std dev    min  max  now
calls                 3
call (min)            2   1.750   0.3536  1.500    2

desk: utilisation 100.0%, arrived 3, done 2, in progress 1
  capacity                    1        0      1    1    1
  in use                      1        0      1    1    1
  queue                  0.9000   0.7000      0    2    0
  wait (min)          3       3        3      0    6

tray: put done 1, get done 1
  items                       0        0      0    0    0
  stay (min)          1       0  no data      0    0
  get queue              0.2000   0.4000      0    1    0
  get wait (min)      1       2  no data      2    2";
    assert_eq!(sim.report().to_string(), expected);
}
