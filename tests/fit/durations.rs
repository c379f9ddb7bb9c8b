use meanwhile::prelude::*;
use meanwhile_lab::Fit;
use meanwhile_lab::data::Distribution;
use meanwhile_tests::assert_says;
use std::collections::HashMap;
use std::f64::consts::TAU;

/// As in `scipy_answers.py`.
fn formula_sample(family: &str, count: u64, scale: f64, shift: f64) -> Vec<f64> {
    let mut state = count;
    let mut uniform = || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ((state >> 11) as f64 + 0.5) / 2_f64.powi(53)
    };
    let mut draw = || {
        let (u, v) = (uniform(), uniform());
        let normal = (-2.0 * u.ln()).sqrt() * (TAU * v).cos();
        match family {
            "exponential" => -u.ln(),
            "gamma" => -(u * v).ln(),
            "weibull" => (-u.ln()).powf(1.5),
            "lognormal" => (normal / 2.0).exp(),
            "normal" => 10.0 + normal,
            "triangular" => 1.0 + 0.7 * u.min(v) + 0.3 * u.max(v),
            _ => 2.0 + u,
        }
    };
    (0..count).map(|_| shift + scale * draw()).collect()
}

pub fn sample(distribution: &str, count: usize, seed: u64) -> Vec<f64> {
    let distribution: Distribution = distribution.parse().unwrap();
    Sim::builder()
        .seed(seed)
        .build()
        .enter(|| (0..count).map(|_| distribution.draw(&stream("x"))).collect())
}

/// SciPy's search for a triangle stops at whichever peak it meets, so ours must be at least as likely.
#[test]
fn estimates_agree_with_scipys_and_large_samples_show_their_family() {
    type Case = (String, u64, f64, f64, HashMap<String, Vec<f64>>);
    let cases: Vec<Case> =
        serde_json::from_str(include_str!("../fixtures/scipy-fits.json")).unwrap();
    for (family, count, scale, shift, expected) in cases {
        let fit = Fit::new(&formula_sample(&family, count, scale, shift)).unwrap();
        assert_eq!(fit.candidates().len(), 7);
        for own in fit.candidates() {
            let case = format!("{own:?} for {count} of {family}, {scale} and {shift}");
            let [parameters @ .., likelihood, distance] = &expected[own.name][..] else { panic!() };
            assert!(own.log_likelihood > likelihood - 1e-3, "{case}: {likelihood}");
            let slack = match own.name {
                "triangular" if count == 100_000 && family == "triangular" => 1e-3,
                "triangular" => continue,
                _ => 1e-5,
            };
            for ((_, own), theirs) in own.parameters.iter().zip(parameters) {
                assert!((own / theirs - 1.0).abs() < slack, "{case}: {theirs}");
            }
            assert!(
                (own.log_likelihood - likelihood).abs() < 0.1
                    && (own.distance - distance).abs() < 10.0 * slack,
                "{case}"
            );
        }
        assert!(count < 100_000 || fit.candidates()[0].name == family, "{fit}");
    }
}

/// Of 700 samples 35 should be rejected, give or take 5.8; and of each family's 100, 5 give or take 2.2.
#[test]
fn the_true_family_is_rejected_one_time_in_twenty() {
    let families = [
        "exponential(3)",
        "gamma(2, 1.5)",
        "weibull(0.8, 10)",
        "lognormal(30, 20)",
        "normal(9, 4)",
        "triangular(4, 5, 9)",
        "uniform(1, 3)",
    ];
    let rejections = families.map(|text| {
        let is_rejected = |seed: &u64| {
            let fit = Fit::new(&sample(text, 40, *seed)).unwrap();
            fit.candidates().iter().find(|it| text.starts_with(it.name)).unwrap().is_rejected()
        };
        (0..100).filter(is_rejected).count()
    });
    assert!(
        (18..=52).contains(&rejections.iter().sum::<usize>())
            && rejections.iter().all(|it| *it <= 12),
        "{rejections:?}"
    );
}

