//! Recording a run without changing it: its events, and its timeline of who did what when.

mod agents;
mod dependence;
mod events;
mod excerpts;
mod file;
mod flow;
mod recording;
mod replay;
mod stretches;
mod timeline;
mod trace_clock;
mod trace_file;
mod units;

pub(crate) use agents::{AgentLog, AgentTable};
pub(crate) use dependence::Dependence;
pub(crate) use excerpts::{Excerpt, Part};
pub(crate) use file::OutputFile;
pub(crate) use flow::{Fate, Link, Place};
pub(crate) use recording::Recording;
pub(crate) use replay::{Replay, State};
pub(crate) use stretches::{Activity, Ending, Stretch};
