//! A run on a thread of its own, read event by event, so that runs of any length can be compared in
//! bounded memory.

use super::Watch;
use crate::base::{Error, ErrorKind, Result};
use crate::model::{BEAT, STACK_BYTES, Scenario, deadlock_error};
use meanwhile::trace::Event;
use meanwhile::{Report, Sim};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::thread::JoinHandle;

const BATCH: usize = 1_024;

enum Message {
    Events(Vec<Event>),
    End(Result<Report>),
}

/// Dropping it stops the run.
pub(super) struct Feed {
    messages: Receiver<Message>,
    events: VecDeque<Event>,
    end: Option<Result<Report>>,
    /// Comes after `messages`, which must be dropped first.
    _thread: Joined,
}

/// Waits for the thread, so that the model prints nothing once its output is no longer diverted.
struct Joined(Option<JoinHandle<()>>);

impl Drop for Joined {
    fn drop(&mut self) {
        let _ = self.0.take().map(JoinHandle::join);
    }
}

impl Feed {
    pub(super) fn start(scenario: &Scenario) -> Result<Self> {
        let ((sender, messages), scenario) = (sync_channel(2), scenario.clone());
        let thread = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(move || run(&scenario, &sender));
        let thread = thread.map_err(|error| {
            Error::new(ErrorKind::System, format!("cannot start a thread: {error}"))
        })?;
        Ok(Self { messages, events: VecDeque::new(), end: None, _thread: Joined(Some(thread)) })
    }

    /// The next event, left in place. `None` once the run has ended.
    pub(super) fn peek(&mut self, watch: &mut Watch) -> Result<Option<&Event>> {
        while self.events.is_empty() && self.end.is_none() {
            watch(None, "comparing runs event by event")?;
            match self.messages.recv_timeout(BEAT) {
                Ok(Message::Events(events)) => self.events = events.into(),
                Ok(Message::End(end)) => self.end = Some(end),
                Err(RecvTimeoutError::Timeout) => {}
                Err(_) => {
                    self.end = Some(Err(Error::new(ErrorKind::Model, "panicked outside any agent")))
                }
            }
        }
        Ok(self.events.front())
    }

    pub(super) fn next(&mut self, watch: &mut Watch) -> Result<Option<Event>> {
        self.peek(watch)?;
        Ok(self.events.pop_front())
    }

    /// How the run ended, once all its events have been read.
    pub(super) fn finish(mut self) -> Result<Report> {
        self.end.take().expect("the run has ended")
    }
}

fn run(scenario: &Scenario, sender: &SyncSender<Message>) {
    let batch = Rc::new(RefCell::new(Vec::new()));
    let listen = |sim: &Sim| {
        let (batch, sender, suspender) = (Rc::clone(&batch), sender.clone(), sim.suspender());
        sim.observe(move |event| {
            batch.borrow_mut().push(event.clone());
            if batch.borrow().len() == BATCH && sender.send(Message::Events(batch.take())).is_err()
            {
                suspender.suspend();
            }
        });
    };
    let send = |end| {
        let _ = sender.send(Message::Events(batch.take()));
        let _ = sender.send(Message::End(end));
    };
    match scenario.start_with(false, &listen) {
        // Sent before the simulation is dropped, since what that causes is no part of the run.
        Ok(mut run) => {
            let (outcome, report) = (run.advance(None), run.sim.report());
            send(outcome.and_then(|_| deadlock_error(&report)).map(|()| report));
        }
        Err(error) => send(Err(error)),
    }
}
