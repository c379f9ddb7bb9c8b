//! A model's build function.

use super::params::Param;
use crate::base::Result;
use meanwhile::Ties;
use std::fmt::Display;
use std::sync::Arc;

/// What a model's build function returns: `()`, or a `Result<(), E>` whose error is shown to the user
/// as a mistake in the parameters.
pub trait Built: sealed::IntoResult {}

mod sealed {
    pub trait IntoResult {
        fn into_result(self) -> Result<(), String>;
    }
}

impl Built for () {}
impl sealed::IntoResult for () {
    fn into_result(self) -> Result<(), String> {
        Ok(())
    }
}

impl<E: Display> Built for Result<(), E> {}
impl<E: Display> sealed::IntoResult for Result<(), E> {
    fn into_result(self) -> Result<(), String> {
        self.map_err(|error| error.to_string())
    }
}

/// What a build function has returned.
pub fn into_result(built: impl Built) -> Result<(), String> {
    built.into_result()
}

/// The fields of a model's struct, and the model with those values.
pub type WithFields = (Vec<Param>, Arc<dyn Build>);

/// A model's build function, with the values of any struct of parameters that it takes.
pub trait Build: Send + Sync {
    /// Called inside a new simulation.
    fn build(&self) -> Result<(), String>;

    /// The order of ties, unless the settings have one.
    fn ties(&self) -> Ties {
        Ties::Scheduled
    }

    /// If it takes a struct: the struct's fields and the model, as these arguments give them.
    fn with_args(&self, _args: Vec<String>) -> Option<Result<WithFields>> {
        None
    }

    /// A field's own spelling of one of its choices.
    fn spelling(&self, _parameter: &str, text: &str) -> String {
        text.to_owned()
    }
}

/// A model that asks for its parameters by name.
pub(crate) fn from_fn<B: Built>(build: impl Fn() -> B + Send + Sync + 'static) -> Arc<dyn Build> {
    struct Function<F>(F);
    impl<B: Built, F: Fn() -> B + Send + Sync> Build for Function<F> {
        fn build(&self) -> Result<(), String> {
            self.0().into_result()
        }
    }
    Arc::new(Function(build))
}
