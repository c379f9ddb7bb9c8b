//! Looks for the two faults that quietly spoil studies: a run that does not repeat, and results that
//! depend on the order of ties.

mod feed;
mod instant;
mod repeat;
mod ties;

pub(crate) use repeat::repeat;
pub(crate) use ties::shuffle_ties;

use crate::error::{Error, ErrorKind, Result};
use crate::terminal::{Progress, take_interrupt};

/// What one part of the check found, as paragraphs for a terminal.
pub(crate) struct Finding {
    pub(crate) text: String,
    pub(crate) is_fault: bool,
}

/// Shows progress, and notices Ctrl-C.
struct Watch(Progress);

impl Watch {
    fn new() -> Self {
        Self(Progress::new())
    }

    fn tick(&mut self, share: Option<f64>, doing: &str) -> Result<()> {
        self.0.show(share, || doing.to_owned());
        match take_interrupt() {
            true => {
                Err(Error::new(ErrorKind::Interrupted, "interrupted before the check was done"))
            }
            false => Ok(()),
        }
    }
}

/// Whether two figures are further apart than a change in the order of a sum would put them.
fn differ(a: Option<f64>, b: Option<f64>) -> bool {
    match a.zip(b) {
        Some((a, b)) => (a - b).abs() > 1e-9 * a.abs().max(b.abs()) + 1e-12,
        None => a.is_some() != b.is_some(),
    }
}
