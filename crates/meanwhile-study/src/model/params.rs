//! A model's parameters as text, so that a study can vary, store and repeat them without their type.

use super::info::ModelInfo;
use crate::base::{Error, Result};
use crate::data::{Distribution, Input, PathFile, RateFile, file_and_sheet};
use meanwhile::day::Roster;
use meanwhile::param::ParamInfo;
use serde_json::{Map, Value};
use std::any::TypeId;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The one list of a model's parameters, whether it asks for them by name or has a struct of them.
#[derive(Clone, Debug, Default)]
pub struct Params {
    /// In the model's order.
    pub list: Arc<[Param]>,
    /// Why one that is sought may be missing.
    pub hint: Option<Arc<str>>,
}

#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Param {
    /// Its flag, without the dashes.
    pub name: String,
    pub kind: ParamKind,
    /// Its values, default or given. A list has several, and an absent option none.
    pub values: Vec<String>,
    /// The files that those name.
    pub files: Vec<String>,
    /// Its values again, if they are distributions or tables of rates.
    pub(crate) inputs: Vec<Input>,
    pub is_list: bool,
    /// The arguments that gave it; none for a default.
    pub args: Vec<String>,
    /// If the model asks for it by name.
    pub(super) info: Option<Arc<ParamInfo>>,
}

#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ParamKind {
    /// A flag with no value, whose presence means this.
    Switch(bool),
    /// A flag that counts its repeats.
    Count,
    Boolean,
    Number,
    Path,
    Roster,
    Distribution,
    Text,
}

impl ParamKind {
    /// For a parameter that takes a value, where `is` tests that value's type.
    pub fn of_type(is: impl Fn(TypeId) -> bool) -> Self {
        macro_rules! is_any {
            ($($type:ty),*) => { $(is(TypeId::of::<$type>()))||* };
        }
        match () {
            _ if is_any!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize, f32, f64) => {
                Self::Number
            }
            _ if is_any!(bool) => Self::Boolean,
            _ if is_any!(PathBuf, PathFile, RateFile) => Self::Path,
            _ if is_any!(Distribution) => Self::Distribution,
            _ if is_any!(Roster) => Self::Roster,
            _ => Self::Text,
        }
    }

    /// The arguments that give this value to the parameter of this name.
    pub fn args(self, name: &str, value: &str) -> Result<Vec<String>> {
        let flag = format!("--{name}");
        let wrong = |wanted| Error::input(format!("{flag} is {wanted}, not \"{value}\""));
        let truth = || truth(value).ok_or_else(|| wrong("true or false"));
        Ok(match self {
            Self::Switch(meaning) => vec![flag.clone(); usize::from(truth()? == meaning)],
            Self::Count => {
                vec![flag.clone(); value.parse::<u8>().map_err(|_| wrong("a count"))?.into()]
            }
            Self::Boolean => vec![format!("{flag}={}", truth()?)],
            _ => vec![format!("{flag}={value}")],
        })
    }
}

impl Param {
    /// One that has its default. `inputs` are its values, if they are such.
    pub fn new(
        (name, kind): (String, ParamKind),
        values: Vec<String>,
        inputs: Vec<Input>,
        model: &ModelInfo,
    ) -> Result<Self> {
        let file = |path: &Path| file_and_sheet(path).0.display().to_string();
        let paths = values.iter().filter(|_| kind == ParamKind::Path && inputs.is_empty());
        let mut files: Vec<_> = paths.map(|it| file(it.as_ref())).collect();
        for input in &inputs {
            if let Input::Distribution(distribution) = input {
                let checked = distribution.check_bounds(Some(model.unit.duration()));
                checked.map_err(|why| Error::input(format!("{}: {why}", title(&name, model))))?;
            }
            files.extend(input.file().map(file));
        }
        Ok(Self {
            name,
            kind,
            is_list: values.len() > 1,
            values,
            files,
            inputs,
            args: Vec::new(),
            info: None,
        })
    }

    /// One that the model asks for by name, with a value or else its default.
    pub(super) fn named(
        info: &Arc<ParamInfo>,
        value: Option<&str>,
        model: &ModelInfo,
    ) -> Result<Self> {
        let (name, kind) = (flag_name(&info.name), ParamKind::of_type(|it| it == info.value_type));
        let value = value.map(|text| match truth(text) {
            Some(truth) if kind == ParamKind::Boolean => truth.to_string(),
            _ => text.to_owned(),
        });
        let text = value.as_ref().or(info.default.as_ref());
        let parsed = text.map(|text| model.cache.parse(info, text));
        // A default that does not parse is found by the first run that needs it.
        if let (Some(value), Some(Err(why))) = (&value, &parsed) {
            return Err(Error::input(format!(
                "{} cannot be \"{value}\": {why}",
                title(&name, model)
            )));
        }
        let inputs = parsed.iter().flatten().filter_map(|it| Input::of(&**it)).collect();
        let mut param =
            Self::new((name, kind), text.into_iter().cloned().collect(), inputs, model)?;
        // A type of the model's own may read a file.
        let text = text.filter(|it| kind == ParamKind::Text && Path::new(it).is_file());
        param.files.extend(text.cloned());
        param.args = value.map_or(Ok(Vec::new()), |value| kind.args(&param.name, &value))?;
        Ok(Self { info: Some(Arc::clone(info)), ..param })
    }

