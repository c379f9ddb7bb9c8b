//! Named streams of random numbers.

mod layers;
mod portable;
mod ziggurat;

use crate::Number;
use crate::kernel::{Kernel, current};
use crate::misuse::invalid;
use crate::wait::same_handle;
use portable::Portable;
use rand::distr::Distribution;
use rand::distr::uniform::{SampleRange, SampleUniform};
use rand::{Rng, RngExt, SeedableRng, TryRng};
use rand_distr::{Gamma, Poisson, Triangular, Weibull};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::convert::Infallible;
use std::fmt;
use std::ops::RangeBounds;
use std::panic::Location;
use std::rc::Rc;

/// The random stream of this name. Asking for a name again continues its stream.
///
/// A stream is fixed by the seed, the replication and its name alone. Give each source of chance
/// its own, and two scenarios will see the same arrivals whatever else differs between them.
///
/// ```
/// use meanwhile::prelude::*;
///
/// let (plain, busy) = (Sim::new(), Sim::new());
/// busy.enter(|| stream("breakdowns").exponential(300));
/// let gap = || stream("arrivals").exponential(1.25);
/// assert_eq!(plain.enter(gap), busy.enter(gap));
/// ```
///
/// # Panics
/// Outside a simulation.
#[inline(always)]
#[track_caller]
pub fn stream(name: impl AsRef<str>) -> Stream {
    let kernel = current::get("stream");
    let source = kernel.named(name.as_ref(), |name| Source::new(&kernel, name));
    Stream { kernel, source }
}

/// A handle on a [`stream`]: a `rand` generator (xoshiro256++) with short ways to the everyday
/// distributions. Clones draw from the same stream.
///
/// A parameter that makes no sense ends the run with an error, and nothing is drawn.
#[derive(Clone)]
pub struct Stream {
    kernel: Rc<Kernel>,
    source: Rc<Source>,
}

struct Source {
    generator: RefCell<Xoshiro256PlusPlus>,
    name: String,
}

same_handle!(Stream, |stream| Rc::as_ptr(&stream.source));

impl Source {
    fn new(kernel: &Kernel, name: &str) -> Rc<Self> {
        Rc::new(Self { generator: generator(kernel, name).into(), name: name.to_owned() })
    }
}

/// Users' stored results depend on this derivation, so it must never change.
fn generator(kernel: &Kernel, name: &str) -> Xoshiro256PlusPlus {
    let words = [kernel.settings.seed, kernel.settings.replication, name.len() as u64];
    let absorb = |hash: u64, word: u64| SplitMix64::seed_from_u64(hash ^ word).next_u64();
    let mut seed = [0; 32];
    for (lane, bytes) in seed.chunks_mut(8).enumerate() {
        let input = words.into_iter().chain(name.bytes().map(u64::from)).chain(kernel.branch.get());
        bytes.copy_from_slice(&input.fold(absorb(0, lane as u64), absorb).to_le_bytes());
    }
    Xoshiro256PlusPlus::from_seed(seed)
}

/// See [`Sim::branch`](crate::Sim::branch).
pub(crate) fn branch(kernel: &Kernel, future: u64) {
    kernel.branch.set(Some(future));
    for source in kernel.all_named::<Source>() {
        source.generator.replace(generator(kernel, &source.name));
    }
}

/// Each stream's name and its next number, which is not used up.
pub(crate) fn next_numbers(kernel: &Kernel) -> BTreeMap<String, u64> {
    let next = |it: Rc<Source>| (it.name.clone(), it.generator.borrow().clone().next_u64());
    kernel.all_named().into_iter().map(next).collect()
}

impl Stream {
    /// One draw from any distribution of [`rand`] or [`rand_distr`].
    ///
    /// The other methods give the same bits on every system. Those of `rand_distr`'s own distributions
    /// can vary in the last place, with the system and with the other crates in the build.
    #[track_caller]
    pub fn sample<T>(&self, distribution: impl Distribution<T>) -> T {
        self.draw(|generator| current::visit(&self.kernel, || distribution.sample(generator)))
    }

    /// Uniform on a range of integers or floats, such as `1..=6` or `0.0..1.5`.
    #[track_caller]
    pub fn uniform<T: SampleUniform>(&self, range: impl SampleRange<T> + fmt::Debug + Clone) -> T {
        let drawn = self.draw(|generator| range.clone().sample_single(generator));
        match drawn {
            Ok(value) => value,
            Err(_) => {
                self.reject(format_args!("uniform({range:?})"), "finite ends, the lower first")
            }
        }
    }

