//! The steps that an agent awaits. Each notes how it ended, or that it was dropped.

use super::{Actor, meanwhile};
use crate::model::{Ask, Op, Script, Stay, Step, Table, Wait};
use futures::future::{LocalBoxFuture, join_all};
use futures::stream::FuturesUnordered;
use futures::{FutureExt, StreamExt};
use meanwhile::day::{Rates, before_closing, closing, next_at};
use meanwhile::prelude::*;
use meanwhile::resource::Acquire;
use meanwhile::{Evicted, Resumed, Worked};

/// Notes that a wait was dropped before its end.
struct Unfinished<'a> {
    actor: &'a Actor,
    subject: &'a str,
    due: Option<Time>,
}

impl Drop for Unfinished<'_> {
    fn drop(&mut self) {
        if self.actor.world.is_over.get() {
            return;
        }
        let is_due = self.due.is_some_and(|due| due.as_f64() == self.actor.world.now());
        self.actor.note(if is_due { "dropped when due" } else { "dropped" }, self.subject, ());
    }
}

impl Actor {
    pub(super) fn follow<'a>(&'a self, script: &'a [Step]) -> LocalBoxFuture<'a, ()> {
        Box::pin(async move {
            for Step(op, bodies) in script {
                match op {
                    Op::Deed(deed) => self.act(deed, bodies),
                    Op::Wait(wait) => self.wait(wait, bodies).await,
                    Op::Drive(drive) => unreachable!("an agent cannot {drive:?}"),
                }
            }
        })
    }

    async fn watch<F: Future>(&self, subject: &str, span: Option<f64>, wait: F) -> F::Output {
        let due = span.filter(|span| span.is_finite()).map(|span| now() + Span::new(span));
        let unfinished = Unfinished { actor: self, subject, due };
        let output = wait.await;
        std::mem::forget(unfinished);
        output
    }

    async fn pause(&self, span: Option<f64>, wait: impl Future<Output = Resumed>) {
        let resumed = self.watch("pause", span, wait).await;
        self.note("resumed", "", (resumed.reason(), resumed.value::<u32>()));
    }

