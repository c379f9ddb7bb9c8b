//! Opening and ending waits.
//!
//! Each record has room for one wait. An agent's further waits go into spare records, in a list.

use super::record::{Life, Record};
use super::wait::{LAST_STAMP, Status, Wait};
use super::{End, Kernel, Kind, NONE, Token, Value};

impl Kernel {
    /// The record of the token's wait, unless that has ended or been withdrawn.
    #[inline]
    pub(super) fn live(&self, token: Token) -> Option<&Record> {
        self.records.get(token.slot()).filter(|record| record.wait.stamp.get() == token.stamp())
    }

    #[inline]
    pub(crate) fn is_live(&self, token: Token) -> bool {
        self.live(token).is_some()
    }

    #[inline]
    pub(super) fn open_wait<'a>(
        &'a self,
        slot: u32,
        agent: &'a Record,
        kind: Kind,
    ) -> (Token, &'a Wait) {
        // Interruptible scopes are kept in the list, whose order says which is innermost.
        let (slot, wait) = match &agent.wait {
            own if own.status.get() == Status::Vacant && kind.blocks() => (slot, own),
            _ => self.spare_wait(slot, agent),
        };
        wait.kind.set(kind);
        wait.status.set(Status::Open);
        (wait.token(slot), wait)
    }

    #[cold]
    fn spare_wait(&self, agent_slot: u32, agent: &Record) -> (u32, &Wait) {
        let (slot, spare) = self.records.take(Life::Spare);
        self.link(slot, &spare.wait, agent_slot, agent);
        (slot, &spare.wait)
    }

    /// Ends a wait and makes its agent ready. Returns it, unless the token was withdrawn.
    #[inline(always)]
    pub(crate) fn end_wait(&self, token: Token, end: End) -> Option<&Wait> {
        let record = self.live(token)?;
        if let Some((slot, agent)) = self.mark_ended(token.slot(), record, end) {
            self.make_ready(slot, agent);
        }
        Some(&record.wait)
    }

    /// Ends the open wait in `record`, and returns the agent that must now be polled.
    #[inline]
    pub(super) fn mark_ended<'a>(
        &'a self,
        slot: u32,
        record: &'a Record,
        end: End,
    ) -> Option<(u32, &'a Record)> {
        record.wait.status.set(Status::Ended(end));
        record.wait.restamp();
        if record.wait.is_plain.get() { Some((slot, record)) } else { self.relay(&record.wait) }
    }

    #[cold]
    fn relay(&self, wait: &Wait) -> Option<(u32, &Record)> {
        if wait.has_extra()
            && let Some(waker) = wait.with_extra(|extra| extra.waker.take())
        {
            self.relays.borrow_mut().push(waker);
            self.attention.set(true);
        }
        Some((wait.agent.get(), self.records.get(wait.agent.get())?))
    }

    /// Finishes freeing a wait that was not plain, and returns any value that it was sent.
    pub(super) fn make_plain(&self, slot: u32) -> Option<Value> {
        let record @ Record { wait, .. } = &self.records[slot];
        self.unlink(slot, wait);
        if wait.stamp.get() == LAST_STAMP {
            wait.status.set(Status::Ended(End::Done));
            wait.agent.set(NONE);
        } else {
            wait.is_plain.set(true);
            wait.agent.set(slot);
            if record.life.get() == Life::Spare {
                self.records.free(slot, record);
            }
        }
        wait.extra.take()?.value
    }

    #[inline]
    pub(super) fn link(&self, slot: u32, wait: &Wait, agent_slot: u32, agent: &Record) {
        let older = if slot == agent_slot { NONE } else { agent.newest_wait.replace(slot) };
        wait.agent.set(agent_slot);
        wait.older.set(older);
        wait.newer.set(NONE);
        wait.is_plain.set(false);
        if older != NONE {
            self.records[older].wait.newer.set(slot);
        }
    }

    #[inline]
    pub(super) fn unlink(&self, slot: u32, wait: &Wait) {
        let (agent, older, newer) = (wait.agent.get(), wait.older.get(), wait.newer.get());
        if agent == slot || agent == NONE {
            return;
        }
        if older != NONE {
            self.records[older].wait.newer.set(newer);
        }
        match newer {
            NONE => self.records[agent].newest_wait.set(older),
            _ => self.records[newer].wait.older.set(older),
        }
    }

    /// Cuts loose the waits of an agent that has ended. Another agent may yet poll them.
    pub(super) fn disown_waits(&self, agent: u32) {
        for (_, wait) in self.waits_of(agent) {
            wait.agent.set(NONE);
            wait.is_plain.set(false);
        }
        self.records[agent].newest_wait.set(NONE);
    }

    /// An agent's waits, ended or not: those in its list, newest first, then the one in its record.
    pub(super) fn waits_of(&self, agent: u32) -> impl Iterator<Item = (Token, &Wait)> {
        let at = |slot| self.records.get(slot).map(|it| (it.wait.token(slot), &it.wait));
        let own = at(agent)
            .filter(|(_, it)| it.status.get() != Status::Vacant && it.agent.get() == agent);
        let newest = at(self.records[agent].newest_wait.get());
        std::iter::successors(newest, move |(_, wait)| at(wait.older.get())).chain(own)
    }
}

#[cfg(test)]
mod tests {
    use super::LAST_STAMP;
    use crate::prelude::*;

    #[test]
    fn a_record_whose_stamps_run_out_is_retired_and_its_agent_goes_on() {
        let mut sim = Sim::new();
        let agent = sim.spawn("old", async {
            for _ in 0..10 {
                pause(1).await;
            }
        });
        sim.kernel.records[0].wait.stamp.set(LAST_STAMP.wrapping_sub(3));
        sim.run().unwrap();
        assert!(agent.is_finished() && sim.now() == 10);
        assert_eq!(sim.kernel.records[0].wait.stamp.get(), LAST_STAMP);
    }
}
