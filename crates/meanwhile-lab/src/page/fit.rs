//! A fit, to be judged by eye.

use super::chart::{Axis, BLUE, COLOURS, Chart, GREY, Mark, key};
use super::frame::{figures, notice, page};
use crate::model::Program;
use maud::{Markup, html};
use meanwhile::TimeUnit;
use meanwhile_study::internal::{Result, Timing, counted, number_text};
use meanwhile_study::{Candidate, Fit, RateFit};

const CURVES: usize = 3;
const MOST_DOTS: usize = 80;

/// What was fitted to one set of rows.
pub(crate) enum Fitted {
    Durations(Fit),
    Arrivals(Box<RateFit>),
}

impl Fitted {
    fn parts(&self, program: &Program) -> (&'static str, String, Markup) {
        match self {
            Self::Durations(fit) => {
                ("Fitted distributions", fit.summary(), durations(program, fit))
            }
            Self::Arrivals(fit) => ("Fitted rates", fit.summary(), arrivals(fit)),
        }
    }
}

pub(crate) fn fit_page(program: &Program, source: &str, fitted: &Fitted) -> String {
    let (kind, summary, body) = fitted.parts(program);
    page(program, kind, &format!("{source}: {summary}."), body)
}

/// Each group has its title, and its fit or why there is none.
pub(crate) fn groups_page(
    program: &Program,
    source: &str,
    groups: &[(String, Result<Fitted>)],
) -> String {
    let body = html! {
        @for (title, fitted) in groups {
            section { h1 { (title) } }
            @match fitted.as_ref().map(|it| it.parts(program)) {
                Ok((_, summary, body)) => { p.note { (summary) "." } (body) }
                Err(error) => (notice("warning", "Not fitted:", error)),
            }
        }
    };
    page(program, "Fits by group", &format!("{source}: {}.", counted(groups.len(), "group")), body)
}

fn durations(program: &Program, fit: &Fit) -> Markup {
    let ((sentence, pasteable), unit) = (fit.verdict(), program.model.unit.symbol());
    html! {
        @for warning in fit.warnings() { (notice("warning", "Warning:", warning)) }
        section { div.card { p { (sentence) "." } @if let Some(text) = pasteable { pre { (text) } }
            @if let Some(text) = &fit.fitted { p { (Fit::FITTED) ":" } pre { (text) } }
        } }
        section { h2 { "The data and the likeliest curves" } div.lone { (histogram(fit, unit)) } }
        section { h2 { "Every family" } (figures(&fit.rows())) p.note { (Fit::LEGEND) } }
        section {
            h2 { "Quantile against quantile" }
            p.note { "The dots of a good fit lie along the dashed line. Above it, the data are longer than the fit." }
            div.grid { @for candidate in fit.ranked() { (quantiles(fit, candidate, unit)) } }
        }
    }
}

fn arrivals(fit: &RateFit) -> Markup {
    let span = |slot: usize| fit.span(slot).start / 3_600.0..fit.span(slot).end / 3_600.0;
    let start = if fit.is_weekly() { "Mon 00:00" } else { "00:00" }.parse().ok();
    let x = Axis::of_time(
        Timing { unit: TimeUnit::Hour, start },
        span(*fit.shown().start()).start,
        span(*fit.shown().end()).end,
    );
    let tops = fit.shown().map(|slot| fit.rate(slot) + fit.margin(slot));
    let mut chart = Chart::new(x, Axis::around(tops.chain([0.0]), (0.0, 0.05), "Arrivals an hour"));
    let corners = || {
        fit.shown().flat_map(|slot| {
            [span(slot).start, span(slot).end].map(|x| (x, fit.rate(slot), fit.margin(slot)))
        })
    };
    chart.marks.push(Mark::Band(
        corners().map(|(x, y, margin)| (x, y - margin, y + margin)).collect(),
        BLUE,
    ));
    chart.marks.push(Mark::Line(corners().map(|(x, y, _)| (x, y)).collect(), BLUE));
    fit.shown().for_each(|slot| {
        chart.column_tip(span(slot), format!("{}\n{:.2} an hour", fit.label(slot), fit.rate(slot)))
    });
    html! {
        @for warning in fit.warnings() { (notice("warning", "Warning:", warning)) }
        section.lone { (chart.figure("Rate of arrival", "The band is each rate's 95% interval, if arrivals are Poisson within each day.")) }
        section { h2 { "The table" } (figures(&fit.rows())) }
    }
}

