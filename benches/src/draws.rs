//! The random numbers that every Rust engine is given.

use crate::workload::{MEAN_GAP, MEAN_PATIENCE, MEAN_PAUSE, MEAN_SERVICE, ROUTES, STATIONS};
use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, Exp1};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::cell::{Cell, RefCell};

/// Exponential delays, with a generator for each purpose.
pub(crate) struct Draws {
    arrivals: Xoshiro256PlusPlus,
    service: Xoshiro256PlusPlus,
    patience: Xoshiro256PlusPlus,
}

impl Draws {
    pub fn new() -> Self {
        let [arrivals, service, patience] = [1, 2, 3].map(Xoshiro256PlusPlus::seed_from_u64);
        Self { arrivals, service, patience }
    }

    /// The time until the next arrival.
    #[inline(always)]
    pub fn gap(&mut self) -> f64 {
        exponential(&mut self.arrivals, MEAN_GAP)
    }

    #[inline(always)]
    pub fn service(&mut self) -> f64 {
        exponential(&mut self.service, MEAN_SERVICE)
    }

    #[inline(always)]
    pub fn patience(&mut self) -> f64 {
        exponential(&mut self.patience, MEAN_PATIENCE)
    }

    #[inline(always)]
    pub fn job(&mut self) -> Job {
        let mut left: f64 = self.service.random();
        let is_chosen = |(_, share): &&(_, f64)| {
            left -= share;
            left < 0.0
        };
        let (route, _) = *ROUTES.iter().find(is_chosen).unwrap_or(&ROUTES[0]);
        let mut spans = [0.0; STATIONS.len()];
        for &station in route {
            spans[station] = exponential(&mut self.service, STATIONS[station].1);
        }
        Job { route, spans }
    }
}

/// A job of the job shop.
#[derive(Clone, Copy)]
pub(crate) struct Job {
    pub route: &'static [usize],
    /// How long it takes at each station.
    pub spans: [f64; STATIONS.len()],
}

/// The supply of pauses that the agents of `hold` share.
pub(crate) struct Pauses {
    left: Cell<u64>,
    generator: RefCell<Xoshiro256PlusPlus>,
}

impl Pauses {
    pub fn new(count: u64) -> Self {
        Self { left: count.into(), generator: Xoshiro256PlusPlus::seed_from_u64(4).into() }
    }

    /// The length of the next pause, while there are any left.
    #[inline(always)]
    pub fn draw(&self) -> Option<f64> {
        self.left.set(self.left.get().checked_sub(1)?);
        Some(exponential(&mut self.generator.borrow_mut(), MEAN_PAUSE))
    }
}

#[inline(always)]
fn exponential(generator: &mut Xoshiro256PlusPlus, mean: f64) -> f64 {
    let unit: f64 = Exp1.sample(generator);
    unit * mean
}
