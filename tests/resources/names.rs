//! What each metric is, and whose name wins.

use meanwhile::monitor::{Part, Pooling, Quantity, Statistic};
use meanwhile::prelude::*;
use meanwhile_tests::steps::metric;
use std::collections::BTreeSet;

#[test]
fn a_models_own_name_wins_whichever_is_made_first() {
    let sim = Sim::builder().target("served", 3).build();
    sim.enter(|| {
        Resource::new("beds", 2);
        tally("served").record_as("fast", Span::new(1));
        counter("served.within").add(116);
        level("beds.queue").set(7);
        counter("beds.in_use.max").add(8);
        tally("served[fast]").record(9);
        counter("beds.queue#2").add(10);
    });
    let names =
        ["served.within", "beds.queue", "beds.in_use.max", "served[fast].mean", "beds.queue#2"];
    assert_eq!(names.map(|name| metric(&sim, name)), [116.0, 7.0, 8.0, 9.0, 10.0].map(Some));
    let names = ["served.within#2", "beds.queue#3", "beds.in_use.max#2", "served[fast]#2.mean"];
    assert_eq!(names.map(|name| metric(&sim, name)), [1.0, 0.0, 0.0, 1.0].map(Some));
    let metrics = sim.report().metrics();
    assert_eq!(BTreeSet::from_iter(metrics.iter().map(|(name, _)| name)).len(), metrics.len());
}

#[test]
fn a_metric_is_described_by_what_it_is_and_not_by_its_name() {
    let sim = Sim::builder().target("*", 3).build();
    sim.enter(|| {
        Resource::new("desk", 1);
        Store::<()>::new("tray");
        counter("x.utilisation").increment();
        tally("cost").record(1);
    });
    let report = sim.report();
    let cases = [
        ("x.utilisation", Quantity::Count, Pooling::PerRun, None),
        ("cost.max", Quantity::Number, Pooling::Max, None),
        ("desk.utilisation", Quantity::Share, Pooling::Weighted, Some(Part::Utilisation)),
        ("desk.overtime", Quantity::Time, Pooling::PerRun, Some(Part::Overtime)),
        ("desk.wait.count", Quantity::Count, Pooling::PerRun, Some(Part::Wait)),
        ("desk.wait.within", Quantity::Share, Pooling::Weighted, Some(Part::Wait)),
        ("tray.items.std_dev", Quantity::Level, Pooling::StdDev, Some(Part::Items)),
    ];
    for (name, quantity, pooling, part) in cases {
        let info = report.describe(name).unwrap();
        assert_eq!(
            (&*info.name, info.quantity(), info.pooling(), info.part),
            (name, quantity, pooling, part)
        );
    }
    let wait = report.describe("tray.get.wait.mean").unwrap();
    assert_eq!(
        (wait.owner.unwrap(), wait.line.unwrap(), wait.statistic),
        ("tray".into(), "get".into(), Statistic::Mean)
    );
}