    /// True with this probability.
    #[track_caller]
    pub fn chance(&self, probability: impl Number) -> bool {
        let p = probability.to_f64();
        self.require((0.0..=1.0).contains(&p), "chance", &[p], "a probability from 0 to 1");
        self.draw(|generator| generator.random::<f64>() < p)
    }

    /// A clone of one of the items, each as likely as the next.
    #[track_caller]
    pub fn choose<T: Clone>(&self, items: &[T]) -> T {
        self.require(!items.is_empty(), "choose", &[], "at least one item");
        items[self.uniform(0..items.len())].clone()
    }

    /// A clone of one of the items, with chances in proportion to their weights.
    ///
    /// ```
    /// # use meanwhile::prelude::*;
    /// const ROUTES: [(&[&str], f64); 2] = [(&["saw", "drill"], 0.7), (&["lathe"], 0.3)];
    /// let route: &[&str] = Sim::new().enter(|| stream("routes").choose_weighted(&ROUTES));
    /// assert!(route == ["saw", "drill"] || route == ["lathe"]);
    /// ```
    #[track_caller]
    pub fn choose_weighted<T: Clone, W: Number>(&self, items: &[(T, W)]) -> T {
        let weights = || items.iter().map(|(_, weight)| weight.to_f64());
        let total: f64 = weights().sum();
        if !(weights().all(is_non_negative) && is_positive(total)) {
            let call = format_args!("choose_weighted with weights {:?}", Vec::from_iter(weights()));
            self.reject(call, "finite weights that are zero or more, and not all zero");
        }
        let mut left = self.draw(|generator| generator.random::<f64>()) * total;
        let passes_mark = |weight| {
            left -= weight;
            left < 0.0
        };
        // Rounding can leave the mark just past the sum.
        let index = weights().position(passes_mark).or(weights().rposition(|weight| weight > 0.0));
        items[index.expect("some weight is positive")].0.clone()
    }

    /// Exponential with this **mean**, which is one over the rate.
    #[inline(always)]
    #[track_caller]
    pub fn exponential(&self, mean: impl Number) -> f64 {
        let mean = mean.to_f64();
        self.require(is_non_negative(mean), "exponential", &[mean], "a finite mean, zero or more");
        mean * self.draw(
            #[inline(always)]
            |generator| ziggurat::Exponential.sample(generator),
        )
    }

    /// Normal. It can be negative, so as a delay it needs to be [`truncated`](Self::truncated).
    #[track_caller]
    pub fn normal(&self, mean: impl Number, std_dev: impl Number) -> f64 {
        let (mean, std_dev) = (mean.to_f64(), std_dev.to_f64());
        let needs = "a finite mean and a standard deviation of zero or more";
        self.require(
            mean.is_finite() && is_non_negative(std_dev),
            "normal",
            &[mean, std_dev],
            needs,
        );
        mean + std_dev * self.draw(|generator| ziggurat::Normal.sample(generator))
    }

    /// Log-normal, with the mean and standard deviation of the draws, not of their logarithms.
    #[track_caller]
    pub fn log_normal(&self, mean: impl Number, std_dev: impl Number) -> f64 {
        let (mean, std_dev) = (mean.to_f64(), std_dev.to_f64());
        let needs = "a mean above zero and a standard deviation of zero or more";
        let is_sound = is_positive(mean) && is_non_negative(std_dev);
        self.require(is_sound, "log_normal", &[mean, std_dev], needs);
        let variation = std_dev / mean;
        let variance = libm::log1p(variation * variation);
        mean * libm::exp(self.normal(-variance / 2.0, variance.sqrt()))
    }

    /// Triangular from `min` to `max`, most likely at `mode`.
    #[track_caller]
    pub fn triangular(&self, min: impl Number, mode: impl Number, max: impl Number) -> f64 {
        let [min, mode, max] = [min.to_f64(), mode.to_f64(), max.to_f64()];
        let shape = Triangular::new(Portable(min), Portable(max), Portable(mode)).ok();
        self.sample_valid(shape, "triangular", &[min, mode, max], "finite min <= mode <= max")
    }

