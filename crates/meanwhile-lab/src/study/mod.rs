//! Many runs, or one long one, and what they say together.

pub(crate) mod check;
pub(crate) mod experiment;
pub(crate) mod long_run;
pub(crate) mod optimise;
pub(crate) mod results;
pub(crate) mod slurm;
