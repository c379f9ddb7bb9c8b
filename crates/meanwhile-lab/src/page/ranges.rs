//! The ranges that are wider than a study's intervals: of single runs, and with input error.

use super::estimates::{Estimates, Row, intervals};
use super::text::clipped;
use maud::{Markup, html};
use meanwhile_study::internal::percent;
use meanwhile_study::{Estimate, InputError, Interval, Metric, Study};

const MOST_CHARTED: usize = 6;
const MOST_SOURCES: usize = 3;

/// An estimate, and the wider range to draw round it.
type Pair = (Option<Estimate>, Option<Interval>);

pub(super) fn sections(study: &Study, charted: &[&Estimates]) -> Markup {
    let (charted, level) =
        (&charted[..charted.len().min(MOST_CHARTED)], percent(study.confidence()));
    let has =
        |test: fn(&Metric) -> bool| charted.iter().any(|it| it.each().any(|(_, it)| test(it)));
    let range = |error: &Option<InputError>| error.as_ref().map(|it| it.interval);
    html! {
        @if has(|it| it.input_error.is_some()) {
            section #input-error {
                h2 { "With input error" }
                p.note {
                    "The inputs were estimated from limited data. The real system's figure lies in the pale band, with "
                    (level) " confidence. The dot and its line are the mean of the runs and its own interval, which "
                    "takes the inputs to be exact. More replications narrow the line, and only more data narrow the band."
                }
                @if let Some(advice) = study.input_advice() { p.verdict #advice { (advice) } }
                div.grid {
                    @for it in charted {
                        (chart(it, &|metric| (metric.estimate, range(&metric.input_error)), false, sources(it, |it| &it.input_error)))
                        @if study.scenarios().len() > 1 {
                            @let from = format!("Difference from {}. ", clipped(study.scenarios()[0].label(), 60));
                            @let pair = |metric: &Metric| (metric.difference, range(&metric.difference_input_error));
                            (chart(it, &pair, true, from + &sources(it, |it| &it.difference_input_error)))
                        }
                    }
                }
            }
        }
        @if has(|it| it.spread.is_some()) {
            section #spread {
                h2 { "A single run, and the average" }
                p.note {
                    "Any one run, such as tomorrow, falls in the pale band " (level) " of the time. The dot and its line are "
                    "the average and its confidence interval. More replications narrow the line, but not the band."
                }
                div.grid {
                    @for it in charted {
                        (chart(it, &|metric| (metric.estimate, metric.spread), false, "The average, and the range of single runs".to_owned()))
                    }
                }
            }
        }
    }
}

fn chart(
    estimates: &Estimates,
    pair: &dyn Fn(&Metric) -> Pair,
    are_differences: bool,
    caption: String,
) -> Markup {
    let (scenarios, shown) = (estimates.study.scenarios(), &estimates.shown);
    let row = |place: usize| {
        let (estimate, range) = pair(&scenarios[place].metrics()[shown.place]);
        let label =
            if scenarios.len() > 1 { scenarios[place].label() } else { "Average (and band)" };
        let (note, range) = (shown.range(range), range?.times(shown.factor));
        let (estimate, is_firm) = (shown.scaled(estimate), !(are_differences && range.covers(0.0)));
        Some(Row { label, estimate, range: Some(range), note: format!("({note})"), is_firm })
    };
    let axis = estimates.with_unit(if are_differences { "Difference" } else { "Value" });
    let rows = estimates.drawn().into_iter().filter_map(row).collect();
    intervals(rows, axis, are_differences).figure(&estimates.title(), caption)
}

/// Where the input error comes from, in the first scenario that shows that.
fn sources(estimates: &Estimates, of: fn(&Metric) -> &Option<InputError>) -> String {
    let errors = estimates.each().filter_map(|(label, metric)| Some((label, of(metric).as_ref()?)));
    let Some((label, error)) = errors.into_iter().find(|(_, it)| it.main_source().is_some()) else {
        return "No input's error stands out from the runs' own noise.".to_owned();
    };
    let main = error.sources.iter().filter(|(_, share)| *share >= 0.005).take(MOST_SOURCES);
    let main = Vec::from_iter(
        main.map(|(name, share)| format!("{} {:.0}%", clipped(name, 40), 100.0 * share)),
    );
    let scenario =
        (estimates.study.scenarios().len() > 1).then(|| format!(" with {}", clipped(label, 60)));
    format!("Sources{}: {}", scenario.unwrap_or_default(), main.join(", "))
}
