//! The settings of a run, as an experiment and an optimisation both take them.

use crate::base::Result;
use crate::model::{Discovery, ModelInfo, Scenario, Wishes};
use meanwhile::TimeUnit;
use meanwhile::param::ParamCache;
use std::sync::Arc;

/// Changes to a scenario. They take effect together, so their order does not matter.
#[derive(Clone, Debug, Default)]
pub(crate) struct Edits {
    pub(crate) name: Option<String>,
    pub(crate) unit: Option<TimeUnit>,
    pub(crate) params: Vec<(String, String)>,
    pub(crate) wishes: Wishes,
    /// Whether the model's parameters have yet to be listed.
    pub(super) discovers: bool,
    /// What was wrong with a setting.
    pub(crate) fault: Option<String>,
}

impl Edits {
    pub(super) fn of(scenario: &Scenario) -> Self {
        let replication = scenario.settings.replication;
        Self {
            wishes: Wishes { replication, ..Wishes::clone(&scenario.wishes) },
            ..Self::default()
        }
    }

    pub(super) fn apply(&self, old: &Scenario) -> Result<Scenario> {
        if let Some(why) = &self.fault {
            return Err(crate::base::Error::input(why));
        }
        let mut model = ModelInfo::clone(&old.model);
        model.name = self.name.clone().unwrap_or(model.name);
        model.unit = self.unit.unwrap_or(model.unit);
        let scenario = |model: &ModelInfo, params| {
            Scenario::new(
                Arc::new(model.clone()),
                Arc::clone(&old.build),
                params,
                self.wishes.clone(),
            )
        };
        let mut params = old.params.clone();
        if self.discovers {
            // A file may have changed since an earlier study.
            model.cache = ParamCache::new();
            let bare = scenario(&model, params)?;
            params = Discovery::of(&bare, &self.params).list(&bare)?;
            model.taken = params.list.iter().map(|it| it.name.clone()).collect();
        }
        scenario(&model, params)?.with(&self.params)
    }
}

/// For a builder that has a method `edit`.
macro_rules! setters {
    () => {
        /// The model's name in results. A results file is refused if it has another.
        pub fn name(self, name: impl Into<String>) -> Self {
            self.edit(|it| it.name = Some(name.into()))
        }

        /// What one unit of time stands for. The default is a second.
        pub fn unit(self, unit: meanwhile::TimeUnit) -> Self {
            self.edit(|it| it.unit = Some(unit))
        }

        /// Sets a parameter in every scenario that does not vary it. The value is printed, and parsed as
        /// the type that the model asks for.
        pub fn param(self, name: impl Into<String>, value: impl std::fmt::Display) -> Self {
            self.edit(|it| it.params.push((name.into(), value.to_string())))
        }

        /// The seed of every random stream. The default is 0.
        pub fn seed(self, seed: u64) -> Self {
            self.edit(|it| it.wishes.seed = seed)
        }

        /// What the clock on the wall shows at time zero: a [`ClockTime`](meanwhile::day::ClockTime), or
        /// text such as `"Mon 06:00"`.
        pub fn start(self, start: impl std::fmt::Display) -> Self {
            self.edit(|it| match start.to_string().parse() {
                Ok(start) => it.wishes.start = Some(start),
                Err(why) => it.fault = Some(format!("`start`: {why}")),
            })
        }

        /// When to shut the doors and finish whoever is inside. See
        /// [`SimBuilder::close`](meanwhile::SimBuilder::close).
        pub fn close(self, time: impl crate::model::TimeSetting) -> Self {
            self.edit(|it| it.wishes.close = Some(crate::model::time_text(time)))
        }

        /// When each run stops. Without this, it goes on until nothing more can happen.
        pub fn until(self, time: impl crate::model::TimeSetting) -> Self {
            self.edit(|it| it.wishes.until = Some(crate::model::time_text(time)))
        }

        /// When to clear the statistics of each run.
        pub fn warm_up(self, time: impl crate::model::TimeSetting) -> Self {
            self.edit(|it| it.wishes.warm_up = Some(crate::model::time_text(time)))
        }

        /// The order of agents that are due at one instant. Each replication has a shuffle of its own.
        pub fn ties(self, ties: meanwhile::Ties) -> Self {
            self.edit(|it| it.wishes.ties = Some(ties))
        }

        /// Also gives every metric for each period of this length.
        pub fn period(self, length: impl crate::model::TimeSetting) -> Self {
            self.edit(|it| it.wishes.period = Some(crate::model::time_text(length)))
        }

        /// Folds the periods, or else the hours, over a cycle of this length, such as a day.
        pub fn cycle(self, length: impl crate::model::TimeSetting) -> Self {
            self.edit(|it| it.wishes.cycle = Some(crate::model::time_text(length)))
        }

        /// Has waits and other lengths of time count only these hours, such as `"Mon-Fri 06:00-22:00"`. See
        /// [`SimBuilder::working_hours`](meanwhile::SimBuilder::working_hours).
        pub fn working_hours(self, hours: impl std::fmt::Display) -> Self {
            self.edit(|it| it.wishes.working_hours = Some(hours.to_string()))
        }

        /// Adds `NAME.within`: the share of the tally, the wait or the level of this name that is at most
        /// `target`.
        pub fn target(self, name: impl AsRef<str>, target: impl crate::model::TimeSetting) -> Self {
            let text = format!("{}={}", name.as_ref(), crate::model::time_text(target));
            self.edit(|it| it.wishes.targets.push(text))
        }

        /// Adds the quantiles of the monitor or the resource of this name.
        pub fn detail(self, name: impl Into<String>) -> Self {
            self.edit(|it| it.wishes.detail.push(name.into()))
        }

        /// Adds the share of the time for which the level of this name is at or above each value.
        pub fn at_least(self, name: impl Into<String>) -> Self {
            self.edit(|it| it.wishes.at_least.push(name.into()))
        }

        /// Whether to split each resource's waits by the agents' names.
        pub fn by_agent(self, splits: bool) -> Self {
            self.edit(|it| it.wishes.by_agent = splits)
        }
    };
}

pub(crate) use setters;
