//! What meters say of those who still wait, and of the nights and weekends that explain long waits.

use super::trend::{History, NIGHTS_IN_A_WEEKEND, Noise};
use crate::time::{Span, Time};

/// One line that has waiters, or the contents of a store or a container, at the moment of reading.
pub(crate) struct Backlog {
    /// The resource, store or container.
    pub(crate) owner: String,
    pub(crate) contents: Contents,
    /// Not so for a store that nobody draws on, nor for a line whose requests all lack something else.
    pub(crate) is_queue: bool,
    pub(crate) size: f64,
    pub(crate) noise: Noise,
    pub(crate) history: History,
}

pub(crate) enum Contents {
    Requests(Waiting),
    Items,
    Amount,
}

pub(crate) struct Waiting {
    pub(crate) line: &'static str,
    /// How many of the requests are customers', as against those of servers who wait for work.
    pub(crate) customers: u64,
    /// The longest of the waits that go on.
    pub(crate) oldest: f64,
    /// For a resource that has had enough requests to tell: the longest of the waits that have ended.
    pub(crate) longest_ended: Option<f64>,
}

/// The stretches for which a resource's capacity has been cut, as it is at night.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Lulls {
    /// When the present one began.
    began: Option<Time>,
    /// Of those that have ended.
    longest: Span,
    last_ended: Time,
    /// How long one may last by a roster.
    pub(crate) planned: Span,
}

impl Lulls {
    pub(crate) fn begin(&mut self, now: Time) {
        self.began.get_or_insert(now);
    }

    pub(crate) fn end(&mut self, now: Time) {
        if let Some(began) = self.began.take() {
            (self.longest, self.last_ended) = (self.longest.max(now - began), now);
        }
    }

    /// How much of the time from `start` to `now` one lull can explain. A cut that goes on explains
    /// nothing unless there is reason to think that it will end.
    pub(super) fn explain(&self, start: Time, now: Time) -> f64 {
        let ended = self.longest.min(self.last_ended.max(start) - start).as_f64();
        let present = self.began.map_or(0.0, |began| (now - began.max(start)).as_f64());
        let usual = self.planned.as_f64().max(NIGHTS_IN_A_WEEKEND * self.longest.as_f64());
        ended.max(present.min(usual))
    }
}
