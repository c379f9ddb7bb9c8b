//! Each distribution, down each of its paths.

use crate::{EMPTY_DIGEST, digest};
use meanwhile::prelude::*;

/// Enough for some dozens from the tails.
const DRAWS: usize = 200_000;

macro_rules! rows {
    ($($method:ident $arguments:tt),* $(,)?) => {[$(
        row(concat!(stringify!($method), stringify!($arguments)), |it| it.$method $arguments as f64)
    ),*]};
}

/// A line for each call, with its first draw and a digest of all of them.
pub fn table() -> String {
    let rows = rows! {
        exponential(1.25), normal(0, 1), log_normal(4, 2), log_normal(1, 30), triangular(0, 3, 12),
        gamma(0.4, 3), gamma(1, 3), gamma(4.5, 6), weibull(0.3, 10), weibull(2, 10),
        poisson(3.5), poisson(12), poisson(400), poisson(1e15),
        uniform(-2.0..8.0), uniform(0.0_f32..=1.0), uniform(1..=6), uniform(0..1_000_000_usize),
        choose(&[1, 2, 6]), choose_weighted(&[(1, 0.7), (2, 0.0), (6, 0.3)]),
    };
    rows.concat() + &row("chance(0.2)", |stream| u8::from(stream.chance(0.2)).into())
}

fn row(call: &str, draw: fn(&Stream) -> f64) -> String {
    let draws: Vec<f64> =
        Sim::new().enter(|| (0..DRAWS).map(|_| draw(&stream("pinned"))).collect());
    let all = draws.iter().fold(EMPTY_DIGEST, |hash, draw| digest(hash, &draw.to_le_bytes()));
    format!("{all:016x} {:<24?} {call}\n", draws[0])
}

#[test]
fn the_draws_are_the_pinned_ones() {
    let table = table();
    assert!(table.lines().eq(include_str!("../fixtures/draws.txt").lines()), "{table}");
}
