//! What a host can know of a parameter.

use crate::misuse::Site;
use std::any::{Any, TypeId, type_name};
use std::fmt::{self, Display};
use std::num::{IntErrorKind, ParseFloatError, ParseIntError};
use std::panic::Location;
use std::str::FromStr;
use std::sync::Arc;

/// A type that a parameter can have. Every type with these traits has this one.
///
/// A study parses a value once, and gives a clone of it to each run on each thread.
pub trait ParamValue: FromStr<Err: Display> + Clone + Send + Sync + 'static {}

impl<T: FromStr<Err: Display> + Clone + Send + Sync + 'static> ParamValue for T {}

/// A value, or why the text is not one.
pub(super) type Parsed = Result<Arc<dyn Any + Send + Sync>, String>;

/// A parameter that a model has asked for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ParamInfo {
    /// Its name, with any scopes before it.
    pub name: String,
    /// Its line of help, if the model gave one.
    pub help: Option<String>,
    /// Its default, as text. An [optional](super::Param::optional) parameter has none.
    pub default: Option<String>,
    /// The text that the host set, if it did.
    pub set_to: Option<String>,
    /// The type that the model asks for.
    pub value_type: TypeId,
    pub(super) type_name: &'static str,
    pub(super) parse: fn(&str) -> Parsed,
    pub(super) site: Site,
}

impl ParamInfo {
    #[track_caller]
    pub(super) fn new<T: ParamValue>(name: String, default: Option<String>) -> Self {
        Self {
            name,
            help: None,
            default,
            set_to: None,
            value_type: TypeId::of::<T>(),
            type_name: type_name::<T>(),
            parse: parse::<T>,
            site: Location::caller(),
        }
    }

    /// Its type and its default, and where the model asks for it.
    pub(super) fn declaration(&self) -> impl Display {
        fmt::from_fn(|f| match &self.default {
            Some(default) => write!(f, "as {} with the default {default}", self.type_name),
            None => write!(f, "as {} with no default", self.type_name),
        })
    }
}

fn parse<T: ParamValue>(text: &str) -> Parsed {
    let error = match text.parse::<T>() {
        Ok(value) => return Ok(Arc::new(value)),
        Err(error) => error,
    };
    // Rust's own words, such as "invalid digit found in string", do not say what to write.
    let cause: &dyn Any = &error;
    Err(match cause.downcast_ref().map(ParseIntError::kind) {
        Some(IntErrorKind::InvalidDigit) if text.parse::<i128>().is_ok() => {
            "give a whole number, zero or more".to_owned()
        }
        Some(IntErrorKind::InvalidDigit | IntErrorKind::Empty) => {
            "give a whole number, such as 3".to_owned()
        }
        None if cause.is::<ParseFloatError>() => "give a number, such as 2.5".to_owned(),
        _ => error.to_string(),
    })
}
