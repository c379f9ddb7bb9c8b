//! A study reuses memory from run to run and sums up on several threads. Neither may show.

use super::scenario;
use meanwhile::prelude::*;
use meanwhile_lab::Experiment;

/// Which monitors it has, and in which order, is left to chance.
fn motley() {
    let dice = stream("dice");
    for name in ["a", "a.done", "a much longer name"] {
        if dice.chance(0.5) {
            tally(name).detailed().record_as(dice.chance(0.5), dice.exponential(1.0));
        }
        if dice.chance(0.5) {
            level(format!("{name}.level")).set(dice.exponential(1.0));
        }
        if dice.chance(0.5) {
            let (desk, minutes) = (Resource::new(name, 1), dice.exponential(1.0));
            spawn("client", async move { desk.acquire().work(minutes).await });
        }
    }
}

#[test]
fn a_report_over_any_other_is_the_same_as_a_fresh_one() {
    let mut reused = Sim::builder().build().report();
    for (args, replication) in ["", "--period 1"].into_iter().cycle().zip(0..60) {
        let mut sim = scenario(motley, args).replication(replication).sim().unwrap();
        sim.run().unwrap();
        sim.report_into(&mut reused);
        assert_eq!(reused, sim.report());
    }
}

#[test]
fn a_long_study_has_each_runs_own_figures_on_any_threads() {
    // Enough for the runs to overflow into a temporary file.
    let (scenario, runs) = (scenario(motley, "--until 4 --period 1"), 1_500);
    let study = |threads| {
        Experiment::new(scenario.clone()).replications(runs).threads(threads).run().unwrap()
    };
    let study = [1, 5].map(study);
    assert_eq!(study[0], study[1]);

    let reports = Vec::from_iter((0..runs).map(|it| scenario.replication(it).run().unwrap()));
    let metric = |name| study[1].scenarios()[0].metric(name).unwrap();
    for name in ["a.wait.mean", "a.done.p95", "a much longer name.utilisation"] {
        assert_eq!(metric(name).values, Vec::from_iter(reports.iter().map(|it| it.metric(name))));
    }
    // A level that a run never used was zero throughout, even if it is named after a resource.
    let total: f64 = reports.iter().filter_map(|it| it.metric("a.level.mean")).sum();
    let has_span = |it: &&meanwhile::Report| it.monitors.iter().any(|it| it.weight == 4.0);
    let mean = total / reports.iter().filter(has_span).count() as f64;
    assert!((metric("a.level.mean").pooled.unwrap().mean - mean).abs() < 1e-9);
}
