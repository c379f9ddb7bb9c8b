//! What spares a model its casts, and the warning of a guard that is not kept.

use meanwhile::ErrorKind::{self, ClockOverflow, InvalidTime};
use meanwhile::prelude::*;
use meanwhile::rand::RngExt;
use meanwhile_tests::{assert_says, failure, generator, simulate};

#[test]
fn a_span_scales_by_any_number_to_the_nearest_tick() {
    let mut span = Span::new(6);
    assert_eq!([span * 1.5, 1.5 * span, span * 3_usize / 2, 18 * span / 12.0], [9; 4]);
    assert_eq!((span / 4).as_f64(), 1.5);
    assert_eq!(span / Span::new(24), 0.25);
    span *= 2;
    span /= 0.5;
    assert_eq!(span, 24);
    let five = Span::from_ticks(5);
    assert_eq!([five / 3, five / 4, five * 0.35, five * -0.0].map(Span::ticks), [2, 1, 2, 0]);
}

#[test]
fn whole_factors_are_exact_where_floats_are_not() {
    let mut random = generator(1);
    for _ in 0..1000 {
        let (ticks, factor) = (random.random_range(1 << 53..1 << 57), random.random_range(1..100));
        let product = Span::from_ticks(ticks) * factor;
        assert_eq!((product.ticks(), (product / factor).ticks()), (ticks * factor, ticks));
    }
}

#[test]
fn forever_stays_forever() {
    let endless = [Span::FOREVER * 0.5, Span::FOREVER / 2, Span::new(1) * f64::INFINITY];
    assert_eq!(endless, [Span::FOREVER; 3]);
    assert_eq!(Span::new(1) / f64::INFINITY, 0);
}

#[test]
fn a_remainder_is_exact() {
    assert_eq!([Time::new(49.5) % 24, Time::new(0.3) % 0.1], [1.5, 0.0]);
    assert_eq!(Time::new(7) % Span::FOREVER, 7);
}

#[test]
fn arithmetic_with_no_answer_names_its_values_and_line() {
    let cases: [(fn(), ErrorKind, &str); 8] = [
        (|| _ = Span::new(2) * -1, InvalidTime, "2 * -1"),
        (|| _ = f64::NAN * Span::new(2), InvalidTime, "2 * NaN"),
        (|| _ = Span::new(2) / 0, InvalidTime, "2 / 0"),
        (|| _ = Span::FOREVER * 0.0, InvalidTime, "inf * 0"),
        (|| _ = Span::new(2) * 1e10, ClockOverflow, "2 * 10000000000"),
        (|| _ = Span::new(2) / 1e-320, ClockOverflow, "end of the clock"),
        (|| _ = now() % 0, InvalidTime, "12 % 0"),
        (|| _ = Time::new(f64::INFINITY) % 24, InvalidTime, "inf % 24"),
    ];
    for (mistake, kind, words) in cases {
        let error = failure(async move { mistake() });
        assert_eq!(error.kind(), kind, "{error}");
        assert_says(error.to_string(), &[words, "conveniences.rs"]);
    }
}

#[test]
fn a_counter_adds_any_integer_but_a_negative_one() {
    simulate(async {
        counter("parts").add(3_i32);
        counter("parts").add("four".len());
        counter("parts").add((1_u64 << 60) + 1);
        assert_eq!(counter("parts").count(), (1 << 60) + 8);
    });
    let error = failure(async { counter("parts").add(-2) });
    assert_says(error.to_string(), &["\"parts\" cannot add -2", "`level`", "conveniences.rs"]);
}

#[test]
fn the_report_warns_of_guards_that_are_never_kept() {
    let mut sim = Sim::new();
    sim.spawn("a", async {
        let [kept, dropped, _unused] = ["kept", "dropped", "unused"].map(|n| Resource::new(n, 1));
        for _ in 0..3 {
            let _guard = kept.acquire().await;
            let _ = dropped.acquire().await;
            pause(1).await;
        }
    });
    sim.run().unwrap();
    let [warning] = &sim.report().warnings[..] else { panic!("{}", sim.report()) };
    assert_says(warning, &["every holder of dropped", "let _guard"]);
}
