//! A capacity that follows a repeating schedule.

use super::units::Manner;
use super::{Resource, Shrink};
use crate::kernel::{Background, Delay, IntoSpan, Line, Span, Time, current, invalid};
use crate::wait::Timer;
use std::cell::{Cell, RefCell};
use std::future::poll_fn;
use std::panic::Location;
use std::rc::{Rc, Weak};
use std::task::Poll;

#[derive(Clone, Debug)]
pub(super) struct Schedule {
    /// Never empty. Only the last may be endless.
    shifts: Vec<(Span, usize)>,
    line: Line,
}

impl Schedule {
    #[track_caller]
    pub(super) fn new<S: IntoSpan>(
        name: &str,
        given: impl IntoIterator<Item = (S, usize)>,
    ) -> Self {
        let unit = current::with("ResourceBuilder::shifts", |kernel| kernel.settings.unit);
        let mut shifts: Vec<(Span, usize)> = Vec::new();
        for (span, capacity) in given {
            let problem = match span.delay(|| unit) {
                _ if shifts.last().is_some_and(|(span, _)| *span == Span::FOREVER) => {
                    "follows one that never ends".to_owned()
                }
                Delay::Ticks(0) => "lasts for no time".to_owned(),
                Delay::Invalid(span) | Delay::TooLong(span) => format!("lasts for {span}"),
                Delay::Ticks(_) | Delay::Never => {
                    shifts.push((Span::new(span), capacity));
                    continue;
                }
            };
            invalid(format!("shift {} of \"{name}\" {problem}. {MEND}", shifts.len() + 1));
        }
        if shifts.is_empty() {
            invalid(format!("the schedule of \"{name}\" has no shifts. {MEND}"));
        }
        Self { shifts, line: Location::caller() }
    }

    pub(super) fn first(&self) -> usize {
        self.shifts[0].1
    }

    pub(super) fn peak(&self) -> usize {
        self.shifts.iter().map(|(_, capacity)| *capacity).max().unwrap_or(0)
    }

    /// The agent that changes the shifts.
    pub(super) async fn follow(self, resource: Resource) {
        let (kernel, peak) = (resource.0.kernel(), self.peak());
        let lowest = self.shifts.iter().map(|(_, capacity)| *capacity).min().unwrap_or(0);
        let watched = resource.clone();
        let _background = Background::new(kernel, move || {
            someone_needs(&watched, peak) || someone_will_lose(&watched, lowest)
        });
        let change = Rc::new(Change { resource: resource.clone(), next: Cell::new(None) });
        let changes = kernel.singleton::<Changes>();
        changes.all.borrow_mut().push(Rc::downgrade(&change));
        let next_capacities = self.shifts.iter().map(|(_, capacity)| *capacity).cycle().skip(1);
        for (&(span, capacity), next) in self.shifts.iter().cycle().zip(next_capacities) {
            resource.0.expect_more(capacity < peak && span != Span::FOREVER);
            if span == Span::FOREVER {
                return;
            }
            change.next.set(Some((kernel.now().ticks().saturating_add(span.ticks()), next)));
            let mut timer = Timer::default();
            poll_fn(|context| {
                if timer.is_set() {
                    return timer.poll(context.waker(), self.line);
                }
                timer.set(kernel, Delay::Ticks(span.ticks()), context.waker(), self.line);
                Poll::Pending
            })
            .await;
            changes.make_cuts(kernel.now());
            change.make();
        }
    }
}

/// Every schedule's next change.
#[derive(Default)]
struct Changes {
    all: RefCell<Vec<Weak<Change>>>,
    cuts_made_at: Cell<Time>,
}

struct Change {
    resource: Resource,
    /// The tick and the capacity, until it is made.
    next: Cell<Option<(u64, usize)>>,
}

impl Change {
    fn make(&self) {
        if let Some((_, capacity)) = self.next.take() {
            self.resource.resize(capacity, |ceiling| ceiling);
        }
    }
}

impl Changes {
    /// An instant's cuts all come before its rises, or a shift would overlap the one it relieves.
    fn make_cuts(&self, now: Time) {
        if self.cuts_made_at.replace(now) == now {
            return;
        }
        for change in self.all.borrow().iter().filter_map(Weak::upgrade) {
            let is_cut_now =
                |(tick, capacity)| tick == now.ticks() && capacity < change.resource.capacity();
            if change.next.get().is_some_and(is_cut_now) {
                change.make();
            }
        }
    }
}

/// Whether the leanest shift would evict somebody who is waiting to hear of that.
fn someone_will_lose(resource: &Resource, lowest: usize) -> bool {
    resource.0.with(|pool, _| pool.shrink == Shrink::Evict && pool.in_use > lowest)
        && resource.0.has_listening_holder()
}

const MEND: &str =
    "Give each shift as (length, capacity), with a length above zero, as in `[(480, 3), (960, 0)]`";

/// Whether the fullest shift would let a request through that is waiting for units.
fn someone_needs(resource: &Resource, peak: usize) -> bool {
    resource.0.with(|pool, view| {
        let room = peak.saturating_sub(pool.in_use);
        for want in view.waiting().map(|waiter| waiter.request()) {
            let room = if let Manner::Preempting = want.manner { peak } else { room };
            if pool.capacity < peak && (pool.available() + 1..=room).contains(&want.units) {
                return true;
            }
            if want.joint().is_none() {
                break;
            }
        }
        false
    })
}
