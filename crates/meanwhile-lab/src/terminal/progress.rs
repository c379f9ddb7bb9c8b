//! A progress bar on standard error, if that is a terminal and the work takes long.

use indicatif::{ProgressBar, ProgressStyle};
use std::time::{Duration, Instant};

const SHOW_AFTER: Duration = Duration::from_millis(500);
const STEPS: u64 = 10_000;

/// Clears its line when it is dropped.
pub(crate) struct Progress {
    began: Instant,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub(crate) fn new() -> Self {
        Self { began: Instant::now(), bar: None }
    }

    /// `share` is how much is done, from 0 to 1, if that is known.
    pub(crate) fn show(&mut self, share: Option<f64>, message: impl FnOnce() -> String) {
        if self.began.elapsed() < SHOW_AFTER {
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
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
