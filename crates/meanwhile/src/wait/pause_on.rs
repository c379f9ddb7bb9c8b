//! What `pause` accepts.

use super::Signal;
use crate::misuse::Site;
use crate::time::{Delay, IntoSpan, SimClock};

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
    use super::{Delay, Signal, SimClock, Site};

    pub trait Parts: Unpin {
        const HAS_SIGNALS: bool = true;

        /// The shortest of the spans.
        #[inline]
        fn delay(&self, _: &SimClock, _: Site) -> Delay {
            Delay::Never
        }

        /// Visits the signals in the order in which they are written.
        #[inline]
        fn signals(&self, _visit: &mut impl FnMut(&Signal)) {}
    }
}
use sealed::Parts;

// Otherwise a signal without its `&` is said to be "not a length of time".
#[diagnostic::do_not_recommend]
impl<S: IntoSpan> PauseOn for S {}
impl<S: IntoSpan> Parts for S {
    const HAS_SIGNALS: bool = false;

    #[inline]
    fn delay(&self, clock: &SimClock, site: Site) -> Delay {
        clock.delay(*self, site)
    }
}

impl PauseOn for &Signal {}
impl Parts for &Signal {
    #[inline]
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
    fn delay(&self, clock: &SimClock, site: Site) -> Delay {
        self.as_ref().map_or(Delay::Never, |part| part.delay(clock, site))
    }

    fn signals(&self, visit: &mut impl FnMut(&Signal)) {
        self.iter().for_each(|part| part.signals(visit));
    }
}

macro_rules! tuples {
    ($(($($part:ident $index:tt),*))*) => {$(
        impl<$($part: PauseOn),*> PauseOn for ($($part,)*) {}
        impl<$($part: PauseOn),*> Parts for ($($part,)*) {
            fn delay(&self, clock: &SimClock, site: Site) -> Delay {
                let delay = Delay::Never;
                $(let delay = delay.or_sooner(self.$index.delay(clock, site));)*
                delay
            }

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
