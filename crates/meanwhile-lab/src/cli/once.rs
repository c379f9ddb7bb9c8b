//! With no verb: run once and print the report.

use super::{args_of, realtime};
use crate::Scenario;
use crate::error::{Error, ErrorKind, Result};
use crate::run::Run;
use crate::scenario::deadlock_error;
use crate::terminal::{Diversion, Heartbeat, Progress, print, remark, take_interrupt, warn};
use clap::ArgMatches;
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
}

pub(super) fn run(scenario: &Scenario, matches: &ArgMatches) -> Result<()> {
    let args: OnceArgs = args_of(matches)?;
    let pacer = args.realtime.map(|speed| realtime::pacer(scenario, speed)).transpose()?;
    show_log_lines();

    let diversion = args.json.then(Diversion::to_stderr).transpose()?;
    let prepare = |sim: &Sim| {
        if args.trace {
            sim.observe(|event| remark(event));
        }
    };
    let mut run = scenario.start(|builder| builder, prepare)?;
    let ending = match pacer {
        Some(pacer) => realtime::run(&mut run, pacer),
        None => run_at_full_speed(&mut run, !args.trace),
    };
    let report = run.sim.report();
    if run.pending_warm_up().is_some() && ending.is_ok() {
        warn("the model stopped during its warm-up, so the statistics include that");
    }
    drop(run);
    drop(diversion);

    let ending = ending.and_then(|()| deadlock_error(&report));
    let is_worth_reading = !report.deadlocks.is_empty()
        || ending.as_ref().err().is_none_or(|error| error.kind() == ErrorKind::Interrupted);
    if is_worth_reading && args.json {
        print(format_args!("{:#}", report_json(scenario, &report, ending.is_ok())))?;
    } else if is_worth_reading {
        print(&report)?;
    }
    ending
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
    let metrics: Map<_, _> =
        report.metrics().into_iter().map(|(name, value)| (name, json!(value))).collect();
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
