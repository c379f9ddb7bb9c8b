//! Sub-models: functions that run under a name.

use crate::kernel::current;
use crate::warning::{Cause, Warning};
use std::any::type_name;
use std::cell::Cell;
use std::iter::FusedIterator;
use std::marker::PhantomData;
use std::panic::Location;

/// Runs `build` as a sub-model. Whatever it names, and whatever its agents name later, gets
/// `name/` in front: agents, signals, resources, monitors and streams.
///
/// The body of an `async fn` runs only once it is awaited, so it needs [`scoped`](crate::scoped). The report warns
/// of one that `build` returns.
///
/// ```
/// use meanwhile::prelude::*;
///
/// fn ward() -> Resource {
///     Resource::new("beds", 12)
/// }
///
/// let sim = Sim::new();
/// let (east, west) = sim.enter(|| (scope("east", ward), scope("west", ward)));
/// assert_eq!([east.name(), west.name()], ["east/beds", "west/beds"]);
/// ```
///
/// # Panics
/// Outside a simulation.
#[track_caller]
pub fn scope<R>(name: impl AsRef<str>, build: impl FnOnce() -> R) -> R {
    let (name, site) = (name.as_ref(), Location::caller());
    current::with("scope", |kernel| {
        if has_code_to_run::<R>() {
            let sentence = format!(
                "the closure of `scope(\"{name}\", ..)` returned a future, whose body runs outside \
                 that scope and shares its streams and statistics. Use `scoped(\"{name}\", future)`"
            );
            kernel.warn(site, Warning::new(Cause::EscapedScope, sentence).about(name));
        }
        kernel.in_scope(kernel.scope().inner(name), build)
    })
}

/// Whether `R` is a future with a model's own code in it, and not a handle or a bare request.
fn has_code_to_run<R>() -> bool {
    // Generic code cannot ask whether a type has a trait, but `fuse` does ask, of `FusedIterator`:
    // only then does it go on calling `next` after the first `None`.
    struct Probe<'a, R>(&'a Cell<u8>, PhantomData<R>);
    impl<R: Future> FusedIterator for Probe<'_, R> {}
    impl<R> Iterator for Probe<'_, R> {
        type Item = ();

        fn next(&mut self) -> Option<()> {
            self.0.update(|calls| calls + 1);
            None
        }
    }
    let calls = Cell::new(0);
    let mut probe = Probe::<R>(&calls, PhantomData).fuse();
    let is_future = probe.next().or(probe.next()).is_none() && calls.get() == 2;
    let name = type_name::<R>();
    let is_handle = || name.starts_with(type_name::<crate::Agent>().trim_end_matches("<()>"));
    is_future && (has_foreign_closure(name) || name.contains("dyn ")) && !is_handle()
}

/// Whether a type has a closure or an `async` body in it that is not this crate's.
fn has_foreign_closure(name: &str) -> bool {
    // Where the path at each depth of `<..>` starts.
    let mut starts = vec![0];
    name.char_indices().any(|(place, symbol)| {
        let depth = starts.len() - 1;
        match symbol {
            '<' => starts.push(place + 1),
            '>' => starts.truncate(depth.max(1)),
            ' ' | '(' | '[' | '&' => starts[depth] = place + 1,
            _ => return symbol == '{' && !name[starts[depth]..].starts_with("meanwhile::"),
        }
        false
    })
}
