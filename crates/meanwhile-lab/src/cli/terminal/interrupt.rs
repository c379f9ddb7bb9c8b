//! Ctrl-C and signals to terminate. The first asks for an orderly end; a second, before that has been
//! noticed, ends the process.

use std::sync::atomic::{AtomicBool, Ordering};

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// From now on, an interrupt waits to be taken. A handler of the user's own stays in place.
pub(crate) fn catch_interrupts() {
    let _ = ctrlc::set_handler(interrupt);
}

pub(super) fn interrupt() {
    if IS_INTERRUPTED.swap(true, Ordering::Relaxed) {
        super::raw_mode::restore_terminal();
        std::process::exit(130);
    }
}

/// Whether there has been an interrupt since the last call.
pub(crate) fn take_interrupt() -> bool {
    IS_INTERRUPTED.swap(false, Ordering::Relaxed)
}

/// For a program that waits for input and has nothing to save: from now on a signal to terminate
/// ends the process at once, with the terminal as it is now. So does Ctrl-C, with `on_ctrl_c`.
#[cfg(unix)]
pub(crate) fn exit_on_signals(on_ctrl_c: bool) {
    use rustix::termios::{OptionalActions, tcgetattr, tcsetattr};
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    const END_BRACKETED_PASTE: &str = "\x1b[?2004l\n";

    let fatal = [SIGTERM, SIGHUP].into_iter().chain(on_ctrl_c.then_some(SIGINT));
    let Ok(mut signals) = signal_hook::iterator::Signals::new(fatal) else { return };
    let modes = tcgetattr(std::io::stdin());
    std::thread::spawn(move || {
        signals.forever().next();
        if let Ok(modes) = modes {
            let _ = rustix::io::write(std::io::stdin(), END_BRACKETED_PASTE.as_bytes());
            let _ = tcsetattr(std::io::stdin(), OptionalActions::Now, &modes);
        }
        std::process::exit(130);
    });
}

#[cfg(not(unix))]
pub(crate) fn exit_on_signals(_on_ctrl_c: bool) {}
