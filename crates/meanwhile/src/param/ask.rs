//! How a model asks for a parameter.

use super::{ParamInfo, ParamList, ParamValue};
use crate::kernel::current;
use std::fmt::Display;

/// The value of the parameter of this name: what the host has set, or else `default`.
///
/// ```
/// use meanwhile::prelude::*;
///
/// fn ward() -> Resource {
///     Resource::new("beds", param("beds", 12))
/// }
///
/// let sim = Sim::builder().param("west/beds", 20).build();
/// let (east, west) = sim.enter(|| (scope("east", ward), scope("west", ward)));
/// assert_eq!([east.capacity(), west.capacity()], [12, 20]);
/// ```
///
/// The type is that of the default, so write `5.0` for a number that need not be whole. A model may ask
/// for a parameter any number of times, but each time costs more than a pause does.
///
/// # Panics
/// Outside a simulation. If the value that was set does not parse, or the parameter has been asked for
/// with another type or default, that is [bad input](crate#bad-input).
#[track_caller]
pub fn param<T: ParamValue + Display>(name: impl AsRef<str>, default: T) -> T {
    Param::new(name).or(default)
}

/// [`param`], with a default that is written as text.
///
/// ```
/// use meanwhile::day::Roster;
/// use meanwhile::prelude::*;
///
/// let nurses = Sim::new().enter(|| param_as::<Roster>("nurses", "Mon-Fri 8-17 3"));
/// assert_eq!(nurses.to_string(), "Mon-Fri 8-17 3");
/// ```
///
/// # Panics
/// As [`param`], and if the default is needed and does not parse.
#[track_caller]
pub fn param_as<T: ParamValue>(name: impl AsRef<str>, default: impl AsRef<str>) -> T {
    Param::new(name).or_parse(default)
}

/// The long form of [`param`], for a parameter that has a line of help or no default.
///
/// ```
/// use meanwhile::prelude::*;
///
/// Sim::new().enter(|| {
///     let bays: usize = Param::new("bays").help("How many cars can be washed at once").or(2);
///     let limit: Option<usize> = Param::new("limit").help("The longest queue").optional();
///     assert_eq!((bays, limit), (2, None));
/// });
/// ```
#[derive(Clone, Debug)]
#[must_use = "call `or`, `or_parse` or `optional` to get the value"]
pub struct Param {
    name: String,
    help: Option<String>,
}

impl Param {
    /// The parameter of this name, in the scope in which its value is asked for.
    pub fn new(name: impl AsRef<str>) -> Self {
        Self { name: name.as_ref().to_owned(), help: None }
    }

    /// A line that says what it is, for `--help` and for pages.
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Its value, as [`param`] gives it.
    ///
    /// # Panics
    /// As [`param`].
    #[track_caller]
    pub fn or<T: ParamValue + Display>(self, default: T) -> T {
        self.ask(Some(default.to_string()), false).unwrap_or(default)
    }

    /// Its value, as [`param_as`] gives it.
    ///
    /// # Panics
    /// As [`param_as`].
    #[track_caller]
    pub fn or_parse<T: ParamValue>(self, default: impl AsRef<str>) -> T {
        self.ask(Some(default.as_ref().to_owned()), true).expect("it has a default")
    }

    /// Its value, if the host has set one.
    ///
    /// # Panics
    /// As [`param`].
    #[track_caller]
    pub fn optional<T: ParamValue>(self) -> Option<T> {
        self.ask(None, false)
    }

    #[track_caller]
    fn ask<T: ParamValue>(self, default: Option<String>, parses_default: bool) -> Option<T> {
        let wanted = ParamInfo { help: self.help, ..ParamInfo::new::<T>(self.name, default) };
        let value = current::with("param", |kernel| {
            ParamList::of(kernel).ask(kernel, &wanted, parses_default)
        });
        value?.downcast_ref().cloned()
    }
}
