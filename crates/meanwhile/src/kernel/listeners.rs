//! Tells observers and `tracing` what happens.

use super::{Kernel, current};
use crate::event::{AgentId, Event, EventKind};
use std::cell::{Cell, RefCell};

/// The target of our own `tracing` events.
const TARGET: &str = "meanwhile";

type Observer = Box<dyn FnMut(&Event)>;

#[derive(Default)]
pub(super) struct Listeners {
    /// Whether there is an observer or a `tracing` subscriber.
    has_any: Cell<bool>,
    is_traced: Cell<bool>,
    /// Whether the queues keep account of who is blocked.
    follows_blocking: Cell<bool>,
    /// That or `has_any`, so that a request's step tests one flag for both.
    follows_requests: Cell<bool>,
    /// Borrowed while they are being told of an event.
    observers: RefCell<Observers>,
    /// Those that were added meanwhile.
    newcomers: RefCell<Vec<Observer>>,
}

/// What few events have.
#[derive(Clone, Copy)]
pub(crate) struct EventDetails<'a> {
    pub(crate) priority: Option<f64>,
    pub(crate) text: Option<&'a str>,
    pub(crate) is_creation: bool,
    pub(crate) is_joint: bool,
    pub(crate) is_transport: bool,
}

impl EventDetails<'_> {
    pub(crate) const NONE: Self = Self {
        priority: None,
        text: None,
        is_creation: false,
        is_joint: false,
        is_transport: false,
    };
}

#[derive(Default)]
struct Observers {
    all: Vec<Observer>,
    /// The last event and a spare subject, kept for their buffers.
    event: Option<Event>,
    subject: String,
}

impl Kernel {
    #[inline]
    pub(crate) fn is_observed(&self) -> bool {
        self.listeners.has_any.get()
    }

    #[inline]
    pub(crate) fn follows_requests(&self) -> bool {
        self.listeners.follows_requests.get()
    }

    pub(crate) fn follows_blocking(&self) -> bool {
        self.listeners.follows_blocking.get()
    }

    pub(crate) fn follow_blocking(&self) {
        self.listeners.follows_blocking.set(true);
        self.listeners.follows_requests.set(true);
    }

    fn set_observed(&self, is_observed: bool) {
        self.listeners.has_any.set(is_observed);
        self.listeners.follows_requests.set(is_observed || self.follows_blocking());
    }

    /// Tells of an event, if anyone listens.
    #[inline]
    pub(crate) fn emit(
        &self,
        kind: EventKind,
        agent: AgentId,
        subject: Option<&str>,
        amount: Option<f64>,
    ) {
        if self.is_observed() {
            self.publish(kind, agent, subject, amount, &EventDetails::NONE);
        }
    }

    #[cold]
    pub(crate) fn publish(
        &self,
        kind: EventKind,
        id: AgentId,
        about: Option<&str>,
        amount: Option<f64>,
        rest: &EventDetails<'_>,
    ) {
        // What an observer itself causes is not reported to it.
        let (mut observers, mut nobody) = (self.listeners.observers.try_borrow_mut(), None);
        let Observers { all, event, subject } = match &mut observers {
            Ok(observers) => &mut **observers,
            Err(_) => nobody.insert(Observers::default()),
        };
        let time = self.now();
        let event = event.get_or_insert_with(|| Event::new(time, kind));
        (event.time, event.kind, event.amount) = (time, kind, amount);
        (event.priority, event.is_creation, event.is_joint, event.is_transport) =
            (rest.priority, rest.is_creation, rest.is_joint, rest.is_transport);
        if rest.text.is_some() || event.text.is_some() {
            event.text = rest.text.map(str::to_owned);
        }
        match (&mut event.agent, id.if_any()) {
            (Some(label), Some(id)) if label.id == id && self.records.find(id).is_some() => {}
            (Some(label), Some(id)) => {
                label.id = id;
                label.name.clear();
                self.write_name(id, &mut label.name);
            }
            (label, id) => *label = id.map(|id| self.label(id)),
        }
        if let Some(about) = about {
            let subject = event.subject.get_or_insert_with(|| std::mem::take(subject));
            subject.clear();
            subject.push_str(about);
        } else if let Some(used) = event.subject.take() {
            *subject = used;
        }
        let mut tell = || {
            all.iter_mut().for_each(|observer| observer(event));
            if self.listeners.is_traced.get() && !event.is_creation {
                self.trace(event);
            }
        };
        if self.is_entered() {
            tell()
        } else {
            current::visit(&self.handle(), tell)
        }
        if nobody.is_none() && !self.listeners.newcomers.borrow().is_empty() {
            observers.iter_mut().for_each(|it| it.all.extend(self.listeners.newcomers.take()));
        }
    }

    #[inline(never)]
    fn trace(&self, event: &Event) {
        // The subscriber's format asks who is running, which should be the event's agent.
        let agent = event.agent.as_ref();
        let running = self.running.replace(agent.map_or(AgentId::NOBODY, |agent| agent.id));
        tracing::trace!(
            target: TARGET,
            { sim.time = event.time.as_f64(), sim.agent = agent.map(|agent| &*agent.name) },
            "{}",
            event.action()
        );
        self.running.set(running);
    }

    pub(crate) fn add_observer(&self, observer: Observer) {
        let Listeners { observers, newcomers, .. } = &self.listeners;
        match observers.try_borrow_mut() {
            Ok(mut observers) => observers.all.push(observer),
            Err(_) => newcomers.borrow_mut().push(observer),
        }
        self.set_observed(true);
        self.attention.set(true);
    }

    /// Looks once for each call from the host, so that an event tests a single flag.
    pub(super) fn look_for_listeners(&self) {
        let Listeners { observers, is_traced, .. } = &self.listeners;
        is_traced.set(tracing::enabled!(target: TARGET, tracing::Level::TRACE));
        self.set_observed(
            is_traced.get() || !observers.try_borrow().is_ok_and(|it| it.all.is_empty()),
        );
    }

    pub(super) fn dismiss_listeners(&self) {
        self.listeners.follows_blocking.set(false);
        self.set_observed(false);
        drop(self.listeners.observers.take());
    }
}
