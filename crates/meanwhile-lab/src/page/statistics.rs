//! A run's numbers: a few at a glance, and all in a table.

use super::text::{number, part, part_in_words, percent, rounded, title};
use crate::base::sort_by;
use crate::study::experiment::Study;
use maud::{Markup, html};
use meanwhile::Report;
use meanwhile::monitor::{MonitorKind, Summary};

const TILES: usize = 8;
const MOST_MONITORS: usize = 600;
/// Each statistic's heading, and how its name as a metric ends.
const COLUMNS: [(&str, &str); 12] = [
    ("Mean", ".mean"),
    ("Count", ".count"),
    ("Total", ".total"),
    ("Std dev", ".std_dev"),
    ("Min", ".min"),
    ("Median", ".p50"),
    ("90%", ".p90"),
    ("95%", ".p95"),
    ("99%", ".p99"),
    ("Max", ".max"),
    ("At end", ""),
    ("Within target", ".within"),
];

/// The model's headlines, or what a reader is likeliest to want: the model's tallies, each resource's utilisation and wait, the
/// model's counters, and then those of its levels that vary.
pub(super) fn tiles(report: &Report, study: Option<&Study>) -> Markup {
    if let Some(study) = study.filter(|study| !study.headlines.is_empty()) {
        return headline_tiles(study);
    }
    let rank = |monitor: &Summary| match (part(monitor), monitor.kind) {
        (None, MonitorKind::Tally) => Some(0),
        (Some("utilisation" | "wait"), _) => Some(1),
        (None, MonitorKind::Counter) => Some(2),
        (None, _) if monitor.min < monitor.max => Some(3),
        _ => None,
    };
    let mut monitors =
        Vec::from_iter(report.monitors.iter().filter(|monitor| rank(monitor).is_some()));
    sort_by(&mut monitors, |a, b| rank(a).cmp(&rank(b)));
    let tiles = monitors.into_iter().filter_map(|monitor| {
        Some(match monitor.kind {
            MonitorKind::Counter => (monitor, number(monitor.count as f64), "in all".to_owned()),
            MonitorKind::Ratio => (monitor, percent(monitor.mean?), String::new()),
            _ if monitor.is_time => {
                (monitor, rounded(monitor.mean?, 3), format!("{} on average", report.unit.symbol()))
            }
            _ => (monitor, rounded(monitor.mean?, 3), "on average".to_owned()),
        })
    });
    html! {
        dl.tiles {
            @for (monitor, value, unit) in tiles.take(TILES) {
                div.card { dt { (title(monitor)) } dd { (value) " " small { (unit) } } }
            }
        }
    }
}

fn headline_tiles(study: &Study) -> Markup {
    html! {
        dl.tiles {
            @for shown in study.shown() {
                @if let Some(label) = &shown.label {
                    @let value = shown.scaled(study.scenarios()[0].metrics()[shown.place].estimate);
                    div.card {
                        dt { (label) }
                        dd { (value.map_or("no data".to_owned(), |it| rounded(it.mean, 3))) " " small { (shown.unit) } }
                    }
                }
            }
        }
    }
}

pub(super) fn table(report: &Report) -> Markup {
    let mut groups: Vec<(Option<&str>, Vec<&Summary>)> = vec![(None, Vec::new())];
    for monitor in report.monitors.iter().take(MOST_MONITORS) {
        match groups.iter_mut().find(|(owner, _)| *owner == monitor.owner.as_deref()) {
            Some((_, monitors)) => monitors.push(monitor),
            None => groups.push((monitor.owner.as_deref(), vec![monitor])),
        }
    }
    html! {
        section #statistics {
            h2 { "Statistics" }
            @if report.monitors.is_empty() {
                p.note { "Nothing was measured." }
            } @else {
                p.note {
                    "The median and the percentiles are within 1%. Queue lengths and other levels are weighted by time."
                    @if report.monitors.len() > MOST_MONITORS {
                        " Only the first " (MOST_MONITORS) " of " (number(report.monitors.len() as f64)) " measures are listed."
                    }
                }
                div.card { div.scroll tabindex="0" { table.numbers {
                    thead { tr { td {} @for (heading, _) in COLUMNS { th scope="col" { (heading) } } } }
                    @for (owner, monitors) in &groups { (group(report, *owner, monitors)) }
                } } }
            }
        }
    }
}

fn group(report: &Report, owner: Option<&str>, monitors: &[&Summary]) -> Markup {
    let (totals, rows): (Vec<&Summary>, Vec<&Summary>) = monitors.iter().partition(|monitor| {
        owner.is_some() && !matches!(monitor.kind, MonitorKind::Tally | MonitorKind::Level)
    });
    let totals = totals.into_iter().filter_map(|monitor| match monitor.kind {
        MonitorKind::Ratio => Some((monitor, monitor.mean?, percent(monitor.mean?))),
        MonitorKind::Total => monitor
            .current
            .filter(|total| *total > 0.0)
            .map(|total| (monitor, total, format!("{} {}", number(total), report.unit.symbol()))),
        _ => (monitor.count > 0)
            .then(|| (monitor, monitor.count as f64, number(monitor.count as f64))),
    });
    html! {
        tbody {
            @if let Some(owner) = owner {
                tr.group { th colspan=(COLUMNS.len() + 1) scope="rowgroup" { div {
                    (owner)
                    @for (monitor, value, text) in totals {
                        " " span { (part_in_words(monitor)) " " b data-metric=(monitor.name) title=(value) { (text) } }
                    }
                } } }
            }
            @for monitor in rows { (row(report, monitor)) }
        }
    }
}

fn row(report: &Report, monitor: &Summary) -> Markup {
    let metrics = monitor.metrics();
    let metric = |ending: &str| {
        let ending = match (monitor.kind, ending) {
            (MonitorKind::Counter, ".count") => "",
            (MonitorKind::Counter, _) => return None,
            _ => ending,
        };
        metrics.iter().find(|(name, _)| name[monitor.name.len()..] == *ending)
    };
    html! {
        tr {
            th scope="row" {
                (part_in_words(monitor))
                @if monitor.is_time { " " small { "(" (report.unit.symbol()) ")" } }
            }
            @for (_, ending) in COLUMNS {
                @match metric(ending) {
                    Some((name, Some(value))) if ending == ".within" => td data-metric=(name) title=(value) { (percent(*value)) },
                    Some((name, Some(value))) => td data-metric=(name) title=(value) { (number(*value)) },
                    Some((_, None)) => td title="no data" { "–" },
                    None => td {},
                }
            }
        }
    }
}
