//! The charts of one metric in a study.

use super::chart::{Axis, BLUE, COLOURS, Chart, Mark, ORANGE, key};
use super::text::{clipped, metric_title};
use maud::{Markup, html};
use meanwhile::monitor::{Part, Statistic};
use meanwhile_study::internal::{Moments, Shown, Stars, first_few, interval_cells, signed_cells};
use meanwhile_study::{Estimate, Interval, Metric, Study};

/// How many scenarios a chart of intervals shows, and one of lines.
pub(super) const MOST_ROWS: usize = 24;
pub(super) const MOST_LINES: usize = COLOURS.len();
const MOST_POINTS: usize = 100;
const LONGEST_LABEL: usize = 30;

pub(super) struct Estimates<'a> {
    pub(super) study: &'a Study,
    pub(super) shown: Shown,
    pub(super) stars: Stars,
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

    /// Whether any two scenarios differ in it, in any replication.
    pub(super) fn differs(&self) -> bool {
        self.each().any(|(_, metric)| metric.values != self.first().values)
    }

    pub(super) fn title_with_unit(&self) -> String {
        self.with_unit(&self.title())
    }

    /// A scenario's pooled figure, if that has an interval, and otherwise the mean of its runs.
    pub(super) fn figure(&self, scenario: usize) -> Option<Estimate> {
        let metric = &self.study.scenarios()[scenario].metrics()[self.shown.place];
        self.shown.scaled(metric.pooled.filter(|it| it.half_width.is_some()).or(metric.estimate))
    }

    pub(super) fn is_in_doubt(&self, scenario: usize) -> bool {
        self.study.scenarios()[scenario].flatters() && self.first().can_flatter()
    }

    /// The scenarios that have a figure, from the lowest.
    fn ranked(&self) -> Vec<usize> {
        let mut places = (0..self.study.scenarios().len())
            .filter(|it| self.figure(*it).is_some())
            .collect::<Vec<_>>();
        let mean = |place: usize| self.figure(place).map_or(0.0, |it| it.mean);
        places.sort_by(|a, b| mean(*a).total_cmp(&mean(*b)));
        places
    }

    /// Whether chance could explain their difference, paired by replication. The risk is shared among all
    /// the pairs of scenarios.
    fn are_alike(&self, one: usize, other: usize) -> bool {
        let [one, other] = [one, other].map(|it| &self.study.scenarios()[it]);
        let mut moments = Moments::default();
        for (replication, value) in
            one.replications().iter().zip(&one.metrics()[self.shown.place].values)
        {
            let place = other.replications().binary_search(replication).ok();
            let theirs = place.and_then(|it| *other.metrics()[self.shown.place].values.get(it)?);
            value.zip(theirs).inspect(|(a, b)| moments.add(a - b));
        }
        let count = self.study.scenarios().len() as f64;
        let risk = (1.0 - self.study.confidence()) / (count * (count - 1.0) / 2.0).max(1.0);
        !moments.estimate(1.0 - risk).is_some_and(|it| it.excludes_zero())
    }

    /// Which scenarios are lowest and highest, and which cannot be told from those.
    pub(super) fn finding(&self) -> Option<String> {
        let mut ranked = self.ranked();
        let count = ranked.len();
        ranked.retain(|it| !self.is_in_doubt(*it));
        let [lowest, .., highest] = ranked[..] else { return None };
        let label = |place: usize| clipped(self.study.scenarios()[place].label(), 60);
        let end = |place: usize| {
            let mut alike = ranked
                .iter()
                .filter(|it| **it != place && self.are_alike(place, **it))
                .map(|it| label(*it));
            let alike = first_few(&mut alike, 4, "; ", " ");
            let figure =
                format!("{} {}", interval_cells(self.figure(place)).join(" "), self.shown.unit);
            format!(
                "{} ({}){}{alike}",
                label(place),
                figure.trim(),
                if alike.is_empty() { "" } else { ", which cannot be told apart from " }
            )
        };
        let aside = if ranked.len() < count {
            " Those that leave many unserved are set aside."
        } else {
            ""
        };
        Some(match ranked.iter().all(|it| self.are_alike(lowest, *it)) {
            true => format!("{}: these runs cannot tell the scenarios apart.{aside}", self.title()),
            false => format!(
                "{}: lowest with {}. Highest with {}.{aside}",
                self.title(),
                end(lowest),
                end(highest)
            ),
        })
    }

    pub(super) fn title(&self) -> String {
        let info = &self.first().info;
        let targets =
            self.study.settings().get("targets").filter(|_| info.statistic == Statistic::Within);
        let target = targets.and_then(|targets| targets.get(&info.monitor)?.as_f64());
        let unit = if info.is_time { format!(" {}", self.study.unit()) } else { String::new() };
        let (title, joint) = match &self.shown.label {
            Some(label) => (label.clone(), ", where the target is"),
            None => (metric_title(info), ""),
        };
        title + &target.map(|it| format!("{joint} {it}{unit}")).unwrap_or_default()
    }

    pub(super) fn with_unit(&self, text: &str) -> String {
        match self.first() {
            _ if !self.shown.unit.is_empty() => format!("{text} ({})", self.shown.unit),
            metric if metric.info.part == Some(Part::Utilisation) => {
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

    /// In order; of too many, those at both ends.
    pub(super) fn drawn(&self) -> Vec<usize> {
        let mut ranked = self.ranked();
        ranked.drain(
            (MOST_ROWS / 2).min(ranked.len())
                ..ranked.len().saturating_sub(MOST_ROWS / 2).max((MOST_ROWS / 2).min(ranked.len())),
        );
        ranked
    }

    pub(super) fn means(&self) -> Markup {
        let (drawn, scenarios) = (self.drawn(), self.study.scenarios());
        // Neighbours that cannot be told from the first of their run share a letter.
        let (mut letters, mut next, mut reached) = (vec![String::new(); drawn.len()], 'a'..='z', 0);
        for first in 0..drawn.len() {
            let end = first
                + drawn[first..].iter().take_while(|it| self.are_alike(drawn[first], **it)).count();
            if end > reached.max(first + 1) {
                let letter = next.next();
                letters[first..end].iter_mut().for_each(|it| it.extend(letter));
            }
            reached = reached.max(end);
        }
        let has_letters = letters.iter().any(|it| !it.is_empty());
        let row = |(place, letters): (&usize, String)| Row {
            label: scenarios[*place].label(),
            estimate: self.figure(*place),
            range: None,
            note: match letters {
                _ if self.is_in_doubt(*place) => "too low".to_owned(),
                none if none.is_empty() => none,
                letters => format!("[{}]", letters.to_uppercase()),
            },
            is_firm: !self.is_in_doubt(*place),
        };
        let caption = if has_letters {
            "Those that share a letter cannot be told apart"
        } else {
            "From the lowest"
        };
        intervals(drawn.iter().zip(letters).map(row).collect(), self.with_unit("Value"), false)
            .figure(&self.title(), caption)
    }

    pub(super) fn differences(&self) -> Markup {
        let scenarios = self.study.scenarios();
        let row = |place: usize| {
            let difference = scenarios[place].metrics()[self.shown.place].difference;
            let estimate = self.shown.scaled(difference);
            let is_in_doubt = self.is_in_doubt(0) || self.is_in_doubt(place);
            let note = if place == 0 {
                "baseline"
            } else if is_in_doubt {
                "in doubt"
            } else {
                ""
            };
            Row {
                label: scenarios[place].label(),
                estimate,
                range: None,
                note: note.to_owned(),
                is_firm: !is_in_doubt && self.stars.mark(difference),
            }
        };
        let caption =
            html! { "Difference from " (clipped(scenarios[0].label(), 2 * LONGEST_LABEL)) };
        intervals(self.drawn().into_iter().map(row).collect(), self.with_unit("Difference"), true)
            .figure(&self.title(), caption)
    }

    pub(super) fn settling(&self) -> Markup {
        let confidence = self.study.confidence();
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
            estimates.collect::<Vec<_>>()
        };
        let courses = self.each().take(MOST_LINES).map(course).collect::<Vec<_>>();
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
                course.iter().map(|(runs, estimate)| (*runs, estimate.mean)).collect::<Vec<_>>(),
                colour,
            )
        });
        let marks = bands.chain(lines).collect::<Vec<_>>();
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
        chart.figure(&self.title(), key(&self.each().map(|(label, _)| label).collect::<Vec<_>>()))
    }
}

