//! Agents that do anything at random, and their own books of what they did.

use meanwhile::prelude::*;
use meanwhile::trace::Event;
use meanwhile::{AgentId, report};
use meanwhile_tests::OnDrop;
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

pub const SHELF: usize = 3;
pub const TANK: u32 = 10;
/// Each twin's capacity at the whole times of one lap.
const TWINS: [&[usize]; 2] = [&[1, 1, 1, 0, 2], &[0, 1, 1, 1, 0, 0, 1]];

#[derive(Clone, Debug)]
pub enum Want {
    Units { units: usize, priority: u8, preempts: bool },
    All([usize; 2]),
    Any,
    Twins,
    Put,
    Get(Option<u32>),
    Batch(usize),
    Break,
    Pour(u32),
    Draw(u32),
}

/// The library's events, and among them the ends of the model's requests.
pub enum Line {
    Event(Event),
    Over(AgentId, Want),
    /// A request for any one has given a guard, so its other parts are over.
    Chosen(AgentId),
}

#[derive(Default)]
pub struct Books {
    /// Each agent's one open request.
    pub wants: BTreeMap<AgentId, Want>,
    next_item: u32,
    pub items: BTreeSet<u32>,
    pub amount: u32,
    pub log: Vec<Line>,
}

#[derive(Clone)]
pub struct World {
    pub pools: [Resource; 2],
    pub shelf: Store<u32>,
    pub tank: Container,
    agents: Watched<Vec<Agent>>,
    /// Namesakes, which only their rosters resize.
    pub twins: [Resource; 2],
    pub books: Rc<RefCell<Books>>,
}

/// Makes the second first, if `is_flipped`.
pub fn make<T, const N: usize>(
    mut plans: [T; N],
    is_flipped: bool,
    make: impl FnMut(T) -> Resource,
) -> [Resource; N] {
    plans.rotate_left(is_flipped.into());
    let mut made = plans.map(make);
    made.rotate_right(is_flipped.into());
    made
}

impl World {
    /// Shifts are whole, as the agents' spans are, so that most changes tie with something.
    pub fn new(has_shifts: bool, is_flipped: bool) -> Self {
        let pool = |(name, shrink, shifts): (_, _, [(u32, usize); 3])| {
            let builder = Resource::builder(name, 3).resizable().shrink(shrink);
            if has_shifts { builder.shifts(shifts) } else { builder }.build()
        };
        let twin = |lap: &[usize]| {
            let shifts = lap.iter().map(|&capacity| (1, capacity));
            Resource::builder("twin", 0).shifts(shifts).shrink(Shrink::Evict).build()
        };
        let pools = [
            ("a", Shrink::Finish, [(3, 3), (1, 0), (2, 2)]),
            ("b", Shrink::Evict, [(2, 3), (1, 1), (1, 0)]),
        ];
        Self {
            pools: make(pools, is_flipped, pool),
            shelf: Store::bounded("shelf", SHELF),
            tank: Container::new("tank", TANK),
            agents: Watched::new("agents", Vec::new()),
            twins: make(TWINS, is_flipped, twin),
            books: Rc::default(),
        }
    }

    pub fn hire(&self) {
        let world = self.clone();
        let agent = spawn(format!("worker {}", stream("dice").uniform(0..9)), async move {
            for _ in 0..25 {
                let patience = stream("dice").choose(&[0.0, 1.0, 2.0, 3.0, 8.0]);
                let began = now();
                level("active").add(1);
                let outcome = interruptible(timeout(patience, world.act())).await;
                level("active").add(-1);
                counter("acts").increment();
                tally("act").record_as(matches!(outcome, Ok(Ok(()))), now() - began);
                pause(stream("dice").uniform(0..2)).await;
            }
        });
        self.agents.update(|agents| agents.push(agent));
    }

    fn note(&self, want: Want) -> OnDrop {
        let (books, id) = (self.books.clone(), me().id());
        books.borrow_mut().wants.insert(id, want);
        OnDrop::new(move || {
            let books = &mut *books.borrow_mut();
            books.log.push(Line::Over(id, books.wants.remove(&id).unwrap()));
        })
    }

    async fn act(&self) {
        let on_roster = TWINS.map(|lap| lap[now().as_f64() as usize % lap.len()]);
        assert_eq!(self.twins.each_ref().map(Resource::capacity), on_roster);
        match stream("dice").uniform(0..28) {
            0..6 => self.ask_alone().await,
            6..13 => self.ask_jointly().await,
            13..19 => self.trade().await,
            19..22 => self.go_out().await,
            _ => self.meddle(),
        }
    }

