//! Studies with no command line.

use meanwhile::prelude::*;
use meanwhile_lab::{Model, clap};
use meanwhile_study::data::Distribution;
use meanwhile_study::{ErrorKind, Estimate, Experiment, Optimisation, Precision, Study, Verdict};
use std::ops::ControlFlow::{Break, Continue};
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::Duration;

fn wash(bays: usize, gap: f64, work: Distribution) {
    let bays = Resource::new("bays", bays);
    spawn("road", async move {
        loop {
            pause(stream("gaps").exponential(gap)).await;
            spawn("car", bays.acquire().work(work.draw(&stream("work"))));
        }
    });
}

fn by_name() {
    wash(param("bays", 2), param("mean_gap", 4.0), param_as("work", "exponential(3)"));
}

#[derive(clap::Args)]
struct Fields {
    #[arg(long, default_value_t = 2)]
    bays: usize,
    #[arg(long, default_value_t = 4.0)]
    mean_gap: f64,
    #[arg(long, default_value = "exponential(3)")]
    work: Distribution,
}

/// The same study through `param`, through a struct and through the library.
fn three_ways() -> [Experiment; 3] {
    let args = [
        "--mean-gap=3.5",
        "--seed=3",
        "--until=8h",
        "--warm-up=30",
        "--period=7200s",
        "--target=bays.wait=2",
    ];
    let named = Model::from_fn("wash", by_name).unit(TimeUnit::Minute).scenario(args);
    let fields = Model::new("wash", |it: &Fields| wash(it.bays, it.mean_gap, it.work.clone()));
    let fields = fields.unit(TimeUnit::Minute).scenario(args);
    let library =
        Experiment::from_fn(by_name).until("8h").warm_up(30).period(Duration::from_secs(7200));
    let library = library.target("bays.wait", 2).param("mean_gap", 3.5).seed(3).name("wash");
    [
        Experiment::new(named.unwrap()),
        Experiment::new(fields.unwrap()),
        library.unit(TimeUnit::Minute),
    ]
}

#[test]
fn a_study_is_the_same_bit_for_bit_however_its_parameters_are_given() {
    let [named, fields, library] = three_ways().map(|it| {
        it.vary("bays", 1..=3).vary("work", ["2", "uniform(1, 4)"]).replications(12).run().unwrap()
    });
    assert!(named.scenarios()[0].estimate("bays.wait.mean").unwrap().mean > 0.0);
    assert_eq!((named.scenarios().len(), named.periods().len()), (6, 4));
    assert!(named == fields && named == library);
    assert!(named.to_json() == fields.to_json() && named.to_json() == library.to_json());
}

