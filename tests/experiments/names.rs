//! A model may call its monitors anything, and no figure depends on what it calls them.

#[allow(dead_code, reason = "it is also a program")]
#[path = "../models/names.rs"]
mod model;

use crate::{Bench, json};
use meanwhile::monitor::{Part, Statistic};
use meanwhile_lab::{Experiment, LongRun, Metric, Optimisation, Precision, Scenario, Study};
use meanwhile_tests::{assert_says, stdout_of};
use std::process::Command;

const KINDS: [&str; 3] = ["counter", "tally", "level"];
const NAMES: [&str; 17] = [
    "served.within",
    "x.utilisation",
    "x.mean",
    "x.p50",
    "x.count",
    "x.total",
    "x.within",
    "x.at_least.2",
    "x.rate",
    "x[minor]",
    "beds.queue",
    "desk.wait",
    "desk.in_progress",
    "desk.utilisation",
    "a.gave_up",
    "a.get.wait",
    "my wait",
];

fn scenario(name: &str, kind: &str, more: &str) -> Scenario {
    let own = [format!("--name={name}"), format!("--kind={kind}")];
    model::model().scenario(own.into_iter().chain(more.split_whitespace().map(Into::into))).unwrap()
}

/// A large number is refused as soon as its metric is a share. So a counter that takes the name of a share
/// must be in the first run.
fn first_use(name: &str, otherwise: u64) -> String {
    let is_a_share = ["x.within", "desk.utilisation"].contains(&name);
    format!("--from={}", if is_a_share { 0 } else { otherwise })
}

fn each_case(check: impl Fn(&str, &str)) {
    KINDS.iter().for_each(|kind| NAMES.iter().for_each(|name| check(name, kind)));
}

/// What a study says of each metric, but for its name.
fn figures(study: &Study) -> Vec<String> {
    let metrics = study.scenarios().iter().flat_map(|scenario| scenario.metrics());
    let figures = |it: &Metric| {
        let what = (it.info.part, it.info.kind, it.info.statistic, it.is_time);
        format!("{what:?} {:?}", (&it.values, it.estimate, it.difference, it.pooled, &it.periods))
    };
    metrics.map(figures).collect()
}

/// The numbers of a table, row by row.
fn numbers(table: impl ToString) -> Vec<String> {
    let is_number = |word: &&str| word.parse::<f64>().is_ok() || *word == "(%)";
    table.to_string().split_whitespace().filter(is_number).map(Into::into).collect()
}

fn program(bench: &Bench, args: &str) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_names"));
    stdout_of(command.current_dir(&bench.0).args(args.split_whitespace()))
}

#[test]
fn a_study_and_its_file_give_the_same_figures_under_any_name() {
    each_case(|name, kind| {
        // The first run lacks the model's own monitor, so a built-in one can have its name there.
        let experiment = |name| {
            let scenario = scenario(name, kind, "--from=1 --period=50 --detail=x --detail=beds");
            Experiment::new(scenario).vary("clerks", [1, 2]).replications(3)
        };
        let (bench, plain) = (Bench::new(), experiment("own").run().unwrap());
        let study = experiment(name).out(bench.path("r")).run().unwrap();
        assert_eq!(figures(&study), figures(&plain), "{kind} {name}");
        assert_eq!(numbers(&study), numbers(&plain), "{kind} {name}");
        assert_eq!(Study::merge([bench.path("r")]).unwrap(), study, "{kind} {name}");

        let own = if kind == "tally" { format!("{name}.count") } else { name.to_owned() };
        let own = &study.scenarios()[0].metric(&own).unwrap().info;
        assert_eq!((&*own.monitor, own.part), (name, None));
        let in_json = json(&study.to_json())["scenarios"][0]["metrics"].as_object().unwrap().len();
        assert_eq!(in_json, plain.scenarios()[0].metrics().len());
    });
}

#[test]
fn a_resource_may_be_named_like_a_line_or_a_metric() {
    let study = |resource: &str| {
        let scenario = scenario("own", "level", &format!("--resource={resource} --period=50"));
        let bench = Bench::new();
        Experiment::new(scenario).replications(3).out(bench.path("r")).run().unwrap();
        Study::merge([bench.path("r")]).unwrap()
    };
    for resource in ["a.get", "x.mean", "x.at_least.1", "desk.wait"] {
        assert_eq!(figures(&study(resource)), figures(&study("beds")), "{resource}");
        assert_eq!(numbers(study(resource)), numbers(study("beds")), "{resource}");
    }
}

#[test]
fn monitors_that_share_a_name_in_different_scenarios_stay_apart() {
    let experiment = Experiment::new(scenario("own", "counter", "")).replications(2);
    let study = experiment.vary("kind", ["counter", "level"]).run().unwrap();
    let [counted, levelled] = study.scenarios() else { panic!("{study}") };
    assert!(counted.estimate("own").unwrap().mean > 50.0);
    assert_eq!(levelled.estimate("own").unwrap().mean, 0.0);
    assert!(levelled.estimate("own#2").unwrap().mean > 0.0);
}

