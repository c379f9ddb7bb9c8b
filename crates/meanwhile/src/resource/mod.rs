//! The built-in kinds of resource, each a [`Policy`](crate::queue::Policy) behind a handle, with
//! their builders, futures and guards.

mod acquire;
mod builder;
mod container;
mod cut;
mod identity;
mod joint;
mod numbers;
mod outage;
mod outlook;
mod parts;
mod pool;
mod rotation;
mod service;
mod shelf;
mod shifts;
mod stock_meter;
mod store;
mod units;
mod usage_meter;
mod watched;

pub use acquire::{Acquire, Guard};
pub use builder::ResourceBuilder;
pub use container::{Container, ContainerBuilder, Transfer};
pub use joint::{AcquireAll, AcquireAny, Demand, Guards, acquire_all, acquire_any};
pub use outage::Outage;
pub use pool::Resource;
pub use store::{Get, GetMany, Put, Store, StoreBuilder};
pub use units::Shrink;
pub use watched::Watched;

pub(crate) use rotation::{Plan, Staff};

/// `Clone`, `Eq`, `Debug` and `name` for a handle that wraps a queue.
macro_rules! queue_handle {
    ($type:ident $(<$item:ident>)? $(, $marker:ident)?) => {
        impl$(<$item: 'static>)? $type$(<$item>)? {
            /// Its name, with any scopes before it.
            pub fn name(&self) -> &str {
                self.0.name()
            }
        }

        impl$(<$item: 'static>)? Clone for $type$(<$item>)? {
            #[inline]
            fn clone(&self) -> Self {
                Self(self.0.clone() $(, $marker)?)
            }
        }

        crate::wait::same_handle!($type $(<$item: 'static>)?, |handle| &handle.0);

        impl$(<$item: 'static>)? std::fmt::Debug for $type$(<$item>)? {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_tuple(stringify!($type)).field(&self.name()).finish()
            }
        }
    };
}
use queue_handle;

/// The methods of a future that has a `turn` in a line.
macro_rules! place_and_priority {
    () => {
        /// Its place in its queue, from 1 for the first, while it waits. To ask, await it through `&mut`.
        #[track_caller]
        pub fn place(&self) -> Option<usize> {
            self.turn.place()
        }

        /// Says that it has been waiting for `span` before now, as for someone who is in line when a run starts.
        /// That counts in its wait, and in its place among its equals.
        #[track_caller]
        pub fn already_waited(mut self, span: impl crate::IntoSpan) -> Self {
            self.turn.set_waited(span);
            self
        }

        /// Lower is more urgent, and the default is 0.
        #[track_caller]
        pub fn priority(mut self, priority: impl Number) -> Self {
            self.turn.set_priority(priority);
            self
        }
    };
}
use place_and_priority;