    /// Only a struct's field can have several values. It gets only its arguments, to be parsed anew.
    pub(super) fn set(&mut self, values: &[impl AsRef<str>], model: &ModelInfo) -> Result<()> {
        let values = values.iter().map(AsRef::as_ref);
        match &self.info {
            Some(info) => *self = Self::named(info, values.last(), model)?,
            None => {
                let args = values.map(|value| self.kind.args(&self.name, value));
                self.args = args.collect::<Result<Vec<_>>>()?.concat();
            }
        }
        Ok(())
    }

    fn json(&self) -> Value {
        let typed = |text: &String| match self.kind {
            ParamKind::Path | ParamKind::Roster | ParamKind::Distribution | ParamKind::Text => {
                Value::from(&**text)
            }
            _ => serde_json::from_str(text)
                .ok()
                .or_else(|| {
                    text.parse().ok().and_then(serde_json::Number::from_f64).map(Value::Number)
                })
                .unwrap_or_else(|| Value::from(&**text)),
        };
        match self.is_list {
            true => self.values.iter().map(typed).collect(),
            false => self.values.first().map_or(Value::Null, typed),
        }
    }
}

/// What a message calls a parameter.
fn title(name: &str, model: &ModelInfo) -> String {
    if model.word.is_some() { format!("--{name}") } else { format!("the parameter \"{name}\"") }
}

/// The flag, without its dashes, of the parameter that a model asks for by this name.
pub fn flag_name(name: &str) -> String {
    name.replace(|c: char| c == '_' || c.is_whitespace(), "-")
}

/// A name may have any case, and `_` or a space for `-`.
pub fn plain_name(name: &str) -> String {
    name.trim().trim_start_matches('-').to_lowercase().replace(['_', ' ', '.'], "-")
}

/// A truth value as people type it.
pub fn truth(text: &str) -> Option<bool> {
    match text.to_lowercase().as_str() {
        "true" | "yes" | "on" | "1" => Some(true),
        "false" | "no" | "off" | "0" => Some(false),
        _ => None,
    }
}

impl Params {
    /// The arguments that give these parameters, leaving out defaults.
    pub fn args(&self) -> Vec<String> {
        self.list.iter().flat_map(|param| param.args.clone()).collect()
    }

    /// The same with some values changed. A struct's fields get only their arguments, to be parsed anew.
    pub(super) fn with(
        &self,
        changes: &[(impl AsRef<str>, impl AsRef<str>)],
        model: &ModelInfo,
    ) -> Result<Self> {
        let mut changed = self.clone();
        for (name, value) in changes {
            let param = &mut Arc::make_mut(&mut changed.list)[self.position(name.as_ref())?];
            param.set(&[value], model)?;
        }
        Ok(changed)
    }

    /// The full name and the text of each that is asked for by name and does not have its default.
    pub(super) fn set(&self) -> impl Iterator<Item = (&String, &String)> {
        let set = self.list.iter().filter(|it| !it.args.is_empty());
        set.filter_map(|it| Some((&it.info.as_ref()?.name, it.values.first()?)))
    }

    /// Results record the listed defaults, and constraints go by them. So a run must have no others.
    pub(super) fn check_defaults(&self, asked: &[ParamInfo]) -> Result<()> {
        let listed = self.list.iter().filter_map(|it| it.info.as_deref());
        let mut pairs = listed
            .filter_map(|listed| Some((listed, asked.iter().find(|it| it.name == listed.name)?)));
        let Some((listed, now)) =
            pairs.find(|(listed, now)| now.set_to.is_none() && now.default != listed.default)
        else {
            return Ok(());
        };
        let [listed, default] = [listed, now].map(|it| it.default.as_deref().unwrap_or("none"));
        Err(Error::input(format!(
            "the default of the parameter \"{}\" was listed as {listed}, but is {default} in this run. Where it \
             depends on something else, use `Param::optional` and work the value out if it is `None`",
            now.name
        )))
    }

    /// Whether the list has the parameter that a model asks for by this full name.
    pub(super) fn has_named(&self, name: &str) -> bool {
        self.list.iter().any(|it| it.info.as_ref().is_some_and(|info| info.name == name))
    }

    pub(crate) fn position(&self, name: &str) -> Result<usize> {
        let place = self.list.iter().position(|it| plain_name(&it.name) == plain_name(name));
        place.ok_or_else(|| {
            let names: Vec<&str> = self.list.iter().map(|param| &*param.name).collect();
            let known = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
            let hint = self.hint.as_ref().map(|hint| format!(". {hint}")).unwrap_or_default();
            Error::input(format!("the model has no parameter \"{name}\". It has: {known}{hint}"))
        })
    }

    /// Each parameter by its flag's name, as a number, a truth value, text, a list or null.
    pub fn json(&self) -> Map<String, Value> {
        self.list.iter().map(|param| (param.name.clone(), param.json())).collect()
    }
}
