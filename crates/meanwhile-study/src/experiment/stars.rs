//! Which differences are beyond chance, given how many are shown.

use super::Study;
use crate::stats::Estimate;

/// Tells the differences that are beyond chance from the rest.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Stars {
    confidence: f64,
    /// The greatest p-value that counts.
    threshold: f64,
    /// How many differences were tested.
    pub count: usize,
}

impl Stars {
    /// By Holm's method (1979). With this confidence, none of those that are truly zero is marked.
    pub(crate) fn among(differences: impl Iterator<Item = Estimate>, confidence: f64) -> Self {
        let mut chances = Vec::from_iter(differences.filter_map(|it| it.p_value(confidence)));
        chances.sort_by(f64::total_cmp);
        let count = chances.len();
        let passes = |(rank, p): &(usize, f64)| *p * (count - rank) as f64 <= 1.0 - confidence;
        let last = chances.into_iter().enumerate().take_while(passes).last();
        Self { confidence, threshold: last.map_or(-1.0, |(_, p)| p), count }
    }

    pub fn mark(self, difference: Option<Estimate>) -> bool {
        difference.and_then(|it| it.p_value(self.confidence)).is_some_and(|p| p <= self.threshold)
    }
}

impl Study {
    /// For the differences of all the metrics that are shown.
    #[doc(hidden)]
    pub fn stars(&self) -> Stars {
        let shown = self.shown();
        let scenarios = self.scenarios.iter();
        let differences = scenarios
            .flat_map(|it| shown.iter().filter_map(|shown| it.metrics[shown.place].difference));
        Stars::among(differences, self.confidence())
    }
}
