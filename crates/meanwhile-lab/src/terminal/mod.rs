//! The process's surroundings: its output, the keyboard, Ctrl-C and progress bars.

mod interrupt;
mod keyboard;
mod output;
mod progress;

pub(crate) use interrupt::{Heartbeat, catch_interrupts, exit_on_signals, take_interrupt};
pub(crate) use keyboard::Keyboard;
pub(crate) use output::{Diversion, hush_printing_panics, printing_error};
pub(crate) use output::{print, remark, report_error, warn};
pub(crate) use progress::Progress;
