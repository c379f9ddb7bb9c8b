//! The first instant at which the order of ties made two runs part.

use super::Watch;
use super::feed::Feed;
use super::finding::differ;
use crate::base::{Result, first_few, printable};
use crate::model::{Heartbeat, Scenario};
use meanwhile::trace::{Event, EventKind};
use meanwhile::{Outcome, Time};
use std::collections::HashMap;

/// How many agents or events a line names.
const MOST_NAMED: usize = 6;

/// What each of the two runs did at one time.
struct Instant {
    time: Time,
    events: [Vec<Event>; 2],
}

impl Instant {
    fn next(feeds: &mut [Feed; 2], watch: &mut Watch) -> Result<Option<Self>> {
        let mut times = Vec::new();
        for feed in feeds.iter_mut() {
            times.extend(feed.peek(watch)?.map(|event| event.time));
        }
        let Some(time) = times.into_iter().min() else { return Ok(None) };
        let mut events = [Vec::new(), Vec::new()];
        for (feed, events) in feeds.iter_mut().zip(&mut events) {
            while feed.peek(watch)?.is_some_and(|event| event.time == time) {
                events.extend(feed.next(watch)?);
            }
        }
        Ok(Some(Self { time, events }))
    }

    fn turns(&self, run: usize) -> impl Iterator<Item = &meanwhile::AgentLabel> {
        let resumes = self.events[run].iter().filter(|event| event.kind == EventKind::Resume);
        resumes.filter_map(|event| event.agent.as_ref())
    }

    /// What only this run did, in whatever order.
    fn peculiar(&self, run: usize) -> Vec<&Event> {
        let mut others = HashMap::<_, usize>::new();
        self.events[1 - run]
            .iter()
            .filter_map(outcome)
            .for_each(|key| *others.entry(key).or_default() += 1);
        let outcomes = self.events[run].iter().filter_map(|event| Some((event, outcome(event)?)));
        let unmatched = outcomes.filter(|(_, key)| {
            let left = others.entry(*key).or_default();
            std::mem::replace(left, left.saturating_sub(1)) == 0
        });
        unmatched.map(|(event, _)| event).collect()
    }

    fn describe_order(&self) -> String {
        // Agents that went first in both are not in question.
        let alike = self.turns(0).zip(self.turns(1)).take_while(|(a, b)| a == b).count();
        let [usual, shuffled] =
            [0, 1].map(|run| list(self.turns(run).skip(alike).map(ToString::to_string), ", "));
        format!("\n  usual order:     {usual}\n  shuffled order:  {shuffled}")
    }
}

/// An agent's name, what it did, to what, and the bits of the amount.
type Deed<'a> = (Option<&'a str>, EventKind, Option<&'a str>, Option<u64>);

/// What an event says about results, if anything. It leaves out agents' numbers, which follow the
/// order of spawning, and waits that may be over within the instant.
fn outcome(event: &Event) -> Option<Deed<'_>> {
    let subject = match event.kind {
        EventKind::Resume | EventKind::Queue => return None,
        EventKind::Pause if event.amount.is_none_or(|span| span == 0.0) => return None,
        EventKind::Wake | EventKind::Interrupt => {
            event.subject.as_deref().and_then(|who| Some(who.rsplit_once('#')?.0))
        }
        _ => event.subject.as_deref(),
    };
    Some((
        event.agent.as_ref().map(|agent| &*agent.name),
        event.kind,
        subject,
        event.amount.map(f64::to_bits),
    ))
}

fn list(mut items: impl Iterator<Item = String>, between: &str) -> String {
    let shown = first_few(&mut items, MOST_NAMED, between, between);
    if shown.is_empty() { "nothing".to_owned() } else { printable(&shown) }
}

/// `runs` are one replication in the usual order and shuffled. `metric` is one that they disagree on,
/// for when the race is over something that makes no events.
pub(super) fn first_that_mattered(
    runs: &[Scenario; 2],
    metric: Option<&str>,
    watch: &mut Watch,
) -> Result<String> {
    let (mut tie, parting, mut end) = scan(runs, None, watch)?;
    let unit = runs[0].model.unit.symbol();
    let mut effect = String::new();
    if let Some(parting) = &parting {
        let action = |event: &&Event| {
            event.to_string().trim_start().split_once(' ').unwrap_or_default().1.to_owned()
        };
        let [usual, shuffled] =
            [0, 1].map(|run| list(parting.peculiar(run).iter().map(action), "; "));
        effect = format!(
            "\nThen, at {} {unit}:\n  only as usual:   {usual}\n  only shuffled:   {shuffled}",
            parting.time
        );
    } else if let Some(metric) = metric {
        end = first_disagreement(runs, metric, end, watch)?;
        tie = scan(runs, Some(end), watch)?.0;
        effect = format!(
            "\nThe same events follow, but from {end} {unit} {} differs.",
            printable(metric)
        );
    }
    let Some((time, order)) = tie else {
        return Ok(format!("The runs part with no tie before it.{effect}"));
    };
    let replication = runs[0].settings.replication;
    Ok(format!(
        "In replication {replication}, order first mattered at {time} {unit}:{order}{effect}"
    ))
}

type Tie = (Time, String);

/// Reads on until the runs part, or through `limit`. Returns the last instant up to then whose order
/// differed, the instant at which they parted, and the time reached.
fn scan(
    runs: &[Scenario; 2],
    limit: Option<Time>,
    watch: &mut Watch,
) -> Result<(Option<Tie>, Option<Instant>, Time)> {
    let mut feeds = [Feed::start(&runs[0])?, Feed::start(&runs[1])?];
    let (mut tie, mut reached) = (None, Time::ZERO);
    while let Some(instant) = Instant::next(&mut feeds, watch)?
        .filter(|next| limit.is_none_or(|limit| next.time <= limit))
    {
        reached = instant.time;
        if instant.events[0] == instant.events[1] {
            continue;
        }
        let is_reordered = instant.turns(0).zip(instant.turns(1)).any(|(a, b)| a != b);
        if is_reordered {
            tie = Some((instant.time, instant.describe_order()));
        }
        if (0..2).any(|run| !instant.peculiar(run).is_empty()) {
            return Ok((tie, Some(instant), reached));
        }
    }
    Ok((tie, None, reached))
}

/// By doubling and then halving, an early time at which the metric comes to differ.
fn first_disagreement(
    runs: &[Scenario; 2],
    metric: &str,
    end: Time,
    watch: &mut Watch,
) -> Result<Time> {
    let mut disagree_through = |ticks: u64| -> Result<bool> {
        let mut figures = [None; 2];
        for (scenario, figure) in runs.iter().zip(&mut figures) {
            let mut run = scenario.start()?;
            let _heartbeat = Heartbeat::start(run.sim.suspender());
            while run
                .advance(Some(Time::from_ticks(ticks + 1)))
                .is_ok_and(|o| o == Outcome::Suspended)
            {
                watch(None, "looking for the first instant")?;
            }
            *figure = run.sim.report().metric(metric);
        }
        Ok(differ(figures[0], figures[1]))
    };
    let (mut low, mut high) = (0, 0);
    while high < end.ticks() && !disagree_through(high)? {
        (low, high) = (high + 1, high.saturating_mul(2).saturating_add(1).min(end.ticks()));
    }
    while low < high {
        let middle = low + (high - low) / 2;
        (low, high) = if disagree_through(middle)? { (low, middle) } else { (middle + 1, high) };
    }
    Ok(Time::from_ticks(high))
}
