//! A float is rounded before it is judged, and arithmetic on times reads as it would on paper.

use meanwhile::prelude::*;
use meanwhile_tests::{assert_says, failure, simulate};

#[test]
fn a_delay_that_rounds_to_nothing_is_zero_wherever_it_is_given() {
    simulate(async {
        let (speck, desk) = (0.3 - 0.1 * 3.0, Resource::new("desk", 1));
        assert!(speck < 0.0);
        pause(speck).await;
        pause((speck, &Signal::new("bell"))).await;
        timeout(speck, pause(1)).await.unwrap_err();
        desk.acquire().work(speck).await;
        desk.acquire().await.work(speck).await.unwrap();
        schedule("job", speck, || ()).await.unwrap();
        assert_eq!(now(), 0);
    });
    assert_says(failure(pause(-1e-9)), &["zero or more"]);
}

#[test]
fn the_present_as_a_float_is_the_present_at_any_size_of_clock() {
    for start in [0.0, 1e3, 1e7, 1e9, 1.8e10] {
        simulate(async move {
            pause_until(start).await;
            for _ in 0..2_000 {
                pause(stream("gaps").exponential(1.0)).await;
                let before = now();
                pause_until(now().as_f64()).await;
                assert_eq!(now(), before);
            }
        });
    }
    assert_says(failure(pause_until(11.999_999)), &["past"]);
}

fn warnings_after(main: impl Future + 'static) -> String {
    simulate(main).report().warnings.concat()
}

#[test]
fn rounding_is_warned_of_when_it_changes_the_delays_by_over_one_percent() {
    let steady = |delay: f64| {
        warnings_after(async move {
            for _ in 0..1_000 {
                pause(delay).await;
            }
        })
    };
    assert_says(steady(20.4e-9), &["ounding", "floats.rs"]);
    assert_says(steady(0.2e-9), &["ounding"]);
    assert_eq!(steady(200.4e-9), "");
    assert_eq!(steady(1.0 / 3.0), "");
}

#[test]
fn long_delays_elsewhere_do_not_hide_the_rounding_of_short_ones() {
    let warnings = warnings_after(async {
        let port = Resource::new("port", 1);
        for _ in 0..1_000 {
            pause(1).await;
            port.acquire().work(1.4e-9).await;
        }
    });
    assert_says(warnings, &["ounding"]);
}

#[test]
fn times_and_spans_mix_with_plain_numbers() {
    let sim = simulate(async {
        let start = now();
        pause(90).await;
        assert_eq!(now() / 60, 1.5);
        let mut busy = 0.5 + (now() - start);
        busy += now() - start;
        assert_eq!(busy, 180.5);
        [true, false, false, true, true].into_iter().for_each(|it| tally("late").record(it));
    });
    assert_eq!(sim.report().metric("late.mean"), Some(0.6));
}

#[test]
fn a_timeout_as_long_as_its_pause_does_not_fire_under_any_shuffle() {
    for seed in 0..40 {
        let mut sim = Sim::builder().ties(Ties::Shuffled(seed)).build();
        let agents = [(); 3].map(|()| sim.spawn("patient", timeout(5, pause(5))));
        sim.run().unwrap();
        assert!(agents.iter().all(|agent| agent.take_result().unwrap().unwrap().is_ok()));
    }
}
