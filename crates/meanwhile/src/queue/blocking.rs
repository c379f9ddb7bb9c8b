//! Keeps the [account](super::account) of blocked units in step with the queues.
//!
//! Most models never have an agent in two queues at once. So the account is opened only when one first is.

use super::Policy;
use super::entry::{Entry, Stage};
use super::setting::Setting;
use crate::event::AgentId;
use crate::kernel::Kernel;
use std::rc::Rc;

fn open_account(kernel: &Kernel) {
    let things = kernel.things();
    if !kernel.follows_blocking() && !things.iter().any(|thing| thing.is_changing()) {
        kernel.follow_blocking();
        things.iter().for_each(|thing| thing.enter_stakes());
    }
}

impl Setting {
    /// An agent has requests besides the one that it has just made here.
    #[cold]
    pub(super) fn expect_blocking(&self) {
        if !self.kernel.follows_blocking() && !self.kernel.is_torn_down() {
            let kernel = Rc::clone(&self.kernel);
            self.postpone(move || open_account(&kernel));
        }
    }

    /// Enters a request as it stands or, with a `sign` of -1, strikes it out.
    pub(super) fn enter_stake<P: Policy>(&self, entry: &Entry<P>, sign: i8) {
        let [waiting, holding] =
            [entry.stage == Stage::Waiting, entry.grant.is_some()].map(i8::from);
        let held = f64::from(sign * holding) * P::units(entry.request());
        self.change_stake(entry.agent, sign * waiting, held);
    }

    /// The running agent takes over a request that another made.
    #[cold]
    pub(super) fn take_over<P: Policy>(&self, entry: &mut Entry<P>) {
        self.enter_stake(entry, -1);
        self.kernel.count_requests(std::mem::replace(&mut entry.agent, self.kernel.running()), -1);
        self.enter_stake(entry, 1);
        if self.kernel.count_requests(entry.agent, 1) > 1 {
            self.expect_blocking();
        }
    }

    pub(super) fn change_stake(&self, agent: AgentId, waiting: i8, held: f64) {
        if self.kernel.follows_blocking() && self.is_line && agent.if_any().is_some() {
            let account = self.account.get_or_init(|| self.kernel.singleton());
            account.change(
                agent,
                (self.listing, self.blocked.get()),
                (waiting, held),
                self.kernel.now(),
            );
        }
    }
}