pub(super) fn ends(estimate: &Estimate) -> [f64; 2] {
    [-1.0, 1.0].map(|side| estimate.mean + side * estimate.half_width.unwrap_or(0.0))
}

pub(super) struct Row<'a> {
    pub(super) label: &'a str,
    pub(super) estimate: Option<Estimate>,
    /// A wider one, which is drawn behind its interval.
    pub(super) range: Option<Interval>,
    pub(super) note: String,
    /// Whether its dot is filled.
    pub(super) is_firm: bool,
}

/// A row for each scenario from the top down, with its name and figures above its interval.
pub(super) fn intervals(rows: Vec<Row>, title: String, are_differences: bool) -> Chart {
    let extent = rows.iter().flat_map(|row| &row.estimate).flat_map(ends);
    let extent =
        extent.chain(rows.iter().flat_map(|row| row.range).flat_map(|it| [it.low, it.high]));
    let x = Axis::around(extent.chain(are_differences.then_some(0.0)), (0.08, 0.08), title);
    let (across, top) = (x.range.clone(), rows.len() as f64);
    let mut chart = Chart::new(x, Axis::around([0.0, top], (0.0, 0.0), ""));
    chart.height = 104 + 88 * rows.len() as u32;
    for (index, Row { label, estimate, range, note, is_firm }) in rows.into_iter().enumerate() {
        let floor = top - 1.0 - index as f64;
        let figures = match estimate {
            None if !note.is_empty() => String::new(),
            Some(difference) if are_differences => signed_cells(Some(difference)).join(" "),
            _ => interval_cells(estimate).join(" "),
        };
        let figures = format!("{figures}  {note}").trim().to_owned();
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
            let band =
                |it: Interval| Mark::Block(it.low..it.high, y - 0.17..y + 0.17, colour, 0.25);
            chart.marks.extend(range.map(band));
            chart.marks.push(Mark::Line(ends(&estimate).map(|x| (x, y)).to_vec(), colour));
            chart.marks.push(Mark::Dot((estimate.mean, y), colour, is_firm));
        }
    }
    chart
}
