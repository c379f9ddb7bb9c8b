//! A delay that `wake` cannot end: the clock behind timeouts, closures and work.

use crate::kernel::{Delay, Kernel, Kind, Line, Span, Ticket};
use std::rc::Rc;
use std::task::{Poll, Waker};

#[derive(Default)]
pub(crate) struct Timer(Ticket);

impl Timer {
    #[inline(always)]
    pub(crate) fn is_set(&self) -> bool {
        self.0.is_open()
    }

    pub(crate) fn set(&mut self, kernel: &Rc<Kernel>, delay: Delay, waker: &Waker, line: Line) {
        // One that never fires is no way out of a deadlock.
        let kind = if let Delay::Never = delay { Kind::Watch } else { Kind::Timer };
        self.0.open(kernel, kind, line).begin(delay, waker);
    }

    #[inline(always)]
    pub(crate) fn poll(&mut self, waker: &Waker, line: Line) -> Poll<()> {
        self.0.poll(waker, line).map(drop)
    }

    #[inline(always)]
    pub(crate) fn cancel(&mut self) {
        self.0.close();
    }
}

/// A delay as an event shows it.
pub(crate) fn delay_amount(delay: Delay) -> Option<f64> {
    match delay {
        Delay::Ticks(ticks) => Some(Span::from_ticks(ticks).as_f64()),
        Delay::TooLong(value) | Delay::Invalid(value) => Some(value),
        Delay::Never => None,
    }
}
