//! One of a run's metrics, and how it is known again in another run.

use meanwhile::monitor::{MetricInfo, MonitorKind, Part, Quantity, Statistic};
use rustc_hash::FxHashSet;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

/// A run's metrics, in order. Runs that have the same metrics share the list.
pub(crate) type Columns = Arc<[Arc<Column>]>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Column {
    pub(crate) info: MetricInfo,
    pub(crate) monitor_id: Arc<MonitorId>,
    /// Whether it is from a stored run that has no descriptions, so that only its name is certain.
    pub(crate) is_guessed: bool,
}

/// Which monitor it is, in any run. A name does not say that, because a built-in monitor is renamed
/// in just those runs in which the model takes its name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct MonitorId {
    /// A built-in monitor's owner. Otherwise the name that the model gave, without any class.
    root: String,
    line: Option<String>,
    part: Option<Part>,
    class: Option<String>,
    kind: MonitorKind,
    /// How many before it agree in all the rest, as the lines of a store and a container can.
    namesakes: usize,
}

impl Column {
    /// Each monitor's metrics must come together, and its classes after it, as in a report.
    pub(crate) fn list(metrics: Vec<MetricInfo>, is_guessed: bool) -> Columns {
        let (mut columns, mut seen) = (Vec::<Arc<Self>>::new(), FxHashSet::default());
        for info in metrics {
            let monitor_id = match columns.last() {
                Some(last) if (&last.monitor, last.kind) == (&info.monitor, info.kind) => {
                    Arc::clone(&last.monitor_id)
                }
                last => {
                    let whole = last.filter(|_| info.class.is_some()).map(|it| &it.monitor_id.root);
                    let mut id = MonitorId {
                        root: info.owner.as_ref().or(whole).unwrap_or(&info.monitor).clone(),
                        line: info.line.clone(),
                        part: info.part,
                        class: info.class.clone(),
                        kind: info.kind,
                        namesakes: 0,
                    };
                    while seen.contains(&id) {
                        id.namesakes += 1;
                    }
                    let id = Arc::new(id);
                    seen.insert(Arc::clone(&id));
                    id
                }
            };
            columns.push(Arc::new(Self { info, monitor_id, is_guessed }));
        }
        columns.into()
    }

    /// Whether they are one metric, in two runs.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        match self.is_guessed || other.is_guessed {
            true => self.name == other.name,
            false => self.statistic == other.statistic && self.monitor_id == other.monitor_id,
        }
    }

    /// Where two runs give one name to different metrics, the one that is higher in this keeps it. As in
    /// a report, the model's own name wins.
    pub(crate) fn claim_to_name(&self) -> u8 {
        let is_chosen = self.owner.is_none() && self.class.is_none();
        u8::from(is_chosen) + u8::from(is_chosen && self.statistic == Statistic::Value)
    }

    /// The metric that `name` means in this run, if it has a better claim than the one `known` so far.
    pub(crate) fn claimant<'a>(
        columns: &'a Columns,
        name: &str,
        known: Option<&Self>,
    ) -> Option<&'a Arc<Self>> {
        let is_better = |it: &&Arc<Self>| {
            known.is_none_or(|known| {
                !known.is_same(it) && it.claim_to_name() > known.claim_to_name()
            })
        };
        columns.iter().find(|it| it.name == name).filter(is_better)
    }

    /// Whether this is `part` of the line that `other` measures, for all classes together.
    pub(crate) fn is_beside(&self, other: &Self, part: Part) -> bool {
        self.part == Some(part)
            && self.class.is_none()
            && (&self.owner, &self.line) == (&other.owner, &other.line)
    }

    /// The resource or the line that it measures, such as `desk` or `tray.put`.
    pub(crate) fn line_name(&self) -> String {
        self.owner.iter().chain(&self.line).map(String::as_str).collect::<Vec<_>>().join(".")
    }

    pub(crate) fn is_counter(&self) -> bool {
        self.kind == MonitorKind::Counter
    }

    pub(crate) fn is_in_time_units(&self) -> bool {
        self.quantity() == Quantity::Time
    }

    /// Whether a run keeps its monitor's weight under this metric.
    pub(crate) fn has_weight(&self) -> bool {
        self.statistic == Statistic::Mean || self.kind == MonitorKind::Ratio
    }

    /// Whether a run keeps its monitor's distribution under this metric.
    pub(crate) fn has_distribution(&self) -> bool {
        self.statistic == Statistic::Percentile(50)
    }

    /// Whether it is a count or a sum, which is zero until something happens.
    pub(crate) fn is_sum(&self) -> bool {
        self.is_counter() || matches!(self.statistic, Statistic::Count | Statistic::Total)
    }

    /// Whether a run that never used its monitor has a zero for it. A model's level is zero until it is
    /// first changed.
    pub(crate) fn is_zero_if_absent(&self) -> bool {
        let is_own_level = self.owner.is_none() && self.kind == MonitorKind::Level;
        self.is_sum() || (is_own_level && self.statistic != Statistic::Within)
    }
}

impl Deref for Column {
    type Target = MetricInfo;

    fn deref(&self) -> &MetricInfo {
        &self.info
    }
}

impl Hash for Column {
    /// The name is nearly always enough, and whole lists of columns are hashed.
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}
