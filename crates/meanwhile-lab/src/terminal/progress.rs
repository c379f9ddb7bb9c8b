//! A progress bar on standard error, if that is a terminal and the work takes long.

use super::interrupt::interrupts;
use indicatif::{ProgressBar, ProgressStyle};
use std::io::{self, Write};
use std::time::{Duration, Instant};

const SHOW_AFTER: Duration = Duration::from_millis(500);
const STEPS: u64 = 10_000;

/// A bar fills its line, so the terminal's echo of Ctrl-C wraps to the next. The space wraps too
/// where there was no echo; then that line is cleared, and the cursor goes up to the bar.
const BACK_TO_THE_BAR: &str = " \r\x1b[2K\x1b[A";

/// Clears its line when it is dropped.
pub(crate) struct Progress {
    began: Instant,
    earlier_interrupts: usize,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub(crate) fn new() -> Self {
        Self { began: Instant::now(), earlier_interrupts: interrupts(), bar: None }
    }

    fn is_interrupted(&self) -> bool {
        interrupts() != self.earlier_interrupts
    }

    /// `share` is how much is done, from 0 to 1, if that is known.
    pub(crate) fn show(&mut self, share: Option<f64>, message: impl FnOnce() -> String) {
        if self.began.elapsed() < SHOW_AFTER || self.is_interrupted() {
            return;
        }
        let bar = self.bar.get_or_insert_with(|| {
            let layout = if share.is_some() {
                "{bar:30} {percent}% {msg}, {eta} left"
            } else {
                "{spinner} {msg}"
            };
            let style = ProgressStyle::with_template(layout).expect("the layouts are valid");
            ProgressBar::new(STEPS).with_style(style).with_position(position(share))
        });
        bar.set_position(position(share));
        bar.set_message(message());
        bar.tick();
    }
}

fn position(share: Option<f64>) -> u64 {
    (share.unwrap_or(0.0) * STEPS as f64) as u64
}

impl Drop for Progress {
    fn drop(&mut self) {
        let Some(bar) = &self.bar else { return };
        if cfg!(unix) && self.is_interrupted() && !bar.is_hidden() {
            let _ = io::stderr().write_all(BACK_TO_THE_BAR.as_bytes());
        }
        bar.finish_and_clear();
    }
}
