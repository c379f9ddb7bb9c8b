//! What each agent waits for and holds, and so which units are blocked.

use crate::event::AgentId;
use crate::monitor::Gauge;
use crate::time::Time;
use std::cell::RefCell;
use std::rc::Rc;

/// The agents' stakes, by their slots. A guard can outlive its agent, so a slot may have several agents'.
#[derive(Default)]
pub(super) struct Account(RefCell<Vec<Vec<Stake>>>);

/// All that one agent waits for and holds at one queue.
struct Stake {
    agent: AgentId,
    queue: usize,
    waiting: i32,
    held: f64,
    /// The units that `gauge` counts as blocked.
    blocked: f64,
    gauge: Option<Rc<RefCell<Gauge>>>,
}

impl Account {
    /// The agent has so many more requests `waiting` at the queue of this listing, and units `held`.
    pub(super) fn change(
        &self,
        agent: AgentId,
        (queue, gauge): (usize, Option<&Rc<RefCell<Gauge>>>),
        (waiting, held): (i8, f64),
        now: Time,
    ) {
        let slots = &mut *self.0.borrow_mut();
        if slots.len() <= agent.slot as usize {
            slots.resize_with(agent.slot as usize + 1, Vec::new);
        }
        let stakes = &mut slots[agent.slot as usize];
        let place = stakes.iter().rposition(|it| it.queue == queue && it.agent == agent);
        let place = place.unwrap_or_else(|| {
            let gauge = gauge.cloned();
            stakes.push(Stake { agent, queue, waiting: 0, held: 0.0, blocked: 0.0, gauge });
            stakes.len() - 1
        });
        let stake = &mut stakes[place];
        stake.waiting += i32::from(waiting);
        stake.held += if gauge.is_some() { held } else { 0.0 };
        let is_over = stake.waiting == 0 && stake.held == 0.0;

        let lines = stakes.iter().filter(|it| it.waiting > 0 && it.agent == agent).count();
        for stake in stakes.iter_mut().filter(|it| it.agent == agent) {
            let blocked = if lines > usize::from(stake.waiting > 0) { stake.held } else { 0.0 };
            if let Some(gauge) = stake.gauge.as_ref().filter(|_| blocked != stake.blocked) {
                gauge.borrow_mut().add(blocked - stake.blocked, now);
                stake.blocked = blocked;
            }
        }
        if is_over {
            stakes.swap_remove(place);
        }
    }
}
