//! With no verb: run once and print the report.

use super::realtime;
use super::terminal::as_routed;
use super::terminal::show_log_lines;
use super::terminal::{Diversion, Progress, print, remark, report_error, warn};
use super::watch::{check_for_interrupt, show_progress};
use crate::base::{Error, ErrorKind, Result, Stream};
use crate::model::{Flag, Heartbeat, Run, Scenario, Section, deadlock_error};
use crate::page::run_page;
use crate::record::{OutputFile, Recording};
use clap::ArgMatches;
use meanwhile::monitor::{MonitorKind, Summary};
use meanwhile::{Outcome, Report, Sim};
use serde_json::{Map, Value, json};
use std::path::PathBuf;

/// The version of what `--json` prints.
const JSON_VERSION: u32 = 1;

const TRACE: Flag = Flag::switch("trace", "Print every event on standard error");
const REALTIME: Flag<f64> = Flag::new(
    "realtime",
    "SPEED",
    |text| text.parse().map_err(|_| "give a number, such as 60".to_owned()),
    "Follow the wall clock, at this many simulated seconds a second, and pass keys to the model",
);
const JSON: Flag =
    Flag::switch("json", "Print the report as JSON, and what the model prints on standard error");
const HTML: Flag =
    Flag::file("html", "Write a page with charts and a timeline, which works offline");
const TIMELINE: Flag =
    Flag::file("timeline", "Write the run as Chrome trace-event JSON, for Perfetto");
const EVENTS: Flag = Flag::file("events", "Write every event as a row of CSV");

pub(super) const FLAGS: &[Section] =
    &[("Output", &[&TRACE, &REALTIME, &JSON, &HTML, &TIMELINE, &EVENTS])];

pub(super) fn run(scenario: &Scenario, matches: &ArgMatches) -> Result<()> {
    let (traces, is_json) = (TRACE.is_given(matches), JSON.is_given(matches));
    let pacer = REALTIME.get(matches).map(|speed| realtime::pacer(scenario, speed)).transpose()?;
    let paths = [HTML, TIMELINE, EVENTS].map(|flag| flag.path(matches));
    let [page, timeline, log] = create_files(scenario, paths.each_ref())?;
    let recording = Recording::new(scenario, timeline, log, page.is_some());
    show_log_lines();

    let diversion = is_json.then(Diversion::to_stderr).transpose()?;
    let routed = |error| as_routed(error, if is_json { Stream::Error } else { Stream::Output });
    let prepare = |sim: &Sim| {
        if traces {
            sim.observe(|event| remark(event));
        }
        recording.listen_to(sim);
    };
    let mut run = scenario.start_with(page.is_some(), &prepare).map_err(routed)?;
    let ending = match pacer {
        Some(pacer) => realtime::run(&mut run, pacer),
        None => run_at_full_speed(&mut run, !traces),
    };
    let mut report = Recording::plain_report(&run.sim);
    let ending = ending.map_err(routed).and_then(|()| deadlock_error(&report));
    let failure = ending.as_ref().err();
    let (excerpts, unwritten) = recording.finish(run.sim.now(), failure);
    let page = page.map(|file| file.write_whole(&run_page(scenario, &run, &excerpts, failure)));
    let unwritten = page.and_then(Result::err).into_iter().chain(unwritten);
    let warning = run.warm_up_warning();
    drop(run);
    drop(diversion);

    let is_worth_reading = !report.deadlocks.is_empty()
        || ending.as_ref().err().is_none_or(|error| error.kind() == ErrorKind::Interrupted);
    let mut printed = Ok(());
    if is_worth_reading {
        warning.iter().for_each(warn);
        printed = if is_json {
            report.warnings.extend(warning);
            print(format_args!("{:#}", report_json(scenario, &report, ending.is_ok())))
        } else {
            print(&report)
        };
    }
    first_of(ending.err().into_iter().chain(unwritten).chain(printed.err()))
}

/// Fails now if a file could not be written later.
fn create_files(
    scenario: &Scenario,
    paths: [&Option<PathBuf>; 3],
) -> Result<[Option<OutputFile>; 3]> {
    let create = |index: usize| {
        let earlier = paths[..index].iter().copied().flatten();
        paths[index].as_deref().map(|path| OutputFile::create(path, scenario, earlier)).transpose()
    };
    Ok([create(0)?, create(1)?, create(2)?])
}

/// Returns the first error, and reports the others so that none is lost.
fn first_of(errors: impl Iterator<Item = Error>) -> Result<()> {
    let mut errors = errors.filter(|error| error.kind() != ErrorKind::OutputClosed);
    let first = errors.next();
    errors.for_each(report_error);
    first.map_or(Ok(()), Err)
}

fn run_at_full_speed(run: &mut Run, shows_progress: bool) -> Result<()> {
    let _heartbeat = Heartbeat::start(run.sim.suspender());
    let mut progress = shows_progress.then(Progress::new);
    while run.advance(None)? == Outcome::Suspended {
        check_for_interrupt(run)?;
        progress.iter_mut().for_each(|progress| show_progress(progress, run));
    }
    Ok(())
}

fn report_json(scenario: &Scenario, report: &Report, is_complete: bool) -> Value {
    let metrics: Map<_, _> = report.monitors.iter().flat_map(metrics_json).collect();
    let mut json = scenario.document("meanwhile-run", JSON_VERSION);
    json["command"] = json!(scenario.command_line());
    json["complete"] = json!(is_complete);
    json["since"] = json!(report.since.as_f64());
    json["time"] = json!(report.time.as_f64());
    json["metrics"] = metrics.into();
    json["warnings"] = json!(report.warnings);
    json
}

/// Counts are integers and all else is a float, whatever its value.
fn metrics_json(monitor: &Summary) -> impl Iterator<Item = (String, Value)> {
    monitor.metrics().into_iter().map(|(name, value)| {
        let is_count =
            monitor.kind == MonitorKind::Counter || &name[monitor.name.len()..] == ".count";
        (name, if is_count { json!(monitor.count) } else { json!(value) })
    })
}
