//! A run's numbers: a few at a glance, and all in a table.

use super::bottleneck::Station;
use super::findings::busiest;
use super::text::{brief, number, part_in_words, percent, rounded, title};
use maud::{Markup, html};
use meanwhile::Report;
use meanwhile::monitor::{MonitorKind, Part, Statistic, Summary};
use meanwhile_study::Study;
use meanwhile_study::internal::{Shown, sort_classes};

const TILES: usize = 8;
const MOST_MONITORS: usize = 600;
/// Each statistic, with its heading.
const COLUMNS: [(&str, Statistic); 12] = [
    ("Mean", Statistic::Mean),
    ("Count", Statistic::Count),
    ("Total", Statistic::Total),
    ("Std dev", Statistic::StdDev),
    ("Min", Statistic::Min),
    ("Median", Statistic::Percentile(50)),
    ("90%", Statistic::Percentile(90)),
    ("95%", Statistic::Percentile(95)),
    ("99%", Statistic::Percentile(99)),
    ("Max", Statistic::Max),
    ("At end", Statistic::Value),
    ("Within target", Statistic::Within),
];

/// A label, a figure, its unit and any target.
type Tile = (String, String, String, Option<String>);

/// The model's headlines, or what a reader is likeliest to want.
pub(super) fn tiles(report: &Report, study: Option<&Study>, bottleneck: Option<Station>) -> Markup {
    let mut tiles = study.map(|study| headline_tiles(study, report)).unwrap_or_default();
    if tiles.is_empty() {
        tiles = usual_tiles(report, bottleneck);
    }
    html! {
        dl.tiles {
            @for (label, value, unit, target) in tiles {
                div.card {
                    dt { (label) }
                    dd { (value) " " small { (unit) } @if let Some(target) = target { small.target { "Target: at most " (target) } } }
                }
            }
        }
    }
}

fn target_of(monitor: &Summary, report: &Report) -> Option<String> {
    let unit = if monitor.is_time { report.unit.symbol() } else { "" };
    Some(format!("{} {unit}", brief(monitor.target?, 4)))
}

/// Shares within a target, the model's own times, the worst wait, the busiest resource, and then the
/// model's other tallies and counters. Its levels come only if there is nothing else.
fn usual_tiles(report: &Report, bottleneck: Option<Station>) -> Vec<Tile> {
    let busiest = busiest(report);
    let worst = bottleneck.map(|it| (it.name, it.line)).or(busiest.map(|name| (name, None)));
    let rank = |monitor: &Summary| match (monitor.part, monitor.kind) {
        _ if monitor.class.is_some() => None,
        (None, MonitorKind::Tally) => Some(if monitor.is_time { 0 } else { 3 }),
        (Some(Part::Wait), _) => {
            (monitor.owner.as_deref().map(|it| (it, monitor.line)) == worst).then_some(1)
        }
        (Some(Part::Utilisation), _) => (monitor.owner.as_deref() == busiest).then_some(2),
        (Some(Part::GaveUp | Part::Balked), _) => {
            (monitor.line.is_none() && monitor.count > 0).then_some(2)
        }
        (None, MonitorKind::Counter) => Some(4),
        (None, _) => (monitor.min < monitor.max).then_some(5),
        _ => None,
    };
    let mut monitors = report.monitors.iter().filter(|it| rank(it).is_some()).collect::<Vec<_>>();
    monitors.sort_by_key(|it| rank(it));
    if monitors.iter().any(|it| rank(it) < Some(5)) {
        monitors.retain(|it| rank(it) < Some(5));
    }
    let tile = |monitor: &Summary| {
        let (value, unit) = match monitor.kind {
            MonitorKind::Counter => (number(monitor.count as f64), "in all".to_owned()),
            MonitorKind::Ratio => (percent(monitor.mean?), String::new()),
            _ if monitor.is_time => {
                (rounded(monitor.mean?, 3), format!("{} on average", report.unit.symbol()))
            }
            _ => (rounded(monitor.mean?, 3), "on average".to_owned()),
        };
        Some((title(monitor), value, unit, None))
    };
    let mut all = Vec::from_iter(&report.monitors);
    sort_classes(&mut all, |it| it.class.as_deref());
    let (wholes, classes): (Vec<_>, Vec<_>) = all.into_iter().partition(|it| it.class.is_none());
    let within = |monitor| target_tile(monitor, report);
    let main = wholes.into_iter().filter_map(within).chain(monitors.into_iter().filter_map(tile));
    main.chain(classes.into_iter().filter_map(within)).take(TILES).collect()
}

