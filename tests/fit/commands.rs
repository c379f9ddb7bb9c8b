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
fn a_walk_goes_from_a_workbook_to_a_study() {
    let folder = folder(&[]);
    std::fs::write(folder.path().join("visits.xlsx"), include_bytes!("../../examples/visits.xlsx"))
        .unwrap();
    let lines = [
        "fit visits.xlsx --column arrived --out rates.csv",
        "fit visits.xlsx --column 'exam start' --end 'exam end' --html fit.html",
        "experiment --rates rates.csv --exam-time 'gamma(shape=4.0386, scale=4.0365)' --replications 100",
    ];
    let printed = lines
        .iter()
        .map(|line| centre(folder.path(), line))
        .inspect(|it| assert_eq!(it.code, Some(0), "{}", it.err));
    let [_, durations, _] = &Vec::from_iter(printed)[..] else { panic!() };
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

#[test]
fn rows_are_chosen_and_grouped_by_a_columns_value() {
    let row = |case: u32| {
        let (day, minute, work) = (2 + case / 20, 2 * (case % 20), 1 + case * case % 7);
        let at = format!("2026-03-0{day} 08:{minute:02}");
        format!(
            "{case},arrival,<a>/b,{at},\n{case},Exam,x,{at},{work}\n{case},x-ray,x,{at},{}\n",
            100 + work
        )
    };
    let log = format!("case,event,class,at,work\n{}", String::from_iter((0..40).map(row)));
    let folder = folder(&[("log.csv", &log)]);
    let fit = |flags: &str| json(folder.path(), &format!("fit log.csv {flags}"));
    assert_eq!(fit("--column at")["count"], 120);
    assert_eq!(fit("--column at --where event=arrival")["count"], 40);
    assert_eq!(fit("--column at --where event=exam|arrival --where class=x")["count"], 40);

    let groups = &fit("--column work --by event")["groups"];
    assert_says(&groups[0]["error"], &["blank in every row"]);
    assert_eq!(groups[1]["fit"], fit("--column work --where event=Exam"));
    assert_close(
        groups[2]["fit"]["mean"].as_f64(),
        groups[1]["fit"]["mean"].as_f64().unwrap() + 100.0,
    );
    let samples: meanwhile_lab::data::Distribution =
        meanwhile_lab::data::Distribution::text_within(
            groups[2]["fit"]["samples"].as_str().unwrap(),
            folder.path(),
        )
        .parse()
        .unwrap();
    let draw = || samples.draw(&meanwhile::stream("x"));
    assert!(meanwhile::Sim::new().enter(|| (0..100).all(|_| draw() > 100.0)));

    let written =
        centre(folder.path(), "fit log.csv --column at --by class --out r.csv --html p.html");
    assert_says(written.err, &["r-_a__b.csv", "r-x.csv"]);
    let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!(
        read("r-x.csv"),
        "period,arrivals per hour,counted,days logged,dispersion\n08:00-08:40,60,80,2,0.001\n"
    );
    assert!(read("p.html").contains("class=&lt;a&gt;/b") && !read("p.html").contains("<a>"));
    for (flags, says) in [
        ("--column at --where event=arival", "\"Exam\", \"arrival\", \"x-ray\""),
        ("--column at --where event", "like event=arrival"),
        ("--column at --by colour", "no column is named \"colour\""),
        ("--column work --watched 8-17", "read as durations"),
    ] {
        assert_says(centre(folder.path(), &format!("fit log.csv {flags}")).err, &[says]);
    }
}

/// The exponential's estimate is all the time that was spent, over the number of ends.
#[test]
fn stays_with_no_end_last_until_the_log_stopped() {
    let dated = "ward,in,out\nA,2026-03-02 08:00,2026-03-02 09:00\nA,2026-03-02 08:00,2026-03-02 10:00\n\
        A,2026-03-02 20:00,\nA,2026-03-02 09:00,2026-03-02 12:00\nB,2026-03-02 23:00,2026-03-03 00:00\nB,,";
    let folder = folder(&[("dated.csv", dated), ("plain.csv", "in,out\n0,1\n1,3\n2,NA\n3,6")]);
    let mean = |fit: &Value| {
        let mut all = fit["candidates"].as_array().unwrap().iter();
        all.find(|it| it["name"] == "exponential").unwrap()["mean"].as_f64()
    };
    let fit = |flags: &str| json(folder.path(), &format!("fit --column in --end out {flags}"));
    assert_says(&fit("dated.csv")["warnings"], &["2 rows with no value", "--censored-at last"]);
    assert_close(mean(&fit("dated.csv --censored-at last")), (420.0 + 240.0) / 4.0);
    assert_close(mean(&fit("dated.csv --censored-at '2026-03-03 01:00'")), (420.0 + 300.0) / 4.0);
    assert_close(
        mean(&fit("dated.csv --censored-at last --by ward")["groups"][0]["fit"]),
        600.0 / 3.0,
    );
    assert_close(mean(&fit("dated.csv --censored-at last --where ward=A")), 600.0 / 3.0);
    assert_close(mean(&fit("plain.csv --censored-at 11")), 15.0 / 3.0);
    assert_eq!(fit("plain.csv --censored-at 11")["samples"], Value::Null);
    let early = centre(folder.path(), "fit plain.csv --column in --end out --censored-at 5");
    assert_says(early.err, &["cannot have stopped"]);
}

#[test]
fn a_total_is_refused_though_it_is_stale_or_follows_a_date() {
    let visits = "Date,Type,Minutes\n2026-03-02,new,10\n2026-03-02,old,21\n2026-03-02,new,16\n";
    for last in ["Total,,78\n", "2026-03-02,Subtotal,47\n2026-03-03,new,12\n"] {
        let folder = folder(&[("log.csv", &format!("{visits}{last}"))]);
        assert_says(
            centre(folder.path(), "fit log.csv --column Minutes").err,
            &["row 5", "a total"],
        );
    }
}

/// An exponential's mean is all the time that was seen, over the number of visits that ended.
#[test]
fn a_log_that_stops_each_evening_is_censored_then() {
    let day = |day| {
        format!("2026-03-0{day} 09:00,2026-03-0{day} 09:{}\n2026-03-0{day} 16:40,\n", 10 + day)
    };
    let folder =
        folder(&[("log.csv", &format!("in,out\n{}", String::from_iter((1..=6).map(day))))]);
    let line = "fit log.csv --column in --end out --censored-at";
    assert_says(centre(folder.path(), &format!("{line} last")).err, &["row 3", "stops each day"]);
    let fit = json(folder.path(), &format!("{line} 17:00"));
    let mut families = fit["candidates"].as_array().unwrap().iter();
    let exponential = families.find(|it| it["name"] == "exponential").unwrap();
    assert_close(exponential["mean"].as_f64(), (81.0 + 6.0 * 20.0) / 6.0);
}

#[test]
fn a_kind_that_is_called_total_is_data() {
    let knees =
        "Date,Type,Minutes\n2026-03-02,Partial,60\n2026-03-02,Partial,71\n2026-03-02,Total,95\n";
    let folder = folder(&[("log.csv", knees)]);
    assert_eq!(json(folder.path(), "fit log.csv --column Minutes")["count"], 3);
}

#[test]
fn nights_are_watched_and_censored_over_midnight() {
    let night = |day| {
        format!("2026-03-0{day} 23:30,\n2026-03-0{0} 00:10,2026-03-0{0} 00:5{day}\n", day + 1)
    };
    let folder =
        folder(&[("log.csv", &format!("in,out\n{}", String::from_iter((1..=4).map(night))))]);
    let rates =
        json(folder.path(), "fit log.csv --column in --watched 23:00-01:00")["rates"].take();
    let mut watched = rates.as_array().unwrap().iter().filter(|it| it["arrivals"] == 4);
    assert!(watched.clone().count() == 2 && watched.all(|it| it["per_hour"] == 1.0), "{rates}");
    let fit = json(folder.path(), "fit log.csv --column in --end out --censored-at 01:00");
    let mut families = fit["candidates"].as_array().unwrap().iter();
    let exponential = families.find(|it| it["name"] == "exponential").unwrap();
    assert_close(exponential["mean"].as_f64(), (170.0 + 4.0 * 90.0) / 4.0);
}
