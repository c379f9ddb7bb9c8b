//! `--define` and `--spread`.

use crate::Centre;
use meanwhile::prelude::*;
use meanwhile_lab::{Estimate, Experiment, Precision, Study};
use meanwhile_tests::{assert_close, assert_says};

/// Replications 0 to 3 make 0, 10, 20 and 30 parts for each of the staff, at a cost of 100, 120, 140 and 160.
fn works() -> Experiment {
    let build = || {
        let (staff, run) = (param("staff", 1_u64), meanwhile::replication() % 4);
        param("hours", 8);
        param("site", "north".to_owned());
        counter("cost").add(100 + 20 * run);
        (0..10 * run * staff).for_each(|_| counter("parts").increment());
    };
    Experiment::from_fn(build).replications(4)
}

#[test]
fn a_ratio_has_the_textbook_estimate_and_interval() {
    let study = works().define("unit", "cost/parts").confidence(0.5).run().unwrap();
    let unit = study.scenarios()[0].metric("unit").unwrap();
    assert_eq!(unit.values, [None, Some(12.0), Some(7.0), Some(16.0 / 3.0)]);
    assert_says(study.warnings().join("\n"), &["unit divides by zero or lacks data in 1 run"]);
    // Cochran's Sampling Techniques, 6.3: the residuals' mean, over the mean divisor.
    let ratio = 520.0 / 60.0;
    let residuals = [0.0, 1.0, 2.0, 3.0].map(|it| 100.0 + 20.0 * it - ratio * 10.0 * it);
    let width = Estimate::from_samples(residuals, 0.5).unwrap().half_width.unwrap() / 15.0;
    assert_close(unit.pooled.unwrap().mean, ratio);
    assert_close(unit.pooled.unwrap().half_width, width);

    // At 95%, the mean number of parts could be zero.
    let study = works().define("unit", "cost/parts").run().unwrap();
    assert_eq!(study.scenarios()[0].pooled("unit").unwrap().half_width, None);
}

#[test]
fn definitions_use_parameters_and_each_other_in_every_scenario() {
    let study = works()
        .vary("staff", [1, 3])
        .define("paid", "staff*hours")
        .define("net", "-(cost-2*paid)/2+parts");
    let study = study.run().unwrap();
    let [one, three] = study.scenarios() else { panic!() };
    assert_eq!([one, three].map(|it| it.estimate("paid").unwrap().mean), [8.0, 24.0]);
    assert_close(one.estimate("net").unwrap().mean, 8.0 - 65.0 + 15.0);
    assert_close(three.difference("net").unwrap().mean, 16.0 + 30.0);
    assert_close(
        three.pooled("net").unwrap().half_width,
        three.estimate("net").unwrap().half_width.unwrap(),
    );
}

#[test]
fn a_definition_can_have_a_precision_and_outlives_a_results_file() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let study =
        works().define("net", "parts-cost").precision("net", Precision::Absolute(1.0)).spread(true);
    let study = study.out(file.path()).run().unwrap();
    let net = study.scenarios()[0].estimate("net").unwrap();
    // The values have a standard deviation of 11.2, and (1.96 * 11.2)^2 is 480.
    assert!(net.half_width <= Some(1.0) && (475..490).contains(&net.n), "{net:?}");
    assert_eq!(Study::merge([file.path()]).unwrap(), study);
}

#[test]
fn mistakes_are_refused() {
    for (name, text, says) in [
        ("x", "cost/prts", "no parameter or metric \"prts\""),
        ("x", "cost +", "expected a number"),
        ("x", "cost/0", "divides by zero"),
        ("x", "site*2", "site is \"north\", which is no number"),
        ("x", "x+1", "no parameter or metric \"x\""),
        ("staff", "cost", "is that of a parameter"),
        ("cost", "2*parts", "is that of a metric"),
        ("", "cost", "does not start with a letter"),
    ] {
        assert_says(works().define(name, text).run().unwrap_err(), &[says]);
    }
    let doubling = (1..40).fold(works().define("a0", "cost"), |all, it| {
        all.define(format!("a{it}"), format!("a{0} + a{0}", it - 1))
    });
    assert_says(doubling.run().unwrap_err(), &["over 1000 names"]);
}

