//! Makes up a model from a seed. Spans are short and round, so that ties are everywhere.

use crate::model::*;
use meanwhile_released::rand::rngs::Xoshiro256PlusPlus;
use meanwhile_released::rand::seq::SliceRandom;
use meanwhile_released::rand::{RngExt, SeedableRng};

/// A model keeps to a few topics, so that its agents meet.
#[derive(Clone, Copy, PartialEq)]
enum Topic {
    Signals,
    Steering,
    Combinators,
    Closures,
    Resources,
    Preemption,
    Joint,
    Stores,
    Tanks,
    Watched,
    Measuring,
    Outages,
    Doors,
}

use Topic::*;

struct Maker {
    random: Xoshiro256PlusPlus,
    topics: Vec<Topic>,
    pools: Vec<Pool>,
    /// Whether the clock must stay low, since each period and each shift takes work.
    is_brief: bool,
    /// Whether the host may run until nothing more can happen.
    runs_out: bool,
}

pub fn model(seed: u64) -> Model {
    let random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut maker =
        Maker { random, topics: Vec::new(), pools: Vec::new(), is_brief: false, runs_out: true };
    let all = [
        Signals,
        Steering,
        Combinators,
        Combinators,
        Closures,
        Resources,
        Resources,
        Preemption,
        Joint,
        Stores,
        Tanks,
        Watched,
        Measuring,
        Measuring,
        Outages,
        Doors,
    ];
    maker.topics = (0..2 + maker.below(5)).map(|_| maker.pick(&all)).collect();
    let ties =
        maker.pick(&[Order::Scheduled, Order::Scheduled, Order::ByName, Order::Shuffled(seed)]);
    let may_have_shifts = maker.one_in(3);
    maker.pools = (0..1 + maker.below(3)).map(|n| maker.pool(n, may_have_shifts)).collect();
    let has_shifts = maker.pools.iter().any(Pool::has_shifts);
    let questions = maker.maybe(2, Maker::questions).unwrap_or_default();
    maker.is_brief = has_shifts || questions.period.is_some();
    maker.runs_out = !maker.one_in(if has_shifts { 2 } else { 5 });
    Model {
        ties,
        detailed: maker.one_in(4),
        day: maker.day(),
        questions,
        stores: [(); EACH].map(|()| (maker.pick(&[None, Some(1), Some(3)]), maker.one_in(3))),
        tanks: [(); EACH].map(|()| (maker.pick(&[3.0, 7.5]), maker.pick(&[0.0, 1.0, 3.0]))),
        host: maker.host(),
        pools: maker.pools,
    }
}

impl Maker {
    fn below(&mut self, end: usize) -> usize {
        self.random.random_range(0..end)
    }

    fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    fn maybe<T>(&mut self, odds: usize, make: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.one_in(odds).then(|| make(self))
    }

    fn span(&mut self) -> f64 {
        self.pick(&[0.0, 0.5, 1.0, 1.0, 1.0, 2.0, 2.0, 3.0, 5.0, 8.0])
    }

    fn value(&mut self) -> u32 {
        self.random.random_range(0..7)
    }

    fn priority(&mut self) -> i32 {
        self.pick(&[0, 0, 0, -1, 1, 2])
    }

    fn amount(&mut self) -> f64 {
        self.pick(&[0.1, 0.5, 1.0, 1.0, 2.0, 3.0])
    }

    /// Which of a kind of thing: mostly the first.
    fn which(&mut self) -> usize {
        self.below(EACH).min(self.below(EACH))
    }

    fn day(&mut self) -> Day {
        let odds = if self.topics.contains(&Doors) { 2 } else { 6 };
        Day {
            start: self.maybe(2, |maker| maker.pick(&["01:30", "22:00", "Sun 23:00"])),
            close: self.maybe(odds, |maker| maker.pick(&[0.0, 2.0, 3.0, 4.0, 7.5, 12.0])),
        }
    }

    fn questions(&mut self) -> Questions {
        let period = self.maybe(2, |maker| maker.pick(&[1.0, 2.0, 2.5, 4.0]));
        let names =
            ["*.wait", "pool0.wait", "pool0.queue", "stay", "stay[minor]", "tallied", "whole"];
        Questions {
            period,
            cycle: period.and_then(|period| self.maybe(2, |it| period * it.pick(&[1.0, 2.0, 3.0]))),
            targets: (0..self.below(4)).map(|_| (self.pick(&names), self.span())).collect(),
            detail: self.maybe(3, |maker| maker.pick(&["pool0", "*.wait", "stay", "store0"])),
            at_least: self.maybe(3, |maker| maker.pick(&["*.in_use", "pool0.queue", "whole"])),
            by_agent: self.one_in(3),
        }
    }

