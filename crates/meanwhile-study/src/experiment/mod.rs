//! Studies: replications of scenarios, summed up as means with confidence intervals.

mod builder;
mod cautions;
mod choosing;
mod derived;
mod deriving;
mod design;
mod display;
mod export;
mod expression;
mod formula;
mod grid;
mod merge;
mod passes;
mod pooling;
mod replays;
mod runner;
mod setters;
mod shares;
mod sheet;
mod stars;
mod stopping;
mod study;
mod summary;
mod sweep;
mod table;

pub use builder::{Experiment, Precision};
pub(crate) use cautions::OFTEN;
pub(crate) use choosing::{looks_mistyped, suggest_unknown};
pub use design::Design;
pub use display::{Shown, sort_classes};
pub(crate) use expression::{
    Comparison, Relation, Vocabulary, marked, parameter_value, parse_number,
};
pub(crate) use formula::{Formula, Name};
pub(crate) use grid::Variant;
pub use merge::Extras;
pub(crate) use replays::check_replay;
pub use runner::{Listener, Progress, Recorder, is_worker_thread};
pub(crate) use runner::{Workers, replicate};
pub(crate) use setters::{Edits, setters};
pub(crate) use sheet::Sheet;
pub use stars::Stars;
pub use study::{Failure, Metric, ScenarioResult, Study};
pub use sweep::{Sweep, parse_sweep};
