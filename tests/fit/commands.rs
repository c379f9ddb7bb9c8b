use meanwhile_tests::process::{Finished, feed};
use meanwhile_tests::{assert_close, assert_says, example};
use serde_json::Value;
use std::path::Path;

/// Runs `centre` in `folder`. Single quotes hold words together.
fn centre(folder: &Path, line: &str) -> Finished {
    let parts = line.split('\'').enumerate();
    let args =
        parts.flat_map(
            |(at, part)| if at % 2 == 1 { vec![part] } else { part.split_whitespace().collect() },
        );
    feed(example("centre").current_dir(folder).args(args), "")
}

#[track_caller]
fn json(folder: &Path, line: &str) -> Value {
    let finished = centre(folder, &format!("{line} --json"));
    serde_json::from_str(&finished.out).unwrap_or_else(|_| panic!("{line}: {}", finished.err))
}

fn folder(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("plans")).unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    folder
}

/// The log was made with 70% of the usual day's arrivals, and examinations of gamma(4, 4).
#[test]
fn the_manuals_walk_goes_from_a_workbook_to_a_study() {
    let folder = folder(&[]);
    std::fs::write(folder.path().join("visits.xlsx"), include_bytes!("../../examples/visits.xlsx"))
        .unwrap();
    let manual = include_str!("../../docs/fitting.md");
    let lines = Vec::from_iter(manual.lines().filter_map(|line| line.strip_prefix("centre ")));
    let printed = lines[..3]
        .iter()
        .map(|line| centre(folder.path(), line))
        .inspect(|it| assert_eq!(it.code, Some(0), "{}", it.err));
    let [_, durations, _] = &Vec::from_iter(printed)[..] else { panic!() };
    let (_, shown) = manual.split_once("```text\n").unwrap();
    assert_says(&durations.out, &Vec::from_iter(shown.lines().take_while(|line| *line != "```")));
    let pasted = durations.out.lines().find_map(|line| line.strip_prefix("    gamma")).unwrap();
    assert_says(lines[2], &[pasted]);
    assert_says(
        std::fs::read_to_string(folder.path().join("fit.html")).unwrap(),
        &["Histogram", "Quantile against"],
    );

    let study = json(folder.path(), lines[2]);
    let figure = |name: &str| study["scenarios"][0]["pooled"][name]["value"].as_f64().unwrap();
    assert!((figure("triage.arrived") / (0.7 * 227.1) - 1.0).abs() < 0.06);
    let busy = figure("exam.in_use.mean") * 1080.0 + figure("exam.overtime");
    assert!((busy / figure("exam.done") / 16.0 - 1.0).abs() < 0.05);
}

#[test]
fn a_distribution_can_be_varied_and_come_from_any_file() {
    let folder = folder(&[
        ("plans/one.csv", "minutes\n2\n"),
        ("plans/p.toml", "triage-time = 'samples(one.csv)'"),
        ("s.csv", "triage_time\n\"gamma(2, 1.5)\"\n2\n"),
    ]);
    let means = |flags: &str| {
        let study = json(folder.path(), &format!("experiment --replications 2 {flags}"));
        let again = study["command"].as_str().unwrap().split_once(" experiment").unwrap().1;
        assert!(
            cfg!(windows) || json(folder.path(), &format!("experiment {again}")) == study,
            "{again}"
        );
        Vec::from_iter(
            study["scenarios"]
                .as_array()
                .unwrap()
                .iter()
                .map(|it| it["metrics"]["triage.wait.mean"]["mean"].as_f64().unwrap()),
        )
    };
    let varied = means("--vary 'triage-time=gamma(2, 1.5),2'");
    assert!(varied[0] > varied[1]);
    assert_eq!(means("--scenarios s.csv"), varied);
    let busy = |flags| {
        json(folder.path(), &format!("--close 5h --until end {flags}"))["metrics"]["triage.in_use.mean"].as_f64()
    };
    assert!(busy("--config plans/p.toml") < busy("--triage-time 20"));

    let study = "experiment --config plans/p.toml --out r";
    assert_eq!(centre(folder.path(), study).code, Some(0));
    std::fs::write(folder.path().join("plans/one.csv"), "minutes\n3\n").unwrap();
    assert_says(centre(folder.path(), study).err, &["other contents"]);
    let wrong = centre(folder.path(), "experiment --vary 'exam-time=16,gamma(0, 1)' --out never");
    assert_says(wrong.err, &["gamma(0, 1)", "above zero"]);
    assert!(!folder.path().join("never").exists());
}

