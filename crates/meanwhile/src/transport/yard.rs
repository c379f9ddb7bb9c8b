//! Where a fleet's vehicles are. A position is worked out from the vehicle's last leg, when it is needed.

use super::paths::{Paths, Spot};
use super::positive;
use crate::queue::{Decision, Policy, View};
use crate::{Span, Time, now};
use std::cell::Cell;
use std::rc::Rc;

/// An idle vehicle, as [`choose_by`](super::FleetBuilder::choose_by) sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// Its number, from 0.
    pub vehicle: usize,
    /// How far it has to come.
    pub distance: f64,
    /// When it was last given back.
    pub idle_since: Time,
}

/// What a fleet was built with.
#[derive(Clone)]
pub(super) struct Rules {
    pub(super) name: String,
    pub(super) paths: Paths,
    pub(super) speed: Rc<dyn Fn() -> f64>,
    pub(super) choice: Rc<dyn Fn(&Candidate) -> f64>,
    pub(super) home: Spot,
    pub(super) returns_home: bool,
    pub(super) loading: Span,
    pub(super) unloading: Span,
}

#[derive(Clone, Copy)]
pub(super) struct Leg {
    from: Spot,
    to: Spot,
    start: Time,
    pub(super) length: Span,
}

impl Leg {
    pub(super) fn standing(spot: Spot) -> Self {
        Self { from: spot, to: spot, start: Time::ZERO, length: Span::ZERO }
    }

    pub(super) fn spot(self, paths: &Paths, now: Time) -> Spot {
        match now - self.start {
            gone if gone >= self.length => self.to,
            gone => paths.along(
                self.from,
                self.to,
                paths.between(self.from, self.to) * (gone / self.length),
            ),
        }
    }
}

impl Rules {
    /// A leg that starts now, unless there is no route.
    pub(super) fn leg(&self, from: Spot, to: Spot) -> Option<Leg> {
        let speed = || positive((self.speed)(), || format!("speed of \"{}\"", self.name));
        match self.paths.between(from, to) {
            0.0 => Some(Leg::standing(to)),
            f64::INFINITY => None,
            distance => Some(Leg { from, to, start: now(), length: Span::new(distance / speed()) }),
        }
    }

    pub(super) fn no_route(&self, from: Spot, to: Spot) -> String {
        let [from, to] = [from, to].map(|spot| self.paths.describe(spot));
        format!("\"{}\" has no route from {from} to {to}. Add a path between them", self.name)
    }
}

/// One use of a vehicle. Each has a leg of its own, so that an evicted holder cannot move the vehicle under the next.
pub(super) struct Hire {
    pub(super) vehicle: usize,
    pub(super) leg: Cell<Leg>,
    /// Whether the vehicle was taken away, and so does not go home.
    pub(super) is_evicted: Cell<bool>,
    ended: Cell<Time>,
}

/// It never refuses a request. It is a policy so that it hears, inside the simulation, when a hire ends.
pub(super) struct Yard {
    pub(super) rules: Rc<Rules>,
    /// Each vehicle's last hire.
    pub(super) hires: Vec<Option<Rc<Hire>>>,
}

impl Yard {
    fn last_hire(&self, vehicle: usize) -> Option<&Hire> {
        self.hires.get(vehicle)?.as_deref()
    }

    pub(super) fn spot(&self, vehicle: usize) -> Spot {
        self.last_hire(vehicle)
            .map_or(self.rules.home, |it| it.leg.get().spot(&self.rules.paths, now()))
    }

    pub(super) fn halt(&self, vehicle: usize) {
        self.last_hire(vehicle).inspect(|hire| hire.leg.set(Leg::standing(self.spot(vehicle))));
    }

    pub(super) fn candidate(&self, vehicle: usize, caller: Spot) -> Candidate {
        let distance = self.rules.paths.between(self.spot(vehicle), caller);
        let idle_since = self.last_hire(vehicle).map_or(Time::ZERO, |hire| hire.ended.get());
        Candidate { vehicle, distance, idle_since }
    }
}

impl Policy for Yard {
    /// The vehicle's number.
    type Request = usize;
    type Grant = Rc<Hire>;

    const LENDS: bool = false;

    fn decide(&mut self, &vehicle: &usize, view: &View<'_, Self>) -> Decision<Rc<Hire>> {
        let leg = Leg::standing(self.spot(vehicle)).into();
        let hire =
            Rc::new(Hire { vehicle, leg, is_evicted: false.into(), ended: view.now().into() });
        self.hires.resize(self.hires.len().max(vehicle + 1), None);
        self.hires[vehicle] = Some(Rc::clone(&hire));
        Decision::Grant(hire)
    }

    fn take_back(&mut self, _: &usize, hire: Rc<Hire>) {
        let Rules { paths, home, returns_home, .. } = &*self.rules;
        let spot = hire.leg.get().spot(paths, now());
        let way_home =
            (*returns_home && !hire.is_evicted.get()).then(|| self.rules.leg(spot, *home));
        hire.leg.set(way_home.flatten().unwrap_or(Leg::standing(spot)));
        hire.ended.set(now());
    }

    fn status(&self) -> String {
        let place =
            |vehicle| format!("{vehicle} at {}", self.rules.paths.describe(self.spot(vehicle)));
        Vec::from_iter((0..self.hires.len()).map(place)).join(", ")
    }
}
