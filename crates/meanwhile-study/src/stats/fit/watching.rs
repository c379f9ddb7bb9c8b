//! When arrivals were being counted, and when the doors were open, as far as a log shows.

use super::counts::Counts;
use super::log::{DAY, Log};
use crate::base::counted;
use std::ops::Range;

/// Where this many were due, none at all means that nobody was counting.
const TELLING_COUNT: f64 = 9.0;
/// Where up to this many were due, none at all is within chance.
const LIKELY_COUNT: f64 = 4.5;
const HOUR: f64 = 3_600.0;
const QUARTER: f64 = 900.0;
/// Hours and sessions start and end at the roundest of these that the arrivals allow.
const ROUND_TIMES: [f64; 4] = [HOUR, 1_800.0, QUARTER, 300.0];

/// The stretches in which arrivals were counted.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Watch {
    /// In order, and apart.
    pub stretches: Vec<Range<f64>>,
    pub warnings: Vec<String>,
}

/// In order, with those that meet made one.
pub(super) fn joined(mut stretches: Vec<Range<f64>>) -> Vec<Range<f64>> {
    stretches.sort_by(|a, b| a.start.total_cmp(&b.start));
    stretches.dedup_by(|next, last| {
        let meets = next.start <= last.end;
        last.end = if meets { last.end.max(next.end) } else { last.end };
        meets
    });
    stretches
}

/// The edges of the periods of a `cycle`. A period is cut where the doors open or shut, and where the time
/// that was ever watched starts or ends.
pub(super) fn edges(log: &Log, watched: &[Range<f64>], period: f64, cycle: f64) -> Vec<f64> {
    let mut edges = Vec::from_iter((0..=(cycle / period) as u32).map(|it| f64::from(it) * period));
    let daily = opening_times(log, DAY);
    edges.extend(
        (0..(cycle / DAY) as u32)
            .flat_map(|day| daily.iter().map(move |it| it + f64::from(day) * DAY)),
    );
    if cycle > DAY {
        edges.extend(opening_times(log, cycle));
    }
    let folded = |it: &Range<f64>| {
        let (start, end) = (it.start % cycle, it.start % cycle + it.end - it.start);
        [start..end.min(cycle), 0.0..(end - cycle).clamp(0.0, cycle)]
    };
    edges.extend(
        joined(watched.iter().flat_map(folded).collect()).iter().flat_map(|it| [it.start, it.end]),
    );
    edges.iter_mut().for_each(|it| *it = (*it / 60.0).round() * 60.0);
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    edges
}

/// The times in a `cycle` at which arrivals start or stop, on every day alike.
fn opening_times(log: &Log, cycle: f64) -> Vec<f64> {
    let mut times = Vec::from_iter(log.times.iter().map(|time| time % cycle));
    times.sort_by(f64::total_cmp);
    let count = |from: f64, to: f64| {
        (times.partition_point(|it| *it < to) - times.partition_point(|it| *it < from)) as f64
    };
    // Minus the logarithm of the chance that, at one rate, all of an hour's arrivals miss a stretch beside it.
    let surprise = |length: f64, beside: f64| beside * (length / HOUR).ln_1p();
    let ends = [0.0].into_iter().chain(times.iter().map(|time| time + log.resolution));
    let mut edges = Vec::new();
    for (from, to) in
        ends.zip(times.iter().copied().chain([cycle])).filter(|(from, to)| to - from >= QUARTER)
    {
        let shuts = ROUND_TIMES.map(|step| (from / step).ceil() * step);
        let opens = ROUND_TIMES.map(|step| (to / step).floor() * step);
        for (round, edge, beside) in
            [(shuts, from, count(from - HOUR, from)), (opens, to, count(to, to + HOUR))]
        {
            let found = round.into_iter().find(|it| {
                (from..=to).contains(it) && surprise((it - edge).abs(), beside) <= LIKELY_COUNT
            });
            let is_door = surprise((to - from).min(HOUR), beside) > TELLING_COUNT;
            edges.extend(Some(found.unwrap_or(round[3])).filter(|_| is_door));
        }
    }
    edges
}

