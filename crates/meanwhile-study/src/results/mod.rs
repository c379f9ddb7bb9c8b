//! Results files: a header, then a line for each run. `docs/results-format.md` describes them.

mod agreement;
mod column;
mod descriptions;
mod file;
mod fingerprint;
mod header;
mod legacy;
mod lines;
mod meanings;
mod measured;
mod merge;
mod runs;
mod shard;
mod spool;

pub(crate) use column::{Column, Columns};
pub(crate) use file::{Journal, read, read_unlocked};
pub use fingerprint::text_fingerprint;
pub(crate) use fingerprint::{build_fingerprint, file_fingerprints};
pub(crate) use header::{DataInput, Goal, Header, MAX_RUNS, MAX_SCENARIOS, Plan, ScenarioHeader};
pub(crate) use lines::Contents;
#[cfg(fuzzing)]
pub(crate) use lines::parse;
pub(crate) use meanings::{is_comparable, meanings_warnings};
pub(crate) use measured::{Figures, MEANINGS, Measured};
pub(crate) use merge::{Merged, deal_in_use, files_in, merge, overlap};
pub(crate) use runs::{Record, RunId, Runs, describe_runs};
pub use shard::Shard;
pub(crate) use spool::Extent;
