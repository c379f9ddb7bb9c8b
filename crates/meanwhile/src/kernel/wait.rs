//! An open wait. Every pause, timeout, interruptible scope and place in a queue is one.
//!
//! Whatever may end a wait (the calendar, a signal, a queue) keeps a [`Token`]. Ending or closing
//! the wait changes its stamp, which withdraws all its tokens at once without visiting them.

use super::NONE;
use super::cells::peek;
use crate::error::Error;
use std::any::Any;
use std::cell::Cell;
use std::rc::Rc;
use std::task::Waker;

/// A value sent with an event, a wake or an interrupt. It is boxed twice to be one word wide, which
/// keeps a wait's result in registers.
pub(crate) type Value = Rc<Box<dyn Any>>;

/// The right to end a wait, good until that wait ends or is dropped. It is one word, because
/// copying two halves that were just stored stalls the processor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Token(u64);

impl Token {
    /// Never live.
    pub(crate) const SPENT: Self = Self(NONE as u64);

    #[inline]
    pub(super) fn slot(self) -> u32 {
        self.0 as u32
    }

    #[inline]
    pub(super) fn stamp(self) -> u32 {
        (self.0 >> 32) as u32
    }
}

/// What a wait is for. This decides who may end it, and what it means to a deadlock.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// `pause` or `yield_now`: `wake` ends it.
    Pause,
    /// A timer that `wake` leaves alone.
    Timer,
    /// For the end of the agent whose slot is the wait's detail.
    Join,
    /// For a turn in a queue, whose number for the request is the wait's detail.
    Turn,
    /// An `interruptible` scope: `interrupt` ends it.
    Interruptible,
    /// For news, such as an eviction, that the agent does not depend on.
    Watch,
}

impl Kind {
    /// Whether the agent needs the wait to end before it can go on.
    #[inline]
    pub(super) fn blocks(self) -> bool {
        !matches!(self, Self::Interruptible | Self::Watch)
    }
}

/// How a wait ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Elapsed,
    /// By the signal whose position among the pause's signals is the wait's detail.
    Event,
    /// The same, but meant for one waiter only, so it must not be lost.
    EventForOne,
    Woken,
    /// By an event for one, and then by a wake before the agent saw that.
    WokenOverEvent,
    Yielded,
    Done,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Vacant,
    Open,
    /// Its future has yet to see this.
    Ended(End),
}

#[repr(C)]
pub(crate) struct Wait {
    pub(super) stamp: Cell<u32>,
    pub(super) status: Cell<Status>,
    pub(super) kind: Cell<Kind>,
    /// Whether it is in its agent's own record and has no [`Extra`].
    pub(super) is_plain: Cell<bool>,
    /// Set whenever its future finds it still open.
    pub(super) is_polled: Cell<bool>,
    pub(crate) detail: Cell<u32>,
    /// The slot of the agent that last polled it, or `NONE` if that agent has ended.
    pub(super) agent: Cell<u32>,
    /// Links in that agent's list, unless it is in the agent's own record.
    pub(super) older: Cell<u32>,
    pub(super) newer: Cell<u32>,
    pub(super) extra: Cell<Option<Box<Extra>>>,
}

#[derive(Default)]
pub(super) struct Extra {
    pub(super) value: Option<Value>,
    /// Set if a combinator polled the wait with a waker of its own.
    pub(super) waker: Option<Waker>,
    /// Set if the timer lies past the clock's end: the error to give if it comes to that.
    pub(super) overflow: Option<Error>,
}

/// A record whose stamp has come to this takes no more waits, so that no old token comes alive.
pub(super) const LAST_STAMP: u32 = 0;

impl Wait {
    pub(super) fn new(slot: u32) -> Self {
        Self {
            stamp: (LAST_STAMP + 1).into(),
            status: Status::Vacant.into(),
            kind: Kind::Pause.into(),
            is_plain: true.into(),
            is_polled: false.into(),
            detail: 0.into(),
            agent: slot.into(),
            older: NONE.into(),
            newer: NONE.into(),
            extra: None.into(),
        }
    }

    #[inline]
    pub(super) fn token(&self, slot: u32) -> Token {
        Token(u64::from(self.stamp.get()) << 32 | u64::from(slot))
    }

    /// Withdraws every token.
    #[inline]
    pub(super) fn restamp(&self) {
        self.stamp.update(|stamp| stamp.wrapping_add(1));
        if self.stamp.get() == LAST_STAMP {
            std::hint::cold_path();
            self.is_plain.set(false);
        }
    }

    /// Frees a wait that has ended or been restamped. Unless this returns true, it also needs
    /// [`Kernel::make_plain`](super::Kernel::make_plain).
    #[inline]
    pub(super) fn vacate(&self) -> bool {
        self.status.set(Status::Vacant);
        self.is_plain.get()
    }

    /// Changes the extra, making one if need be. `change` must not drop a user's value.
    pub(super) fn with_extra<R>(&self, change: impl FnOnce(&mut Extra) -> R) -> R {
        let mut extra = self.extra.take().unwrap_or_default();
        let result = change(&mut extra);
        self.is_plain.set(false);
        self.extra.set(Some(extra));
        result
    }

    #[inline]
    pub(super) fn has_extra(&self) -> bool {
        peek(&self.extra, Option::is_some)
    }

    /// Gives the wait a value in place of any other, which is returned.
    pub(crate) fn deliver(&self, value: Option<&Value>) -> Option<Value> {
        let is_needed = value.is_some() || (!self.is_plain.get() && self.has_extra());
        is_needed.then(|| self.with_extra(|it| std::mem::replace(&mut it.value, value.cloned())))?
    }
}
