//! The metrics that a release has corrected or added, so that a study never mixes an old meaning
//! with a new one in silence.

use super::{Column, MEANINGS, Measured, RunId, Runs};
use crate::base::{counted, printable};
use meanwhile::monitor::{MonitorKind, Part, Statistic};
use serde_json::{Map, Value};

type Settings = Map<String, Value>;

#[derive(Clone, Copy)]
enum Change {
    /// Any run's figure may differ, or an old run lacks it. Old and new are never pooled.
    Replaced,
    /// Only uncommon requests count differently, and only a replay can show them. Old and new are pooled.
    Recounted,
    /// Only a run that shows this sign can differ. Old and new are pooled.
    Refined(fn(&Column, &Measured, &Settings) -> bool),
    /// The same, for figures by period alone.
    RefinedByPeriod(fn(&Column, &Measured, &Settings) -> bool),
}

struct Revision {
    /// The first edition to have it.
    edition: u32,
    change: Change,
    covers: fn(&Column) -> bool,
    /// What is different now.
    why: &'static str,
}

/// A warning names a metric under the first that touches it.
const REVISIONS: [Revision; 12] = [
    Revision {
        edition: 2,
        change: Change::Replaced,
        covers: |it| matches!(it.statistic, Statistic::Percentile(_)),
        why: "quantiles are now by nearest rank",
    },
    Revision {
        edition: 2,
        change: Change::Replaced,
        covers: |it| it.owner.is_some() && is_extreme_of_level(it),
        why: "extremes now count only values that held for some time",
    },
    Revision {
        edition: 2,
        change: Change::Replaced,
        covers: |it| {
            use Part::{EvictedForGood, OutOfService, Overtime, ServedElsewhere, StillWaiting};
            is_of(it, &[ServedElsewhere, EvictedForGood, OutOfService, Overtime, StillWaiting])
        },
        why: "these figures are new",
    },
    Revision {
        edition: 2,
        change: Change::Recounted,
        covers: |it| {
            use Part::{
                Arrived, Done, Evicted, GaveUp, InProgress, Items, Level, Queue, Stay, Wait,
            };
            is_of(
                it,
                &[Wait, Queue, Arrived, Done, InProgress, GaveUp, Evicted, Items, Stay, Level],
            )
        },
        why: "joint requests, grants that their agents never saw and evictions between pieces of \
              work are now counted differently",
    },
    Revision {
        edition: 3,
        change: Change::Replaced,
        covers: |it| is_of(it, &[Part::BlockedShare]),
        why: "the share of time blocked is new",
    },
    Revision {
        edition: 3,
        change: Change::Refined(|it, run, _| run.count_beside(it, Part::ServedElsewhere) > 0.0),
        covers: |it| is_of(it, &[Part::ServedElsewhere, Part::InProgress]),
        why: "a request that works at any one of several resources now counts as served elsewhere \
              when its work ends",
    },
    Revision {
        edition: 3,
        change: Change::Refined(|it, run, _| {
            let is_spread = |other: &Column| {
                other.is_beside(it, Part::Capacity) && other.statistic == Statistic::StdDev
            };
            run.count_beside(it, Part::Evicted) > 0.0 && run.amount(is_spread) > 0.0
        }),
        covers: |it| is_of(it, &[Part::Evicted, Part::EvictedForGood]),
        why: "a fall in capacity now evicts nobody whose work is due, or for whom there is room",
    },
    Revision {
        edition: 3,
        change: Change::Refined(has_changed_target),
        covers: |it| it.statistic == Statistic::Within,
        why: "a target is now rounded as a span is, and a pattern can match a class",
    },
    Revision {
        edition: 3,
        change: Change::Refined(|it, run, settings| {
            let lacks =
                |(other, value): (&Column, Option<f64>)| other.name == it.name && value.is_none();
            settings.contains_key("close") && run.metrics().any(lacks)
        }),
        covers: |it| it.owner.is_none() && it.kind == MonitorKind::Level,
        why: "a level that is first changed after closing now counts as zero until then",
    },
    Revision {
        edition: 3,
        change: Change::RefinedByPeriod(|it, run, _| match it.part {
            Some(_) => run.statistic(it, Statistic::Count) > 0.0,
            None => run.statistic(it, Statistic::Min) < run.statistic(it, Statistic::Max),
        }),
        covers: |it| {
            is_of(it, &[Part::StillWaiting]) || (it.owner.is_none() && is_extreme_of_level(it))
        },
        why: "periods now count those who still wait, and the values that a level held for no time",
    },
    Revision {
        edition: 3,
        // A length that was rounded uses all nine decimals, or nearly.
        change: Change::RefinedByPeriod(|_, _, settings| has_decimals(settings.get("period"), 1e6)),
        covers: |it| it.has_weight(),
        why: "the edges of periods no longer drift by a rounding in each, which can move any figure by period",
    },
    Revision {
        edition: 3,
        change: Change::RefinedByPeriod(|it, run, _| {
            let is_least_capacity = |(other, value): (&Column, Option<f64>)| {
                other.is_beside(it, Part::Capacity)
                    && other.statistic == Statistic::Min
                    && value == Some(0.0)
            };
            run.metrics().any(is_least_capacity) && run.count_beside(it, Part::Overtime) > 0.0
        }),
        covers: |it| is_of(it, &[Part::Utilisation]),
        why: "a period with nobody on shift now has no utilisation",
    },
];

fn is_of(column: &Column, parts: &[Part]) -> bool {
    column.part.is_some_and(|part| parts.contains(&part))
}

fn is_extreme_of_level(column: &Column) -> bool {
    column.kind == MonitorKind::Level && matches!(column.statistic, Statistic::Min | Statistic::Max)
}

