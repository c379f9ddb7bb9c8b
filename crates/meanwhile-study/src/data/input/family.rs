//! The named distributions: their parameters, their curves and their draws.

use meanwhile::Stream;
use statrs::function::erf::erfc;
use statrs::function::gamma::{gamma, gamma_lr, gamma_ur, ln_gamma};
use std::f64::consts::{PI, SQRT_2, TAU};

/// Past this shape a gamma's cube root is normal to five places, and its own series is slow.
const LARGE_SHAPE: f64 = 2_000.0;

#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    Constant(f64),
    Exponential {
        mean: f64,
    },
    Gamma {
        shape: f64,
        scale: f64,
    },
    Weibull {
        shape: f64,
        scale: f64,
    },
    /// By its draws' own mean and deviation.
    LogNormal {
        mean: f64,
        sd: f64,
    },
    Normal {
        mean: f64,
        sd: f64,
    },
    Triangular {
        min: f64,
        mode: f64,
        max: f64,
    },
    Uniform {
        min: f64,
        max: f64,
    },
    Poisson {
        mean: f64,
    },
}

fn standard_normal(z: f64) -> f64 {
    0.5 * erfc(-z / SQRT_2)
}

/// The deviation of its logarithm.
fn sigma(mean: f64, sd: f64) -> f64 {
    (sd / mean).powi(2).ln_1p().sqrt()
}

