//! What makes a conveyor go: a line at each station, and one agent that wakes at the belt's next event.

use super::track::{Item, Track};
use crate::queue::{Decision, Policy, Queue, View};
use crate::{Level, Span, now, pause, race};
use std::cell::{Cell, RefCell};
use std::future::poll_fn;
use std::rc::{Rc, Weak};
use std::task::{Poll, Waker};

pub(super) struct Belt {
    pub(super) stations: Vec<String>,
    pub(super) gates: Vec<Queue<Gate>>,
    pub(super) shared: Rc<Shared>,
    pub(super) speed: f64,
}

pub(super) struct Shared {
    pub(super) track: RefCell<Track>,
    pub(super) stoppages: Cell<usize>,
    /// Whether the drive has yet to see a change.
    is_changed: Cell<bool>,
    drive: RefCell<Option<Waker>>,
    /// The number of items, and whether the belt stands still.
    levels: [Level; 2],
}

impl Shared {
    pub(super) fn new(track: Track, levels: [Level; 2]) -> Self {
        Self {
            track: track.into(),
            stoppages: 0.into(),
            is_changed: true.into(),
            drive: None.into(),
            levels,
        }
    }

    pub(super) fn wake_drive(&self) {
        if !self.is_changed.replace(true) {
            self.drive.borrow().iter().for_each(Waker::wake_by_ref);
        }
    }

    /// Makes a change at the present instant. The drive will see what follows from it.
    pub(super) fn change<R>(&self, change: impl FnOnce(&mut Track) -> R) -> R {
        let track = &mut *self.track.borrow_mut();
        track.catch_up(now().ticks());
        self.wake_drive();
        change(track)
    }
}

/// The line of those who want to get on at one station.
pub(super) struct Gate {
    pub(super) shared: Rc<Shared>,
    pub(super) station: usize,
}

impl Policy for Gate {
    type Request = ();
    type Grant = Rc<Item>;

    fn decide(&mut self, (): &(), _: &View<'_, Self>) -> Decision<Rc<Item>> {
        self.shared
            .change(|track| track.board(self.station))
            .map_or(Decision::Block, Decision::Grant)
    }

    fn take_back(&mut self, (): &(), item: Rc<Item>) {
        self.shared.change(|track| track.remove(&item));
    }

    fn has_way_out(&self) -> bool {
        true
    }

    fn status(&self) -> String {
        format!("{} item(s) on it", self.shared.track.borrow().count())
    }
}

impl Belt {
    /// Does all that is due. Returns how long it is until more will be.
    fn turn(&self) -> Span {
        let Shared { track, stoppages, is_changed, levels, .. } = &*self.shared;
        is_changed.set(true);
        self.shared.change(|track| track.is_broken = stoppages.get() > 0);
        self.gates.iter().filter(|gate| gate.queue_len() > 0).for_each(|gate| gate.update(|_| ()));
        // An observer of those grants may have changed the belt.
        self.shared.change(|track| track.is_broken = stoppages.get() > 0);
        is_changed.set(false);
        let track = track.borrow();
        let values = [track.count() as f64, f64::from(track.is_stopped())];
        levels
            .iter()
            .zip(values)
            .filter(|(level, value)| level.get() != *value)
            .for_each(|(it, value)| it.set(value));
        track
            .next_event(|station| self.gates[station].queue_len() > 0)
            .map_or(Span::FOREVER, Span::from_ticks)
    }
}

impl Drop for Belt {
    fn drop(&mut self) {
        self.shared.wake_drive();
    }
}

/// It ends once nothing else has a handle on the belt.
pub(super) async fn drive(belt: Weak<Belt>, shared: Rc<Shared>) {
    shared.drive.replace(Some(poll_fn(|context| Poll::Ready(context.waker().clone())).await));
    while let Some(next) = belt.upgrade().map(|belt| belt.turn()) {
        let changed =
            poll_fn(|_| if shared.is_changed.get() { Poll::Ready(()) } else { Poll::Pending });
        race(changed, pause(next)).await;
    }
    shared.levels.iter().for_each(|level| level.set(0));
}
