//! How a queue is made.

use super::book::{Book, Lines};
use super::handle::Inner;
use super::meter::QueueMeter;
use super::setting::Setting;
use super::state::State;
use super::{Discipline, Policy, Queue};
use crate::kernel::current;
use crate::monitor::{Measure, meter};
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::{Rc, Weak};

/// The settings of a [`Queue`].
#[derive(Clone, Debug)]
#[must_use = "call `build` to get the queue"]
pub struct QueueBuilder {
    pub(crate) name: String,
    discipline: Discipline,
    limit: usize,
    pub(crate) measure: Measure,
    pub(crate) takes_joint_requests: bool,
    /// Whether the name already has its scopes before it.
    pub(crate) is_name_full: bool,
    pub(crate) is_line: bool,
    pub(crate) is_transport: bool,
}

impl QueueBuilder {
    /// The default settings, for a queue of this name.
    pub fn new(name: impl AsRef<str>) -> Self {
        let (discipline, measure) = Default::default();
        Self {
            name: name.as_ref().to_owned(),
            discipline,
            limit: usize::MAX,
            measure,
            takes_joint_requests: false,
            is_name_full: false,
            is_line: true,
            is_transport: false,
        }
    }

    /// The order in which requests are served.
    pub fn discipline(self, discipline: Discipline) -> Self {
        Self { discipline, ..self }
    }

    /// How many may wait in a line. The next to come [balks](super::Request::or_balk).
    pub fn queue_limit(self, limit: usize) -> Self {
        Self { limit, ..self }
    }

    /// How much it measures of itself.
    pub fn measure(self, measure: Measure) -> Self {
        Self { measure, ..self }
    }

    /// Says that it carries its holders from one station to the next, as a lift does. The map on a run's page
    /// then draws it as an arrow, and not as a station.
    pub fn transport(self) -> Self {
        Self { is_transport: true, ..self }
    }

    /// The queue, with `policy` as its state.
    ///
    /// # Panics
    /// Outside a simulation.
    #[track_caller]
    pub fn build<P: Policy>(self, policy: P) -> Queue<P> {
        let kernel = current::get("Queue::new");
        let make_meter =
            || QueueMeter::<P>::new(P::LINES, P::LENDS, self.takes_joint_requests, kernel.now());
        let meter = meter(&kernel, &self.name, self.measure, make_meter);
        let book =
            Book::new(Lines::new(P::LINES.len(), meter.as_ref().map_or(&[], |it| &it.lines)));
        Queue(Rc::new_cyclic(|this: &Weak<Inner<P>>| Inner {
            state: RefCell::new(State { policy, book }),
            setting: Setting {
                name: if self.is_name_full {
                    self.name
                } else {
                    kernel.scope().full_name(&self.name)
                },
                discipline: self.discipline,
                limit: self.limit,
                serials: Default::default(),
                pool: meter.as_ref().map(|it| Rc::as_ptr(it).addr()),
                postponed: RefCell::default(),
                has_postponed: Cell::new(false),
                outages: OnceCell::new(),
                listing: kernel.list(this.clone()),
                is_line: self.is_line,
                is_transport: self.is_transport,
                blocked: OnceCell::new(),
                account: OnceCell::new(),
                kernel,
            },
        }))
    }
}
