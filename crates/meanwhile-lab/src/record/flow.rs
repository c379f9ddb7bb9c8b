//! Where agents go, counted over a whole run.
//!
//! An agent's route is the resources that serve it, or that it gives up on, in order. Stores and
//! containers are no part of it: what moves through those is items. Nor are fleets and belts, which carry
//! agents along it.

use meanwhile::Time;
use meanwhile::trace::{Event, EventKind};
use meanwhile_study::internal::kind_of;
use std::collections::{BTreeMap, HashMap};

/// Any more share the last place.
const MOST_STOPS: usize = 40;
const MOST_KINDS: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Place {
    /// Where a kind of agent comes in, or lives.
    Home(usize),
    Stop(usize),
    Exit(Fate),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fate {
    Left,
    GaveUp,
    Balked,
    Evicted,
    Cancelled,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Link {
    /// Agents went from one to the other.
    Route,
    /// They used the second as well, and so came back.
    Use,
    Items,
}

#[derive(Default)]
pub(crate) struct Stop {
    pub(crate) name: String,
    /// Whether it has been seen to lend units, or to take items. A watched value does neither.
    pub(crate) lends: bool,
    pub(crate) stocks: bool,
    pub(crate) is_transport: bool,
    /// The agents whose routes have got no further.
    pub(crate) left_over: u64,
    /// What has been put in, less what has been got out.
    pub(crate) level: f64,
    pub(crate) capacity: Option<f64>,
    pub(crate) broken: u32,
    pub(crate) resting: u32,
    made: u32,
    /// What each agent last made the capacity, where there are namesakes.
    settings: HashMap<u64, f64>,
}

#[derive(Default)]
pub(crate) struct Kind {
    pub(crate) name: String,
    pub(crate) born: u64,
    pub(crate) ended: u64,
}

pub(super) struct Traveller {
    pub(super) kind: usize,
    pub(super) born: Time,
    last: Place,
    fate: Fate,
    /// Where it is in line, and whether that is only to go on after an eviction.
    lines: Vec<(usize, bool)>,
    /// The first part of the `acquire_all` that it waits for. Its route is through that one.
    lead: Option<usize>,
    /// A line that it has just left, which is no failure if another then serves it.
    just_left: Option<usize>,
    /// The grant that it has had since it last ran or waited, and whether that was joint.
    just_served: Option<bool>,
    /// Whether each of its outages is a break.
    outages: Vec<(usize, bool)>,
    /// The fleets and belts that have carried it since its last stop, each with whether it had that there.
    carriers: Vec<(usize, bool)>,
    /// Those that it still has, and when it gave its last stop back.
    riding: Vec<usize>,
    left_stop: Option<Time>,
    has_called_carrier: bool,
}

#[derive(Default)]
pub(crate) struct Flow {
    pub(crate) stops: Vec<Stop>,
    pub(crate) kinds: Vec<Kind>,
    /// By its ends, and by the kind of agent.
    pub(crate) arrows: Arrows,
    /// How many went from one place to another by each fleet or belt.
    pub(crate) carried: Carried,
    places: [HashMap<String, usize>; 2],
    pub(super) travellers: HashMap<u64, Traveller>,
}

/// The number of a name, which is the count of those before it.
fn number(places: &mut HashMap<String, usize>, name: &str, most: usize) -> usize {
    match places.get(name) {
        Some(place) => *place,
        None if places.len() == most => most,
        None => {
            places.insert(name.to_owned(), places.len());
            places.len() - 1
        }
    }
}

type Arrows = BTreeMap<(Place, Place, Link, usize), f64>;
type Carried = BTreeMap<(Place, Place, usize), f64>;

impl Traveller {
    fn arrive(&mut self, place: Place, (arrows, carried): (&mut Arrows, &mut Carried)) {
        let from = std::mem::replace(&mut self.last, place);
        *arrows.entry((from, place, Link::Route, self.kind)).or_default() += 1.0;
        self.count_carriers(from, place, carried);
        self.left_stop = None;
    }

    fn count_carriers(&mut self, from: Place, to: Place, carried: &mut Carried) {
        let carriers = std::mem::replace(
            &mut self.carriers,
            self.riding.iter().map(|it| (*it, true)).collect(),
        );
        carriers.into_iter().for_each(|(it, _)| *carried.entry((from, to, it)).or_default() += 1.0);
    }

    /// What it does with a fleet or a belt.
    fn ride(&mut self, carrier: usize, event: &Event) {
        self.has_called_carrier = true;
        match event.kind {
            EventKind::Acquire => {
                self.riding.push(carrier);
                self.carriers.retain(|it| it.0 != carrier);
                self.carriers.push((carrier, false));
                self.fate = Fate::Left;
            }
            EventKind::Release | EventKind::Evict => {
                self.riding.iter().position(|it| *it == carrier).map(|it| self.riding.remove(it));
                if self.left_stop.is_none_or(|time| time == event.time) {
                    self.carriers.retain(|it| *it != (carrier, true));
                }
            }
            EventKind::GiveUp => self.fate = Fate::GaveUp,
            EventKind::Balk => self.fate = Fate::Balked,
            _ => {}
        }
    }
}

impl Flow {
    pub(crate) fn find(&self, name: &str) -> Option<usize> {
        self.places[0].get(name).copied().or((self.stops.len() > MOST_STOPS).then_some(MOST_STOPS))
    }

    /// The kind that takes the agents of all those too many, if there were any.
    pub(crate) fn other_agents(&self) -> Option<usize> {
        (self.kinds.len() > MOST_KINDS).then_some(MOST_KINDS)
    }

    fn stop(&mut self, name: &str) -> usize {
        let place = number(&mut self.places[0], name, MOST_STOPS);
        if place == self.stops.len() {
            let name = if place == MOST_STOPS { "all the others" } else { name };
            self.stops.push(Stop { name: name.to_owned(), ..Stop::default() });
        }
        place
    }

    fn admit(&mut self, number_of_agent: u64, name: &str, born: Time) {
        let kind = number(&mut self.places[1], kind_of(name), MOST_KINDS);
        if kind == self.kinds.len() {
            let name = if kind == MOST_KINDS { "other agents" } else { kind_of(name) };
            self.kinds.push(Kind { name: name.to_owned(), ..Kind::default() });
        }
        self.kinds[kind].born += 1;
        let (lines, lead, just_left, just_served, outages) = Default::default();
        let (carriers, riding, left_stop, has_called_carrier) = Default::default();
        let (last, fate) = (Place::Home(kind), Fate::Left);
        self.travellers.insert(
            number_of_agent,
            Traveller {
                kind,
                born,
                last,
                fate,
                lines,
                lead,
                just_left,
                just_served,
                outages,
                carriers,
                riding,
                left_stop,
                has_called_carrier,
            },
        );
    }

    /// Returns the stop whose units or level it changed, and the agent that it ended with where that left.
    pub(super) fn hear(
        &mut self,
        event: &Event,
    ) -> (Option<usize>, Option<(Traveller, Option<Fate>)>) {
        use EventKind::*;
        let (id, amount) =
            (event.agent.as_ref().map_or(0, |it| it.id.number()), event.amount.unwrap_or(0.0));
        let is_at_stop = !matches!(
            event.kind,
            Spawn | Resume | Pause | Event | Wake | Interrupt | End | Cancel | Note
        );
        let place = event.subject.as_deref().filter(|_| is_at_stop).map(|name| self.stop(name));
        if let Some(agent) = event.agent.as_ref().filter(|_| event.kind == Spawn) {
            self.admit(id, &agent.name, event.time);
        }
        let changed = place.filter(|place| self.change(*place, id, event));
        let Some(agent) = self.travellers.get_mut(&id) else { return (changed, None) };
        if let Some(carrier) = place.filter(|_| event.is_transport) {
            agent.ride(carrier, event);
            return (changed, None);
        }
        let (arrows, carried) = (&mut self.arrows, &mut self.carried);
        let line = place.and_then(|place| agent.lines.iter().position(|it| it.0 == place));
        let is_other_part = event.kind == GiveUp || (event.kind == Acquire && line.is_some());
        if let Some(left) = agent.just_left.take_if(|_| !is_other_part) {
            agent.arrive(Place::Stop(left), (arrows, carried));
        }
        match (event.kind, place) {
            (Queue, Some(place)) => {
                agent.lead = agent.lead.or(event.is_joint.then_some(place));
                agent.just_served = None;
                agent.lines.push((place, agent.fate == Fate::Evicted));
            }
            (GiveUp, Some(place)) => {
                let is_again = line.is_some_and(|line| agent.lines.remove(line).1);
                agent.lead = None;
                if agent.just_served.is_none() {
                    agent.fate = if is_again { Fate::Evicted } else { Fate::GaveUp };
                    agent.just_left = agent
                        .just_left
                        .or(Some(place).filter(|it| !is_again && self.stops[*it].lends));
                }
            }
            (Acquire, Some(place)) => {
                let is_again = line.is_some_and(|line| agent.lines.remove(line).1);
                let is_further_part =
                    agent.just_served.replace(event.is_joint) == Some(true) && event.is_joint;
                let lead = agent.lead.take_if(|_| event.is_joint).unwrap_or(place);
                if !is_again && !is_further_part {
                    agent.arrive(Place::Stop(lead), (arrows, carried));
                }
                if !is_again && agent.last != Place::Stop(place) {
                    *arrows
                        .entry((agent.last, Place::Stop(place), Link::Use, agent.kind))
                        .or_default() += 1.0;
                }
                (agent.just_left, agent.fate) = (None, Fate::Left);
            }
            (Balk, Some(place)) if !self.stops[place].stocks => {
                agent.arrive(Place::Stop(place), (arrows, carried));
                agent.fate = Fate::Balked;
            }
            (Put | Get, Some(place)) => {
                line.map(|line| agent.lines.remove(line));
                let (from, to) = if event.kind == Put {
                    (agent.last, Place::Stop(place))
                } else {
                    (Place::Stop(place), agent.last)
                };
                *arrows.entry((from, to, Link::Items, agent.kind)).or_default() += amount;
                if event.kind == Put {
                    agent.count_carriers(from, to, carried);
                }
                agent.fate = Fate::Left;
            }
            (Evict, _) => (agent.fate, agent.just_served) = (Fate::Evicted, None),
            (Resume | Pause | Release, _) => {
                agent.just_served = None;
                if place.map(Place::Stop) == Some(agent.last) {
                    agent.left_stop = Some(event.time);
                }
                // No event ends the wait for a watched value.
                agent.lines.retain(|(place, _)| self.stops[*place].lends || event.kind == Release);
            }
            (End | Cancel, _) => {
                let fate = if event.kind == Cancel { Fate::Cancelled } else { agent.fate };
                let way_out = (matches!(agent.last, Place::Stop(_)) || agent.has_called_carrier)
                    .then_some(fate);
                way_out.inspect(|fate| agent.arrive(Place::Exit(*fate), (arrows, carried)));
                self.kinds[agent.kind].ended += 1;
                return (changed, self.travellers.remove(&id).map(|it| (it, way_out)));
            }
            _ => {}
        }
        (changed, None)
    }

    /// Whether the event changes how the stop looks with nobody at it.
    fn change(&mut self, place: usize, id: u64, event: &Event) -> bool {
        let (stop, amount) = (&mut self.stops[place], event.amount.unwrap_or(0.0));
        let outages = self.travellers.get_mut(&id).map(|it| &mut it.outages);
        stop.lends |= matches!(event.kind, EventKind::Acquire | EventKind::Capacity);
        stop.is_transport |= event.is_transport;
        stop.stocks |= matches!(event.kind, EventKind::Put | EventKind::Get);
        let total = stop.capacity.unwrap_or(0.0);
        match event.kind {
            EventKind::Put => stop.level += amount,
            EventKind::Get => stop.level -= amount,
            EventKind::Capacity if event.is_creation => {
                (stop.capacity, stop.made) = (Some(total + amount), stop.made + 1)
            }
            EventKind::Capacity if stop.made < 2 => stop.capacity = Some(amount),
            // Events do not tell namesakes apart, but each has its own keeper of shifts.
            EventKind::Capacity => {
                let usual = *stop.settings.entry(u64::MAX).or_insert(total / f64::from(stop.made));
                let before = stop.settings.insert(id, amount).unwrap_or(usual);
                stop.capacity = Some((total + amount - before).max(0.0));
            }
            EventKind::BreakDown | EventKind::TakeBreak => {
                let is_break = event.kind == EventKind::TakeBreak;
                *(if is_break { &mut stop.resting } else { &mut stop.broken }) += 1;
                outages.into_iter().for_each(|it| it.push((place, is_break)));
            }
            EventKind::Restore => {
                let own = outages
                    .and_then(|all| Some(all.remove(all.iter().position(|it| it.0 == place)?).1));
                let count = if own.unwrap_or(stop.broken == 0) {
                    &mut stop.resting
                } else {
                    &mut stop.broken
                };
                *count = count.saturating_sub(1);
            }
            _ => return false,
        }
        true
    }

    /// Takes each route as far as it has got.
    pub(super) fn finish(&mut self) {
        for agent in self.travellers.values_mut() {
            let waits_at = agent
                .lines
                .iter()
                .find(|(place, is_again)| !is_again && self.stops[*place].lends)
                .map(|it| it.0);
            agent.just_left.or(waits_at).inspect(|place| {
                agent.arrive(Place::Stop(*place), (&mut self.arrows, &mut self.carried))
            });
            if let Place::Stop(place) = agent.last {
                self.stops[place].left_over += 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use meanwhile::prelude::*;
    use std::{cell::RefCell, rc::Rc};

    #[test]
    fn grants_in_one_instant_are_a_route_unless_they_are_joint() {
        let (mut sim, flow) = (Sim::new(), Rc::new(RefCell::new(Flow::default())));
        let heard = Rc::clone(&flow);
        sim.observe_with_capacities(move |event| _ = heard.borrow_mut().hear(event));
        sim.spawn("job", async {
            let [bay, crane, driver] = ["bay", "crane", "driver"].map(|it| Resource::new(it, 1));
            let _bay = bay.acquire().await;
            for busy in [&crane, &driver] {
                let guard = busy.acquire().await;
                schedule("release", 1, move || drop(guard));
                acquire_all([&crane, &driver]).work(1).await;
            }
            acquire_all([&crane, &driver]).work(1).await;
        });
        sim.run().unwrap();
        let arrows = &flow.borrow().arrows;
        let count = |from, to, link| arrows.get(&(Place::Stop(from), Place::Stop(to), link, 0));
        let counts = [(0, 1, Link::Route), (0, 1, Link::Use), (1, 2, Link::Use), (2, 1, Link::Use)];
        assert_eq!(counts.map(|it| count(it.0, it.1, it.2)), [Some(&1.0), None, Some(&3.0), None]);
    }
}
