//! A source of customers at a steady rate.

use super::closing::closing_time;
use crate::kernel::current;
use crate::misuse::invalid;
use crate::time::Time;
use crate::{Agent, Number, now, pause, spawn, stream};

/// Starts a source of Poisson arrivals, which calls `arrive` to spawn each customer.
///
/// The gaps are exponential, and come from the [`stream`] of this name. The source is an agent of the same name.
/// It ends at the [closing time](crate::SimBuilder::close), if the run has one. For a rate that varies, use
/// [`Rates`](super::Rates).
///
/// ```
/// use meanwhile::prelude::*;
///
/// let mut sim = Sim::builder().close(1_000).build();
/// sim.enter(|| {
///     let desk = Resource::new("desk", 1);
///     poisson_arrivals("arrivals", 4, move || spawn("customer", desk.acquire().work(3)))
/// });
/// sim.run()?;
/// let served = sim.report().metric("desk.done").unwrap();
/// assert!((served - 250.0).abs() < 4.0 * 250_f64.sqrt());
/// # Ok::<(), meanwhile::Error>(())
/// ```
///
/// # Panics
/// Outside a simulation, or if `mean_gap` is not above zero. In an agent, the run then ends with an error.
#[track_caller]
pub fn poisson_arrivals<T>(
    name: impl AsRef<str>,
    mean_gap: impl Number,
    mut arrive: impl FnMut() -> Agent<T> + 'static,
) -> Agent {
    let (name, mean_gap) = (name.as_ref(), mean_gap.to_f64());
    if !(mean_gap.is_finite() && mean_gap > 0.0) {
        invalid(format!(
            "the mean gap of \"{name}\" must be a finite number above zero, not {mean_gap}"
        ));
    }
    let (closing, gaps) = (closing_time(&current::get("poisson_arrivals")), stream(name));
    spawn(name, async move {
        loop {
            let gap = gaps.exponential(mean_gap);
            if closing != Time::NEVER && now() + gap >= closing {
                return;
            }
            pause(gap).await;
            arrive();
        }
    })
}
