//! `Watched`: shared state that agents can wait on.

use super::queue_handle;
use crate::kernel::{ErrorKind, Kernel, current, fail};
use crate::monitor::Measure;
use crate::queue::{Decision, Policy, Queue, QueueBuilder, View};
use std::any::Any;
use std::future::poll_fn;
use std::rc::Rc;

/// A value that agents share, and can wait on until a condition holds. Clones are the same value.
///
/// ```
/// use meanwhile::prelude::*;
///
/// let mut sim = Sim::new();
/// let passengers = sim.enter(|| Watched::new("passengers", 0));
/// let shuttle = sim.spawn("shuttle", passengers.until(|aboard| *aboard >= 2));
/// for _ in 0..2 {
///     sim.run()?;
///     assert!(!shuttle.is_finished());
///     passengers.update(|aboard| *aboard += 1);
/// }
/// sim.run()?;
/// assert!(shuttle.is_finished());
/// # Ok::<(), meanwhile::Error>(())
/// ```
///
/// # Panics
/// A value that has a destructor is dropped with its simulation, and using it after that panics.
pub struct Watched<T: 'static>(Queue<Watch<T>>);

queue_handle!(Watched<T>);

struct Watch<T>(Option<T>);

type Condition<T> = Rc<dyn Fn(&T) -> bool>;

impl<T: 'static> Watched<T> {
    /// A watched value that starts as `value`.
    ///
    /// # Panics
    /// Outside a simulation.
    #[track_caller]
    pub fn new(name: impl AsRef<str>, value: T) -> Self {
        current::with("Watched::new", |_| ());
        Self(QueueBuilder::new(name).measure(Measure::Off).build(Watch(Some(value))))
    }

    pub(crate) fn all(kernel: &Kernel) -> Vec<Self> {
        Queue::all(kernel).map(Self).collect()
    }

    /// A copy of the value.
    #[track_caller]
    pub fn get(&self) -> T
    where
        T: Clone,
    {
        self.with(T::clone)
    }

    /// Reads the value in place.
    #[track_caller]
    pub fn with<R>(&self, read: impl FnOnce(&T) -> R) -> R {
        let Some(result) = self.0.with(|watch, _| watch.0.as_ref().map(read)) else { self.gone() };
        result
    }

    /// Replaces the value, and makes ready those whose condition now holds.
    #[track_caller]
    pub fn set(&self, value: T) {
        self.update(|old| std::mem::replace(old, value));
    }

    /// Changes the value in place, and makes ready those whose condition now holds.
    #[track_caller]
    pub fn update<R>(&self, change: impl FnOnce(&mut T) -> R) -> R {
        let Some(result) = self.0.update(|watch| watch.0.as_mut().map(change)) else { self.gone() };
        result
    }

    /// Waits until `condition` holds, which may be at once. It is tested at each change and again as
    /// the agent resumes, so it does hold when this returns.
    #[track_caller]
    pub fn until<F>(&self, condition: F) -> impl Future<Output = ()> + use<T, F>
    where
        F: Fn(&T) -> bool + 'static,
    {
        let (queue, condition): (_, Condition<T>) = (self.0.clone(), Rc::new(condition));
        let mut request = queue.request(Rc::clone(&condition));
        async move {
            let still_holds = |watch: &mut Watch<T>, ()| watch.0.as_ref().is_some_and(&*condition);
            while !poll_fn(|context| request.poll_consume(context.waker(), still_holds)).await {
                request = queue.request(Rc::clone(&condition));
            }
        }
    }

    #[cold]
    #[track_caller]
    fn gone(&self) -> ! {
        let name = self.name();
        fail(
            ErrorKind::WrongContext,
            format!("\"{name}\" was dropped with its simulation. Read it before that"),
        )
    }
}

impl<T: 'static> Policy for Watch<T> {
    type Request = Condition<T>;
    type Grant = ();

    const LENDS: bool = false;

    fn decide(&mut self, holds: &Condition<T>, _: &View<'_, Self>) -> Decision<()> {
        if self.0.as_ref().is_some_and(&**holds) { Decision::Grant(()) } else { Decision::Pass }
    }

    fn take_back(&mut self, _: &Condition<T>, (): ()) {}

    fn take_contents(&mut self) -> Box<dyn Any> {
        Box::new(self.0.take_if(|_| std::mem::needs_drop::<T>()))
    }
}