#[test]
fn rounding_is_allowed_for() {
    let is_rejected = |seed: &u64| {
        let minutes = Vec::from_iter(sample("gamma(3, 2)", 300, *seed).iter().map(|it| it.round()));
        Fit::new(&minutes)
            .unwrap()
            .candidates()
            .iter()
            .any(|it| it.name == "gamma" && it.is_rejected())
    };
    assert!((0..20).filter(is_rejected).count() <= 4);
}

#[test]
fn two_humps_fit_nothing() {
    let humps = sample("normal(5, 1)", 200, 1).into_iter().zip(sample("normal(15, 1)", 200, 2));
    let fit = Fit::new(&Vec::from_iter(humps.flat_map(<[f64; 2]>::from))).unwrap();
    assert_eq!(fit.best(), None);
    assert_says(fit, &["None of these fits", "samples themselves"]);
}

#[test]
fn doubtful_samples_draw_their_own_warning_and_a_sound_one_none() {
    let sound = sample("gamma(4, 5)", 400, 3);
    assert_eq!(Fit::new(&sound).unwrap().warnings(), [""; 0]);
    let changed = |change: &dyn Fn(usize) -> f64| Vec::from_iter((1..400).map(change));
    for (values, says) in [
        (sound[..12].to_vec(), "only 12 values"),
        (changed(&|at| (sound[at] / 5.0).ceil() * 5.0), "the values are rounded to steps of 5"),
        (
            changed(&|at| {
                if at % 2 == 0 { (sound[at] / 5.0).ceil() * 5.0 } else { sound[at].ceil() }
            }),
            "many values are rounded to steps of 5",
        ),
        (changed(&|at| if at % 10 == 0 { 0.0 } else { sound[at] }), "39 of the values are zero"),
        (changed(&|at| sound[at] + sound[at - 1]), "correlated"),
    ] {
        let fit = Fit::new(&values).unwrap();
        assert_eq!(fit.warnings().iter().filter(|it| it.contains(says)).count(), 1, "{fit}");
    }
    for (values, says) in
        [(&[1.0, 2.0][..], "3 values"), (&[4.0; 9], "constant"), (&[1.0, f64::NAN, 2.0], "value 2")]
    {
        assert_says(Fit::new(values).unwrap_err(), &[says]);
    }
}

/// As in `scipy_censored.py`: the log stops at a time that is spread evenly over each length's start.
fn cut_short(lengths: &[f64], longest: f64) -> [Vec<f64>; 2] {
    let (mut ended, mut unfinished) = (Vec::new(), Vec::new());
    for (place, length) in lengths.iter().enumerate() {
        match longest * (place as f64 + 0.5) / lengths.len() as f64 {
            limit if limit < *length => unfinished.push(limit),
            _ => ended.push(*length),
        }
    }
    [ended, unfinished]
}

#[test]
fn censored_estimates_agree_with_scipys() {
    type Case = (String, u64, f64, HashMap<String, [f64; 4]>);
    let cases: Vec<Case> =
        serde_json::from_str(include_str!("../fixtures/scipy-censored.json")).unwrap();
    assert_eq!(cases.len(), 10);
    for (family, count, longest, expected) in cases {
        let [ended, unfinished] = cut_short(&formula_sample(&family, count, 1.0, 0.0), longest);
        let fit = Fit::censored(&ended, &unfinished).unwrap();
        assert_eq!(fit.candidates().len(), 5);
        for own in fit.candidates() {
            let [first, last, likelihood, distance] = expected[own.name];
            let case = format!("{own:?} for {count} of {family}: {:?}", expected[own.name]);
            let estimates = [own.parameters[0].1, own.parameters[own.parameters.len() - 1].1];
            assert!((estimates[0] / first - 1.0).abs() < 1e-4, "{case}");
            assert!((estimates[1] / last - 1.0).abs() < 1e-4, "{case}");
            assert!((own.log_likelihood - likelihood).abs() < 1e-5, "{case}");
            assert!((own.distance - distance).abs() < 1e-4, "{case}");
        }
    }
}

