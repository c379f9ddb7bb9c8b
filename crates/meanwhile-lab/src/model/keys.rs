//! Key presses, as agents see them.

use meanwhile::{Signal, Sim, pause};

/// An agent that awaits a key waits on a signal of this name, so that a host can find it.
const SIGNAL: &str = "key press";

/// A key that the user pressed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Key {
    /// A letter, a digit, a space or any other character.
    Char(char),
    /// Enter, or the end of a piped line.
    Enter,
    /// Escape.
    Escape,
    /// The up arrow.
    Up,
    /// The down arrow.
    Down,
    /// The left arrow.
    Left,
    /// The right arrow.
    Right,
}

/// Waits for the next key press. Keys come in a run with `--realtime`, from the terminal or from
/// standard input, and from the console's `key` command. Anywhere else this waits for ever.
///
/// Every agent that is waiting gets the key; one that nobody waits for is not remembered.
pub async fn key() -> Key {
    let pressed = Signal::new(SIGNAL);
    loop {
        if let Some(key) = pause(&pressed).await.value() {
            return *key;
        }
    }
}

/// The signals of the agents that are waiting for a key.
pub(crate) fn listeners(sim: &Sim) -> impl Iterator<Item = Signal> {
    sim.signals().into_iter().filter(|signal| signal.name().rsplit('/').next() == Some(SIGNAL))
}

/// Makes ready the agents that are waiting for a key, and returns how many there were.
pub(crate) fn press(sim: &Sim, key: Key) -> usize {
    listeners(sim).map(|signal| signal.event_with(key)).sum()
}
