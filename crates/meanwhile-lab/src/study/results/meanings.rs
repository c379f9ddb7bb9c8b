//! The metrics that a release has corrected or added, so that a study never mixes an old meaning
//! with a new one in silence. Stored runs have only names, so these are known by how they end.

use crate::base::{List, counted, printable};

/// The edition of the meanings that runs have today. The first release's is 1.
pub(crate) const MEANINGS: u32 = 2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Change {
    /// Any run's figure may differ, so old and new are never pooled.
    Corrected,
    /// An old run does not have it, though it may not have been zero.
    Added,
    /// Only uncommon requests count differently, so old and new are pooled.
    Recounted,
}

struct Revision {
    /// The first edition to have it.
    edition: u32,
    change: Change,
    /// The ends of the metrics' names, where `*` is any statistic.
    endings: &'static str,
    /// What is different now.
    why: &'static str,
}

/// The first that fits a metric is the one that counts.
const REVISIONS: [Revision; 4] = [
    Revision {
        edition: 2,
        change: Change::Corrected,
        endings: "p50 p90 p95 p99",
        why: "quantiles are now by nearest rank",
    },
    Revision {
        edition: 2,
        change: Change::Corrected,
        endings: "queue.min queue.max in_use.min in_use.max capacity.min capacity.max items.min \
                  items.max level.min level.max",
        why: "extremes now count only values that held for some time",
    },
    Revision {
        edition: 2,
        change: Change::Added,
        endings: "served_elsewhere evicted_for_good out_of_service overtime still_waiting.*",
        why: "these figures are new",
    },
    Revision {
        edition: 2,
        change: Change::Recounted,
        endings: "wait.* queue.* queue arrived done in_progress gave_up evicted items.* items \
                  stay.* level.* level",
        why: "joint requests, grants that their agents never saw and evictions between pieces of \
              work are now counted differently",
    },
];

impl Revision {
    /// What comes before the ending, if the metric has one of them.
    fn owner<'a>(&self, metric: &'a str) -> Option<&'a str> {
        self.endings.split(' ').find_map(|ending| {
            let rest = match ending.strip_suffix(".*") {
                Some(monitor) => metric.rsplit_once('.')?.0.strip_suffix(monitor),
                None => metric.strip_suffix(ending),
            };
            rest?.strip_suffix('.')
        })
    }
}

pub(super) fn monitor_of(metric: &str) -> &str {
    metric.rsplit_once('.').map_or(metric, |(monitor, _)| monitor)
}

fn revision_since(meanings: u32, metric: &str) -> Option<usize> {
    REVISIONS.iter().position(|it| it.edition > meanings && it.owner(metric).is_some())
}

/// What has become of a metric since that edition.
pub(crate) fn changed_since(meanings: u32, metric: &str) -> Option<Change> {
    revision_since(meanings, metric).map(|index| REVISIONS[index].change)
}

/// Whether a run's figure, or its lack of one, can stand beside those of the `newest` run.
pub(crate) fn is_comparable(metric: &str, meanings: u32, newest: u32) -> bool {
    meanings >= newest || changed_since(meanings, metric).is_none_or(|it| it == Change::Recounted)
}

/// The resource, store or queue whose visits a metric is about.
pub(super) fn visited(metric: &str) -> Option<&str> {
    REVISIONS.iter().filter(|it| it.change == Change::Recounted).find_map(|it| it.owner(metric))
}

/// What to say of a study with these metrics, given the edition of each of its runs.
pub(crate) fn meanings_warnings(metrics: &[&str], editions: &[u32]) -> Vec<String> {
    let oldest = editions.iter().copied().min().unwrap_or(MEANINGS);
    let mut touched = vec![Vec::new(); REVISIONS.len()];
    for metric in metrics {
        revision_since(oldest, metric).into_iter().for_each(|at| touched[at].push(*metric));
    }
    let warning = |(revision, metrics): (&Revision, Vec<&str>)| {
        let old = editions.iter().filter(|edition| **edition < revision.edition).count();
        // A monitor's name stands for all its statistics, where all are touched.
        let is_whole = |it: &&str| revision.owner(&format!("{it}.*")).is_some();
        let named = metrics.iter().map(|it| Some(monitor_of(it)).filter(is_whole).unwrap_or(it));
        let mut names = named.list();
        names.dedup();
        let runs = format!("{} from an earlier release", counted(old, "run"));
        let fate = match revision.change {
            _ if old == editions.len() => format!("These figures are as in the {runs}"),
            Change::Recounted => format!("If the model has any, these mix in the {runs}"),
            _ => format!("These leave out the {runs}"),
        };
        let (names, why) = (printable(&names.join(", ")), revision.why);
        (!metrics.is_empty()).then(|| format!("{why}. {fate}: {names}"))
    };
    // Backwards, so that the warning of figures that are pooled comes first.
    let mut warnings = REVISIONS.iter().zip(touched).rev().filter_map(warning).list();
    if !warnings.is_empty() {
        warnings.push("for today's meanings in every run, start a new results file".to_owned());
    }
    warnings
}
