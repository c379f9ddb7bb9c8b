//! Ctrl-C and signals to terminate. The first asks for an orderly end; a second, before that has been
//! noticed, ends the process.

use meanwhile::Suspender;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread;
use std::time::Duration;

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

const BEAT: Duration = Duration::from_millis(50);

/// From now on, an interrupt waits to be taken. A handler of the user's own stays in place.
pub(crate) fn catch_interrupts() {
    let _ = ctrlc::set_handler(interrupt);
}

pub(super) fn interrupt() {
    if IS_INTERRUPTED.swap(true, Ordering::Relaxed) {
        super::keyboard::restore_terminal();
        std::process::exit(130);
    }
}

/// Whether there has been an interrupt since the last call.
pub(crate) fn take_interrupt() -> bool {
    IS_INTERRUPTED.swap(false, Ordering::Relaxed)
}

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
