//! Exponential and normal draws, by Marsaglia and Tsang's ziggurat.
//!
//! These use up a stream just as `rand_distr`'s do, but theirs call the system's `exp` and `ln`.

use super::layers;
use rand::distr::{Distribution, Open01};
use rand::{Rng, RngExt};
use std::sync::LazyLock;

/// With a mean of one.
pub(super) struct Exponential;

/// With a mean of zero and a standard deviation of one.
pub(super) struct Normal;

impl Distribution<f64> for Exponential {
    fn sample<R: Rng + ?Sized>(&self, generator: &mut R) -> f64 {
        climb::<Self, R>(generator)
    }
}

impl Distribution<f64> for Normal {
    fn sample<R: Rng + ?Sized>(&self, generator: &mut R) -> f64 {
        climb::<Self, R>(generator)
    }
}

/// A density under a pile of 256 layers of equal area. The base layer takes in the tail.
trait Ziggurat {
    const WIDTHS: &[f64; 257];

    /// The density at each width.
    fn heights() -> &'static [f64; 257];

    fn density(x: f64) -> f64;

    /// How far across a layer a point is, given a uniform number from 1 to 2.
    fn across(uniform: f64) -> f64;

    fn distance(x: f64) -> f64;

    /// A draw from beyond the base layer, on the side of `x`.
    fn tail<R: Rng + ?Sized>(generator: &mut R, x: f64) -> f64;
}

#[inline(always)]
fn climb<Z: Ziggurat, R: Rng + ?Sized>(generator: &mut R) -> f64 {
    let word = generator.next_u64();
    let layer = usize::from(word as u8);
    let x = Z::across(f64::from_bits(word >> 12 | 1.0_f64.to_bits())) * Z::WIDTHS[layer];
    if Z::distance(x) < Z::WIDTHS[layer + 1] { x } else { at_edge::<Z, R>(generator, layer, x) }
}

/// For the few points that are not under the layer above.
#[cold]
#[inline(never)]
fn at_edge<Z: Ziggurat, R: Rng + ?Sized>(generator: &mut R, layer: usize, x: f64) -> f64 {
    if layer == 0 {
        return Z::tail(generator, x);
    }
    let (floor, ceiling) = (Z::heights()[layer], Z::heights()[layer + 1]);
    let height = ceiling - (ceiling - floor) * generator.random::<f64>();
    if height < Z::density(x) { x } else { climb::<Z, R>(generator) }
}

impl Ziggurat for Exponential {
    const WIDTHS: &[f64; 257] = &layers::EXPONENTIAL;

    fn heights() -> &'static [f64; 257] {
        static HEIGHTS: LazyLock<[f64; 257]> = LazyLock::new(heights::<Exponential>);
        &HEIGHTS
    }

    fn density(x: f64) -> f64 {
        libm::exp(-x)
    }

    /// Never zero.
    #[inline(always)]
    fn across(uniform: f64) -> f64 {
        uniform - 1.0_f64.next_down()
    }

    fn distance(x: f64) -> f64 {
        x
    }

    fn tail<R: Rng + ?Sized>(generator: &mut R, _: f64) -> f64 {
        Self::WIDTHS[1] - libm::log(generator.random())
    }
}

impl Ziggurat for Normal {
    const WIDTHS: &[f64; 257] = &layers::NORMAL;

    fn heights() -> &'static [f64; 257] {
        static HEIGHTS: LazyLock<[f64; 257]> = LazyLock::new(heights::<Normal>);
        &HEIGHTS
    }

    fn density(x: f64) -> f64 {
        libm::exp(-x * x / 2.0)
    }

    #[inline(always)]
    fn across(uniform: f64) -> f64 {
        2.0 * uniform - 3.0
    }

    #[inline(always)]
    fn distance(x: f64) -> f64 {
        x.abs()
    }

    fn tail<R: Rng + ?Sized>(generator: &mut R, x: f64) -> f64 {
        let start = Self::WIDTHS[1];
        loop {
            let [first, second] = [(); 2].map(|()| -libm::log(generator.sample(Open01)));
            let excess = first / start;
            if excess * excess <= 2.0 * second {
                return (start + excess).copysign(x);
            }
        }
    }
}

fn heights<Z: Ziggurat>() -> [f64; 257] {
    Z::WIDTHS.map(Z::density)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_equal_layers<Z: Ziggurat>(area: f64) {
        for (layer, width) in Z::WIDTHS[..256].iter().enumerate() {
            let floor = if layer == 0 { 0.0 } else { Z::heights()[layer] };
            let found = width * (Z::heights()[layer + 1] - floor);
            assert!((found / area - 1.0).abs() < 1e-8, "layer {layer} has an area of {found}");
        }
    }

    #[test]
    fn the_layers_have_equal_areas() {
        assert_equal_layers::<Exponential>(0.003949659822581557);
        assert_equal_layers::<Normal>(0.00492867323399);
    }
}
