//! The figures of a study.

use crate::{Bench, experiment, json, subject};
use meanwhile_lab::{Precision, Study};
use meanwhile_tests::{assert_close, assert_says};

fn is_precise(study: &Study, metric: &str, share: f64) -> bool {
    let mut estimates = study.scenarios().iter().map(|s| s.estimate(metric).unwrap());
    estimates.all(|estimate| estimate.half_width.unwrap() <= share * estimate.mean)
}

/// The mean stay in M/M/1 is 1 / (1 - 0.5). Of 600 intervals 570 should cover it, with a standard
/// deviation of 5.3. The bounds are three of those, which the normal's 1.96 in place of t fails.
#[test]
fn intervals_cover_the_true_value_as_often_as_they_claim() {
    let covers = |seed: &u64| {
        let study = experiment(&format!("--seed={seed} --warm-up=50 --until=1550"));
        let study = study.replications(5).threads(1).run().unwrap();
        study.scenarios()[0].estimate("stay.mean").unwrap().covers(2.0)
    };
    let covered = (0..600).filter(covers).count();
    println!("{covered} of 600 cover it");
    assert!((554..=586).contains(&covered));
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    let fixed = experiment("--panics=0.1").vary("servers", [1, 2, 3]).replications(40);
    let until_precise =
        fixed.clone().replications(5).precision("stay.mean", Precision::Relative(0.06));
    for study in [fixed, until_precise] {
        let alone = study.clone().threads(1).run().unwrap();
        for threads in [2, 3, 16] {
            assert_eq!(study.clone().threads(threads).run().unwrap(), alone);
        }
    }
}

#[test]
fn each_value_is_that_of_the_run_alone_and_differences_are_paired() {
    let study =
        experiment("--replication=7").vary("servers", [1, 2]).replications(5).run().unwrap();
    let stay = |servers: usize, replication| {
        let scenario = subject::model().scenario([format!("--servers={servers}")]).unwrap();
        scenario.replication(replication).run().unwrap().metric("stay.mean")
    };
    let [one, two] = study.scenarios() else { panic!("{study}") };
    assert_eq!(two.replications(), [7, 8, 9, 10, 11]);
    assert_eq!(
        two.metric("stay.mean").unwrap().values,
        Vec::from_iter((7..12).map(|r| stay(2, r)))
    );

    let changes = Vec::from_iter((7..12).map(|r| stay(2, r).unwrap() - stay(1, r).unwrap()));
    let mean = changes.iter().sum::<f64>() / 5.0;
    let variance = changes.iter().map(|change| (change - mean).powi(2)).sum::<f64>() / 4.0;
    let difference = two.difference("stay.mean").unwrap();
    assert_close(difference.mean, mean);
    assert_close(difference.half_width, 2.776_445_105_2 * (variance / 5.0).sqrt());
    assert_eq!(one.difference("stay.mean"), None);

    let arrivals = two.difference("desk.arrived").unwrap();
    assert_eq!((arrivals.mean, arrivals.half_width), (0.0, Some(0.0)));
}

#[test]
fn an_unused_counter_is_zero_and_an_unused_tally_has_no_data() {
    let study = experiment("--until=1").replications(50).run().unwrap();
    let [rare, seldom] = ["rare", "seldom.mean"].map(|m| study.scenarios()[0].estimate(m).unwrap());
    assert!((5..30).contains(&seldom.n), "{seldom:?}");
    assert_eq!((seldom.mean, rare.n), (4.0, 50));
    assert_close(rare.mean, 10.0 * seldom.n as f64 / 50.0);
}

#[test]
fn it_stops_at_the_first_number_that_is_precise_in_every_scenario() {
    let grid = experiment("").vary("servers", [3, 1]);
    for (metric, share) in [("stay.mean", 0.08), ("rare", 0.45)] {
        let study = grid.clone().precision(metric, Precision::Relative(share)).run().unwrap();
        let count = study.replications();
        assert!(
            count > 10 && study.is_precise() == Some(true) && is_precise(&study, metric, share)
        );
        for fewer in 10..count {
            assert!(!is_precise(&grid.clone().replications(fewer).run().unwrap(), metric, share));
        }
        assert_eq!(grid.clone().replications(count).run().unwrap().scenarios(), study.scenarios());
    }
}

#[test]
fn it_says_when_the_cap_came_first() {
    let study = experiment("").precision("stay.mean", Precision::Absolute(1e-3));
    let study = study.max_replications(15).run().unwrap();
    assert_eq!((study.replications(), study.is_precise()), (15, Some(false)));
    assert_says(&study, &["not within ± 0.001 at the cap of 15"]);
}

#[test]
fn table_json_and_csv_agree_and_hold_nothing_that_the_model_prints() {
    let bench = Bench::new();
    let command = "--chatty experiment --vary servers=1,2 --replications 12";
    let study = json(&bench.stdout(&format!("{command} --json")));
    let second = &study["scenarios"][1];
    let (stay, change) = (&second["metrics"]["stay.mean"], &second["differences"]["stay.mean"]);
    assert_eq!((second["params"]["servers"].as_u64(), stay["n"].as_u64()), (Some(2), Some(12)));

    let csv = bench.stdout(&format!("{command} --csv --metric stay.mean"));
    let figures = [stay, change].map(|e| format!("{},{},12", e["mean"], e["half_width"])).join(",");
    let row = format!("servers=2,2,0.5,0,,,day,true,stay.mean,s,{figures}");
    assert_eq!(Vec::from_iter(csv.lines().skip(2)), [row]);

    let table = bench.stdout(command);
    assert_says(&table, &["stay.mean (s)", &format!("{:.2}", change["mean"].as_f64().unwrap())]);
    assert!(!table.contains("served") && !table.contains("std_dev"), "{table}");
    assert_says(bench.stdout(&format!("{command} --metric all")), &["stay.std_dev"]);
}

#[test]
fn text_in_csv_is_no_formula() {
    let csv = experiment("--until=1").vary("note", ["=1+1"]).run().unwrap().to_csv();
    assert_says(csv, &[",'=1+1,"]);
}

#[test]
fn mistakes_are_named_with_their_mend() {
    let bench = Bench::new();
    let cases: [(&str, &[&str]); 11] = [
        ("--replications 0", &["one replication or more"]),
        ("--replications 99999999999999", &["limit of 5000000 runs"]),
        ("--replication 18446744073709551615", &["2^64"]),
        ("--threads 0", &["from 1 to"]),
        ("--confidence 100", &["from 50% to 99.99%"]),
        ("--precision stay=1", &["no metric \"stay\"", "stay.mean"]),
        ("--precision stay.mean=-1", &["above zero"]),
        ("--precision stay.mean", &["wait.mean=2%"]),
        ("--max-replications 5", &["is the cap for --precision"]),
        ("--precision stay.mean=1 --replications 9 --max-replications 5", &["Raise the cap"]),
        ("--metric sta", &["no run has a metric \"sta\"", "stay.mean"]),
    ];
    cases.iter().for_each(|(args, parts)| bench.refuses(&format!("experiment {args}"), parts));
}
