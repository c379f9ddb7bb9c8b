//! Recording a run without changing it: its events, and its timeline of who did what when.

mod agents;
mod events;
mod excerpts;
mod file;
mod recording;
mod stretches;
mod timeline;
mod trace_clock;
mod trace_file;
mod units;

pub(crate) use agents::{AgentLog, AgentRow, AgentTable};
pub(crate) use excerpts::{Excerpt, Part};
pub(crate) use file::OutputFile;
pub(crate) use recording::Recording;
pub(crate) use stretches::{Activity, Ending, Stretch};
