//! Each distribution gives the release's draws, to the last bit.

use meanwhile::rand::Rng;

const DRAWS: usize = 300_000;

macro_rules! compare {
    ($($method:ident $arguments:tt),* $(,)?) => {$(
        let name = concat!(stringify!($method), stringify!($arguments));
        let mut old = meanwhile_released::Sim::new().enter(|| meanwhile_released::stream(name));
        let mut new = meanwhile::Sim::new().enter(|| meanwhile::stream(name));
        for _ in 0..DRAWS {
            let (was, is) = (old.$method $arguments as f64, new.$method $arguments as f64);
            assert!(was.to_bits() == is.to_bits(), "{name} was {was} and is {is}");
        }
        assert_eq!(old.next_u64(), new.next_u64(), "{name} uses up its stream differently");
    )*};
}

/// # Panics
/// On a difference.
pub fn compare() {
    compare! {
        exponential(1.25),
        normal(0, 1),
        log_normal(4, 2),
        log_normal(1, 30),
        triangular(0, 3, 12),
        gamma(0.05, 2),
        gamma(0.4, 3),
        gamma(1, 3),
        gamma(4.5, 6),
        weibull(0.3, 10),
        weibull(2, 10),
        poisson(0.2),
        poisson(11.9),
        poisson(12),
        poisson(400),
        poisson(1e9),
        uniform(-2.0..8.0),
        uniform(1..=6),
        choose(&[1, 2, 6]),
        choose_weighted(&[(1, 0.7), (2, 0.0), (6, 0.3)]),
    }
}
