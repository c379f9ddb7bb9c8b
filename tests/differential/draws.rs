//! Draws may have moved in their last bits since the release, and no more.

use meanwhile::rand::Rng;

const DRAWS: usize = 300_000;

/// Each call comes with the most that a draw may move, in units of its last place.
macro_rules! compare {
    ($($method:ident $arguments:tt: $places:literal),* $(,)?) => {$(
        let name = concat!(stringify!($method), stringify!($arguments));
        let mut old = meanwhile_released::Sim::new().enter(|| meanwhile_released::stream(name));
        let mut new = meanwhile::Sim::new().enter(|| meanwhile::stream(name));
        for _ in 0..DRAWS {
            let (was, is) = (old.$method $arguments as f64, new.$method $arguments as f64);
            assert!(was.to_bits().abs_diff(is.to_bits()) <= $places, "{name} was {was} and is {is}");
        }
        assert_eq!(old.next_u64(), new.next_u64(), "{name} uses up its stream differently");
    )*};
}

/// # Panics
/// On a difference.
pub fn compare() {
    // A power magnifies the last place of its base, and `exp` that of its argument.
    compare! {
        exponential(1.25): 2,
        normal(0, 1): 2,
        log_normal(4, 2): 16,
        log_normal(1, 30): 64,
        triangular(0, 3, 12): 0,
        gamma(0.05, 2): 8,
        gamma(0.4, 3): 8,
        gamma(1, 3): 2,
        gamma(4.5, 6): 16,
        weibull(0.3, 10): 16,
        weibull(2, 10): 4,
        poisson(0.2): 0,
        poisson(11.9): 0,
        poisson(12): 0,
        poisson(400): 0,
        poisson(1e9): 0,
        uniform(-2.0..8.0): 0,
        uniform(1..=6): 0,
        choose(&[1, 2, 6]): 0,
        choose_weighted(&[(1, 0.7), (2, 0.0), (6, 0.3)]): 0,
    }
}
