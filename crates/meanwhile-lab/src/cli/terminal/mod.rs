//! The process's surroundings: its output, the keyboard, Ctrl-C and progress bars.

mod diversion;
mod interrupt;
mod keyboard;
mod output;
mod progress;
mod raw_mode;

pub(crate) use diversion::{Diversion, copy_of_stderr};
pub(crate) use interrupt::{catch_interrupts, exit_on_signals, take_interrupt};
pub(crate) use keyboard::Keyboard;
pub(crate) use output::{as_routed, hush_panics, hush_printing_panics};
pub(crate) use output::{print, remark, report_error, show_log_lines, warn};
pub(crate) use progress::ProgressBar;
