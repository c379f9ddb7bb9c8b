//! A model, its parameters and settings, and one run of it.

mod build;
mod discovery;
mod heartbeat;
mod info;
mod measures;
mod params;
mod run;
mod scenario;
mod settings;
mod timing;
mod wishes;

pub(crate) use build::from_fn;
pub use build::{Build, Built, WithFields, into_result};
pub use discovery::Discovery;
pub(crate) use heartbeat::BEAT;
pub use heartbeat::Heartbeat;
pub use info::{Headline, ModelInfo};
pub use params::{Param, ParamKind, Params, flag_name, plain_name, truth};
pub use run::Run;
pub(crate) use run::STACK_BYTES;
pub use scenario::{Scenario, deadlock_error};
pub use settings::{Defaults, Settings};
pub use timing::Timing;
pub(crate) use wishes::time_text;
pub use wishes::{TimeSetting, Wishes};
