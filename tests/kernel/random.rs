use meanwhile::ErrorKind;
use meanwhile::prelude::*;
use meanwhile::rand::Rng;
use meanwhile::rand_distr::{Beta, Distribution};
use meanwhile_tests::{assert_says, failure};

fn draws(seed: u64, replication: u64, name: &str) -> [u64; 2] {
    let sim = Sim::builder().seed(seed).replication(replication).build();
    sim.enter(|| [(); 2].map(|()| stream(name).next_u64()))
}

/// The figures come from a separate implementation, in Python, of what the manual describes.
#[test]
fn the_derivation_of_streams_never_changes() {
    assert_eq!(draws(0, 0, "arrivals"), [0x61a8d4304b3e3de2, 0xcd71e6a8390e1cc1]);
    assert_eq!(
        draws(42, 7, "east/a name of more than 22 bytes"),
        [0x98e6827edb439f46, 0x1bb11960886262ef]
    );
}

#[test]
fn seed_replication_and_name_each_matter() {
    let mut all = std::collections::BTreeSet::new();
    for (seed, replication) in (0..20).flat_map(|seed| (0..20).map(move |r| (seed, r))) {
        for name in ["", "a", "b", "ab", "ba", "a\0"] {
            assert!(draws(seed, replication, name).into_iter().all(|draw| all.insert(draw)));
        }
    }
}

#[test]
fn helpers_have_their_distributions_mean_and_variance() {
    type Draw = fn(&Stream) -> f64;
    let root_pi = std::f64::consts::PI.sqrt();
    let cases: [(Draw, f64, f64); 13] = [
        (|s| s.exponential(2.5), 2.5, 6.25),
        (|s| s.uniform(2.0..8.0), 5.0, 3.0),
        (|s| s.uniform(1..=6).into(), 3.5, 35.0 / 12.0),
        (|s| s.normal(-3, 2), -3.0, 4.0),
        (|s| s.log_normal(4, 2), 4.0, 4.0),
        (|s| s.triangular(0, 3, 12), 5.0, 6.5),
        (|s| s.gamma(4, 6), 24.0, 144.0),
        (|s| s.weibull(2, 10), 5.0 * root_pi, 100.0 - 25.0 * root_pi * root_pi),
        (|s| s.poisson(3.5) as f64, 3.5, 3.5),
        (|s| u8::from(s.chance(0.2)).into(), 0.2, 0.16),
        (|s| s.choose(&[1.0, 2.0, 6.0]), 3.0, 14.0 / 3.0),
        (|s| s.choose_weighted(&[(0.0, 1), (99.0, 0), (4.0, 3)]), 3.0, 3.0),
        (|s| Beta::new(2.0, 2.0).unwrap().sample(&mut s.clone()), 0.5, 0.05),
    ];
    const DRAWS: u32 = 200_000;
    for (index, (draw, mean, variance)) in cases.into_iter().enumerate() {
        let summary = Sim::new().enter(|| {
            let (source, draws) = (stream("source"), tally("draws"));
            (0..DRAWS).for_each(|_| draws.record(draw(&source)));
            draws.summary()
        });
        let standard_error = (variance / f64::from(DRAWS)).sqrt();
        assert!((summary.mean.unwrap() - mean).abs() < 4.0 * standard_error, "case {index}");
        assert!((summary.std_dev.unwrap().powi(2) / variance - 1.0).abs() < 0.03, "case {index}");
    }
}

#[test]
fn a_bad_parameter_names_the_stream_and_the_call() {
    type Draw = fn(Stream);
    let cases: [(Draw, &str); 12] = [
        (|s| _ = s.exponential(-1), "exponential(-1)"),
        (|s| _ = s.exponential(f64::NAN), "exponential(NaN)"),
        (|s| _ = s.uniform(std::ops::Range { start: 5, end: 5 }), "uniform(5..5)"),
        (|s| _ = s.uniform(0.0..f64::INFINITY), "uniform(0.0..inf)"),
        (|s| _ = s.normal(0, -1), "normal(0, -1)"),
        (|s| _ = s.log_normal(0, 1), "log_normal(0, 1)"),
        (|s| _ = s.triangular(1, 9, 5), "triangular(1, 9, 5)"),
        (|s| _ = s.gamma(0, 1), "gamma(0, 1)"),
        (|s| _ = s.poisson(-1), "poisson(-1)"),
        (|s| _ = s.chance(20), "chance(20)"),
        (|s| _ = s.choose::<u8>(&[]), "at least one item"),
        (|s| _ = s.choose_weighted(&[('a', 0), ('b', 0)]), "not all zero"),
    ];
    for (draw, call) in cases {
        let error = failure(async move { draw(stream("luck")) });
        assert_eq!(error.kind(), ErrorKind::InvalidInput);
        assert_says(error, &["culprit", "\"luck\"", call, "it needs", "kernel/random.rs"]);
        let sim = Sim::new();
        sim.try_enter(|| draw(stream("luck"))).unwrap_err();
        assert_eq!(sim.enter(|| stream("luck").next_u64()), draws(0, 0, "luck")[0]);
    }
}
