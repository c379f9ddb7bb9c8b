//! `Fleet`: a resource whose units are somewhere.

use super::call::Call;
use super::paths::{Paths, Spot};
use super::positive;
use super::vehicle::{Depot, Vehicle};
use super::yard::{Candidate, Rules, Yard};
use crate::day::Roster;
use crate::misuse::invalid;
use crate::queue::QueueBuilder;
use crate::resource::ResourceBuilder;
use crate::{IntoSpan, Measure, Number, Outage, Resource, Span};
use std::fmt;
use std::panic::Location;
use std::rc::Rc;

/// Porters, forklifts or guided vehicles, which carry one load at a time. Clones are the same fleet.
///
/// It reports all that a [`Resource`] does. Its `wait` lasts until a vehicle is assigned. Its `empty_share` is
/// the share of the time offered that goes on driving empty, and is a part of its `utilisation`.
///
/// Vehicles do not obstruct each other.
///
/// ```
/// use meanwhile::prelude::*;
/// use meanwhile::transport::{Fleet, Paths};
///
/// let paths = Paths::new([("lodge", "ward", 50), ("ward", "theatre", 150)]);
/// let mut sim = Sim::new();
/// let porters = sim.enter(|| Fleet::builder("porters", 1, &paths).speed(50).home("lodge").build());
/// sim.spawn("patient", porters.carry("ward", "theatre"));
/// sim.run()?;
/// assert_eq!((sim.now().as_f64(), porters.place_of(0)), (4.0, Some("theatre")));
/// assert_eq!(sim.report().metric("porters.empty_share"), Some(0.25));
/// # Ok::<(), meanwhile::Error>(())
/// ```
#[derive(Clone)]
pub struct Fleet(Depot);

/// The settings of a [`Fleet`].
///
/// # Panics
/// If a speed is not above zero, or a place is unknown. In an agent, the run ends with an error.
#[derive(Clone)]
#[must_use = "call `build` to get the fleet"]
pub struct FleetBuilder {
    resource: ResourceBuilder,
    rules: Rules,
}

impl FleetBuilder {
    /// The distance that a vehicle goes in one unit of time. The default is 1, so that distances can be times.
    #[track_caller]
    pub fn speed(self, speed: impl Number) -> Self {
        let speed = positive(speed.to_f64(), || format!("speed of \"{}\"", self.rules.name));
        self.speed_with(move || speed)
    }

    /// Draws the speed for each leg, as in `|| stream("walking").triangular(40, 60, 70)`.
    pub fn speed_with<N: Number>(mut self, draw: impl Fn() -> N + 'static) -> Self {
        self.rules.speed = Rc::new(move || draw().to_f64());
        self
    }

    /// Where the vehicles start. The default is the first place of the paths.
    #[track_caller]
    pub fn home(mut self, place: impl AsRef<str>) -> Self {
        self.rules.home = self.rules.paths.spot(place.as_ref());
        self
    }

    /// Has a vehicle that is given back drive home, and not stay where it is. It is idle on the way, and can be
    /// called.
    pub fn return_home(mut self) -> Self {
        self.rules.returns_home = true;
        self
    }

    /// How long it takes to pick a load up. The default is no time.
    #[track_caller]
    pub fn loading(mut self, span: impl IntoSpan) -> Self {
        self.rules.loading = Span::new(span);
        self
    }

    /// How long it takes to put a load down. The default is no time.
    #[track_caller]
    pub fn unloading(mut self, span: impl IntoSpan) -> Self {
        self.rules.unloading = Span::new(span);
        self
    }

    /// Calls the idle vehicle that has the lowest key, and the lowest number among equals. The default is the
    /// nearest, `|it| it.distance`. The longest idle is `|it| it.idle_since`.
    pub fn choose_by<N: Number>(mut self, key: impl Fn(&Candidate) -> N + 'static) -> Self {
        self.rules.choice = Rc::new(move |candidate| key(candidate).to_f64());
        self
    }

    /// Has the number of vehicles follow `roster`, in place of the number given. Those with the lowest numbers
    /// are on duty.
    pub fn roster(self, roster: &Roster) -> Self {
        self.resource(|resource| resource.roster(roster))
    }