fn histogram(fit: &Fit, unit: &str) -> Markup {
    let (sorted, count) = (&fit.sorted, fit.sorted.len());
    // A few far values would squeeze the rest into one bar.
    let (least, greatest) = (sorted[0], sorted[count - 1 - count / 200]);
    let greatest = if greatest > least { greatest } else { sorted[count - 1] };
    let mut width = (greatest - least) / (2.0 * (count as f64).cbrt()).clamp(5.0, 50.0).floor();
    if fit.step > 0.0 {
        width = (width / fit.step).ceil() * fit.step;
    }
    let low = least - fit.step / 2.0;
    let bars = ((greatest - low) / width * (1.0 - 1e-9)).ceil().max(1.0) as usize;
    let edge = |place: f64| low + place * width;
    let upto = |bar: usize| {
        if bar == 0 { 0 } else { sorted.partition_point(|x| *x <= edge(bar as f64 + 1e-6)) }
    };
    let heights = (0..bars).map(|bar| (upto(bar + 1) - upto(bar)) as f64).collect::<Vec<_>>();
    let tallest = heights.iter().copied().fold(0.0, f64::max);
    let x = Axis::around([low, edge(bars as f64)], (0.02, 0.02), format!("Value ({unit})"));
    let mut chart = Chart::new(x, Axis::around([0.0, tallest], (0.0, 0.25), "Values"));
    for (bar, height) in heights.into_iter().enumerate() {
        let span = edge(bar as f64)..edge(bar as f64 + 1.0);
        chart.column_tip(
            span.clone(),
            format!("{} to {}\n{height}", number_text(span.start, 4), number_text(span.end, 4)),
        );
        chart.marks.push(Mark::Bar(span, height, GREY));
    }
    let mut drawn = fit.best().into_iter().collect::<Vec<_>>();
    drawn.extend(fit.ranked().into_iter().filter(|it| Some(*it) != fit.best()));
    drawn.truncate(CURVES);
    for (candidate, colour) in drawn.iter().zip(COLOURS) {
        let (steps, cdf) = (240.0 / bars as f64, |place| candidate.cdf(edge(place)));
        let point = |step: u32| {
            let [from, to] = [step, step + 1].map(|it| f64::from(it) / steps);
            (edge(from.midpoint(to)), (cdf(to) - cdf(from)) * steps * count as f64)
        };
        chart.marks.push(Mark::Line((0..240).map(point).collect::<Vec<_>>(), colour));
    }
    let beyond = count - upto(bars);
    chart.figure(
        "Histogram",
        html! {
            (key(&drawn.iter().map(|it| it.name).collect::<Vec<_>>()))
            @if beyond > 0 { "The greatest " (beyond) " lie beyond it." }
        },
    )
}

fn quantiles(fit: &Fit, candidate: &Candidate, unit: &str) -> Markup {
    let (count, dots) = (fit.sorted.len(), fit.sorted.len().min(MOST_DOTS));
    // Closer together in the tails, where a fit matters most.
    let rank = |dot: usize| match dots < count {
        true => ((1.0 - (std::f64::consts::PI * dot as f64 / (dots - 1) as f64).cos()) / 2.0
            * (count - 1) as f64)
            .round() as usize,
        false => dot,
    };
    let point =
        |rank: usize| (candidate.quantile((rank as f64 + 0.5) / count as f64), fit.sorted[rank]);
    let points = (0..dots).map(rank).map(point).collect::<Vec<_>>();
    let axis = |title: &str| {
        Axis::around(
            points.iter().flat_map(|(x, y)| [*x, *y]),
            (0.03, 0.03),
            format!("{title} ({unit})"),
        )
    };
    let (x, y) = (axis("Fitted"), axis("Seen"));
    let diagonal = Mark::Dashes([x.range.start, x.range.end].map(|it| (it, it)).to_vec());
    let mut chart = Chart::new(x, y);
    chart.marks.push(diagonal);
    chart.marks.extend(points.iter().map(|point| Mark::Dot(*point, BLUE, false)));
    let verdict = if candidate.is_rejected() { ", which the test rejects" } else { "" };
    chart.figure(candidate.name, format!("{}{verdict}", candidate.distribution))
}
