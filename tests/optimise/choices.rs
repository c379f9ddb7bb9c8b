use crate::optima::{self, Problem};
use meanwhile_lab::{Decision, Verdict};
use meanwhile_tests::{assert_says, example, stdout_of};
use std::ops::Range;

/// The decisions of these seeds, each of which must be within the tolerance.
#[track_caller]
fn all_within(
    tolerance: f64,
    seeds: Range<u64>,
    problem: impl Fn(u64) -> Problem,
) -> Vec<Decision> {
    let decide = |seed| {
        let Problem { optimisation, loss } = problem(seed);
        let decision = optimisation.tolerance(tolerance).run().unwrap();
        assert!(decision.best().is_some_and(|best| loss(best) <= tolerance), "{decision}");
        decision
    };
    seeds.map(decide).collect()
}

#[test]
fn the_exact_answers_are_the_published_ones() {
    for best in [[6, 7, 7, 12, 8], [7, 7, 6, 8, 12]] {
        assert!((optima::throughput(best) - 5.7761).abs() < 5e-5);
    }
    assert!((optima::inventory_cost([17, 53]) - 111.0778).abs() < 5e-5);
}

#[test]
fn a_small_flow_line() {
    let designs = (1..6).flat_map(|a| {
        (1..7 - a).flat_map(move |b| (1..7).map(move |c| [a, b, 7 - a - b, c, 7 - c]))
    });
    let best = designs.map(optima::throughput).fold(0.0, f64::max);
    for decision in all_within(0.02, 0..3, |seed| optima::line(seed, 7, best)) {
        assert_says(&decision, &["The best of 90 designs", "to within 0.02"]);
        let figure = decision.best().unwrap().objective;
        assert!((figure.mean - best).abs() < 0.02 + figure.half_width.unwrap(), "{decision}");
    }
}

#[test]
fn a_search_claims_only_the_best_of_those_tried() {
    let problem = |seed| {
        let Problem { optimisation, loss } = optima::line(seed, 20, 5.7761);
        Problem { optimisation: optimisation.budget(6_000), loss }
    };
    let decision = &all_within(0.1, 0..1, problem)[0];
    assert_eq!(decision.verdict(), Verdict::BestOfTried);
    assert!(decision.runs() <= 6_000);
    assert_says(decision, &["The best of those tried is"]);
}

#[test]
fn an_inventory() {
    all_within(0.1, 0..2, |seed| optima::inventory(seed, 4));
}

#[test]
fn the_staff_that_erlang_needs() {
    let decision = &all_within(0.5, 0..1, optima::staffing)[0];
    let level = decision.best().unwrap().constraints[0];
    assert!((level.mean - optima::service_level(14)).abs() < 1.5 * level.half_width.unwrap());
}

#[test]
fn a_rare_and_large_cost_is_found_and_spoken_of() {
    for decision in all_within(0.5, 0..3, optima::rare_cost) {
        assert_says(decision.warnings().join("\n"), &["far from normal"]);
    }
}

#[test]
fn the_centre_gets_a_sentence_a_command_that_runs_and_a_page() {
    let folder = tempfile::tempdir().unwrap();
    let mut command = example("centre");
    command.current_dir(&folder).args(
        "optimize --vary exam=3..5 --vary cubicles=1..2 --vary registration=1..2 --html p"
            .split(' '),
    );
    command.args([
        "--minimize",
        "4*exam + 3*cubicles + registration",
        "--subject-to",
        "stay.within >= 0.85",
    ]);
    let best = "The best of 12 designs is exam=4 cubicles=2 registration=2";
    assert_says(
        stdout_of(&mut command),
        &[best, "--registration=2 --exam=4 --cubicles=2", "Tolerances"],
    );
    let page = std::fs::read_to_string(folder.path().join("p")).unwrap();
    assert_says(page, &[best, "stay.within &gt;= 0.85", "frontier"]);
}
