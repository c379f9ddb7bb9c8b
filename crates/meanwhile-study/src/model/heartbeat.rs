//! Regular breaks in a run, for its host.

use meanwhile::Suspender;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, Thread};
use std::time::Duration;

/// How often a host that waits for a run looks up.
pub(crate) const BEAT: Duration = Duration::from_millis(50);

/// Suspends a simulation twenty times a second until it is dropped, so that its host can look for
/// interrupts and show progress at no cost to each event.
#[derive(Debug)]
pub struct Heartbeat {
    has_stopped: Arc<AtomicBool>,
    thread: Thread,
}

impl Heartbeat {
    /// Starts the beat.
    pub fn start(suspender: Suspender) -> Self {
        let has_stopped = Arc::new(AtomicBool::new(false));
        let flag = Arc::clone(&has_stopped);
        let beat = move || loop {
            thread::park_timeout(BEAT);
            if flag.load(Ordering::Acquire) {
                return;
            }
            suspender.suspend();
        };
        Self { has_stopped, thread: thread::spawn(beat).thread().clone() }
    }
}

impl Drop for Heartbeat {
    fn drop(&mut self) {
        self.has_stopped.store(true, Ordering::Release);
        self.thread.unpark();
    }
}
