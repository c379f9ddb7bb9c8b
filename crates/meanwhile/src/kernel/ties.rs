//! The order of agents that are due at one instant.

use super::{Kernel, NONE, Token};
use crate::sort::sorted;
use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

/// Which of the agents that are due at one instant resumes first.
///
/// Agents that a signal, a wake or a spawn made ready always run first come, first served, and one
/// agent's own timers always end in the order in which they were set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde-traits", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Ties {
    /// The one that was scheduled first.
    #[default]
    Scheduled,
    /// The first by name, as in PicoLisp. Among namesakes, the one that was scheduled first.
    ByName,
    /// Any, by chance from this seed. Results that change with it depend on the order of ties.
    Shuffled(u64),
}

/// The timers of the present instant, under a rule other than the calendar's own order.
#[derive(Default)]
pub(super) struct TieBreaker {
    /// `None` for ties by name.
    shuffler: Option<SplitMix64>,
    arrivals: u64,
    /// Those that were due when the clock arrived, with the next last. Sorting them once is much
    /// cheaper than a heap.
    batch: Vec<Turn>,
    latecomers: BinaryHeap<Reverse<Turn>>,
    /// The timers of each agent that has several waits, in order. Its turns go to the first of these.
    of_agent: FxHashMap<u32, VecDeque<Token>>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    /// A random number, or the name's first bytes and then the rest of a long name.
    rank: (u128, Box<[u8]>),
    arrival: u64,
    token: Token,
    /// Its key in `of_agent`, or `NONE`.
    agent: u32,
}

impl TieBreaker {
    pub(super) fn new(ties: Ties) -> Option<Box<RefCell<Self>>> {
        let shuffler = match ties {
            Ties::Scheduled => return None,
            Ties::ByName => None,
            Ties::Shuffled(seed) => Some(SplitMix64::seed_from_u64(seed)),
        };
        Some(Box::new(Self { shuffler, ..Self::default() }.into()))
    }

    /// Takes in the live timers that have fallen due.
    pub(super) fn add(&mut self, kernel: &Kernel, due: impl Iterator<Item = Token>) {
        let is_first_look = self.batch.is_empty();
        for token in due {
            let mut agent = NONE;
            let rank = match &mut self.shuffler {
                Some(random) => (random.next_u64().into(), Box::default()),
                None => name_rank(kernel, token),
            };
            let slot = kernel.records[token.slot()].wait.agent.get();
            if kernel.records.get(slot).is_some_and(|it| it.newest_wait.get() != NONE) {
                self.of_agent.entry(slot).or_default().push_back(token);
                agent = slot;
            }
            self.arrivals += 1;
            let turn = Turn { rank, arrival: self.arrivals, token, agent };
            if is_first_look { self.batch.push(turn) } else { self.latecomers.push(Reverse(turn)) }
        }
        if is_first_look {
            self.batch.sort_unstable_by(|a, b| b.cmp(a));
        }
    }

    /// The next timer, which may have been withdrawn.
    pub(super) fn pop(&mut self) -> Option<Token> {
        let turn = match (self.batch.last(), self.latecomers.peek()) {
            (Some(early), Some(Reverse(late))) if early < late => self.batch.pop(),
            (_, Some(_)) => self.latecomers.pop().map(|Reverse(late)| late),
            (_, None) => self.batch.pop(),
        }?;
        let Some(timers) = self.of_agent.get_mut(&turn.agent) else { return Some(turn.token) };
        let token = timers.pop_front();
        if timers.is_empty() {
            self.of_agent.remove(&turn.agent);
        }
        token
    }

    fn turns(&self) -> impl Iterator<Item = &Turn> {
        self.batch.iter().rev().chain(self.latecomers.iter().map(|Reverse(late)| late))
    }

    /// In the order in which they would resume. Withdrawn tokens are among these.
    pub(super) fn in_order(&self) -> Vec<Token> {
        let (turns, mut of_agent) = (sorted(self.turns(), |turn| *turn), self.of_agent.clone());
        let mut own = |turn: &Turn| of_agent.get_mut(&turn.agent)?.pop_front();
        turns.into_iter().map(|turn| own(turn).unwrap_or(turn.token)).collect()
    }

    pub(super) fn has_any(&self, kernel: &Kernel) -> bool {
        let alone = self.turns().filter(|turn| turn.agent == NONE).map(|turn| &turn.token);
        alone.chain(self.of_agent.values().flatten()).any(|token| kernel.is_live(*token))
    }

    /// Puts timers that will fall due together in order, as far as that is known beforehand.
    pub(super) fn foresee(&self, kernel: &Kernel, tokens: &mut Vec<Token>) {
        if self.shuffler.is_none() {
            *tokens = sorted(std::mem::take(tokens), |token| name_rank(kernel, *token));
        }
    }
}

fn name_rank(kernel: &Kernel, token: Token) -> (u128, Box<[u8]>) {
    let mut name = String::new();
    kernel.write_name(kernel.waiter(token).unwrap_or(crate::event::AgentId::NOBODY), &mut name);
    let mut lead = [0; 16];
    let (head, rest) = name.as_bytes().split_at(name.len().min(lead.len()));
    lead[..head.len()].copy_from_slice(head);
    (u128::from_be_bytes(lead), rest.into())
}
