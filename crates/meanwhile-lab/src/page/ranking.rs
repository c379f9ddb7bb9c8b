//! The page for a sensitivity analysis.

use super::chart::{Axis, BLUE, Chart, Mark, ORANGE, key};
use super::estimates::ends;
use super::frame::{figures, notice, page, settings_of};
use super::text::clipped;
use crate::model::Program;
use maud::{Markup, html};
use meanwhile_study::Ranking;
use meanwhile_study::internal::signed_cells;

const MOST_BARS: usize = 20;

pub(crate) fn ranking_page(program: &Program, ranking: &Ranking) -> String {
    let body = html! {
        p.verdict #verdict { (ranking.sentence()) }
        @for warning in ranking.study().warnings() { (notice("warning", "Warning:", warning)) }
        section #tornado {
            h2 { "The effect of each parameter" }
            p.note {
                (ranking.method())
                @if ranking.effects().len() > MOST_BARS { " Only the " (MOST_BARS) " largest are drawn." }
            }
            div.lone { (tornado(ranking)) }
        }
        section #effects {
            h2 { "Figures" }
            (figures(&ranking.rows()))
            p.note { (ranking.legend()) @for note in ranking.notes() { br; (clipped(note, 400)) "." } }
        }
        (settings_of(program, &ranking.base, ranking.study().command()))
    };
    page(program, "Sensitivity analysis", "", body)
}

/// A row for each parameter, with a bar for each way that it was moved.
fn tornado(ranking: &Ranking) -> Markup {
    let (effects, shown) =
        (&ranking.effects()[..ranking.effects().len().min(MOST_BARS)], &ranking.shown);
    let changes = effects
        .iter()
        .flat_map(|it| it.changes())
        .filter_map(|it| shown.scaled(Some(it.difference)));
    let title = shown.title(ranking.metric());
    let x = Axis::around(
        changes.flat_map(|it| ends(&it)).chain([0.0]),
        (0.04, 0.04),
        format!("Change in {}", clipped(&title, 50)),
    );
    let (across, top) = (x.range.clone(), effects.len() as f64);
    let mut chart = Chart::new(x, Axis::around([0.0, top], (0.0, 0.0), ""));
    chart.height = 104 + 84 * effects.len() as u32;
    for (index, effect) in effects.iter().enumerate() {
        let floor = top - 1.0 - index as f64;
        let values = Vec::from_iter(effect.changes().map(|it| clipped(&it.label, 12))).join(" or ");
        let values = match effect.value.parse::<f64>() {
            Ok(_) => format!("from {} to {values}", clipped(&effect.value, 10)),
            Err(_) => values,
        };
        chart.marks.push(Mark::Caption(
            floor + 0.6..floor + 1.0,
            clipped(&effect.parameter, 28),
            values,
        ));
        let mut tip = clipped(&effect.parameter, 100);
        // Two bars that go the same way would hide each other, so those have half the height each.
        let is_split = effect.changes().map(|it| it.difference.mean).product::<f64>() > 0.0;
        for (change, colour, half) in
            [(&effect.down, BLUE, 0.3..0.53), (&effect.up, ORANGE, 0.07..0.3)]
        {
            let Some(change) = change else { continue };
            let Some(difference) = shown.scaled(Some(change.difference)) else { continue };
            let height = if is_split { half } else { 0.07..0.53 };
            let (low, high) = (floor + height.start, floor + height.end);
            let opacity = if change.is_beyond_chance { 0.8 } else { 0.3 };
            chart.marks.push(Mark::Block(0.0..difference.mean, low..high, colour, opacity));
            chart.marks.push(Mark::Span(ends(&difference), low.midpoint(high)));
            tip += &format!(
                "\nAt {}: {}",
                clipped(&change.label, 60),
                signed_cells(Some(difference)).join(" ")
            );
        }
        chart.marks.push(Mark::Dashes(vec![(0.0, floor), (0.0, floor + 0.6)]));
        chart.tips.push((across.clone(), floor..floor + 1.0, tip));
    }
    let caption = html! { (key(&["Lowered", "Raised"])) "A line is a confidence interval. Chance could explain a pale bar." };
    chart.figure(&title, caption)
}
