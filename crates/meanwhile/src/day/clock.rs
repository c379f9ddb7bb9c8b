//! The clock on the wall, as a model sees it.

use crate::kernel::{Kernel, current};
use crate::misuse::invalid;
use crate::time::reading::Form;
use crate::time::{ClockTime, Time, ticks_in};
use std::time::Duration;

/// The time of day and the weekday, by the run's [start](crate::SimBuilder::start).
///
/// # Panics
/// Outside a simulation. The host uses [`Sim::clock_time`](crate::Sim::clock_time).
#[track_caller]
pub fn clock_time() -> ClockTime {
    let kernel = current::get("clock_time");
    kernel.wall.start_for(Form::Weekly).at(kernel.now(), kernel.settings.unit)
}

/// When the clock next shows a [`ClockTime`], after now. One that cannot be read, or a date that is
/// not to come, ends the run with an error.
///
/// ```
/// use meanwhile::day::*;
/// use meanwhile::prelude::*;
///
/// let mut sim = Sim::builder().unit(TimeUnit::Hour).start("Fri 15:00".parse()?).build();
/// sim.spawn("lunch", async {
///     pause_until(next_at("12:30")).await;
///     assert_eq!(clock_time().to_string(), "Sat 12:30");
/// });
/// sim.run()?;
/// assert_eq!(sim.now(), 21.5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Panics
/// Outside a simulation.
#[track_caller]
pub fn next_at(time: impl ToString) -> Time {
    let kernel = current::get("next_at");
    let time: ClockTime = match time.to_string().parse() {
        Ok(time) => time,
        Err(error) => invalid(format!("{error}")),
    };
    let (start, now) = (kernel.wall.start_for(time.form), u128::from(kernel.now().0));
    let ticks = |length| ticks_in(length, kernel.settings.unit);
    let next = match (start.until(time).map(ticks), time.form.cycle().map(ticks)) {
        (Some(first), _) if first > now => first,
        (Some(first), Some(cycle)) => first + ((now - first) / cycle + 1) * cycle,
        _ => invalid(format!(
            "{time} is not to come in a run that starts at {start}. Give a later date, and start \
             the run on a date"
        )),
    };
    on_the_clock(next)
}

/// For a reader of logs: tells the run that its data begin at `first`, and gives the run's start, if
/// it has one. Outside a simulation it gives `None`.
///
/// If `first` has a date and the start has not, the start gains one: that of `first` or, where the
/// start has a weekday, of the last such day up to it. If that would move a weekday which the model has
/// already used, the run ends with an error.
#[track_caller]
pub fn line_up(first: ClockTime) -> Option<ClockTime> {
    let kernel = current::try_with(std::rc::Rc::clone)?;
    if let Err(why) = kernel.wall.line_up(first) {
        invalid(why);
    }
    kernel.wall.shown_start()
}

/// What would pass the clock's end never comes.
pub(super) fn on_the_clock(ticks: u128) -> Time {
    u64::try_from(ticks).map_or(Time::NEVER, Time)
}

/// A value that holds from each of some times in a day or a week, as it goes from time zero on: each
/// value with the tick at which it ends, through one whole cycle. `changes` are in order, from the
/// cycle's first midnight, and the first is at that midnight.
pub(super) fn first_lap<V: Copy>(
    kernel: &Kernel,
    form: Form,
    cycle: Duration,
    changes: &[(Duration, V)],
) -> Vec<(u128, V)> {
    let phase = kernel.wall.start_for(form).since_last(ClockTime::default(), cycle);
    let present = changes.partition_point(|(time, _)| *time <= phase) - 1;
    let step = |index: usize| {
        let next = changes[(index + 1) % changes.len()].0;
        let end = next + cycle * ((index + 1) / changes.len()) as u32 - phase;
        (ticks_in(end.min(cycle), kernel.settings.unit), changes[index % changes.len()].1)
    };
    (present..=present + changes.len()).map(step).collect()
}