fn target_tile(monitor: &Summary, report: &Report) -> Option<Tile> {
    let label = format!("{} within target", title(monitor));
    Some((label, percent(monitor.within?), String::new(), target_of(monitor, report)))
}

/// They are followed by any share within target that they leave out.
fn headline_tiles(study: &Study, report: &Report) -> Vec<Tile> {
    let tile = |shown: Shown| {
        let metric = &study.scenarios()[0].metrics()[shown.place];
        let value =
            shown.scaled(metric.estimate).map_or("no data".to_owned(), |it| rounded(it.mean, 3));
        let monitor = report
            .monitor(&metric.info.monitor)
            .filter(|_| metric.info.statistic == Statistic::Within);
        Some((shown.label?, value, shown.unit, monitor.and_then(|it| target_of(it, report))))
    };
    let headlines = Vec::from_iter(study.shown().into_iter().filter(|it| it.label.is_some()));
    let is_left_out = |monitor: &&Summary| {
        let mut metrics = headlines.iter().map(|it| &study.scenarios()[0].metrics()[it.place].info);
        !headlines.is_empty()
            && monitor.class.is_none()
            && !metrics.any(|it| it.statistic == Statistic::Within && it.monitor == monitor.name)
    };
    let targets =
        report.monitors.iter().filter(is_left_out).filter_map(|it| target_tile(it, report));
    let targets = Vec::from_iter(targets.take(TILES.saturating_sub(headlines.len())));
    headlines.into_iter().filter_map(tile).chain(targets).collect()
}

pub(super) fn table(report: &Report, worst: Option<&str>) -> Markup {
    let mut groups: Vec<(Option<&str>, Vec<&Summary>)> = vec![(None, Vec::new())];
    let is_kept = |place: usize, it: &Summary| {
        place < MOST_MONITORS || (worst.is_some() && it.owner.as_deref() == worst)
    };
    for (_, monitor) in report.monitors.iter().enumerate().filter(|(place, it)| is_kept(*place, it))
    {
        match groups.iter_mut().find(|(owner, _)| *owner == monitor.owner.as_deref()) {
            Some((_, monitors)) => monitors.push(monitor),
            None => groups.push((monitor.owner.as_deref(), vec![monitor])),
        }
    }
    groups.iter_mut().for_each(|(_, all)| sort_classes(all, |it| it.class.as_deref()));
    html! {
        section #statistics {
            h2 { "Statistics" }
            @if report.monitors.is_empty() {
                p.note { "Nothing was measured." }
            } @else {
                p.note {
                    "The median and the percentiles are within 1%. Queue lengths and other levels are weighted by time."
                    @if report.monitors.len() > MOST_MONITORS {
                        " Only the first " (MOST_MONITORS) " of " (number(report.monitors.len() as f64)) " measures are listed, and those of the bottleneck."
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
        MonitorKind::Ratio
            if monitor.part == Some(Part::BlockedShare) && monitor.mean == Some(0.0) =>
        {
            None
        }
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
    let metric = |statistic: Statistic| {
        let statistic = match (monitor.kind, statistic) {
            (MonitorKind::Counter, Statistic::Count) => Statistic::Value,
            (MonitorKind::Counter, _) => return None,
            _ => statistic,
        };
        let (_, value) = monitor.values().find(|(own, _)| *own == statistic)?;
        Some((monitor.describe(statistic).name, value))
    };
    html! {
        tr {
            th scope="row" {
                (part_in_words(monitor))
                @if monitor.is_time { " " small { "(" (report.unit.symbol()) ")" } }
            }
            @for (_, statistic) in COLUMNS {
                @match metric(statistic) {
                    Some((name, Some(value))) if statistic == Statistic::Within => td data-metric=(name) title=(value) { (percent(value)) },
                    Some((name, Some(value))) => td data-metric=(name) title=(value) { (number(value)) },
                    Some((_, None)) => td title="no data" { "–" },
                    None => td {},
                }
            }
        }
    }
}
