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

fn sample(distribution: &str, count: usize, seed: u64) -> Vec<f64> {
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
