//! `Conveyor`: a belt that carries items in order.

use super::belt::{Belt, Gate, Shared, drive};
use super::positive;
use super::rider::{GetOn, Rider};
use super::track::Track;
use crate::misuse::invalid;
use crate::queue::QueueBuilder;
use crate::{Measure, Number, Span, level, spawn};
use std::fmt;
use std::rc::Rc;

/// A belt that carries items of one length, in order, past its stations. Clones are the same conveyor.
///
/// It has the stations `"start"` and `"end"`, and any others that it is [given](ConveyorBuilder::station). An
/// item's position is that of its front.
///
/// It reports the `wait` to get on, with the `queue` and the counts of any [`Queue`](crate::queue::Queue). The
/// level `NAME.items` is the number on it, and `NAME.stopped` is 1 while the whole belt stands still.
///
/// ```
/// use meanwhile::prelude::*;
/// use meanwhile::transport::Conveyor;
///
/// async fn box_(belt: Conveyor, labeller: Resource) {
///     let mut item = belt.get_on("start").await;
///     item.ride_to("labeller").await;
///     labeller.acquire().work(3).await; // on the belt, so that the others close up behind
///     item.ride_to("end").await;
/// }
///
/// let mut sim = Sim::new();
/// let belt = sim.enter(|| Conveyor::builder("belt", 10).station("labeller", 6).build());
/// let labeller = sim.enter(|| Resource::new("labeller", 1));
/// for _ in 0..3 {
///     sim.spawn("box", box_(belt.clone(), labeller.clone()));
/// }
/// sim.run_until(8)?;
/// assert_eq!(belt.positions(), [6.0, 5.0, 4.0]);
/// sim.run()?;
/// assert_eq!(sim.now(), 21);
/// # Ok::<(), meanwhile::Error>(())
/// ```
#[derive(Clone)]
pub struct Conveyor(Rc<Belt>);

/// The settings of a [`Conveyor`].
#[derive(Clone, Debug)]
#[must_use = "call `build` to get the conveyor"]
pub struct ConveyorBuilder {
    name: String,
    length: f64,
    speed: f64,
    item_length: f64,
    accumulates: bool,
    stations: Vec<(String, f64)>,
    measure: Measure,
}

impl ConveyorBuilder {
    /// The distance that it moves in one unit of time. The default is 1.
    pub fn speed(self, speed: impl Number) -> Self {
        Self { speed: speed.to_f64(), ..self }
    }

    /// The room that each item takes up. The default is 1.
    pub fn item_length(self, length: impl Number) -> Self {
        Self { item_length: length.to_f64(), ..self }
    }

    /// Whether the others close up behind an item that stands at a station, which is the default. If not, the
    /// whole belt stops for that item.
    pub fn accumulating(self, accumulates: bool) -> Self {
        Self { accumulates, ..self }
    }

    /// Adds a station at this distance from the start. Items can get on, stop and get off there.
    pub fn station(mut self, name: impl Into<String>, distance: impl Number) -> Self {
        self.stations.push((name.into(), distance.to_f64()));
        self
    }

    /// How much it measures of the lines at its stations.
    pub fn measure(self, measure: Measure) -> Self {
        Self { measure, ..self }
    }

