//! What `pause` accepts.

use super::Signal;
use crate::kernel::{Delay, IntoSpan, TimeUnit};

/// What a [`pause`](crate::pause) can wait for: a span, a `&Signal`, a borrowed slice, array or
/// `Vec` of signals, an `Option` of any of these, or a tuple of up to six.
#[diagnostic::on_unimplemented(
    message = "an agent cannot pause on `{Self}`",
    note = "pause takes a span, a `&Signal` (mind the `&`), a slice of signals or a tuple of those",
    note = "a borrowed number needs a `*`",
    note = "for a `Time`, use `pause_until`; for an agent or any other future, use `.await`"
)]
pub trait PauseOn: sealed::Parts {}

pub(super) mod sealed {
    use super::{Delay, Signal, TimeUnit};

    pub trait Parts: Unpin {
        /// The ticks, if this is a span alone and needs no unit.
        #[inline(always)]
        fn plain_ticks(&self) -> Option<u64> {
            None
        }

        /// The shortest of the spans.
        #[inline(always)]
        fn delay(&self, _unit: TimeUnit) -> Delay {
            Delay::Never
        }

        /// Visits the signals in the order in which they are written.
        #[inline(always)]
        fn signals(&self, _visit: &mut impl FnMut(&Signal)) {}
    }
}
use sealed::Parts;

// Otherwise a signal without its `&` is said to be "not a length of time".
#[diagnostic::do_not_recommend]
impl<S: IntoSpan> PauseOn for S {}
impl<S: IntoSpan> Parts for S {
    #[inline(always)]
    fn plain_ticks(&self) -> Option<u64> {
        crate::kernel::ToDelay::plain_ticks(*self)
    }

    #[inline(always)]
    fn delay(&self, unit: TimeUnit) -> Delay {
        crate::kernel::ToDelay::delay(*self, || unit)
    }
}

impl PauseOn for &Signal {}
impl Parts for &Signal {
    #[inline(always)]
    fn signals(&self, visit: &mut impl FnMut(&Signal)) {
        visit(self);
    }
}

macro_rules! signal_lists {
    ($([$($generics:tt)*] $list:ty;)*) => {$(
        impl<$($generics)*> PauseOn for $list {}
        impl<$($generics)*> Parts for $list {
            fn signals(&self, visit: &mut impl FnMut(&Signal)) {
                for signal in self.iter() {
                    visit(signal);
                }
            }
        }
    )*};
}

signal_lists! {
    [] &[Signal];
    [] &[&Signal];
    [] &Vec<Signal>;
    [] &Vec<&Signal>;
    [const N: usize] &[Signal; N];
    [const N: usize] &[&Signal; N];
    [const N: usize] [&Signal; N];
}

impl<P: PauseOn> PauseOn for Option<P> {}
impl<P: PauseOn> Parts for Option<P> {
    fn delay(&self, unit: TimeUnit) -> Delay {
        self.as_ref().map_or(Delay::Never, |part| part.delay(unit))
    }

    fn signals(&self, visit: &mut impl FnMut(&Signal)) {
        self.iter().for_each(|part| part.signals(visit));
    }
}

macro_rules! tuples {
    ($(($($part:ident $index:tt),*))*) => {$(
        impl<$($part: PauseOn),*> PauseOn for ($($part,)*) {}
        impl<$($part: PauseOn),*> Parts for ($($part,)*) {
            #[inline(always)]
            fn delay(&self, unit: TimeUnit) -> Delay {
                let delay = Delay::Never;
                $(let delay = sooner(delay, self.$index.delay(unit));)*
                delay
            }

            #[inline(always)]
            fn signals(&self, visit: &mut impl FnMut(&Signal)) {
                $(self.$index.signals(visit);)*
            }
        }
    )*};
}

tuples! {
    (A 0, B 1)
    (A 0, B 1, C 2)
    (A 0, B 1, C 2, D 3)
    (A 0, B 1, C 2, D 3, E 4)
    (A 0, B 1, C 2, D 3, E 4, F 5)
}

/// An invalid delay comes first of all, so that it is never hidden.
#[inline(always)]
fn sooner(a: Delay, b: Delay) -> Delay {
    match (a, b) {
        (Delay::Ticks(a), Delay::Ticks(b)) => Delay::Ticks(a.min(b)),
        (Delay::Invalid(_), _) | (_, Delay::Never) | (Delay::Ticks(_), Delay::TooLong(_)) => a,
        _ => b,
    }
}