    /// Gamma, whose mean is `shape * scale`. With a whole shape it is Erlang.
    #[track_caller]
    pub fn gamma(&self, shape: impl Number, scale: impl Number) -> f64 {
        let [shape, scale] = [shape.to_f64(), scale.to_f64()];
        let gamma = Gamma::new(Portable(shape), Portable(scale)).ok();
        self.sample_valid(gamma, "gamma", &[shape, scale], SHAPE_AND_SCALE)
    }

    /// Weibull, as for times to failure.
    #[track_caller]
    pub fn weibull(&self, shape: impl Number, scale: impl Number) -> f64 {
        let [shape, scale] = [shape.to_f64(), scale.to_f64()];
        let weibull = Weibull::new(Portable(scale), Portable(shape)).ok();
        self.sample_valid(weibull, "weibull", &[shape, scale], SHAPE_AND_SCALE)
    }

    /// A Poisson count with this mean.
    #[track_caller]
    pub fn poisson(&self, mean: impl Number) -> u64 {
        let mean = mean.to_f64();
        if mean == 0.0 {
            return 0;
        }
        let poisson = Poisson::new(Portable(mean)).ok();
        self.sample_valid(poisson, "poisson", &[mean], "a mean from 0 to 1e19") as u64
    }

    /// A draw from the part of a distribution that lies in `range`: it calls `draw` until a value does.
    ///
    /// Clamping, as with `.max(0.0)`, gives another distribution: it keeps the draws that lie outside,
    /// and piles them up on the bound. If a million draws in a row lie outside, the run ends with an
    /// error.
    ///
    /// ```
    /// # use meanwhile::prelude::*;
    /// let exam = Sim::new().enter(|| stream("exams").truncated(0.5.., |it| it.normal(1, 3)));
    /// assert!(exam > 0.5);
    /// ```
    #[track_caller]
    pub fn truncated<T: PartialOrd>(
        &self,
        range: impl RangeBounds<T> + fmt::Debug,
        mut draw: impl FnMut(&Self) -> T,
    ) -> T {
        match (0..1_000_000).map(|_| draw(self)).find(|value| range.contains(value)) {
            Some(value) => value,
            None => self.reject(
                format_args!("truncated({range:?}, ..)"),
                "a range that holds more of the distribution. A million draws all missed this one",
            ),
        }
    }

    #[inline(always)]
    #[track_caller]
    fn draw<T>(&self, draw: impl FnOnce(&mut Xoshiro256PlusPlus) -> T) -> T {
        self.kernel.check_use(Location::caller(), || format!("stream \"{}\"", self.source.name));
        let Ok(mut generator) = self.source.generator.try_borrow_mut() else {
            self.reject(
                format_args!("from inside its own `sample`"),
                "one draw to end before the next",
            )
        };
        draw(&mut generator)
    }

    #[track_caller]
    fn sample_valid(
        &self,
        distribution: Option<impl Distribution<Portable>>,
        method: &str,
        parameters: &[f64],
        needs: &str,
    ) -> f64 {
        match distribution.filter(|_| parameters.iter().all(|value| value.is_finite())) {
            Some(distribution) => self.draw(|generator| distribution.sample(generator)).0,
            None => self.reject_call(method, parameters, needs),
        }
    }

    #[inline(always)]
    #[track_caller]
    fn require(&self, holds: bool, method: &str, parameters: &[f64], needs: &str) {
        if !holds {
            self.reject_call(method, parameters, needs);
        }
    }

    #[cold]
    #[track_caller]
    fn reject_call(&self, method: &str, parameters: &[f64], needs: &str) -> ! {
        let parameters: Vec<String> = parameters.iter().map(f64::to_string).collect();
        self.reject(format_args!("{method}({})", parameters.join(", ")), needs)
    }

    #[cold]
    #[track_caller]
    fn reject(&self, call: fmt::Arguments<'_>, needs: &str) -> ! {
        invalid(format!("stream \"{}\" cannot draw {call}: it needs {needs}", self.source.name))
    }
}

const SHAPE_AND_SCALE: &str = "a finite shape and scale, both above zero";

#[inline(always)]
fn is_non_negative(value: f64) -> bool {
    (0.0..f64::INFINITY).contains(&value)
}

fn is_positive(value: f64) -> bool {
    value > 0.0 && value.is_finite()
}

impl TryRng for Stream {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.draw(TryRng::try_next_u32)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.draw(TryRng::try_next_u64)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.draw(|generator| generator.try_fill_bytes(bytes))
    }
}

impl fmt::Debug for Stream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Stream").field(&self.source.name).finish()
    }
}
