//! Whether those who still wait, or are still inside, would change the figures.
//!
//! A wait is counted when it ends, so the longest are the likeliest to be missing. In a steady state
//! that hardly matters. These tests look for the signs that it does.

use super::table::number;
use super::{Cause, MonitorKind, Report, Summary, Warning};
use crate::sort::sorted;

/// A queue that neither grows nor settles wanders by about the root of its arrivals, so one that has
/// grown by this many times as much is hardly stable.
const GROWTH: f64 = 2.2;
/// Fewer than this can be chance, in a run of any length.
const FEWEST: f64 = 10.0;
/// The share of all who came that may still be inside.
const INSIDE: f64 = 0.15;
const MOST_NAMED: usize = 3;

/// One line of a queue, at the moment of reading.
pub(crate) struct Backlog {
    pub(crate) name: String,
    /// Whether its waiters are customers, as against servers who may wait for work.
    pub(crate) lends: bool,
    /// How many wait or are in progress now, and how many did at the last reset.
    pub(crate) waiting: [u64; 2],
    pub(crate) in_progress: [u64; 2],
    /// Since the last reset, and before it.
    pub(crate) arrived: [u64; 2],
    /// Of the time since then.
    pub(crate) empty_share: f64,
    /// The longest of the waits that go on, and of those that have ended.
    pub(crate) oldest: f64,
    pub(crate) longest_ended: Option<f64>,
}

fn has_grown([now, before]: [u64; 2], arrived: u64) -> bool {
    let growth = now as f64 - before as f64;
    growth >= FEWEST && growth > GROWTH * (arrived as f64).sqrt()
}

impl Backlog {
    fn is_unstable(&self) -> bool {
        let (waiting, ever) = (self.waiting[0], self.arrived[0] + self.arrived[1]);
        // One that builds up each night is cleared each day.
        let is_cleared =
            self.empty_share > 0.1 && (waiting as f64) < INSIDE * self.arrived[0] as f64;
        (has_grown(self.waiting, self.arrived[0]) || has_grown([waiting, 0], ever))
            && !is_cleared
            && (self.lends || ever > 2 * waiting)
    }

    fn is_starving(&self) -> bool {
        let is_unheard_of = self.oldest > 2.0 * self.longest_ended.unwrap_or(0.0);
        self.lends && is_unheard_of && (self.arrived[0] >= FEWEST as u64 || self.waiting[0] > 2)
    }
}

/// `is_idle` says whether nothing more can happen.
pub(super) fn warning(
    report: &Report,
    backlogs: &[Backlog],
    is_idle: impl Fn() -> bool,
    alive: impl Fn() -> usize,
) -> Option<Warning> {
    let lenders = || backlogs.iter().filter(|it| it.lends);
    let inside = [0, 1].map(|when| lenders().map(|it| it.in_progress[when]).sum::<u64>());
    let arrived = lenders().map(|it| it.arrived[0]).max().unwrap_or(0);
    let who = |is_named: &dyn Fn(&Backlog) -> bool| {
        let lines = backlogs.iter().filter(|it| it.waiting[0] > 0 && is_named(it));
        let lines = sorted(lines, |it| !it.waiting[0]);
        let describe = |it: &&Backlog| {
            let oldest = number(Some(it.oldest));
            format!("{} at {}, for up to {oldest} {}", it.waiting[0], it.name, report.unit.symbol())
        };
        let mut named = Vec::from_iter(lines.iter().take(MOST_NAMED).map(describe));
        named.extend((lines.len() > MOST_NAMED).then(|| "and more".to_owned()));
        (!named.is_empty()).then(|| format!("Still waiting: {}", named.join("; ")))
    };
    let times_stays =
        |it: &Summary| it.owner.is_none() && it.kind == MonitorKind::Tally && it.is_time;
    let (opening, cause, who, mend) = if let Some(who) = who(&|it| it.lends).filter(|_| is_idle()) {
        let cause = "nothing more can happen, and the waits leave out those who were never served";
        (Report::UNSERVED, cause.to_owned(), who, "See that there is someone to serve them")
    } else if report.closed.is_some_and(|closed| closed < report.time) && inside[0] > 0 {
        let cause = format!(
            "the run stops after closing with {} still inside, whom the waits and times leave out",
            inside[0]
        );
        (Report::UNSERVED, cause, who(&|it| it.lends).unwrap_or_default(), "Run it to its end")
    } else if let Some(who) = who(&Backlog::is_unstable) {
        let cause =
            "a queue has grown all through the run, so its waits depend on how long that is";
        (
            Report::FLATTERING,
            cause.to_owned(),
            who,
            "Add capacity or, for a day's work, give a closing time",
        )
    } else if let Some(who) = who(&Backlog::is_starving) {
        let cause = "some have waited far longer than any who have been served";
        (
            Report::FLATTERING,
            cause.to_owned(),
            who,
            "Give a closing time, so that they are served too",
        )
    } else if has_grown(inside, arrived)
        && (inside[0] - inside[1]) as f64 > INSIDE * arrived as f64
        && report.monitors.iter().any(times_stays)
    {
        let cause = format!("{} are still inside, whom the times leave out", inside[0]);
        let mend = "Give a closing time, so that they finish, or make the run longer";
        (Report::FLATTERING, cause, who(&|it| it.lends).unwrap_or_default(), mend)
    } else if let Some(stays) = report.monitors.iter().find(|it| {
        let is_long = it.mean > Some(INSIDE * report.time.as_f64()) && it.count as f64 >= FEWEST;
        times_stays(it)
            && is_long
            && !is_idle()
            && alive() as f64 > FEWEST.max(INSIDE * it.count as f64)
    }) {
        let cause = format!(
            "{} is long beside the run, and leaves out the longest of the {} agents who have not ended",
            stays.name,
            alive()
        );
        (Report::FLATTERING, cause, String::new(), "Give a closing time, or make the run longer")
    } else {
        return None;
    };
    let dot = if who.is_empty() { "" } else { ". " };
    let kind = if opening == Report::UNSERVED { Cause::NeverServed } else { Cause::GrowingBacklog };
    let most = lenders().max_by_key(|it| it.waiting[0]).map_or("", |it| &it.name);
    Some(
        Warning::new(kind, format!("{opening}{cause}. {who}{dot}{mend}"))
            .about(most)
            .affecting(inside[0]),
    )
}

/// A store can be a queue too. One that starts full, or that nothing leaves, is not.
pub(crate) fn piling_up(name: &str, items: &Summary, stays: &Summary) -> Option<Warning> {
    let (now, least) = (items.current? as u64, items.min? as u64);
    let is_rising = now as f64 > 1.3 * items.mean? && now as f64 > 0.8 * items.max?;
    (is_rising && stays.count > now && has_grown([now, least], stays.count + now)).then(|| {
        format!(
            "{}{name} has grown all through the run, to {now} items, whose stays are not counted. Add \
             capacity after it, or give a closing time",
            Report::FLATTERING
        )
    }).map(|text| Warning::new(Cause::GrowingBacklog, text).about(name).affecting(now))
}
