//! The page for an optimisation.

use super::chart::{Axis, BLUE, Chart, GREY, Mark, ORANGE};
use super::frame::{figures, notice, page, settings_of};
use super::text::{brief, clipped};
use crate::model::Program;
use maud::{Markup, html};
use meanwhile_study::Decision;

/// Of more designs, a chart has those with the best objective.
const MOST_DOTS: usize = 1_000;
const MOST_RANKED: usize = 100;

/// A label, and a figure for each goal.
type Tried = (String, Vec<f64>);

pub(crate) fn decision_page(program: &Program, decision: &Decision) -> String {
    let scenario = decision.nearest().map_or(&decision.base, |it| &it.scenario);
    let body = html! {
        p.verdict #verdict { (decision.sentence()) }
        @for warning in decision.warnings() { (notice("warning", "Warning:", warning)) }
        @if let Some(choice) = decision.nearest() {
            section #choice {
                h2 { "The choice and its rivals" }
                (figures(&decision.rows()))
                p.note { (decision.notes().join(" ")) " To run " (clipped(&choice.label, 100)) ":" }
                pre { (choice.scenario.command_line()) }
            }
            section #designs {
                h2 { "The designs that were tried" }
                p.note { "Each dot is a design, by the runs that it had; those dropped early had few. The orange one is " (clipped(&choice.label, 100)) "." }
                div.grid {
                    @for goal in 1..decision.goals.len() { (frontier(decision, goal)) }
                    @if decision.goals.len() == 1 { (ranking(decision)) }
                }
            }
        }
        (settings_of(program, scenario, &decision.command))
    };
    page(program, "Choice of design", "", body)
}

/// The best objective first.
fn ranked(decision: &Decision) -> Vec<&Tried> {
    let (mut designs, sign) = (
        decision.tried.iter().collect::<Vec<_>>(),
        if decision.goals[0].wants_more { -1.0 } else { 1.0 },
    );
    designs.sort_by(|a, b| (sign * a.1[0]).total_cmp(&(sign * b.1[0])));
    designs
}

fn scatter(
    decision: &Decision,
    (x, y): (Axis, Axis),
    points: &[((f64, f64), &Tried)],
    under: Vec<Mark>,
) -> Chart {
    let reach = [&x, &y].map(|axis| (axis.range.end - axis.range.start) / 60.0);
    let (mut chart, mut last) = (Chart::new(x, y), None);
    (chart.height, chart.marks) = (640, under);
    for &((x, y), (label, values)) in points {
        let goals = || decision.goals.iter().zip(values);
        let meets = goals().skip(1).all(|(goal, value)| {
            if goal.wants_more { *value >= goal.bound } else { *value <= goal.bound }
        });
        let lines = goals()
            .map(|(goal, value)| format!("\n{}: {}", clipped(&goal.title, 40), brief(*value, 4)));
        chart.tips.push((
            x - reach[0]..x + reach[0],
            y - reach[1]..y + reach[1],
            clipped(label, 100) + &String::from_iter(lines),
        ));
        chart.marks.push(Mark::Dot((x, y), if meets { BLUE } else { GREY }, meets));
        last = last.or((*label == decision.choices[0].label).then_some(Mark::Dot(
            (x, y),
            ORANGE,
            true,
        )));
    }
    chart.marks.extend(last);
    chart
}

fn frontier(decision: &Decision, place: usize) -> Markup {
    let (goal, designs) = (&decision.goals[place], ranked(decision));
    let sign = if goal.wants_more { -1.0 } else { 1.0 };
    // Each is better in the constraint than all whose objective is as good.
    let mut edge = Vec::<(f64, f64)>::new();
    for (_, values) in &designs {
        if edge.last().is_none_or(|(x, _)| sign * values[place] < sign * x) {
            edge.pop_if(|(_, y)| *y == values[0]);
            edge.push((values[place], values[0]));
        }
    }
    let is_drawn =
        |(rank, it): &(usize, &&Tried)| *rank < MOST_DOTS || it.0 == decision.choices[0].label;
    let points = designs
        .iter()
        .enumerate()
        .filter(is_drawn)
        .map(|(_, it)| ((it.1[place], it.1[0]), *it))
        .collect::<Vec<_>>();
    let all = || points.iter().map(|it| it.0).chain(edge.iter().copied());
    let x = Axis::around(
        all().map(|it| it.0).chain([goal.bound]),
        (0.04, 0.04),
        clipped(&goal.title, 50),
    );
    let y = Axis::around(all().map(|it| it.1), (0.04, 0.04), clipped(&decision.goals[0].title, 36));
    let bound = Mark::Dashes(vec![(goal.bound, y.range.start), (goal.bound, y.range.end)]);
    let caption = "Blue designs seem to meet every constraint. The line is the frontier: nothing beats those on it in both.";
    scatter(decision, (x, y), &points, vec![bound, Mark::Line(edge, BLUE)])
        .figure(&goal.text, caption)
}

fn ranking(decision: &Decision) -> Markup {
    let points = ranked(decision)
        .into_iter()
        .take(MOST_RANKED)
        .zip(1..)
        .map(|(it, rank)| ((f64::from(rank), it.1[0]), it))
        .collect::<Vec<_>>();
    let x = Axis {
        is_whole: true,
        ..Axis::around(points.iter().map(|it| it.0.0), (0.03, 0.03), "Rank")
    };
    let y = Axis::around(
        points.iter().map(|it| it.0.1),
        (0.05, 0.05),
        clipped(&decision.goals[0].title, 36),
    );
    scatter(decision, (x, y), &points, Vec::new())
        .figure(&decision.goals[0].title, format!("The best {}, in order.", points.len()))
}
