//! What is known of a model before any scenario is chosen.

use super::params::Param;
use super::settings::Defaults;
use crate::base::Result;
use meanwhile::param::ParamCache;
use meanwhile::{Ties, TimeUnit};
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

/// All of a model but its build function.
#[derive(Clone, Debug, Default)]
pub struct ModelInfo {
    /// As results record it.
    pub name: String,
    /// The first word of the commands that it shows, if it has a command line.
    pub word: Option<String>,
    /// What one unit of its time stands for.
    pub unit: TimeUnit,
    /// Its own settings.
    pub defaults: Defaults,
    /// In the order in which they are shown.
    pub headlines: Vec<Headline>,
    /// The flags that its parameters have.
    pub taken: Vec<String>,
    /// Shared by all its scenarios, so that a file is read once.
    pub cache: ParamCache,
}

/// A metric that a model puts first, and how it is to be shown.
#[derive(Clone, Debug, PartialEq)]
pub struct Headline {
    /// Its name.
    pub metric: String,
    /// What to call it.
    pub label: String,
    /// What to convert it to.
    pub unit: String,
}

impl ModelInfo {
    /// How a setting's flag is typed for this model. Where the model has a parameter of that name, the
    /// parameter keeps it, so that no new flag can ever break a model.
    pub fn flag(&self, name: &str) -> String {
        format!("--{}{name}", if self.taken.iter().any(|it| it == name) { "lab-" } else { "" })
    }

    /// What a message calls a setting: its flag or, with no command line, its method.
    pub(crate) fn setting(&self, name: &str) -> String {
        match self.word {
            Some(_) => self.flag(name),
            None => format!("`{}`", name.replace('-', "_")),
        }
    }

    /// The first word of a command.
    pub(crate) fn word(&self) -> String {
        self.word.as_ref().unwrap_or(&self.name).clone()
    }
}
