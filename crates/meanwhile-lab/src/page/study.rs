//! The page for an experiment.

use super::estimates::{Estimates, MOST_LINES, MOST_ROWS};
use super::frame::{Setting, notice, page, settings};
use super::sweep::Sweep;
use super::text::{clipped, number};
use crate::model::Program;
use maud::{Markup, html};
use meanwhile::monitor::{Part, Statistic};
use meanwhile_study::internal::{Shown, interval_cells, percent, signed_cells};
use meanwhile_study::{Estimate, Metric, Study};

const MOST_CHARTED: usize = 12;
const MOST_FINDINGS: usize = 3;
/// With more scenarios, the first is seldom a baseline.
const MOST_DIFFERENCES: usize = 8;
const MOST_TABLE_ROWS: usize = 3_000;
const LONGEST_NOTICE: usize = 2_000;

pub(crate) fn study_page(program: &Program, study: &Study) -> String {
    let scenarios = study.scenarios();
    let level = percent(study.confidence());
    let runs = format!(
        "{} replication{}",
        number(study.replications() as f64),
        if study.replications() == 1 { "" } else { "s" }
    );
    let intervals = match study.replications() {
        0 | 1 => "which is too few for confidence intervals".to_owned(),
        _ => format!("with {level} confidence intervals"),
    };
    let summary = match scenarios.len() {
        1 => format!("{runs}, {intervals}."),
        count => format!("{runs} of each of {count} scenarios, {intervals}."),
    };
    let summary = study
        .working_hours_note()
        .map_or(summary.clone(), |note| format!("{summary} {}.", clipped(&note, 300)));
    let stars = study.stars();
    let headlines = study.shown().into_iter().map(|shown| Estimates { study, shown, stars });
    let headlines = headlines.collect::<Vec<_>>();
    let body = html! {
        @if let Err(error) = study.check_complete() {
            (notice("error", "The study is incomplete:", clipped(&error.to_string(), LONGEST_NOTICE)))
        }
        @for warning in study.warnings() { (notice("warning", "Warning:", warning)) }
        @if let Some(note) = study.input_note() { p.note #input-note { (note) "." } }
        (charts(study, &headlines))
        (super::periods::section(study))
        (table(study, &headlines))
        (settings(program, &parameters(study), study.settings(), study.command()))
    };
    page(program, "Simulation study", &summary, body)
}

fn parameters(study: &Study) -> Vec<Setting<'_>> {
    let scenarios = study.scenarios();
    let values =
        |name: &str| scenarios.iter().filter_map(|s| s.params.get(name)).collect::<Vec<_>>();
    scenarios[0].params.keys().map(|name| (&**name, values(name))).collect()
}

fn charts(study: &Study, headlines: &[Estimates]) -> Markup {
    let mut varying = headlines.iter().filter(|estimates| estimates.varies()).collect::<Vec<_>>();
    // Of what a resource measures, these mostly repeat the rest.
    let is_lesser = |metric: &Metric| match metric.info.part {
        Some(Part::InUse | Part::Capacity | Part::Queue) => {
            metric.info.statistic == Statistic::Mean
        }
        part => {
            matches!(part, Some(Part::Overtime | Part::Arrived | Part::Done | Part::InProgress))
        }
    };
    let is_main = |it: &&Estimates| it.shown.label.is_some() || !is_lesser(it.first());
    if varying.iter().any(is_main) {
        varying.retain(is_main);
    }
    if varying.iter().any(|it| it.differs()) {
        varying.retain(|it| it.differs() || it.shown.label.is_some());
    }
    let (charted, scenarios) = (&varying[..varying.len().min(MOST_CHARTED)], study.scenarios());
    let sweep = Sweep::of(study);
    html! {
        @if !charted.is_empty() {
            @if scenarios.len() == 1 {
                dl.tiles { @for estimates in charted { (estimates.tile()) } }
                (super::ranges::sections(study, charted))
            } @else {
                ul.findings #findings { @for finding in charted.iter().filter_map(|it| it.finding()).take(MOST_FINDINGS) { li { (finding) } } }
                (super::ranges::sections(study, charted))
                section #estimates {
                    h2 { "Scenarios compared" }
                    p.note {
                        "Each figure is of all the replications' data together, with its confidence interval. Scenarios are compared "
                        "on the same replications, so two can be told apart though their intervals overlap."
                        @if scenarios.len() > MOST_ROWS && sweep.is_none() { " Only the " (MOST_ROWS / 2) " lowest and highest are drawn." }
                    }
                    div.grid { @for estimates in charted { (sweep.as_ref().map_or_else(|| estimates.means(), |it| it.chart(estimates))) } }
                }
                @if scenarios.len() <= MOST_DIFFERENCES {
                    section #differences {
                        h2 { "Differences" }
                        p.note {
                            "Each replication of a scenario less the same one of " (scenarios[0].label())
                            ". A hollow dot marks a difference that chance could explain, given how many there are."
                        }
                        div.grid { @for estimates in charted { (estimates.differences()) } }
                    }
                }
            }
            @if study.replications() > 2 {
                section #settling {
                    h2 { "How the estimates settle" }
                    p.note {
                        "The mean and its interval as replications are added. A band that is still wide needs more."
                        @if scenarios.len() > MOST_LINES { " Only the first " (MOST_LINES) " scenarios are drawn." }
                    }
                    div.grid { @for estimates in charted { (estimates.settling()) } }
                }
            }
        }
    }
}