    async fn ask_alone(&self) {
        let dice = stream("dice");
        let (units, priority, preempts) =
            (dice.uniform(1..=3), dice.uniform(0..3), dice.chance(0.4));
        let _want = self.note(Want::Units { units, priority, preempts });
        let request = dice.choose(&self.pools).acquire_many(units).priority(priority);
        let request = if preempts { request.preempt() } else { request };
        if dice.chance(0.5) {
            request.work(dice.uniform(0..3)).await;
        } else {
            let mut guard = request.await;
            while guard.work(dice.uniform(0..3)).await.is_ok() && dice.chance(0.3) {}
        }
    }

    async fn ask_jointly(&self) {
        let dice = stream("dice");
        let (priority, span) = (dice.uniform(0..3), dice.uniform(0..3));
        let (wants_all, requeues) = (dice.chance(0.5), dice.chance(0.5));
        let (resources, units, want) = match (dice.chance(0.4), dice.uniform(1..=3)) {
            (true, _) => (&self.twins, 1, Want::Twins),
            (false, units) if wants_all => (&self.pools, units, Want::All([units, 1])),
            (false, _) => (&self.pools, 1, Want::Any),
        };
        let _want = self.note(want);
        let all = || acquire_all([(&resources[0], units), (&resources[1], 1)]).priority(priority);
        let any = || acquire_any(resources).priority(priority);
        match (wants_all, requeues) {
            (true, true) => _ = all().work(span).await,
            (true, false) => _ = all().await.work(span).await,
            (false, true) => _ = any().work(span).await,
            (false, false) => {
                let (_, mut guard) = any().await;
                self.books.borrow_mut().log.push(Line::Chosen(me().id()));
                _ = guard.work(span).await;
            }
        }
    }

    async fn go_out(&self) {
        let dice = stream("dice");
        let pool = dice.choose(&self.pools);
        let _outage = match dice.uniform(0..3) {
            0 => {
                let _want = self.note(Want::Break);
                pool.take_break().await
            }
            wear => {
                pool.busy_for(wear - 1).await;
                pool.break_down()
            }
        };
        pause(dice.uniform(0..3)).await;
    }

    async fn trade(&self) {
        let dice = stream("dice");
        let amount = dice.uniform(0..=6);
        match dice.uniform(0..7) {
            0..2 => {
                let _want = self.note(Want::Put);
                self.books.borrow_mut().next_item += 1;
                let item = self.books.borrow().next_item;
                self.shelf.put(item).await;
                self.books.borrow_mut().items.insert(item);
            }
            2..4 => {
                let parity = dice.choose(&[None, Some(0), Some(1)]);
                let _want = self.note(Want::Get(parity));
                let item = match parity {
                    Some(parity) => self.shelf.get_where(self.nosy_filter(parity)).await,
                    None => self.shelf.get().await,
                };
                assert!(self.books.borrow_mut().items.remove(&item), "item {item} was doubled");
            }
            6 => {
                let count = dice.uniform(1..=SHELF);
                let _want = self.note(Want::Batch(count));
                let batch = self.shelf.get_many(count).await;
                let items = &mut self.books.borrow_mut().items;
                assert_eq!(batch.iter().filter(|item| items.remove(item)).count(), count);
            }
            4 => {
                let _want = self.note(Want::Pour(amount));
                self.tank.put(amount).await;
                self.books.borrow_mut().amount += amount;
            }
            _ => {
                let _want = self.note(Want::Draw(amount));
                self.tank.get(amount).await;
                self.books.borrow_mut().amount -= amount;
            }
        }
    }

    /// It runs under puts, cancellations and the host's calls, and looks at other things each time.
    fn nosy_filter(&self, parity: u32) -> impl Fn(&u32) -> bool + use<> {
        let (pool, tank, made) = (self.pools[1].clone(), self.tank.clone(), now());
        move |item| {
            assert!(now() >= made && tank.level() <= TANK.into());
            if item % 5 == 0 {
                assert_eq!(report().metric("b.in_use"), Some(pool.in_use() as f64));
            }
            item % 2 == parity
        }
    }

    fn meddle(&self) {
        let dice = stream("dice");
        let (pool, priority) = (dice.choose(&self.pools), dice.uniform(0..3));
        let other = self.agents.with(|agents| dice.choose(agents));
        match dice.uniform(0..5) {
            0 => pool.set_capacity(dice.uniform(0..=4)),
            1 => {
                if pool.set_priority(&other, priority)
                    && let Some(Want::Units { priority: noted, .. }) =
                        self.books.borrow_mut().wants.get_mut(&other.id())
                {
                    *noted = priority;
                }
            }
            2 if self.agents.update(|_| other.cancel()) => self.hire(),
            _ => _ = other.interrupt(()),
        }
    }
}
