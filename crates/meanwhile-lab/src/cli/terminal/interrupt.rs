//! Ctrl-C and signals to terminate. The first asks for an orderly end; a second, before that has been
//! noticed, ends the process.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

/// On Unix the signal's own handler sets this, so that an interrupt is not missed as the program ends.
static IS_PENDING: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
/// Whether another would be the second.
static HAS_HAD_ONE: AtomicBool = AtomicBool::new(false);

/// From now on, an interrupt waits to be taken. A handler of the user's own is still called.
#[cfg(unix)]
pub(crate) fn catch_interrupts() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGHUP]) else {
        return;
    };
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        let _ = signal_hook::flag::register(signal, Arc::clone(&IS_PENDING));
    }
    std::thread::spawn(move || signals.forever().for_each(|_| exit_if_second()));
}

#[cfg(windows)]
pub(crate) fn catch_interrupts() {
    let _ = ctrlc::set_handler(interrupt);
}

pub(super) fn interrupt() {
    exit_if_second();
    IS_PENDING.store(true, Ordering::Relaxed);
}

fn exit_if_second() {
    if HAS_HAD_ONE.swap(true, Ordering::Relaxed) {
        super::raw_mode::restore_terminal();
        std::process::exit(130);
    }
}

/// Whether there has been an interrupt since the last call.
pub(crate) fn take_interrupt() -> bool {
    HAS_HAD_ONE.store(false, Ordering::Relaxed);
    IS_PENDING.swap(false, Ordering::Relaxed)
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
