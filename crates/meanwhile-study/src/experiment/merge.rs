//! A study from results files alone.

use super::{Study, Workers};
use crate::base::{Error, Result, abridged};
use crate::results::{self, Journal, MAX_RUNS, Merged};
use std::path::{Path, PathBuf};

/// What to work out from the runs, beyond what their files' plan says.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Extras {
    pub keeps_values: bool,
    pub spread: bool,
    /// These take the place of any that have their names.
    pub definitions: Vec<(String, String)>,
}

impl Study {
    /// Pools results files, such as those of [shards](crate::Experiment::shard). A folder stands for
    /// its `.jsonl` files. A run that is there twice counts once, with a warning; for runs that are
    /// missing, see [`is_complete`](Self::is_complete).
    ///
    /// # Errors
    /// If a file cannot be read, is damaged, is being written, is from another study than the rest,
    /// or has other figures for a run than another has.
    pub fn merge(files: impl IntoIterator<Item = impl Into<PathBuf>>) -> Result<Self, Error> {
        let extras = Extras { keeps_values: true, ..Extras::default() };
        Self::merge_into(&Vec::from_iter(files.into_iter().map(Into::into)), None, None, extras)
    }

    /// `out` gains the runs that it lacks, and those that it has count too. They must be of `model`.
    #[doc(hidden)]
    pub fn merge_into(
        paths: &[PathBuf],
        out: Option<&Path>,
        model: Option<&str>,
        extras: Extras,
    ) -> Result<Self> {
        let files = paths.iter().map(|path| results::files_in(path)).collect::<Result<Vec<_>>>()?;
        let mut files = files.concat();
        let target = out.and_then(|out| out.canonicalize().ok());
        files.retain(|file| target.is_none() || file.canonicalize().ok() != target);
        let merged = match results::merge(&files)? {
            None => results::merge(target.as_slice())?,
            merged => merged,
        };
        let Some(Merged { mut header, mut runs, deal, warnings }) = merged else {
            let names = abridged(paths.iter().map(|path| path.display().to_string()), ", ");
            let mend = "Name the files that a study wrote, or their folder";
            return Err(Error::input(format!("there are no results in [{names}]. {mend}")));
        };
        if let Some(name) = model.filter(|name| *name != header.model) {
            return Err(Error::input(format!(
                "{} is from the model {:?}, not {name:?}. Merge it with that model's program",
                paths[0].display(),
                header.model
            )));
        }
        if let Some(out) = out {
            let (mut journal, mut own) = Journal::open(out, &header)?;
            results::overlap(&header, &runs, &own, out)?;
            let stored =
                journal.stored().map(|stored| &stored.plan).filter(|plan| plan.shard.is_none());
            let wanted = header.plan.most_replications();
            if let Some(plan) = stored.filter(|plan| plan.most_replications() >= wanted) {
                header.plan = plan.clone();
            }
            journal.begin(&header)?;
            journal.absorb(&mut own, runs)?;
            runs = own;
        }
        header.plan.spread |= extras.spread;
        for (name, text) in extras.definitions {
            match header.plan.define.iter_mut().find(|it| it.0 == name) {
                Some(stored) => stored.1 = text,
                None => header.plan.define.push((name, text)),
            }
        }
        let threads = Workers::new(None, MAX_RUNS)?.threads;
        let mut study = Study::new(header, &runs, extras.keeps_values, threads)?;
        study.deal = deal.filter(|_| !study.missing.is_empty());
        study.warnings.extend(warnings);
        Ok(study)
    }
}
