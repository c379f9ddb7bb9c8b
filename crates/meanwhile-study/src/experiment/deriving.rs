//! The figures of a derived metric.
//!
//! Its mean is that of its value in each run. Its pooled figure is its value at the pooled figures of its
//! terms, so a ratio is one of sums. The interval for that is by the delta method.

use super::Metric;
use super::derived::Derived;
use super::passes::Source;
use super::pooling::Row;
use crate::results::Extent;
use crate::stats::{Estimate, Moments, Ratio, critical_value};
use meanwhile::monitor::{MetricInfo, MonitorKind, Pooling, Statistic};
use std::collections::HashMap;

/// A derived metric in one scenario, over whole runs or over one period.
struct Pool<'a> {
    derived: &'a Derived,
    /// The pooled figure of each term, with its interval, and the formula's slope there.
    values: Vec<f64>,
    widths: Vec<f64>,
    slopes: Vec<f64>,
    /// The sum of each term's weights.
    weights: Vec<f64>,
    runs: u64,
    /// Of the runs' pulls.
    squares: f64,
}

impl<'a> Pool<'a> {
    fn new(
        derived: &'a Derived,
        scenario: usize,
        pooled: &dyn Fn(usize) -> Option<Estimate>,
    ) -> Option<Self> {
        let values = derived.terms(scenario, &|place| Some(pooled(place)?.mean))?;
        let mut widths = vec![0.0; values.len()];
        for (term, place) in derived.columns() {
            widths[term] = pooled(place)?.half_width.unwrap_or(0.0);
        }
        let (slopes, weights) = (derived.formula.slopes(&values), vec![0.0; values.len()]);
        Some(Self { derived, values, widths, slopes, weights, runs: 0, squares: 0.0 })
    }

    fn add(&mut self, samples: &[(usize, (f64, f64))]) {
        self.runs += 1;
        samples.iter().for_each(|(term, (_, weight))| self.weights[*term] += weight);
    }

    fn add_again(&mut self, samples: &[(usize, (f64, f64))]) {
        let pull = |&(term, sample): &(usize, _)| {
            self.slopes[term] * Ratio::pull(self.values[term], sample) / self.weights[term]
        };
        self.squares += samples.iter().map(pull).sum::<f64>().powi(2);
    }

    /// A share that is 0 or 1 in every run pulls nothing, and is in doubt all the same.
    fn least_width(&self) -> f64 {
        let terms = self.values.iter().zip(&self.widths).zip(&self.slopes);
        let at_an_end = terms.filter(|((value, _), _)| matches!(value, 0.0 | 1.0));
        at_an_end.map(|((_, width), slope)| (width * slope).abs()).fold(0.0, f64::max)
    }

    fn estimate(&self, confidence: f64, is_smooth: bool) -> Option<Estimate> {
        let (formula, n) = (&self.derived.formula, self.runs);
        let mean = Some(formula.value(&self.values)).filter(|it| it.is_finite() && n > 0)?;
        // As Fieller showed, a ratio has no bounds if its divisor could be zero.
        let ranges =
            self.values.iter().zip(&self.widths).map(|(it, width)| (it - width, it + width));
        let is_bounded = formula.range(ranges).1.is_finite();
        let half_width = (n > 1 && is_smooth && is_bounded).then(|| {
            let error = (self.squares * n as f64 / (n - 1) as f64).sqrt();
            (critical_value(confidence, n - 1) * error).max(self.least_width())
        });
        Some(Estimate { mean, half_width, n })
    }
}

impl Source<'_> {
    /// Adds `derived` to each scenario's `metrics`. Returns how many runs had no value for it.
    pub(super) fn derive(self, derived: &Derived, metrics: &mut [Vec<Metric>]) -> usize {
        let (confidence, mut base, mut lacking) = (self.header.plan.confidence, HashMap::new(), 0);
        for (scenario, known) in metrics.iter_mut().enumerate() {
            let mut metric =
                Metric::new(MetricInfo::new(&derived.name, MonitorKind::Tally, Statistic::Value));
            let (mut moments, mut differences) = (Moments::default(), Moments::default());
            for &id in &self.samples[scenario] {
                let Some(run) = self.runs.read(id, Extent::LEAST) else { continue };
                let value = derived.value(scenario, &self.sheet.row(&run, Some(&run.whole)).values);
                metric.values.extend(self.keeps_values.then_some(value));
                lacking += usize::from(value.is_none());
                let Some(value) = value else { continue };
                moments.add(value);
                if scenario == 0 {
                    base.insert(id.replication, value);
                } else if let Some(base) = base.get(&id.replication) {
                    differences.add(value - base);
                }
            }
            let terms = || derived.columns().map(|(_, place)| &known[place]);
            metric.estimate = moments.estimate(confidence);
            metric.difference = differences.estimate(confidence);
            metric.periods = self.pool_derived(derived, scenario, known);
            metric.pooled = metric.periods.remove(0);
            // Runs that are all alike say no more than their pool does.
            if let Some(own) = metric.estimate.as_mut().filter(|it| it.half_width == Some(0.0)) {
                own.half_width = metric.pooled.and_then(|it| it.half_width).or(own.half_width);
            }
            metric.whole_until = terms().filter_map(|it| it.whole_until).reduce(f64::min);
            metric.rests_on_times = terms().any(Metric::can_flatter);
            metric.definition = Some(derived.text.trim().to_owned());
            metric.is_headline = true;
            known.push(metric);
        }
        lacking
    }

    /// Over whole runs, and then over each period.
    fn pool_derived(
        self,
        derived: &Derived,
        scenario: usize,
        known: &[Metric],
    ) -> Vec<Option<Estimate>> {
        let roles = &self.sheet.roles;
        let mut pools = vec![Pool::new(derived, scenario, &|place| known[place].pooled)];
        for period in 0..self.periods.len() {
            pools.push(Pool::new(derived, scenario, &|place| known[place].periods[period]));
        }
        let samples = |row: Row| {
            let sample = |(term, place)| Some((term, row.sample(place, &roles[place])?));
            Vec::from_iter(derived.columns().filter_map(sample))
        };
        for pass in [Pool::add, Pool::add_again] {
            for &id in &self.samples[scenario] {
                let Some(run) = self.runs.read(id, Extent { periods: true, ..Extent::LEAST })
                else {
                    continue;
                };
                let periods = self.periods.clone().map(|period| run.periods.get(period));
                for (pool, figures) in
                    pools.iter_mut().zip([Some(&run.whole)].into_iter().chain(periods))
                {
                    pool.iter_mut()
                        .for_each(|it| pass(it, &samples(self.sheet.row(&run, figures))));
                }
            }
        }
        let is_smooth = derived
            .columns()
            .all(|(_, place)| matches!(roles[place].pooling, Pooling::PerRun | Pooling::Weighted));
        pools
            .iter()
            .map(|it| it.as_ref()?.estimate(self.header.plan.confidence, is_smooth))
            .collect()
    }
}
