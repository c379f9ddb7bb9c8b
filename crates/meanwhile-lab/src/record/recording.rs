//! The listeners that a run was asked for.

use super::OutputFile;
use super::events::EventLog;
use super::excerpts::{Excerpt, Excerpts};
use super::replay::Replay;
use super::stretches::Tracker;
use super::timeline::Timeline;
use meanwhile::trace::Event;
use meanwhile::{Report, Sim, Time};
use meanwhile_study::internal::Result;
use meanwhile_study::{Error, Scenario};
use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

/// The files that a run was asked for. With none, it does nothing.
pub(crate) struct Recording {
    /// Emptied at the finish, so that taking the simulation down leaves no trace.
    listeners: Rc<RefCell<Listeners>>,
}

#[derive(Default)]
struct Listeners {
    tracker: Tracker,
    log: Option<EventLog>,
    timeline: Option<Timeline>,
    excerpts: Option<Excerpts>,
    replay: Option<Replay>,
}

impl Listeners {
    fn hear(&mut self, event: &Event) {
        let Self { tracker, timeline, excerpts, replay, .. } = self;
        if event.is_creation {
            return replay.iter_mut().for_each(|replay| replay.hear(event));
        }
        timeline.iter_mut().for_each(|timeline| timeline.event(event));
        tracker.hear(event, &mut |edge, stretch| {
            timeline.iter_mut().for_each(|timeline| timeline.stretch(edge, stretch));
            excerpts.iter_mut().for_each(|excerpts| excerpts.stretch(edge, stretch));
            replay.iter_mut().for_each(|replay| replay.stretch(edge, stretch));
        });
        replay.iter_mut().for_each(|replay| replay.hear(event));
        excerpts.iter_mut().for_each(|excerpts| excerpts.catch_up(tracker, event.time));
    }
}

impl Recording {
    /// For a page, it keeps excerpts of the timeline, and replays the `window`.
    pub(crate) fn new(
        scenario: &Scenario,
        timeline: Option<OutputFile>,
        log: Option<OutputFile>,
        window: Option<Range<Time>>,
    ) -> Self {
        let listeners = Listeners {
            tracker: Tracker::default(),
            log: log.map(EventLog::new),
            timeline: timeline.map(|file| Timeline::new(file, scenario)),
            excerpts: window.is_some().then(|| Excerpts::new(scenario.settings.warm_up)),
            replay: window.map(Replay::new),
        };
        Self { listeners: Rc::new(RefCell::new(listeners)) }
    }

    pub(crate) fn listen_to(&self, sim: &Sim) {
        let Listeners { log, timeline, excerpts, .. } = &*self.listeners.borrow();
        if log.is_some() {
            let listeners = Rc::clone(&self.listeners);
            sim.observe_with_capacities(move |event| {
                listeners.borrow_mut().log.iter_mut().for_each(|log| log.write(event));
            });
        }
        if timeline.is_some() || excerpts.is_some() {
            let listeners = Rc::clone(&self.listeners);
            sim.observe_with_capacities(move |event| listeners.borrow_mut().hear(event));
        }
    }

    /// The report as it would be with no recording.
    pub(crate) fn plain_report(sim: &Sim) -> Report {
        let mut report = sim.report();
        for monitor in report.monitors.iter_mut().filter(|monitor| !monitor.wants_detail) {
            monitor.detail = None;
            monitor.periods.iter_mut().for_each(|period| period.detail = None);
        }
        report
    }

    /// Completes every file, however the run ended. Returns what a page needs, and what went wrong with
    /// any file.
    pub(crate) fn finish(
        self,
        now: Time,
        failure: Option<&Error>,
    ) -> ((Vec<Excerpt>, Option<Replay>), Vec<Error>) {
        let Listeners { tracker, log, timeline, excerpts, replay } = self.listeners.take();
        let timeline = timeline.map(|timeline| timeline.finish(&tracker, now, failure));
        let written = [timeline, log.map(EventLog::finish)].into_iter().flatten();
        let excerpts = excerpts.map(|excerpts| excerpts.finish(&tracker, now));
        (
            (excerpts.unwrap_or_default(), replay.map(|it| it.finish(&mut tracker.open(now), now))),
            written.filter_map(Result::err).collect(),
        )
    }
}
