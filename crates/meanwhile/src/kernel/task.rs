//! An agent's future and its result, behind one pointer and in a box that can be used again.

use pin_project_lite::pin_project;
use std::any::Any;
use std::pin::Pin;
use std::task::{Context, Poll};

pub(super) type BoxedTask = Pin<Box<dyn Task>>;

pub(super) trait Task {
    /// Polls the future. Once that ends, it is dropped and its result kept.
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<()>;

    /// Drops the future or its result.
    fn clear(self: Pin<&mut Self>);

    /// Whether the result's type has a destructor.
    fn has_result_to_drop(&self) -> bool;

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

/// An empty box for a future of type `F`.
pub(super) struct Berth<F: Future>(Pin<Box<TaskOf<F>>>);

impl<F: Future + 'static> Berth<F> {
    /// Models tend to spawn the same function again and again, so the clear box `used` usually fits.
    #[inline(always)]
    pub(super) fn new(used: Option<BoxedTask>) -> Self {
        let mut fitting = None;
        if let Some(task) = used {
            task.recycle(&mut fitting);
        }
        Self(fitting.unwrap_or_else(|| Box::pin(TaskOf { future: None, result: None })))
    }

    #[inline(always)]
    pub(super) fn fill(mut self, future: F) -> BoxedTask {
        let mut place = self.0.as_mut().project().future;
        // With no old future to drop first, the new one is copied once.
        assert!(place.is_none());
        place.set(Some(future));
        self.0
    }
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

    fn has_result_to_drop(&self) -> bool {
        std::mem::needs_drop::<F::Output>()
    }

    fn take_result(self: Pin<&mut Self>, into: &mut dyn Any) {
        if let Some(into) = into.downcast_mut::<Option<F::Output>>() {
            *into = self.project().result.take();
        }
    }

    fn recycle(self: Pin<Box<Self>>, into: &mut dyn Any) {
        if let Some(into) = into.downcast_mut::<Option<Pin<Box<Self>>>>() {
            *into = Some(self);
        }
    }
}
