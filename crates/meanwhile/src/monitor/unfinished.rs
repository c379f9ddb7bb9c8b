//! Warns if those who still wait, or are still inside, would change the figures.
//!
//! A wait is counted when it ends, so the longest are the likeliest to be missing. In a steady state
//! that hardly matters. These are the signs that it does, from the surest down.

use super::backlog::{Backlog, Contents, Waiting};
use super::table::number;
use super::trend::{FEWEST, Noise, Trend};
use super::{Cause, MonitorKind, Readings, Report, Summary, Warning};
use crate::time::{Time, billionths};
use std::cell::LazyCell;

/// The share of all who came that may still be inside.
const INSIDE: f64 = 0.15;
const MOST_NAMED: usize = 3;

struct Evidence<'a> {
    report: &'a Report,
    readings: &'a Readings,
    /// The largest first.
    backlogs: Vec<(&'a Backlog, Trend)>,
}

/// `is_idle` says whether nothing more can happen.
pub(super) fn warning(
    report: &Report,
    readings: &Readings,
    is_idle: impl FnOnce() -> bool,
) -> Option<Warning> {
    let mut evidence = Evidence { report, readings, backlogs: Vec::new() };
    let is_rest = |start: Time| evidence.lull_since(start) > (report.time - start).as_f64() / 2.0;
    let trend = |it: &Backlog| it.history.trend((report.time, it.size), it.noise, &is_rest);
    // Each part of a joint request can be free while others, which came first, wait for more.
    let has_culprit = readings.backlogs.iter().any(|it| it.is_queue && it.has_customers());
    let counts = |it: &&Backlog| it.is_queue || (it.waiting().is_some() && !has_culprit);
    evidence.backlogs = readings.backlogs.iter().filter(counts).map(|it| (it, trend(it))).collect();
    let larger = |a: &Backlog, b: &Backlog| b.count().total_cmp(&a.count());
    evidence.backlogs.sort_by(|(a, _), (b, _)| larger(a, b).then(a.owner.cmp(&b.owner)));
    let is_idle = LazyCell::new(is_idle);
    let is_going_on = || report.inside > 0 && !*is_idle;
    (evidence.never_served(|| *is_idle))
        .or_else(|| evidence.cut_short().filter(|_| is_going_on()))
        .or_else(|| evidence.growing())
        .or_else(|| evidence.starved())
        .or_else(|| evidence.still_inside().filter(|_| is_going_on()))
}

impl Backlog {
    fn waiting(&self) -> Option<&Waiting> {
        if let Contents::Requests(waiting) = &self.contents { Some(waiting) } else { None }
    }

    fn has_customers(&self) -> bool {
        self.waiting().is_some_and(|waiting| waiting.customers > 0)
    }

    /// For a container, how many usual loads it is.
    fn count(&self) -> f64 {
        (self.size / self.noise.size).round()
    }
}

