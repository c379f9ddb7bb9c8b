//! A study as a Slurm job array, with a job that merges its shards.
//!
//! A folder beside the results file holds the shards, the scripts, the logs and a copy of the
//! program. What is done is known from the results alone, and what is running from Slurm alone:
//! the folder says only which cluster to ask.

mod commands;
mod jobs;
mod options;
mod submit;

pub(crate) use jobs::Request;
pub(crate) use options::parse_sbatch_option;
pub(crate) use submit::{Submission, submit};