    /// The conveyor. It is moved by an agent called `NAME drive`.
    ///
    /// # Panics
    /// Outside a simulation. If a length or the speed is not above zero, or if a station is off the belt or is
    /// named twice; in an agent, the run then ends with an error.
    #[track_caller]
    pub fn build(self) -> Conveyor {
        let Self { name, length, speed, item_length, accumulates, mut stations, measure } = self;
        for (what, value) in [("length", length), ("speed", speed), ("item length", item_length)] {
            positive(value, || format!("{what} of \"{name}\""));
        }
        stations.insert(0, ("start".to_owned(), 0.0));
        stations.push(("end".to_owned(), length));
        for (place, (station, at)) in stations.iter().enumerate() {
            if !(0.0..=length).contains(at) {
                invalid(format!(
                    "the station \"{station}\" of \"{name}\" must be from 0 to {length}, not at {at}"
                ));
            } else if stations[..place].iter().any(|(other, _)| other == station) {
                invalid(format!(
                    "\"{name}\" has two stations called \"{station}\". Every belt has \"start\" and \"end\""
                ));
            }
        }
        stations.sort_by(|a, b| (a.1 + 0.0).total_cmp(&(b.1 + 0.0)));
        // Rounded down, so that as many items fit as would without rounding.
        let item_ticks = (item_length / speed * Span::new(1).ticks() as f64 + 1e-3) as u64;
        if item_ticks == 0 {
            invalid(format!(
                "an item passes on \"{name}\" in less than the clock's step. Use a shorter unit of time"
            ));
        }
        let positions = stations.iter().map(|(_, at)| Span::new(at / speed).ticks());
        let levels = ["items", "stopped"].map(|what| level(format!("{name}.{what}")));
        let shared = Rc::new(Shared::new(Track::new(positions, item_ticks, accumulates), levels));
        let line = QueueBuilder::new(&name).measure(measure).transport();
        let gate = |station| line.clone().build(Gate { shared: Rc::clone(&shared), station });
        let gates = (0..stations.len()).map(gate).collect();
        let stations = stations.into_iter().map(|(name, _)| name).collect();
        let belt = Rc::new(Belt { stations, gates, shared: Rc::clone(&shared), speed });
        spawn(format!("{name} drive"), drive(Rc::downgrade(&belt), shared)).leave_group();
        Conveyor(belt)
    }
}

impl Conveyor {
    /// Starts from the default settings, for a belt of this `length`.
    pub fn builder(name: impl AsRef<str>, length: impl Number) -> ConveyorBuilder {
        let (name, length, (stations, measure)) =
            (name.as_ref().to_owned(), length.to_f64(), Default::default());
        ConveyorBuilder {
            name,
            length,
            speed: 1.0,
            item_length: 1.0,
            accumulates: true,
            stations,
            measure,
        }
    }

    /// Its name, with any scopes before it.
    pub fn name(&self) -> &str {
        self.0.gates[0].name()
    }

    /// Gets on at the start, and returns when its front reaches the end. The item stays there until the
    /// [`Rider`] is dropped.
    #[track_caller]
    pub fn ride(&self) -> impl Future<Output = Rider> + use<> {
        let (get_on, end) = (GetOn::new(&self.0, 0), self.0.stations.len() - 1);
        async move {
            let mut rider = get_on.await;
            rider.ride_on(end).await;
            rider
        }
    }

    /// Waits in line at `station` until no item's front is within an item's length of it, and gets on. Items that
    /// are on the belt have the right of way.
    ///
    /// An unknown station ends the run with an error.
    #[track_caller]
    pub fn get_on(&self, station: impl AsRef<str>) -> GetOn {
        GetOn::new(&self.0, self.0.station(station.as_ref()))
    }

    /// Stops the whole belt, until the guard is dropped and any others are too.
    pub fn break_down(&self) -> Stoppage {
        self.0.shared.stoppages.update(|count| count + 1);
        self.0.shared.wake_drive();
        Stoppage(self.clone())
    }

    /// How many wait to get on, at all its stations.
    #[track_caller]
    pub fn queue_len(&self) -> usize {
        self.0.gates.iter().map(|gate| gate.queue_len()).sum()
    }

    /// How far each item's front is from the start, the furthest first.
    #[track_caller]
    pub fn positions(&self) -> Vec<f64> {
        let now = self.0.gates[0].with(|_, view| view.now());
        let positions = self.0.shared.track.borrow().positions(now.ticks());
        positions.into_iter().map(|ticks| Span::from_ticks(ticks).as_f64() * self.0.speed).collect()
    }
}

/// Keeps a [`Conveyor`] standing still until this is dropped.
#[derive(Debug)]
#[must_use = "the belt goes on at once unless this is kept, as in `let _stoppage = ..`"]
pub struct Stoppage(Conveyor);

impl Drop for Stoppage {
    fn drop(&mut self) {
        self.0.0.shared.stoppages.update(|count| count - 1);
        self.0.0.shared.wake_drive();
    }
}

impl PartialEq for Conveyor {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Conveyor {}

impl fmt::Debug for Conveyor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Conveyor").field(&self.name()).finish()
    }
}
