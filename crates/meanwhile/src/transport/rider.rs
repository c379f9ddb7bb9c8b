//! An item on a conveyor.

use super::belt::{Belt, Gate};
use super::track::Item;
use super::unknown;
use crate::misuse::invalid;
use crate::queue::{Claim, Request};
use crate::{IntoSpan, Number};
use std::fmt;
use std::future::poll_fn;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, ready};

impl Belt {
    fn name(&self) -> &str {
        self.gates[0].name()
    }

    #[track_caller]
    pub(super) fn station(&self, name: &str) -> usize {
        let Some(station) = self.stations.iter().position(|it| it == name) else {
            unknown(&format!("\"{}\" has no station", self.name()), name, &self.stations)
        };
        station
    }
}

/// The future of [`Conveyor::get_on`](super::Conveyor::get_on). Dropping it gives up its place in line.
#[must_use = "a request does nothing unless it is awaited"]
pub struct GetOn {
    request: Request<Gate>,
    belt: Rc<Belt>,
}

impl GetOn {
    #[track_caller]
    pub(super) fn new(belt: &Rc<Belt>, station: usize) -> Self {
        Self { request: belt.gates[station].request(()), belt: Rc::clone(belt) }
    }

    /// Its rank in the line at its station. Lower is more urgent, and the default is 0.
    #[track_caller]
    pub fn priority(self, priority: impl Number) -> Self {
        Self { request: self.request.priority(priority), ..self }
    }

    /// Says that it has been waiting for `span` before now. See [`Request::already_waited`].
    #[track_caller]
    pub fn already_waited(self, span: impl IntoSpan) -> Self {
        Self { request: self.request.already_waited(span), ..self }
    }
}

impl Future for GetOn {
    type Output = Rider;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Rider> {
        let claim = ready!(Pin::new(&mut self.request).poll(context));
        let item = claim.grant().expect("a belt evicts nobody");
        Poll::Ready(Rider { _claim: claim, item, belt: Rc::clone(&self.belt) })
    }
}

/// An item on a [`Conveyor`](super::Conveyor). It stands at a station until it is told to ride on. Dropping this
/// takes it off the belt at once, wherever it is.
#[must_use = "the item gets off at once unless this is kept, as in `let _item = ..`"]
pub struct Rider {
    _claim: Claim<Gate>,
    item: Rc<Item>,
    belt: Rc<Belt>,
}

impl Rider {
    /// Rides on until its front is at `station`, and stands there. If the future is dropped on the way, the item
    /// still goes there.
    ///
    /// A station that is unknown, or is before the last that it was sent to, ends the run with an error.
    #[track_caller]
    pub fn ride_to(&mut self, station: impl AsRef<str>) -> impl Future<Output = ()> {
        let (goal, last) = (self.belt.station(station.as_ref()), self.item.goal.get());
        if goal < last {
            let (name, [from, to]) =
                (self.belt.name(), [last, goal].map(|it| &self.belt.stations[it]));
            invalid(format!(
                "\"{name}\" has no route from \"{from}\" back to \"{to}\". Get off, and get on there"
            ));
        }
        self.ride_on(goal)
    }

    pub(super) async fn ride_on(&mut self, goal: usize) {
        let item = &*self.item;
        if goal != item.goal.get() {
            self.belt.shared.change(|_| (item.goal.set(goal), item.has_arrived.set(false)));
        }
        poll_fn(|context| {
            if item.has_arrived.get() {
                return Poll::Ready(());
            }
            item.waker.set(Some(context.waker().clone()));
            Poll::Pending
        })
        .await;
    }

    /// Keeps its place on this belt until it has got on another, as in `item.transfer(next.get_on("start"))`.
    pub async fn transfer(&mut self, next: GetOn) {
        *self = next.await;
    }
}

impl fmt::Debug for GetOn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("GetOn").field(&self.belt.name()).finish()
    }
}

impl fmt::Debug for Rider {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Rider").field(&self.belt.name()).finish()
    }
}
