//! The order of agents that are due at one instant.

use super::directory::Directory;
use super::{ScopeId, State, Token};
use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Which of the agents that are due at one instant resumes first.
///
/// Agents that a signal, a wake or a spawn made ready always run first come, first served.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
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
pub(super) struct TieBreaker {
    rule: Rule,
    arrivals: u64,
    /// Those that were due when the clock arrived, with the next last. Sorting them once is much
    /// cheaper than a heap.
    batch: Vec<Tied>,
    latecomers: BinaryHeap<Reverse<Tied>>,
}

enum Rule {
    ByName,
    Shuffled(SplitMix64),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Tied {
    /// A random number, or the name's first bytes.
    lead: u128,
    /// The rest of a long name.
    rest: Box<[u8]>,
    arrival: u64,
    token: Token,
}

impl TieBreaker {
    pub(super) fn new(ties: Ties) -> Option<Box<Self>> {
        let rule = match ties {
            Ties::Scheduled => return None,
            Ties::ByName => Rule::ByName,
            Ties::Shuffled(seed) => Rule::Shuffled(SplitMix64::seed_from_u64(seed)),
        };
        Some(Box::new(Self { rule, arrivals: 0, batch: Vec::new(), latecomers: BinaryHeap::new() }))
    }

    fn rank(&mut self, token: Token, state: &State, directory: &Directory) -> Tied {
        let (lead, rest) = match &mut self.rule {
            Rule::Shuffled(random) => (random.next_u64().into(), Box::default()),
            Rule::ByName => name_key(token, state, directory),
        };
        self.arrivals += 1;
        Tied { lead, rest, arrival: self.arrivals, token }
    }

    fn pop(&mut self) -> Option<Token> {
        let next = match (self.batch.last(), self.latecomers.peek()) {
            (Some(early), Some(Reverse(late))) if early < late => self.batch.pop(),
            (_, Some(_)) => self.latecomers.pop().map(|Reverse(late)| late),
            (_, None) => self.batch.pop(),
        };
        next.map(|tied| tied.token)
    }

    /// In the order in which they would resume. Withdrawn tokens are among these.
    pub(super) fn in_order(&self) -> Vec<Token> {
        let mut all: Vec<&Tied> = self.tied().collect();
        all.sort();
        all.into_iter().map(|tied| tied.token).collect()
    }

    pub(super) fn any(&self, test: impl Fn(Token) -> bool) -> bool {
        self.tied().any(|tied| test(tied.token))
    }

    fn tied(&self) -> impl Iterator<Item = &Tied> {
        self.batch.iter().rev().chain(self.latecomers.iter().map(|Reverse(late)| late))
    }

    /// Puts timers that will fall due together in order, as far as that is known beforehand.
    pub(super) fn foresee(&self, tokens: &mut [Token], state: &State, directory: &Directory) {
        if let Rule::ByName = self.rule {
            tokens.sort_by_cached_key(|token| name_key(*token, state, directory));
        }
    }
}

fn name_key(token: Token, state: &State, directory: &Directory) -> (u128, Box<[u8]>) {
    let split = |name: &str| {
        let mut lead = [0; 16];
        let (head, rest) = name.as_bytes().split_at(name.len().min(lead.len()));
        lead[..head.len()].copy_from_slice(head);
        (u128::from_be_bytes(lead), rest.into())
    };
    let agent = state.slots[token.wait() as usize].wait.agent as usize;
    match state.slots.get(agent).zip(state.annexes.get(agent)) {
        Some((slot, annex)) if slot.scope == ScopeId::ROOT => split(annex.name.as_str()),
        Some((slot, annex)) => split(&directory.full_name(slot.scope, &annex.name)),
        None => split(""),
    }
}

impl State {
    /// The next timer due at `now`, by the tie breaker's rule.
    #[inline(never)]
    pub(super) fn take_tied(&mut self, now: u64, directory: &Directory) -> Option<Token> {
        let mut ties = self.tie_breaker.take()?;
        let is_first_look = ties.batch.is_empty();
        while let Some(token) = self.take_timer(now) {
            let tied = ties.rank(token, self, directory);
            if is_first_look { ties.batch.push(tied) } else { ties.latecomers.push(Reverse(tied)) }
        }
        if is_first_look {
            ties.batch.sort_unstable_by(|a, b| b.cmp(a));
        }
        let next = std::iter::from_fn(|| ties.pop()).find(|token| self.is_live(*token));
        self.tie_breaker = Some(ties);
        next
    }
}
