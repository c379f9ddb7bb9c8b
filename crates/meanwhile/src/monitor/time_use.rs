//! What a resource's time went on.

use super::{Part, Report, Summary};
use std::fmt;

/// How a resource's units spent their time, as shares that add up to 1. See [`Report::time_use`].
///
/// The whole is the resource's greatest capacity for all the time, and any overtime beyond that.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TimeUse {
    /// Held, and not blocked.
    pub working: f64,
    /// Held by an agent that waits in another line.
    pub blocked: f64,
    /// Free.
    pub idle: f64,
    /// Broken down, or on a break.
    pub out_of_service: f64,
    /// Beyond the capacity of the moment, and not at work. A machine may stand loaded overnight.
    pub off_shift: f64,
}

impl TimeUse {
    /// Each share, with its name in words.
    pub fn shares(&self) -> impl Iterator<Item = (&'static str, f64)> + use<> {
        let names = ["working", "blocked", "idle", "out of service", "off shift"];
        names.into_iter().zip([
            self.working,
            self.blocked,
            self.idle,
            self.out_of_service,
            self.off_shift,
        ])
    }
}

/// Such as `29.0% working, 43.0% blocked, 28.0% idle`.
impl fmt::Display for TimeUse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shares = self.shares().filter(|(_, share)| *share > 0.0);
        let shares = shares.map(|(name, share)| format!("{:.1}% {name}", 100.0 * share));
        f.write_str(&Vec::from_iter(shares).join(", "))
    }
}

impl Report {
    /// How the resource of this full name spent its time. `None` if it has offered none, or is not measured.
    ///
    /// ```
    /// use meanwhile::prelude::*;
    ///
    /// let mut sim = Sim::new();
    /// let [saw, oven] = sim.enter(|| ["saw", "oven"].map(|name| Resource::new(name, 1)));
    /// sim.spawn("batch", oven.acquire().work(8));
    /// sim.spawn("part", async move {
    ///     let at_saw = saw.acquire().await;
    ///     pause(2).await;
    ///     let _in_oven = oven.acquire().await;
    ///     drop(at_saw);
    ///     pause(2).await;
    /// });
    /// sim.run()?;
    /// let saw = sim.report().time_use("saw").unwrap();
    /// assert_eq!(saw.to_string(), "20.0% working, 60.0% blocked, 20.0% idle");
    /// # Ok::<(), meanwhile::Error>(())
    /// ```
    pub fn time_use(&self, resource: &str) -> Option<TimeUse> {
        let own = self.monitors.iter().filter(|it| it.owner.as_deref() == Some(resource));
        time_use(|part| own.clone().find(|it| it.part == Some(part)))
    }
}

pub(super) fn time_use<'a>(find: impl Fn(Part) -> Option<&'a Summary>) -> Option<TimeUse> {
    /// Sums of the same time can differ by rounding.
    const NOISE: f64 = 1e-12;
    let (utilisation, capacity) = (find(Part::Utilisation)?, find(Part::Capacity)?);
    let (blocked, out) = (find(Part::BlockedShare)?, find(Part::OutOfService)?.current?);
    let on_shift = |share: f64| share * utilisation.weight - blocked.time_off_shift;
    let [offered, busy, blocked] =
        [Some(1.0), utilisation.mean, blocked.mean].map(|it| on_shift(it.unwrap_or(0.0)));
    let whole = (capacity.max? * capacity.weight).max(offered + out);
    let share = |time: f64| Some(time / whole).filter(|it| *it > NOISE).unwrap_or(0.0);
    (whole > 0.0).then(|| TimeUse {
        working: share(busy - blocked),
        blocked: share(blocked),
        idle: share(offered - busy),
        out_of_service: share(out),
        off_shift: share(whole - offered - out),
    })
}
