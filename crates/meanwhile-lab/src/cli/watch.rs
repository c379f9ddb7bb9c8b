//! Keeping an eye on one run: its progress, and Ctrl-C.

use super::terminal::{Progress, take_interrupt};
use crate::base::{Error, ErrorKind, Result};
use crate::model::Run;

pub(super) fn show_progress(progress: &mut Progress, run: &Run) {
    let now = run.sim.now();
    let share = run.settings.until.map(|end| now.as_f64() / end.as_f64());
    progress.show(share, || format!("at {now:.0} {}", run.sim.unit().symbol()));
}

pub(super) fn check_for_interrupt(run: &Run) -> Result<()> {
    if take_interrupt() {
        let message = format!("interrupted at time {}; the report goes that far", run.sim.now());
        return Err(Error::new(ErrorKind::Interrupted, message));
    }
    Ok(())
}