impl Watch {
    /// Leaves out the stretches with no arrivals in which many were due.
    pub fn infer(log: &Log, cycle: f64) -> Self {
        let edges = edges(log, &[], HOUR, cycle);
        let counts = |watched: &[Range<f64>]| Counts::new(edges.clone(), &log.times, watched);
        let (days, mut warnings) = (logged_days(log, &counts), Vec::new());
        let missing = Vec::from_iter(days.windows(2).map(|pair| pair[0].end..pair[1].start));
        let count = missing.iter().map(|it| (it.end - it.start) / DAY).sum::<f64>();
        if let Some(longest) = missing.iter().max_by_key(|it| (it.end - it.start) as u64) {
            warnings.push(format!(
                "{} with no arrivals at all {} left out, as closed or not logged. The longest such stretch is from \
                 {} to {}. If nobody came then, give the time that was watched as 00:00-24:00",
                counted(count, "day"),
                if count == 1.0 { "is" } else { "are" },
                log.clock(longest.start),
                log.clock(longest.end),
            ));
        }
        let usual = counts(&days);
        let sessions = Vec::from_iter(days.iter().flat_map(|it| sessions(log, &usual, it)));
        let (first, last) = (sessions[0].start, sessions[sessions.len() - 1].end);
        let whole = Vec::from_iter(days.iter().map(|it| it.start.max(first)..it.end.min(last)));
        // A crowd that comes all at once leaves such gaps too.
        let is_brief = |it: &&Range<f64>| matches!(log.within(it), [first, .., last] if last - first < QUARTER);
        let is_crowded = 2 * sessions.iter().filter(is_brief).count() >= sessions.len()
            || counts(&sessions).bunching().is_some();
        if sessions == whole {
            return Self { stretches: whole, warnings };
        }
        let gap =
            sessions.windows(2).map(|it| it[0].end..it[1].start).find(|it| !missing.contains(it));
        let [from, to] = gap.map_or([first, last], |it| [it.start, it.end]).map(|it| log.clock(it));
        let (stretches, reading) = match is_crowded {
            true => (whole, "count as watched, since the arrivals come in bunches"),
            false => (
                sessions,
                "are left out, so the rates are for the sessions between. A time that was never watched has a rate of 0",
            ),
        };
        warnings.push(format!(
            "was anyone counting from {from} to {to}? Nobody came, though many were due. Such stretches {reading}. \
             To settle it, give the time that was watched"
        ));
        Self { stretches, warnings }
    }
}

/// The log's days, less any run of empty ones in which many were due.
pub(super) fn logged_days(log: &Log, counts: &dyn Fn(&[Range<f64>]) -> Counts) -> Vec<Range<f64>> {
    let day_of = |time: &f64| (time / DAY).floor() * DAY..(time / DAY).floor() * DAY + DAY;
    let busy = joined(log.times.iter().map(day_of).collect());
    // Rates over all days are too low if some are missing. Those over busy days are too high if arrivals are rare.
    let (low, high) = (counts(&[log.days()]), counts(&busy));
    let was_watched = |empty: &Range<f64>| {
        let days = (empty.end - empty.start) / DAY;
        low.due(empty.clone()).max(high.due(empty.clone()) / days) <= TELLING_COUNT
    };
    let empty = busy.windows(2).map(|pair| pair[0].end..pair[1].start).filter(was_watched);
    joined(empty.chain(busy.iter().cloned()).collect())
}

/// `days`, less the gaps between arrivals that are far too long for chance.
fn sessions(log: &Log, usual: &Counts, days: &Range<f64>) -> Vec<Range<f64>> {
    let times = log.within(days);
    let ends = [days.start].into_iter().chain(times.iter().map(|time| time + log.resolution));
    let gaps = Vec::from_iter(
        ends.zip(times.iter().copied().chain([days.end])).map(|(from, to)| from.min(to)..to),
    );
    // Measured by the arrivals that were due in them, Poisson gaps are exponential with a mean of 1.
    let due = Vec::from_iter(times.windows(2).map(|pair| usual.due(pair[0]..pair[1])));
    let limit = (log.times.len() as f64).ln() + 7.0;
    let moment = |power| due.iter().filter(|it| **it < limit).map(|it| it.powi(power)).sum::<f64>();
    let group_size = moment(2) / moment(1) / 2.0;
    let (mut sessions, mut start) = (Vec::new(), days.start);
    for (place, gap) in gaps.iter().enumerate().filter(|(_, gap)| gap.end - gap.start >= QUARTER) {
        // The mean gap on each side shows how quiet the day is.
        let sides = [
            place.saturating_sub(11)..place.saturating_sub(1),
            place.min(due.len())..(place + 10).min(due.len()),
        ];
        let [before, after] =
            sides.map(|side| due[side.clone()].iter().sum::<f64>() / side.len() as f64);
        let is_outermost = gap.start == log.days().start || gap.end == log.days().end;
        let most = if is_outermost { TELLING_COUNT } else { limit * group_size.max(1.0) };
        if usual.due(gap.clone()) <= most * before.min(after).max(1.0) {
            continue;
        }
        let roundest = |edge: f64, pace: f64, round: fn(f64) -> f64| {
            let times =
                ROUND_TIMES.map(|step| (round(edge / step) * step).clamp(gap.start, gap.end));
            let is_likely =
                |time: &f64| usual.due(time.min(edge)..time.max(edge)) <= LIKELY_COUNT * pace;
            times.into_iter().find(is_likely).unwrap_or(times[3])
        };
        sessions.extend((place > 0).then(|| start..roundest(gap.start, before, f64::ceil)));
        start = if place < times.len() { roundest(gap.end, after, f64::floor) } else { days.end };
    }
    sessions.extend((start < days.end).then_some(start..days.end));
    joined(sessions)
}
