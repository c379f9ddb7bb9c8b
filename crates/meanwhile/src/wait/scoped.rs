//! A future that runs as a sub-model.

use super::opaque_debug;
use crate::kernel::{Kernel, current};
use crate::name::Scope;
use pin_project_lite::pin_project;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll};

/// [`scope`](crate::scope) for a future, such as a call of an `async fn`. The name goes under the scope of the
/// agent that first awaits it.
///
/// ```
/// use meanwhile::prelude::*;
///
/// async fn ward() {
///     Resource::new("beds", 12).acquire().work(stream("stays").exponential(3)).await;
/// }
///
/// let mut sim = Sim::new();
/// sim.spawn("hospital", async { futures::join!(scoped("east", ward()), scoped("west", ward())) });
/// sim.run()?;
/// assert_eq!(sim.report().metric("west/beds.done"), Some(1.0));
/// # Ok::<(), meanwhile::Error>(())
/// ```
pub fn scoped<F: IntoFuture>(name: impl AsRef<str>, future: F) -> Scoped<F::IntoFuture> {
    Scoped { future: Some(future.into_future()), name: name.as_ref().to_owned(), entered: None }
}

pin_project! {
    /// The future of [`scoped`].
    #[must_use = "a sub-model does nothing unless it is awaited"]
    pub struct Scoped<F> {
        #[pin]
        future: Option<F>,
        name: String,
        entered: Option<(Rc<Kernel>, Scope)>,
    }

    impl<F> PinnedDrop for Scoped<F> {
        // The future's destructors belong to the sub-model too.
        fn drop(this: Pin<&mut Self>) {
            let mut this = this.project();
            if let Some((kernel, scope)) = this.entered.take() {
                kernel.in_scope(scope, || this.future.set(None));
            }
        }
    }
}

opaque_debug!(Scoped<F>);

impl<F: Future> Future for Scoped<F> {
    type Output = F::Output;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<F::Output> {
        let this = self.project();
        let (kernel, scope) = this.entered.get_or_insert_with(|| {
            current::with("scoped", |kernel| (Rc::clone(kernel), kernel.scope().inner(this.name)))
        });
        let future = this.future.as_pin_mut().expect("only `drop` takes the future");
        kernel.in_scope(scope.clone(), || future.poll(context))
    }
}
