//! A progress bar on standard error, if that is a terminal and the work takes long.
//!
//! It leaves the end of its line empty. `indicatif` fills the line, so that a terminal's echo of
//! Ctrl-C wraps and the bar stays on the screen.

use crossterm::QueueableCommand;
use crossterm::terminal::{Clear, ClearType};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::time::{Duration, Instant};

const SHOW_AFTER: Duration = Duration::from_millis(500);
const REDRAW_AFTER: Duration = Duration::from_millis(40);
const BAR_CELLS: usize = 30;

/// Clears its line when it is dropped.
pub(crate) struct ProgressBar {
    began: Instant,
    drawn: Option<Instant>,
    is_possible: bool,
}

impl ProgressBar {
    pub(crate) fn new() -> Self {
        let is_dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
        Self {
            began: Instant::now(),
            drawn: None,
            is_possible: io::stderr().is_terminal() && !is_dumb,
        }
    }

    pub(crate) fn clear(&mut self) {
        if self.drawn.take().is_some() {
            let _ = replace_line("");
        }
    }

    /// `share` is how much is done, from 0 to 1, if that is known.
    pub(crate) fn show(&mut self, share: Option<f64>, message: impl FnOnce() -> String) {
        let elapsed = self.began.elapsed();
        let is_fresh = self.drawn.is_some_and(|drawn| drawn.elapsed() < REDRAW_AFTER);
        if !self.is_possible || elapsed < SHOW_AFTER || is_fresh {
            return;
        }
        self.drawn = Some(Instant::now());
        let columns = crossterm::terminal::size().map_or(80, |(columns, _)| columns.max(20));
        let room = usize::from(columns) - "^C ".len();
        let _ = replace_line(&format!("{:.room$}", line(share, elapsed, &message())));
    }
}

/// On Windows, crossterm turns escape codes on, or does without them where the console has none.
fn replace_line(text: &str) -> io::Result<()> {
    let mut stderr = BufWriter::new(io::stderr().lock());
    stderr.write_all(b"\r")?;
    stderr.queue(Clear(ClearType::UntilNewLine))?.write_all(text.as_bytes())?;
    stderr.flush()
}

fn line(share: Option<f64>, elapsed: Duration, message: &str) -> String {
    let Some(share) = share.filter(|share| *share > 0.0).map(|share| share.min(1.0)) else {
        return format!("{message}, after {}", rough(elapsed.as_secs_f64()));
    };
    let full = "█".repeat((share * BAR_CELLS as f64) as usize);
    let left = rough(elapsed.as_secs_f64() * (1.0 - share) / share);
    format!("{full:░<BAR_CELLS$} {:.0}% {message}, {left} left", (share * 100.0).floor())
}

fn rough(seconds: f64) -> String {
    match seconds {
        ..120.0 => format!("{seconds:.0} s"),
        120.0..7_200.0 => format!("{:.0} min", seconds / 60.0),
        _ => format!("{:.0} h", seconds / 3_600.0),
    }
}

impl Drop for ProgressBar {
    fn drop(&mut self) {
        self.clear();
    }
}