impl Evidence<'_> {
    fn lull_since(&self, start: Time) -> f64 {
        self.readings.lulls.iter().map(|it| it.explain(start, self.report.time)).fold(0.0, f64::max)
    }

    fn select(&self, is_wanted: impl Fn(&Backlog, Trend) -> bool) -> Vec<&Backlog> {
        self.backlogs.iter().filter(|(it, trend)| is_wanted(it, *trend)).map(|it| it.0).collect()
    }

    fn never_served(&self, is_idle: impl FnOnce() -> bool) -> Option<Warning> {
        let grows = |trend| matches!(trend, Trend::Growing | Trend::Surging);
        let lines =
            self.select(|it, trend| it.has_customers() || (it.waiting().is_some() && grows(trend)));
        let in_lines = lines.iter().map(|it| it.size as u64).sum::<u64>();
        // A joint request is in several lines.
        let count =
            if self.report.inside > 0 { in_lines.min(self.report.inside) } else { in_lines };
        (count > 0 && is_idle()).then(|| {
            let were = if count == 1 { "was" } else { "were" };
            let what = format!(
                "nothing more can happen, and the waits leave out {count} who {were} never served"
            );
            let mend = "See that there is someone or something to serve them";
            self.sentence(Cause::NeverServed, &what, &lines, mend).affecting(count)
        })
    }

    fn cut_short(&self) -> Option<Warning> {
        let Report { closed, time, inside, .. } = *self.report;
        (inside > 0 && closed? < time).then(|| {
            let what = format!(
                "the run stops after closing with {inside} still inside, whom the waits and times leave out"
            );
            let lines = self.select(|it, _| it.has_customers());
            self.sentence(Cause::CutShort, &what, &lines, "Run it to its end").affecting(inside)
        })
    }

    fn growing(&self) -> Option<Warning> {
        // A stock, or a team of idle servers, may stand for as long as it likes.
        let is_unsound = |it: &Backlog, trend| match trend {
            Trend::Settled => false,
            Trend::Standing => it.has_customers(),
            Trend::Surging | Trend::Growing => true,
        };
        let (largest, trend) = self.backlogs.iter().find(|(it, trend)| is_unsound(it, *trend))?;
        let what = match trend {
            Trend::Growing => "a queue has grown all through the run",
            Trend::Surging => "a queue has grown far longer than any that was cleared",
            _ => "a long queue has not been cleared for most of the run",
        };
        let what = format!("{what}, so the waits are too low and depend on the length of the run");
        let has_closed = self.report.closed.is_some_and(|time| time < self.report.time);
        let mend = match largest.contents {
            _ if has_closed => "Run it to its end, and see that someone serves it after closing",
            Contents::Requests(_) => "Add capacity or, for a day's work, give a closing time",
            _ => {
                "Add capacity after it. If it is a stock that is meant to grow, build it with \
                 `.measure(Measure::Off)`"
            }
        };
        let warning = self.sentence(Cause::GrowingBacklog, &what, &self.select(is_unsound), mend);
        Some(warning.affecting(largest.count() as u64))
    }

    fn starved(&self) -> Option<Warning> {
        let is_starved = |waiting: &Waiting| {
            let start = Time(self.report.time.0.saturating_sub(billionths(waiting.oldest) as u64));
            (waiting.longest_ended)
                .is_some_and(|longest| waiting.oldest > 2.0 * longest + self.lull_since(start))
        };
        let lines = self.select(|it, _| it.waiting().is_some_and(is_starved));
        let count = lines.first()?.size as u64;
        let what =
            "some have waited far longer than any who have been served, so the waits are too low";
        let mend = "Give a closing time, so that they are served too";
        Some(self.sentence(Cause::Starved, what, &lines, mend).affecting(count))
    }

    fn still_inside(&self) -> Option<Warning> {
        let (inside, in_service) = (self.report.inside, self.readings.census.in_service as f64);
        let noise = Noise { arrivals: self.readings.most_requests, size: 1.0 };
        let are_many =
            noise.is_exceeded_by(in_service) && in_service > INSIDE * noise.arrivals as f64;
        let is_too_low = |times: &&Summary| {
            let is_long = times.mean > Some(INSIDE * self.report.time.as_f64());
            let count = times.count as f64;
            are_many || (is_long && inside as f64 > FEWEST.max(INSIDE * count))
        };
        let is_own_time =
            |it: &&Summary| it.owner.is_none() && it.kind == MonitorKind::Tally && it.is_time;
        let times = self.report.monitors.iter().filter(is_own_time).find(is_too_low)?;
        let what = format!(
            "{} is too low, because it leaves out the {inside} who are still inside",
            times.name
        );
        let mend = "Give a closing time, so that they finish, or make the run longer";
        let lines = self.select(|it, _| it.has_customers());
        Some(
            self.sentence(Cause::StillInside, &what, &lines, mend)
                .about(&times.name)
                .affecting(inside),
        )
    }

    /// The first of the `backlogs` is its subject.
    fn sentence(&self, cause: Cause, what: &str, backlogs: &[&Backlog], mend: &str) -> Warning {
        let describe = |Backlog { owner, size, contents, .. }: &Backlog| match contents {
            Contents::Requests(Waiting { line, oldest, .. }) => {
                let (dot, unit) =
                    (if line.is_empty() { "" } else { "." }, self.report.unit.symbol());
                format!("{size} at {owner}{dot}{line}, for up to {} {unit}", number(Some(*oldest)))
            }
            Contents::Items => format!("{size} items in {owner}"),
            Contents::Amount => format!("an amount of {} in {owner}", number(Some(*size))),
        };
        let mut named: Vec<_> = backlogs.iter().take(MOST_NAMED).map(|it| describe(it)).collect();
        named.extend((backlogs.len() > MOST_NAMED).then(|| "and more".to_owned()));
        let who = match named.is_empty() {
            true => String::new(),
            false => format!("Still waiting: {}. ", named.join("; ")),
        };
        let is_certain = matches!(cause, Cause::NeverServed | Cause::CutShort);
        let opening = if is_certain { Report::UNSERVED } else { Report::FLATTERING };
        let subject = backlogs.first().map(|it| it.owner.clone());
        Warning { subject, ..Warning::new(cause, format!("{opening}{what}. {who}{mend}")) }
    }
}
