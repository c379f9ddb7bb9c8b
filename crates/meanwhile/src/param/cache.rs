//! Parsed values, shared between simulations.

use super::ParamInfo;
use super::info::Parsed;
use crate::error::Error;
use crate::misuse::ErrorKind;
use rustc_hash::FxHashMap;
use std::any::{Any, TypeId};
use std::fmt;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

type Values = FxHashMap<(TypeId, String), Arc<OnceLock<Parsed>>>;

/// The values that parameters' texts have been parsed to. Clones are the same cache.
///
/// Simulations that [share one](crate::SimBuilder::param_cache) parse each text once, on any number of
/// threads. So a file that a parameter names is read once. A study does this by itself.
#[derive(Clone, Default)]
pub struct ParamCache(Arc<Mutex<Values>>);

impl ParamCache {
    /// An empty cache.
    pub fn new() -> Self {
        Self::default()
    }

    /// `text` as a value of the parameter's type. A host can use this to check a value before any run.
    ///
    /// # Errors
    /// If `text` does not parse. The message says why, and does not name the parameter.
    pub fn parse(
        &self,
        param: &ParamInfo,
        text: &str,
    ) -> Result<Arc<dyn Any + Send + Sync>, Error> {
        let mut values = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let value = Arc::clone(values.entry((param.value_type, text.to_owned())).or_default());
        // Reading a file must not hold up the other parameters.
        drop(values);
        let value = value.get_or_init(|| (param.parse)(text)).clone();
        value.map_err(|why| Error::new(ErrorKind::InvalidParameter, why))
    }
}

impl fmt::Debug for ParamCache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ParamCache").finish_non_exhaustive()
    }
}
