//! Keeping an eye on one run: its progress, and Ctrl-C.

use super::terminal::{Progress, remark, take_interrupt};
use crate::base::{Error, ErrorKind, Result};
use crate::model::{Run, Scenario};
use std::time::{Duration, Instant};

/// Says once, of a run with no set end that goes on and on, how to give it one.
pub(super) struct EndlessHint(Option<(Instant, String)>);

impl EndlessHint {
    pub(super) fn new(scenario: &Scenario) -> Self {
        let flag = scenario.program.flag("until");
        let hint = format!(
            "Still running, with no set end. If the model never ends by itself, press Ctrl-C and give {flag}"
        );
        Self(scenario.settings.until.is_none().then(|| (Instant::now(), hint)))
    }

    pub(super) fn give_if_due(&mut self, progress: Option<&mut Progress>) {
        if let Some((_, hint)) =
            self.0.take_if(|(began, _)| began.elapsed() > Duration::from_secs(3))
        {
            progress.into_iter().for_each(Progress::clear);
            remark(hint);
        }
    }
}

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
