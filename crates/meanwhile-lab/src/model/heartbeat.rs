//! Regular breaks in a run, for its host.

use meanwhile::Suspender;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread;
use std::time::Duration;

/// How often a host that waits for a run looks up.
pub(crate) const BEAT: Duration = Duration::from_millis(50);

/// Suspends a simulation twenty times a second until it is dropped, so that its host can look for
/// interrupts and show progress at no cost to each event.
pub(crate) struct Heartbeat {
    _hang_up: Sender<()>,
}

impl Heartbeat {
    pub(crate) fn start(suspender: Suspender) -> Self {
        let (_hang_up, line) = channel();
        thread::spawn(move || {
            while line.recv_timeout(BEAT) == Err(RecvTimeoutError::Timeout) {
                suspender.suspend();
            }
        });
        Self { _hang_up }
    }
}