/// A part costs (100 + staff * staff) / (10 * staff), which is least with 10 staff.
#[test]
fn an_optimisation_takes_ratios_products_and_definitions() {
    let plant = Experiment::from_fn(|| {
        let staff = param("staff", 1);
        param("hours", 1);
        counter("cost").add(100 + staff * staff);
        counter("parts").add(stream("parts").poisson(10) * staff);
    });
    let plant = plant.vary("staff", [0, 2, 5, 10, 20]).vary("hours", [4, 8]);
    let staff = |it: meanwhile_lab::Optimisation| {
        let decision = it.run().unwrap();
        let best = decision.best().unwrap();
        (best.parameter("staff").unwrap(), best.objective)
    };
    let (best, cost) = staff(plant.clone().minimise("cost/parts").subject_to("hours=4"));
    assert!(best == 10.0 && (cost.mean - 2.0).abs() < 2.0 * cost.half_width.unwrap(), "{cost:?}");
    let defined = plant.define("unit", "cost/parts").define("paid", "staff*hours").minimise("unit");
    assert_eq!(staff(defined.subject_to("paid <= 39")).0, 5.0);
}

#[test]
fn a_spread_is_by_rank_or_says_what_it_assumes() {
    let counting =
        Experiment::from_fn(|| counter("n").add(meanwhile::replication() + 1)).spread(true);
    let study = counting.clone().replications(199).run().unwrap();
    let spread = study.scenarios()[0].metric("n").unwrap().spread.unwrap();
    assert_eq!((spread.low, spread.high, study.warnings().len()), (5.0, 195.0, 0));
    assert_says(study, &["single runs", "5 to 195"]);
    assert_says(counting.replications(38).run().unwrap(), &["With 39 replications or more"]);
}

#[test]
fn the_command_line_has_both_in_every_form_and_by_period() {
    let centre = Centre::new();
    let line = "experiment --vary exam=3,4 --replications 40 --period 6h --spread \
                --define 'twice <b>=2*stay.mean' --define load=exam.in_use.mean/exam";
    let study = centre.json(&format!("{line} --out r --html page"));
    centre.assert_repeats(&study);
    let second = &study["scenarios"][1];
    for (figures, fields) in [
        (&second["metrics"], ["mean", "half_width"]),
        (&second["differences"], ["mean", "half_width"]),
        (&second["pooled"], ["value", "half_width"]),
        (&second["periods"][1]["metrics"], ["value", "half_width"]),
    ] {
        for field in fields {
            assert_close(
                figures["twice <b>"][field].as_f64(),
                2.0 * figures["stay.mean"][field].as_f64().unwrap(),
            );
        }
    }
    let stay = &second["metrics"]["stay.mean"];
    assert!(
        stay["spread"]["low"].as_f64() < stay["mean"].as_f64()
            && stay["mean"].as_f64() < stay["spread"]["high"].as_f64()
    );
    assert_says(centre.read("page"), &["id=\"spread\"", "twice &lt;b&gt;"]);
    assert!(!centre.read("page").contains("twice <b>"));
    assert_eq!(centre.json("merge r"), study);
    let csv = centre.says("merge r --define late=1-stay.within --metric late --csv");
    assert_says(csv, &["period_end,spread_low,spread_high\n", ",late,"]);
    assert_says(centre.refusal("experiment --metric stay.mean/60"), &["is a formula", "--define"]);
    assert_says(
        centre.refusal("experiment --replications 100000 --define x=stay.maen"),
        &["stay.mean"],
    );
}

#[test]
fn a_product_of_averages_draws_a_warning() {
    let jobs = || counter("jobs").add(stream("jobs").poisson(20 * param("staff", 1)));
    let warnings = |objective| {
        let search = Experiment::from_fn(jobs).vary("staff", 1..=2).minimise(objective);
        search.run().unwrap().warnings().join("\n")
    };
    assert_says(warnings("jobs*jobs"), &["multiplies the averages"]);
    assert!(!warnings("staff*jobs").contains("multiplies"));
}
