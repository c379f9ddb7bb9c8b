//! The state and the figures of the resources of one name, from the log alone.

use super::world::{Line, Want};
use meanwhile::prelude::*;
use meanwhile::trace::{Event, EventKind};
use meanwhile::{AgentId, Report};
use meanwhile_tests::assert_close;
use std::collections::BTreeMap;

/// One request, however many parts it has under this name.
#[derive(Default)]
struct Visit {
    waiting: u32,
    units: usize,
    /// When its present wait began, until its agent sees the grant that ends it.
    waits_since: Option<f64>,
    is_evicted: bool,
    /// Whether an eviction has been counted since its agent last saw a grant.
    is_broken_off: bool,
    /// Whether its agent has seen a grant, here or elsewhere, since it last joined the line.
    saw_grant: bool,
}

#[derive(Default)]
pub struct Recount {
    name: &'static str,
    visits: BTreeMap<AgentId, Visit>,
    /// The units that each agent holds under any name.
    held_anywhere: BTreeMap<AgentId, f64>,
    counts: BTreeMap<&'static str, f64>,
    areas: [f64; 2],
    counted_to: f64,
    /// Of a pool, which starts with three units.
    capacity: f64,
    outages: f64,
}

pub const FATES: [&str; 4] = ["done", "gave_up", "evicted_for_good", "served_elsewhere"];

impl Recount {
    pub fn new(name: &'static str) -> Self {
        Self { name, capacity: 3.0, ..Self::default() }
    }

    pub fn holders(&self) -> impl Iterator<Item = (AgentId, usize)> {
        self.visits.iter().map(|(agent, visit)| (*agent, visit.units)).filter(|it| it.1 > 0)
    }

    pub fn count(&self, name: &str) -> f64 {
        self.counts.get(name).copied().unwrap_or(0.0)
    }

    fn add(&mut self, name: &'static str, amount: f64) {
        *self.counts.entry(name).or_default() += amount;
    }

    /// The units in use and the length of the line.
    fn levels(&self) -> [f64; 2] {
        let waiting = self.visits.values().filter(|visit| visit.waiting > 0);
        [self.holders().map(|(_, units)| units).sum(), waiting.count()].map(|it| it as f64)
    }

    fn count_to(&mut self, time: f64) {
        let (levels, span) = (self.levels(), time - self.counted_to);
        (0..2).for_each(|index| self.areas[index] += levels[index] * span);
        let usable = (self.capacity - self.outages).max(0.0);
        self.add("out_of_service", (self.capacity - usable) * span);
        self.add("overtime", (levels[0] - usable).max(0.0) * span);
        self.counted_to = time;
    }

    pub fn take(&mut self, line: &Line) {
        match line {
            Line::Event(event) => self.take_event(event),
            Line::Chosen(agent) => {
                if let Some(visit) = self.visits.get_mut(agent).filter(|visit| visit.units == 0) {
                    visit.saw_grant = true;
                    self.take(&Line::Over(*agent, Want::Any));
                }
            }
            Line::Over(agent, want) => {
                let Some(visit) = self.visits.remove(agent) else { return };
                assert_eq!((visit.waiting, visit.units), (0, 0), "a request outlived its agent's");
                let fate = match visit {
                    Visit { is_evicted: true, .. } => "evicted_for_good",
                    Visit { waits_since: None, .. } => "done",
                    Visit { saw_grant: true, .. } if matches!(want, Want::Any) => {
                        "served_elsewhere"
                    }
                    _ => "gave_up",
                };
                self.add(fate, 1.0);
            }
        }
    }

    fn take_event(&mut self, event: &Event) {
        let Some(agent) = event.agent.as_ref().map(|agent| agent.id) else { return };
        let (time, amount) = (event.time.as_f64(), event.amount.unwrap_or(0.0));
        self.count_to(time);
        match event.kind {
            _ if event.subject.as_deref() != Some(self.name) => {}
            EventKind::Capacity => self.capacity = amount,
            EventKind::BreakDown | EventKind::TakeBreak => self.outages += 1.0,
            EventKind::Restore => self.outages -= 1.0,
            _ => {}
        }
        let held = self.held_anywhere.entry(agent).or_default();
        match event.kind {
            EventKind::Acquire => *held += amount,
            EventKind::Release | EventKind::Evict => *held -= amount,
            // Every agent that sees a grant starts work.
            EventKind::Pause if *held > 0.0 => return self.see_grant(agent, time),
            EventKind::Queue | EventKind::GiveUp => {}
            _ => return,
        }
        if event.subject.as_deref() != Some(self.name) {
            return;
        }
        if !self.visits.contains_key(&agent) {
            self.add("arrived", 1.0);
            self.visits.insert(agent, Visit { waits_since: Some(time), ..Visit::default() });
        }
        let visit = self.visits.get_mut(&agent).unwrap();
        match event.kind {
            EventKind::Queue => {
                visit.waiting += 1;
                let is_new_wait = std::mem::take(&mut visit.saw_grant);
                visit.waits_since = visit.waits_since.filter(|_| !is_new_wait).or(Some(time));
                visit.is_evicted &= visit.units > 0 && !is_new_wait;
            }
            EventKind::GiveUp => visit.waiting -= 1,
            EventKind::Acquire => {
                visit.waiting = visit.waiting.saturating_sub(1);
                visit.units += amount as usize;
            }
            _ => visit.units -= amount as usize,
        }
        visit.is_evicted |= event.kind == EventKind::Evict;
        if event.kind == EventKind::Evict && !std::mem::replace(&mut visit.is_broken_off, true) {
            self.add("evicted", 1.0);
        }
    }

    fn see_grant(&mut self, agent: AgentId, time: f64) {
        let Some(visit) = self.visits.get_mut(&agent) else { return };
        visit.saw_grant = true;
        if let Some(since) = visit.waits_since.take_if(|_| visit.units > 0) {
            visit.is_broken_off = false;
            self.add("wait.count", 1.0);
            self.add("wait.total", time - since);
        }
    }

    /// Once it is `settled`, nobody is ready, and so every agent knows what has befallen it.
    pub fn check(&mut self, resources: &[Resource], report: &Report, settled: bool) {
        let own = self.name;
        let metric = |name: &str| report.metric(&format!("{own}.{name}"));
        self.count_to(report.time.as_f64());
        let total = |read: fn(&Resource) -> usize| resources.iter().map(read).sum::<usize>();
        let parts_waiting: usize = self.visits.values().map(|visit| visit.waiting as usize).sum();
        assert_eq!(total(Resource::queue_len), parts_waiting);
        assert_eq!(total(Resource::in_use) as f64, self.levels()[0]);
        for (index, level) in ["in_use", "queue"].into_iter().enumerate() {
            assert_eq!(metric(level), Some(self.levels()[index]), "{own}.{level}");
            let mean = metric(&format!("{level}.mean")).unwrap_or(0.0);
            assert_close(mean * self.counted_to, self.areas[index]);
        }
        for name in ["arrived", "evicted", "wait.count", "wait.total"] {
            assert_close(metric(name), self.count(name));
        }
        for name in ["out_of_service", "overtime"].into_iter().filter(|_| resources.len() == 1) {
            assert_close(metric(name), self.count(name));
        }
        let ended: f64 = FATES.map(metric).into_iter().flatten().sum();
        assert_eq!(metric("in_progress"), Some(self.count("arrived") - ended));
        for name in FATES.into_iter().filter(|_| settled) {
            assert_eq!(metric(name), Some(self.count(name)), "{own}.{name}");
        }
    }
}
