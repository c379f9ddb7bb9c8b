//! Figures by period and pooled, against exact answers and a separate program.

use crate::{Folder, assert_agrees, rows, scenario, study};
use meanwhile::day::Rates;
use meanwhile::prelude::*;
use meanwhile_tests::{assert_close, assert_says};
use serde_json::Value;

/// Three servers of six an hour. The answers are from the differential equations of its chain.
fn exact_day() {
    let rates = Rates::per_hour((0..).zip([6, 12, 24, 18, 0, 15, 9, 3])).unwrap();
    let (mut arrivals, desk) = (rates.arrivals("arrivals"), Resource::new("desk", 3));
    spawn("door", async move {
        while arrivals.next().await {
            spawn("customer", desk.acquire().work(stream("service").exponential(10)));
        }
    });
}

#[test]
fn the_exact_day_comes_out_hour_by_hour() {
    let queue = [0.0262, 0.4049, 4.0383, 7.8015, 3.2857, 1.1654, 0.9163, 0.1172];
    let wait = [0.2974, 2.4449, 16.1964, 29.0475, f64::NAN, 5.4563, 4.3374, 0.6302];
    let in_use = [0.8270, 1.7419, 2.7178, 2.8630, 1.6552, 2.0189, 1.8286, 0.7594];
    let study = study(scenario(exact_day, "--close=8h --period=1h"), 6_000);
    let json: Value = serde_json::from_str(&study.to_json()).unwrap();
    for hour in 0..8 {
        let period = &json["scenarios"][0]["periods"][hour];
        assert_eq!(
            [&period["start"], &period["end"]],
            [hour, hour + 1].map(|it| 60.0 * it as f64).each_ref()
        );
        assert_agrees(&period["metrics"]["desk.queue.mean"], queue[hour], 0.2);
        assert_agrees(&period["metrics"]["desk.in_use.mean"], in_use[hour], 0.03);
        assert_agrees(&period["metrics"]["desk.utilisation"], in_use[hour] / 3.0, 0.01);
        match hour {
            4 => assert_eq!(period["metrics"]["desk.wait.mean"]["value"], Value::Null),
            _ => assert_agrees(&period["metrics"]["desk.wait.mean"], wait[hour], 0.7),
        }
    }
}

#[test]
fn the_centre_agrees_with_a_separate_program_from_flags_alone() {
    let json = Folder::new().json("centre experiment --replications 1500 --period 1h");
    let Value::Object(own) = &json["scenarios"][0] else { panic!("{json}") };
    assert_agrees(&own["pooled"]["triage.arrived"], 227.1, 1.0);
    assert_agrees(&own["pooled"]["stay.mean"], 352.6, 3.0);
    assert_agrees(&own["pooled"]["stay.p95"], 831.0, 8.0);
    assert_agrees(&own["pooled"]["stay.within"], 0.406, 0.005);
    assert_agrees(&own["pooled"]["triage.utilisation"], 0.631, 0.004);
    assert_agrees(&own["periods"][6]["metrics"]["triage.wait.mean"], 47.5, 2.0);
    assert!((own["metrics"]["stay.p95"]["mean"].as_f64().unwrap() - 801.0).abs() < 14.0);
}

#[test]
fn a_length_belongs_to_the_period_in_which_it_began_and_cycles_fold() {
    let build = || {
        spawn("clerk", async {
            for day in 1..=3 {
                level("open").set(1);
                pause(3).await;
                level("open").set(0);
                let began = now();
                pause(7).await;
                tally("errand").record(now() - began);
                tally("takings").record(day);
                counter("days").increment();
            }
        });
    };
    let report = scenario(build, "--period=5 --cycle=10 --until=31").run().unwrap();
    assert_eq!(report.by_period("errand.count"), [Some(3.0), Some(0.0)]);
    assert_eq!(report.by_period("takings.mean"), [Some(2.0), None]);
    assert_eq!(report.by_period("open.mean"), [Some(9.0 / 16.0), Some(0.0)]);
    assert_eq!(report.by_period("days"), [Some(3.0), Some(0.0)]);
}

#[test]
fn periods_whose_stays_outlast_the_run_are_marked() {
    let ample = scenario(|| crate::queue(20.0, 100), "--period=1 --warm-up=10.5 --until=20");
    let study = study(ample, 60);
    let json: Value = serde_json::from_str(&study.to_json()).unwrap();
    let periods = json["scenarios"][0]["periods"].as_array().unwrap();
    let is_cut = |it: &&Value| it["cut_short"].to_string().contains("stay.mean");
    assert_eq!(periods.iter().filter(is_cut).count(), 3);
    periods[..4].iter().for_each(|it| assert_agrees(&it["metrics"]["stay.mean"], 1.0, 0.1));
    assert_says(study, &["! marks a period"]);
}

