//! A resume that a question to the host has cut in two.
//!
//! The run must be the same as if the answer had come at once. So the second half is no resume of its own,
//! and nothing happens between the halves. But a combinator goes on to poll the asker's other futures. So from
//! the question until the asker has its answer, every wait of the library's stands still: see
//! [`Kernel::may_go_on`].

use super::{Kernel, waker};
use crate::event::AgentId;
use crate::misuse::Site;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

#[derive(Clone, Copy, Default, PartialEq)]
enum Stage {
    #[default]
    NoQuestion,
    Open,
    /// The asker has yet to see that.
    Answered,
}

#[derive(Default)]
pub(super) struct Asking {
    stage: Cell<Stage>,
    /// Whose resume is unfinished.
    agent: Cell<Option<AgentId>>,
    /// The number of the last question, and its port's name.
    serial: Cell<u64>,
    port: RefCell<Option<Rc<str>>>,
    /// Combinators' wakers for the waits that have stood still.
    wakers: RefCell<Vec<Waker>>,
    /// How many calls from the host have taken up an unfinished resume.
    continued: Cell<u64>,
}

impl Kernel {
    /// Whether the running agent is between a question and its answer.
    #[inline]
    pub(crate) fn is_asking(&self) -> bool {
        self.asking.stage.get() != Stage::NoQuestion
    }

    /// Whether the host has yet to answer.
    #[inline]
    pub(crate) fn has_open_question(&self) -> bool {
        self.asking.stage.get() == Stage::Open
    }

    /// What a wait asks before it begins, and before it lets its agent see its end.
    #[inline]
    pub(crate) fn may_go_on(&self, waker: &Waker) -> Poll<()> {
        if !self.is_asking() {
            return Poll::Ready(());
        }
        self.poll_again_later(waker);
        Poll::Pending
    }

    #[cold]
    fn poll_again_later(&self, waker: &Waker) {
        if !waker::is_lent(waker) {
            self.asking.wakers.borrow_mut().push(waker.clone());
        }
    }

    /// Has the call return to the host once the running agent has been polled. Gives the question's number.
    pub(crate) fn put_question(&self, port: &Rc<str>, site: Site) -> u64 {
        self.require_agent(site);
        self.asking.stage.set(Stage::Open);
        self.asking.agent.set(Some(self.running()));
        self.asking.port.replace(Some(Rc::clone(port)));
        self.asking.serial.update(|serial| serial + 1);
        self.attention.set(true);
        self.asking.serial.get()
    }

    pub(crate) fn is_open_question(&self, serial: u64) -> bool {
        self.has_open_question() && self.asking.serial.get() == serial
    }

    pub(crate) fn asking_port(&self) -> Option<Rc<str>> {
        self.asking.port.borrow().clone().filter(|_| self.has_open_question())
    }

    pub(crate) fn mark_answered(&self) {
        self.asking.stage.set(Stage::Answered);
    }

    /// Ready once the asker of this question may go on.
    pub(crate) fn poll_answer(&self, serial: u64, waker: &Waker) -> Poll<()> {
        if !self.has_open_question() {
            self.withdraw_question(serial);
        }
        self.may_go_on(waker)
    }

    pub(crate) fn withdraw_question(&self, serial: u64) {
        if self.asking.serial.get() == serial {
            self.asking.stage.set(Stage::NoQuestion);
        }
    }

    /// The agent whose resume is unfinished, unless it has been cancelled since.
    pub(crate) fn asker(&self) -> Option<AgentId> {
        self.asking.agent.get().filter(|it| self.is_alive(*it))
    }

    /// Whether a call that was made now would begin by finishing a resume.
    pub(crate) fn is_in_mid_resume(&self) -> bool {
        self.asking.agent.get().is_some()
    }

    /// The resumes, and the parts that questions have added to them.
    pub(crate) fn progress(&self) -> u64 {
        self.resumes() + self.asking.continued.get()
    }

    /// At the start of a call: whether it takes up an unfinished resume.
    pub(super) fn take_up_resume(&self) -> bool {
        let is_held = self.has_open_question() && self.asker().is_some();
        self.asking
            .continued
            .update(|count| count + u64::from(self.is_in_mid_resume() && !is_held));
        self.is_in_mid_resume()
    }

    /// Polls the asker until its resume is over. Returns false if it needs an answer first.
    #[cold]
    pub(super) fn finish_resume(&self, context: &mut Context<'_>) -> bool {
        while let Some(agent) = self.asker().filter(|_| !self.has_failed()) {
            if self.has_open_question() {
                return false;
            }
            self.asking.agent.set(None);
            self.running.set(agent);
            let record = &self.records[agent.slot];
            let wake = || self.asking.wakers.take().into_iter().for_each(Waker::wake);
            self.poll(agent.slot, record, context, || record.without_a_turn(wake));
            self.running.set(AgentId::NOBODY);
            // It no longer awaits the answer, and its other waits have stood still in vain.
            if self.asking.stage.get() == Stage::Answered
                && self.asking.agent.replace(Some(agent)).is_none()
            {
                self.asking.stage.set(Stage::NoQuestion);
            }
        }
        self.asking.agent.set(None);
        self.asking.stage.set(Stage::NoQuestion);
        self.relays.borrow_mut().extend(self.asking.wakers.take());
        true
    }
}