fn table(study: &Study, headlines: &[Estimates]) -> Markup {
    let scenarios = study.scenarios();
    let is_comparison = scenarios.len() > 1;
    let (most_metrics, most_scenarios) =
        ((MOST_TABLE_ROWS / scenarios.len()).max(1), MOST_TABLE_ROWS);
    let cells = |estimate: Option<Estimate>, [mean, width]: [String; 2]| {
        html! {
            td title=[estimate.map(|e| e.mean)] { (mean) }
            td.width title=[estimate.and_then(|e| e.half_width)] { (width) }
        }
    };
    let stars = study.stars();
    let row = |label: &str, scenario: usize, metric: &Metric, shown: &Shown| {
        let is_in_doubt =
            metric.can_flatter() && (scenarios[0].flatters() || scenarios[scenario].flatters());
        html! {
            tr data-metric=(metric.name) data-scenario=(scenario) {
                th scope="row" { (label) }
                (cells(metric.estimate, interval_cells(shown.scaled(metric.estimate))))
                @match metric.difference {
                    Some(difference) => {
                        (cells(Some(difference), signed_cells(shown.scaled(Some(difference)))))
                        td { @if is_in_doubt { "in doubt" } @else if stars.mark(Some(difference)) { "yes" } @else { "no" } }
                    }
                    None => @if is_comparison { td colspan="3" {} },
                }
                td { (metric.estimate.map_or(0, |estimate| estimate.n)) }
                @let [pooled, width] = interval_cells(shown.scaled(metric.pooled));
                td { (pooled) } td.width { (width) }
            }
        }
    };
    html! {
        section #statistics {
            h2 { "Statistics" }
            @if headlines.is_empty() {
                p.note { "Nothing was measured." }
            } @else {
                p.note {
                    "Means of the runs' own figures with their intervals, and the same pooled over all their data."
                    @if headlines.len() * scenarios.len() > MOST_TABLE_ROWS {
                        " The table is cut short at about " (number(MOST_TABLE_ROWS as f64)) " rows."
                    }
                }
                div.card { div.scroll tabindex="0" { table.numbers {
                    thead { tr {
                        td {} th { "Mean" } td {}
                        @if is_comparison { th { "Difference" } td {} th { "Beyond chance" } }
                        th { "Runs" } th { "Pooled" } td {}
                    } }
                    @for estimates in headlines.iter().take(most_metrics) {
                        tbody {
                            @if is_comparison {
                                tr.group { th colspan="9" scope="rowgroup" { div { (estimates.title_with_unit()) } } }
                            }
                            @for (index, (label, metric)) in estimates.each().take(most_scenarios).enumerate() {
                                @let title = estimates.title_with_unit();
                                (row(if is_comparison { label } else { &title }, index, metric, &estimates.shown))
                            }
                        }
                    }
                } } }
            }
        }
    }
}
