//! Results files: a header, then a line for each run. `docs/results-format.md` describes them.

mod file;
mod fingerprint;
mod header;
mod lines;
mod merge;
mod runs;

pub(crate) use file::{Journal, read, read_unlocked};
pub(crate) use fingerprint::{build_fingerprint, file_fingerprints};
pub(crate) use header::{Goal, Header, MAX_RUNS, MAX_SCENARIOS, Plan, ScenarioHeader, Shard};
pub(crate) use lines::Contents;
#[cfg(fuzzing)]
pub(crate) use lines::parse;
pub(crate) use merge::{Merged, files_in, merge, overlap};
pub(crate) use runs::{Column, Measured, Record, RunId, Runs, describe_runs};
