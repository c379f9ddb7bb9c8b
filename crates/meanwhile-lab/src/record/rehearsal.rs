//! Which monitors a model itself makes detailed.
//!
//! A page needs detail from every monitor, but the printed report must show quantiles only for
//! those that asked. A simulation in which all are detailed cannot tell them apart, so the start of
//! the run is rehearsed in one that is not.

use crate::Scenario;
use crate::error::Result;
use crate::terminal::Diversion;
use meanwhile::{Report, now};
use std::collections::HashSet;

const RESUMES: u32 = 200_000;

pub(super) struct AskedForDetail(HashSet<String>);

impl AskedForDetail {
    pub(super) fn rehearse(scenario: &Scenario) -> Result<Self> {
        let _silence = Diversion::to_nowhere()?;
        let mut sim = scenario.sim()?;
        let mut resumes = 0..RESUMES;
        let is_over = || scenario.settings.until.is_some_and(|end| now() >= end);
        // The run itself will come to any failure, and report it.
        let hook = cfg!(panic = "unwind").then(std::panic::take_hook);
        hook.iter().for_each(|_| std::panic::set_hook(Box::new(|_| ())));
        let _ = sim.run_until_true(|| resumes.next().is_none() || is_over());
        hook.into_iter().for_each(std::panic::set_hook);
        let asked = sim.report().monitors.into_iter().filter(|monitor| monitor.detail.is_some());
        Ok(Self(asked.map(|monitor| monitor.name).collect()))
    }

    pub(super) fn strip_the_rest(&self, report: &mut Report) {
        let rest = report.monitors.iter_mut().filter(|monitor| !self.0.contains(&monitor.name));
        rest.for_each(|monitor| monitor.detail = None);
    }
}
