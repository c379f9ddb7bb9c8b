//! Whether changes of shift alone will ever make an agent ready.
//!
//! Until one does, nothing changes but capacities, and holders who are evicted without knowing. So
//! the rosters are played ahead on paper. After one lap those evictions are over, and from then on
//! everything repeats with the rosters' common period.

use super::parts::Joint;
use super::rotation::Rotation;
use super::units::Units;
use super::{Resource, Shrink};
use crate::queue::{Outages, Queue};
use crate::time::{Span, Time};
use std::any::Any;
use std::rc::Rc;

/// Rosters that have not met after so many changes are drifting past each other, and will in the end.
const PATIENCE: u32 = 100_000;

pub(super) fn will_wake_anyone(resource: &Resource) -> bool {
    foresee(resource, |joint, alone| match joint.filter(|joint| joint.wants_all) {
        None => comes_true(vec![alone], Prospect::fits),
        Some(joint) => will_fit_together(joint),
    })
}

/// Breaks and outages, and whether shifts will serve anyone if whatever else a joint request needs
/// will be there.
pub(super) fn outages(queue: Queue<Units>, wants_way_out: bool) -> Outages {
    let (resource, mut outages) = (Resource(queue), Outages::default());
    let has_shifts = resource.0.is_busy() || {
        let Units { service, shifts, .. } = &*resource.0.policy();
        outages.waiters.extend(service.due.iter().map(|absence| absence.token));
        outages.holders.extend(service.out.iter().filter_map(|absence| absence.agent.if_any()));
        // The host may mend what it broke.
        outages.has_way_out = service.sees_handovers || outages.holders.len() < service.out.len();
        shifts.is_some()
    };
    outages.has_way_out |= wants_way_out
        && has_shifts
        && foresee(&resource, |_, alone| comes_true(vec![alone], Prospect::fits));
    outages
}

/// Whether a holder will hear of its eviction, or a waiter who is not blocked `will_start`.
fn foresee(resource: &Resource, will_start: impl Fn(Option<&Joint>, Prospect) -> bool) -> bool {
    if resource.0.is_busy() {
        return true;
    }
    let (mut prospect, kernel) = (Prospect::of(resource), resource.0.kernel());
    if comes_true(vec![prospect.clone()], |it| it.has_woken) {
        return true;
    }
    let is_break_due = resource.0.policy().service.due.iter().any(|it| kernel.is_live(it.token));
    if is_break_due && will_start(None, Prospect { wanted: 1, ..prospect.clone() }) {
        return true;
    }
    resource.0.with(|_, view| {
        for waiter in view.waiting() {
            let (want, part) = (waiter.request(), waiter.part());
            if !kernel.is_live(waiter.token()) {
                // Nobody would see its grant, and those behind it would get what is left.
                prospect.reserved += if part.is_none() { want.units as u128 } else { 0 };
                continue;
            }
            let preempts = want.preempts.get().then(|| waiter.priority());
            let joint = part.and_then(|part| (&*part.whole as &dyn Any).downcast_ref());
            if will_start(joint, Prospect { wanted: want.units, preempts, ..prospect.clone() }) {
                return true;
            }
            if part.is_none() {
                break;
            }
        }
        false
    })
}

fn will_fit_together(joint: &Joint) -> bool {
    if joint.members.iter().any(|member| member.resource.0.is_changing()) {
        return true;
    }
    let mut parts = Vec::new();
    for member in &joint.members {
        if !member.resource.0.is_clear(member.key.get(), |_| true) {
            return false;
        }
        parts.push(Prospect { wanted: member.units, ..Prospect::of(&member.resource) });
    }
    // Two that never meet are quick to rule out, though with a third the period may be immense.
    let mut pairs = (0..parts.len()).flat_map(|a| (0..a).map(move |b| [a, b]));
    let may_meet = |pair: [usize; 2]| {
        let pair = pair.map(|index| parts[index].clone());
        pair.iter().all(Prospect::fits) || comes_true(pair.into(), Prospect::fits)
    };
    pairs.all(may_meet) && comes_true(parts, Prospect::fits)
}

