//! The terminal's raw mode, which must be left however the process ends.

use crossterm::terminal;
use std::io;

pub(super) fn restore_terminal() {
    let _ = terminal::disable_raw_mode();
}

pub(super) fn enter_raw_mode() -> io::Result<()> {
    // A model that calls `process::exit` runs no destructors but those of thread-locals.
    struct RestoreOnExit;
    impl Drop for RestoreOnExit {
        fn drop(&mut self) {
            restore_terminal();
        }
    }
    thread_local!(static RESTORE_ON_EXIT: RestoreOnExit = const { RestoreOnExit });
    RESTORE_ON_EXIT.with(|_| ());

    terminal::enable_raw_mode()?;
    // Raw mode also stops a newline from returning the carriage, which `println!` relies on.
    #[cfg(unix)]
    {
        use rustix::termios::{OptionalActions, OutputModes, tcgetattr, tcsetattr};
        let mut modes = tcgetattr(io::stdin())?;
        modes.output_modes |= OutputModes::OPOST;
        tcsetattr(io::stdin(), OptionalActions::Now, &modes)?;
    }
    Ok(())
}
