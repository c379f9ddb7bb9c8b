//! All that happens within one window of a run, to be played again.

use super::dependence::Dependence;
use super::flow::{Fate, Flow};
use super::stretches::{Activity, Edge, Ending, Stretch};
use meanwhile::Time;
use meanwhile::trace::Event;
use std::collections::HashMap;
use std::ops::Range;

/// So many stretches and changes, with their agents, come to about 2.5 MB of a page.
const MOST_RECORDS: usize = 30_000;
/// For a window that the user has given no end, which few will watch to its end.
const USUAL_RECORDS: usize = 10_000;

/// An agent that was about in the window.
pub(crate) struct Life {
    pub(crate) kind: usize,
    pub(crate) born: Time,
    /// When it ended, and how if it had been to a resource.
    pub(crate) end: Option<(Time, Option<Fate>)>,
}

/// A stop's capacity, its units that are broken and on a break, and its level, from some time on.
pub(crate) struct State(pub(crate) Time, pub(crate) usize, pub(crate) (Option<f64>, u32, u32, f64));

/// What a stop's stretches add up to, for one that does not measure itself.
#[derive(Clone, Copy, Default)]
pub(crate) struct Totals {
    pub(crate) waited: f64,
    pub(crate) held: f64,
    pub(crate) grants: u64,
}

pub(crate) struct Replay {
    pub(crate) flow: Flow,
    pub(crate) dependence: Dependence,
    pub(crate) window: Range<Time>,
    /// Whether the window ends early, for want of room.
    pub(crate) is_full: bool,
    /// Each with its stop, if it is at one.
    pub(crate) stretches: Vec<(Stretch, Option<usize>)>,
    pub(crate) states: Vec<State>,
    pub(crate) lives: HashMap<u64, Life>,
    pub(crate) totals: Vec<Totals>,
    open: usize,
    room: usize,
}

impl Replay {
    /// The end of a window that has none.
    pub(crate) const NEVER: Time = Time::from_ticks(u64::MAX - 1);

    pub(super) fn new(window: Range<Time>) -> Self {
        let room = if window.end == Self::NEVER { USUAL_RECORDS } else { MOST_RECORDS };
        let (flow, dependence, stretches, states, lives, totals) = Default::default();
        Self {
            flow,
            dependence,
            window,
            is_full: false,
            stretches,
            states,
            lives,
            totals,
            open: 0,
            room,
        }
    }

    /// The event's stretches come first.
    pub(super) fn hear(&mut self, event: &Event) {
        self.dependence.hear(event);
        let (now, (changed, ended)) = (event.time, self.flow.hear(event));
        if let Some(place) = changed.filter(|_| now < self.window.end) {
            let stop = &self.flow.stops[place];
            if now <= self.window.start {
                self.states.retain(|it| it.1 != place);
            }
            self.states.push(State(
                now,
                place,
                (stop.capacity, stop.broken, stop.resting, stop.level),
            ));
        }
        if let Some((agent, (_, way_out))) = event.agent.as_ref().zip(ended)
            && let Some(life) = self.lives.get_mut(&agent.id.number())
        {
            life.end = Some((now, way_out));
        }
        if self.window.contains(&now)
            && self.stretches.len() + self.states.len() + self.open > self.room
        {
            (self.window.end, self.is_full) = (now, true);
        }
    }

    pub(super) fn stretch(&mut self, edge: Edge, stretch: &Stretch) {
        let is_visit = matches!(stretch.activity, Activity::Queue | Activity::Hold);
        if !is_visit && stretch.activity != Activity::Listen {
            return;
        } else if edge == Edge::Begin {
            self.open += 1;
            return;
        }
        self.open = self.open.saturating_sub(1);
        let place =
            stretch.subject.as_deref().filter(|_| is_visit).and_then(|name| self.flow.find(name));
        if let Some(place) = place {
            self.totals.resize(self.totals.len().max(place + 1), Totals::default());
            let (totals, length) =
                (&mut self.totals[place], (stretch.end - stretch.start).as_f64());
            match (stretch.activity, stretch.ending) {
                (Activity::Hold, _) => {
                    (totals.held, totals.grants) =
                        (totals.held + length * stretch.amount.unwrap_or(1.0), totals.grants + 1)
                }
                (_, Ending::Normal) => totals.waited += length,
                _ => {}
            }
        }
        let is_within = stretch.start.max(self.window.start) < self.window.end
            && stretch.end > self.window.start;
        let has_length = stretch.start < stretch.end || stretch.ending == Ending::Open;
        let id = stretch.agent.id.number();
        if is_within && has_length && self.stretches.len() < 2 * MOST_RECORDS {
            if let Some(it) = self.flow.travellers.get(&id) {
                self.lives.entry(id).or_insert(Life { kind: it.kind, born: it.born, end: None });
            }
            self.stretches.push((stretch.clone(), place));
        }
    }

    pub(super) fn finish(mut self, open: &mut dyn Iterator<Item = Stretch>, now: Time) -> Self {
        self.window = self.window.start.min(now)..self.window.end.min(now);
        open.for_each(|stretch| self.stretch(Edge::End, &stretch));
        self.flow.finish();
        self
    }
}
