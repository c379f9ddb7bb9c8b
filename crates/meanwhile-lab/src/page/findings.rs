//! A few plain sentences about a run, worked out from its figures.

use super::text::{brief, clipped, number, part};
use crate::model::{Program, Timing};
use maud::{Markup, html};
use meanwhile::Report;

/// Finding a metric takes a pass over them all.
const MOST_COMPARED: usize = 500;

/// The resource with the most waiting, and its share of all of it.
pub(super) fn bottleneck(report: &Report) -> Option<(&str, f64)> {
    let waited = |owner: &str| {
        ["wait", "still_waiting"]
            .iter()
            .filter_map(|it| report.metric(&format!("{owner}.{it}.total")))
            .sum::<f64>()
    };
    let owners = report
        .monitors
        .iter()
        .filter(|it| part(it) == Some("queue"))
        .filter_map(|it| it.owner.as_deref());
    let queues = Vec::from_iter(owners.take(MOST_COMPARED).map(|owner| (owner, waited(owner))));
    let queues = || queues.iter().copied();
    let (owner, length) =
        queues().reduce(|a, b| if b.1 > a.1 { b } else { a }).filter(|it| it.1 > 0.0)?;
    Some((owner, length / queues().map(|it| it.1).sum::<f64>()))
}

pub(super) fn findings(report: &Report, program: &Program) -> Markup {
    let (unit, mut sentences) = (report.unit.symbol(), Vec::new());
    let label = |name: &str| {
        clipped(
            program.defaults.looks.get(name).and_then(|it| it.label.as_deref()).unwrap_or(name),
            60,
        )
    };
    let percent = |share: f64| format!("{}%", brief(share * 100.0, 2));
    let worst = bottleneck(report);
    if let Some((owner, share)) = worst {
        let metric = |ending: &str| report.metric(&format!("{owner}.{ending}"));
        let mut sentence = match share > 0.995 {
            true => format!("The waiting is at {}", label(owner)),
            false => format!(
                "The most waiting is at {}, with {} of all of it",
                label(owner),
                percent(share)
            ),
        };
        sentence.extend(
            metric("wait.mean")
                .map(|wait| format!(". The wait there is {} {unit} on average", brief(wait, 3))),
        );
        sentence.extend(
            metric("wait.mean")
                .and(metric("utilisation"))
                .map(|it| format!(", and it is busy for {} of the time", percent(it))),
        );
        sentences.push(sentence);
        let series = report
            .monitor(&format!("{owner}.queue"))
            .and_then(|it| it.detail.as_ref())
            .map_or(&[][..], |it| it.series());
        if let Some(peak) =
            series.iter().reduce(|a, b| if b.max > a.max { b } else { a }).filter(|it| it.max > 1.0)
        {
            let time = peak.start.as_f64();
            let clock = Timing::of(report).clock(time, report.time.as_f64());
            let when =
                clock.map_or_else(|| format!("{} {unit}", brief(time, 3)), |it| it.to_string());
            sentences.push(format!(
                "That queue is longest at about {when}, when {} are waiting",
                number(peak.max)
            ));
        }
    }
    let parts =
        |name: &'static str| report.monitors.iter().filter(move |it| part(it) == Some(name));
    let busiest = parts("utilisation")
        .filter_map(|it| Some((it.owner.as_deref()?, it.mean?)))
        .reduce(|a, b| if b.1 > a.1 { b } else { a });
    if let Some((owner, share)) = busiest.filter(|(owner, _)| worst.is_none_or(|it| it.0 != *owner))
    {
        let opening = if worst.is_none() { "Nobody has to queue. " } else { "" };
        sentences.push(format!(
            "{opening}The busiest is {}, for {} of the time",
            label(owner),
            percent(share)
        ));
    }
    for (name, words) in [("gave_up", "give up waiting for"), ("balked", "are turned away from")] {
        if let Some((count, owner)) = parts(name)
            .filter_map(|it| Some((it.count, it.owner.as_deref()?)))
            .max()
            .filter(|it| it.0 > 0)
        {
            let arrived = report.metric(&format!("{owner}.arrived")).unwrap_or(0.0);
            sentences.push(format!(
                "{} of {} {words} {}",
                number(count as f64),
                number(arrived),
                label(owner)
            ));
        }
    }
    html! { @if !sentences.is_empty() { ul.findings #findings { @for sentence in sentences { li { (sentence) "." } } } } }
}
