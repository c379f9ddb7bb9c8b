//! `Watched`: shared state that agents can wait on.

use super::queue_handle;
use crate::kernel::{Kernel, current};
use crate::misuse::{ErrorKind, Site, fail};
use crate::monitor::Measure;
use crate::queue::{Decision, Policy, Queue, QueueBuilder, Turn, View};
use std::any::{Any, TypeId};
use std::future::poll_fn;
use std::marker::PhantomData;
use std::panic::Location;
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
pub struct Watched<T: 'static>(Queue<Watch>, PhantomData<fn(T) -> T>);

queue_handle!(Watched<T>, PhantomData);

/// It does not name the value's type, so that the queue is compiled once for all of them.
struct Watch {
    value: Option<Box<dyn Any>>,
    type_id: TypeId,
    needs_drop: bool,
}

type Condition = Rc<dyn Fn(&dyn Any) -> bool>;

impl<T: 'static> Watched<T> {
    /// A watched value that starts as `value`.
    ///
    /// # Panics
    /// Outside a simulation.
    #[track_caller]
    pub fn new(name: impl AsRef<str>, value: T) -> Self {
        current::with("Watched::new", |_| ());
        Self::build(QueueBuilder::new(name), value)
    }

    #[track_caller]
    pub(super) fn build(mut queue: QueueBuilder, value: T) -> Self {
        queue.is_line = false;
        let (type_id, needs_drop) = (TypeId::of::<T>(), std::mem::needs_drop::<T>());
        let watch = Watch { value: Some(Box::new(value)), type_id, needs_drop };
        Self(queue.measure(Measure::Off).build(watch), PhantomData)
    }

    pub(crate) fn all(kernel: &Kernel) -> Vec<Self> {
        // One that is busy is in one of its own closures, which could not use it.
        let holds_one =
            |queue: &Queue<Watch>| !queue.is_busy() && queue.policy().type_id == TypeId::of::<T>();
        Queue::all(kernel).filter(holds_one).map(|queue| Self(queue, PhantomData)).collect()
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
        let result = self.0.with(|watch, _| watch.value.as_ref()?.downcast_ref().map(read));
        let Some(result) = result else { self.gone() };
        result
    }

    /// Replaces the value, and makes ready those whose condition now holds.
    #[track_caller]
    pub fn set(&self, value: T) {
        let old = self.update(|old| std::mem::replace(old, value));
        current::visit(self.0.kernel(), || drop(old));
    }

    /// Changes the value in place, and makes ready those whose condition now holds.
    #[track_caller]
    pub fn update<R>(&self, change: impl FnOnce(&mut T) -> R) -> R {
        let result = self.0.update(|watch| watch.value.as_mut()?.downcast_mut().map(change));
        let Some(result) = result else { self.gone() };
        result
    }

    /// Waits until `condition` holds, which may be at once. It is tested at each change and again as
    /// the agent resumes, so it does hold when this returns.
    #[track_caller]
    pub fn until<F>(&self, condition: F) -> impl Future<Output = ()> + use<T, F>
    where
        F: Fn(&T) -> bool + 'static,
    {
        let condition = move |value: &dyn Any| value.downcast_ref().is_some_and(&condition);
        until(self.0.clone(), Rc::new(condition), Location::caller())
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

async fn until(queue: Queue<Watch>, condition: Condition, site: Site) {
    let still_holds = |watch: &mut Watch, ()| watch.meets(&condition);
    loop {
        let (mut turn, ask) = (Turn::new(&queue, site), || Rc::clone(&condition));
        if poll_fn(|context| turn.poll_consume(ask, context.waker(), still_holds)).await {
            return;
        }
    }
}

impl Watch {
    fn meets(&self, condition: &Condition) -> bool {
        self.value.as_deref().is_some_and(&**condition)
    }
}

impl Policy for Watch {
    type Request = Condition;
    type Grant = ();

    const LENDS: bool = false;

    fn decide(&mut self, condition: &Condition, _: &View<'_, Self>) -> Decision<()> {
        if self.meets(condition) { Decision::Grant(()) } else { Decision::Pass }
    }

    fn take_back(&mut self, _: &Condition, (): ()) {}

    fn take_contents(&mut self) -> Box<dyn Any> {
        Box::new(self.value.take_if(|_| self.needs_drop))
    }
}
