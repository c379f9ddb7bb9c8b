//! How a study's runs are dealt out to its shards.

use serde::{Deserialize, Serialize};
use std::fmt;
use std::str::FromStr;

/// One of `count` parts of a study, numbered from 1.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
    /// See [`Shard::with_run`]. The first release never staggered, and its files do not say so.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) staggered: bool,
}

impl Shard {
    pub(crate) fn new(index: u64, count: u64) -> Self {
        Self { index, count, staggered: false }
    }

    /// Staggered, if that makes a difference to a study of so many scenarios.
    pub(crate) fn balanced(self, scenarios: usize) -> Self {
        Self { staggered: common_factor(scenarios as u64, self.count) > 1, ..self }
    }

    /// The shard of the same deal that has a scenario's run in a `round` of replications.
    ///
    /// Runs are dealt out in turn, so none moves when a study is given more replications. Where the
    /// two counts have a common factor, each shard would see only some scenarios, and some take far
    /// longer than others. So a staggered deal starts one shard on, each time it would repeat.
    pub(crate) fn with_run(self, round: u64, scenario: usize, scenarios: usize) -> Self {
        let factor = common_factor(scenarios as u64, self.count);
        let shift = if self.staggered { round / (self.count / factor) % factor } else { 0 };
        let place = round * scenarios as u64 + scenario as u64 + shift;
        Self { index: place % self.count + 1, ..self }
    }
}

fn common_factor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { common_factor(b, a % b) }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
        numbers.map(|(index, count)| Self::new(index, count)).ok_or("write it like 3/8")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shards_are_of_one_size_and_share_each_scenario_evenly() {
        for (scenarios, count) in (1..=12).flat_map(|s| (1..=12).map(move |count| (s, count))) {
            let deal = Shard::new(1, count).balanced(scenarios);
            let mut held = vec![vec![0; scenarios]; count as usize];
            for round in 0..3 * count {
                for scenario in 0..scenarios {
                    held[deal.with_run(round, scenario, scenarios).index as usize - 1][scenario] +=
                        1;
                }
                let sizes = Vec::from_iter(held.iter().map(|shard| shard.iter().sum::<u64>()));
                let (fair, rounds) = (round / count, round + 1);
                let least = rounds * scenarios as u64 / count;
                assert!(sizes.iter().all(|size| (least..=least + 1).contains(size)), "{held:?}");
                assert!(held.concat().iter().all(|n| (fair..=fair + 1).contains(n)), "{held:?}");
            }
        }
    }
}
