//! Pooling the runs of several results files.

use super::{Contents, Header, RunId, Runs, describe_runs, read};
use crate::base::{Error, Result};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

pub(crate) struct Merged {
    /// With the longest of the files' plans, and no shard.
    pub(crate) header: Header,
    pub(crate) runs: Runs,
    /// How many shards the study was cut into, if the files agree on that.
    pub(crate) shard_count: Option<u64>,
    pub(crate) warnings: Vec<String>,
}

/// The `.jsonl` files of a folder, by name, or else `path` itself.
pub(crate) fn files_in(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let entries = path.read_dir().and_then(|entries| entries.map(|e| Ok(e?.path())).collect());
    let mut files: Vec<PathBuf> = entries.map_err(|error| Error::file("read", path, &error))?;
    files.retain(|file| file.extension().is_some_and(|extension| extension == "jsonl"));
    files.sort();
    Ok(files)
}

/// `None` if no file has so much as a header.
pub(crate) fn merge(files: &[PathBuf]) -> Result<Option<Merged>> {
    let mut first: Option<(&Path, Header)> = None;
    let (mut runs, mut doubled, mut warnings) = (Runs::default(), Vec::new(), Vec::new());
    let (mut shard_counts, mut builds) = (BTreeSet::new(), BTreeSet::new());
    for path in files {
        let Some(Contents { header, runs: theirs, doubled: twice, .. }) = read(path)? else {
            warnings.push(format!("{} holds no results", path.display()));
            continue;
        };
        let (first_path, pooled) = first.get_or_insert_with(|| (path, header.clone()));
        if let Some(difference) = header.difference_from(pooled) {
            return Err(Error::input(format!(
                "{} is from another study than {}: {difference}. Leave one of them out",
                path.display(),
                first_path.display()
            )));
        }
        shard_counts.extend(header.plan.shard.map(|shard| shard.count));
        builds.insert(header.plan.build.clone());
        if header.plan.most_replications() > pooled.plan.most_replications() {
            pooled.plan = header.plan;
        }
        doubled.extend(twice.into_iter().chain(overlap(pooled, &runs, &theirs, path)?));
        theirs.into_records().for_each(|(id, record)| runs.insert(id, record));
    }
    let Some((_, mut header)) = first else { return Ok(None) };
    header.plan.shard = None;
    if !doubled.is_empty() {
        let runs = describe_runs(&header, doubled);
        warnings.push(format!("these runs are doubled, and each is counted once:{runs}"));
    }
    if builds.len() > 1 {
        warnings.push(
            "the files come from different builds of the program. Make sure that the model was \
             the same in each"
                .to_owned(),
        );
    }
    let shard_count = shard_counts.first().copied().filter(|_| shard_counts.len() == 1);
    Ok(Some(Merged { header, runs, shard_count, warnings }))
}

/// The runs that both have, which must agree. `theirs` are from the file at `path`.
pub(crate) fn overlap(
    header: &Header,
    ours: &Runs,
    theirs: &Runs,
    path: &Path,
) -> Result<Vec<RunId>> {
    let both = theirs.iter().filter(|(id, run)| run.measured().and(ours.measured(*id)).is_some());
    let (same, other): (Vec<RunId>, Vec<RunId>) =
        both.map(|(id, _)| id).partition(|id| ours.get(*id) == theirs.get(*id));
    if other.is_empty() {
        return Ok(same);
    }
    Err(Error::input(format!(
        "these runs are doubled, with other figures in {} than elsewhere:{}\nThe model has changed, \
         or it draws on something besides its streams. Leave out the files of one version",
        path.display(),
        describe_runs(header, other)
    )))
}
