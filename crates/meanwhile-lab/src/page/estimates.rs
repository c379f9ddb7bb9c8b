//! The charts of one metric in a study.

use super::chart::{Axis, BLUE, COLOURS, Chart, Mark, ORANGE, key};
use super::text::{clipped, metric_title};
use crate::stats::{Estimate, Moments, interval_cells, signed_cells};
use crate::study::experiment::{Metric, Shown, Study};
use maud::{Markup, html};

/// How many scenarios a chart of intervals shows, and one of lines.
pub(super) const MOST_ROWS: usize = 24;
pub(super) const MOST_LINES: usize = COLOURS.len();
const MOST_POINTS: usize = 100;
const LONGEST_LABEL: usize = 30;

pub(super) struct Estimates<'a> {
    pub(super) study: &'a Study,
    pub(super) shown: Shown,
}

impl Estimates<'_> {
    pub(super) fn each(&self) -> impl Iterator<Item = (&str, &Metric)> {
        self.study.scenarios().iter().map(|s| (s.label(), &s.metrics()[self.shown.place]))
    }

    pub(super) fn first(&self) -> &Metric {
        &self.study.scenarios()[0].metrics()[self.shown.place]
    }

    pub(super) fn varies(&self) -> bool {
        let mut values = self.each().flat_map(|(_, metric)| metric.values.iter().flatten());
        values.next().is_some_and(|first| values.any(|value| value != first))
    }

    pub(super) fn title_with_unit(&self) -> String {
        self.with_unit(&self.title())
    }

    fn title(&self) -> String {
        self.shown.label.clone().unwrap_or_else(|| metric_title(&self.first().name))
    }

    fn with_unit(&self, text: &str) -> String {
        match self.first() {
            _ if !self.shown.unit.is_empty() => format!("{text} ({})", self.shown.unit),
            metric if metric.name.ends_with(".utilisation") => {
                format!("{text} (share of capacity)")
            }
            _ => text.to_owned(),
        }
    }

    /// For a study of one scenario, where a chart would have nothing to compare.
    pub(super) fn tile(&self) -> Markup {
        let [mean, width] =
            interval_cells(self.shown.scaled(self.first().pooled.or(self.first().estimate)));
        html! { div.card { dt { (self.title_with_unit()) } dd { (mean) " " small { (width) } } } }
    }

    pub(super) fn means(&self) -> Markup {
        let rows = self
            .each()
            .map(|(label, metric)| (label, self.shown.scaled(metric.estimate)))
            .collect();
        intervals(rows, self.with_unit("Mean"), false)
            .figure(&self.title(), "Mean over the replications")
    }

    pub(super) fn differences(&self) -> Markup {
        let rows = Vec::from_iter(
            self.each().map(|(label, metric)| (label, self.shown.scaled(metric.difference))),
        );
        let caption = html! { "Difference from " (clipped(rows[0].0, 2 * LONGEST_LABEL)) };
        intervals(rows, self.with_unit("Difference"), true).figure(&self.title(), caption)
    }

    pub(super) fn settling(&self) -> Markup {
        let confidence = self.study.header.plan.confidence;
        let count =
            self.each().take(MOST_LINES).map(|(_, metric)| metric.values.len()).max().unwrap_or(0);
        let stride = count.div_ceil(MOST_POINTS).max(1);
        let course = |(_, metric): (&str, &Metric)| {
            let mut moments = Moments::default();
            let estimates = (1..).zip(&metric.values).filter_map(|(runs, value)| {
                value.iter().for_each(|value| moments.add(*value));
                let is_shown = runs > 1 && (count - runs).is_multiple_of(stride);
                Some((
                    runs as f64,
                    is_shown.then(|| self.shown.scaled(moments.estimate(confidence)))??,
                ))
            });
            Vec::from_iter(estimates)
        };
        let courses = Vec::from_iter(self.each().take(MOST_LINES).map(course));
        // The first intervals are so wide that they would flatten the rest.
        let extent = courses.iter().flatten().flat_map(|(runs, estimate)| {
            if *runs >= (count / 4).max(4).min(count) as f64 {
                ends(estimate)
            } else {
                [estimate.mean; 2]
            }
        });
        let y = Axis::around(
            extent,
            (0.08, 0.08),
            self.with_unit("Mean").replace("share of capacity", "share"),
        );
        let bands = courses.iter().zip(COLOURS).map(|(course, colour)| {
            Mark::Band(
                course.iter().map(|(runs, e)| (*runs, ends(e)[0], ends(e)[1])).collect(),
                colour,
            )
        });
        let lines = courses.iter().zip(COLOURS).map(|(course, colour)| {
            Mark::Line(
                course.iter().map(|(runs, estimate)| (*runs, estimate.mean)).collect(),
                colour,
            )
        });
        let marks = bands.chain(lines).collect();
        let x = Axis::around([2.0, count as f64], (0.0, 0.0), "Replications");
        let mut chart = Chart::new(Axis { is_whole: true, ..x }, y);
        chart.marks = marks;
        for runs in (2..=count).rev().step_by(stride).map(|runs| runs as f64) {
            let lines = self.each().zip(&courses).filter_map(|((label, _), course)| {
                let (_, estimate) = course.iter().find(|(at, _)| *at == runs)?;
                Some(format!(
                    "\n{}: {}",
                    clipped(label, LONGEST_LABEL),
                    interval_cells(Some(*estimate)).join(" ")
                ))
            });
            let half = stride as f64 / 2.0;
            chart.column_tip(
                runs - half..runs + half,
                format!("After {runs} replications{}", String::from_iter(lines)),
            );
        }
        chart.figure(&self.title(), key(&Vec::from_iter(self.each().map(|(label, _)| label))))
    }
}

