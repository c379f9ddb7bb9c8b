//! A few plain sentences about a run, worked out from its figures.

use super::parts::{Parts, is_part};
use super::text::{brief, clipped, number, span};
use crate::model::Program;
use maud::{Markup, html};
use meanwhile::Report;
use meanwhile::monitor::{Part, Summary};
use meanwhile_study::internal::Timing;

/// The most resources that a sentence about lost agents names.
const MOST_NAMED: usize = 3;

fn parts(report: &Report, part: Part) -> impl Iterator<Item = (&str, &Summary)> {
    let named = report.monitors.iter().filter(move |it| is_part(it, None, part));
    named.filter_map(|it| Some((it.owner.as_deref()?, it)))
}

/// Whose line of that name has had the most waiting, and how much. Its length counts those who give up or
/// still wait, but only until closing, so its waits may come to more.
fn longest<'a>(report: &'a Report, line: Option<&str>) -> Option<(&'a str, f64)> {
    let waiting = |own: &'a [Summary]| {
        let total = |part| {
            own.iter()
                .find(|it| is_part(it, line, part))
                .map(|it| it.mean.unwrap_or(0.0) * it.weight)
        };
        let served = total(Part::Wait).filter(|_| report.closed.is_some()).unwrap_or(0.0);
        Some((own[0].owner.as_deref()?, total(Part::Queue)?.max(served)))
    };
    let all = report.monitors.chunk_by(|a, b| a.owner == b.owner).filter_map(waiting);
    all.reduce(|a, b| if b.1 > a.1 { b } else { a }).filter(|it| it.1 > 0.0)
}

/// The resource that most wait for, or the store that most wait to put into. Those who wait to get
/// from one are mostly idle servers.
pub(super) fn bottleneck(report: &Report) -> Option<&str> {
    let lines = [None, Some("put")].into_iter().filter_map(|line| longest(report, line));
    Some(lines.reduce(|a, b| if b.1 > a.1 { b } else { a })?.0)
}

struct Writer<'a> {
    report: &'a Report,
    program: &'a Program,
}

pub(super) fn findings(report: &Report, program: &Program) -> Markup {
    let (writer, worst) = (Writer { report, program }, longest(report, None).map(|it| it.0));
    let mut sentences = [
        worst.map(|owner| writer.waiting(owner)),
        worst.and_then(|owner| writer.peak(owner)),
        writer.stock("put", "for room"),
        writer.stock("get", "for stock"),
        writer.busiest(worst),
        writer.lost(Part::GaveUp, "give up waiting for"),
        writer.lost(Part::Balked, "are turned away from"),
    ];
    if bottleneck(report) != worst {
        sentences[..3].rotate_right(1);
    }
    let sentences = sentences.into_iter().flatten().collect::<Vec<_>>();
    html! { @if !sentences.is_empty() { ul.findings #findings { @for sentence in sentences { li { (sentence) "." } } } } }
}

impl Writer<'_> {
    fn label(&self, name: &str) -> String {
        let look = self.program.looks.get(name);
        clipped(look.and_then(|it| it.label.as_deref()).unwrap_or(name), 60)
    }

    fn span(&self, length: f64) -> String {
        span(length, 3, self.report.unit)
    }

    fn load(&self, owner: &str) -> Option<String> {
        let parts = Parts::of(self.report, owner);
        let share = brief(parts.mean(Part::Utilisation)? * 100.0, 2);
        let varies = parts.get(Part::Capacity).is_some_and(|it| it.min < it.max);
        let time = if varies { "its time in service" } else { "the time" };
        let out = parts.current(Part::OutOfService).filter(|it| *it > 0.0);
        let out = out.map(|it| format!(". Breaks and breakdowns there come to {}", self.span(it)));
        Some(format!("{share}% of {time}{}", out.unwrap_or_default()))
    }

    fn waiting(&self, owner: &str) -> String {
        let opening = match bottleneck(self.report) == Some(owner) {
            true => "The most waiting is at",
            false => "The longest queue for a resource is at",
        };
        let parts = Parts::of(self.report, owner);
        let length = brief(parts.mean(Part::Queue).unwrap_or(0.0), 2);
        let mut sentence =
            format!("{opening} {}, with {length} in line on average", self.label(owner));
        if let Some(wait) = parts.mean(Part::Wait) {
            sentence +=
                &format!(". Those who are served there wait {} on average", self.span(wait));
            sentence.extend(self.load(owner).map(|load| format!(", and it is busy for {load}")));
        }
        sentence
    }

    fn peak(&self, owner: &str) -> Option<String> {
        let series = Parts::of(self.report, owner).get(Part::Queue)?.detail.as_ref()?.series();
        let peak = series.iter().reduce(|a, b| if b.max > a.max { b } else { a })?;
        let time = peak.start.as_f64();
        let clock = Timing::of(self.report).clock(time, self.report.time.as_f64());
        let when = clock.map_or_else(|| self.span(time), |it| it.to_string());
        (peak.max > 1.0).then(|| {
            format!("That queue is longest at about {when}, when {} are waiting", number(peak.max))
        })
    }

    fn stock(&self, line: &str, want: &str) -> Option<String> {
        let (owner, _) = longest(self.report, Some(line))?;
        let parts = Parts { report: self.report, owner, line: Some(line) };
        let wait = parts.mean(Part::Wait).filter(|it| *it > 0.0);
        let wait = wait.map(|it| format!(", for {} on average", self.span(it))).unwrap_or_default();
        Some(format!("The most waiting {want} is at {}{wait}", self.label(owner)))
    }

    fn busiest(&self, worst: Option<&str>) -> Option<String> {
        let loads = parts(self.report, Part::Utilisation);
        let (owner, _) = loads.reduce(|a, b| if b.1.mean > a.1.mean { b } else { a })?;
        let is_queueless = parts(self.report, Part::Wait).all(|(_, it)| it.max <= Some(0.0));
        let opening =
            if worst.is_none() && is_queueless { "Nobody queues for a resource. " } else { "" };
        let load = self.load(owner).filter(|_| worst != Some(owner))?;
        Some(format!("{opening}The busiest is {}, for {load}", self.label(owner)))
    }

    fn lost(&self, fate: Part, words: &str) -> Option<String> {
        let mut all = parts(self.report, fate).filter(|(_, it)| it.count > 0).collect::<Vec<_>>();
        all.sort_by_key(|it| std::cmp::Reverse(it.1.count));
        let clause = |(owner, lost): &(&str, &Summary)| {
            let arrived =
                number(Parts::of(self.report, owner).current(Part::Arrived).unwrap_or(0.0));
            format!("{} of {arrived} {words} {}", number(lost.count as f64), self.label(owner))
        };
        let mut clauses = all.iter().take(MOST_NAMED).map(clause).collect::<Vec<_>>();
        clauses.extend((all.len() > MOST_NAMED).then(|| "and fewer elsewhere".to_owned()));
        (!all.is_empty()).then(|| clauses.join("; "))
    }
}
