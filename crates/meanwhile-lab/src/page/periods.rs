//! Each main metric by period: as bars, or as a curve with its band.

use super::chart::{Axis, COLOURS, Chart, Mark, key};
use super::text::{clipped, metric_title};
use maud::{Markup, html};
use meanwhile::monitor::{Part, Quantity};
use meanwhile_study::internal::{Shown, interval_cells};
use meanwhile_study::{Estimate, Metric, Study};
use std::ops::Range;

const MOST_CHARTS: usize = 24;
/// A few periods, such as the shifts of a day, are drawn as bars.
const MOST_BARS: usize = 12;
/// With more periods than this, only some have a tip.
const MOST_TIPS: usize = 200;

pub(super) fn section(study: &Study) -> Markup {
    let mut shown = study.shown_by_period();
    shown.retain(|it| {
        study.scenarios().iter().any(|s| s.metrics()[it.place].periods.iter().any(Option::is_some))
    });
    html! {
        @if !shown.is_empty() {
            section #periods {
                h2 { "By period" }
                p.note {
                    "A wait or a stay belongs to the period in which it began. Where a chart is cut short, the longest outlast the run and are left out."
                    @if study.replications() > 1 {
                        " Each figure is of all the replications together, and is drawn with its confidence interval."
                    }
                    @if study.scenarios().len() > COLOURS.len() { " Only the first " (COLOURS.len()) " scenarios are drawn." }
                    @if shown.len() > MOST_CHARTS { " Only the first " (MOST_CHARTS) " measures are drawn." }
                }
                div.grid { @for shown in shown.iter().take(MOST_CHARTS) { (chart(study, shown)) } }
            }
        }
    }
}

fn chart(study: &Study, shown: &Shown) -> Markup {
    let (periods, scenarios) = (study.periods(), study.scenarios());
    let scenarios = &scenarios[..scenarios.len().min(COLOURS.len())];
    let figure = |scenario: usize, index: usize| {
        shown.scaled(scenarios[scenario].metrics()[shown.place].periods[index])
    };
    let (mut bands, mut lines, mut extent) = (Vec::new(), Vec::new(), vec![0.0]);
    let has_data =
        |index: &usize| (0..scenarios.len()).any(|scenario| figure(scenario, *index).is_some());
    let has_bars = periods.len() <= MOST_BARS;
    let last = (0..periods.len()).rfind(|index| has_bars || has_data(index)).unwrap_or(0);
    for (scenario, colour) in COLOURS.into_iter().enumerate().take(scenarios.len()) {
        let points = (0..=last)
            .map(|index| {
                let Estimate { mean, half_width, .. } = figure(scenario, index)?;
                Some((
                    periods[index].start.midpoint(periods[index].end),
                    mean,
                    half_width.unwrap_or(0.0),
                ))
            })
            .collect::<Vec<_>>();
        if has_bars {
            for (period, (_, mean, width)) in
                periods.iter().zip(&points).filter_map(|(a, b)| Some((a, (*b)?)))
            {
                let room = (period.end - period.start) * 0.8 / scenarios.len() as f64;
                let left =
                    period.start + (period.end - period.start) * 0.1 + room * scenario as f64;
                extent.extend([mean, mean + width.min(mean.abs())]);
                bands.push(Mark::Bar(left..left + room, mean, colour));
                lines.push(Mark::Whisker(left + room / 2.0, mean - width..mean + width));
            }
            continue;
        }
        // A period with no data breaks the curve.
        for stretch in points.split(Option::is_none) {
            let stretch = stretch.iter().flatten().copied().collect::<Vec<_>>();
            extent.extend(
                stretch.iter().flat_map(|(_, mean, width)| [*mean, mean + width.min(mean.abs())]),
            );
            bands.push(Mark::Band(
                stretch.iter().map(|(x, y, width)| (*x, y - width, y + width)).collect(),
                colour,
            ));
            lines.push(match stretch[..] {
                [(x, y, _)] => Mark::Dot((x, y), colour, true),
                _ => Mark::Line(stretch.iter().map(|(x, y, _)| (*x, *y)).collect(), colour),
            });
        }
    }
    let metric = &scenarios[0].metrics()[shown.place];
    let mut x = Axis::of_time(study.timing(), periods[0].start, periods[last].end);
    if has_bars && periods.len() <= 4 && study.timing().start.is_some() {
        let label = |it: &Range<f64>| {
            (it.start.midpoint(it.end), study.period_label(it).replace(" to ", "–"))
        };
        let labels = Vec::from_iter(periods.iter().map(label));
        if labels.iter().all(|it| it.1.len() <= 16) {
            (x.labels, x.title) = (labels, "Period".to_owned());
        }
    }
    let mut chart =
        Chart::new(x, Axis::around(extent, (0.0, 0.06), axis_title(metric, &shown.unit)));
    chart.has_playhead = !study.settings().contains_key("cycle");
    let is_cut = |period: &&Range<f64>| {
        scenarios.iter().any(|it| it.metrics()[shown.place].is_cut_short(period))
    };
    let cut = periods[..=last]
        .iter()
        .find(is_cut)
        .map(|it| Mark::Shade(it.start..periods[last].end, "cut short"));
    chart.marks = cut.into_iter().chain(bands).chain(lines).collect::<Vec<_>>();
    for (index, period) in periods[..=last].iter().enumerate().step_by(last / MOST_TIPS + 1) {
        let mut tip = study.period_label(period);
        for (scenario, own) in scenarios.iter().enumerate() {
            let label =
                if scenarios.len() > 1 { clipped(own.label(), 30) + ": " } else { String::new() };
            tip += &format!("\n{label}{}", interval_cells(figure(scenario, index)).join(" "));
        }
        chart.column_tip(period.clone(), tip);
    }
    let title = shown.label.clone().unwrap_or_else(|| metric_title(&metric.info));
    let caption = html! {
        @if study.is_summed(metric) { "Summed over " (study.cycles_in_words()) ". " }
        (key(&scenarios.iter().map(|it| it.label()).collect::<Vec<_>>()))
    };
    chart.figure(&title, caption)
}

fn axis_title(metric: &Metric, unit: &str) -> String {
    let name = match (metric.info.part, metric.info.quantity()) {
        (_, Quantity::Share) => "Share",
        (_, Quantity::Count) => "Count",
        (Some(Part::Wait), _) => "Wait",
        (Some(Part::Queue), _) => "Number waiting",
        (_, Quantity::Time) => "Time",
        _ => &clipped(&metric.info.monitor.replace('_', " "), 16),
    };
    if unit.is_empty() { name.to_owned() } else { format!("{name} ({unit})") }
}