    async fn wait(&self, wait: &Wait, bodies: &[Script]) {
        let world = &self.world;
        let body = |which: usize| self.follow(bodies.get(which).map_or(&[], Vec::as_slice));
        match *wait {
            Wait::Pause(span, bits) => match (span, bits, &world.signals) {
                (Some(length), 0, _) => self.pause(span, pause(length)).await,
                (None, 1 | 2, signals) => self.pause(span, pause(&signals[bits - 1])).await,
                (_, 1 | 2, signals) => self.pause(span, pause((span, &signals[bits - 1]))).await,
                (Some(length), _, [a, b]) => self.pause(span, pause((b, length, a))).await,
                (None, _, signals) => self.pause(span, pause(&signals[..])).await,
            },
            Wait::PauseUntil(period) => {
                let end = now() + (Span::new(period) - now() % period);
                self.pause(Some((end - now()).as_f64()), pause_until(end)).await;
            }
            Wait::Yield => self.pause(None, yield_now()).await,
            Wait::Repeat(times) => {
                for _ in 0..times {
                    body(0).await;
                }
            }
            Wait::Timeout(span) => {
                let ended = self.watch("timeout", Some(span), timeout(span, body(0))).await;
                self.note_winner(ended.is_ok());
            }
            Wait::Race => self.note_winner(race(body(0), body(1)).await == Winner::First(())),
            Wait::SelectBiased => {
                let is_first = futures::select_biased! {
                    () = body(0).fuse() => true,
                    () = body(1).fuse() => false,
                };
                self.note_winner(is_first);
            }
            Wait::Join => _ = futures::join!(body(0), body(1)),
            Wait::JoinAll(count) => _ = join_all((0..count).map(|n| body(n % bodies.len()))).await,
            Wait::Unordered(count) => {
                let branches = (0..bodies.len()).map(|which| body(which).map(move |()| which));
                let order: Vec<_> =
                    FuturesUnordered::from_iter(branches).take(count).collect().await;
                self.note("collected", "", order);
            }
            Wait::Interruptible => {
                let ended = self.watch("scope", None, interruptible(body(0))).await;
                self.note("left scope", "", ended.map_err(|it| it.cause::<u32>().copied()));
            }
            Wait::AwaitChild => {
                let child = self.spawn("child", &bodies[0]);
                world.agents.borrow_mut().push(child.untyped());
                self.note("joined", "", child.await);
            }
            Wait::AwaitAgent(place) => {
                if let Some(agent) = world.agent(place).filter(|agent| *agent != me()) {
                    self.note("joined", "", agent.await);
                }
            }
            Wait::Hold(ask, stay) => self.hold(ask, stay, body(0)).await,
            Wait::Escalate(ask, patience, priority) => {
                let (name, mut request) = self.request(ask);
                let granted = async move {
                    match self
                        .watch("timeout", Some(patience), timeout(patience, &mut request))
                        .await
                    {
                        Ok(guard) => guard,
                        Err(_) => request.priority(priority).await,
                    }
                };
                let _guard = self.watch(name, None, granted).await;
                self.note("granted", name, ());
                body(0).await;
            }
            Wait::Work { ask, span, restarts } => {
                let (name, request) = self.request(ask);
                let work = match restarts {
                    true => request.work_restarting(span).left_future(),
                    false => request.work(span).right_future(),
                };
                self.visit(name, work).await;
            }
            Wait::All { ref parts, priority, work, splits } => {
                let (names, parts) = self.parts(parts);
                self.note("wants all", &names, ());
                let mut guards =
                    self.watch(&names, None, acquire_all(parts).priority(priority)).await;
                self.note("granted", &names, ());
                if let Some(span) = work {
                    self.work(&names, span, guards.work(span)).await;
                }
                if splits {
                    let mut guards = guards.split();
                    guards.pop();
                    body(0).await;
                } else {
                    body(0).await;
                }
            }
            Wait::Any { ref parts, priority } => {
                let (names, parts) = self.parts(parts);
                self.note("wants any", &names, ());
                let request = acquire_any(parts).priority(priority);
                let (which, _guard) = self.watch(&names, None, request).await;
                self.note("granted", &names, which);
                body(0).await;
            }
            Wait::WorkJointly { ref parts, needs_all, priority, span } => {
                let (names, parts) = self.parts(parts);
                let work = match needs_all {
                    true => acquire_all(parts).priority(priority).work(span).left_future(),
                    false => acquire_any(parts).priority(priority).work(span).right_future(),
                };
                self.visit(&names, work).await;
            }
            Wait::BreakDown(pool) => {
                let _outage = world.pools[pool].0.break_down();
                body(0).await;
            }
            Wait::TakeBreak(pool) => {
                let (pool, _) = &world.pools[pool];
                let _outage = self.watch(pool.name(), None, pool.take_break()).await;
                self.note("took a break", pool.name(), ());
                body(0).await;
            }
            Wait::BusyFor(pool, span) => {
                let (pool, _) = &world.pools[pool];
                self.watch("wear", None, pool.busy_for(span)).await;
                self.note("wore", pool.name(), ());
            }
            Wait::Arrivals(table, most) => {
                let mut arrivals = rates(table).arrivals("arrivals");
                for _ in 0..most {
                    if !self.watch("arrival", None, arrivals.next()).await {
                        return self.note("saw the last arrival", "", ());
                    }
                    self.spawn("visitor", &bodies[0]);
                }
            }
            Wait::Closing => {
                self.watch("closing", None, closing()).await;
                self.note("closed", "", ());
            }
            Wait::BeforeClosing => self.note_winner(before_closing(body(0)).await.is_some()),
            Wait::NextAt(time) => self.pause(None, pause_until(next_at(time))).await,
            Wait::Timed(class) => {
                let began = now();
                body(0).await;
                tally("stay").record_as(class, now() - began);
            }
            Wait::Put { store, item, priority, patience } => {
                let store = &world.stores[store];
                let mut put = store.put(item).priority(priority);
                let put = async move {
                    let Some(span) = patience else { return put.map(|()| None).await };
                    let _ = self.watch("timeout", patience, timeout(span, &mut put)).await;
                    put.into_item()
                };
                self.note("put", store.name(), self.watch(store.name(), None, put).await);
            }
            Wait::Get { store, filter, priority } => {
                let store = &world.stores[store];
                let get = match filter {
                    Some(divisor) => store.get_where(move |item| item.is_multiple_of(divisor)),
                    None => store.get(),
                };
                let item = self.watch(store.name(), None, get.priority(priority)).await;
                self.note("got", store.name(), item);
            }
            Wait::GetMany { store, count, priority } => {
                let store = &world.stores[store];
                let get = store.get_many(count.min(store.capacity().unwrap_or(count)));
                let items = self.watch(store.name(), None, get.priority(priority)).await;
                self.note("got", store.name(), items);
            }
            Wait::Fill { tank, amount, priority } | Wait::Drain { tank, amount, priority } => {
                let tank = &world.tanks[tank];
                let fills = matches!(wait, Wait::Fill { .. });
                let transfer = if fills { tank.put(amount) } else { tank.get(amount) };
                self.watch(tank.name(), None, transfer.priority(priority)).await;
                self.note("transferred", tank.name(), tank.level());
            }
            Wait::Until { watched, at_least } => {
                let watched = &world.watched[watched];
                self.watch(watched.name(), None, watched.until(move |it| *it >= at_least)).await;
                self.note("met", watched.name(), watched.get());
            }
        }
    }

