//! Parameters: values that a model asks for by name, and that its host can change.
//!
//! A model calls [`param`], [`param_as`] or [`Param`]. A host sets values with
//! [`SimBuilder::param`](crate::SimBuilder::param), and lists what the model has asked for with
//! [`Sim::params`](crate::Sim::params).

mod ask;
mod cache;
mod info;
mod list;

pub use ask::{Param, param, param_as};
pub use cache::ParamCache;
pub use info::{ParamInfo, ParamValue};
pub(crate) use list::ParamList;