/// Of 60 samples 3 should be rejected. The ended values alone have a mean of about 4.5.
#[test]
fn censored_samples_keep_their_family_and_their_mean() {
    let (mut rejected, mut total) = (0, 0.0);
    for seed in 0..60 {
        let [ended, unfinished] = cut_short(&sample("weibull(1.2, 7)", 60, seed), 20.0);
        let fit = Fit::censored(&ended, &unfinished).unwrap();
        let weibull = fit.candidates().iter().find(|it| it.name == "weibull").unwrap();
        rejected += u32::from(weibull.is_rejected());
        total += serde_json::to_value(&fit).unwrap()["mean"].as_f64().unwrap();
    }
    assert!(rejected <= 8, "{rejected}");
    assert!((total / 60.0 / 6.585 - 1.0).abs() < 0.07, "{total}");
    let [ended, unfinished] = cut_short(&sample("exponential(7)", 200, 0), 7.0);
    assert_says(Fit::censored(&ended, &unfinished).unwrap(), &["a fitted tail"]);
    assert_says(Fit::censored(&ended, &[-1.0]).unwrap_err(), &["unfinished length"]);
}

#[test]
fn censored_stays_of_two_kinds_get_a_gamma_with_their_moments() {
    let kinds = sample("normal(5, 0.5)", 100, 1).into_iter().zip(sample("normal(15, 0.5)", 100, 2));
    let [ended, unfinished] = cut_short(&Vec::from_iter(kinds.flat_map(<[f64; 2]>::from)), 40.0);
    let fit = serde_json::to_value(Fit::censored(&ended, &unfinished).unwrap()).unwrap();
    let draws = sample(fit["advice"].as_str().unwrap(), 20_000, 0);
    let moment = |power| draws.iter().map(|it| it.powi(power)).sum::<f64>() / 2e4;
    assert!(
        fit["best"].is_null() && (moment(1) - 10.0).abs() < 0.3 && (moment(2) - 125.25).abs() < 6.0
    );
}

#[test]
fn a_floor_is_found_wherever_it_is() {
    for (text, floor, slack) in [
        ("exponential(3, min=10)", 10.0, 0.1),
        ("exponential(3, shift=1000)", 1000.0, 0.1),
        ("gamma(1.5, 4, shift=30)", 30.0, 0.5),
        ("weibull(0.7, 2, shift=5)", 5.0, 0.1),
        ("lognormal(4, 3, shift=20)", 20.0, 0.6),
    ] {
        let fit = Fit::new(&sample(text, 600, 1)).unwrap();
        let best = fit.best().unwrap_or_else(|| panic!("{text}: {fit}"));
        let &(name, shift) = best.parameters.last().unwrap();
        assert!(name == "shift" && (shift - floor).abs() < slack, "{text}: {fit}");
        assert!(fit.shifted_candidates().contains(best) && fit.candidates().len() == 7);
    }
}

#[test]
fn a_few_zeros_remove_no_family() {
    for step in [1e-9, 1.0] {
        let values =
            sample("lognormal(30, 20)", 300, 4).into_iter().map(|it| (it / step).round() * step);
        let fit = Fit::new(&Vec::from_iter(values.chain([0.0, 0.0]))).unwrap();
        assert_eq!(
            (fit.candidates().len(), fit.best().map(|it| it.name)),
            (7, Some("lognormal")),
            "{fit}"
        );
        assert_says(fit, &["2 of the values are zero"]);
    }
    // Leaving out so many would raise the mean.
    let skipped = Fit::new(&[sample("gamma(4, 5)", 200, 1), vec![0.0; 40]].concat()).unwrap();
    assert_eq!(skipped.best(), None);
}