#[test]
fn what_fits_nothing_is_offered_as_samples_that_a_model_takes() {
    let rows = String::from_iter((0..300).map(|row| {
        format!(
            "{row},{}\n",
            if row == 7 { String::new() } else { format!("{}", 60 + row % 2 * 600 + row % 37) }
        )
    }));
    let folder = folder(&[("log.csv", &format!("id,Work (s)\n{rows}"))]);
    assert_says(centre(folder.path(), "fit log.csv").err, &["--column", "\"Work (s)\""]);
    let fit = json(folder.path(), "fit log.csv --column work");
    assert_eq!((&fit["best"], &fit["count"]), (&Value::Null, &299.into()));
    assert_close(
        fit["candidates"]
            .as_array()
            .unwrap()
            .iter()
            .find_map(|it| it["parameters"]["min"].as_f64().filter(|_| it["name"] == "uniform")),
        1.0,
    );
    assert_says(&fit["warnings"], &["1 row with no value"]);
    let run = json(folder.path(), &format!("--exam-time '{}'", fit["samples"].as_str().unwrap()));
    assert!(run["metrics"]["exam.utilisation"].as_f64() < Some(0.5));
}

#[test]
fn scenario_tables_are_read_as_pandas_and_r_write_them() {
    let exams = |table: &str| {
        let study = json(
            folder(&[("s.csv", table)]).path(),
            "experiment --replications 1 --scenarios s.csv",
        );
        let own = |it: &Value| {
            format!("{} {}", it["label"].as_str().unwrap(), it["params"]["trauma-cubicles"])
        };
        Vec::from_iter(study["scenarios"].as_array().unwrap().iter().map(own))
    };
    for table in [
        ",scenario,trauma_cubicles\n0,a,\n1,b,4.0\n",
        "\"scenario\",\"trauma.cubicles\",\"rates\"\n\"a\",NA,NA\n\"b\",4,NA\n",
        ",trauma_cubicles\na,1\nb,4\n",
        "\"scenario\"\t\"trauma.cubicles\"\n\"1\"\t\"a\"\t1\n\"2\"\t\"b\"\t4\n",
    ] {
        assert_eq!(exams(table), ["a 1", "b 4"], "{table}");
    }
    for (table, says) in [
        ("scenario,exam\nmore,4\nbase,\n", "move the row"),
        ("parameter,base,more\nexam,3,4\ntriage,1,2\n", "go across"),
        ("scenario,base,more\nexam,3,4\n", "go across"),
    ] {
        assert_says(
            centre(folder(&[("s.csv", table)]).path(), "experiment --scenarios s.csv").err,
            &[says],
        );
    }
}

#[test]
fn version_1_of_the_json_is_still_written() {
    let written =
        json(folder(&[("v.txt", "3.1\n0.4\n7.7\n2.25\n1.6\n12.9\n4.4")]).path(), "fit v.txt");
    let stored: Value = serde_json::from_str(include_str!("../fixtures/fit-v1.json")).unwrap();
    for key in ["format", "version", "kind", "count", "best", "samples", "warnings"] {
        assert_eq!(written[key], stored[key]);
    }
    for (place, stored) in stored["candidates"].as_array().unwrap().iter().enumerate() {
        let own = &written["candidates"][place];
        assert!(stored.as_object().unwrap().keys().all(|key| !own[key].is_null()));
        assert_close(own["bic"].as_f64(), stored["bic"].as_f64().unwrap());
    }
}
