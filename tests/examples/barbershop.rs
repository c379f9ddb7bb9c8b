//! The expected figures are those of the paper's program, over all 65,536 seeds of its generator.

#[allow(dead_code)]
#[path = "../../examples/barbershop.rs"]
mod example;

use crate::runs::{Runs, metric};
use std::collections::BTreeMap;

#[test]
fn the_papers_day_is_the_commonest_and_the_mean_served_is_the_same() {
    let runs = Runs::new(&example::model(), "", 4000);
    runs.metric("served").assert_mean(26.18, 0.003);

    let outcome = |day: &_| ["served", "waiting", "balked"].map(|name| metric(day, name) as u32);
    runs.sample(|day| f64::from(outcome(day) == [26, 0, 0])).assert_mean(0.34, 0.1);
    let mut days = BTreeMap::new();
    runs.0.iter().for_each(|day| *days.entry(outcome(day)).or_insert(0) += 1);
    assert_eq!(days.into_iter().max_by_key(|(_, count)| *count).unwrap().0, [26, 0, 0]);
}

#[test]
fn with_no_seats_the_same_customers_come_and_some_balk() {
    let [seated, standing] = ["", "--seats 0"].map(|args| Runs::new(&example::model(), args, 50));
    let came =
        |day: &_| ["served", "waiting", "balked", "busy"].map(|n| metric(day, n)).iter().sum();
    assert_eq!(seated.sample(came).0, standing.sample(came).0);
    assert_eq!(standing.metric("waiting.max").mean(), 0.0);
    standing.metric("balked").assert_above_zero();
}
