//! The steps that take no time.

use super::{Actor, label, meanwhile};
use crate::model::{Deed, Op, Script, Step};
use meanwhile::day::{clock_time, is_closed};
use meanwhile::prelude::*;
use std::cell::OnceCell;
use std::rc::Rc;

/// Whether it has no handle by which to find its simulation.
pub(super) fn needs_entering(deed: &Deed) -> bool {
    use Deed::*;
    matches!(deed, Spawn { .. } | Schedule { .. } | Trigger { .. } | Draw(_) | Stop)
        || matches!(deed, Record(_) | RecordAs(..) | Note(_) | ReadClock)
}

impl Actor {
    pub(super) fn act(&self, deed: &Deed, bodies: &[Script]) {
        let world = &self.world;
        let pool = |which: usize| &world.pools[which].0;
        let steer = |verb, place, steer: &dyn Fn(&Agent) -> bool| {
            // Most agents would refuse, so it goes on to the next few.
            for agent in (place..place + 5).filter_map(|place| world.agent(place)) {
                let is_accepted = steer(&agent);
                self.note(verb, &label(&agent), is_accepted);
                if is_accepted {
                    break;
                }
            }
        };
        match *deed {
            Deed::Spawn { name, scope: within, is_kept } => {
                let start = || self.spawn(name, &bodies[0]);
                let agent = within.map_or_else(start, |within| scope(within, start));
                world.agents.borrow_mut().extend(is_kept.then(|| agent.untyped()));
            }
            Deed::Schedule { delay, is_absolute } => {
                let (shared, script) = (world.clone(), bodies[0].clone());
                let action = move || Actor::running(shared).act_all(&script);
                let agent = match is_absolute {
                    true => schedule_at("closure", now() + Span::new(delay), action),
                    false => schedule("closure", delay, action),
                };
                world.agents.borrow_mut().push(agent);
            }
            Deed::Trigger { watched, at_least } => {
                let (watched, script) = (world.watched[watched].clone(), bodies[0].clone());
                let actor = Actor { world: world.clone(), name: "trigger".into() };
                let handle = Rc::new(OnceCell::<meanwhile::Trigger>::new());
                let own = handle.clone();
                let respond = move || {
                    actor.note("responded", "", own.get().unwrap().cancel());
                    actor.act_all(&script);
                };
                handle.set(trigger(move || watched.get() >= at_least, respond)).unwrap();
            }
            Deed::Wake(agent, None) => steer("woke", agent, &Agent::wake),
            Deed::Wake(agent, Some(value)) => steer("woke", agent, &|it| it.wake_with(value)),
            Deed::Interrupt(agent, cause) => steer("interrupted", agent, &|it| it.interrupt(cause)),
            Deed::Cancel(agent) => steer("cancelled", agent, &Agent::cancel),
            Deed::Event(which, None) => self.note("sent", "", world.signals[which].event()),
            Deed::Event(which, Some(value)) => {
                self.note("sent", "", world.signals[which].event_with(value));
            }
            Deed::EventOne(which) => self.note("sent one", "", world.signals[which].event_one()),
            Deed::SetCapacity(which, capacity) => pool(which).set_capacity(capacity),
            Deed::SetPriority { pool: which, agent, priority } => {
                steer("moved", agent, &|it| pool(which).set_priority(it, priority));
            }
            Deed::Borrow(which, units) => {
                let guard = pool(which).try_acquire_many(units);
                self.note("borrowed", pool(which).name(), guard.is_some());
                world.borrowed.borrow_mut().extend(guard);
            }
            Deed::GiveBack => {
                let guard = world.borrowed.borrow_mut().pop_front();
                self.note("gave back", "", guard.map(|guard| guard.is_evicted()));
            }
            Deed::TryPut(which, item) => self.note("tried", "", world.stores[which].try_put(item)),
            Deed::TryGet(which, None) => self.note("tried", "", world.stores[which].try_get()),
            Deed::TryGet(which, Some(divisor)) => {
                let item = world.stores[which].try_get_where(|item| item.is_multiple_of(divisor));
                self.note("tried", "", item);
            }
            Deed::TryFill(which, amount) => {
                self.note("tried", "", world.tanks[which].try_put(amount));
            }
            Deed::TryDrain(which, amount) => {
                self.note("tried", "", world.tanks[which].try_get(amount));
            }
            Deed::Set(which, 0) => world.watched[which].update(|value| *value += 1),
            Deed::Set(which, value) => world.watched[which].set(value - 1),
            Deed::Record(value) => {
                counter("counted").add(value);
                tally("tallied").record(f64::from(value) / 3.0);
                level("whole").set(value);
                level("fraction").add(f64::from(value) / 4.0 - 0.7);
            }
            Deed::RecordAs(class, value) => tally("graded").target(3).record_as(class, value),
            Deed::Note(value) => meanwhile::note("noted", value),
            Deed::ReadClock => self.note("read", "", (clock_time().to_string(), is_closed())),
            Deed::Draw(name) => self.note("drew", name, stream(name).uniform(0..1_000_000)),
            Deed::Look => self.look(),
            Deed::Report => self.keep(&meanwhile::report()),
            Deed::Reset => {
                reset_statistics();
                self.note("reset", "", ());
            }
            Deed::Stop => stop(),
        }
    }

    fn act_all(&self, script: &Script) {
        for Step(op, bodies) in script {
            let Op::Deed(deed) = op else { unreachable!("a closure cannot {op:?}") };
            self.act(deed, bodies);
        }
    }

    /// The agent's result is the time at which it ends.
    pub(super) fn spawn(&self, name: &str, script: &Script) -> Agent<f64> {
        let (world, script) = (self.world.clone(), script.clone());
        spawn(name, async move {
            let actor = Actor::running(world);
            actor.follow(&script).await;
            actor.note("ended", "", ());
            now().as_f64()
        })
    }

    fn look(&self) {
        let world = &self.world;
        let pools = world.pools.iter().map(|(it, _)| {
            [it.capacity(), it.in_use(), it.available(), it.out_of_service(), it.queue_len()]
        });
        let stores = world.stores.each_ref().map(|store| (store.to_vec(), store.queue_len()));
        let tanks = world.tanks.each_ref().map(|tank| (tank.level(), tank.queue_len()));
        let ended = world.agents.borrow().iter().filter(|agent| agent.is_finished()).count();
        self.note("saw", "", (Vec::from_iter(pools), stores, tanks, ended));
    }
}
