//! Making some of a file's runs again, before going on from it.
//!
//! Nothing else shows whether the model is still the same. It may have been built anew, or the data that
//! its function captures may have changed.

use super::runner::{Listener, Progress, Workers, replicate};
use crate::base::{Error, ErrorKind, Result, distinct, printable};
use crate::model::Scenario;
use crate::results::{Header, MAX_RUNS, MEANINGS, Measured, Record, RunId, Runs};
use serde_json::{Map, Value};
use std::path::Path;

/// The most scenarios that have their first run replayed.
const MOST_SCENARIOS: usize = 16;

/// Refuses the `runs` from `path` unless the first of each scenario, and the last of all, come out the
/// same again.
pub(super) fn check_replays(
    (header, scenarios, workers): (&Header, &[Scenario], &Workers),
    (path, runs): (&Path, &Runs),
    watch: &mut Listener,
) -> Result<()> {
    let is_measured = |id: &RunId| runs.shape(*id).is_some();
    let mut ids = distinct(header.run_ids(header.plan.most_replications()).filter(is_measured));
    if ids.is_empty() {
        // The file will go on as one of this model, though none of its runs is wanted now.
        let is_own =
            |id: &RunId| id.replication.saturating_sub(header.first_replication()) < MAX_RUNS;
        ids.extend(runs.ids().filter(is_own).find(is_measured));
    }
    let ends = [ids.first(), ids.last()].map(Option::<&_>::copied);
    // An earlier release's runs are held to no more than it held them to.
    ids.retain(|id| runs.shape(*id).is_some_and(|(_, meanings)| meanings == MEANINGS));
    ids.sort_by_key(|id| id.scenario);
    ids.dedup_by_key(|id| id.scenario);
    let step = ids.len().div_ceil(MOST_SCENARIOS).max(1);
    let samples = distinct(ids.into_iter().step_by(step).chain(ends.into_iter().flatten()));
    let total = header.run_ids(header.plan.replications).count() as u64;
    workers.run((scenarios, replicate), &samples, &mut |ended| {
        if let Some((id, record)) = ended {
            let run = (&*header.scenarios[id.scenario].label, id.replication);
            check_replay((path, &header.settings), run, &record, runs.measured(id))?;
        }
        match watch(Progress { done: 0, total }).is_break() {
            true => Err(Error::new(ErrorKind::Interrupted, "interrupted before any run was added")),
            false => Ok(true),
        }
    })
}

/// Refuses the file at `path` if a run that it has `stored` has come out otherwise `now`.
pub(crate) fn check_replay(
    (path, settings): (&Path, &Map<String, Value>),
    (label, replication): (&str, u64),
    now: &Record,
    stored: Option<Measured>,
) -> Result<()> {
    let departure = match now.measured().zip(stored) {
        Some((now, stored)) => {
            now.departure_from(&stored, settings).map(|it| format!("gives another {it}"))
        }
        None => Some("fails".to_owned()),
    };
    let Some(departure) = departure else { return Ok(()) };
    Err(Error::input(format!(
        "{} is from another version of the model, or of what it is built on: its replication {replication} of {} \
         now {}. It is untouched, and `merge` still reads it. Name another file, or delete it to start again. \
         If nothing has changed, the model's runs do not repeat, as when it reads the clock or a `HashMap`'s order",
        path.display(),
        printable(label),
        printable(&departure),
    )))
}
