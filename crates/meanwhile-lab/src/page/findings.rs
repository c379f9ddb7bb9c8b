//! A few plain sentences about a run, worked out from its figures.

use super::bottleneck::{Station, stations};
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

/// Of the lines of this name, the one that has had the most waiting.
fn longest<'a>(report: &'a Report, line: Option<&str>) -> Option<Station<'a>> {
    let lines = stations(report).filter(|it| it.line == line && it.waiting > 0.0);
    lines.reduce(|a, b| if b.waiting > a.waiting { b } else { a })
}

/// The resource that works for the greatest share of the time that it offers.
pub(super) fn busiest(report: &Report) -> Option<&str> {
    let working = report.monitors.chunk_by(|a, b| a.owner == b.owner).filter_map(|own| {
        let owner = own[0].owner.as_deref()?;
        Parts::among(own, owner).load().map(|(busy, blocked)| (owner, busy - blocked))
    });
    Some(working.reduce(|a, b| if b.1 > a.1 { b } else { a })?.0)
}

struct Writer<'a> {
    report: &'a Report,
    program: &'a Program,
}

pub(super) fn findings(report: &Report, program: &Program, bottleneck: Option<Station>) -> Markup {
    let (writer, longest_line) = (Writer { report, program }, longest(report, None));
    let worst = longest_line.map(|it| it.name);
    let is_most = longest_line.is_some_and(|line| {
        longest(report, Some("put")).is_none_or(|it| it.waiting <= line.waiting)
    });
    let is_told =
        |owner: &str| worst == Some(owner) || bottleneck.is_some_and(|it| it.name == owner);
    let mut sentences = [
        bottleneck.map(|it| writer.bottleneck(it, worst)),
        worst.map(|owner| writer.waiting(owner, is_most)),
        worst.and_then(|owner| writer.peak(owner)),
        writer.stock("put", "for room"),
        writer.stock("get", "for stock"),
        busiest(report)
            .filter(|owner| !is_told(owner))
            .and_then(|owner| writer.busiest(owner, worst)),
        writer.lost(Part::GaveUp, "give up waiting for"),
        writer.lost(Part::Balked, "are turned away from"),
    ];
    if !is_most {
        sentences[1..4].rotate_right(1);
    }
    let sentences = sentences.into_iter().flatten().collect::<Vec<_>>();
    html! { @if !sentences.is_empty() { ul.findings #findings { @for sentence in sentences { li { (sentence) "." } } } } }
}

impl Writer<'_> {
    fn label(&self, name: &str) -> String {
        clipped(self.program.label(name), 60)
    }

    fn span(&self, length: f64) -> String {
        span(length, 3, self.report.unit)
    }

    fn load(&self, owner: &str) -> Option<String> {
        let parts = Parts::of(self.report, owner);
        let (busy, blocked) = parts.load()?;
        let percent = |share: f64| brief(share * 100.0, 2);
        let varies = parts.get(Part::Capacity).is_some_and(|it| it.min < it.max);
        let time = if varies { "its time in service" } else { "the time" };
        let out = parts.current(Part::OutOfService).filter(|it| *it > 0.0);
        let out = out.map(|it| format!(". Breaks and breakdowns there come to {}", self.span(it)));
        let parts = (blocked >= 0.005).then(|| {
            format!(": {}% working and {}% blocked", percent(busy - blocked), percent(blocked))
        });
        Some(format!(
            "{}% of {time}{}{}",
            percent(busy),
            parts.unwrap_or_default(),
            out.unwrap_or_default()
        ))
    }

    fn bottleneck(&self, Station { name, line, .. }: Station, worst: Option<&str>) -> String {
        let remedy = match line {
            Some("put") => "emptying it faster",
            Some(_) => "having more in it",
            None if Parts::of(self.report, name).load().is_none() => "more capacity there",
            None => "one more unit there",
        };
        let load = self
            .load(name)
            .filter(|_| worst != Some(name))
            .map(|load| format!(". It is busy for {load}"));
        format!(
            "The bottleneck is {}: {remedy} is likely to cut the waiting most{}",
            self.label(name),
            load.unwrap_or_default()
        )
    }

    fn waiting(&self, owner: &str, is_most: bool) -> String {
        let opening = match is_most {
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
        let owner = longest(self.report, Some(line))?.name;
        let parts = Parts { line: Some(line), ..Parts::of(self.report, owner) };
        let wait = parts.mean(Part::Wait).filter(|it| *it > 0.0);
        let wait = wait.map(|it| format!(", for {} on average", self.span(it))).unwrap_or_default();
        Some(format!("The most waiting {want} is at {}{wait}", self.label(owner)))
    }

    fn busiest(&self, owner: &str, worst: Option<&str>) -> Option<String> {
        let is_queueless = parts(self.report, Part::Wait).all(|(_, it)| it.max <= Some(0.0));
        let opening =
            if worst.is_none() && is_queueless { "Nobody queues for a resource. " } else { "" };
        let load = self.load(owner)?;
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