#[test]
fn a_precision_is_for_the_models_own_metric() {
    for name in NAMES {
        let from = first_use(name, 2);
        let study = |name| {
            let experiment = Experiment::new(scenario(name, "counter", &from)).replications(4);
            experiment.precision(name, Precision::Absolute(8.0)).run().unwrap()
        };
        assert_eq!(study(name).replications(), study("own").replications(), "{name}");
    }
    let share = Experiment::new(scenario("own", "counter", ""));
    let refusal = share.precision("x.within", Precision::Absolute(2.0)).run().unwrap_err();
    assert_says(refusal, &["x.within is a share from 0 to 1"]);
}

#[test]
fn a_long_run_follows_a_monitor_that_is_renamed_on_the_way() {
    each_case(|name, kind| {
        let steady = |name| {
            let steady = LongRun::new(scenario(name, kind, "--until=400")).run().unwrap();
            Vec::from_iter(steady.metrics().iter().map(|it| (it.estimate, it.is_time)))
        };
        assert_eq!(steady(name), steady("own"), "{kind} {name}");
    });
}

#[test]
fn an_optimisation_goes_by_what_a_metric_is() {
    let decide = |name, from: &str| {
        let goal = Optimisation::minimise(scenario(name, "counter", from), "clerks");
        let goal =
            goal.vary("clerks", [1, 2]).replications(5).subject_to(format!("\"{name}\">=20"));
        let decision = json(&goal.budget(200).run().unwrap().to_json());
        (decision["best"]["label"].clone(), decision["best"]["constraints"][0]["value"].clone())
    };
    for name in NAMES {
        let from = first_use(name, 1);
        let plain = decide("own", &from);
        assert!(plain.1.as_f64() > Some(20.0), "{plain:?}");
        assert_eq!(decide(name, &from), plain, "{name}");
    }
}

#[test]
fn a_page_describes_the_built_in_monitors_whose_names_are_taken() {
    let bench = Bench::new();
    let findings = |name: &str| {
        program(&bench, &format!("--name={name} --kind=level --html=page"));
        let page = bench.read("page");
        page.split_once("id=\"findings\"").unwrap().1.split_once("</ul>").unwrap().0.to_owned()
    };
    for name in ["desk.wait", "desk.queue", "desk.utilisation", "beds.queue", "beds.utilisation"] {
        assert_eq!(findings(name), findings("own"), "{name}");
    }
    program(&bench, "experiment --name=served.within --html=page");
    assert_says(bench.read("page"), &["served.within"]);
    assert!(!bench.read("page").contains("served: within"));
}

#[test]
fn a_page_changes_no_metric() {
    let (bench, args) = (Bench::new(), "--json --period=50 --by-agent --detail=desk");
    assert_eq!(program(&bench, &format!("{args} --html=page")), program(&bench, args));
}

#[test]
fn an_agent_may_be_named_like_a_roster() {
    let bench = Bench::new();
    program(&bench, "--agents=agents.csv");
    assert_says(bench.read("agents.csv"), &["night shifts"]);
}

#[test]
fn a_file_describes_each_monitor_once_and_outlives_that_line() {
    let bench = Bench::new();
    let experiment = Experiment::new(scenario("x.utilisation", "level", "")).replications(4);
    let experiment = experiment.threads(1).out(bench.path("r"));
    let (study, file) = (experiment.run().unwrap(), bench.read("r"));
    assert_eq!(file.matches("\"monitors\"").count(), 1);

    let mut lines = Vec::from_iter(file.split_inclusive('\n'));
    lines.remove(1);
    bench.write("r", lines.concat());
    assert_eq!(experiment.run().unwrap(), study);
}

#[test]
fn a_file_with_no_descriptions_is_read_by_its_names() {
    let bench = Bench::new();
    let scenario =
        scenario("served.within", "counter", "--by-agent --detail=x --at-least=beds.in_use");
    let study = Experiment::new(scenario).replications(3).out(bench.path("r")).run().unwrap();
    let undescribed = |line: &str| {
        let mut line = json(line);
        line.as_object_mut().unwrap().retain(|field, _| field != "monitors" && field != "inside");
        format!("{line}\n")
    };
    bench.write("r", String::from_iter(bench.read("r").lines().map(undescribed)));
    let old = Study::merge([bench.path("r")]).unwrap();
    assert_eq!(old.scenarios(), study.scenarios());
    assert_says(&old.warnings()[0], &["the share of time blocked is new"]);
    assert_eq!(&old.warnings()[2..], study.warnings());
    let wait = &old.scenarios()[0].metric("a.get.wait.mean").unwrap().info;
    assert_eq!((wait.part, wait.statistic), (Some(Part::Wait), Statistic::Mean));
}

#[test]
fn a_study_is_summed_up_alike_on_any_number_of_threads() {
    let study = |threads| {
        let scenario = scenario("own", "level", "--from=3 --period=50 --detail=* --by-agent");
        let experiment = Experiment::new(scenario).vary("clerks", [1, 2]).replications(20);
        experiment.threads(threads).run().unwrap()
    };
    let alone = study(1);
    [2, 5, 40].into_iter().for_each(|threads| assert_eq!(study(threads), alone));
}
