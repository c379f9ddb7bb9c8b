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

    pub(super) fn current(self, part: Part) -> Option<f64> {
        self.get(part)?.current
    }
}