/// Whether `holds` of them all together, after some change of shift.
fn comes_true(mut prospects: Vec<Prospect>, holds: fn(&Prospect) -> bool) -> bool {
    let rosters = || prospects.iter().filter_map(|prospect| prospect.roster.as_ref());
    let periods = rosters().map(Rotation::period).filter(|period| *period != Span::FOREVER);
    let period =
        periods.fold(1, |common: u64, it| (common / gcd(common, it.0)).saturating_mul(it.0));
    let lap = rosters().map(Rotation::end_of_lap).max().unwrap_or_default();
    let horizon = Time(lap.0.saturating_add(period).min(u64::MAX - 1));
    // One of which it will never hold again would keep the rest going for all that period.
    let mut try_singly_after = Some(lap).filter(|_| prospects.len() > 1);
    let mut changes = 0;
    while let Some(time) =
        prospects.iter().map(Prospect::next_change).min().filter(|it| *it <= horizon)
    {
        changes += u32::from(time > lap && prospects.len() > 1);
        if try_singly_after.take_if(|lap| *lap < time).is_some()
            && !prospects.iter().all(|it| holds(it) || comes_true(vec![it.clone()], holds))
        {
            return false;
        }
        prospects.iter_mut().filter(|it| it.next_change() == time).for_each(Prospect::advance);
        if changes > PATIENCE || prospects.iter().all(holds) {
            return true;
        }
    }
    false
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// A resource as it will be, for one request.
#[derive(Clone)]
struct Prospect {
    roster: Option<Rotation>,
    /// What is usable, and how many units are out of service.
    capacity: usize,
    out: usize,
    /// With a handover: the crews of those among them that are on a break.
    breaks: Vec<usize>,
    in_use: usize,
    shrink: Shrink,
    /// In the order of eviction, and how many of them have gone.
    holders: Rc<[Holder]>,
    evicted: usize,
    has_woken: bool,
    /// Units that are not in use, and that go to a request ahead of this one.
    reserved: u128,
    wanted: usize,
    /// The request's priority, if it preempts.
    preempts: Option<f64>,
}

#[derive(Clone)]
struct Holder {
    /// Those that are on duty.
    units: usize,
    /// With a handover: the crew of each of its units.
    crews: Vec<usize>,
    priority: f64,
    is_listening: bool,
    is_unseen: bool,
}

impl Prospect {
    fn of(resource: &Resource) -> Self {
        resource.0.with(|pool, view| {
            let can_evict = pool.shrink == Shrink::Evict || pool.may_be_preempted();
            let numbers = pool.numbers.as_deref().filter(|it| it.has_crews());
            let breaks = pool.service.out.iter().filter(|it| it.is_break);
            let holders = (can_evict || numbers.is_some()).then(|| view.holders());
            let holders = holders.into_iter().flatten().map(|it| Holder {
                units: it.request().units - it.grant().map_or(0, |it| pool.units_off_duty(it)),
                crews: numbers
                    .zip(it.grant())
                    .map_or_else(Vec::new, |(all, it)| all.crews_of(it).collect()),
                priority: it.priority(),
                is_listening: pool.kernel.is_live(it.token()),
                is_unseen: it.is_unseen(),
            });
            Self {
                roster: pool.shifts.as_ref().and_then(|shifts| shifts.roster.borrow().clone()),
                capacity: pool.usable(),
                out: pool.service.out.len(),
                breaks: breaks.filter_map(|it| Some(numbers?.crew_of(it.unit?))).collect(),
                in_use: pool.in_use - pool.off_duty,
                shrink: pool.shrink,
                holders: holders.collect(),
                evicted: 0,
                has_woken: false,
                reserved: 0,
                wanted: 0,
                preempts: None,
            }
        })
    }

    fn next_change(&self) -> Time {
        self.roster.as_ref().map_or(Time::NEVER, Rotation::next_change)
    }

    fn advance(&mut self) {
        if let Some(staff) = self.roster.as_mut().map(|roster| roster.advance().clone()) {
            self.hand_over(&staff.crews);
            self.capacity = staff.capacity.saturating_sub(self.out);
        }
        while self.shrink == Shrink::Evict && self.in_use > self.capacity {
            let holder = &self.holders[self.evicted];
            self.evicted += 1;
            self.in_use -= holder.units;
            self.has_woken |= holder.is_listening;
            self.reserved += if holder.is_unseen { holder.units as u128 } else { 0 };
        }
    }

    fn hand_over(&mut self, crews: &[usize]) {
        self.out -= self.breaks.extract_if(.., |crew| !crews.contains(crew)).count();
        if self.holders.first().is_some_and(|it| !it.crews.is_empty()) {
            let mut holders = self.holders[std::mem::take(&mut self.evicted)..].to_vec();
            holders.retain_mut(|holder| {
                holder.units = holder.crews.iter().filter(|crew| crews.contains(crew)).count();
                let stays = self.shrink != Shrink::Evict || holder.units == holder.crews.len();
                self.has_woken |= !stays && holder.is_listening;
                stays
            });
            (self.in_use, self.holders) = (holders.iter().map(|it| it.units).sum(), holders.into());
        }
    }

    fn fits(&self) -> bool {
        let is_lax = |holder: &&Holder| self.preempts.is_some_and(|it| holder.priority > it);
        let lax: usize =
            self.holders[self.evicted..].iter().take_while(is_lax).map(|it| it.units).sum();
        self.wanted as u128 + self.reserved + (self.in_use - lax) as u128 <= self.capacity as u128
    }
}
