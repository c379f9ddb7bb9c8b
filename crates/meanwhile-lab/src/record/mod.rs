//! Recording a run in files, without changing it.

mod chrome;
mod events;
mod excerpts;
mod file;

mod stretches;

pub(crate) use excerpts::{Excerpt, Part};
pub(crate) use file::OutputFile;
pub(crate) use stretches::{Activity, Ending, Stretch};

use crate::error::{Error, Result};
use crate::run::Run;
use crate::{Scenario, html};
use chrome::ChromeTrace;
use events::EventLog;
use excerpts::Excerpts;
use meanwhile::trace::Event;
use meanwhile::{Report, Sim, SimBuilder};

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;
use stretches::Tracker;

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(crate) struct RecordArgs {
    /// Write a page with charts and a timeline, which works offline
    #[arg(id = "lab.html", long = "html", value_name = "FILE")]
    html: Option<PathBuf>,
    /// Write the run as Chrome trace-event JSON, for Perfetto
    #[arg(id = "lab.timeline", long = "timeline", value_name = "FILE")]
    timeline: Option<PathBuf>,
    /// Write every event as a row of CSV
    #[arg(id = "lab.events", long = "events", value_name = "FILE")]
    events: Option<PathBuf>,
}

/// The files that a run was asked for. With none, it does nothing.
pub(crate) struct Recording {
    page: Option<OutputFile>,
    /// Emptied at the finish, so that taking the simulation down leaves no trace.
    listeners: Rc<RefCell<Listeners>>,
}

#[derive(Default)]
struct Listeners {
    tracker: Tracker,
    log: Option<EventLog>,
    trace: Option<ChromeTrace>,
    excerpts: Option<Excerpts>,
}

impl Listeners {
    fn hear(&mut self, event: &Event) {
        let Self { tracker, log, trace, excerpts } = self;
        log.iter_mut().for_each(|log| log.write(event));
        if trace.is_none() && excerpts.is_none() {
            return;
        }
        trace.iter_mut().for_each(|trace| trace.event(event));
        tracker.hear(event, &mut |edge, stretch| {
            trace.iter_mut().for_each(|trace| trace.stretch(edge, stretch));
            excerpts.iter_mut().for_each(|excerpts| excerpts.stretch(edge, stretch));
        });
        excerpts.iter_mut().for_each(|excerpts| excerpts.catch_up(tracker, event.time));
    }
}

impl Recording {
    /// Fails now if a file could not be written later.
    pub(crate) fn open(scenario: &Scenario, args: &RecordArgs) -> Result<Self> {
        let paths = [&args.html, &args.timeline, &args.events];
        let create = |index: usize| {
            let earlier = paths[..index].iter().copied().flatten();
            paths[index]
                .as_deref()
                .map(|path| OutputFile::create(path, scenario, earlier))
                .transpose()
        };
        let [page, trace, log] = [create(0)?, create(1)?, create(2)?];
        let listeners = Listeners {
            tracker: Tracker::default(),
            log: log.map(EventLog::new),
            trace: trace.map(|file| ChromeTrace::new(file, scenario)),
            excerpts: page.is_some().then(|| Excerpts::new(scenario.settings.warm_up)),
        };

        Ok(Self { page, listeners: Rc::new(RefCell::new(listeners)) })
    }

    pub(crate) fn configure(&self, builder: SimBuilder) -> SimBuilder {
        builder.detailed(self.page.is_some())
    }

    pub(crate) fn listen_to(&self, sim: &Sim) {
        let Listeners { log, trace, excerpts, .. } = &*self.listeners.borrow();
        if log.is_some() || trace.is_some() || excerpts.is_some() {
            let listeners = Rc::clone(&self.listeners);
            sim.observe(move |event| listeners.borrow_mut().hear(event));
        }
    }

    /// The report as it would be with no recording.
    pub(crate) fn plain_report(sim: &Sim) -> Report {
        let mut report = sim.report();
        let unasked = report.monitors.iter_mut().filter(|monitor| !monitor.wants_detail);
        unasked.for_each(|monitor| monitor.detail = None);
        report
    }

    /// Completes every file, however the run ended, and returns what went wrong with any.
    pub(crate) fn finish(
        self,
        scenario: &Scenario,
        run: &Run,
        failure: Option<&Error>,
    ) -> Vec<Error> {
        let Listeners { tracker, log, trace, excerpts } = self.listeners.take();
        let now = run.sim.now();
        let page = self.page.zip(excerpts).map(|(file, excerpts)| {
            file.write_whole(&html::run_page(
                scenario,
                run,
                &excerpts.finish(&tracker, now),
                failure,
            ))
        });
        let trace = trace.map(|trace| trace.finish(&tracker, now, failure));
        [page, trace, log.map(EventLog::finish)]
            .into_iter()
            .flatten()
            .filter_map(Result::err)
            .collect()
    }
}