/// Whether a setting is no whole number of the `parts` of a unit.
fn has_decimals(setting: Option<&Value>, parts: f64) -> bool {
    setting.and_then(Value::as_f64).is_some_and(|it| (it * parts).round() / parts != it)
}

fn has_changed_target(column: &Column, _: &Measured, settings: &Settings) -> bool {
    let mut targets = settings.get("targets").and_then(Value::as_object).into_iter().flatten();
    targets.any(|(pattern, target)| {
        let has_wild_class = pattern.split_once('[').is_some_and(|(_, class)| class.contains('*'));
        (column.is_time && has_decimals(Some(target), 1e9))
            || (column.class.is_some() && has_wild_class)
    })
}

impl Revision {
    /// A monitor's name stands for all its statistics, where all are covered.
    fn name_for<'a>(&self, column: &'a Column) -> &'a str {
        let mut mean = column.clone();
        mean.info.statistic = Statistic::Mean;
        if (self.covers)(&mean) { &column.monitor } else { &column.name }
    }

    fn touches(&self, column: &Column, run: &Measured, settings: &Settings) -> bool {
        self.edition > run.meanings
            && (self.covers)(column)
            && match self.change {
                Change::Replaced | Change::Recounted => true,
                Change::Refined(sign) => sign(column, run, settings),
                Change::RefinedByPeriod(sign) => {
                    !run.periods.is_empty() && sign(column, run, settings)
                }
            }
    }
}

/// Whether the second edition changed any of a run's metrics.
pub(super) fn differs_from_first_edition(run: &Measured) -> bool {
    let mut revisions = REVISIONS.iter().filter(|it| it.edition == 2);
    revisions.any(|revision| run.columns.iter().any(|column| (revision.covers)(column)))
}

/// Whether a run's figure, or its lack of one, can stand beside those of the `newest` run.
pub(crate) fn is_comparable(column: &Column, meanings: u32, newest: u32) -> bool {
    let mut between = REVISIONS.iter().filter(|it| meanings < it.edition && it.edition <= newest);
    !between.any(|it| matches!(it.change, Change::Replaced) && (it.covers)(column))
}

/// Whether a correction could explain why one run gave two values for a metric.
pub(super) fn may_differ(column: &Column, [old, new]: [&Measured; 2], settings: &Settings) -> bool {
    let between =
        REVISIONS.iter().filter(|it| old.meanings < it.edition && it.edition <= new.meanings);
    between.filter(|it| (it.covers)(column)).any(|it| match it.change {
        Change::Replaced => true,
        Change::Recounted => may_recount(column, [old, new]),
        Change::Refined(sign) => sign(column, old, settings) || sign(column, new, settings),
        Change::RefinedByPeriod(_) => false,
    })
}

/// Whether the run shows signs of the requests that the first release counted differently. Without
/// them, another figure means another model.
fn may_recount(column: &Column, [old, new]: [&Measured; 2]) -> bool {
    let waits = |run: &Measured| {
        run.amount(|it| it.is_beside(column, Part::Wait) && it.statistic == Statistic::Count)
    };
    let is_mishap = |(it, count): (&Column, Option<f64>)| {
        is_of(it, &[Part::GaveUp, Part::Evicted, Part::ServedElsewhere])
            && it.owner == column.owner
            && (column.line.is_none() || it.line == column.line)
            && count > Some(0.0)
    };
    // A stop or a reset can come between a grant and its agent's seeing it.
    let was_cut = column.part == Some(Part::Wait) && waits(old) != waits(new);
    was_cut
        || new.count_beside(column, Part::Arrived) < old.count_beside(column, Part::Arrived)
        || old.metrics().chain(new.metrics()).any(is_mishap)
}

/// What to say of a study that has these columns, and the runs `ids`.
pub(crate) fn meanings_warnings(
    columns: &[Column],
    (runs, ids): (&Runs, &[RunId]),
    settings: &Settings,
) -> Vec<String> {
    let editions = ids.iter().filter_map(|id| Some(runs.shape(*id)?.1)).collect::<Vec<_>>();
    let mut revision_of = vec![REVISIONS.len(); columns.len()];
    for (id, _) in ids.iter().zip(&editions).filter(|(_, edition)| **edition < MEANINGS) {
        let Some(run) = runs.measured(*id) else { continue };
        for (column, first) in columns.iter().zip(&mut revision_of) {
            let earlier =
                REVISIONS[..*first].iter().position(|it| it.touches(column, &run, settings));
            *first = earlier.unwrap_or(*first);
        }
    }
    let warning = |(place, revision): (usize, &Revision)| {
        let touched = columns.iter().zip(&revision_of).filter(|(_, it)| **it == place);
        let mut names = touched.map(|(column, _)| revision.name_for(column)).collect::<Vec<_>>();
        names.dedup();
        let old = editions.iter().filter(|edition| **edition < revision.edition).count();
        let runs = format!("{} from an earlier release", counted(old, "run"));
        let fate = match revision.change {
            _ if old == editions.len() => format!("These figures are as in the {runs}"),
            Change::Replaced => format!("These leave out the {runs}"),
            Change::Recounted => format!("If the model has any, these mix in the {runs}"),
            _ => format!("These mix in the {runs}"),
        };
        (!names.is_empty())
            .then(|| format!("{}. {fate}: {}", revision.why, printable(&names.join(", "))))
    };
    // Backwards, so that the warnings of figures that are pooled come first.
    let mut warnings = REVISIONS.iter().enumerate().rev().filter_map(warning).collect::<Vec<_>>();
    if !warnings.is_empty() {
        warnings.push("for today's meanings in every run, start a new results file".to_owned());
    }
    warnings
}
