//! The order of a queue.

use super::Key;
use crate::kernel::{Kernel, current};
use crate::misuse::invalid;
use crate::number::{Number, rank};
use crate::time::{Span, Time};
use crate::wait::opaque_debug;
use std::rc::Rc;

/// The order in which a queue is served. The default is [`priority`](Self::priority), which is first
/// come, first served until some request gives a priority.
#[derive(Clone, Default)]
pub struct Discipline(Order);

opaque_debug!(Discipline);

#[derive(Clone, Default)]
enum Order {
    #[default]
    Priority,
    Fifo,
    Lifo,
    ByKey(Rc<dyn Fn(&Arrival) -> f64>),
}

/// What [`Discipline::by_key`] knows of a request.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Arrival {
    /// When it was made, or when its priority was changed.
    pub time: Time,
    /// Its priority.
    pub priority: f64,
    /// How many units it wants.
    pub units: f64,
    /// How long it will work, if it was made with `work`.
    pub work: Option<Span>,
    /// How long it had [already waited](super::Request::already_waited) when it was made.
    pub already_waited: Span,
}

impl Discipline {
    /// The lowest priority number first, and first come, first served among equals.
    pub fn priority() -> Self {
        Self(Order::Priority)
    }

    /// First come, first served, whatever the priorities.
    pub fn fifo() -> Self {
        Self(Order::Fifo)
    }

    /// Last come, first served, whatever the priorities.
    pub fn lifo() -> Self {
        Self(Order::Lifo)
    }

    /// The lowest key first, and first come, first served among equals. Shortest job first is
    /// `by_key(|job| job.work.unwrap_or(Span::FOREVER))`.
    pub fn by_key<N: Number>(key: impl Fn(&Arrival) -> N + 'static) -> Self {
        Self(Order::ByKey(Rc::new(move |arrival| key(arrival).to_f64())))
    }

    #[inline(always)]
    pub(super) fn key(
        &self,
        kernel: &Rc<Kernel>,
        serial: u64,
        priority: f64,
        arrival: impl FnOnce() -> Arrival,
    ) -> Key {
        let rank = match self.0 {
            Order::Priority => rank(priority),
            _ => self.other_rank(kernel, serial, &arrival()),
        };
        Key { rank, serial }
    }

    #[cold]
    fn other_rank(&self, kernel: &Rc<Kernel>, serial: u64, arrival: &Arrival) -> u64 {
        match &self.0 {
            Order::Lifo => !serial,
            Order::ByKey(key) => current::visit(kernel, || rank(checked_priority(key(arrival)))),
            _ => 0,
        }
    }
}

#[inline]
#[track_caller]
pub(crate) fn checked_priority(priority: impl Number) -> f64 {
    let priority = priority.to_f64();
    if priority.is_nan() {
        invalid("a priority or sort key cannot be NaN. Look for 0/0 in what computed it");
    }
    priority
}
