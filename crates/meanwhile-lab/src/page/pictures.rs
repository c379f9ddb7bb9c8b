//! A run's charts: monitors over time, and histograms.

use super::chart::{AMBER, Axis, BLUE, Chart, GREEN, Mark};
use super::clock::OnPage;
use super::parts::Parts;
use super::text::{axis_title, brief, number, percent, rounded, title};
use maud::{Markup, html};
use meanwhile::Report;
use meanwhile::monitor::{Bin, MonitorKind, Part, Point, Summary};
use meanwhile_study::internal::Timing;
use plotters::style::RGBColor;

/// How many charts a section has at most.
const CHARTS: usize = 24;
/// A series with more steps than the first is thinned to the second.
const MOST_STEPS: usize = 200;
const THINNED_STEPS: usize = 100;
const FEWEST_BARS: usize = 12;
const MOST_BARS: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq)]
struct Step {
    start: f64,
    end: f64,
    min: f64,
    mean: f64,
    max: f64,
}

impl Step {
    fn merged(self, next: Self) -> Self {
        let share = (next.end - next.start) / (next.end - self.start);
        Self {
            start: self.start,
            end: next.end,
            min: self.min.min(next.min),
            mean: self.mean + (next.mean - self.mean) * if share.is_finite() { share } else { 0.0 },
            max: self.max.max(next.max),
        }
    }
}

fn merge_where(steps: &[Step], belong: impl Fn(&Step, &Step) -> bool) -> Vec<Step> {
    let groups = steps.chunk_by(belong);
    groups.filter_map(|group| group.iter().copied().reduce(Step::merged)).collect()
}

/// No extreme is lost, and no step straddles the end of the warm-up.
fn thinned(steps: Vec<Step>, warm_up: f64, end: f64) -> Vec<Step> {
    let same_side = |a: &Step, b: &Step| (a.start < warm_up) == (b.start < warm_up);
    let are_alike =
        |a: &Step, b: &Step| same_side(a, b) && (a.min, a.mean, a.max) == (b.min, b.mean, b.max);
    let exact = merge_where(&steps, are_alike);
    if exact.len() <= MOST_STEPS {
        return exact;
    }
    // From the short steps, or a long flat one would take on its neighbour's extremes.
    let slot = |step: &Step| (step.start / end * THINNED_STEPS as f64) as usize;
    merge_where(&merge_where(&steps, |a, b| same_side(a, b) && slot(a) == slot(b)), are_alike)
}

pub(super) struct Pictures<'a> {
    pub(super) report: &'a Report,
    pub(super) warm_up: Option<&'a Report>,
}

