//! A study over the values of a number, as curves.

use super::chart::{Axis, COLOURS, Chart, Mark, key};
use super::estimates::Estimates;
use super::text::clipped;
use maud::{Markup, html};
use meanwhile_study::internal::interval_cells;
use meanwhile_study::{Estimate, Study};
use serde_json::Value;

/// Beyond this many points, a curve has no dots.
const MOST_DOTS: usize = 30;

pub(super) struct Sweep<'a> {
    parameter: &'a str,
    /// Each curve's name, and its scenarios with their values, in order.
    curves: Vec<(String, Vec<(f64, usize)>)>,
}

impl<'a> Sweep<'a> {
    /// If the scenarios have no names of their own, and differ in one number and at most one thing more.
    pub(super) fn of(study: &'a Study) -> Option<Self> {
        let scenarios = study.scenarios();
        let values = |name: &str| {
            let mut values = Vec::<&Value>::new();
            for value in scenarios.iter().filter_map(|it| it.params.get(name)) {
                values.extend((values.len() < 500 && !values.contains(&value)).then_some(value));
            }
            values
        };
        let number = |value: &Value| {
            value.as_f64().or_else(|| value.as_str()?.parse().ok()).filter(|it| it.is_finite())
        };
        let mut varied = scenarios[0]
            .params
            .keys()
            .map(|name| (&**name, values(name)))
            .filter(|it| it.1.len() > 1)
            .collect::<Vec<_>>();
        let rank = |values: &[&Value]| (values.iter().all(|it| number(it).is_some()), values.len());
        varied.sort_by_key(|it| std::cmp::Reverse(rank(&it.1)));
        let (parameter, family) = match &varied[..] {
            [(parameter, _)] => (*parameter, None),
            [(parameter, _), family] if family.1.len() <= COLOURS.len() => {
                (*parameter, Some(family))
            }
            _ => return None,
        };
        let mut curves = vec![(String::new(), Vec::new()); family.map_or(1, |it| it.1.len())];
        for (place, scenario) in scenarios.iter().enumerate() {
            let x = number(scenario.params.get(parameter)?)
                .filter(|_| scenario.label().contains(&format!("{parameter}=")))?;
            let own = family.map_or(Some(0), |(name, values)| {
                values.iter().position(|it| Some(*it) == scenario.params.get(*name))
            })?;
            curves[own].0 = family
                .map(|(name, values)| {
                    format!(
                        "{name} {}",
                        values[own].as_str().map_or_else(|| values[own].to_string(), str::to_owned)
                    )
                })
                .unwrap_or_default();
            curves[own].1.push((x, place));
        }
        curves.iter_mut().for_each(|(_, points)| points.sort_by(|a, b| a.0.total_cmp(&b.0)));
        Some(Self { parameter, curves })
    }

    pub(super) fn chart(&self, estimates: &Estimates) -> Markup {
        let scenarios = estimates.study.scenarios();
        let point = |&(x, place): &(f64, usize)| {
            let Estimate { mean, half_width, .. } = estimates.figure(place)?;
            Some((x, mean, half_width.unwrap_or(0.0), place))
        };
        let curves = self
            .curves
            .iter()
            .map(|(_, points)| points.iter().filter_map(point).collect::<Vec<_>>())
            .collect::<Vec<_>>();
        let mut xs = curves.iter().flatten().map(|it| it.0).collect::<Vec<_>>();
        xs.sort_by(f64::total_cmp);
        xs.dedup();
        let x = Axis::around(xs.iter().copied(), (0.04, 0.04), clipped(self.parameter, 40));
        let x = Axis { is_whole: xs.iter().all(|it| it.fract() == 0.0), ..x };
        let heights = curves
            .iter()
            .flatten()
            .flat_map(|(_, mean, width, _)| [mean - width.min(mean.abs()), mean + width]);
        let unit = if estimates.shown.unit.is_empty() { "Value" } else { &estimates.shown.unit };
        let (across, mut chart) =
            (x.range.clone(), Chart::new(x, Axis::around(heights, (0.08, 0.08), unit)));
        for (curve, colour) in curves.iter().zip(COLOURS) {
            chart.marks.insert(
                0,
                Mark::Band(
                    curve.iter().map(|(x, y, width, _)| (*x, y - width, y + width)).collect(),
                    colour,
                ),
            );
            chart
                .marks
                .push(Mark::Line(curve.iter().map(|it| (it.0, it.1)).collect::<Vec<_>>(), colour));
            let dots =
                curve.iter().filter(|it| curve.len() <= MOST_DOTS || estimates.is_in_doubt(it.3));
            chart.marks.extend(
                dots.take(100)
                    .map(|it| Mark::Dot((it.0, it.1), colour, !estimates.is_in_doubt(it.3))),
            );
        }
        for (at, x) in xs.iter().enumerate().step_by(xs.len() / 200 + 1) {
            let left = at.checked_sub(1).map_or(across.start, |it| xs[it].midpoint(*x));
            let line = |it: &(f64, f64, f64, usize)| {
                format!(
                    "{}\n{}",
                    clipped(scenarios[it.3].label(), 60),
                    interval_cells(estimates.figure(it.3)).join(" ")
                )
            };
            let lines =
                curves.iter().flatten().filter(|it| it.0 == *x).map(line).collect::<Vec<_>>();
            chart.column_tip(
                left..xs.get(at + 1).map_or(across.end, |it| it.midpoint(*x)),
                lines.join("\n"),
            );
        }
        let has_doubt = (0..scenarios.len()).any(|place| estimates.is_in_doubt(place));
        chart.figure(
            &estimates.title(),
            html! {
                (key(&self.curves.iter().map(|it| &*it.0).collect::<Vec<_>>()))
                @if has_doubt { "A hollow dot is too low: it leaves out many who were still inside." }
            },
        )
    }
}
