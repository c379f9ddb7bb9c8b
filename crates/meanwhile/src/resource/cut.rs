//! Who is evicted when capacities are cut.
//!
//! Each resource names enough holders to cover its surplus: first those whose work is due, then in the
//! order of eviction. They are all taken off on paper, and the most urgent are put back wherever they
//! fit. So nobody is evicted for whom there is room, whichever resource is looked at first.

use super::Resource;
use super::parts::Joint;
use super::units::{Shrink, Units};
use crate::number::rank;
use crate::queue::{Due, HolderId, Peer};
use rustc_hash::{FxHashMap, FxHashSet};
use std::any::Any;
use std::rc::Rc;

/// A plain holder, or a joint request that would give up all its parts together.
struct Job {
    /// The least has the best claim to stay.
    order: (Due, u64, u64),
    parts: Vec<Holding>,
    joint: Option<Rc<Joint>>,
}

struct Holding {
    resource: Resource,
    id: HolderId,
    units: usize,
}

/// The jobs that may have to go at one instant.
pub(super) struct Cut {
    is_shift: bool,
    jobs: Vec<Job>,
    /// The addresses of the joint requests among them.
    joints: FxHashSet<usize>,
    /// For each resource that has a surplus, by its address: its usable units less those in use.
    room: FxHashMap<usize, i128>,
    /// The resources at which all work that is due is to end, room or no room.
    finishing: FxHashSet<usize>,
    /// The holders whose units' shift is over, each with its resource's address.
    off_duty: FxHashSet<(usize, HolderId)>,
}

impl Cut {
    pub(super) fn new(is_shift: bool) -> Self {
        let (jobs, joints, room, finishing, off_duty) = Default::default();
        Self { is_shift, jobs, joints, room, finishing, off_duty }
    }

    /// Names enough of the resource's holders to cover any surplus.
    pub(super) fn cover_surplus(&mut self, resource: &Resource) {
        resource.0.with(|pool, view| {
            if !pool.has_surplus() {
                return;
            }
            let (address, mut surplus) =
                (resource.0.address(), pool.in_use.saturating_sub(pool.usable()));
            self.room.insert(address, pool.usable() as i128 - pool.in_use as i128);
            let (kernel, is_shift) = (&*pool.kernel, self.is_shift);
            let is_off_duty =
                |holder: &Peer<'_, Units>| !holder.grant().is_none_or(|it| pool.is_on_duty(it));
            let is_first = |holder: &Peer<'_, Units>| {
                is_off_duty(holder) || holder.due(kernel, is_shift) != Due::Later
            };
            let first = (kernel.may_have_timers_due() || pool.off_duty > 0)
                .then(|| view.holders().filter(is_first));
            for holder in first.into_iter().flatten() {
                surplus = surplus.saturating_sub(holder.request().units);
                self.off_duty.extend(is_off_duty(&holder).then(|| (address, holder.id())));
                self.add(resource, &holder);
            }
            for holder in view.holders().filter(|holder| !is_first(holder)) {
                if surplus == 0 {
                    break;
                }
                surplus = surplus.saturating_sub(holder.request().units);
                self.add(resource, &holder);
            }
        });
    }

    /// Has the work that is due at the resource end now, so that its units can be had with others.
    pub(super) fn finish_work_at(&mut self, resource: &Resource) {
        let kernel = resource.0.kernel();
        if kernel.may_have_timers_due() && self.finishing.insert(resource.0.address()) {
            resource.0.with(|pool, view| {
                let is_named = pool.has_surplus();
                let due =
                    view.holders().filter(|it| !is_named && it.due(kernel, true) == Due::Ends);
                due.for_each(|holder| self.add(resource, &holder));
            });
        }
    }

    fn add(&mut self, resource: &Resource, holder: &Peer<'_, Units>) {
        let whole = holder.part().map(|part| Rc::clone(&part.whole) as Rc<dyn Any>);
        let joint = whole.and_then(|whole| whole.downcast::<Joint>().ok());
        let parts = match joint.as_ref().filter(|it| it.wants_all && holder.queues_again()) {
            Some(joint) if !self.joints.insert(Rc::as_ptr(joint).addr()) => return,
            Some(joint) => (joint.members.iter())
                .map(|it| Holding {
                    resource: it.resource.clone(),
                    id: it.holder(),
                    units: it.units,
                })
                .collect(),
            None => {
                let units = holder.request().units;
                vec![Holding { resource: resource.clone(), id: holder.id(), units }]
            }
        };
        let due = holder.due(resource.0.kernel(), self.is_shift);
        self.jobs.push(Job { order: (due, rank(holder.priority()), holder.turn()), parts, joint });
    }

    /// Evicts, the least urgent first, and serves nobody. Returns the resources whose lines have changed.
    pub(super) fn evict(mut self) -> Vec<Resource> {
        let mut jobs = std::mem::take(&mut self.jobs);
        jobs.iter().for_each(|job| self.add_room(job, 1));
        jobs.sort_by_key(|job| job.order);
        let victims: Vec<_> = jobs.iter().map(|job| (job, self.put_back(job))).collect();
        let mut changed = Vec::new();
        for (job, parts) in victims.into_iter().rev() {
            let mut had_begun = None;
            for Holding { resource, id, .. } in parts {
                had_begun = had_begun.or(resource.0.evict_unsettled(*id, self.is_shift));
                changed.push(resource.clone());
            }
            if let Some((joint, had_begun)) = job.joint.as_ref().zip(had_begun) {
                joint.requeue(had_begun, false);
                changed.extend(joint.members.iter().map(|member| member.resource.clone()));
            }
        }
        changed
    }

    fn add_room(&mut self, job: &Job, sign: i128) {
        for part in &job.parts {
            let room = self.room.entry(part.resource.0.address());
            room.and_modify(|room| *room += sign * part.units as i128);
        }
    }

    /// Lets the job stay if it can. Otherwise returns the parts to take from it.
    fn put_back<'a>(&mut self, job: &'a Job) -> Vec<&'a Holding> {
        let ends = job.order.0 == Due::Ends;
        let must_go = |part: &&Holding| {
            let address = part.resource.0.address();
            (ends && self.finishing.contains(&address))
                || self.off_duty.contains(&(address, part.id))
                || self.room.get(&address).is_some_and(|room| *room < part.units as i128)
        };
        let lacking: Vec<_> = job.parts.iter().filter(must_go).collect();
        if lacking.is_empty() {
            self.add_room(job, -1);
        } else if ends {
            return job.parts.iter().collect();
        }
        lacking
    }
}

impl Units {
    fn has_surplus(&self) -> bool {
        self.shrink == Shrink::Evict && (self.in_use > self.usable() || self.off_duty > 0)
    }
}
