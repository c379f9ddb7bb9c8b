//! Keeping an eye on a run or a study: its progress, and Ctrl-C.

use super::terminal::{Diversion, ProgressBar, hush_panics, remark, take_interrupt};
use meanwhile_study::internal::{Result, Run, is_worker_thread};
use meanwhile_study::{Error, ErrorKind, Progress, Scenario};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

/// Says once, of a run with no set end that goes on and on, how to give it one.
pub(super) struct EndlessHint(Option<(Instant, String)>);

impl EndlessHint {
    pub(super) fn new(scenario: &Scenario) -> Self {
        let flag = scenario.model.flag("until");
        let hint = format!(
            "Still running, with no set end. If the model never ends by itself, press Ctrl-C and give {flag}"
        );
        Self(scenario.settings.until.is_none().then(|| (Instant::now(), hint)))
    }

    pub(super) fn give_if_due(&mut self, progress: Option<&mut ProgressBar>) {
        if let Some((_, hint)) =
            self.0.take_if(|(began, _)| began.elapsed() > Duration::from_secs(3))
        {
            progress.into_iter().for_each(ProgressBar::clear);
            remark(hint);
        }
    }
}

pub(super) fn show_progress(progress: &mut ProgressBar, run: &Run) {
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

/// A script must not go on as if nobody had asked it to stop, however late that was.
pub(super) fn interrupted_late() -> Error {
    Error::new(ErrorKind::Interrupted, "interrupted, though the work was done")
}

/// While it lives, what the model prints goes nowhere.
pub(super) struct StudyWatcher {
    _muted: Diversion,
    bar: ProgressBar,
    hint: EndlessHint,
    is_interrupted: bool,
}

impl StudyWatcher {
    pub(super) fn new(scenario: &Scenario) -> Result<Self> {
        // The summary reports each panic, with the command that shows it in full.
        hush_panics(is_worker_thread);
        let (bar, hint) = (ProgressBar::new(), EndlessHint::new(scenario));
        Ok(Self { _muted: Diversion::to_nowhere()?, bar, hint, is_interrupted: false })
    }

    /// `share` and `message` are for the bar.
    pub(super) fn hear(
        &mut self,
        progress: Progress,
        share: Option<f64>,
        message: impl FnOnce() -> String,
    ) -> ControlFlow<()> {
        self.bar.show(share, message);
        if progress.done == 0 {
            self.hint.give_if_due(Some(&mut self.bar));
        }
        // A second interrupt means that a run will not stop, and all that has ended is recorded.
        if take_interrupt() && std::mem::replace(&mut self.is_interrupted, true) {
            std::process::exit(130);
        }
        if self.is_interrupted { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// The same, for work whose runs are counted in advance.
    pub(super) fn hear_runs(&mut self, it: Progress) -> ControlFlow<()> {
        self.hear(it, Some(it.done as f64 / it.total as f64), || {
            format!("{} of {} runs", it.done, it.total)
        })
    }

    /// Returns whether the study was interrupted.
    pub(super) fn finish(self) -> bool {
        self.is_interrupted
    }
}