    fn class(&mut self) -> &'static str {
        self.pick(&["minor", "major"])
    }

    fn roster(&mut self, capacity: usize) -> String {
        let fewer = 1 + self.below(capacity);
        match self.below(3) {
            0 => format!("00:00-03:00 {capacity}, 05:00-09:00 {fewer}"),
            1 => format!("22:00-04:00 {capacity}, 02:00-06:30 +1"),
            _ => format!("Mon-Fri 01:00-02:00 03:00-08:00 {capacity}, Sat,Sun 20:00-24:00 {fewer}"),
        }
    }

    fn pool(&mut self, number: usize, may_have_shifts: bool) -> Pool {
        use Service::*;
        let capacity = self.pick(&[1, 1, 2, 3, 4]);
        let mut shifts = Vec::new();
        let has_shifts = may_have_shifts && !self.one_in(3);
        let roster = (has_shifts && self.one_in(3)).then(|| self.roster(capacity));
        if has_shifts && roster.is_none() {
            let mut capacities = vec![capacity, self.below(capacity)];
            capacities.extend(self.maybe(2, |_| capacity + 1));
            capacities.shuffle(&mut self.random);
            for capacity in capacities {
                shifts.push((self.pick(&[1.0, 2.0, 2.0, 3.0, 5.0, 1.37]), capacity));
            }
            if self.one_in(5) {
                shifts.last_mut().unwrap().0 = f64::INFINITY;
            }
        }
        Pool {
            name: format!("pool{}", if self.one_in(6) { 0 } else { number }),
            capacity,
            service: self.pick(&[
                Priority,
                Priority,
                Priority,
                Fifo,
                Lifo,
                ShortestWork,
                MostUnits,
            ]),
            limit: self.maybe(6, |maker| maker.below(3)),
            evicts: self.one_in(2),
            is_measured: !self.one_in(8),
            shifts,
            roster,
        }
    }

    fn host(&mut self) -> Script {
        let crowd = if self.one_in(25) { 70 } else { 8 };
        let mut host: Script = (0..2 + self.below(crowd)).map(|_| self.spawn(0)).collect();
        for _ in 0..self.pick(&[0, 0, 3, 8, 20]) {
            host.push(match self.below(2) {
                0 => self.deed(1),
                _ => Step(Op::Drive(self.drive()), Vec::new()),
            });
        }
        // Each `stop` ends a call early.
        let last =
            if self.runs_out { Drive::Run } else { Drive::For(self.pick(&[3.0, 6.0, 20.0])) };
        host.extend(vec![Step(Op::Drive(last), Vec::new()); 2]);
        host
    }

    fn drive(&mut self) -> Drive {
        match self.below(16) {
            0 if self.runs_out => Drive::Run,
            8 if self.runs_out => Drive::UntilAtLeast(self.which(), self.value()),
            0..=4 => Drive::For(self.span()),
            5..=8 => Drive::Until(self.span()),
            9..=10 => Drive::Steps(1 + self.below(4)),
            11..=13 => Drive::Resumes(1 + self.below(6)),
            14 => Drive::Ready,
            _ => Drive::Instant,
        }
    }

    fn script(&mut self, depth: usize) -> Script {
        let length = if depth == 0 { 2 + self.below(6) } else { self.pick(&[1, 1, 1, 2, 3]) };
        (0..length).map(|_| self.step(depth)).collect()
    }

    fn deeds(&mut self, depth: usize) -> Script {
        (0..1 + self.below(2)).map(|_| self.deed(depth)).collect()
    }

    fn step(&mut self, depth: usize) -> Step {
        match self.below(10) {
            0..=1 => self.deed(depth),
            _ => {
                let (wait, bodies) = self.wait(depth);
                Step(Op::Wait(wait), (0..bodies).map(|_| self.script(depth + 1)).collect())
            }
        }
    }

    fn topic(&mut self) -> Topic {
        let place = self.below(self.topics.len());
        self.topics[place]
    }

    fn spawn(&mut self, depth: usize) -> Step {
        let long = ["a name of over sixteen bytes", "a name of over sixteen bits"];
        let name = self.pick(&["ann", "bob", "cy", "dee", "eve", "flo", long[0], long[1]]);
        let scope = self.maybe(5, |maker| maker.pick(&["east", "west"]));
        let spawn = Deed::Spawn { name, scope, is_kept: !self.one_in(4) };
        Step(Op::Deed(spawn), vec![self.script(depth)])
    }

    fn deed(&mut self, depth: usize) -> Step {
        let (agent, which, value) = (self.below(12), self.which(), self.value());
        let Ask { pool, units, .. } = self.ask(false);
        let deed = match (self.topic(), self.below(8)) {
            (_, 0) if depth < 3 => return self.spawn(depth + 1),
            (Signals, 1..=3) => Deed::EventOne(which),
            (Signals, 4..=6) => Deed::Event(which, self.maybe(2, Self::value)),
            (Steering | Combinators, 1..=3) => Deed::Interrupt(agent, value),
            (Steering | Combinators, 4) => Deed::Cancel(agent),
            (Signals | Steering | Combinators, _) => Deed::Wake(agent, self.maybe(2, Self::value)),
            (Closures, kind @ 1..=5) if depth < 3 => {
                let deed = match kind {
                    1 => Deed::Trigger { watched: which, at_least: value },
                    _ => Deed::Schedule { delay: self.span(), is_absolute: self.one_in(3) },
                };
                return Step(Op::Deed(deed), vec![self.deeds(depth + 1)]);
            }
            (Closures | Watched, _) => Deed::Set(which, value),
            (Resources | Preemption | Joint, 1..=2) => Deed::SetCapacity(pool, self.below(5)),
            (Resources | Preemption | Joint, 3) => Deed::Borrow(pool, units),
            (Resources | Preemption | Joint, 4..=5) => Deed::GiveBack,
            (Resources | Preemption | Joint, 6) => {
                Deed::SetPriority { pool, agent, priority: self.priority() }
            }
            (Stores, 1..=4) => Deed::TryPut(which, value),
            (Stores, 5..=6) => Deed::TryGet(which, self.maybe(2, |maker| maker.pick(&[2, 3]))),
            (Tanks, 1..=3) => Deed::TryFill(which, self.amount()),
            (Tanks, 4..=6) => Deed::TryDrain(which, self.amount()),
            (Doors, 1..=4) => Deed::ReadClock,
            (Doors | Outages, 5) => Deed::Note(value),
            (Measuring, 1..=2) => Deed::Record(value),
            (Measuring, 3) => Deed::RecordAs(self.class(), value),
            (Measuring, 4) => Deed::Draw(self.pick(&["gaps", "jobs"])),
            (Measuring, 5) => Deed::Report,
            (Measuring, 6) if self.one_in(3) => Deed::Stop,
            (Measuring, 6) => Deed::Reset,
            _ => Deed::Look,
        };
        Step(Op::Deed(deed), Vec::new())
    }

    fn ask(&mut self, may_preempt: bool) -> Ask {
        let pool = self.below(self.pools.len());
        Ask {
            pool,
            units: self.units(pool),
            priority: (may_preempt || self.one_in(2)).then(|| self.priority()),
            preempts: may_preempt && self.one_in(2),
        }
    }

    fn units(&mut self, pool: usize) -> usize {
        if self.one_in(3) { 1 + self.below(self.pools[pool].capacity) } else { 1 }
    }

    fn parts(&mut self) -> Vec<(usize, usize)> {
        let mut pools = Vec::from_iter(0..self.pools.len());
        pools.shuffle(&mut self.random);
        pools.truncate(self.pick(&[1, 2, 2, 3]));
        pools.into_iter().map(|pool| (pool, self.units(pool))).collect()
    }

    /// A wait, and how many scripts it takes.
    fn wait(&mut self, depth: usize) -> (Wait, usize) {
        let (which, span, priority) = (self.which(), self.span(), self.priority());
        let nests = depth < 3;
        let body = usize::from(nests);
        match (self.topic(), self.below(14)) {
            (_, 0..=2) => (Wait::Pause(Some(span), 0), 0),
            (_, 3) if nests => (Wait::Timeout(span), 1),
            (_, 4) if nests && self.one_in(2) => (Wait::Repeat(2 + self.below(3)), 1),
            (Signals, 5) => (Wait::Yield, 0),
            (Signals, _) => {
                let signals = self.pick(&[1, 1, 2, 3]);
                (Wait::Pause(self.maybe(2, Self::span), signals), 0)
            }
            (Steering, 5..=9) if nests => (Wait::Interruptible, 1),
            (Steering, 10) if nests => (Wait::AwaitChild, 1),
            (Steering, 11) => (Wait::AwaitAgent(self.below(12)), 0),
            (Steering, 12) => {
                let long = if self.is_brief { 30.0 } else { 1e6 };
                (Wait::Pause(Some(self.pick(&[long, f64::INFINITY])), 0), 0)
            }
            (Combinators, 5..=6) if nests => (Wait::Race, 2),
            (Combinators, 7) if nests => (Wait::SelectBiased, 2),
            (Combinators, 8..=9) if nests => (Wait::Join, 2),
            // Above 30, each branch has a waker of its own.
            (Combinators, 10) if depth == 0 && self.one_in(4) => (Wait::JoinAll(32), 2),
            (Combinators, 10) if nests => (Wait::JoinAll(3), 3),
            (Combinators, 11) if nests => (Wait::Unordered(1 + self.below(3)), 3),
            (Combinators, 12) if nests => (Wait::Interruptible, 1),
            (Outages, 9..=10) => (Wait::BreakDown(self.below(self.pools.len())), body),
            (Outages, 11..=12) => (Wait::TakeBreak(self.below(self.pools.len())), body),
            (Outages, 13) => (Wait::BusyFor(self.below(self.pools.len()), span), 0),
            (Doors, 5..=8) if depth == 0 => {
                let tables = [Table::Once, Table::Repeating, Table::PerHour, Table::PerPeriod];
                (Wait::Arrivals(self.pick(&tables), self.pick(&[2, 5, 20])), 1)
            }
            (Doors, 9..=10) if nests => (Wait::BeforeClosing, 1),
            (Doors, 11) => (Wait::Closing, 0),
            (Doors, 12) if depth == 0 => (Wait::NextAt(self.pick(&["02:00", "23:30"])), 0),
            (Measuring, 5..=10) if nests => (Wait::Timed(self.class()), 1),
            (topic @ (Resources | Preemption | Outages), kind) | (topic @ Joint, kind @ ..=7) => {
                let ask = self.ask(topic == Preemption);
                // Only a request that may balk can go to a queue with a limit.
                let is_limited = self.pools[ask.pool].limit.is_some();
                // Work that is longer than every shift would start again for ever.
                let may_restart = !(self.runs_out && self.pools[ask.pool].has_shifts());
                match kind {
                    5 if !is_limited => (Wait::Escalate(ask, span, priority), body),
                    7..=10 if !is_limited => {
                        (Wait::Work { ask, span, restarts: kind == 8 && may_restart }, 0)
                    }
                    _ => {
                        let work = Stay::WorkThenScript(span);
                        let stay = self.pick(&[Stay::Script, Stay::ScriptUnlessEvicted, work]);
                        let has_body = !matches!(stay, Stay::WorkThenScript(_)) || self.one_in(3);
                        (Wait::Hold(ask, stay), usize::from(nests && has_body))
                    }
                }
            }
            (Joint, 8..=10) => {
                let (parts, work) = (self.parts(), self.maybe(2, Self::span));
                let all = Wait::All { parts, priority, work, splits: self.one_in(4) };
                (all, usize::from(nests && work.is_none()))
            }
            (Joint, 11) => {
                let (parts, needs_all) = (self.parts(), self.one_in(2));
                (Wait::WorkJointly { parts, needs_all, priority, span }, 0)
            }
            (Joint, _) => (Wait::Any { parts: self.parts(), priority }, body),
            (Stores, ..=9) => {
                let (item, patience) = (self.value(), self.maybe(4, Self::span));
                (Wait::Put { store: which, item, priority, patience }, 0)
            }
            (Stores, 10) => (Wait::GetMany { store: which, count: 1 + self.below(3), priority }, 0),
            (Stores, _) => {
                let filter = self.maybe(3, |maker| maker.pick(&[2, 3]));
                (Wait::Get { store: which, filter, priority }, 0)
            }
            (Tanks, ..=9) => (Wait::Fill { tank: which, amount: self.amount(), priority }, 0),
            (Tanks, _) => (Wait::Drain { tank: which, amount: self.amount(), priority }, 0),
            (Watched, ..=9) => (Wait::Until { watched: which, at_least: self.value() }, 0),
            (_, 13) => (Wait::Yield, 0),
            (_, 12) => (Wait::PauseUntil(span + 1.0), 0),
            _ => (Wait::Pause(Some(span), 0), 0),
        }
    }
}