impl Family {
    /// Its name, and its parameters as it takes them in order.
    pub(crate) fn parts(self) -> (&'static str, Vec<(&'static str, f64)>) {
        match self {
            Self::Constant(value) => ("constant", vec![("value", value)]),
            Self::Exponential { mean } => ("exponential", vec![("mean", mean)]),
            Self::Gamma { shape, scale } => ("gamma", vec![("shape", shape), ("scale", scale)]),
            Self::Weibull { shape, scale } => ("weibull", vec![("shape", shape), ("scale", scale)]),
            Self::LogNormal { mean, sd } => ("lognormal", vec![("mean", mean), ("sd", sd)]),
            Self::Normal { mean, sd } => ("normal", vec![("mean", mean), ("sd", sd)]),
            Self::Triangular { min, mode, max } => {
                ("triangular", vec![("min", min), ("mode", mode), ("max", max)])
            }
            Self::Uniform { min, max } => ("uniform", vec![("min", min), ("max", max)]),
            Self::Poisson { mean } => ("poisson", vec![("mean", mean)]),
        }
    }

    #[track_caller]
    pub(crate) fn draw(self, stream: &Stream) -> f64 {
        match self {
            Self::Constant(value) => value,
            Self::Exponential { mean } => stream.exponential(mean),
            Self::Gamma { shape, scale } => stream.gamma(shape, scale),
            Self::Weibull { shape, scale } => stream.weibull(shape, scale),
            Self::LogNormal { mean, sd } => stream.log_normal(mean, sd),
            Self::Normal { mean, sd } => stream.normal(mean, sd),
            Self::Triangular { min, mode, max } => stream.triangular(min, mode, max),
            Self::Uniform { min, max } => stream.uniform(min..max),
            Self::Poisson { mean } => stream.poisson(mean) as f64,
        }
    }

    pub(crate) fn mean(self) -> f64 {
        match self {
            Self::Constant(mean) | Self::Exponential { mean } | Self::Poisson { mean } => mean,
            Self::LogNormal { mean, .. } | Self::Normal { mean, .. } => mean,
            Self::Gamma { shape, scale } => shape * scale,
            Self::Weibull { shape, scale } => scale * gamma(1.0 + 1.0 / shape),
            Self::Triangular { min, mode, max } => (min + mode + max) / 3.0,
            Self::Uniform { min, max } => min.midpoint(max),
        }
    }

    pub(crate) fn std_dev(self) -> f64 {
        match self {
            Self::Constant(_) => 0.0,
            Self::Exponential { mean } => mean,
            Self::Poisson { mean } => mean.sqrt(),
            Self::LogNormal { sd, .. } | Self::Normal { sd, .. } => sd,
            Self::Gamma { shape, scale } => shape.sqrt() * scale,
            // The limit for a large shape, at which the terms below all but cancel.
            Self::Weibull { shape, scale } if shape > LARGE_SHAPE => {
                scale * PI / 6_f64.sqrt() / shape
            }
            Self::Weibull { shape, .. } => {
                let excess = ln_gamma(1.0 + 2.0 / shape) - 2.0 * ln_gamma(1.0 + 1.0 / shape);
                self.mean() * excess.exp_m1().sqrt()
            }
            Self::Triangular { min, mode, max } => {
                ((max - min).powi(2) - (mode - min) * (max - mode)).sqrt() / 18_f64.sqrt()
            }
            Self::Uniform { min, max } => (max - min) / 12_f64.sqrt(),
        }
    }

    /// The chance of a draw that is at most `x`.
    pub fn cdf(self, x: f64) -> f64 {
        match self {
            Self::Constant(value) => f64::from(x >= value),
            _ if x.is_infinite() => f64::from(x > 0.0),
            Self::Normal { mean, sd } => standard_normal((x - mean) / sd),
            Self::Uniform { min, max } => ((x - min) / (max - min)).clamp(0.0, 1.0),
            Self::Triangular { min, max, .. } if x <= min || x >= max => f64::from(x >= max),
            Self::Triangular { min, mode, max } if x < mode => {
                (x - min) / (max - min) * ((x - min) / (mode - min))
            }
            Self::Triangular { min, mode, max } => {
                1.0 - (max - x) / (max - min) * ((max - x) / (max - mode))
            }
            Self::Poisson { mean } if mean > LARGE_SHAPE => {
                standard_normal((x.floor() + 0.5 - mean) / mean.sqrt())
            }
            Self::Poisson { mean } if x >= 0.0 => gamma_ur(x.floor().min(1e6) + 1.0, mean),
            _ if x <= 0.0 => 0.0,
            Self::Poisson { .. } => 0.0,
            Self::Exponential { mean } => -(-x / mean).exp_m1(),
            Self::Weibull { shape, scale } => -(-(x / scale).powf(shape)).exp_m1(),
            Self::LogNormal { mean, sd } => {
                standard_normal((x / mean).ln() / sigma(mean, sd) + sigma(mean, sd) / 2.0)
            }
            // Wilson and Hilferty (1931).
            Self::Gamma { shape, scale } if shape > LARGE_SHAPE => {
                let root = ((x / scale / shape).ln() / 3.0).exp_m1();
                standard_normal((root + 1.0 / (9.0 * shape)) * (9.0 * shape).sqrt())
            }
            // The library's function gives 0 for all that is tiny.
            Self::Gamma { shape, scale } if x / scale < 1e-12 => {
                (shape * (x / scale).ln() - ln_gamma(shape + 1.0)).exp()
            }
            Self::Gamma { shape, scale } => gamma_lr(shape, (x / scale).min(1e300)),
        }
    }

    /// At a value that it can give. The discrete ones have none.
    pub(crate) fn log_density(self, x: f64) -> f64 {
        let normal = |z: f64, sd: f64| -0.5 * (z * z + TAU.ln()) - sd.ln();
        match self {
            Self::Constant(_) | Self::Poisson { .. } => f64::NAN,
            Self::Exponential { mean } => -x / mean - mean.ln(),
            Self::Normal { mean, sd } => normal((x - mean) / sd, sd),
            Self::LogNormal { mean, sd } => {
                let sigma = sigma(mean, sd);
                normal((x / mean).ln() / sigma + sigma / 2.0, sigma * x)
            }
            Self::Weibull { shape, scale } => {
                (shape / x).ln() + shape * (x / scale).ln() - (x / scale).powf(shape)
            }
            Self::Gamma { shape, scale } => {
                // By Stirling's series, since the terms of a large shape all but cancel.
                let (ratio, excess) = (x / (shape * scale), (x - shape * scale) / (shape * scale));
                let constant = match shape > LARGE_SHAPE {
                    true => 0.5 * (shape / TAU).ln() - 1.0 / (12.0 * shape),
                    false => shape * shape.ln() - shape - ln_gamma(shape),
                };
                constant
                    + shape * (if excess > -0.5 { excess.ln_1p() } else { ratio.ln() } - excess)
                    - x.ln()
            }
            Self::Uniform { min, max } => -(max - min).ln(),
            Self::Triangular { min, mode, max } => {
                let height = match x.total_cmp(&mode) {
                    std::cmp::Ordering::Less => (x - min) / (mode - min),
                    std::cmp::Ordering::Equal => 1.0,
                    std::cmp::Ordering::Greater => (max - x) / (max - mode),
                };
                (2.0 * height / (max - min)).ln()
            }
        }
    }

    /// The value below which this share of draws falls, for a share between 0 and 1.
    pub fn quantile(self, share: f64) -> f64 {
        let mean = self.mean();
        let mut step = (mean.abs() * 1e-9).max(1e-300);
        while step < 1e300 && !(self.cdf(mean - step)..=self.cdf(mean + step)).contains(&share) {
            step *= 8.0;
        }
        let halve = |(low, high): (f64, f64), _| {
            let middle = low.midpoint(high);
            if self.cdf(middle) < share { (middle, high) } else { (low, middle) }
        };
        (0..64).fold((mean - step, mean + step), halve).1
    }
}