impl Pictures<'_> {
    pub(super) fn over_time(&self) -> Markup {
        let is_worth_a_chart = |monitor: &&Summary| {
            // A resource that is always full is news, and a constant is not.
            let is_flat = monitor.std_dev == Some(0.0)
                && (monitor.mean == Some(0.0) || monitor.owner.is_none());
            monitor.kind == MonitorKind::Level && !is_flat && monitor.part != Some(Part::Capacity)
        };
        let monitors = self.report.monitors.iter().filter(is_worth_a_chart);
        let note = "Time is cut into short steps. The line is the mean in each. A pale band \
                    round it runs from the least value to the greatest, so no peak is lost.";
        section("over-time", "Over time", note, monitors.collect(), |monitor| self.course(monitor))
    }

    pub(super) fn distributions(&self) -> Markup {
        // A model can have many classes, and the table gives their figures.
        let varies =
            |it: &&Summary| it.kind == MonitorKind::Tally && it.class.is_none() && it.min < it.max;
        let monitors = self.report.monitors.iter().filter(varies);
        let note = "How often each value came up. The dashed line is the mean.";
        section("distributions", "Distributions", note, monitors.collect(), |monitor| {
            self.histogram(monitor)
        })
    }

    fn steps(&self, monitor: &Summary, scale: f64) -> Vec<Step> {
        // A built-in monitor may have been renamed since the warm-up.
        let in_warm_up =
            self.warm_up.and_then(|report| match monitor.owner.as_deref().zip(monitor.part) {
                Some((owner, part)) => {
                    Parts { line: monitor.line, ..Parts::of(report, owner) }.get(part)
                }
                None => report.monitor(&monitor.name).filter(|it| it.owner.is_none()),
            });
        let details = in_warm_up.into_iter().chain([monitor]).filter_map(|it| it.detail.as_ref());
        let step = |point: &Point| Step {
            start: point.start.as_f64(),
            end: point.end.as_f64(),
            min: point.min * scale,
            mean: point.mean * scale,
            max: point.max * scale,
        };
        let steps = details.flat_map(|detail| detail.series()).map(step).collect::<Vec<_>>();
        thinned(steps, self.report.since.as_f64(), self.report.time.as_f64())
    }

    fn course(&self, monitor: &Summary) -> Markup {
        let parts = Parts::of(self.report, monitor.owner.as_deref().unwrap_or_default());
        let is_usage = monitor.part == Some(Part::InUse);
        let capacity = parts.get(Part::Capacity).filter(|_| is_usage);
        let mut capacity = capacity.map(|it| self.steps(it, 1.0)).unwrap_or_default();
        let fixed = capacity.last().map(|last| last.mean).filter(|size| {
            *size > 0.0 && capacity.iter().all(|step| step.start == step.end || step.mean == *size)
        });
        let (colour, axis) = match monitor.part {
            _ if fixed.is_some() => (BLUE, "In use (%)"),
            _ if is_usage => (BLUE, "Units in use"),
            Some(Part::Queue) => (AMBER, "Number waiting"),
            _ => (GREEN, &*axis_title(monitor, 18)),
        };
        let scale = fixed.map_or(1.0, |size| 100.0 / size);
        capacity.retain(|_| fixed.is_none());
        let steps = self.steps(monitor, scale);
        let values = steps.iter().chain(&capacity).flat_map(|step| [step.min, step.max]);
        let y = Axis::around(values.chain([0.0]).chain(fixed.map(|_| 100.0)), (0.0, 0.06), axis);
        let is_whole = steps.iter().all(|step| step.max.fract() == 0.0 && step.min.fract() == 0.0);
        let mut chart = self.time_chart(Axis { is_whole, ..y }, &steps, colour, fixed);

        let show = |value: Option<f64>| value.map_or_else(|| "unknown".to_owned(), number);
        if !is_usage {
            let caption = format!("Mean {}, peak {}", show(monitor.mean), show(monitor.max));
            return chart.figure(&title(monitor), &caption);
        }
        let share = parts.mean(Part::Utilisation).map_or_else(|| "Nothing".to_owned(), percent);
        let caption = match fixed {
            Some(size) => format!("{share} of a capacity of {}", number(size)),
            None => {
                chart.marks.push(Mark::Dashes(
                    corners(&capacity).map(|(x, step)| (x, step.mean)).collect(),
                ));
                format!("{share} of the capacity, which is dashed")
            }
        };
        chart.figure(&format!("{}: utilisation", parts.owner), &caption)
    }

    /// `capacity` is what the steps are percentages of, if they are.
    fn time_chart(
        &self,
        y: Axis,
        steps: &[Step],
        colour: RGBColor,
        capacity: Option<f64>,
    ) -> Chart {
        let suffix = if capacity.is_some() { "%" } else { "" };
        let (timing, end) = (Timing::of(self.report), self.report.time.as_f64());
        let mut chart = Chart::new(Axis::of_time(timing, 0.0, end), y);
        chart.has_playhead = true;
        let since = self.report.since.as_f64();
        // Each hand-over frees a unit for an instant, so a small resource's band would be a smear.
        let is_small = capacity.is_some_and(|size| size < 10.0);
        let band = corners(steps)
            .map(|(x, step)| if is_small { (x, 0.0, step.mean) } else { (x, step.min, step.max) });
        chart.marks.push(Mark::Band(band.collect(), colour));
        chart.marks.extend((since > 0.0).then_some(Mark::Shade(0.0..since, "warm-up")));
        let closed = self.report.closed.map(|time| time.as_f64()).filter(|time| *time < end);
        chart.marks.extend(closed.map(|time| {
            Mark::Shade(time..end, if end - time > end * 0.1 { "closed" } else { "" })
        }));
        chart
            .marks
            .push(Mark::Line(corners(steps).map(|(x, step)| (x, step.mean)).collect(), colour));
        for step in steps {
            let when = timing.range(step.start, step.end);
            let [min, mean, max] =
                [step.min, step.mean, step.max].map(|value| brief(value, 4) + suffix);
            let values =
                if min == max { mean } else { format!("mean {mean}, from {min} to {max}") };
            chart.column_tip(step.start..step.end, format!("{when}\n{values}"));
        }
        chart
    }

    fn histogram(&self, monitor: &Summary) -> Markup {
        let Some(detail) = &monitor.detail else { return html! {} };
        let bins = detail.histogram();
        // Few values in many bars look like noise.
        let most = (2 * monitor.count.isqrt() as usize).clamp(FEWEST_BARS, MOST_BARS);
        let together = bins.len().div_ceil(most).max(1);
        let bars = bins
            .chunks(together)
            .map(|bins| {
                let Bin { from, to, .. } = bins[0];
                (
                    from..from + (to - from) * together as f64,
                    bins.iter().map(|bin| bin.share).sum::<f64>(),
                )
            })
            .collect::<Vec<_>>();
        let unit =
            if monitor.is_time { format!(" {}", self.report.unit.symbol()) } else { String::new() };
        let name = axis_title(monitor, 40);
        let x_title = if monitor.is_time { format!("{name} ({})", unit.trim()) } else { name };
        let x = Axis::around(
            bars.iter().flat_map(|(span, _)| [span.start, span.end]),
            (0.0, 0.0),
            x_title,
        );
        let y = Axis::around(
            bars.iter().map(|(_, share)| share * 100.0).chain([0.0]),
            (0.0, 0.06),
            "Share (%)",
        );
        let (top, colour) =
            (y.range.end, if monitor.part == Some(Part::Wait) { AMBER } else { GREEN });
        let mut chart = Chart::new(x, y);
        for (span, share) in bars {
            let (from, to) = (brief(span.start, 5), brief(span.end, 5));
            let count = number((share * monitor.count as f64).round());
            chart.column_tip(
                span.clone(),
                format!("{from} to under {to}{unit}\n{} ({count})", percent(share)),
            );
            chart.marks.extend((share > 0.0).then_some(Mark::Bar(span, share * 100.0, colour)));
        }
        chart.marks.extend(monitor.mean.map(|mean| Mark::Dashes(vec![(mean, 0.0), (mean, top)])));
        let [mean, p95, max] = [monitor.mean, detail.quantile(0.95), monitor.max]
            .map(|value| rounded(value.unwrap_or(f64::NAN), 3) + &unit);
        let count = number(monitor.count as f64);
        chart.figure(
            &title(monitor),
            format!("{count} values: mean {mean}, 95% up to {p95}, greatest {max}"),
        )
    }
}

