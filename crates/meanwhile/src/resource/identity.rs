//! Telling a resource's units apart.

use super::numbers::{Holding, Numbers};
use super::units::Units;
use super::{Guard, Outage};
use crate::Number;
use crate::misuse::invalid;
use crate::queue::{Queue, checked_priority};
use crate::sort::sorted;

/// The most units that one can be chosen from.
const MOST_CHOICES: usize = 1_000_000;

/// Numbers the units, unless they are. Those who hold any get theirs in the order of their grants.
#[track_caller]
fn number_units(queue: &Queue<Units>) {
    if queue.policy().numbers.is_none() {
        let numbers = queue.with(|_, view| {
            let mut numbers = Numbers::new(&[]);
            for holder in sorted(view.holders(), |holder| holder.turn()) {
                let key = numbers.lend(holder.request().units, &[], view.now());
                holder.grant().inspect(|grant| grant.set(key));
            }
            numbers
        });
        queue.note(|pool| {
            pool.numbers = Some(Box::new(numbers));
            pool.rebalance();
        });
    }
}

impl Guard {
    /// Which unit it holds, from 0. If it holds several, this is the first of its [`units`](Self::units).
    ///
    /// A request is given the lowest number that is neither held nor out of service. With a
    /// [handover](super::ResourceBuilder::handover), each entry of the roster has numbers of its own, in order.
    ///
    /// ```
    /// use meanwhile::prelude::*;
    ///
    /// let mut sim = Sim::new();
    /// sim.spawn("foreman", async {
    ///     let lathes = Resource::new("lathes", 3);
    ///     let (first, second) = (lathes.acquire().await, lathes.acquire().await);
    ///     assert_eq!((first.unit(), second.unit()), (0, 1));
    ///     drop(first);
    ///     assert_eq!(lathes.acquire_many(2).await.units(), [0, 2]);
    /// });
    /// sim.run()?;
    /// # Ok::<(), meanwhile::Error>(())
    /// ```
    ///
    /// # Panics
    /// After an eviction. In an agent, the run ends with an error.
    #[track_caller]
    pub fn unit(&self) -> usize {
        self.with_holding(|holding| holding.units[0])
    }

    /// All the units that it holds. See [`unit`](Self::unit).
    #[track_caller]
    pub fn units(&self) -> Vec<usize> {
        self.with_holding(|holding| holding.units.to_vec())
    }

    /// Exchanges its unit for the free one that has the lowest `key`, unless its own is better, and returns the
    /// number. Among equals it takes the lowest number.
    ///
    /// Call it straight after the grant, to take the nearest bay or the machine that has the right tool.
    ///
    /// # Panics
    /// As [`unit`](Self::unit), and if a key is NaN.
    #[track_caller]
    pub fn choose_unit<N: Number>(&mut self, mut key: impl FnMut(usize) -> N) -> usize {
        let (own, queue) = (self.unit(), &self.0.queue);
        let now = queue.kernel().now();
        // Others who were served at this instant have not chosen yet.
        let is_loose = |holding: &Holding| holding.unasked_since == Some(now);
        let mut choices = vec![own];
        if let pool @ Units { numbers: Some(numbers), .. } = &*queue.policy() {
            let (staff, loose) =
                (pool.serving(), numbers.holdings.iter().filter(|it| is_loose(it.1)));
            let is_staffed = |unit: &usize| match staff.crews.is_empty() {
                true => *unit < staff.capacity,
                false => staff.crews.contains(&numbers.crew_of(*unit)),
            };
            choices.extend(numbers.free(&staff.crews).take_while(is_staffed).take(MOST_CHOICES));
            choices.extend(loose.flat_map(|(_, it)| it.units.iter().copied()).filter(is_staffed));
        }
        let keyed = choices.into_iter().map(|unit| (checked_priority(key(unit)), unit));
        let best = keyed.reduce(|a, b| if b < a { b } else { a }).map_or(own, |it| it.1);
        if best != own {
            queue.note(|pool| {
                let Some(numbers) = &mut pool.numbers else { return };
                let mut units = numbers.holdings.iter_mut().flat_map(|(_, it)| &mut it.units);
                match units.find(|unit| **unit == best) {
                    Some(other) => *other = own,
                    None => (numbers.give_back(own), numbers.take(best)).1,
                }
            });
            self.with_holding(|holding| holding.units[0] = best);
        }
        best
    }

    #[track_caller]
    fn with_holding<R>(&self, read: impl FnOnce(&mut Holding) -> R) -> R {
        let queue = &self.0.queue;
        number_units(queue);
        let result = self.0.grant().and_then(|grant| {
            queue.note(|pool| {
                let holding = &mut pool.numbers.as_mut()?.holdings[grant.get() as usize];
                holding.unasked_since = None;
                Some(read(holding))
            })
        });
        let Some(result) = result else {
            invalid(format!(
                "this guard was evicted from \"{}\", and so holds no unit. Ask for its unit straight after the grant",
                queue.name()
            ));
        };
        result
    }
}

impl Outage {
    /// Which [unit](Guard::unit) is out of service. `None` while none is on shift.
    #[track_caller]
    pub fn unit(&self) -> Option<usize> {
        number_units(&self.resource.0);
        self.resource.0.policy().service.out.iter().find(|it| it.number == self.number)?.unit
    }
}
