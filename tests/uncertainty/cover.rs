//! Small versions of the benchmark of calibration. Each bound leaves three standard errors for chance.

use crate::calibration::*;
use meanwhile::prelude::*;
use meanwhile_lab::Experiment;
use meanwhile_tests::assert_says;

#[test]
fn the_exact_wait_is_what_the_queue_gives() {
    let study = Experiment::from_fn(queue).replications(5_000).confidence(0.999).run().unwrap();
    assert!(study.scenarios()[0].estimate("wait.mean").unwrap().covers(mean_wait(1.0)));
}

#[test]
fn input_error_covers_the_true_system_where_the_plain_interval_does_not() {
    let [plain, wide] = count(40, |seed| input_error(seed, "samples(", 100));
    assert!(plain <= 18 && wide >= 34, "{plain} and {wide} of 40");
    let [_, wide] = count(12, |seed| input_error(seed, "fitted(gamma, ", 500));
    assert!(wide >= 10, "{wide} of 12");
    let [_, wide] = count(12, |seed| input_error_of_difference(seed, 100));
    assert!(wide >= 10, "{wide} of 12");
}

#[test]
fn input_error_covers_with_rates_from_busy_and_quiet_days() {
    let truth = true_shop_wait(0.2);
    let [plain, wide] = count(20, |seed| input_error_of_rates(seed, 5, 0.2, truth));
    assert!(plain < wide && wide >= 17, "{plain} and {wide} of 20");
}

#[test]
fn the_spread_covers_a_further_day() {
    for replications in [10, 40] {
        let [mean, spread] = count(500, |seed| spread(seed, replications));
        assert!(mean < 350 && (460..=495).contains(&spread), "{mean} and {spread} of 500");
    }
}

#[test]
fn validation_seldom_flags_a_right_model_and_mostly_a_wrong_one() {
    let [level, variation] = count(120, |seed| alarms(seed, Some(100), 3, 1.0));
    assert!(
        level <= 13 && variation <= 13 && level + variation > 0,
        "{level} and {variation} of 120"
    );
    let [level, _] = count(10, |seed| alarms(seed, None, 10, 0.8));
    assert!(level >= 9, "{level} of 10");
}

#[test]
fn a_ratio_is_one_of_sums() {
    let [pooled, own] = count(400, |seed| ratio(seed, 100));
    assert!((367..=393).contains(&pooled) && own < 40, "{pooled} and {own} of 400");
}

#[test]
fn a_share_near_all_keeps_some_width() {
    for replications in [5, 10, 100] {
        let [flat, covers] = count(200, |seed| share_near_all(seed, replications));
        assert!(flat == 0 && covers >= 181, "{flat} and {covers} of 200");
    }
    let outcomes = Experiment::from_fn(|| (0..20).for_each(|_| tally("in time").record(true)));
    let study = outcomes.define("late", "1 - \"in time.mean\"").run().unwrap();
    let figures = |name| [study.scenarios()[0].pooled(name), study.scenarios()[0].estimate(name)];
    assert!(figures("in time.mean").iter().all(|it| it.unwrap().covers(0.993)), "{study}");
    assert!(figures("late").iter().all(|it| it.unwrap().covers(0.007)), "{study}");
}

#[test]
fn a_pooled_tail_has_an_interval_only_if_that_covers() {
    assert_eq!(count(5, |seed| pooled_tails(seed, 10)), [0; 6]);
    let [p95, p95_covers, p99, _, std_dev, std_dev_covers] =
        count(300, |seed| pooled_tails(seed, 20));
    assert_eq!([p95, p99, std_dev], [300, 0, 300]);
    assert!(p95_covers >= 274 && std_dev_covers >= 274, "{p95_covers} and {std_dev_covers} of 300");
}

#[test]
fn equal_scenarios_seldom_have_a_star() {
    let [starred] = count(200, false_star);
    assert!((1..=19).contains(&starred), "{starred} of 200");
}

#[test]
fn a_rare_gain_is_found() {
    assert_eq!(count(12, |seed| finds_rare_gain(seed, 20)), [12]);
}

/// The first design has a mean of `first`, and the others of 8.
fn designs() -> Experiment {
    Experiment::from_fn(|| {
        let (design, first) = (param("k", 1), param("first", 9.98));
        assert!(design != 4, "the roof fell in");
        let mean = if design == 1 { first } else { 8.0 };
        tally("y").record(stream(format!("design {design}")).normal(mean, 1));
    })
}

/// A chance of p is missed in n runs with a chance of (1 - p)^n, which is 5% for 1 in 100.6 and 1 in 7.2.
#[test]
fn a_choice_says_how_rare_an_event_it_could_have_missed() {
    let search = designs().vary("k", 1..=3).minimise("y.mean").tolerance(0.5);
    assert_says(search.run().unwrap(), &["had 300 runs", "rarer than 1 run in 100 "]);
    assert_says(search.replications(20).run().unwrap(), &["had 20 runs", "rarer than 1 run in 7 "]);
}

#[test]
fn a_choice_is_not_called_the_best_if_a_better_one_may_have_been_passed_over() {
    let sentence = |seed, designs: Experiment| {
        let decision = designs.seed(seed).minimise("k").subject_to("y.mean <= 10").run().unwrap();
        decision.to_string().lines().next().unwrap().to_owned()
    };
    let mut safe =
        (0..12).map(|seed| sentence(seed, designs().vary("k", 1..=3))).collect::<Vec<_>>();
    safe.retain(|it| it.contains(" is k=2"));
    assert!(!safe.is_empty());
    for sentence in safe {
        assert_says(
            sentence,
            &["The safe choice", "k=1 would be better, but is too near a bound to call"],
        );
    }
    let aside = sentence(0, designs().vary("k", 3..=5));
    assert_says(&aside, &["Only 2 of 3 designs could be judged", "a better one may be among them"]);
    assert!(!aside.contains("The best"), "{aside}");
}
