//! With no verb: run once and print the report.

use super::{args_of, realtime};
use crate::Scenario;
use crate::error::{Error, ErrorKind, Result};
use crate::record::{RecordArgs, Recording};
use crate::run::Run;
use crate::scenario::deadlock_error;
use crate::terminal::{Diversion, Heartbeat, Progress, print, remark};
use crate::terminal::{report_error, take_interrupt, warn};
use clap::ArgMatches;
use meanwhile::monitor::{MonitorKind, Summary};
use meanwhile::{Outcome, Report, Sim, trace, tracing_subscriber};
use serde_json::{Map, Value, json};

/// The version of what `--json` prints.
const JSON_VERSION: u32 = 1;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Output")]
#[group(skip)]
pub(super) struct OnceArgs {
    /// Print every event on standard error
    #[arg(id = "lab.trace", long = "trace")]
    trace: bool,
    /// Follow the wall clock, at this many simulated seconds a second, and pass keys to the model
    #[arg(
        id = "lab.realtime",
        long = "realtime",
        value_name = "SPEED",
        allow_negative_numbers = true
    )]
    realtime: Option<f64>,
    /// Print the report as JSON, and what the model prints on standard error
    #[arg(id = "lab.json", long = "json")]
    json: bool,
    #[command(flatten)]
    record: RecordArgs,
}

pub(super) fn run(scenario: &Scenario, matches: &ArgMatches) -> Result<()> {
    let args: OnceArgs = args_of(matches)?;
    let pacer = args.realtime.map(|speed| realtime::pacer(scenario, speed)).transpose()?;
    let recording = Recording::open(scenario, &args.record)?;
    show_log_lines();

    let diversion = args.json.then(Diversion::to_stderr).transpose()?;
    let prepare = |sim: &Sim| {
        if args.trace {
            sim.observe(|event| remark(event));
        }
        recording.listen_to(sim);
    };
    let mut run = scenario.start(|builder| recording.configure(builder), prepare)?;
    let ending = match pacer {
        Some(pacer) => realtime::run(&mut run, pacer),
        None => run_at_full_speed(&mut run, !args.trace),
    };
    let mut report = Recording::plain_report(&run.sim);
    let ending = ending.and_then(|()| deadlock_error(&report));
    let unwritten = recording.finish(scenario, &run, ending.as_ref().err());
    let warning = run.warm_up_warning();
    drop(run);
    drop(diversion);

    let is_worth_reading = !report.deadlocks.is_empty()
        || ending.as_ref().err().is_none_or(|error| error.kind() == ErrorKind::Interrupted);
    let mut printed = Ok(());
    if is_worth_reading {
        warning.iter().for_each(warn);
        printed = if args.json {
            report.warnings.extend(warning);
            print(format_args!("{:#}", report_json(scenario, &report, ending.is_ok())))
        } else {
            print(&report)
        };
    }
    first_of(ending.err().into_iter().chain(unwritten).chain(printed.err()))
}

/// Returns the first error, and reports the others so that none is lost.
fn first_of(errors: impl Iterator<Item = Error>) -> Result<()> {
    let mut errors = errors.filter(|error| error.kind() != ErrorKind::OutputClosed);
    let first = errors.next();
    errors.for_each(report_error);
    first.map_or(Ok(()), Err)
}

/// Shows a model's `tracing` lines on standard error, unless it has a subscriber of its own.
pub(super) fn show_log_lines() {
    let subscriber = tracing_subscriber::fmt().with_writer(std::io::stderr);
    let _ = subscriber.event_format(trace::Format::new()).try_init();
}

fn run_at_full_speed(run: &mut Run, shows_progress: bool) -> Result<()> {
    let _heartbeat = Heartbeat::start(run.sim.suspender());
    let mut progress = shows_progress.then(Progress::new);
    while run.advance(None)? == Outcome::Suspended {
        check_for_interrupt(run)?;
        let now = run.sim.now();
        let share = run.settings.until.map(|end| now.as_f64() / end.as_f64());
        if let Some(progress) = &mut progress {
            progress.show(share, || format!("at {now:.0} {}", run.sim.unit().symbol()));
        }
    }
    Ok(())
}

pub(super) fn check_for_interrupt(run: &Run) -> Result<()> {
    if take_interrupt() {
        let message = format!("interrupted at time {}; the report goes that far", run.sim.now());
        return Err(Error::new(ErrorKind::Interrupted, message));
    }
    Ok(())
}

fn report_json(scenario: &Scenario, report: &Report, is_complete: bool) -> Value {
    let metrics: Map<_, _> = report.monitors.iter().flat_map(metrics_json).collect();
    let mut json = json!({ "format": "meanwhile-run", "version": JSON_VERSION });
    scenario.json().into_iter().for_each(|(name, value)| json[name] = value);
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
