//! Lets the user stop a long command, with any key or with Ctrl-C.

use crate::cli::terminal::{Keyboard, copy_of_stderr, take_interrupt};
use meanwhile_study::internal::Result;
use meanwhile_study::{Error, ErrorKind};
use std::fs::File;
use std::io::Write;
use std::time::{Duration, Instant};

/// Keys typed during a shorter command are left for the next prompt.
const LISTEN_AFTER: Duration = Duration::from_millis(300);

pub(super) struct StopKey {
    began: Instant,
    is_interactive: bool,
    keyboard: Option<Keyboard>,
    /// A copy of standard error, which a replay does not silence.
    screen: Option<File>,
}

impl StopKey {
    pub(super) fn new(is_interactive: bool) -> Self {
        let screen = copy_of_stderr().ok();
        Self { began: Instant::now(), is_interactive, keyboard: None, screen }
    }

    /// An interrupted script has nobody to ask what next, so that is an error.
    pub(super) fn is_pressed(&mut self) -> Result<bool> {
        match (take_interrupt(), self.is_interactive, &mut self.keyboard) {
            (true, false, _) => Err(Error::new(ErrorKind::Interrupted, "interrupted")),
            (true, true, _) => Ok(true),
            (false, _, Some(keyboard)) => Ok(keyboard.take_any_key()),
            (false, true, None) if self.began.elapsed() > LISTEN_AFTER => {
                self.keyboard = Some(Keyboard::open()?);
                if let Some(screen) = &mut self.screen {
                    let _ = screen.write_all(b"Running. Press a key to stop.\n");
                }
                Ok(false)
            }
            _ => Ok(false),
        }
    }
}
