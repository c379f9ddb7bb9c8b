//! Notices delays so short that rounding them to ticks changes a model's answers.

use super::Time;
use crate::misuse::Site;

const TOLERANCE: f64 = 0.01;
/// Fewer short delays from one line may be the tail of a distribution.
const ENOUGH: u64 = 10;

/// The short delays of each line of a model.
#[derive(Debug, Default)]
pub(super) struct Rounding(Vec<(Site, Delays)>);

/// In ticks.
#[derive(Debug, Default)]
struct Delays {
    total: f64,
    error: f64,
    /// How many came to a tick or more. The others may be what is left of `time - now()`.
    count: u64,
    latest: Time,
}

impl Rounding {
    pub(super) fn note(&mut self, exact: f64, rounded: u64, now: Time, site: Site) {
        if exact <= 0.0 {
            return;
        }
        let known =
            self.0.iter().position(|(other, _)| std::ptr::eq(*other, site) || *other == site);
        let index = known.unwrap_or_else(|| {
            self.0.push((site, Delays::default()));
            self.0.len() - 1
        });
        let delays = &mut self.0[index].1;
        delays.total += exact;
        delays.error += (exact - rounded as f64).abs();
        delays.count += u64::from(rounded > 0);
        delays.latest = now;
    }

    pub(super) fn warnings(&self, tick: f64) -> Vec<String> {
        let matters = |delays: &Delays| {
            let shows_on_clock = delays.error > TOLERANCE * delays.latest.0.max(1) as f64;
            delays.error > TOLERANCE * delays.total && (delays.count >= ENOUGH || shows_on_clock)
        };
        let sentence = |(site, delays): &(Site, Delays)| {
            format!(
                "rounding to the clock's step of {tick:e} changed the delays at {site} by {:.0}%. \
                 Model in a smaller unit, such as `TimeUnit::Microsecond`",
                100.0 * delays.error / delays.total
            )
        };
        self.0.iter().filter(|(_, delays)| matters(delays)).map(sentence).collect()
    }
}
