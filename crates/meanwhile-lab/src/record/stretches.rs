//! Turns events, which are instants, into stretches of pausing, waiting and holding.

use meanwhile::trace::{Event, EventKind};
use meanwhile::{AgentLabel, Time};
use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;

const TICKS_PER_UNIT: f64 = 1e9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Activity {
    /// For a time, which a signal may cut short, or until woken.
    Pause,
    /// For a signal, or the end of another agent.
    Listen,
    Queue,
    Hold,
    /// Keeps a unit out of service.
    Outage,
}

impl Activity {
    /// Whether it lasts as long as a guard does, rather than a wait.
    pub(crate) fn is_guarded(self) -> bool {
        matches!(self, Self::Hold | Self::Outage)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Normal,
    GaveUp,
    Evicted,
    /// It was still going on when the record ended.
    Open,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Edge {
    Begin,
    End,
}

/// One thing that an agent did for a while. It may do several at once.
#[derive(Clone, Debug)]
pub(crate) struct Stretch {
    pub(crate) agent: Rc<AgentLabel>,
    pub(crate) activity: Activity,
    pub(crate) subject: Option<Rc<str>>,
    /// The units held or wanted, or the length of the pause as it was asked for.
    pub(crate) amount: Option<f64>,
    pub(crate) start: Time,
    pub(crate) end: Time,
    pub(crate) ending: Ending,
    /// Whether the agent has run since this began. No event tells of the end of a pause, so a stale
    /// one is taken to be over as soon as the agent waits for something new.
    is_stale: bool,
}

impl Stretch {
    fn is_due(&self, now: Time) -> bool {
        let elapsed = (now - self.start).ticks() as f64;
        self.activity == Activity::Pause
            && self
                .amount
                .is_some_and(|span| elapsed + 1.0 >= span * TICKS_PER_UNIT * (1.0 - 1e-15))
    }
}

type Sink<'a> = dyn FnMut(Edge, &Stretch) + 'a;

struct Doings {
    label: Rc<AgentLabel>,
    open: Vec<Stretch>,
    has_ended: bool,
}

impl Doings {
    fn close(&mut self, index: usize, (now, ending): (Time, Ending), sink: &mut Sink) {
        sink(Edge::End, &Stretch { end: now, ending, ..self.open.remove(index) });
    }

    fn close_all(&mut self, now: Time, sink: &mut Sink, is_over: impl Fn(&Stretch) -> bool) {
        for stretch in self.open.extract_if(.., |stretch| is_over(stretch)) {
            sink(Edge::End, &Stretch { end: now, ending: Ending::Normal, ..stretch });
        }
    }

    /// The oldest that the event could end, preferring one of the same amount.
    fn find(&self, activity: Activity, event: &Event) -> Option<usize> {
        let fits = |open: &Stretch| {
            open.activity == activity && open.subject.as_deref() == event.subject.as_deref()
        };
        let exact = self.open.iter().position(|open| fits(open) && open.amount == event.amount);
        exact.or_else(|| self.open.iter().position(fits))
    }
}

/// Its memory is in proportion to the live agents.
#[derive(Default)]
pub(super) struct Tracker {
    agents: BTreeMap<u64, Doings>,
    /// Names that have been acquired. An event always marks the end of a wait for one of these.
    lenders: HashSet<Rc<str>>,
}

impl Tracker {
    pub(super) fn hear(&mut self, event: &Event, sink: &mut Sink) {
        let Some(label) = &event.agent else { return };
        let (now, number) = (event.time, label.id.number());
        if event.kind == EventKind::Spawn {
            let label = Rc::new(label.clone());
            self.agents.insert(number, Doings { label, open: Vec::new(), has_ended: false });
        }
        let Some(agent) = self.agents.get_mut(&number) else { return };
        let mut end = |activity, ending| {
            agent
                .find(activity, event)
                .into_iter()
                .for_each(|at| agent.close(at, (now, ending), sink));
        };
        let begun = match event.kind {
            EventKind::Pause if event.subject.is_some() && event.amount.is_none() => {
                Some(Activity::Listen)
            }
            EventKind::Pause => Some(Activity::Pause),
            EventKind::Queue => Some(Activity::Queue),
            EventKind::Acquire => Some(Activity::Hold),
            EventKind::BreakDown | EventKind::TakeBreak => Some(Activity::Outage),
            _ => None,
        };
        match event.kind {
            EventKind::Acquire | EventKind::Get | EventKind::Put => {
                end(Activity::Queue, Ending::Normal)
            }
            EventKind::GiveUp => end(Activity::Queue, Ending::GaveUp),
            EventKind::Release => end(Activity::Hold, Ending::Normal),
            EventKind::Evict => end(Activity::Hold, Ending::Evicted),
            EventKind::Restore => end(Activity::Outage, Ending::Normal),
            EventKind::Resume => {
                let waits = agent.open.iter().filter(|open| !open.activity.is_guarded()).count();
                let is_only_pause = |open: &Stretch| {
                    waits == 1
                        && matches!(open.activity, Activity::Pause | Activity::Listen)
                        && !(open.is_stale && open.amount.is_some())
                };
                agent.close_all(now, sink, |open| open.is_due(now) || is_only_pause(open));
                agent.open.iter_mut().for_each(|open| open.is_stale = true);
            }
            EventKind::Pause | EventKind::Queue => {
                let is_lent = |open: &Stretch| {
                    matches!(open.activity, Activity::Queue | Activity::Hold)
                        && open.subject.as_ref().is_some_and(|name| self.lenders.contains(name))
                };
                agent.close_all(now, sink, |open| {
                    open.is_stale && open.activity != Activity::Outage && !is_lent(open)
                });
            }
            EventKind::End | EventKind::Cancel => {
                // A guard can outlive the agent that took it.
                agent.close_all(now, sink, |open| !open.activity.is_guarded());
                agent.has_ended = true;
            }
            _ => {}
        }
        if let Some(activity) = begun {
            let known = |name: &str| self.lenders.get(name).cloned().unwrap_or_else(|| name.into());
            let subject = event.subject.as_deref().map(known);
            self.lenders.extend(subject.clone().filter(|_| activity == Activity::Hold));
            let stretch = Stretch {
                agent: Rc::clone(&agent.label),
                activity,
                subject,
                amount: event.amount,
                start: now,
                end: now,
                ending: Ending::Open,
                is_stale: false,
            };
            sink(Edge::Begin, &stretch);
            agent.open.push(stretch);
        }
        if agent.has_ended && agent.open.is_empty() {
            self.agents.remove(&number);
        }
    }

    /// What is going on, cut off at `now`, oldest agent first.
    pub(super) fn open(&self, now: Time) -> impl Iterator<Item = Stretch> {
        let open = self.agents.values().flat_map(|agent| &agent.open);
        open.map(move |stretch| Stretch { end: now, ..stretch.clone() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use meanwhile::prelude::*;
    use std::cell::RefCell;
    use std::future::poll_fn;
    use std::pin::pin;

    /// The stretches of the agent called `a`, in the order in which they end.
    fn stretches(model: impl FnOnce()) -> Vec<String> {
        let (mut sim, mut tracker) = (Sim::new(), Tracker::default());
        let lines = Rc::new(RefCell::new(Vec::new()));
        let log = Rc::clone(&lines);
        sim.observe(move |event| {
            tracker.hear(event, &mut |_,
                                      Stretch {
                                          agent,
                                          activity,
                                          subject,
                                          start,
                                          end,
                                          ending,
                                          ..
                                      }| {
                if end > start && agent.name == "a" {
                    let subject = subject.as_deref().unwrap_or("-");
                    log.borrow_mut()
                        .push(format!("{activity:?} {subject} {start}..{end} {ending:?}"));
                }
            });
        });
        sim.enter(model);
        sim.run().unwrap();
        lines.take()
    }

    #[test]
    fn an_agent_holds_one_thing_while_it_waits_for_another() {
        let seen = stretches(|| {
            let [x, y] = ["x", "y"].map(|name| Resource::new(name, 1));
            spawn("b", y.acquire().work(5));
            spawn("a", async move {
                let _x = x.acquire().await;
                let _ = timeout(2, y.acquire()).await;
                y.acquire().work(1).await;
            });
        });
        let expected = ["Queue y 0..2 GaveUp", "Queue y 2..5 Normal", "Pause - 5..6 Normal"];
        assert_eq!(seen, [&expected[..], &["Hold y 5..6 Normal", "Hold x 0..6 Normal"]].concat());
    }

    #[test]
    fn the_longer_pause_outlasts_a_join_and_not_a_race() {
        let seen = stretches(|| {
            spawn("a", async {
                race(pause(1), pause(9)).await;
                let (mut short, mut long) = (pin!(pause(2)), pin!(pause(4)));
                let mut is_short_over = false;
                poll_fn(|context| {
                    is_short_over = is_short_over || short.as_mut().poll(context).is_ready();
                    long.as_mut().poll(context)
                })
                .await;
            });
        });
        let times = ["0..1", "0..1", "1..3", "1..5"];
        assert_eq!(seen, times.map(|times| format!("Pause - {times} Normal")));
    }

    #[test]
    fn waits_for_stores_signals_and_watched_values_end() {
        let seen = stretches(|| {
            let (store, bell, door) =
                (Store::new("s"), Signal::new("bell"), Watched::new("door", 0));
            let handles = (store.clone(), bell.clone(), door.clone());
            spawn("a", async move {
                handles.0.get().await;
                pause(&handles.1).await;
                handles.2.until(|door| *door == 1).await;
                pause(1).await;
            });
            schedule("timer", 1, move || store.try_put(()));
            schedule("timer", 2, move || _ = bell.event());
            schedule("timer", 3, move || door.set(1));
        });
        let expected = ["Queue s 0..1", "Listen bell 1..2", "Queue door 2..3", "Pause - 3..4"];
        assert_eq!(seen, expected.map(|stretch| format!("{stretch} Normal")));
    }
}
