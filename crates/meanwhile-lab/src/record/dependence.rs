//! What each resource and store is held up by, and how it is used.

use meanwhile::trace::{Event, EventKind};
use meanwhile_study::internal::kind_of;
use std::collections::{BTreeSet, HashMap, HashSet};

/// A model with more has a name for each of its things, and its page shows few of them.
const MOST_THINGS: usize = 1_000;

#[derive(Default)]
pub(crate) struct Dependence {
    things: Vec<Thing>,
    numbers: HashMap<String, usize>,
    agents: HashMap<u64, Doings>,
    /// The kinds of agent of which one has ended.
    passing: HashSet<String>,
}

#[derive(Default)]
struct Thing {
    name: String,
    /// What its holders have asked for. For a store, what those who got from it went on to.
    downstream: BTreeSet<usize>,
    /// The kind of the first agent that took it, or got from it.
    user: Option<String>,
    /// Whether an agent has put back into it what it got.
    lends_items: bool,
}

#[derive(Default)]
struct Doings {
    holds: Vec<usize>,
    /// The store that it last got from.
    source: Option<usize>,
}

impl Dependence {
    pub(super) fn hear(&mut self, event: &Event) {
        use EventKind::*;
        let Some(agent) = &event.agent else { return };
        if event.kind == End
            && self.passing.len() < MOST_THINGS
            && !self.passing.contains(kind_of(&agent.name))
        {
            self.passing.insert(kind_of(&agent.name).to_owned());
        }
        let subject = event.subject.as_deref();
        let thing = match event.kind {
            End | Cancel => return drop(self.agents.remove(&agent.id.number())),
            Queue | Acquire | Release | Evict | Get | Put => subject.and_then(|it| self.number(it)),
            _ => None,
        };
        let Some(thing) = thing else { return };
        if let Release | Evict = event.kind {
            let holds = self.agents.get_mut(&agent.id.number()).map(|it| &mut it.holds);
            holds.and_then(|all| Some(all.swap_remove(all.iter().rposition(|it| *it == thing)?)));
            return;
        }
        let Doings { holds, source } = self.agents.entry(agent.id.number()).or_default();
        let (upstream, things) = (
            source.iter().chain(holds.iter().filter(|_| matches!(event.kind, Queue | Acquire))),
            &mut self.things,
        );
        match event.kind {
            Put => things[thing].lends_items |= source.take_if(|it| *it == thing).is_some(),
            Get => {
                things[thing].downstream.extend(&*holds);
                *source = Some(thing);
            }
            _ => upstream.for_each(|it| _ = things[*it].downstream.insert(thing)),
        }
        if let Acquire | Get = event.kind {
            holds.extend((event.kind == Acquire).then_some(thing));
            things[thing].user.get_or_insert_with(|| kind_of(&agent.name).to_owned());
        }
    }

    fn number(&mut self, name: &str) -> Option<usize> {
        if !self.numbers.contains_key(name) && self.things.len() < MOST_THINGS {
            self.numbers.insert(name.to_owned(), self.things.len());
            self.things.push(Thing { name: name.to_owned(), ..Thing::default() });
        }
        self.numbers.get(name).copied()
    }

    fn thing(&self, name: &str) -> Option<&Thing> {
        Some(&self.things[*self.numbers.get(name)?])
    }

    /// All else that holds it up, directly or not.
    pub(crate) fn downstream(&self, name: &str) -> HashSet<&str> {
        let (mut found, mut next) = (HashSet::new(), Vec::from_iter(self.thing(name)));
        while let Some(thing) = next.pop() {
            let further = thing.downstream.iter().map(|it| &self.things[*it]);
            next.extend(further.filter(|it| it.name != name && found.insert(&*it.name)));
        }
        found
    }

    /// Whether it is used by agents that stay for the whole run, as a machine's operator does.
    pub(crate) fn has_resident_users(&self, name: &str) -> bool {
        self.thing(name)
            .and_then(|it| it.user.as_ref())
            .is_some_and(|kind| !self.passing.contains(kind))
    }

    pub(crate) fn lends_items(&self, name: &str) -> bool {
        self.thing(name).is_some_and(|it| it.lends_items)
    }
}
