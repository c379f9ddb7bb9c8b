//! With no verb: run once and print the report.

use super::realtime;
use super::terminal::as_routed;
use super::terminal::show_log_lines;
use super::terminal::{Diversion, ProgressBar, print, remark, report_error, warn};
use super::watch::{EndlessHint, check_for_interrupt, show_progress};
use crate::model::{Flag, Program, Section, parsed};
use crate::page::run_page;
use crate::record::{AgentLog, AgentTable, OutputFile, Recording};
use clap::ArgMatches;
use meanwhile::monitor::{Quantity, Summary};
use meanwhile::{Outcome, Report, Sim, Time};
use meanwhile_study::internal::{Clock, Heartbeat, Recorder, Result, Run, Stream, deadlock_error};
use meanwhile_study::{Error, ErrorKind, Scenario, Study};
use serde_json::{Map, Value, json};
use std::ops::Range;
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
const CSV: Flag = Flag::switch("csv", "Print CSV, with a row for each metric and period")
    .with(|arg| arg.conflicts_with("lab.json"));
const METRIC: Flag<String> = Flag::new(
    "metric",
    "NAME",
    parsed,
    "Show only these metrics by period and in CSV. It may have * in it, and be repeated",
)
.repeated();
pub(super) const AGENTS: Flag =
    Flag::file("agents", "Write a row of CSV for each agent: its times, its fate and its notes");
const HTML: Flag =
    Flag::file("html", "Write a page with charts and a timeline, which works offline");
const REPLAY: Flag<String> = Flag::new(
    "replay",
    "FROM..TO",
    parsed,
    "What the page replays: 10:00..14:00, or 30d.. [default: as much as fits, from the end of the warm-up]",
)
.with(|arg| arg.requires("lab.html"));
const TIMELINE: Flag =
    Flag::file("timeline", "Write the run as Chrome trace-event JSON, for Perfetto");
const EVENTS: Flag = Flag::file("events", "Write every event as a row of CSV");

pub(super) const FLAGS: &[Section] = &[(
    "Output",
    &[&TRACE, &REALTIME, &JSON, &CSV, &METRIC, &HTML, &REPLAY, &TIMELINE, &EVENTS, &AGENTS],
)];

pub(super) fn run(program: &Program, scenario: &Scenario, matches: &ArgMatches) -> Result<()> {
    let (traces, is_json) = (TRACE.is_given(matches), JSON.is_given(matches));
    let pacer = REALTIME.get(matches).map(|speed| realtime::pacer(scenario, speed)).transpose()?;
    let window = replay_window(scenario, REPLAY.get(matches))?;
    let paths = [HTML, TIMELINE, EVENTS, AGENTS].map(|flag| flag.path(matches));
    let [page, timeline, log, agents] = create_files(scenario, paths.each_ref())?;
    let agents = agents.map(AgentTable::new).transpose()?.map(|table| (table, AgentLog::default()));
    let (is_csv, metrics) = (CSV.is_given(matches), METRIC.all(matches));
    let recording = Recording::new(scenario, timeline, log, page.is_some().then_some(window));
    show_log_lines();

    let diversion = (is_json || is_csv).then(Diversion::to_stderr).transpose()?;
    let routed =
        |error| as_routed(error, if is_json || is_csv { Stream::Error } else { Stream::Output });
    let prepare = |sim: &Sim| {
        if traces {
            sim.observe(|event| remark(event));
        }
        recording.listen_to(sim);
        agents.iter().for_each(|(_, log)| log.listen_to(sim));
    };
    let mut run = scenario.start_with(page.is_some(), &prepare).map_err(routed)?;
    let ending = match pacer {
        Some(pacer) => realtime::run(&mut run, pacer),
        None => run_at_full_speed(scenario, &mut run, !traces),
    };
    let mut report = Recording::plain_report(&run.sim);
    let ending = ending.map_err(routed).and_then(|()| deadlock_error(&report));
    let failure = ending.as_ref().err();
    let ((excerpts, replay), unwritten) = recording.finish(run.sim.now(), failure);
    let expected = &scenario.measures.expected;
    let is_study = is_csv
        || !(report.periods.is_empty()
            && metrics.is_empty()
            && expected.is_empty()
            && scenario.model.headlines.is_empty());
    let mut study = is_study.then(|| Study::of_run(scenario, &report)).transpose()?;
    study.iter().flat_map(Study::lost_headlines).for_each(warn);
    let unknown = study
        .as_mut()
        .and_then(|it| it.check_measures(scenario).and(it.choose_metrics(&metrics)).err());
    let page = page.map(|file| {
        file.write_whole(&run_page(
            (program, scenario),
            &run,
            (study.as_ref(), &excerpts, replay.as_ref()),
            failure,
        ))
    });
    let agents = agents.map(|(mut table, log)| {
        table.add("base", scenario.settings.replication, log.finish(run.sim.now()));
        table.finish()
    });
    let unwritten = [page, agents]
        .into_iter()
        .flatten()
        .filter_map(Result::err)
        .chain(unwritten)
        .chain(unknown);
    let warnings = run.warnings();
    drop(run);
    drop(diversion);

    let is_worth_reading = !report.deadlocks.is_empty()
        || ending.as_ref().err().is_none_or(|error| error.kind() == ErrorKind::Interrupted);
    let mut printed = Ok(());
    if is_worth_reading {
        warnings.iter().for_each(warn);
        printed = match &study {
            _ if is_json => {
                report.warnings.extend(warnings.into_iter().map(|it| it.text));
                print(format_args!(
                    "{:#}",
                    report_json(scenario, (&report, study.as_ref()), ending.is_ok())
                ))
            }
            Some(study) if is_csv => {
                report.warnings.iter().for_each(warn);
                print(study.to_csv().trim_end_matches('\n'))
            }
            Some(study) => {
                let warnings = String::from_iter(
                    report.warnings.drain(..).map(|it| format!("\nWarning: {it}")),
                );
                let gap = if warnings.is_empty() { "" } else { "\n" };
                print(format_args!(
                    "{}{report}{}{gap}{warnings}",
                    study.headline_lines(),
                    study.period_tables()
                ))
            }
            None => print(&report),
        };
    }
    first_of(ending.err().into_iter().chain(unwritten).chain(printed.err()))
}

