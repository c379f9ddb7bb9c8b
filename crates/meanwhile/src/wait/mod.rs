//! The ways in which an agent waits. Dropping any of them withdraws it.

mod interrupt;
mod pause;
mod pause_on;
mod race;
mod schedule;
mod scoped;
mod signal;
mod timeout;

pub use interrupt::{Interrupted, Interruptible, interruptible};
pub use pause::{Pause, Reason, Resumed, YieldNow, pause, pause_until, yield_now};
pub use pause_on::PauseOn;
pub use race::{Race, Winner, race};
pub use schedule::{Trigger, schedule, schedule_at, trigger};
pub use scoped::{Scoped, scoped};
pub use signal::Signal;
pub use timeout::{TimedOut, Timeout, timeout};

/// `Debug` that shows a type's name alone, for types that hold futures or closures.
macro_rules! opaque_debug {
    ($type:ident $(<$($parameter:ident $(: $bound:path)?),*>)?) => {
        impl$(<$($parameter $(: $bound)?),*>)? std::fmt::Debug for $type$(<$($parameter),*>)? {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($type)).finish_non_exhaustive()
            }
        }
    };
}
pub(crate) use opaque_debug;

/// `PartialEq`, `Eq` and `Hash` for a handle, by what it is a handle on.
macro_rules! same_handle {
    ($type:ident $(<$($parameter:ident: $bound:tt),*>)?, |$handle:ident| $identity:expr) => {
        /// Handles are equal if they are on the same thing.
        impl$(<$($parameter: $bound),*>)? PartialEq for $type$(<$($parameter),*>)? {
            fn eq(&self, other: &Self) -> bool {
                let [one, other] = [self, other].map(|$handle| $identity);
                one == other
            }
        }

        impl$(<$($parameter: $bound),*>)? Eq for $type$(<$($parameter),*>)? {}

        impl$(<$($parameter: $bound),*>)? std::hash::Hash for $type$(<$($parameter),*>)? {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                let $handle = self;
                std::hash::Hash::hash(&$identity, state);
            }
        }
    };
}
pub(crate) use same_handle;
