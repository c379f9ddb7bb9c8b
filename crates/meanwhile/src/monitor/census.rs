//! Who is inside at the moment of reading, and who waits where.
//!
//! A customer is an agent that waits for a resource, that holds one and is not waiting for work, or that
//! is one of a kind that comes and goes: some agent of its name has returned.

use super::periods::Periods;
use super::{Monitor, Query, Spans, Summary, WorkingTime};
use crate::kernel::{Kernel, Need, Presence};
use crate::time::Time;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

#[derive(Default)]
pub(crate) struct Census {
    /// The customers, each counted once.
    pub(super) inside: u64,
    /// Those of them who hold something and are in no line.
    pub(super) in_service: u64,
    /// By the address of their meter.
    lines: FxHashMap<usize, Queuers>,
    periods: Option<Periods>,
    last_reset: Time,
    working_time: Option<Rc<WorkingTime>>,
}

/// Those who are at one line.
#[derive(Default)]
struct Queuers {
    /// How long each request has waited so far.
    ages: Spans,
    counts: Headcounts,
}

/// How many of those at one line are of each sort.
#[derive(Clone, Copy, Default)]
pub(crate) struct Headcounts {
    pub(crate) customers: u64,
    /// All but the parts of joint requests that could be met, if only their other parts could.
    pub(crate) held_up: u64,
    /// Evicted holders who have not noticed.
    pub(crate) unaware: u64,
}

/// What one agent's requests say of it.
#[derive(Clone, Copy, Default)]
struct Signs {
    waits_for_service: bool,
    holds: bool,
    waits_for_something: bool,
    waits_for_work: bool,
}

impl Census {
    pub(super) fn take(
        kernel: &Kernel,
        periods: Option<Periods>,
        last_reset: Time,
        working_time: Option<Rc<WorkingTime>>,
    ) -> Self {
        let mut census = Self { periods, last_reset, working_time, ..Self::default() };
        let mut lines = FxHashMap::default();
        let (mut signs, mut parties) = (FxHashMap::<_, Signs>::default(), FxHashSet::default());
        let mut note = |Presence { agent, line, party, need, since, is_held_up }| {
            let signs = signs.entry(agent).or_default();
            match need {
                Need::Holds => signs.holds = true,
                Need::Service => signs.waits_for_service = true,
                Need::Work => signs.waits_for_work = true,
                Need::Something => signs.waits_for_something = true,
                Need::News => {}
            }
            let Some(line) = line.filter(|_| need != Need::Holds) else { return };
            let empty = || Queuers { ages: census.ages(), ..Queuers::default() };
            let queuers = lines.entry(line).or_insert_with(empty);
            if need == Need::News {
                queuers.counts.unaware += 1;
                return;
            }
            queuers.counts.held_up += u64::from(is_held_up);
            if party.is_none_or(|party| parties.insert(party)) {
                queuers.ages.record(kernel.now().0.wrapping_sub(since.0), kernel.now());
                let is_customer = need == Need::Service
                    || (need == Need::Something && kernel.comes_and_goes(agent));
                queuers.counts.customers += u64::from(is_customer);
            }
        };
        kernel.things().iter().for_each(|thing| thing.each_presence(&mut note));
        for agent in kernel.models_agents() {
            let signs = signs.get(&agent).copied().unwrap_or_default();
            let is_served = signs.holds
                && !(signs.waits_for_service || signs.waits_for_something || signs.waits_for_work);
            census.in_service += u64::from(is_served);
            let is_visiting = || !signs.waits_for_work && kernel.comes_and_goes(agent);
            census.inside += u64::from(signs.waits_for_service || is_served || is_visiting());
        }
        Self { lines, ..census }
    }

    /// The waits that go on at a line, and whose they are.
    pub(crate) fn at_line(&self, line: usize, query: &Query) -> (Summary, Headcounts) {
        match self.lines.get(&line) {
            Some(it) => (it.ages.summary(query), it.counts),
            None => (self.ages().summary(query), Headcounts::default()),
        }
    }

    fn ages(&self) -> Spans {
        let ages = Spans::default();
        if self.periods.is_some() || self.working_time.is_some() {
            ages.equip(self.last_reset, &mut |recorder, _| {
                recorder.cut_into(self.periods, self.last_reset);
                recorder.working_time.clone_from(&self.working_time);
            });
        }
        ages
    }
}