fn replay_window(scenario: &Scenario, text: Option<String>) -> Result<Range<Time>> {
    let (settings, never) = (scenario.settings, crate::record::Replay::NEVER);
    let Some(text) = text else { return Ok(settings.warm_up..never) };
    let refuse = |why: String| Error::input(format!("{}: {why}", scenario.model.flag("replay")));
    let (from, to) = text.split_once("..").unwrap_or((&text, ""));
    let mut clock = Clock::new(scenario.model.unit, settings.start);
    clock.now = if from.is_empty() { Time::ZERO } else { clock.moment(from).map_err(refuse)? };
    let end = if to.is_empty() { never } else { clock.moment(to).map_err(refuse)? };
    match clock.now < end.min(settings.until.unwrap_or(never)) {
        true => Ok(clock.now..end),
        false => Err(refuse(format!("nothing of the run lies in {text}. Start it earlier"))),
    }
}

/// Fails now if a file could not be written later.
fn create_files(
    scenario: &Scenario,
    paths: [&Option<PathBuf>; 4],
) -> Result<[Option<OutputFile>; 4]> {
    let create = |index: usize| {
        let earlier = paths[..index].iter().copied().flatten();
        paths[index].as_deref().map(|path| OutputFile::create(path, scenario, earlier)).transpose()
    };
    Ok([create(0)?, create(1)?, create(2)?, create(3)?])
}

/// Returns the first error, and reports the others so that none is lost.
fn first_of(errors: impl Iterator<Item = Error>) -> Result<()> {
    let mut errors = errors.filter(|error| error.kind() != ErrorKind::OutputClosed);
    let first = errors.next();
    errors.for_each(report_error);
    first.map_or(Ok(()), Err)
}

fn run_at_full_speed(scenario: &Scenario, run: &mut Run, shows_progress: bool) -> Result<()> {
    let _heartbeat = Heartbeat::start(run.sim.suspender());
    let mut progress = shows_progress.then(ProgressBar::new);
    let mut hint = EndlessHint::new(scenario);
    while run.advance(None)? == Outcome::Suspended {
        check_for_interrupt(run)?;
        hint.give_if_due(progress.as_mut());
        progress.iter_mut().for_each(|progress| show_progress(progress, run));
    }
    Ok(())
}

fn report_json(
    scenario: &Scenario,
    (report, study): (&Report, Option<&Study>),
    is_complete: bool,
) -> Value {
    let metrics: Map<_, _> = report.monitors.iter().flat_map(metrics_json).collect();
    let mut json = scenario.document("meanwhile-run", JSON_VERSION);
    json["command"] = json!(scenario.command_line());
    json["complete"] = json!(is_complete);
    json["since"] = json!(report.since.as_f64());
    json["time"] = json!(report.time.as_f64());
    json["metrics"] = metrics.into();
    if let Some(study) = study {
        json["headlines"] = study.headlines_json();
        json["periods"] =
            study.periods_json(&study.scenarios()[0], |it| json!(it.map(|it| it.mean)));
    }
    json["warnings"] = json!(report.warnings);
    json
}

/// Counts are integers and all else is a float, whatever its value.
fn metrics_json(monitor: &Summary) -> impl Iterator<Item = (String, Value)> {
    monitor.values().map(|(statistic, value)| {
        let info = monitor.describe(statistic);
        let is_count = info.quantity() == Quantity::Count;
        (info.name, if is_count { json!(monitor.count) } else { json!(value) })
    })
}
