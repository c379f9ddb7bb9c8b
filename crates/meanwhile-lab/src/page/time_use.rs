//! A bar for each resource, which divides its time.

use super::text::{clipped, percent};
use crate::model::Program;
use maud::{Markup, html};
use meanwhile::Report;
use meanwhile::monitor::Part;

const MOST_BARS: usize = 40;
/// A narrower piece has no room for its figure.
const LABELLED: f64 = 0.06;

pub(super) fn section(report: &Report, program: &Program, bottleneck: Option<&str>) -> Markup {
    let resources = report.monitors.iter().filter(|it| it.part == Some(Part::Utilisation));
    let names = resources.filter_map(|it| it.owner.as_deref()).enumerate();
    let kept =
        names.clone().filter(|(place, name)| *place < MOST_BARS || Some(*name) == bottleneck);
    let bars = Vec::from_iter(kept.filter_map(|(_, name)| Some((name, report.time_use(name)?))));
    let Some((_, first)) = bars.first() else { return html! {} };
    let is_seen =
        |state: &str| bars.iter().any(|(_, it)| it.shares().any(|it| it.0 == state && it.1 > 0.0));
    html! {
        section #time-use {
            h2 { "Where the time goes" }
            p.note {
                "Each bar is all the time of all of a resource's units."
                @if is_seen("blocked") { " A unit is blocked while its holder waits in another line." }
                @if names.count() > bars.len() { " Not every resource is drawn." }
            }
            div.card {
                ul.legend {
                    @for (state, _) in first.shares().filter(|it| is_seen(it.0)) { li { i data-state=(state) {} (state) } }
                }
                dl.bars {
                    @for (name, time_use) in &bars {
                        dt { (clipped(program.label(name), 40)) @if Some(*name) == bottleneck { " " b.flag { "bottleneck" } } }
                        dd role="img" aria-label=(time_use) data-name=(clipped(name, 200)) {
                            @for (state, share) in time_use.shares().filter(|it| it.1 > 0.0) {
                                span data-state=(state) style=(format!("flex:{share:.5}")) title={ (percent(share)) " " (state) } {
                                    @if share >= LABELLED { (format!("{:.0}%", share * 100.0)) }
                                }
                            }
                        }
                    }
                }
            }
        }
    }
}
