//! An agent's future and its result, behind one pointer and in a box that can be used again.

use super::record::put_back;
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
    struct TaskOf<F: Future> {
        #[pin]
        future: Option<F>,
        result: Option<F::Output>,
    }
}

/// Puts `future` in the place of a task that has been cleared. Models tend to spawn the same function
/// again and again, so the old box usually fits. With no drop to allow for on the way here, the future
/// is built where it is to stay.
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
    let mut room = task.as_mut().project().future;
    assert!(room.is_none());
    room.set(Some(ManuallyDrop::into_inner(future)));
    let task: Pin<Box<TaskOf<F>>> = ManuallyDrop::into_inner(task);
    put_back(place, Some(task));
}

#[cold]
fn empty_box<F: Future>() -> Pin<Box<TaskOf<F>>> {
    Box::pin(TaskOf { future: None, result: None })
}

impl<F: Future + 'static> Task for TaskOf<F> {
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<()> {
        let mut this = self.project();
        let future = this.future.as_mut().as_pin_mut().expect("only live agents are polled");
        future.poll(context).map(|result| {
            this.future.set(None);
            *this.result = Some(result);
        })
    }

    fn clear(self: Pin<&mut Self>) {
        let mut this = self.project();
        this.future.set(None);
        *this.result = None;
    }

    fn take_result(self: Pin<&mut Self>, into: &mut dyn Any) {
        if let Some(into) = into.downcast_mut::<Option<F::Output>>() {
            *into = self.project().result.take();
        }
    }

    fn recycle(self: Pin<Box<Self>>, into: &mut dyn Any) {
        if let Some(into @ None) = into.downcast_mut::<Option<Pin<Box<Self>>>>() {
            *into = Some(self);
        }
    }
}
