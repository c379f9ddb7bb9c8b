//! What is known of a model before any scenario is chosen.

use super::settings::Defaults;
use meanwhile::TimeUnit;
use meanwhile::param::ParamCache;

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
