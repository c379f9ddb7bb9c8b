//! What `meanwhile-lab` needs beyond the public API.
//!
//! Nothing that is hidden from the documentation is promised. The lab asks for this crate's exact version.

pub use crate::base::{Result, Stream, failed_print, is_same_name, is_windows_device};
pub use crate::base::{
    counted, distinct, first_few, kind_of, pasteable, percent, printable, shell_line,
};
pub use crate::check::{Finding, Watch, repeat, shuffle_ties};
pub use crate::data::shared::*;
pub use crate::experiment::{
    Design, Extras, Listener, Recorder, Shown, Stars, Sweep, is_worker_thread, parse_number,
    parse_sweep, sort_classes,
};
pub use crate::model::{Build, Defaults, Discovery, Headline, ModelInfo, WithFields, into_result};
pub use crate::model::{Heartbeat, Run, Settings, Timing, Wishes, deadlock_error};
pub use crate::model::{Param, ParamKind, Params, flag_name, plain_name, truth};
pub use crate::results::{Shard, text_fingerprint};
pub use crate::stats::{Moments, interval_cells, number_text, signed_cells};

/// A results file's header and runs, as `Debug` shows them.
#[cfg(fuzzing)]
pub fn parse_results(bytes: &[u8]) -> Result<Option<String>, String> {
    let contents = crate::results::parse(bytes)?;
    Ok(contents.map(|it| format!("{:?}", (&it.header, Vec::from_iter(it.runs.iter())))))
}

/// What is wrong with a table of scenarios.
#[cfg(fuzzing)]
pub fn scenarios_error(
    path: &std::path::Path,
    bytes: &[u8],
    known: &[&str],
) -> Option<crate::data::DataError> {
    crate::data::Table::parse_parameters(path, bytes, known, &Default::default()).err()
}