    fn note_winner(&self, is_first: bool) {
        self.note(if is_first { "first won" } else { "second won" }, "", ());
    }

    fn request(&self, ask: Ask) -> (&str, Acquire) {
        let (resource, _) = &self.world.pools[ask.pool];
        let mut request =
            if ask.units == 1 { resource.acquire() } else { resource.acquire_many(ask.units) };
        if let Some(priority) = ask.priority {
            request = request.priority(priority);
        }
        (resource.name(), if ask.preempts { request.preempt() } else { request })
    }

    /// The names, with commas between, and the demands.
    fn parts(&self, parts: &[(usize, usize)]) -> (String, Vec<(&Resource, usize)>) {
        let parts = parts.iter().map(|&(pool, units)| (&self.world.pools[pool].0, units));
        let names = Vec::from_iter(parts.clone().map(|(resource, _)| resource.name()));
        (names.join(","), parts.collect())
    }

    async fn hold(&self, ask: Ask, stay: Stay, body: impl Future) {
        let (name, request) = self.request(ask);
        let request = match self.world.pools[ask.pool].1.limit {
            Some(_) => request.or_balk().left_future(),
            None => request.map(Ok).right_future(),
        };
        let Ok(mut guard) = self.watch(name, None, request).await else {
            return self.note("balked", name, ());
        };
        self.note("granted", name, ());
        match stay {
            Stay::Script => _ = body.await,
            Stay::ScriptUnlessEvicted => {
                if let Winner::First(evicted) = race(guard.evicted(), body).await {
                    self.note("evicted", name, eviction(&evicted));
                }
            }
            Stay::WorkThenScript(span) => {
                self.work(name, span, guard.work(span)).await;
                body.await;
            }
        }
    }

    async fn visit(&self, name: &str, work: impl Future<Output = Worked>) {
        let worked = self.watch(name, None, work).await;
        let evictions = Vec::from_iter(worked.evictions.iter().map(eviction));
        self.note("visited", name, (worked.started.as_f64(), evictions));
    }

    async fn work(&self, name: &str, span: f64, work: impl Future<Output = Result<(), Evicted>>) {
        let worked = self.watch("work", Some(span), work).await;
        self.note("worked", name, worked.as_ref().map_err(eviction));
    }
}

fn rates(table: Table) -> Rates {
    let from_zero = [(2, 1.5), (1, 0.0), (3, 0.5)];
    let by_clock = [("00:00-02:00", 2), ("02:00-03:30", 0), ("03:30-08:00", 3)];
    match table {
        Table::Once => Rates::new(from_zero),
        Table::Repeating => Rates::new(from_zero).repeating(),
        Table::PerHour => Rates::per_hour(by_clock).unwrap(),
        Table::PerPeriod => Rates::per_period(by_clock).unwrap().once(),
    }
}

fn eviction(evicted: &Evicted) -> (Option<String>, f64, f64) {
    let by = evicted.by.as_ref().map(ToString::to_string);
    (by, evicted.time.as_f64(), evicted.remaining.as_f64())
}
