use meanwhile::prelude::*;
use meanwhile::{ErrorKind, rand::RngExt};
use meanwhile_tests::{assert_says, generator, simulate};
use std::time::Duration;

#[test]
fn ten_tenths_make_exactly_one() {
    simulate(async {
        for _ in 0..10 {
            pause(0.1).await;
        }
        assert_eq!(now().ticks(), Time::new(1).ticks());
    });
}

#[test]
fn a_float_goes_to_the_nearest_tick_and_back() {
    let ticks = |value: f64| Span::new(value).ticks();
    assert_eq!([0.0, -0.0, 0.4e-9, 0.6e-9, 1.4e-9].map(ticks), [0, 0, 0, 1, 1]);
    assert_eq!(ticks(1e10 + 0.5), 10_000_000_000_500_000_000);
    let mut random = generator(1);
    for _ in 0..100_000 {
        let span = Span::from_ticks(random.random::<u64>() >> random.random_range(13..64));
        assert_eq!(Span::new(span.as_f64()), span);
        let whole = random.random_range(0..18_000_000_000_u64);
        assert_eq!(Span::new(whole).as_f64(), whole as f64);
        assert_eq!(Span::new(whole as f64), Span::new(whole));
    }
}

#[test]
fn the_unit_matters_to_durations_alone() {
    let mut sim = Sim::builder().unit(TimeUnit::Minute).build();
    sim.spawn("a", async {
        pause(Duration::from_secs(90)).await;
        pause(2_u8).await;
        pause(Span::new(0.25_f32)).await;
    });
    sim.run().unwrap();
    assert_eq!(sim.now(), 3.75);
    sim.run_for(Duration::from_secs(3_600)).unwrap();
    assert_eq!(format!("{} {:.1} {:>7}", sim.now(), sim.now(), Time::ZERO), "63.75 63.8       0");
}

#[test]
fn an_infinite_delay_never_elapses() {
    let mut sim = Sim::new();
    let sleeper = sim.spawn("sleeper", pause(f64::INFINITY));
    assert_eq!(sim.run(), Ok(Outcome::Finished));
    assert_eq!((sim.now(), sim.next_time()), (Time::ZERO, None));
    assert!(sleeper.wake());
}

#[test]
fn a_delay_past_the_clock_matters_only_when_it_is_next() {
    let mut sim = Sim::new();
    sim.spawn("patient", timeout(1e300, pause(5)));
    sim.run().unwrap();
    sim.spawn("dreamer", pause(2e10));
    sim.run_until(1e9).unwrap();
    let error = sim.run().unwrap_err();
    assert_eq!((error.kind(), sim.now()), (ErrorKind::ClockOverflow, Time::new(1e9)));
    assert_says(error, &["dreamer", "2e10", "time.rs", "larger unit"]);

    let mut sim = Sim::new();
    sim.spawn("twice", async { (pause(1e10).await, pause(1e10).await) });
    assert_eq!(sim.run().unwrap_err().kind(), ErrorKind::ClockOverflow);
    assert_eq!(sim.now(), 1e10);
}
