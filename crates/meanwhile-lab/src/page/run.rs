//! The page for one run.

use super::bottleneck::bottleneck;
use super::clock::OnPage;
use super::findings::findings;
use super::frame::{data_block, notice, page, settings};
use super::pictures::Pictures;
use super::text::{brief, clipped};
use super::{lanes, statistics, stuck, time_use};
use crate::model::Program;
use crate::record::{Activity, Excerpt, Part, Replay};
use maud::{Markup, html};
use meanwhile::monitor::Cause;
use meanwhile::{Report, Time};
use meanwhile_study::internal::{Run, Timing};
use meanwhile_study::{Error, ErrorKind, Scenario, Study};
use serde_json::json;

const MOST_WARNINGS: usize = 20;
const LONGEST_NOTICE: usize = 600;

pub(crate) fn run_page(
    (program, scenario): (&Program, &Scenario),
    run: &Run,
    (study, excerpts, replay): (Option<&Study>, &[Excerpt], Option<&Replay>),
    failure: Option<&Error>,
) -> String {
    let report = run.sim.report();
    let pictures = Pictures { report: &report, warm_up: run.warm_up_report.as_ref() };
    let mut summary = format!("One run of {}", moment(report.time, &report));
    let timing = Timing::of(&report);
    if report.start.is_some() {
        summary += &format!(" ({})", timing.range(0.0, report.time.as_f64()));
    }
    if report.since > Time::ZERO {
        summary += &format!(", measured after a warm-up of {}", moment(report.since, &report));
    }
    if let Some(closed) = report.closed {
        let when =
            report.clock_time(closed).map_or_else(|| moment(closed, &report), |it| it.to_string());
        summary +=
            &format!(". Queue lengths, other levels and utilisation are up to closing, at {when}");
    }
    if let Some(hours) = &report.working_hours {
        summary += &format!(
            ". Waits and other lengths of time count working hours only: {}",
            clipped(hours, 200)
        );
    }
    summary += ". With another seed, any figure that depends on chance will differ.";
    // Deadlocks have a section of their own.
    let warnings = report.warning_details.iter().filter(|it| it.cause != Cause::Deadlock);
    let warnings =
        Vec::from_iter(warnings.cloned().chain(run.warm_up_warning()).take(MOST_WARNINGS));
    let params = scenario.params.json();
    let parameters = params.iter().map(|(name, value)| (&**name, vec![value])).collect::<Vec<_>>();
    let run_settings = scenario.settings_json();
    let bottleneck = replay.and_then(|replay| bottleneck(&report, &replay.dependence));
    let worst = bottleneck.map(|it| it.name);
    #[cfg(feature = "map")]
    let map = replay.map(|replay| super::map::section(replay, &report, program, worst));
    #[cfg(not(feature = "map"))]
    let map = None::<Markup>;
    let body = html! {
        @if let Some(failure) = failure {
            @let heading = if failure.kind() == ErrorKind::Interrupted { "The run was cut short:" } else { "The run failed:" };
            (notice("error", heading, clipped(&failure.to_string(), LONGEST_NOTICE)))
        }
        @for alike in warnings.chunk_by(|a, b| a.cause == b.cause && a.subject.is_some()) {
            (notice("warning", "Warning:", &alike[0]))
            @if alike.len() > 1 {
                details.alike {
                    @let subjects = Vec::from_iter(alike[1..].iter().filter_map(|it| it.subject.as_deref()));
                    summary { "Likewise for " (clipped(&subjects.join(", "), LONGEST_NOTICE)) }
                    @for warning in &alike[1..] { (notice("warning", "Warning:", warning)) }
                }
            }
        }
        @if !report.deadlocks.is_empty() {
            (notice("warning", "Warning:", "the waits and times below leave out all who are stuck, and what they hold counts as busy"))
        }
        (statistics::tiles(&report, study, bottleneck))
        (findings(&report, program, bottleneck))
        (stuck::section(&run.sim, failure.is_some()))
        (map.unwrap_or_default())
        (time_use::section(&report, program, worst))
        @if let Some(study) = study { (super::periods::section(study)) }
        (timeline(excerpts, &report))
        (pictures.over_time())
        (pictures.distributions())
        (statistics::table(&report, worst))
        (settings(program, &parameters, &run_settings, &scenario.command_line()))
    };
    page(program, "Simulation report", &summary, body)
}

fn moment(time: Time, report: &Report) -> String {
    format!("{} {}", brief(time.as_f64(), 5), report.unit.symbol())
}

fn timeline(excerpts: &[Excerpt], report: &Report) -> Markup {
    let excerpts = excerpts
        .iter()
        .filter(|excerpt| excerpt.from < excerpt.to && !excerpt.stretches.is_empty())
        .collect::<Vec<_>>();
    let Some(first) = excerpts.first() else { return html! {} };
    let mut data = json!({
        "unit": report.unit.symbol(),
        "warm_up": report.since.as_f64(),
        "excerpts": excerpts.iter().map(|excerpt| lanes::json(excerpt)).collect::<Vec<_>>(),
    });
    Timing::of(report).json().into_iter().for_each(|clock| data["clock"] = clock);
    let range = |it: &&Excerpt| Timing::of(report).range(it.from.as_f64(), it.to.as_f64());
    let mut spans = excerpts.iter().map(range).collect::<Vec<_>>();
    spans.dedup();
    let has_outages =
        excerpts.iter().flat_map(|it| &it.stretches).any(|it| it.activity == Activity::Outage);
    html! {
        section #timeline {
            h2 { "Timeline" }
            @if first.part != Part::Whole {
                p.note #thinned {
                    "The run is too long to draw in full, so the timeline keeps only "
                    (spans.join("; ")) ". The charts and statistics cover all of it."
                }
            }
            div.card {
                div.toolbar {
                    ul.legend {
                        li { i.hold {} "Holding" }
                        li { i.wait {} "Waiting" }
                        li { i.pause {} "Pausing" }
                        @if has_outages { li { i.out {} "Out of service" } }
                    }
                    div.buttons #excerpts {}
                    div.buttons {
                        button #zoom-out aria-label="Zoom out" { "−" }
                        button #zoom-in aria-label="Zoom in" { "+" }
                        button #zoom-all { "Show all" }
                    }
                }
                div.lanes { canvas tabindex="0" role="img" aria-label="What each agent and resource did, over time" {} }
                noscript { p.note { "The timeline needs JavaScript." } }
                p.note {
                    span #view {} " " span #lane-note {} " "
                    span.hint { "Drag to move, pinch or Ctrl+scroll to zoom, and point at a bar for details." }
                }
            }
            (data_block("timeline", data))
        }
    }
}
