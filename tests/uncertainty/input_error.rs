//! `--input-error`, and where it meets files, threads and cancelling.

use crate::Centre;
use crate::calibration::queue_from_data;
use meanwhile::prelude::*;
use meanwhile_lab::data::Distribution;
use meanwhile_lab::{Experiment, Model, Study, clap};
use meanwhile_tests::assert_says;
use std::ops::ControlFlow;

#[test]
fn the_input_with_the_fewest_data_is_named() {
    for (values, scant) in [([60, 5_000], "gap"), ([5_000, 60], "service")] {
        let (queue, _folder) = queue_from_data(1, "samples(", values);
        assert_says(
            queue.run().unwrap(),
            &["leave out input error", &format!("{scant} (60 values)")],
        );
        let study = queue.input_error(true).run().unwrap();
        let error = study.scenarios()[0].metric("wait.mean").unwrap().input_error.as_ref().unwrap();
        assert!(
            error.main_source().is_some_and(|(name, share)| name == scant && share > 0.9),
            "{error:?}"
        );
        assert_says(&study, &[&format!("most needs more data is {scant}. It rests on 60 values")]);
        assert!(!study.to_string().contains("leave out input error"));
    }
}

#[derive(clap::Args)]
struct Steps {
    #[arg(long)]
    step: Vec<Distribution>,
}

/// The mean of 1 to 100 has a standard error of 2.887, so its 95% interval is 50.5 ± 5.66.
#[test]
fn a_struct_with_a_list_gives_the_interval_of_a_mean() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, String::from_iter((1..=100).map(|it| format!("{it}\n")))).unwrap();
    let model = Model::new("steps", |it: &Steps| {
        let (draws, sum) = (stream("x"), tally("sum"));
        (0..200).for_each(|_| sum.record(it.step.iter().map(|it| it.draw(&draws)).sum::<f64>()));
        tally("other").record(stream("other").exponential(1));
    });
    let args = ["--step=10".to_owned(), format!("--step=samples(\"{}\")", file.path().display())];
    let study = Experiment::new(model.scenario(args).unwrap()).input_error(true).run().unwrap();
    let error = |name| study.scenarios()[0].metric(name).unwrap().input_error.clone().unwrap();
    // The second of 100 ranks has a standard error of 0.3 standard deviations, or 0.9.
    let sum = error("sum.mean").interval;
    assert!((sum.low - 54.5).abs() < 2.7 && (sum.high - 66.5).abs() < 2.7, "{sum}");
    assert_eq!(error("other.mean").main_source(), None);
}

#[test]
fn threads_cancelling_and_a_results_file_change_no_bit() {
    let (queue, folder) = queue_from_data(2, "fitted(gamma, ", [80, 80]);
    let (queue, file) =
        (queue.vary("speed", [1.0, 1.1]).replications(10), folder.path().join("runs"));
    let wide = queue.clone().define("twice", "2*wait.mean").input_error(true);
    let whole = wide.run().unwrap();
    let plain = queue.clone().out(&file).run().unwrap();

    let stored = wide.threads(3).out(&file);
    let cut = stored.run_with(|it| {
        if it.done > 100 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    assert!(!cut.unwrap().is_complete());
    assert_eq!(stored.run().unwrap(), whole);
    let lines = std::fs::read_to_string(&file).unwrap();
    assert_eq!(stored.run().unwrap(), whole);
    assert_eq!(std::fs::read_to_string(&file).unwrap(), lines, "no run is made twice");
    assert_eq!(Study::merge([&file]).unwrap(), whole);
    assert_eq!(queue.out(&file).run().unwrap(), plain);

    let ends = |name| {
        whole.scenarios()[1].metric(name).unwrap().difference_input_error.as_ref().unwrap().interval
    };
    assert!(ends("wait.mean").high < 0.0 && ends("twice").low == 2.0 * ends("wait.mean").low);
}

#[test]
fn a_run_that_fails_on_a_resample_is_a_failure_that_can_be_replayed() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "1\n2\n3\n").unwrap();
    let fragile = Experiment::from_fn(|| {
        let work = param_as::<Distribution>("work", "1");
        assert!((0..100).any(|_| work.draw(&stream("work")) == 1.0), "no short job");
    });
    let study = fragile
        .param("work", format!("samples(\"{}\")", file.path().display()))
        .input_error(true)
        .run()
        .unwrap();
    assert_says(&study.failures()[0].command, &["--work=resampled(samples(", "--replication="]);
    assert_says(&study, &["Incomplete", "so few data for work (3 values)"]);
}

#[test]
fn the_command_line_goes_from_a_log_to_its_input_error() {
    let centre = Centre::new();
    assert_says(
        centre.refusal("experiment --input-error"),
        &["needs a parameter that comes from data"],
    );
    centre.says("fit visits.xlsx --column arrived --out plans.csv");
    centre.write("in/p.toml", "rates = '../plans.csv'\nexam-time = 'fitted(gamma, ../visits.xlsx, exam start, end=exam end)'");
    let line = "experiment --config in/p.toml --vary exam=3,4 --replications 5";
    let note = "limited data for exam-time (1576 values), rates (10 days). To include it, add --input-error";
    assert_says(centre.says(line), &[note]);
    assert_says(centre.run(&format!("{line} --csv")).err, &[note]);
    let search = "optimise --config in/p.toml --vary exam=3,4 --minimise exam --budget 100";
    assert_says(centre.says(search), &["leave out input error", "experiment", "--input-error"]);
    assert_says(
        centre.refusal(&format!("{line} --input-error --shard 1/2 --out s")),
        &["Merge the shards"],
    );

    let study = centre.json(&format!("{line} --input-error --out r --html page"));
    let second = &study["scenarios"][1];
    let (error, own) =
        (&second["input_error"]["triage.arrived"], &second["metrics"]["triage.arrived"]);
    assert!(
        error["low"].as_f64() < own["mean"].as_f64()
            && own["mean"].as_f64() < error["high"].as_f64()
    );
    assert!(
        error["sources"]["rates"].as_f64() > Some(0.9) && error["sources"]["exam-time"].is_number(),
        "{error}"
    );
    assert!(second["input_error"]["stay.mean"]["difference"]["low"].as_f64() < Some(0.0));
    assert_says(centre.read("page"), &["id=\"input-error\"", "most needs more data is rates"]);
    assert_says(
        centre.says("merge r --csv"),
        &["input_low,input_high,difference_input_low,difference_input_high\n"],
    );
}

/// Tuesday's rate has a relative error of 10%, the week's of 1%, and the mean examination of 1.3%.
#[test]
fn a_run_that_meets_one_weekday_has_that_days_error() {
    let centre = Centre::new();
    let rates = "period,arrivals per hour,counted,days logged,dispersion\nMon 08:00-09:00,2500,10000,28,1\n\
                 Mon 09:00-Tue 08:00,0,0,28,1\nTue 08:00-09:00,25,100,28,1\n";
    centre.write("rates.csv", rates);
    let line = "experiment --rates rates.csv --start 'Tue 06:00' --close 12h --input-error --replications 40 \
                --exam-time 'samples(visits.xlsx, exam start, end=exam end)'";
    let sources = &centre.json(line)["scenarios"][0]["input_error"]["exam.utilisation"]["sources"];
    assert!(sources["rates"].as_f64().unwrap() > 0.8, "{sources}");
}
