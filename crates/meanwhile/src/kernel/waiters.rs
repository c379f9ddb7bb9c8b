//! The waiters of a signal, or for an agent's end.

use super::{Ring, State, Token};

/// Tokens in order of arrival, each with a detail. Withdrawn ones are swept out whenever the buffer
/// would grow, so it stays within a constant factor of the live ones' peak.
#[derive(Default)]
pub(crate) struct Waiters(Ring<(Token, u32)>);

impl Waiters {
    #[inline(always)]
    pub(crate) fn push(&mut self, state: &State, token: Token, detail: u32) {
        if self.0.is_full() {
            self.sweep(state);
        }
        self.0.push_back((token, detail));
    }

    #[cold]
    fn sweep(&mut self, state: &State) {
        let room = self.0.len();
        self.0.retain(|(token, _)| state.is_live(*token));
        if self.0.len() > room / 2 {
            self.0.grow();
        }
    }

    #[inline(always)]
    pub(crate) fn pop(&mut self) -> Option<(Token, u32)> {
        self.0.pop_front()
    }

    /// Withdrawn tokens are among these.
    pub(crate) fn tokens(&self) -> impl Iterator<Item = Token> {
        self.0.iter().map(|(token, _)| *token)
    }
}