fn ends(estimate: &Estimate) -> [f64; 2] {
    [-1.0, 1.0].map(|side| estimate.mean + side * estimate.half_width.unwrap_or(0.0))
}

/// A row for each scenario from the top down, with its name and figures above its interval.
fn intervals(
    mut rows: Vec<(&str, Option<Estimate>)>,
    title: String,
    are_differences: bool,
) -> Chart {
    rows.truncate(MOST_ROWS);
    let extent = rows.iter().flat_map(|(_, estimate)| estimate).flat_map(ends);
    let x = Axis::around(extent.chain(are_differences.then_some(0.0)), (0.08, 0.08), title);
    let (across, top) = (x.range.clone(), rows.len() as f64);
    let mut chart = Chart::new(x, Axis::around([0.0, top], (0.0, 0.0), ""));
    chart.height = 104 + 88 * rows.len() as u32;
    for (index, (label, estimate)) in rows.into_iter().enumerate() {
        let (floor, is_base) = (top - 1.0 - index as f64, are_differences && index == 0);
        let figures = match estimate {
            _ if is_base => "baseline".to_owned(),
            Some(difference) if are_differences => signed_cells(Some(difference)).join(" "),
            _ => interval_cells(estimate).join(" "),
        };
        chart.tips.push((
            across.clone(),
            floor..floor + 1.0,
            format!("{}\n{figures}", clipped(label, 200)).trim().to_owned(),
        ));
        chart.marks.push(Mark::Caption(
            floor + 0.56..floor + 1.0,
            clipped(label, LONGEST_LABEL),
            figures,
        ));
        chart
            .marks
            .extend(are_differences.then(|| Mark::Dashes(vec![(0.0, floor), (0.0, floor + 0.56)])));
        if let Some(estimate) = estimate {
            let (y, colour) = (floor + 0.3, if are_differences { ORANGE } else { BLUE });
            chart.marks.push(Mark::Line(ends(&estimate).map(|x| (x, y)).to_vec(), colour));
            chart.marks.push(Mark::Dot(
                (estimate.mean, y),
                colour,
                !are_differences || estimate.excludes_zero(),
            ));
        }
    }
    chart
}