#[test]
fn so_is_a_decision() {
    let [named, fields, library] = three_ways().map(|it| {
        let search = it.minimise("bays").vary("bays", 1..=4).subject_to("bays.wait.within >= 80%");
        search.run().unwrap().to_json()
    });
    assert!(named.contains(r#""verdict": "best""#), "{named}");
    assert!(named == fields && named == library);
}

#[test]
fn each_way_goes_on_from_the_others_file() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("r.jsonl");
    for (experiment, count) in three_ways().into_iter().zip([2, 4, 6]) {
        let whole = experiment.replications(count);
        assert_eq!(whole.clone().out(&file).run().unwrap(), whole.run().unwrap());
    }
    assert_eq!(Study::merge([file]).unwrap().replications(), 6);
}

#[test]
fn progress_rises_to_the_total_and_a_break_cancels() {
    let day = Experiment::from_fn(by_name).until(100).vary("bays", [1, 2]);
    let mut heard = Vec::new();
    let hear = |it: meanwhile_study::Progress| {
        heard.push((it.done, it.total));
        Continue(())
    };
    assert!(day.clone().replications(25).run_with(hear).unwrap().is_complete());
    assert!(heard.is_sorted() && heard.last() == Some(&(50, 50)), "{heard:?}");

    // These runs would never end.
    let endless = Experiment::from_fn(by_name).vary("bays", [2, 3]);
    let study = endless.run_with(|_| Break(())).unwrap();
    assert_eq!((study.is_complete(), study.missing_runs()), (false, 20));
    assert!(study.warnings()[0].contains("cancelled with 20 runs to go"));
    let decision = endless.minimise("bays.wait.mean").run_with(|_| Break(())).unwrap();
    assert_eq!(decision.verdict(), Verdict::Interrupted);
}

#[test]
fn a_file_is_refused_once_the_captured_data_have_changed() {
    let folder = tempfile::tempdir().unwrap();
    let (file, price) = (folder.path().join("r.jsonl"), Arc::new(AtomicU32::new(1)));
    let captured = Arc::clone(&price);
    // Only the middle scenario is touched by the change.
    let model = Experiment::from_fn(move || {
        counter("cost").add(if param("size", 1) == 2 { captured.load(Relaxed) } else { 5 });
    });
    let study = model.clone().vary("size", 1..=3).out(&file);
    let search = model.vary("size", 1..=3).minimise("cost");
    let own = search.clone().out(folder.path().join("own.jsonl"));
    assert_eq!(study.run().unwrap(), study.run().unwrap());
    own.run().unwrap();
    let stored = std::fs::read(&file).unwrap();

    price.store(100, Relaxed);
    for error in [study.run().err(), own.run().err(), search.reuse(&file).run().err()] {
        assert!(error.unwrap().to_string().contains("of size=2 now gives another cost"));
    }
    assert_eq!(std::fs::read(&file).unwrap(), stored);
}

#[test]
fn a_file_that_a_parameter_names_is_read_once_for_each_study() {
    static READ: AtomicU32 = AtomicU32::new(0);
    #[derive(Clone)]
    struct Price(u32);
    impl FromStr for Price {
        type Err = std::io::Error;
        fn from_str(path: &str) -> Result<Self, Self::Err> {
            READ.fetch_add(1, Relaxed);
            Ok(Self(std::fs::read_to_string(path)?.len() as u32))
        }
    }
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("price.txt");
    let build =
        || counter("cost").add(param_as::<Price>("price", "none.txt").0 * param("count", 1));
    let experiment =
        Experiment::from_fn(build).param("price", file.display()).vary("count", [1, 2]);
    for (text, reads) in [("abc", 2), ("abcd", 4)] {
        std::fs::write(&file, text).unwrap();
        let study = experiment.run().unwrap();
        assert_eq!(study.scenarios()[1].estimate("cost").unwrap().mean, 2.0 * text.len() as f64);
        // The default is tried once too, while the parameters are listed.
        assert_eq!(READ.load(Relaxed), reads);
    }
}

#[test]
fn a_mistake_names_the_setting_as_the_library_does() {
    let day = || Experiment::from_fn(by_name).until(60);
    let mistakes = [
        (day().param("bay", 3), "no parameter \"bay\". It has: bays, mean-gap, work"),
        (day().vary("bays", ["many"]), "the parameter \"bays\" cannot be \"many\""),
        (day().until("soon"), "`until`: \"soon\" is not a time"),
        (day().until(-1), "is negative"),
        (day().start("teatime"), "`start`"),
        (day().warm_up(90), "Lower `warm_up` or raise `until`"),
        (
            Experiment::from_fn(|| _ = param("b", 2 * param("a", 1))).vary("a", [1, 2]),
            "listed as 2, but is 4",
        ),
        (day().shard(1, 2), "Add `out`"),
        (Experiment::from_fn(|| _ = (param("a b", 1), param("A-B", 1))), "Rename it"),
        (Experiment::from_fn(|| _ = (param("n", 1), param("n", 2))), "with the default 1"),
    ];
    for (experiment, says) in mistakes {
        let error = experiment.run().unwrap_err();
        assert!(error.kind() == ErrorKind::Input && error.to_string().contains(says), "{error}");
    }
    let search =
        Optimisation::from_fn(by_name).precision("x", Precision::Absolute(1.0)).minimise("bays");
    assert!(search.vary("bays", [1, 2]).run().unwrap_err().to_string().contains("no `precision`"));
    let study = day().target("bay.wait", 2).run().unwrap();
    assert!(study.warnings().last().unwrap().contains("called \"bay.wait\""));
}

#[test]
fn results_serialise_as_their_documents() {
    let study = Experiment::from_fn(by_name).until(60).run().unwrap();
    assert_eq!(serde_json::to_string_pretty(&study).unwrap(), study.to_json());
    let wait = study.scenarios()[0].metric("bays.wait.mean").unwrap();
    let own = Estimate::from_samples(wait.values.iter().flatten(), 0.95).unwrap();
    assert_eq!(Some(own), wait.estimate);
    assert_eq!(
        serde_json::from_value::<Estimate>(serde_json::to_value(own).unwrap()).unwrap(),
        own
    );
}
