//! Finding what a resource, a store or a container has measured.

use meanwhile::Report;
use meanwhile::monitor::{Part, Summary};

/// The built-in monitors of one owner's line, or those that it has apart from any line.
#[derive(Clone, Copy)]
pub(super) struct Parts<'a> {
    pub(super) monitors: &'a [Summary],
    pub(super) owner: &'a str,
    pub(super) line: Option<&'a str>,
}

/// Whether a monitor is this part of such a line, for all classes together.
pub(super) fn is_part(monitor: &Summary, line: Option<&str>, part: Part) -> bool {
    monitor.part == Some(part) && monitor.line == line && monitor.class.is_none()
}

impl<'a> Parts<'a> {
    pub(super) fn of(report: &'a Report, owner: &'a str) -> Self {
        Self::among(&report.monitors, owner)
    }

    pub(super) fn among(monitors: &'a [Summary], owner: &'a str) -> Self {
        Self { monitors, owner, line: None }
    }

    pub(super) fn get(self, part: Part) -> Option<&'a Summary> {
        let mut monitors = self.monitors.iter();
        monitors.find(|it| is_part(it, self.line, part) && it.owner.as_deref() == Some(self.owner))
    }

    pub(super) fn mean(self, part: Part) -> Option<f64> {
        self.get(part)?.mean
    }

    /// The shares of a resource's time in service for which it was busy, and for which it was blocked. They
    /// leave out any time for which it stood blocked after its shift.
    pub(super) fn load(self) -> Option<(f64, f64)> {
        let (busy, blocked) = (self.get(Part::Utilisation)?, self.get(Part::BlockedShare)?);
        let off_shift = blocked.time_off_shift / busy.weight;
        let on_shift = |share: f64| ((share - off_shift) / (1.0 - off_shift)).max(0.0);
        let busy = on_shift(busy.mean?);
        Some((busy, on_shift(blocked.mean?).min(busy)))
    }

    pub(super) fn current(self, part: Part) -> Option<f64> {
        self.get(part)?.current
    }
}