#[test]
fn no_way_of_running_a_study_changes_its_periods_or_its_pools() {
    let (folder, study) = (Folder::new(), "centre experiment --vary exam=2,3 --period 3h");
    let answers = |line: &str| folder.json(line)["scenarios"].take();
    let expected = answers(&format!("{study} --replications 12 --threads 1"));
    assert_eq!(answers(&format!("{study} --replications 12 --threads 5")), expected);

    folder.out(&format!("{study} --replications 12 --out whole"));
    let whole = folder.read("whole");
    std::fs::write(folder.0.path().join("cut"), &whole[..whole.len() / 2]).unwrap();
    assert_eq!(answers(&format!("{study} --replications 12 --out cut")), expected);

    for shard in 1..=3 {
        folder.out(&format!("{study} --replications 12 --shard {shard}/3 --out {shard}.jsonl"));
    }
    assert_eq!(answers("centre merge 3.jsonl 1.jsonl 2.jsonl"), expected);
    folder.refuses("centre experiment --vary exam=2,3 --period 2h --out whole", &["period"]);
}

#[test]
fn the_table_the_csv_and_the_page_have_what_the_json_has() {
    let (folder, study) = (Folder::new(), "centre experiment --period 6h --metric stay.mean");
    let figure = folder.json(study)["scenarios"][0]["periods"][1]["metrics"]["stay.mean"].take();
    let csv = rows(&folder.out(&format!("{study} --csv")));
    let row = csv.iter().find(|row| row["period_start"] == "360.0").unwrap();
    assert_close(figure["value"].as_f64(), row["pooled"].parse().unwrap());
    assert_close(figure["half_width"].as_f64(), row["pooled_half_width"].parse().unwrap());
    let rounded = format!(
        "{:.0} ± {:.0}",
        figure["value"].as_f64().unwrap(),
        figure["half_width"].as_f64().unwrap()
    );
    let table = folder.out(&format!("{study} --html page"));
    assert_says(table.lines().find(|it| it.starts_with("12:00 to 18:00")).unwrap(), &[&rounded]);
    assert_says(folder.read("page"), &["By period", "Mean stay"]);
}

#[test]
fn too_many_periods_are_refused_before_anything_runs() {
    let folder = Folder::new();
    folder.refuses("centre --period 1s", &["64800 periods", "limit is 2500"]);
    folder.refuses("centre --period 7h --cycle 1d", &["whole number of periods"]);
    folder.refuses("centre --cycle 1y", &["limit is 2500"]);
    folder.refuses("centre experiment --period 1 --vary exam=1..30", &["periods", "20"]);
}

#[test]
fn a_file_of_the_first_release_says_what_it_cannot_pool() {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/released/gamma.jsonl");
    let study = meanwhile_lab::Study::merge([file]).unwrap();
    assert_says(
        study.warnings().join("\n"),
        &["pooled levels, utilisations and quantiles leave out"],
    );
    let own = &study.scenarios()[0];
    let sum = |name| own.metric(name).unwrap().values.iter().flatten().sum::<f64>();
    assert_close(
        own.pooled("bench.wait.mean").unwrap().mean,
        sum("bench.wait.total") / sum("bench.wait.count"),
    );
    assert_eq!(own.pooled("bench.utilisation"), None);
}

#[test]
fn a_run_that_has_ended_has_no_overtime_in_later_periods() {
    let late = || {
        drop(spawn(
            "job",
            Resource::new("desk", 1).acquire().work(stream("job").uniform(5.0..35.0)),
        ))
    };
    let study = study(scenario(late, "--close=10 --period=10"), 20);
    let overtime = study.scenarios()[0].metric("desk.overtime").unwrap();
    let periods: f64 = overtime.periods.iter().flatten().map(|it| it.mean).sum();
    assert_close(periods, overtime.estimate.unwrap().mean);
}

#[test]
fn the_table_keeps_last_periods_in_which_nobody_met_the_target() {
    let slower = || {
        spawn("clock", async {
            for wait in [1, 9, 9] {
                tally("wait").record(wait);
                pause(10).await;
            }
        });
    };
    let mut study = study(scenario(slower, "--until=30 --period=10 --target=wait=5"), 2);
    study.choose_metrics(&["wait.within".to_owned()]).unwrap();
    assert_says(study, &["20 to 30"]);
}
