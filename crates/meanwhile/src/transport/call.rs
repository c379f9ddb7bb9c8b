//! A request to a fleet.

use super::paths::Spot;
use super::vehicle::{Depot, Vehicle};
use crate::resource::Acquire;
use crate::{IntoSpan, Number};
use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

pub(super) type Rest<T> = Pin<Box<dyn Future<Output = T>>>;

/// The future of [`Fleet::carry`](super::Fleet::carry) and [`Fleet::acquire`](super::Fleet::acquire).
///
/// Dropping it gives up its place in line. If it has a vehicle, that stops where it is and is idle again.
#[must_use = "a request does nothing unless it is awaited"]
pub struct Call<T> {
    request: Acquire,
    priority: f64,
    depot: Depot,
    caller: Spot,
    /// What it does with its vehicle.
    then: Box<dyn Fn(Vehicle) -> Rest<T>>,
    rest: Option<Rest<T>>,
}

impl<T> Call<T> {
    #[track_caller]
    pub(super) fn new(
        depot: &Depot,
        caller: Spot,
        then: impl Fn(Vehicle) -> Rest<T> + 'static,
    ) -> Self {
        let (request, depot, then) = (depot.resource.acquire(), depot.clone(), Box::new(then));
        Self { request, priority: 0.0, depot, caller, then, rest: None }
    }

    /// Lower is more urgent. The default is 0. A request that is already waiting moves.
    #[track_caller]
    pub fn priority(self, priority: impl Number) -> Self {
        Self { request: self.request.priority(priority), priority: priority.to_f64(), ..self }
    }

    /// Says that it has been waiting for `span` before now. See [`Acquire::already_waited`].
    #[track_caller]
    pub fn already_waited(self, span: impl IntoSpan) -> Self {
        Self { request: self.request.already_waited(span), ..self }
    }
}

impl<T> Future for Call<T> {
    type Output = T;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<T> {
        let Self { request, priority, depot, caller, then, rest } = self.get_mut();
        let rest = match rest {
            Some(rest) => rest,
            None => {
                let guard = ready!(Pin::new(request).poll(context));
                rest.insert(then(Vehicle::choose(depot.clone(), guard, *caller, *priority)))
            }
        };
        rest.as_mut().poll(context)
    }
}

impl<T> fmt::Debug for Call<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Call").field(&self.depot.resource.name()).finish()
    }
}
