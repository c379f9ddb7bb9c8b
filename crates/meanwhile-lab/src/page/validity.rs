//! The page for a validation.

use super::chart::{Axis, BLUE, Chart, GREY, Mark, ORANGE};
use super::frame::{notice, page, settings_of};
use super::text::{brief, clipped};
use crate::model::Program;
use maud::{Markup, html};
use meanwhile_study::internal::counted;
use meanwhile_study::{Check, CheckKind, Validity};

const BINS: usize = 24;
const MOST_CHARTS: usize = 60;

pub(crate) fn validity_page(program: &Program, validity: &Validity) -> String {
    let (charted, rest) = validity.checks().split_at(validity.checks().len().min(MOST_CHARTS));
    let body = html! {
        p.verdict #verdict { (validity.sentence()) }
        @for warning in validity.warnings() { (notice("warning", "Warning:", warning)) }
        section #checks {
            h2 { "The real figures beside the model's" }
            p.note {
                "The bars are the model's figures, and the shaded range holds the usual ones. The line is the real figure. "
                (validity.notes().join(" "))
            }
            div.grid { @for check in charted { (histogram(check)) } }
            @for check in rest { p { (check.sentence()) } }
        }
        (settings_of(program, &validity.base, validity.pilot.command()))
    };
    page(program, "Validation", "", body)
}

fn histogram(check: &Check) -> Markup {
    let (factor, unit) = (check.shown.factor, &check.shown.unit);
    let (observed, values) =
        (check.observed * factor, check.simulated.iter().map(|it| it * factor));
    let what = match check.kind {
        CheckKind::Variation => format!("Standard deviation of {}", counted(check.days, "day")),
        _ => format!("Figure for {}", counted(check.days, "day")),
    };
    let title = if unit.is_empty() { what } else { format!("{what} ({unit})") };
    let own = Axis::around(values.clone(), (0.0, 0.0), "").range;
    let mut width = (own.end - own.start) / BINS as f64;
    // Bins that hold different numbers of whole values would make a comb.
    let is_whole = values.clone().all(|it| it.fract() == 0.0);
    width = if is_whole { width.ceil() } else { width };
    let start = own.start - if is_whole { 0.5 } else { width / 2.0 };
    let mut counts = [0.0; BINS + 1];
    values.for_each(|it| counts[(((it - start) / width) as usize).min(BINS)] += 1.0);
    let x = Axis::around([start, own.end + width, observed], (0.04, 0.04), title);
    let y = Axis {
        is_whole: true,
        ..Axis::around(counts.into_iter().chain([0.0]), (0.0, 0.1), "Simulated logs")
    };
    let (top, range) = (y.range.end, check.range.times(factor));
    let mut chart = Chart::new(x, y);
    chart.marks.push(Mark::Shade(range.low..range.high, "usual for the model"));
    for (bin, count) in counts.into_iter().enumerate().filter(|it| it.1 > 0.0) {
        let span = start + bin as f64 * width..start + (bin + 1) as f64 * width;
        let tip = format!(
            "{} to {}\n{}",
            brief(span.start, 4),
            brief(span.end, 4),
            counted(count, "log")
        );
        chart.column_tip(span.clone(), tip);
        chart.marks.push(Mark::Bar(span, count, GREY));
    }
    let colour = if check.agrees { BLUE } else { ORANGE };
    chart.marks.push(Mark::Line(vec![(observed, 0.0), (observed, top * 0.95)], colour));
    chart.marks.push(Mark::Dot((observed, top * 0.95), colour, true));
    let verdict = if check.agrees { "agrees" } else { "DISAGREES" };
    chart.figure(&format!("{}: {verdict}", clipped(&check.title, 80)), check.reasons())
}
