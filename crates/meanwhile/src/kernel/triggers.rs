//! Conditions that are tested between events.

use super::Kernel;
use crate::name::Scope;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// Tests the condition, responds if it holds, and says whether it did.
type Test = Box<dyn FnMut() -> bool>;

pub(crate) struct TriggerState {
    scope: Scope,
    test: RefCell<Option<Test>>,
    is_cancelled: Cell<bool>,
    /// Whether it is still to be tested before the next event.
    is_due: Cell<bool>,
}

impl TriggerState {
    /// Returns whether it was active.
    pub(crate) fn cancel(&self) -> bool {
        // A response that cancels its own trigger is dropped once it has returned.
        let test = self.test.try_borrow_mut().ok().and_then(|mut test| test.take());
        let was_active = !self.is_cancelled.replace(true);
        drop(test);
        was_active
    }
}

impl Kernel {
    pub(crate) fn add_trigger(&self, test: Test) -> Rc<TriggerState> {
        let trigger = Rc::new(TriggerState {
            scope: self.scope(),
            test: RefCell::new(Some(test)),
            is_cancelled: Cell::new(false),
            is_due: Cell::new(true),
        });
        self.triggers.borrow_mut().push(Rc::clone(&trigger));
        self.attention.set(true);
        trigger
    }

    /// Lets each trigger respond at most once, even to another's response. Only new ones are tested
    /// unless an event has just happened, so that cutting a run into calls changes nothing.
    /// Returns whether any triggers remain.
    pub(super) fn test_triggers(&self, after_event: bool) -> bool {
        if after_event {
            self.triggers.borrow().iter().for_each(|trigger| trigger.is_due.set(true));
        }
        let nth = |index| self.triggers.borrow().get(index).cloned();
        let mut index = 0;
        while let Some(trigger) = nth(index) {
            index += 1;
            let mut test = trigger.test.borrow_mut();
            if let Some(test) = test.as_mut().filter(|_| trigger.is_due.get())
                && self.in_scope(trigger.scope.clone(), || {
                    self.change_overdue_shifts();
                    test()
                })
            {
                trigger.is_due.set(false);
                index = 0;
            }
            if trigger.is_cancelled.get() {
                *test = None;
            }
        }
        let mut triggers = self.triggers.borrow_mut();
        triggers.iter().for_each(|trigger| trigger.is_due.set(false));
        triggers.retain(|trigger| !trigger.is_cancelled.get());
        !triggers.is_empty()
    }
}
