//! What each command of the command line provides.

use crate::model::{Program, Section};
use clap::ArgMatches;
use meanwhile_study::Scenario;
use meanwhile_study::internal::Result;

/// Something to do with a scenario, named by the first word. Each takes the model's parameters and
/// the settings of a run, besides its own flags.
pub(super) struct Verb {
    pub(super) name: &'static str,
    pub(super) about: &'static str,
    pub(super) flags: &'static [Section],
    pub(super) run: fn(&Program, &Scenario, &ArgMatches) -> Result<()>,
}