    /// Changes any other setting that a resource has, as in `|it| it.shrink(Shrink::Evict)`.
    pub fn resource(self, change: impl FnOnce(ResourceBuilder) -> ResourceBuilder) -> Self {
        Self { resource: change(self.resource), ..self }
    }

    /// The fleet.
    ///
    /// # Panics
    /// Outside a simulation.
    #[track_caller]
    pub fn build(self) -> Fleet {
        let (resource, rules) = (self.resource.build(), Rc::new(self.rules));
        let yard = Yard { rules: Rc::clone(&rules), hires: Vec::new() };
        let yard =
            QueueBuilder::new(format!("{} vehicles", rules.name)).measure(Measure::Off).build(yard);
        Fleet(Depot { resource, yard, rules })
    }
}

impl Fleet {
    /// Starts from the default settings, with `count` vehicles.
    ///
    /// # Panics
    /// If the paths have no places.
    #[track_caller]
    pub fn builder(name: impl AsRef<str>, count: usize, paths: &Paths) -> FleetBuilder {
        let name = name.as_ref();
        if paths.places().next().is_none() {
            invalid(format!("the paths of \"{name}\" have no places. Give them at least one path"));
        }
        let rules = Rules {
            name: name.to_owned(),
            paths: paths.clone(),
            speed: Rc::new(|| 1.0),
            choice: Rc::new(|candidate| candidate.distance),
            home: Spot::at(0),
            returns_home: false,
            loading: Span::ZERO,
            unloading: Span::ZERO,
        };
        FleetBuilder { resource: Resource::builder(name, count).transport(), rules }
    }

    /// Its name, with any scopes before it.
    pub fn name(&self) -> &str {
        self.0.resource.name()
    }

    /// Waits its turn, calls the nearest idle vehicle, and returns when that has delivered the load.
    ///
    /// An unknown place, or no route, ends the run with an error.
    #[track_caller]
    pub fn carry(&self, from: impl AsRef<str>, to: impl AsRef<str>) -> Call<()> {
        let (route, site) = (self.0.route(from.as_ref(), to.as_ref()), Location::caller());
        Call::new(&self.0, route[0], move |mut vehicle| {
            Box::pin(async move { vehicle.carry_along(route, site).await })
        })
    }

    /// Waits its turn, and gives the idle vehicle that is nearest to `place`, to hold for several trips. The
    /// vehicle has not yet moved, so a [`timeout`](crate::timeout) on this limits the wait in line alone.
    #[track_caller]
    pub fn acquire(&self, place: impl AsRef<str>) -> Call<Vehicle> {
        let caller = self.0.rules.paths.spot(place.as_ref());
        Call::new(&self.0, caller, |vehicle| Box::pin(std::future::ready(vehicle)))
    }

    /// [`Resource::break_down`]. The vehicle stops where it is.
    #[track_caller]
    pub fn break_down(&self) -> Outage {
        let outage = self.0.resource.break_down();
        outage.unit().inspect(|vehicle| self.0.yard.with(|yard, _| yard.halt(*vehicle)));
        outage
    }

    /// [`Resource::take_break`].
    #[track_caller]
    pub fn take_break(&self) -> impl Future<Output = Outage> + use<> {
        self.0.resource.take_break()
    }

    /// The resource whose units are its vehicles, for `queue_len`, `set_capacity`, `busy_for` and the like.
    pub fn resource(&self) -> &Resource {
        &self.0.resource
    }

    /// Where the vehicle of this number is. `None` while it is between places.
    #[track_caller]
    pub fn place_of(&self, vehicle: usize) -> Option<&str> {
        self.0.rules.paths.place(self.0.yard.with(|yard, _| yard.spot(vehicle)))
    }
}

impl PartialEq for Fleet {
    fn eq(&self, other: &Self) -> bool {
        self.0.resource == other.0.resource
    }
}

impl Eq for Fleet {}

impl fmt::Debug for Fleet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Fleet").field(&self.name()).finish()
    }
}

impl fmt::Debug for FleetBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("FleetBuilder").field(&self.rules.name).finish()
    }
}
