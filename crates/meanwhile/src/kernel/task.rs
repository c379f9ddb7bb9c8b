//! An agent's future and its result, behind one pointer and in a box that can be used again.

use super::cells::put_back;
use pin_project_lite::pin_project;
use std::any::Any;
use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::pin::Pin;
use std::task::{Context, Poll};

pub(super) type BoxedTask = Pin<Box<dyn Task>>;

pub(super) trait Task {
    /// Polls the future. Once that ends, it is dropped and its result kept.
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<()>;

    /// Drops the future or its result.
    fn clear(self: Pin<&mut Self>);

    /// Moves the result into `into`, if that is an `Option` of its type.
    fn take_result(self: Pin<&mut Self>, into: &mut dyn Any);

    /// Moves this box into `into`, if that is an `Option` of its type. If not, it is freed.
    fn recycle(self: Pin<Box<Self>>, into: &mut dyn Any);
}

pin_project! {
    #[project = Projected]
    enum TaskOf<F: Future> {
        Running { #[pin] future: F },
        Ended { result: Option<F::Output> },
        Empty,
    }
}

/// Puts `future` in the place of a task that has been cleared. Models tend to spawn the same function
/// again and again, so the old box usually fits. With no drop to allow for on the way here, the future
/// is built where it is to stay, which saves 8% of the instructions in the `shop` benchmark.
#[inline(always)]
pub(super) fn refill<F: Future + 'static>(
    place: &Cell<Option<BoxedTask>>,
    future: ManuallyDrop<F>,
) {
    let mut fitting = None;
    if let Some(task) = place.take() {
        task.recycle(&mut fitting);
    }
    let mut task = ManuallyDrop::new(fitting.unwrap_or_else(empty_box));
    assert!(matches!(**task, TaskOf::Empty));
    task.set(TaskOf::Running { future: ManuallyDrop::into_inner(future) });
    let task: Pin<Box<TaskOf<F>>> = ManuallyDrop::into_inner(task);
    put_back(place, Some(task));
}

#[cold]
fn empty_box<F: Future>() -> Pin<Box<TaskOf<F>>> {
    Box::pin(TaskOf::Empty)
}

impl<F: Future + 'static> Task for TaskOf<F> {
    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<()> {
        let Projected::Running { future } = self.as_mut().project() else {
            unreachable!("only live agents are polled")
        };
        future.poll(context).map(|result| self.set(Self::Ended { result: Some(result) }))
    }

    fn clear(mut self: Pin<&mut Self>) {
        self.set(Self::Empty);
    }

    fn take_result(self: Pin<&mut Self>, into: &mut dyn Any) {
        if let (Projected::Ended { result }, Some(into)) = (self.project(), into.downcast_mut()) {
            *into = result.take();
        }
    }

    fn recycle(self: Pin<Box<Self>>, into: &mut dyn Any) {
        if let Some(into @ None) = into.downcast_mut::<Option<Pin<Box<Self>>>>() {
            *into = Some(self);
        }
    }
}
