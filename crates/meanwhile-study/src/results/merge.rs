//! Pooling the runs of several results files.

use super::file::read_header;
use super::{Contents, Header, RunId, Runs, Shard, describe_runs, read, read_unlocked};
use crate::base::{Error, Result, distinct, printable};
use std::path::{Path, PathBuf};

pub(crate) struct Merged {
    /// With the longest of the files' plans, and no shard.
    pub(crate) header: Header,
    pub(crate) runs: Runs,
    /// A shard of the deal that the files are from, if they agree on that.
    pub(crate) deal: Option<Shard>,
    pub(crate) warnings: Vec<String>,
}

/// The `.jsonl` files of a folder, by name, or else `path` itself.
pub(crate) fn files_in(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let entries = path.read_dir().and_then(|entries| entries.map(|e| Ok(e?.path())).collect());
    let mut files: Vec<PathBuf> = entries.map_err(|error| Error::file("read", path, &error))?;
    files.retain(|file| {
        // On a share or a stick, macOS keeps each file's attributes in one of almost the same name.
        let name = file.file_name().unwrap_or_default().as_encoded_bytes();
        name.ends_with(b".jsonl") && !name.starts_with(b"._")
    });
    Ok(distinct(files))
}

/// `shard` as its study is being dealt. All a study's shards must be dealt alike, and it may have
/// been begun by a release that did not stagger them. The file `out`, or one beside it, tells.
pub(crate) fn deal_in_use(header: &Header, shard: Shard, out: &Path) -> Shard {
    let balanced = shard.balanced(header.scenarios.len());
    let deal_of = |stored: Header| {
        let deal = stored.plan.shard.filter(|deal| deal.count == shard.count)?;
        stored.difference_from(header).is_none().then_some(Shard { index: shard.index, ..deal })
    };
    let own = || deal_of(read_unlocked(out).ok()??.header);
    let beside = || {
        let files = files_in(&Path::new(".").join(out).with_file_name("")).ok()?;
        files.iter().filter_map(|file| read_header(file)).find_map(deal_of)
    };
    if balanced.staggered { own().or_else(beside).unwrap_or(balanced) } else { balanced }
}

/// `None` if no file has so much as a header.
pub(crate) fn merge(files: &[PathBuf]) -> Result<Option<Merged>> {
    let mut first: Option<(&Path, Header)> = None;
    let (mut runs, mut doubled, mut warnings) = (Runs::default(), Vec::new(), Vec::new());
    let (mut deals, mut builds) = (Vec::new(), Vec::new());
    for path in files {
        let Some(Contents { header, runs: theirs, doubled: twice, .. }) = read(path)? else {
            warnings.push(format!("{} holds no results", path.display()));
            continue;
        };
        if header.plan.optimise {
            let command = printable(&header.plan.command);
            return Err(Error::input(format!(
                "{} is from `optimise`. To see its answer, give its command again:\n  {command}",
                path.display()
            )));
        }
        let (first_path, pooled) = first.get_or_insert_with(|| (path, header.clone()));
        if let Some(difference) = header.difference_from(pooled) {
            return Err(Error::input(format!(
                "{} is from another study than {}: {difference}. Leave one of them out",
                path.display(),
                first_path.display()
            )));
        }
        deals.extend(header.plan.shard.map(|shard| Shard { index: 1, ..shard }));
        builds.push(header.plan.build.clone());
        for (name, text) in &header.plan.define {
            if pooled.plan.define.iter().any(|it| it.0 == *name && it.1 != *text) {
                let name = printable(name);
                warnings.push(format!("the files define {name} in different ways. Define it anew"));
            }
        }
        if header.plan.most_replications() > pooled.plan.most_replications() {
            pooled.plan = header.plan;
        }
        doubled.extend(twice.into_iter().chain(overlap(pooled, &runs, &theirs, path)?));
        theirs.iter().for_each(|(id, record)| runs.insert(id, &record));
    }
    let Some((_, mut header)) = first else { return Ok(None) };
    header.plan.shard = None;
    if !doubled.is_empty() {
        let runs = describe_runs(&header, doubled);
        warnings.push(format!("these runs are doubled, and each is counted once:{runs}"));
    }
    if builds.iter().any(|build| *build != builds[0]) {
        warnings.push(
            "the files come from different builds of the program. Make sure that the model was \
             the same in each"
                .to_owned(),
        );
    }
    let deal = deals.first().copied().filter(|first| deals.iter().all(|deal| deal == first));
    Ok(Some(Merged { header, runs, deal, warnings }))
}

/// The runs that both have, which must agree. `theirs` are from the file at `path`.
pub(crate) fn overlap(
    header: &Header,
    ours: &Runs,
    theirs: &Runs,
    path: &Path,
) -> Result<Vec<RunId>> {
    let (mut same, mut other) = (Vec::new(), Vec::new());
    for (id, record) in theirs.iter() {
        match ours.measured(id).zip(record.measured()) {
            Some((ours, theirs)) if ours.agrees_with(theirs, &header.settings) => same.push(id),
            Some(_) => other.push(id),
            None => {}
        }
    }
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
