//! A vehicle in the hands of one agent.

use super::paths::Spot;
use super::yard::{Hire, Leg, Rules, Yard};
use crate::misuse::{Site, fail_at, invalid};
use crate::queue::{Claim, Queue};
use crate::{ErrorKind, Evicted, Guard, IntoSpan, Resource, Span, now};
use std::fmt;
use std::panic::Location;
use std::rc::Rc;

/// The parts of a fleet.
#[derive(Clone)]
pub(super) struct Depot {
    pub(super) resource: Resource,
    pub(super) yard: Queue<Yard>,
    pub(super) rules: Rc<Rules>,
}

impl Depot {
    /// The ends of a trip.
    #[track_caller]
    pub(super) fn route(&self, from: &str, to: &str) -> [Spot; 2] {
        let (from, to) = (self.rules.paths.spot(from), self.rules.paths.spot(to));
        if self.rules.paths.between(from, to).is_infinite() {
            invalid(self.rules.no_route(from, to));
        }
        [from, to]
    }
}

/// One vehicle of a [`Fleet`](super::Fleet), held until this is dropped.
///
/// If a breakdown or the end of a shift evicts it, it stops where it is. Its holder is then first in line for
/// another vehicle, which comes there and does what was left.
///
/// ```
/// use meanwhile::prelude::*;
/// use meanwhile::transport::{Fleet, Paths};
///
/// let mut sim = Sim::new();
/// sim.spawn("patient", async {
///     let porters = Fleet::builder("porters", 1, &Paths::new([("ward", "x-ray", 4)])).build();
///     let mut porter = porters.acquire("ward").await;
///     porter.carry("ward", "x-ray").await;
///     porter.work(10).await; // the porter stays during the scan
///     porter.carry("x-ray", "ward").await;
/// });
/// sim.run()?;
/// assert_eq!(sim.now(), 18);
/// # Ok::<(), meanwhile::Error>(())
/// ```
#[must_use = "the vehicle is given back at once unless this is kept, as in `let _vehicle = ..`"]
pub struct Vehicle {
    _claim: Option<Claim<Yard>>,
    hire: Rc<Hire>,
    guard: Guard,
    depot: Depot,
    priority: f64,
}

/// Stops a vehicle where it has got to, however its leg ends.
struct Brake<'a>(&'a Hire, &'a Rules);

impl Drop for Brake<'_> {
    fn drop(&mut self) {
        self.0.leg.update(|leg| Leg::standing(leg.spot(&self.1.paths, now())));
    }
}

impl Vehicle {
    /// Exchanges the unit that `guard` was given for the best vehicle for a `caller`.
    pub(super) fn choose(depot: Depot, mut guard: Guard, caller: Spot, priority: f64) -> Self {
        let key = |vehicle| match depot.yard.with(|yard, _| yard.candidate(vehicle, caller)) {
            candidate if candidate.distance.is_finite() => (depot.rules.choice)(&candidate),
            _ => f64::INFINITY,
        };
        let claim = depot.yard.try_request(guard.choose_unit(key));
        let hire = claim.as_ref().and_then(Claim::grant).expect("the yard refuses nobody");
        Self { _claim: claim, hire, guard, depot, priority }
    }

    /// Which of its fleet's vehicles it is, from 0.
    pub fn number(&self) -> usize {
        self.hire.vehicle
    }

    /// Drives empty to `from`, unless it is there, loads, drives to `to` and unloads.
    #[track_caller]
    pub fn carry(
        &mut self,
        from: impl AsRef<str>,
        to: impl AsRef<str>,
    ) -> impl Future<Output = ()> {
        let route = self.depot.route(from.as_ref(), to.as_ref());
        self.carry_along(route, Location::caller())
    }

    /// Drives empty to `place`.
    #[track_caller]
    pub fn drive_to(&mut self, place: impl AsRef<str>) -> impl Future<Output = ()> {
        let place = self.depot.rules.paths.spot(place.as_ref());
        self.trip([place; 2], [Span::ZERO; 2], Location::caller())
    }

    /// Is busy where it stands for `span`, as for a loading time that is drawn by chance.
    #[track_caller]
    pub fn work(&mut self, span: impl IntoSpan) -> impl Future<Output = ()> {
        self.trip([self.spot(); 2], [Span::ZERO, Span::new(span)], Location::caller())
    }

    pub(super) fn carry_along(&mut self, route: [Spot; 2], site: Site) -> impl Future<Output = ()> {
        self.trip(route, [self.depot.rules.loading, self.depot.rules.unloading], site)
    }

    fn spot(&self) -> Spot {
        self.hire.leg.get().spot(&self.depot.rules.paths, now())
    }

    async fn trip(
        &mut self,
        [mut load, goal]: [Spot; 2],
        [loading, unloading]: [Span; 2],
        site: Site,
    ) {
        let (mut to_load, mut to_unload) = (loading, unloading);
        loop {
            let mut attempt = async || {
                self.drive(load, true, site).await?;
                self.stand(&mut to_load).await?;
                let driven = self.drive(goal, false, site).await;
                load = self.spot();
                driven?;
                self.stand(&mut to_unload).await
            };
            if attempt().await.is_ok() {
                return;
            }
            let lost = self.number();
            self.replace(load).await;
            if self.number() != lost && load != goal {
                to_load = loading;
            }
        }
    }

    async fn drive(&mut self, goal: Spot, is_empty: bool, site: Site) -> Result<(), Evicted> {
        if self.guard.is_evicted() {
            return Err(self.guard.evicted().await);
        }
        let (from, rules) = (self.spot(), &*self.depot.rules);
        let Some(leg) = rules.leg(from, goal) else {
            fail_at(site, ErrorKind::InvalidInput, rules.no_route(from, goal))
        };
        self.hire.leg.set(leg);
        let _brake = Brake(&self.hire, rules);
        match (leg.length, is_empty) {
            // The report is to have the share, even if it is zero.
            (Span::ZERO, _) => {
                drop(self.guard.work_as("empty", 0));
                Ok(())
            }
            (length, true) => self.guard.work_as("empty", length).await,
            (length, false) => self.guard.work(length).await,
        }
    }

    async fn stand(&mut self, left: &mut Span) -> Result<(), Evicted> {
        let work = if *left == Span::ZERO { Ok(()) } else { self.guard.work(*left).await };
        *left = work.as_ref().err().map_or(Span::ZERO, |evicted| evicted.remaining);
        work
    }

    async fn replace(&mut self, caller: Spot) {
        self.hire.is_evicted.set(true);
        // It had its turn before any of its equals who wait.
        let guard = self.depot.resource.acquire().priority(self.priority.next_down()).await;
        *self = Self::choose(self.depot.clone(), guard, caller, self.priority);
    }
}

impl fmt::Debug for Vehicle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Vehicle").field(&self.depot.resource.name()).field(&self.number()).finish()
    }
}
