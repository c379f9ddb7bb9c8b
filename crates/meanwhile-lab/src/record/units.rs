//! Numbers for a resource's like units, so that a log can say which was held.

use meanwhile::trace::{Event, EventKind};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

/// A request for more than this is given no numbers.
const MOST_AT_ONCE: f64 = 100.0;

/// Whoever takes a unit gets the lowest number that is free, from 1.
#[derive(Default)]
pub(super) struct UnitNumbers(HashMap<String, Pool>);

#[derive(Default)]
struct Pool {
    issued: u64,
    free: BinaryHeap<Reverse<u64>>,
    /// By agent and by whether they are out of service, oldest first.
    held: HashMap<(u64, bool), Vec<Vec<u64>>>,
}

impl UnitNumbers {
    /// Those that the event takes or gives back.
    pub(super) fn hear(&mut self, event: &Event) -> Option<Vec<u64>> {
        let (takes, is_outage) = match event.kind {
            EventKind::Acquire => (true, false),
            EventKind::Release | EventKind::Evict => (false, false),
            EventKind::BreakDown | EventKind::TakeBreak => (true, true),
            EventKind::Restore => (false, true),
            _ => return None,
        };
        let count = event.amount.filter(|it| (1.0..=MOST_AT_ONCE).contains(it))? as usize;
        let pool = self.0.entry(event.subject.clone()?).or_default();
        let key = (event.agent.as_ref().map_or(0, |agent| agent.id.number()), is_outage);
        if takes {
            let mut next = || {
                pool.issued += u64::from(pool.free.is_empty());
                pool.free.pop().map_or(pool.issued, |Reverse(number)| number)
            };
            let numbers = (0..count).map(|_| next()).collect::<Vec<_>>();
            pool.held.entry(key).or_default().push(numbers.clone());
            return Some(numbers);
        }
        let held = pool.held.get_mut(&key)?;
        let numbers = held.remove(held.iter().position(|numbers| numbers.len() == count)?);
        if held.is_empty() {
            pool.held.remove(&key);
        }
        pool.free.extend(numbers.iter().copied().map(Reverse));
        Some(numbers)
    }
}