/// Both ends of each step.
fn corners(steps: &[Step]) -> impl Iterator<Item = (f64, &Step)> {
    steps.iter().flat_map(|step| [(step.start, step), (step.end, step)])
}

fn section(
    id: &str,
    heading: &str,
    note: &str,
    monitors: Vec<&Summary>,
    draw: impl Fn(&Summary) -> Markup,
) -> Markup {
    html! {
        @if !monitors.is_empty() {
            section id=(id) {
                h2 { (heading) }
                p.note {
                    (note)
                    @if monitors.len() > CHARTS {
                        " Only the first " (CHARTS) " of " (number(monitors.len() as f64)) " are drawn."
                    }
                }
                div.grid { @for monitor in monitors.iter().take(CHARTS) { (draw(monitor)) } }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_the_extremes_the_area_and_the_end_of_the_warm_up() {
        let step = |index: u32| {
            let (start, value) = (f64::from(index), f64::from(index * 7_919 % 1_000));
            Step { start, end: start + 1.0, min: value, mean: value, max: value }
        };
        let steps = thinned((0..1_000).map(step).collect(), 103.0, 1_000.0);
        assert_eq!(steps.len(), THINNED_STEPS + 1);
        assert!(steps.iter().any(|step| step.start == 103.0));
        assert!(steps.iter().any(|step| step.max == 999.0) && steps[0].min == 0.0);
        let area: f64 = steps.iter().map(|step| step.mean * (step.end - step.start)).sum();
        assert!((area - 499_500.0).abs() < 1e-6, "{area}");
    }

    #[test]
    fn a_quiet_spell_stays_quiet() {
        let step = |index: u32| {
            let (start, value) =
                (f64::from(index), f64::from(if index < 505 { index % 2 } else { 0 }));
            Step { start, end: start + 1.0, min: value, mean: value, max: value }
        };
        let last = *thinned((0..1_000).map(step).collect(), 0.0, 1_000.0).last().unwrap();
        assert_eq!(last, Step { start: 510.0, end: 1_000.0, min: 0.0, mean: 0.0, max: 0.0 });
    }
}
